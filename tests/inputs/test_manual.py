"""The manual's links, its table of what each model needs, its recipes and the messages that it quotes."""

import re

import numpy as np
import pytest
from support.faults import cautions, fitted
from support.manual import DOCS, page, section, starter, table_rows
from support.places import REPOSITORY

import otolith
from otolith.inputs.model_checks import checks_of
from otolith.inputs.reads.models import serves
from otolith.register import MODELS
from otolith.results.benchmarks import benchmark_tables
from otolith.settings.reference import anchor
from otolith.yaml_text import parse_yaml

PAGES = [REPOSITORY / "README.md", *sorted(DOCS.glob("*.md")), *sorted(REPOSITORY.glob("data/*/README.md"))]


def _prose(file):
    return re.sub(r"^ *```.*?^ *```", "", file.read_text(encoding="utf-8"), flags=re.S | re.M)


def _is_found(file, fragment):
    if not (fragment and file.exists()):
        return file.exists()
    return fragment in map(anchor, re.findall(r"^#+ (.+)", _prose(file), re.M))


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for file in PAGES:
        for target in re.findall(r"\]\(([^)\s:]+)\)", re.sub(r"`[^`\n]*`", "", _prose(file))):
            path, _, fragment = target.partition("#")
            if not _is_found(file.parent / path if path else file, fragment):
                broken.append(f"{file.name}: {target}")
    assert not broken


def test_every_page_that_the_code_names_exists():
    files = [file for ending in ("py", "yml") for file in (REPOSITORY / "src").rglob(f"*.{ending}")]
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    named = set(re.findall(r"docs/([\w/-]+\.md)(?:#([\w-]+))?", text))
    assert named and all(_is_found(DOCS / path, fragment) for path, fragment in named)


def test_the_readme_lists_every_page():
    assert set(re.findall(r"\(docs/([\w-]+\.md)", _prose(PAGES[0]))) | {"importing-asap.md", "importing-bam.md"} == {
        file.name for file in DOCS.glob("*.md")
    }


NEEDS = section("inputs", "What each model needs")


def _needs(model):
    column = re.search(r"^\| Table \|(.+)\|", NEEDS, re.M)[1].replace("`", "").replace(" ", "").split("|").index(model)
    return {name: cells[column] for names, *cells in table_rows(NEEDS) for name in re.findall(r"`(\w+)`", names)}


@pytest.mark.parametrize("model", MODELS)
def test_the_table_of_inputs_is_what_the_model_reads(model):
    assert {name for name, need in _needs(model).items() if need} == set(checks_of(model).reads.tables)
    of_any_model = re.findall(r"`(\w+)`", NEEDS.split("Any model reads")[1])
    assert of_any_model and all(serves(name, {"model": model, "savings": True}) for name in of_any_model)


@pytest.mark.parametrize("model", MODELS)
def test_the_needed_tables_are_enough_and_each_is_needed(model, tmp_path):
    needed = [name for name, need in _needs(model).items() if need.startswith("needed")]
    changes = {"tables": {name: None for name in checks_of(model).reads.tables if name not in needed}}
    if "indices" not in needed:
        changes["indices"] = {}
    otolith.load(starter(model), changes=changes)
    for name in needed:
        folder = starter(model, tmp_path / name)
        (folder / f"{name}.csv").unlink()
        with pytest.raises(otolith.InputError):
            otolith.load(folder, changes=changes | {"indices": {}} if name == "indices" else changes)


def _write_index(folder, heading, rows):
    lines = [heading, *(",".join(map(str, row)) for row in rows)]
    (folder / "indices.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


@pytest.mark.long
@pytest.mark.parametrize("model", ["vpa", "catch_at_age"])
def test_a_survey_by_age_gives_back_the_stock_that_it_was_made_from(model, tmp_path):
    folder = starter(model, tmp_path)
    truth = fitted(otolith.load(folder)).fit
    midyear = truth.by_age.numbers[:-1] * np.exp(-truth.by_age.total_mortality / 2)
    rows = zip(truth.years, 3e-5 * midyear[:, 0], 6e-5 * midyear[:, 1], 1e-4 * midyear[:, 2:].sum(axis=1), strict=True)
    _write_index(folder, "year,trawl_1,trawl_2,trawl_3", rows)
    recipe = parse_yaml(re.search(r"```yaml\n(.*?)```", section("inputs", "Surveys by age"), re.S)[1], "the recipe")
    if model == "catch_at_age":
        recipe["indices"] = {name: each | {"selectivity": {"form": "flat"}} for name, each in recipe["indices"].items()}
        for table in (folder / "age_comps.csv", folder / "sample_sizes.csv"):
            table.write_text(re.sub(r".*,survey,.*\n", "", table.read_text(encoding="utf-8")), encoding="utf-8")
    fit = fitted(otolith.load(folder, changes=recipe)).fit
    assert fit.convergence.hessian_positive
    np.testing.assert_allclose(fit.ssb[:-1], truth.ssb[:-1], rtol=0.1)


def _said(folder, changes):
    """What the terminal says of a fit and its benchmarks."""
    assessment = otolith.load(folder, changes=changes)
    try:
        run = fitted(assessment)
        otolith.benchmarks(run.fit)
    except otolith.OtolithError as error:
        return str(error)
    return f"{run.fit.convergence.message} {cautions(benchmark_tables('base', run, assessment))}"


R0, STEEPNESS = "catch_at_age.recruitment.log_r0", "catch_at_age.recruitment.steepness"
FREE = {"vpa.vulnerability_penalty": None}
LINKED = {"vpa.terminal_f": {age: {"ratio": 1, "of_age": 4} for age in (5, 6, 7)}}
FAILURES = {  # the message: the model, the cause and the remedy
    "The optimiser ran out of steps.": ("vpa", {"estimation.max_iterations": 1}, {"estimation.max_iterations": 100}),
    "The objective cannot be computed at the starting values.": (
        "catch_at_age",
        {R0: {"start": 2000000}},
        {R0: {"start": 14.5}},
    ),
    "At a steepness of 0.30 the stock collapses at the proxy.": (
        "catch_at_age",
        {STEEPNESS: 0.3, "benchmarks.proxy_spr": 0.3},
        {"benchmarks.proxy_spr": 0.7},
    ),
    "Equilibrium yield has no peak below F = 3, so there is no MSY.": (
        "vpa",
        {"biology.natural_mortality": 0.6, "benchmarks.proxy_spr": None},
        {"benchmarks.proxy_spr": 0.4},
    ),
    "The estimate of the last year's F at some age is on a bound": ("vpa", FREE | {"years.last": 2012}, LINKED),
}


@pytest.mark.long
@pytest.mark.parametrize("message", FAILURES)
def test_a_quoted_failure_happens_and_its_remedy_works(message):
    model, cause, remedy = FAILURES[message]
    assert message in page("troubleshooting")
    assert message in _said(starter(model), cause)
    after = _said(starter(model), cause | remedy)
    assert after.startswith("The fit converged.") and message not in after

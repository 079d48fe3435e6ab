"""The page of settings is current, its examples work, and the defaults that it states are the models' own."""

import math
import re
import subprocess
import sys

import pytest
from support.key_schema import every_key
from support.manual import DOCS, page, starter, table_rows

import otolith
from otolith.fit import Label
from otolith.modelling.problem import problem_of
from otolith.register import MODELS
from otolith.selectivity import FORMS
from otolith.settings import Settings
from otolith.settings.file import SettingsFile
from otolith.settings.reference import reference
from otolith.yaml_text import parse_yaml

CHAPTERS = {
    heading.strip("`"): text for heading, text in re.findall(r"^##+ (.+)\n((?:(?!##).*\n)*)", page("settings"), re.M)
}
TABLES = {heading: text for heading, text in CHAPTERS.items() if "| Key |" in text or "```" in text}
ROWS = {
    f"{heading}.{key.strip('`')}": (default, meaning)
    for heading, text in TABLES.items()
    for key, default, meaning in table_rows(text)
}


def test_the_settings_page_is_current():
    expected = reference((DOCS / "templates" / "settings.md").read_text(encoding="utf-8"))
    assert page("settings") == expected, "run: python -m otolith.settings.reference docs/settings.md"


def test_every_key_is_on_the_page_with_a_meaning():
    described = {path.rpartition(".")[2] for path in ROWS}
    assert {re.sub(r"\.[*#]", "", key.path).rpartition(".")[2] for key in every_key()} <= described
    assert all(meaning for _, meaning in ROWS.values())


ANOTHER_MODEL = """
import sys, types
import otolith.register as register

register.MODELS += ("toy",)
usual = register.part_of

def part_of(model, *rest):
    if model != "toy":
        return usual(model, *rest)
    from otolith.settings.model import ModelSettings
    import pydantic
    rate = (float, pydantic.Field(0.5, description="Its rate."))
    return pydantic.create_model("Toy", __base__=ModelSettings, __doc__="A toy.", rate=rate)

register.part_of = part_of
from otolith.settings.reference import reference
sys.stdout.buffer.write(reference().encode())
"""


def test_another_model_gets_a_heading_without_an_edit():
    printed = subprocess.run([sys.executable, "-c", ANOTHER_MODEL], capture_output=True, check=True).stdout.decode()
    assert "## `toy`\n\nA toy.\n\n| Key | Default | Meaning |\n|---|---|---|\n| `rate` | `0.5` | Its rate. |" in printed


def _merged(tree, example):
    if not (isinstance(tree, dict) and isinstance(example, dict)):
        return example
    return tree | {key: _merged(tree.get(key), value) for key, value in example.items()}


@pytest.mark.parametrize("heading", TABLES)
def test_a_sections_example_is_accepted_in_a_starter(heading):
    [text] = re.findall(r"```yaml\n(.*?)```", TABLES[heading], re.S)
    folder = starter(heading if heading in MODELS else MODELS[0])
    example = parse_yaml(text, heading)
    tree = _merged(SettingsFile.read(folder).tree, example)
    assert Settings.model_validate(tree) != Settings.model_validate(SettingsFile.read(folder).tree)
    needs_other_tables = heading.startswith(("reading", "derive", "given", "savings"))
    if not needs_other_tables:
        otolith.load(folder, changes={key: tree[key] for key in example})  # format 2 refuses what is not read


ESTIMATED = {}
OF_CATCH_AT_AGE = {
    "log_r0": "catch_at_age.recruitment.log_r0",
    "steepness": "catch_at_age.recruitment.steepness",
    "recruitment_sd": "catch_at_age.recruitment.sd",
    "recruitment_deviation": "catch_at_age.recruitment.deviations",
    "initial_f": "catch_at_age.initial.f",
    "initial_multiplier": "catch_at_age.initial.multiplier",
    "initial_deviation": "catch_at_age.initial.age_deviations",
    "log_mean_f": "catch_at_age.f.log_mean",
    "log_f_deviation": "catch_at_age.f.deviations",
    "episodic_mortality": "catch_at_age.episodic_mortality.N.rate",
    "log_first_f": "fleets.NAME.log_first_f",
    "log_q": "indices.NAME.catchability.log_q",
    "log_q_step": "indices.NAME.catchability.random_walk_sd",
    "log_theta_age": "Compositions.log_theta",
    "a50_shift": "Selectivity period.shifts",
    "linf": "biology.growth.linf",
    "growth_k": "biology.growth.k",
    "t0": "biology.growth.t0",
    "length_cv": "biology.growth.length_cv",
}
OF_VPA = {
    "log_terminal_f": "vpa.terminal_f",
    "log_f_ratio": "vpa.plus_group_ratio.N.ratio",
    "log_q": "vpa.indices.NAME.catchability.N.q",
    "log_natural_mortality": "vpa.natural_mortality",
    "log_sd_factor": "vpa.indices.NAME.variance_parameter",
    "added_sd": "indices.NAME.added_sd",
    "shared_sd": "vpa.variance",
    "log_maximum_recruits": "vpa.stock_recruit_penalty.maximum",
    "log_half_saturation": "vpa.stock_recruit_penalty.half_saturation",
    "log_departure_sd": "vpa.stock_recruit_penalty.sd",
    "autocorrelation": "vpa.stock_recruit_penalty.autocorrelation",
}
OF_PRODUCTION = {
    "log_msy": "production.msy",
    "log_carrying_capacity": "production.k",
    "log_f_msy": "production.f_msy",
    "log_b1_over_k": "production.b1_over_k",
    "log_exponent": "production.exponent",
    "log_q": "production.indices.NAME.catchability",
}
PATHS = {"catch_at_age": OF_CATCH_AT_AGE, "vpa": OF_VPA, "production": OF_PRODUCTION}  # by the parameter's label
# Between them, these estimate every parameter of a model without typing a bound or a phase.
EVERYTHING = {
    "catch_at_age": [
        {
            "catch_at_age": {
                "recruitment": {"sd": ESTIMATED},
                "initial": {"f": ESTIMATED, "multiplier": ESTIMATED},
                "episodic_mortality": [{"year": 2015}],
                "compositions": {"likelihood": "dirichlet_multinomial"},
            },
            "biology.growth": {"linf": {"start": 800}, "k": {"start": 0.2}, "t0": {"start": -0.5}},
            "fleets.commercial.log_first_f": ESTIMATED,
            "fleets.commercial.selectivity": {"shifts": ESTIMATED},
            "indices.survey.catchability.random_walk_sd": 0.1,
        }
    ],
    "vpa": [
        {
            "vpa": {
                "plus_group_ratio": [{"ratio": ESTIMATED}],
                "variance": "scaled",
                "indices": {"adults": {"variance_parameter": ESTIMATED, "catchability": [{}]}},
                "natural_mortality": {1: ESTIMATED},
                "stock_recruit_penalty": {
                    "maximum": {"start": 1e6},
                    "half_saturation": {"start": 500},
                    "autocorrelation": ESTIMATED,
                    "sd": {"start": 0.5},
                },
            }
        },
        {"vpa.variance": "estimated"},
        {"vpa.variance": "shared"},
    ],
    "production": [
        {"production.shape": "generalized", "production.indices.survey.effort_of": "all_gears"},
        {"production.f_msy": ESTIMATED},
    ],
}
STATEMENT = re.compile(r"[Ss]tart ((?:(?!\. ).)+?), bounds \[(.+?), (.+?)\](?:, phase (\d))?")


def _value(formula, amounts):
    """A formula as the page writes it, such as `100 × largest catch`."""
    for name in sorted(amounts, key=len, reverse=True):
        formula = formula.replace(name, repr(float(amounts[name])))
    return eval(formula.replace("×", "*"), {"exp": math.exp, "ln": math.log})


def _amounts(assessment):
    amounts = {"first age": 1, "time_of_year": 0.5, "the life history's M": 0.3}
    if assessment.settings.model == "production":
        catch, index = assessment.catches[0].values, assessment.indices[0].values
        amounts |= {"mean catch": catch.mean(), "largest catch": catch.max(), "largest effort": (catch / index).max()}
    return amounts


def _with_lengths(folder):
    """The CV of length is estimated only from length compositions."""
    rows = "year,source,300,400,500\n2010,commercial,5,10,5\n"
    (folder / "length_comps.csv").write_text(rows, encoding="utf-8")
    with (folder / "sample_sizes.csv").open("a", encoding="utf-8") as sizes:
        sizes.write("2010,commercial,length,20\n")


def _parameters(assessment):
    """The first of each name, as (start, lower, upper, phase) on the scale of its setting."""
    built, found = problem_of(assessment).parameters, {}
    for label, *values, phase in zip(built.labels, built.start, built.lower, built.upper, built.phase, strict=True):
        is_logged = label.name.startswith("log_") and assessment.settings.model != "catch_at_age"
        found.setdefault(label.name, (*(map(math.exp, values) if is_logged else values), phase))
    return found


@pytest.mark.parametrize("model", PATHS)
def test_the_stated_starts_bounds_and_phases_are_the_models(model, tmp_path):
    folder, checked = starter(model, tmp_path), set()
    if model == "catch_at_age":
        _with_lengths(folder)
    for changes in EVERYTHING[model]:
        assessment = otolith.load(folder, changes=changes | {"sensitivities": {}})
        for name, (start, lower, upper, phase) in _parameters(assessment).items():
            if name in checked or name in ("a50", "slope", "log_theta_length"):
                continue
            stated = STATEMENT.search(ROWS[PATHS[model][name]][1])
            amounts = _amounts(assessment) | {"start": start, "as typed": start}
            if stated[1] == "from the data":
                assert math.isnan(start) or name == "log_f_deviation", name  # whose zeros are replaced at the start
            else:
                assert start == pytest.approx(_value(stated[1], amounts)), name
            bounds = [_value(stated[2], amounts), _value(stated[3], amounts)]
            assert [lower, upper] == pytest.approx(bounds, rel=1e-9, abs=0), name
            assert phase == int(stated[4] or 1), name
            checked.add(name)
    assert checked == set(PATHS[model])


def test_every_parameter_states_its_defaults():
    parameters = {path for path, (_, meaning) in ROWS.items() if "(#parameter)" in meaning}
    stating = {path for path, (_, meaning) in ROWS.items() if STATEMENT.search(meaning)}
    assert parameters <= stating == {path for paths in PATHS.values() for path in paths.values()}


@pytest.mark.parametrize("model", PATHS)
def test_what_is_said_to_be_estimated_by_default_is(model):
    for name, (*_, phase) in _parameters(otolith.load(starter(model), changes={model: {}})).items():
        if name in PATHS[model] and (default := ROWS[PATHS[model][name]][0]).startswith("fixed"):
            assert phase < 1, name
        elif name in PATHS[model]:
            assert phase > 0 and (default == "estimated" or name in ("initial_deviation", "log_terminal_f")), name


@pytest.mark.parametrize("form", FORMS)
def test_the_stated_defaults_of_selectivity_are_the_models(form):
    stated = {row[0].strip("`"): row[2:] for row in table_rows(CHAPTERS["Selectivity forms"])}
    assessment = otolith.load(starter("catch_at_age"), changes={"fleets.commercial.selectivity": {"form": form}})
    built, ages = problem_of(assessment).parameters, {"first": 1, "last": 8, "span": 7}
    assert f"`{form}`: " in CHAPTERS["Selectivity forms"]
    for name in FORMS[form].defaults(1, 8):
        start, bounds, phase = stated[re.sub(r"^age_\d+", "age_N", name)]
        place = built.labels.index(Label(name, "landings", "commercial", 2001))
        start = round(_value(start, ages)) if name == "full_age" else _value(start, ages)
        assert built.start[place] == pytest.approx(start), name
        assert [built.lower[place], built.upper[place]] == pytest.approx(_value(bounds, ages)), name
        assert built.phase[place] == (-1 if phase == "fixed" else int(phase)), name

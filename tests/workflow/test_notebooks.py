"""The stages' notebooks use only documented names, and each ends with a figure of its result."""

import ast
import base64
import io
import json
import re
from dataclasses import replace

import grimp
import pytest
from PIL import Image
from support.small_stock import write_small_stock

import otolith
from otolith import stages
from otolith.diagnostics.refits import Run
from otolith.estimation import Search
from otolith.workflow import plan
from otolith.workflow.own_stages import cells_of
from otolith.workflow.project import bundled_project
from otolith.workflow.stage_figures import StageFigure, stage_drawing

PROJECT = bundled_project()
NOT_OURS = {"append", "get", "items", "agg", "dropna", "groupby", "query"}  # of lists, dicts and data frames


def cells(stage):
    return cells_of(plan.STEPS[stage].notebook(PROJECT))


def nodes(stage):
    return list(ast.walk(ast.parse("\n".join(source for kind, source in cells(stage) if kind == "code"))))


def imported(stage):
    return [
        (node.module, each.name) for node in nodes(stage) if isinstance(node, ast.ImportFrom) for each in node.names
    ]


def names_in(page):
    """The words of a page that are set as code."""
    text = (PROJECT / "docs" / page).read_text(encoding="utf-8")
    return set(re.findall(r"\w+", " ".join(re.findall(r"`+([^`]+)`+", text))))


@pytest.mark.parametrize("stage", plan.STEPS)
def test_a_notebook_uses_only_documented_names(stage):
    documented = names_in("python.md") | names_in("notebooks.md")
    public = {(module.__name__, name) for module in (otolith, stages) for name in module.__all__}
    assert not any(isinstance(node, ast.Import) for node in nodes(stage))
    assert set(imported(stage)) <= public
    attributes = {node.attr for node in nodes(stage) if isinstance(node, ast.Attribute)} - NOT_OURS
    settings = set(otolith.inputs.Settings.model_fields) & names_in("settings.md")
    assert attributes | {name for _, name in imported(stage)} <= documented | settings


@pytest.mark.parametrize("stage", plan.STEPS)
def test_a_notebook_explains_each_step_and_ends_with_its_figure(stage):
    steps = cells(stage)[3:]  # after the title, the parameters and the imports
    assert [kind for kind, _ in steps] == ["markdown", "code"] * (len(steps) // 2)
    label, caption, code = steps[-1][1].splitlines()  # the first two are for `embed`
    assert (label, code) == (f"#| label: fig-stage-{stage}", "stage.figure()")
    assert caption.startswith("#| fig-cap: ")


def test_a_stages_key_covers_all_the_code_that_its_steps_import():
    graph, package = grimp.build_graph("otolith", cache_dir=None), PROJECT / "src" / "otolith"
    graph.remove_import(importer="otolith.fit", imported="otolith.exploring.fit_view")  # no stage plots a Fit
    within_stage = {"fit": ["otolith.estimation"], "report": ["otolith.report.building"]}
    for name, step in plan.STEPS.items():
        used = [getattr(stages, each, None) or getattr(otolith, each) for _, each in imported(name) if each != "Stage"]
        modules = {each.__module__ for each in used} | set(within_stage.get(name, ()))
        modules |= {upstream for module in modules for upstream in graph.find_upstream_modules(module)}
        files = (file.relative_to(package.parent) for pattern in step.code for file in package.glob(pattern))
        covered = {".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files}
        assert modules | {"otolith.stages", "otolith.workflow.stage"} <= covered, name
    assert all((package / file).is_file() for file in plan._FIGURE_CODE)


def test_the_base_runs_benchmarks_are_in_the_key_of_every_stage_that_draws_them(tmp_path):
    folder = write_small_stock(tmp_path / "stock")
    one, other = (otolith.load(folder, changes={"benchmarks.msst": msst}) for msst in (0.5, 0.6))
    for step in plan.STEPS.values():
        assert (step.key(one, PROJECT, []) != step.key(other, PROJECT, [])) == ("fit" in step.after), step.name


@pytest.mark.long
@pytest.mark.xdist_group("workflow")
def test_each_executed_notebook_ends_with_a_picture(finished):
    notebooks = sorted((finished.out / "notebooks").glob("*.ipynb"))
    assert len(notebooks) == len(plan.COMPUTING)
    for notebook in notebooks:
        (output,) = json.loads(notebook.read_bytes())["cells"][-1]["outputs"]
        picture = Image.open(io.BytesIO(base64.b64decode("".join(output["data"]["image/png"]))))
        assert picture.width > 600 and len(picture.getcolors(10**6)) > 100


@pytest.fixture
def run(cod, true_fit):
    return Run.of(cod.settings, true_fit)


def words(stage, tables, **models):
    """Matplotlib puts each text of a figure into its SVG as a comment."""
    return set(re.findall(r"<!-- (.*) -->", stage_drawing(stage, tables, models).decode()))


def test_a_stage_with_nothing_to_do_shows_the_base_run_and_says_so(run):
    assert {"Projections: none", "base"} <= words("projections", {}, base=run)


def test_runs_that_did_not_converge_are_marked_and_those_without_benchmarks_do_no_harm(run):
    tables = stages.sensitivity_tables({"good": run, "failed": run, "no_msy": replace(run, benchmarks={})})
    tables["convergence"]["converged"] = [True, False, True]
    assert {"Sensitivity runs", "good", "failed (not converged)"} <= words("sensitivities", tables, base=run)


def test_a_fit_without_indices_shows_its_catches(true_fit):
    catches = tuple(each for each in true_fit.series if each.observed.kind != "index")
    tables = stages.fit_tables("base", Search(replace(true_fit, series=catches), (), 0), seed=1)
    assert {"Observed", "Landings (t)"} <= words("fit", tables)


def test_a_figure_that_cannot_be_drawn_gives_its_cause_and_no_error():
    shown = StageFigure(lambda: stage_drawing("fit", {}, {}))._repr_mimebundle_()
    assert shown == {"text/plain": "The figure could not be drawn. KeyError: 'series_fits'"}

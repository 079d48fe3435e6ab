"""Every public name has a docstring with its arguments and an example, and the examples run."""

import doctest
import inspect
import re
from pathlib import Path

import matplotlib as mpl
import pytest
from support import aspic
from support.small_stock import edit, stages_in_this_process

import otolith
from otolith import stages
from otolith.workflow import project, stage

DOCS = Path(__file__).parents[1] / "docs"
MANUAL = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("python.md", "notebooks.md"))
FEW_REFITS = "\nestimation: {restarts: 1, variant_restarts: 0}\ndiagnostics: {peels: 1, hindcast: 1}\n"


def methods(owner):
    """Those that the manual names."""
    members = vars(owner).items() if inspect.isclass(owner) else ()
    return [each for name, each in members if inspect.isfunction(each) and re.search(rf"[`.]{name}\(", MANUAL)]


def public(module):
    return [getattr(module, name) for name in module.__all__]


def arguments(thing):
    if thing is otolith.OtolithError:
        return ["message"]
    return [name for name in inspect.signature(thing).parameters if name != "self"]


PUBLIC = [each for owner in public(otolith) + public(stages) for each in (owner, *methods(owner))]


@pytest.mark.parametrize("thing", PUBLIC, ids=lambda thing: thing.__qualname__)
def test_a_docstring_names_each_argument_and_has_an_example(thing):
    described, _, example = inspect.cleandoc(thing.__doc__ or "").partition("\nExample:\n")
    listed = described.partition("\nArgs:\n")[2].partition("\nReturns:\n")[0]
    headings = re.findall(r"^    (\w[\w, ]*):", listed, re.MULTILINE)
    assert sorted(name for heading in headings for name in heading.split(", ")) == sorted(arguments(thing))
    assert ">>> " in example
    assert "SKIP" not in example


def run_example(thing, variables):
    """Returns the variables as the example leaves them."""
    example = doctest.DocTestParser().get_doctest(thing.__doc__, variables, thing.__name__, None, 0)
    said = []
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example, out=said.append, clear_globs=False)
    assert outcome.attempted
    assert not outcome.failed, "".join(said)
    return example.globs


def write_quick_starter(folder, model, write_starter=project.write_starter):
    """The starter with few refits, and the files of a user's own that the examples name."""
    write_starter(folder, model)
    if model == "production":
        edit(folder / "assessment.yml", "\nensemble:\n  replicates: 200", FEW_REFITS + "ensemble:\n  replicates: 4")
        edit(folder / "assessment.yml", "\nprojections:\n", "\nprojections:\n  replicates: 20\n")
        (folder / "extra").mkdir()
        (folder / "extra" / "temperature.csv").write_text("year,value\n2024,12.5\n", encoding="utf-8")
        (folder.parents[1] / "swordfish.inp").write_text(aspic.text(aspic.series(["CC"])), encoding="utf-8")


@pytest.mark.long
def test_the_examples_run(tmp_path, monkeypatch):
    """A module's docstring sets up its names' examples, and a class's example those of its methods."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(project, "write_starter", write_quick_starter)
    monkeypatch.setattr(stage, "usable_cores", lambda: 1)
    variables = {}
    with stages_in_this_process(), mpl.rc_context():
        for module in (otolith, stages):
            variables = run_example(module, variables)
            for owner in public(module):
                of_class = run_example(owner, variables)
                for method in methods(owner):
                    run_example(method, of_class)

"""An imported ASAP model against the program's result beside its input."""

import shutil

import numpy as np
import pytest
from support import asap_model
from support.asap_file import parts_of, text_of
from support.bam_file import as_r
from support.places import shared

from otolith.estimation import search
from otolith.importing.asap3 import draft_of, import_asap3, read_asap3
from otolith.importing.asap3.constants import constants
from otolith.importing.asap3.result import result_beside
from otolith.importing.asap3.sources import sources_of
from otolith.importing.asap3.verification import check_result
from otolith.modelling.engine import jax
from otolith.modelling.problem import problem_of

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("asap_result")]


@pytest.fixture(scope="module")
def point(tmp_path_factory):
    """A synthetic file, our model at a point, and the result that a separate calculation gives there."""
    file = tmp_path_factory.mktemp("asap") / "run.dat"
    file.write_text(text_of(parts_of(0)), encoding="utf-8")
    dat = read_asap3(file)
    assessment, drawn = draft_of(dat, file.name).load(), asap_model.drawn(dat, 0)
    problem = problem_of(assessment)
    known = asap_model.as_ours(dat, drawn, assessment.settings.fleets, assessment.settings.indices)
    ours = problem.parameters
    values = np.where(ours.phase > 0, [known.get(label, np.nan) for label in ours.labels], ours.start)
    with jax.disable_jit():
        fit = problem.describe(values)
    result = {
        "parms": {"styr": dat.years[0], "endyr": dat.years[-1]},
        "like": {"lk.total": sum(asap_model.objective(dat, drawn).values())},
        "control.parms": {"index.month": dat.index_months[dat.index_used == 1]},
        "SSB": asap_model.population(dat, drawn).ssb,
    }
    return dat, fit, result


def checked(point, folder, text):
    dat, fit, _ = point
    (folder / "run.rdat").write_text(text, encoding="utf-8")
    draft = draft_of(dat, "run.dat")
    check_result(draft, dat, folder / "run.dat", fit, sum(constants(dat, list(sources_of(dat))).values()))
    return draft


def test_the_same_result_agrees(point, tmp_path):
    draft = checked(point, tmp_path, as_r(point[2]))
    assert "agree with ASAP's result in run.rdat" in draft.verdict
    assert draft.load().settings.report.reproduces.approximation is None


def test_other_inputs_are_named(point, tmp_path):
    result = point[2]
    other = {"SSB": 1.25 * result["SSB"], "options": {"frac.yr.spawn": 0.99}}
    draft = checked(point, tmp_path, as_r(result | other))
    assert "other inputs than run.dat: its spawning time" in draft.verdict and "-20.00%" in draft.warnings[0]
    assert "spawning time" in draft.load().settings.report.reproduces.approximation


@pytest.mark.parametrize(("change", "said"), [(-5, "ended at a higher objective"), (5, "objective is lower here")])
def test_another_objective_is_stated(point, tmp_path, change, said):
    result = point[2]
    assert (
        said
        in checked(point, tmp_path, as_r(result | {"like": {"lk.total": result["like"]["lk.total"] + change}})).verdict
    )


def test_a_result_that_cannot_serve_says_why(point, tmp_path):
    result = point[2]
    peel = as_r(result | {"parms": result["parms"] | {"endyr": result["parms"]["endyr"] - 1}})
    for text, why in ((as_r(result)[:200], "run.rdat, line"), (peel, "of another run"), ("list(a = 1)", "no like")):
        draft = checked(point, tmp_path, text)
        assert "could not be checked against run.rdat" in draft.warnings[0] and why in draft.warnings[0]
        assert "published/key_numbers" not in draft.tables


@pytest.mark.parametrize(
    ("files", "found"),
    [
        (["RUN.REP", "RUN.RDAT"], "RUN.RDAT"),
        (["run_001.rdat", "run_000.rdat"], "run_000.rdat"),
        (["asap3.par"], "asap3.par"),
        (["asap3.rdat", "other.dat", "other.rdat"], None),
    ],
)
def test_which_result_is_taken(tmp_path, files, found):
    for name in ("run.dat", *files):
        (tmp_path / name).touch()
    assert result_beside(tmp_path / "run.dat") == (found and tmp_path / found)


@pytest.mark.parametrize(("stock", "file"), [("simple", "asap_simple.dat"), ("gb_yellowtail", "GBYT.dat")])
def test_real_results_agree(stock, file):
    draft = import_asap3(shared("peers", "asap3", stock, file))
    assert "agree with ASAP's result" in draft.verdict and draft.comparison.count(": yes") == 7


@pytest.mark.parametrize("ending", ["RDAT", "REP", "PAR"])
def test_haddock_is_told_from_its_archived_run(tmp_path, ending):
    for each in ("DAT", ending):
        shutil.copy(shared("peers", "asap3", "wham_base3", f"BASE_3.{each}"), tmp_path)
    draft = import_asap3(tmp_path / "BASE_3.DAT")
    assert draft.verdict.startswith(f"The folder does not reproduce ASAP's result in BASE_3.{ending}")
    if ending == "PAR":
        assert "the objective is 14438.88 here and 14446.7 there" in draft.warnings[0]
        return
    assert "its index months" in draft.verdict and "-13.39%" in draft.warnings[0]
    archived = draft.load(draft.settings["sensitivities"]["archived"]["set"])
    assert search(archived, restarts=0, covariance=False).fit.ssb[-2] == pytest.approx(575636.9, rel=1e-4)

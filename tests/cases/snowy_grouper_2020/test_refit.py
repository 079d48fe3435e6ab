"""The original run, imported and refitted from neutral starts, gives BAM's fit, errors, peels and sensitivities."""

import re

import numpy as np
import pandas as pd
import pytest
from support.places import SNOWY, shared
from support.published import KLB, assert_as_printed, printed

import otolith
from otolith.diagnostics.refits import Refitter, sensitivities
from otolith.diagnostics.retrospective import peels
from otolith.fit import Label
from otolith.importing.r_text import parse_r
from otolith.modelling.problem import problem_of

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("snowy refit")]
SENSITIVITIES = {
    "S1": {"tables.landings": "smoothed.csv"},
    "S2": {"biology.natural_mortality": 0.05},
    "S3": {"biology.natural_mortality": 0.12},
    "S4": {"catch_at_age.initial.f": 0.12},
    "S5": {"catch_at_age.initial.f": 0.19},
    "S6": {"catch_at_age.recruitment.steepness": 0.74},
    "S7": {"catch_at_age.recruitment.steepness": 0.94},
}


def archived(*parts):
    return shared("peers", "bam", "snowy_grouper", *parts)


@pytest.fixture(scope="module")
def refitter(tmp_path_factory):
    folder = tmp_path_factory.mktemp("imported") / "snowy"
    otolith.import_assessment("bam", archived("bam.rdat"), folder)
    assessment = otolith.load(folder, changes={"estimation.variant_restarts": 0})
    return Refitter(assessment, otolith.estimate(assessment, restarts=0))


@pytest.fixture(scope="module")
def sensitivity_runs(refitter):
    folder = refitter.assessment.folder
    landings = pd.read_csv(folder / "landings.csv", encoding="utf-8")
    neighbours = landings.query("fleet == 'rGN' and year in (2010, 2011, 2013, 2014)")["value"]
    landings.loc[landings.eval("fleet == 'rGN' and year == 2012"), "value"] = neighbours.mean()
    landings.to_csv(folder / "smoothed.csv", index=False, encoding="utf-8")
    declared = {"sensitivities": {name: {"set": changes} for name, changes in SENSITIVITIES.items()}}
    return sensitivities(Refitter(otolith.variant(refitter.assessment, declared), refitter.fit))


def label_of(name):
    """Our label for the name of a scalar in `bam.std`; None for the one that BAM estimates but never uses."""
    if own := {"len_cv_val": "length_cv", "log_R0": "log_r0", "rec_sigma": "recruitment_sd"}.get(name):
        return Label(own)
    if name.startswith("selpar_age1logit"):
        return None
    stem, source, period = re.fullmatch(r"(\w+)_([a-z][A-Z]{2})(\d?)", name).groups()
    kind = "index" if source.startswith("s") or stem == "log_q_cpue" else "landings"
    if curve := {"selpar_A50": "a50", "selpar_slope": "slope", "selpar_sigma": "width"}.get(stem):
        return Label(curve, kind, source, {"2": 1978, "3": 1992}.get(period, 1974))
    others = {
        "log_dm_lenc": "log_theta_length",
        "log_dm_agec": "log_theta_age",
        "log_q_cpue": "log_q",
        "log_avg_F_L": "log_mean_f",
    }
    return Label(others[stem], kind, source)


def test_the_start_is_neutral(refitter):
    problem = problem_of(refitter.assessment)
    assert refitter.fit.origin == "estimated"
    assert problem.objective(problem.start())[0] > refitter.fit.objective + 100
    # No parameter but a deviation, which starts at zero, begins at its estimate or at the estimate rounded.
    estimates = refitter.fit.estimates
    scalars = estimates.estimated & ["deviation" not in label.name for label in estimates.labels]
    assert scalars.sum() > 25
    at_the_answer = scalars & np.isclose(problem.start(), estimates.values, rtol=1e-3)
    assert [estimates.labels[place] for place in np.flatnonzero(at_the_answer)] == []


def test_objective(refitter):
    print(f"Objective {refitter.fit.objective:.4f} against 12828.463")
    assert refitter.fit.objective == pytest.approx(12828.463, abs=0.01)


def test_benchmarks(refitter):
    found = otolith.benchmarks(refitter.fit, refitter.assessment.settings)
    ours = [found["f_msy"], found["msy"] / KLB, found["ssb_msy"], found["f_status"]]
    assert_as_printed(ours, ["0.1014", "531.988", "1907.966", "1.126"], 0.001, "Refit", or_rounding=False)


def test_standard_errors(refitter):
    estimates = refitter.fit.estimates
    labels = [label for label, free in zip(estimates.labels, estimates.estimated, strict=True) if free]
    ours = dict(zip(labels, np.sqrt(np.diag(refitter.fit.covariance)), strict=True))
    rows = [line.split() for line in archived("bam.std").read_text(encoding="utf-8").splitlines()]
    theirs = {label_of(row[1]): row[3] for row in rows if row[0].isdigit() and "dev" not in row[1].lower()}
    del theirs[None]
    assert theirs.keys() == {label for label in labels if "deviation" not in label.name}
    assert_as_printed([ours[label] for label in theirs], list(theirs.values()), 0.02, "bam.std", or_rounding=False)


@pytest.fixture(scope="module")
def peeled(refitter):
    return peels(refitter)


@pytest.mark.parametrize("year", [2013, 2017])
def test_peel(peeled, year):
    file = archived("retro", f"endyr{year}-bam.rdat")
    ssb = parse_r(file.read_text(encoding="utf-8"), file.name)["t.series"]["SSB"][: year - 1973]
    assert peeled[year].fit.converged
    assert_as_printed(peeled[year].fit.ssb[:-1], [str(each) for each in ssb], 0.01, f"Peel {year}", or_rounding=False)


@pytest.mark.parametrize("name", SENSITIVITIES)
def test_table_17(sensitivity_runs, name):
    run, row = sensitivity_runs[name], printed(SNOWY, "sensitivities").set_index("run").loc[name]
    found = run.benchmarks
    ours = {
        "fmsy": found["f_msy"],
        "ssbmsy_mt": found["ssb_msy"],
        "msy_1000lb": found["msy"] / KLB,
        "f_current_over_fmsy": found["f_status"],
        "ssb_over_ssbmsy": found["stock_status"],
        "steepness": run.fit.scalars["steepness"],
        "r0_1000": run.fit.scalars["r0"] / 1000,
        "spr_at_fmsy_percent": 100 * found["spr_msy"],
    }
    assert run.fit.converged
    assert_as_printed(list(ours.values()), row[list(ours)], 0.03, f"Table 17 {name}")

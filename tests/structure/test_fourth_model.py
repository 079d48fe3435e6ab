"""The recipe in `docs/architecture.md`, followed in a copy of the source, gives a model with a whole report."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from support.command import command, pages
from support.places import REPOSITORY

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("fourth model")]

YEARS, SD = np.arange(1995, 2019), 0.1
CATCH = np.interp(YEARS, [1995, 2004, 2009, 2018], [300, 1500, 600, 500]).round()
SETTINGS = """format: 2
stock: {name: Toy stock}
model: annual
years: {first: 1995, last: 2018}
fleets: {nets: {}}
indices: {survey: {}}
annual: {sd: 0.1}
estimation: {restarts: 2, variant_restarts: 0}
diagnostics: {peels: 1, hindcast: 1}
sensitivities:
  small: {set: {annual.log_k: 9.2}}
second_models:
  continuous: {set: {model: production}}
ensemble: {replicates: 10, method: residuals}
projections:
  last_year: last+3
  p_star: 0.4
  scenarios: {current: {f: current}}
"""


def biomass(msy, k):
    path = [k]
    for catch in CATCH:
        path.append(path[-1] + 4 * msy / k * path[-1] * (1 - path[-1] / k) - catch)
    return np.array(path[:-1])


INDEX = 0.001 * biomass(900, 11000) * np.exp(np.random.default_rng(4).normal(0, SD, len(YEARS)))


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    root = tmp_path_factory.mktemp("checkout")
    for name in ("src", "analysis", "chapters", "theme"):
        shutil.copytree(REPOSITORY / name, root / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("index.qmd", "_quarto.yml"):
        shutil.copy(REPOSITORY / name, root)

    recipe = (REPOSITORY / "docs" / "architecture.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```\w+\n(?:#|<!--) (\S+/annual\S+)[^\n]*\n(.*?)```", recipe, re.DOTALL))
    files["src/otolith/models/annual/__init__.py"] = '"""A Schaefer model in yearly steps."""\n'
    register = (root / "src/otolith/register.py").read_text(encoding="utf-8")
    files["src/otolith/register.py"] = register.replace("\n)\n", '\n    "annual",\n)\n', 1)
    files["data/toy/assessment.yml"] = SETTINGS
    landings = pd.DataFrame({"year": YEARS, "fleet": "nets", "value": CATCH, "unit": "mt"})
    files["data/toy/landings.csv"] = landings.to_csv(index=False)
    files["data/toy/indices.csv"] = pd.DataFrame({"year": YEARS, "index": "survey", "value": INDEX}).to_csv(index=False)
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(text.encode())
    return root


def otolith_of(checkout, *arguments, status=0):
    return command(*arguments, cwd=checkout, env={"PYTHONPATH": str(checkout / "src")}, status=status)


@pytest.fixture(scope="module")
def output(checkout):
    otolith_of(checkout, "render", "toy", "--jobs", "1")
    return checkout / "_output" / "toy"


def test_its_estimates_and_their_errors_are_those_of_least_squares(output):
    def residuals(logs):
        ratios = np.log(INDEX / biomass(*np.exp(logs)))
        return (ratios - ratios.mean()) / SD

    best = least_squares(residuals, np.log([900, 11000]), xtol=1e-14, ftol=1e-14)
    msy, k = np.exp(best.x)
    log_error = np.sqrt(np.linalg.inv(best.jac.T @ best.jac)[0, 0])
    found = pd.read_csv(output / "results" / "benchmarks.csv").query("run == 'base'").set_index("quantity")
    expected = {"msy": msy, "ssb_msy": k / 2, "f_msy": 2 * msy / k, "stock_status": biomass(msy, k)[-1] / (k / 2)}
    assert found["value"][list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    assert found["se"]["msy"] == pytest.approx(msy * log_error, rel=0.1)  # Gauss-Newton only approximates the Hessian


def test_it_gets_every_stage(output):
    for table in ("peels", "hindcast", "ensemble_benchmarks", "projections", "catch_limits"):
        assert len(pd.read_csv(output / "results" / f"{table}.csv"))
    runs = pd.read_csv(output / "results" / "convergence.csv").set_index("run")
    assert runs["model"][["base", "small", "continuous"]].tolist() == ["annual", "annual", "production"]
    assert runs["converged"].all()


def test_its_report_has_its_name_and_its_chapter(output):
    text = " ".join(pages(output / "report.pdf"))
    assert "The estimates come from a yearly Schaefer model" in text
    assert "The log index has an SD of 0.1." in text
    assert text.index("The log index has an SD") < text.index("As a check on the base run")
    assert "The base run is a surplus-production model" not in text


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("years.first=1990", "a yearly model needs one fleet, with landings in every year"),
        ("vpa.variance=shared", "a yearly model does not read this. Use the section annual, or set model: vpa."),
    ],
)
def test_its_checks_are_made(checkout, change, said):
    assert said in " ".join(otolith_of(checkout, "check", "toy", "--set", change, status=2).split())

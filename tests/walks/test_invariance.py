"""The same noisy data, stated in another way, give the same results."""

import pytest
from support.exact.cases import case_of
from support.exact.changes import CHANGES
from support.exact.noise import with_noise
from support.walking import advice_in, assert_same, fit_of, seeds, trajectories_in

import otolith

pytestmark = pytest.mark.filterwarnings("ignore:.*rows without a cv")  # the noise gives each row its own
SEEDS = {"catch_at_age": (1, 0), "vpa": (1, 0), "production": (1, 0), "given": (4, 2)}

# Two searches for one optimum each stop at a gradient below 1e-4, which leaves their results about 1e-7 apart.
TOLERANCE = 1e-5


def files_of(case, folder):
    return {file.name: file.read_bytes() for file in case.write(folder).iterdir()}


def results_of(case, folder):
    fit = fit_of(otolith.load(case.write(folder)))
    return trajectories_in(fit) | (advice_in(fit) if isinstance(case.advice, dict) else {})


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Gives a noisy case and its results, which are worked out only once."""
    known = {}

    def case_and_results(model, seed):
        if (model, seed) not in known:
            case = with_noise(case_of(model, seed))
            known[model, seed] = case, results_of(case, tmp_path_factory.mktemp("original") / "stock")
        return known[model, seed]

    return case_and_results


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(("model", "seed"), seeds(SEEDS))
def test_results_do_not_depend_on(change, model, seed, original, tmp_path):
    case, results = original(model, seed)
    changed = change(case)
    assert files_of(changed, tmp_path / "after") != files_of(case, tmp_path / "before")
    assert_same(results_of(changed, tmp_path / "stock"), results, TOLERANCE)

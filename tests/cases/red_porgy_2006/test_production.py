"""The Schaefer model gives the benchmarks and status of the report's Appendix G."""

import pytest
from support.places import PORGY
from support.published import assert_as_printed, printed

import otolith

pytestmark = pytest.mark.xdist_group("porgy replay")


@pytest.fixture(scope="module")
def found():
    base = otolith.load(PORGY)
    assessment = otolith.variant(base, base.settings.second_models["production"].changes)
    fit = otolith.estimate(assessment, restarts=2)
    return otolith.benchmarks(fit, assessment.settings) | fit.scalars | {"objective": fit.objective}


@pytest.mark.parametrize(
    ("name", "quantity"),
    [
        ("objective", "objective"),
        ("msy", "msy"),
        ("k", "carrying_capacity"),
        ("b_msy", "ssb_msy"),
        ("f_msy", "f_msy"),
        ("b_over_bmsy", "stock_status"),
        ("f_over_fmsy", "f_status"),
        *(
            (f"q_{index}", f"q:{index}")
            for index in ("headboat_early", "headboat_late", "florida_trap", "chevron_trap")
        ),
    ],
)
def test_appendix_g(found, name, quantity):
    published = printed(PORGY, "production_estimates").set_index("quantity")["value"]
    assert_as_printed(found[quantity], published[name], 0.005, f"Appendix G {name}", or_rounding=False)

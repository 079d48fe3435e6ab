"""A whole run writes the truth in the reporting units, and says which they are."""

import numpy as np
import pytest
from support.exact.cases import plain_case
from support.exact.files import SIZES
from support.walking import TOLERANCES, assert_same

import otolith

UNITS = {"biomass": "kg", "catch": "klb"}
MEASURED_IN = {
    "ssb": "kg",
    "ssb_msy": "kg",
    "landings": "klb",
    "msy": "klb",
    "ofl": "klb",
    "recruits": "fish",
}
TABLES = {"ssb": "trajectories", "f": "trajectories", "landings": "trajectories", "recruits": "trajectories"}
TABLES["ofl"] = "catch_limits"


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("catch_at_age", {"discards": "fleet"}),
        ("vpa", {"proxy_spr": 0.3}),
        ("production", {"discards": "steady_share"}),
        ("given", {"discards": "fleet"}),
    ],
)
def test_results_are_the_truth_in_the_reporting_units(model, options, tmp_path):
    case = plain_case(model, interim="landings", catch_unit="million lb", number_unit="1000 fish", **options)
    case.settings["report"]["units"] = UNITS if model == "production" else UNITS | {"numbers": "fish"}
    if model != "given":
        case.settings["estimation"] = {"restarts": 0}
        case.settings["diagnostics"] = {"peels": 0, "hindcast": 0, "leave_one_out": False}
    folder = case.write(tmp_path / "stock")
    results = otolith.run(folder, until="projections", out=tmp_path / "out", jobs=1, quiet=True)

    found, right = {}, {}
    for name, truth in (case.trajectories | case.advice).items():
        rows = results.table(TABLES.get(name, "benchmarks"), run="base", quantity=name)
        found[name], right[name] = rows["value"].to_numpy()[: np.size(truth)], np.atleast_1d(truth)
        if name in MEASURED_IN:
            assert set(rows["unit"]) == {MEASURED_IN[name]}
            right[name] = right[name] / SIZES[MEASURED_IN[name]]
    assert_same(found, right, TOLERANCES[model])

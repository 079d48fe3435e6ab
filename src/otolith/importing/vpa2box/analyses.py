"""What is done with a VPA-2BOX run's model: benchmarks, the bootstrap and projections."""

from otolith.importing.draft import Draft
from otolith.importing.usual import add_bootstrap, add_projections
from otolith.importing.vpa2box.control import Control
from otolith.importing.vpa2box.data import Data

_MOST_PEELS = 20


def add_analyses(draft: Draft, control: Control, data: Data) -> None:
    settings = draft.settings
    if len(data.years) < 5:
        settings["vpa"]["recruitment"] = {"years": ["first", "last"]}
    settings["benchmarks"] = {"proxy_spr": 0.3, "selectivity": "mean_f_at_age"}
    draft.warnings.append(
        "The files define no benchmarks. F at 30% SPR stands in for F at MSY, with constant recruitment. Set "
        "`benchmarks` and `vpa.recruitment` to the stock's own definitions before you use its status."
    )
    if control.peels > 0:
        settings["diagnostics"] = {"peels": min(control.peels, _MOST_PEELS)}
    residuals = {"normal": True} if control.bootstraps < 0 else {"inflated": control.inflated}
    add_bootstrap(draft, abs(control.bootstraps), residuals=residuals)
    if control.bootstraps > 0 and control.inflated:
        draft.inferred.append("`ensemble.residuals.inflated`: Stine's correction is one factor for all the indices.")
    draft.inferred.append(
        "`estimation`: Otolith's search replaces the file's simplex and its restarts. Bounds are strict."
    )
    add_projections(draft, "F at 30% SPR")

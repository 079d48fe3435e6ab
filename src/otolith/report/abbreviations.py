"""The built-in abbreviations. The report lists those that its text uses."""

from collections.abc import Iterator

from otolith.report.study import ReportResults
from otolith.report.wording import marked

_BUILT_IN = {
    "ABC": "Acceptable biological catch",
    "AIC": "Akaike information criterion",
    "AICc": "The AIC, corrected for small samples",
    "BIC": "Bayesian information criterion",
    "B": "Total biomass",
    "B~MSY~": "Total biomass in equilibrium at maximum sustainable yield",
    "CPUE": "Catch per unit of effort",
    "CV": "Coefficient of variation",
    "E": "Exploitation rate: fish landed as a share of abundance",
    "F": "Instantaneous rate of fishing mortality",
    "F~0.1~": "The F at which landings per recruit rise a tenth as steeply as they do without fishing",
    "F~max~": "The F that gives the most landings per recruit",
    "F~MSY~": "The F that gives maximum sustainable yield",
    "F~OY~": "The F that gives optimum yield",
    "klb": "Thousand pounds",
    "lb": "Pound",
    "M": "Instantaneous rate of natural mortality",
    "MASE": "Mean absolute scaled error",
    "MFMT": "Maximum fishing mortality threshold, above which overfishing is occurring",
    "MSST": "Minimum stock size threshold, below which the stock is overfished",
    "MSY": "Maximum sustainable yield",
    "mt": "Metric ton (tonne), 1,000 kg",
    "OFL": "Overfishing limit",
    "OY": "Optimum yield",
    r"P\*": "The accepted probability of overfishing",
    "R~0~": "Median recruitment of the unfished stock",
    "SD": "Standard deviation",
    "SDNR": "Standard deviation of normalized residuals",
    "SE": "Standard error",
    "SPR": "Spawning potential ratio: spawning output per recruit, relative to its unfished level",
    "SSB": "Spawning stock biomass, called spawning stock in this report",
    "SSB~MSY~": "Spawning stock in equilibrium at maximum sustainable yield",
    "T~max~": "The longest time allowed for rebuilding",
    "T~min~": "The time to rebuild without fishing",
    "VPA": "Virtual population analysis",
    "Z": "Instantaneous rate of total mortality",
}


def _of_stock(study: ReportResults) -> Iterator[tuple[str, str]]:
    """Those whose meaning follows the stock's settings."""
    if study.aged and study.settings.biology.spawners == "fecundity":
        yield "SSB", "Spawning stock, measured as reproductive output rather than as biomass"
    if (symbols := study.symbols).at != "MSY":
        yield symbols.f_msy, f"The F that gives an SPR of {symbols.at}, used as the proxy for the F at MSY"
        yield symbols.ssb_msy, f"Spawning stock in equilibrium at an SPR of {symbols.at}"


def abbreviations(study: ReportResults) -> dict[str, str]:
    known = _BUILT_IN | dict(_of_stock(study))
    return {marked(term): meaning for term, meaning in known.items()} | study.settings.report.abbreviations

"""One simulated assessment: its options, its inputs and its right answers."""

from dataclasses import dataclass
from types import SimpleNamespace

from support.exact import advice, production, settings, tables
from support.exact.files import write_folder
from support.exact.options import OPTIONS, choose
from support.exact.population import simulate_stock

INPUTS = {
    "catch_at_age": (settings.catch_at_age_settings, tables.catch_at_age_tables),
    "vpa": (settings.vpa_settings, tables.vpa_tables),
    "production": (settings.production_settings, tables.production_tables),
    "given": (settings.given_settings, tables.given_tables),
}


@dataclass
class Case:
    options: SimpleNamespace
    settings: dict
    tables: dict
    trajectories: dict
    advice: dict | str  # or the reason why there is none

    def write(self, folder):
        return write_folder(folder, self.settings, self.tables, self.options)


def case_of(model, seed, **fixed):
    options = choose(model, seed, **fixed)
    stock = production.simulate_pool(options) if model == "production" else simulate_stock(options)
    answers = production if model == "production" else advice
    settings_of, tables_of = INPUTS[model]
    return Case(options, settings_of(stock), tables_of(stock), answers.trajectories_of(stock), answers.advice_of(stock))


def plain_case(model, **unusual):
    """A stock with the plainest value of every option but these."""
    plainest = {name: values[0] for name, values in OPTIONS[model].items()}
    return case_of(model, 1, **(plainest | unusual))

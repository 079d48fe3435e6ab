"""Each fault is refused with its file, its row or line, and its cause."""

import numpy as np
import pytest
from support.stock import SETTINGS, write_stock

import otolith


def cell(column, value, row=5):
    """Rows count as in a spreadsheet, where the header is row 1."""
    return lambda table: table.assign(**{column: table[column].astype(object).mask(table.index == row - 2, value)})


FAULTS = {
    "missing file": ({"landings": None}, r"landings\.csv: .*missing"),
    "missing compositions": ({"age_comps": None}, r"age_comps\.csv: .*missing"),
    "missing column": ({"landings": lambda t: t.drop(columns="unit")}, r"landings\.csv.*unit"),
    "unknown key": ({"settings": SETTINGS + "sead: 3\n"}, r'assessment\.yml, line \d+: .*Did you mean "seed"'),
    "repeated key": ({"settings": SETTINGS + "ages: {first: 1, last: 9}\n"}, r"assessment\.yml, line \d+: .*ages"),
    "broken YAML": ({"settings": SETTINGS + "seed: [1\n"}, r"assessment\.yml, line \d+: "),
    "empty settings": ({"settings": ""}, r"assessment\.yml"),
    "unknown fleet": ({"landings": cell("fleet", "trall")}, r'landings\.csv, row 5: fleet "trall".*mean "trawl"'),
    "duplicate row": ({"landings": cell("year", 1981)}, r"landings\.csv, row 5: .*row 2"),
    "negative catch": ({"landings": cell("value", -3)}, r"landings\.csv, row 5: .*-3"),
    "unknown unit": ({"landings": cell("unit", "bushel")}, r'landings\.csv, row 5: unit "bushel" is unknown'),
    "blank unit": ({"landings": cell("unit", "")}, r"landings\.csv, row 5: .*unit"),
    "text for a number": ({"landings": cell("value", "1,234")}, r"landings\.csv, row 5: .*1,234"),
    "infinite catch": ({"landings": cell("value", "inf")}, r"landings\.csv, row 5: .*inf"),
    "fractional year": ({"landings": cell("year", 1984.5)}, r"landings\.csv, row 5: .*1984\.5"),
    "CV of zero": ({"indices": cell("cv", 0)}, r"indices\.csv, row 5: .*cv"),
    "blank CV": ({"indices": cell("cv", "")}, r"indices\.csv, row 5: cv is blank"),
    "no rows": ({"landings": lambda t: t[:0]}, r"landings\.csv"),
    "negative proportion": ({"age_comps": cell("proportion", -0.1)}, r"age_comps\.csv, row 5: .*-0\.1"),
    "sample without a size": ({"sample_sizes": lambda t: t[1:]}, r"(age_comps|sample_sizes)\.csv.*1981"),
    "maturity in percent": ({"life_history": cell("maturity", 88)}, r"life_history\.csv, row 5: .*88"),
    "age left out": ({"life_history": lambda t: t[t["age"] != 4]}, r"life_history\.csv.*4"),
    "nothing matures": ({"life_history": lambda t: t.assign(maturity=0)}, r"life_history\.csv"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_the_files(tmp_path, fault):
    edits, message = FAULTS[fault]
    with pytest.raises(otolith.InputError, match=message):
        otolith.load(write_stock(tmp_path, **edits))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"year": 2015}, r"--year.*no landings for 2015"),
        ({"year": 1975}, r"1975"),
        ({"changes": {"biology.natural_mortalty": 0.2}}, r'--set.*Did you mean "natural_mortality"'),
        ({"changes": {"catch_at_age.recruitment.steepness": 1.2}}, r"between 0\.2 and 1"),
        ({"changes": {"sensitivities.high_m.set": {"fleets.trall.weight": 2}}}, r"trall"),
        ({"changes": {"indices.survy.cv_multiplier": 2}}, r"survy"),
        ({"changes": {"ensemble.draws": {"biology.natural_mortality": {"lower": -1, "upper": 1}}}}, r"ensemble\.draws"),
        ({"changes": {"projections.scenarios.base": {"f": 0}}}, r"another run or scenario has this id"),
    ],
)
def test_a_fault_in_the_options(cod, options, message):
    with pytest.raises(otolith.InputError, match=message):
        otolith.load(cod.folder, **options)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_tables_as_a_spreadsheet_saves_them(cod, tmp_path, encoding):
    folder = write_stock(tmp_path, landings=lambda table: table.assign(note="año"))
    file = folder / "landings.csv"
    file.write_bytes((file.read_text(encoding="utf-8") + ",,,,,\n").replace("\n", "\r\n").encode(encoding))
    np.testing.assert_array_equal(otolith.load(folder).catches[0].values, cod.catches[0].values)

import shutil

import pytest
from support.places import REPOSITORY

import otolith

REEF = REPOSITORY / "data" / "simulated-reef-fish"
SMALL = """\
stock: {name: Small}
years: {first: 2001, last: 2006}
ages: {first: 1, last: 4}
biology: {natural_mortality: 0.2, growth: {linf: 600, k: 0.3, t0: -1}}
fleets:
  line: {cv: 0.1, discards: {release_mortality: 0.5, cv: 0.2}}
  boat: {cv: 0.1}
"""
FILES = {
    "life_history": "age,weight_kg,maturity\n1,1,0\n2,2,0.5\n3,3,1\n4,4,1\n",
    "landings": "year,fleet,value,unit\n"
    + "".join(f"{2000 + n},line,{10 * n},mt\n" for n in range(1, 7))
    + "2003,boat,3000,kg\n2004,boat,11,mt\n2006,boat,5,mt\n",
    "discards": "year,fleet,value,unit\n2005,line,100,fish\n2006,line,0.23,1000 fish\n",
}


@pytest.fixture(scope="session")
def reef():
    return otolith.load(REEF)


@pytest.fixture
def reef_copy(tmp_path):
    return shutil.copytree(REEF, tmp_path / "reef")


@pytest.fixture
def small(tmp_path):
    """Loads a tiny stock with these derivations. A file's text stands in for the usual one, and None leaves it out."""

    def load(derive, changes=None, year=None, **files):
        for name, text in (FILES | files).items():
            if text is None:
                (tmp_path / f"{name}.csv").unlink(missing_ok=True)
            else:
                (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        (tmp_path / "assessment.yml").write_text(f"{SMALL}derive: {derive}\n", encoding="utf-8")
        return otolith.inputs.load(tmp_path, year, changes)

    return load

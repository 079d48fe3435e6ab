import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from support.command import command
from support.stock import write_stock


class Workplace(NamedTuple):
    folder: Path
    out: Path

    def arguments(self, *more, verb="run"):
        return (verb, self.folder, "--out", self.out, "--jobs", 1, *more)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The simulated stock, after one undisturbed run of every stage. Tests must not change it."""
    parent = tmp_path_factory.mktemp("año 2010")
    place = Workplace(write_stock(parent), parent / "out")
    command(*place.arguments())
    return place


@pytest.fixture
def fresh(tmp_path):
    return Workplace(write_stock(tmp_path), tmp_path / "out")


@pytest.fixture
def copied(finished, fresh):
    """A copy of the finished run, cache and all."""
    shutil.copytree(finished.out, fresh.out)
    return fresh

import pytest
from hypothesis import settings
from support.stock import at_truth, write_stock

import otolith

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def cod(tmp_path_factory):
    """The simulated stock's assessment. Tests must not change its folder."""
    return otolith.load(write_stock(tmp_path_factory.mktemp("simulated")))


@pytest.fixture(scope="session")
def true_fit(cod):
    return at_truth(cod)


@pytest.fixture(scope="session")
def cod_fit(cod):
    return otolith.estimate(cod, restarts=0)

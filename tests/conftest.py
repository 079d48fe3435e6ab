import os

# Tests run side by side, so threads in the linear algebra would only compete.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

from support.stock import at_truth, write_stock  # noqa: E402

import otolith  # noqa: E402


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

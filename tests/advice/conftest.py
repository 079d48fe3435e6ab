import pytest

import otolith
from otolith.diagnostics.refits import Run
from otolith.results.projections import projection_tables


@pytest.fixture
def projected(cod, true_fit):
    """Projects the simulated stock from its true state, under these `projections` settings."""

    def project(fit=true_fit, members=(), **options):
        changes = {"projections": {"replicates": 500, **options}, "ensemble.replicates": len(members)}
        settings = otolith.variant(cod, changes).settings
        return projection_tables(Run.of(settings, fit), members, {})

    return project


@pytest.fixture
def found(cod, true_fit):
    return otolith.benchmarks(true_fit, cod.settings)

"""The tuned virtual population analysis. Its equations are in `docs/methods.md`."""

from otolith.models.vpa.problem import VpaProblem

__all__ = ["VpaProblem"]

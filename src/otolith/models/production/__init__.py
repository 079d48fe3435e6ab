"""The surplus-production model. Its equations are in `docs/methods.md`."""

from otolith.models.production.problem import ProductionProblem

__all__ = ["ProductionProblem"]

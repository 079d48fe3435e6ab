"""The statistical catch-at-age model. Its equations are in `docs/methods.md`."""

from otolith.models.catch_at_age.problem import CatchAtAgeProblem

__all__ = ["CatchAtAgeProblem"]

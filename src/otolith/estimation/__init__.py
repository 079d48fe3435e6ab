"""Estimation: the optimiser, restarts, covariance, and refits in parallel."""

from otolith.estimation.fitting import NotConvergedError, Optimum, Search, estimate, search
from otolith.estimation.uncertainty import delta_method
from otolith.estimation.workers import Workers

__all__ = ["NotConvergedError", "Optimum", "Search", "Workers", "delta_method", "estimate", "search"]

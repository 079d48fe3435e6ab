"""Advice from a fit: benchmarks, status, projections and catch limits."""

from otolith.advice.benchmarks import Benchmarks, NoBenchmarkError, benchmarks, benchmarks_if_any
from otolith.advice.trajectories import trajectories

__all__ = ["Benchmarks", "NoBenchmarkError", "benchmarks", "benchmarks_if_any", "trajectories"]

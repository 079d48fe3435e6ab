"""Results as tidy tables: how each stage's are made, and how the finished folder is read."""

from otolith.results.folder import Results

__all__ = ["Results"]

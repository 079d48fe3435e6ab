"""Indices of abundance, standardised from records of trips. `docs/standardising.md` has the equations."""

from otolith.deriving.trips.standardising import standardise

__all__ = ["standardise"]

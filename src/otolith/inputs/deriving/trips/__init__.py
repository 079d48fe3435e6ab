"""Indices of abundance, standardised from records of trips. `docs/standardising.md` has the equations."""

from otolith.inputs.deriving.trips.standardising import standardise

__all__ = ["standardise"]

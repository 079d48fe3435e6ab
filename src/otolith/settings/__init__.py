"""The settings of `assessment.yml`. Their docstrings are the reference page, `docs/settings.md`."""

from otolith.settings.root import Settings

__all__ = ["Settings"]

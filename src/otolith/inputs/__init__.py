"""Reading and validating an assessment's folder."""

from otolith.inputs.assessment import Assessment
from otolith.inputs.loading import load, variant, warnings_of
from otolith.settings import Settings

__all__ = ["Assessment", "Settings", "load", "variant", "warnings_of"]

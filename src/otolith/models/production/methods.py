"""What the report asks of the production model."""

from otolith.models.production.settings import Production
from otolith.models.production.values import parameters
from otolith.report.model_methods import Methods

_LOSSES = {"squares": "Least squares on logs", "absolute": "Least absolute values on logs"}
_NO_PROCESS_ERROR = "The model has no good or poor years: its stock grows exactly as its curve says."

METHODS = Methods(
    parameters=parameters,
    series_likelihood=lambda settings, kind: _LOSSES[settings.of(Production).loss],
    left_out_of_intervals=lambda study: [_NO_PROCESS_ERROR],
    chapter_for_second_models=True,
)

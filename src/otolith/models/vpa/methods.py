"""What the report asks of the VPA."""

from otolith.models.vpa.tables import terminal_table, vpa_index_table
from otolith.models.vpa.values import parameters, vpa_settings
from otolith.report.model_methods import Methods

METHODS = Methods(
    parameters=parameters, leading_parameters=terminal_table, described=vpa_settings, tables=(vpa_index_table,)
)

"""The names of every table that results can hold, so that a typo is told from what one stock lacks."""

import re

TABLES = frozenset(
    re.findall(
        r"\w+",
        """
        key_numbers standard_output standard_output_runs comparison warnings
        data_series data_catch_at_age data_partial_catch data_proportion_released data_samples data_life_history
        data_regulations data_age_conversion data_ageing_error
        derived_converted derived_curves derived_fills derived_keys derived_lines derived_mortality
        derived_mortality_curve derived_readings derived_releases derived_samples derived_specimens
        derived_trip_fit derived_trip_index derived_trip_notes derived_trip_residuals derived_trip_selection
        derived_trip_species derived_trip_terms
        convergence parameters likelihood reweighting series_fits composition_fits composition_samples at_age by_fleet
        selectivity biology
        benchmarks trajectories probabilities equilibrium stock_recruit spawners_by_sex benchmarks_at_age
        simulated_benchmarks
        scorecard optima peels profiles profile_components left_out peel_trajectories left_out_trajectories hindcast
        correlations
        ensemble_runs ensemble_counts ensemble_draws ensemble_values ensemble_benchmarks ensemble_trajectories
        projections other_projections scenarios projection_basis catch_limits decision_table savings savings_by_sector
        risk_basis binding_limits sector_limits
        changes_summary changes_data changes_settings bridge_steps bridge_benchmarks bridge_trajectories
        source_benchmarks source_trajectories source_probabilities source_sensitivities source_peels
        earlier_trajectories
        previous_benchmarks previous_trajectories previous_projections update_warnings
        """,
    )
)


def is_table(name: str) -> bool:
    """Authors name their own data tables."""
    return name in TABLES or name.startswith("data_table_")

"""The names of every table and quantity that results can hold, so that a typo is told from what one stock lacks.

To add a table or a quantity, add its name to a line below.
"""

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
QUANTITIES = frozenset(
    re.findall(
        r"\w+",
        """
        objective n_parameters converged aic aicc bic
        ssb ssb_female ssb_male biomass abundance recruits recruitment_deviation f exploitation spr index
        landings discards releases undirected_catch landed_fish discarded_fish released_fish undirected_fish
        relative_ssb ssb_over_msst relative_biomass relative_f relative_exploitation
        msy msy_fish oy b_msy r_msy e_msy d_msy d_msy_fish mfmt msst ssb_unfished b_unfished
        f_current f_recent e_current ssb_current f_status e_status stock_status msst_status
        f_status_adjusted stock_status_adjusted msst_status_adjusted
        ofl abc rebuilding_catch f_rebuild yield_at_mfmt yield_at_oy generation_time
        years_to_rebuild t_min t_max t_max_generation t_max_twice t_max_at_75_mfmt
        p_overfished p_overfishing p_overfishing_at_catch p_below_ssb_msy p_rebuilt p_rebuilt_under_plan
        p_capped
        r0 steepness recruitment_sd bias_correction initial_f episodic_mortality carrying_capacity b1_over_k exponent
        length length_cv linf growth_k t0 mean_weight natural_mortality spawning_output
        proportion_female maturity female_maturity male_maturity
        landings_per_recruit ssb_per_recruit median_recruits mean_recruits landings_selectivity discards_selectivity
        mean_biomass q raw_saving net_saving f_implied f_expected saving yearly_saving
        """,
    )
)
# Quantities whose names follow the settings, such as f_spr30 and yield_at_75_fmsy.
_PERCENT = r"\d+(_\d+)?"
_TARGET = rf"msy|oy|max|01|90ypr|75_fmax|spr{_PERCENT}|{_PERCENT}_fmsy"
_FAMILIES = re.compile(rf"(f|ssb|yield|ypr|ssbpr|spr)_({_TARGET})|yield_at_{_PERCENT}_fmsy")
_ENDING = re.compile(r":.*|(_simulated)?_p(05|10|50|90|95)$")  # an id after a colon, or a percentile


def is_table(name: str) -> bool:
    """Authors name their own data tables."""
    return name in TABLES or name.startswith("data_table_")


def is_quantity(name: str) -> bool:
    stem = _ENDING.sub("", name)
    return stem in QUANTITIES or _FAMILIES.fullmatch(stem) is not None

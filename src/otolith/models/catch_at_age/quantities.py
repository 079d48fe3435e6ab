"""The parameters and penalties that only the catch-at-age model has. Those of selectivity come with its forms."""

from otolith.quantities import LENGTH, LOG, NUMBER, PENALTY, PER_YEAR, Kind, Quantity

QUANTITIES = (
    Quantity("initial_f", PER_YEAR, "Initial F", "before the first year", "initial_fishing_mortality"),
    Quantity("linf", LENGTH, "Asymptotic length", "von Bertalanffy"),
    Quantity("growth_k", PER_YEAR, "Growth coefficient", "von Bertalanffy", "k"),
    Quantity("t0", Kind("years", "years", signed=True), "Age at length zero", "von Bertalanffy"),
    Quantity("log_r0", LOG, "Log unfished recruitment", noaa="log_recruitment_unfished", scale="R0"),
    Quantity("initial_multiplier", NUMBER, "Multiplier of initial abundance"),
    Quantity("initial_deviation", LOG, "Log deviation of initial abundance"),
    Quantity("log_mean_f", LOG, "Mean log F"),
    Quantity("log_first_f", LOG, "Log F in the first year"),
    Quantity("log_f_deviation", LOG, "Log F deviation", noaa="log_f_deviations"),
    Quantity("log_q_step", LOG, "Step in log catchability"),
    Quantity("a50_shift", LOG, "Shift in age at 50% selection", noaa="selectivity_parameter_a50_shift"),
    Quantity("log_theta_age", LOG, "Log dispersion of age compositions"),
    Quantity("log_theta_length", LOG, "Log dispersion of length compositions"),
    Quantity("recruitment", PENALTY, "Recruitment deviations"),
    Quantity("recruitment_penalty", PENALTY, "Penalty on recruitment deviations"),
    Quantity("deviation_means", PENALTY, "Centering of deviations"),
    Quantity("initial_ages", PENALTY, "First-year abundance at age"),
    Quantity("length_cv_smoothness", PENALTY, "Smoothness of length CVs"),
    Quantity("log_expected_recruits", PENALTY, "Log of expected recruitment"),
    Quantity("log_expected_initial", PENALTY, "Log of expected first-year abundance"),
    Quantity("high_f", PENALTY, "F above its limit"),
    Quantity("catchability_walk", PENALTY, "Random walk in catchability"),
    Quantity("f_random_walk", PENALTY, "Random walk in F"),
    Quantity("selectivity_shifts", PENALTY, "Selectivity shifts"),
    Quantity("selectivity_curvature", PENALTY, "Curvature of selectivity"),
)

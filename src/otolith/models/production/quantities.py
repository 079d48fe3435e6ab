"""The quantities, parameters and penalties that only the production model has."""

from otolith.quantities import LOG, NUMBER, PENALTY, RATIO, Quantity

QUANTITIES = (
    Quantity("b1_over_k", RATIO, "First-year biomass over K", "first-year depletion"),
    Quantity("exponent", NUMBER, "Exponent of the production curve", "of a production curve"),
    Quantity("log_msy", LOG, "Log MSY in tonnes", scale="MSY"),
    Quantity("log_carrying_capacity", LOG, "Log carrying capacity in tonnes", scale="the carrying capacity"),
    Quantity("log_f_msy", LOG, "Log F at MSY", scale="F at MSY"),
    Quantity("log_b1_over_k", LOG, "Log first-year biomass over K"),
    Quantity("log_exponent", LOG, "Log exponent of the production curve"),
    Quantity("catch_shortfall", PENALTY, "Landings not taken"),
)

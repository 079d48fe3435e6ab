"""The quantities, parameters and penalties that only the VPA has."""

from otolith.quantities import LOG, NUMBER, PENALTY, Kind, Quantity

_CRITERION = Kind("", "", signed=True)

QUANTITIES = (
    Quantity("aic", _CRITERION, "AIC", "a VPA's information criteria"),
    Quantity("aicc", _CRITERION, "AICc", "a VPA's information criteria"),
    Quantity("bic", _CRITERION, "BIC", "a VPA's information criteria"),
    Quantity("log_terminal_f", LOG, "Log F in the last year", scale="the last year's F at some age"),
    Quantity(
        "log_terminal_numbers", LOG, "Log abundance in the last year", scale="the last year's abundance at some age"
    ),
    Quantity("log_oldest_split", LOG, "Log ratio of the two oldest ages"),
    Quantity("log_f_ratio", LOG, "Log F ratio of the plus group"),
    Quantity("added_sd", NUMBER, "Added SD"),
    Quantity("shared_sd", NUMBER, "SD of all indices"),
    Quantity("log_sd_factor", LOG, "Log factor on the SD"),
    Quantity("log_added_sd", LOG, "Log added SD"),
    Quantity("log_natural_mortality", LOG, "Log M"),
    Quantity("log_maximum_recruits", LOG, "Log maximum recruitment in fish"),
    Quantity("log_half_saturation", LOG, "Log spawning stock at half of maximum recruitment"),
    Quantity("log_departure_sd", LOG, "Log SD of departures from the stock-recruit curve"),
    Quantity("autocorrelation", NUMBER, "Autocorrelation of departures from the stock-recruit curve"),
    Quantity("vulnerability", PENALTY, "Recent changes in vulnerability"),
    Quantity("recruitment_changes", PENALTY, "Recent changes in recruitment"),
    Quantity("stock_recruit_curve", PENALTY, "Departures from the stock-recruit curve"),
    Quantity("oldest_ages_split", PENALTY, "Ratio of the two oldest ages in years without their catch"),
    Quantity("unseen_year_classes", PENALTY, "Year classes that no index has seen"),
    Quantity("f_ratio_changes", PENALTY, "Changes in the plus group's F ratio"),
    Quantity("catchability_changes", PENALTY, "Changes in catchability"),
    Quantity("mortality_differences", PENALTY, "Differences in M between ages"),
    Quantity("variance_differences", PENALTY, "Differences in variance between indices"),
)

"""Plain stocks with one unusual thing each, reduced from walks that went wrong."""

from support.exact.cases import plain_case

# Given estimates that leave F to be solved from the catches, and abundance to be carried forward.
SOLVED = {"given_f": False, "given_numbers": "first_year_and_recruits"}
CATCH_AND_RELEASE = {"discards": "released", "closure": "last_two_years", "closure_stops": "landings"}
MORATORIUM = {"closure": "last_three_years", "closed": "all_fleets", "proxy_spr": 0.45}


def without(case, table, unwanted):
    case.tables[table] = [row for row in case.tables[table] if not unwanted(row)]
    return case


def bycatch_beside_a_closure():
    closure = {"closure": "last_two_years", "closed": "all_fleets"}
    return plain_case("vpa", bycatch=True, pattern="mean_f_at_age", proxy_spr=0.45, **closure)


def bycatch_through_a_moratorium():
    return plain_case("given", bycatch=True, **MORATORIUM)


def moratorium():
    return plain_case("given", **MORATORIUM)


def catch_and_release():
    return plain_case("catch_at_age", **CATCH_AND_RELEASE)


def given_catch_and_release():
    return plain_case("given", **CATCH_AND_RELEASE, **SOLVED)


def given_age_zero():
    return plain_case("given", first_age=0)


def given_missing_year():
    """The trawl's F in the missing year is truly the geometric mean of the years on either side."""
    return plain_case("given", missing_landings=True, **SOLVED)


def given_catches_stop_early(table):
    case = plain_case("given", discards="fleet", **SOLVED)
    return without(case, table, lambda row: row["fleet"] == "line" and row["year"] > 2018)


def given_landings_in_part(unwanted):
    """The observed landings are complete and true."""
    case = plain_case("given", given_landings=True, **SOLVED)
    case.tables["landings"] = plain_case("given").tables["landings"]
    return without(case, "given_landings", unwanted)


def given_landings_of_one_fleet():
    return given_landings_in_part(lambda row: row["fleet"] == "line")


def given_landings_of_earlier_years():
    return given_landings_in_part(lambda row: row["year"] > 2018)


def given_landings_and_a_multiplier():
    return plain_case("given", given_landings=True, multiplier=1.25, **SOLVED)


def given_index_of_zero():
    return plain_case("given", index_gaps="zero")


def fixed_selectivity_lacks_an_age():
    case = plain_case("vpa", vulnerability="fixed", proxy_spr=0.3)
    return without(case, "fixed_selectivity", lambda row: row["age"] == 3)


def partial_catch_lacks_a_cell():
    case = plain_case("vpa", vulnerability="partial_catch_annual", proxy_spr=0.3)
    return without(case, "partial_catch", lambda row: (row["year"], row["age"]) == (2019, 4))


def hinge_above_the_proxy():
    case = plain_case("vpa", curve="hockey_stick", proxy_spr=0.3)
    case.settings["vpa"]["recruitment"]["hinge"] = 5000
    return case

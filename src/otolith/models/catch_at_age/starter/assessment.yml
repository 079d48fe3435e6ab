# A starter for a statistical catch-at-age model. Its tables are MADE UP, so that it renders as it stands.
# 1. Replace the tables with yours: CSV or Excel, long or wide.
# 2. Make the settings below agree with them.
# 3. Run `otolith check`, then `otolith render --draft`.
# Whatever is left out takes its default, and starting values come from the data. docs/settings.md lists every key.

format: 2  # a setting that no run reads is refused
stock:
  name: My stock
  # species: Genus species
model: catch_at_age
years: {first: 2001, last: 2024}  # rows after the last year are ignored
ages: {first: 1, last: 8}  # the age of recruits, and the plus group

biology:
  natural_mortality: 0.3  # or a column natural_mortality in life_history.csv
  spawning_time: 0  # the fraction of the year that has passed at spawning

# Named as in landings.csv. `cv` serves the years for which the table gives none.
fleets:
  commercial: {label: Commercial, cv: 0.05}
  recreational:
    label: Recreational
    cv: 0.1
    # selectivity: {form: double_logistic}  # the default is logistic
    # selectivity_of: commercial  # for a fleet without compositions
    # discards: {release_mortality: 0.2, cv: 0.3}  # with discards.csv

# Named as in indices.csv.
indices:
  survey:
    label: Survey
    measures: numbers  # or weight
    timing: 0.5  # the fraction of the year that has passed
    # selectivity_of: commercial  # for an index without compositions

catch_at_age:
  recruitment:
    steepness: 0.75  # a bare number is fixed; {start: 0.75} would estimate it
    sd: 0.6  # of log recruitment

benchmarks:
  msst: 0.75  # as a fraction of spawning stock at MSY
  # proxy_spr: 0.4  # F at 40% SPR in place of F at MSY

# Each sensitivity run is a set of changes to these settings.
sensitivities:
  low_m: {label: Lower natural mortality, set: {biology.natural_mortality: 0.25}}
  high_m: {label: Higher natural mortality, set: {biology.natural_mortality: 0.35}}

ensemble:
  replicates: 200  # refits to resampled data, which give the intervals; 0 turns them off

projections:
  last_year: last+10
  p_star: 0.4  # the accepted probability of overfishing, which sets the ABC
  scenarios:
    current: {label: Current F, f: current}
    target: {label: 75% of the F limit, f: msy, fraction: 0.75}

report:
  # prepared_by: Your name
  units: {biomass: mt, catch: mt}

# A starter for a tuned virtual population analysis (VPA). Its tables are MADE UP, so that it renders as it stands.
# 1. Replace the tables with yours: CSV or Excel, long or wide.
# 2. Make the settings below agree with them.
# 3. Run `otolith check`, then `otolith render --draft`.
# Whatever is left out takes its default, and starting values come from the data. docs/settings.md lists every key.

format: 2  # a setting that no run reads is refused
stock:
  name: My stock
  # species: Genus species
model: vpa
years: {first: 2001, last: 2024}  # rows after the last year are ignored
ages: {first: 1, last: 8}  # the age of recruits, and the plus group

biology:
  natural_mortality: 0.3  # or a column natural_mortality in life_history.csv
  spawning_time: 0  # the fraction of the year that has passed at spawning

# catch_at_age.csv holds numbers of fish, unless it has a column unit. With several fleets, it needs a column fleet.
fleets:
  all_gears: {label: All gears}

# Named as in indices.csv. Each is proportional to the numbers, or with `measures: weight` the weight, of its ages.
indices:
  adults: {label: Adult survey, ages: [3, 8], timing: 0.5}
  juveniles: {label: Juvenile survey, ages: [1, 2], timing: 0.5}

vpa:
  # The last year's F is estimated at every age below the plus group, unless terminal_f links it to another age's.
  # terminal_f: {1: {ratio: 0.2, of_age: 2}}
  vulnerability_penalty: {years: 3, ages: [1, 7], sd: 0.4}  # holds recent selectivity steady where data are thin

benchmarks:
  proxy_spr: 0.4  # F at 40% SPR stands in for F at MSY
  selectivity: mean_f_at_age
  msst: 0.75  # as a fraction of spawning stock at that F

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

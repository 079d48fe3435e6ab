# A starter for a surplus-production model. Its tables are MADE UP, so that it renders as it stands.
# 1. Replace the tables with yours: CSV or Excel, long or wide.
# 2. Make the settings below agree with them.
# 3. Run `otolith check`, then `otolith render --draft`.
# Whatever is left out takes its default, and starting values come from the data. docs/settings.md lists every key.

format: 2  # a setting that no run reads is refused
stock:
  name: My stock
  # species: Genus species
model: production
years: {first: 2001, last: 2024}  # rows after the last year are ignored

# Named as in landings.csv, which needs a weight for every year.
fleets:
  all_gears: {label: All gears}

# Named as in indices.csv. Each is proportional to biomass.
indices:
  survey: {label: Survey}

production:
  shape: schaefer
  use_cvs: false  # every year has the same weight; true takes their errors from the CVs in indices.csv
  # b1_over_k: 1  # fixes the first year's biomass at carrying capacity; by default it is estimated

benchmarks:
  msst: 0.5  # as a fraction of biomass at MSY

# Each sensitivity run is a set of changes to these settings.
sensitivities:
  fox: {label: Fox curve, set: {production.shape: fox}}

ensemble:
  replicates: 200  # refits to resampled data, which give the intervals; 0 turns them off
  method: residuals

projections:
  last_year: last+10
  p_star: 0.4  # the accepted probability of overfishing, which sets the ABC
  scenarios:
    current: {label: Current F, f: current}
    target: {label: 75% of the F limit, f: msy, fraction: 0.75}

report:
  # prepared_by: Your name
  units: {biomass: mt, catch: mt}

format: 2
stock:
  name: Gulf of Mexico king mackerel
  species: Scomberomorus cavalla

model: vpa
years: {first: 1981, last: 2006}
ages: {first: 0, last: 11}
seed: 2008

biology:
  natural_mortality: 0.1738
  natural_mortality_of_table: 0.1738
  spawning_time: 0
  spawners: fecundity

fleets:
  all: {label: All fleets}

indices:
  commercial_logbook:
    label: Commercial logbooks
    measures: weight
    ages: [1, 11]
    vulnerability: partial_catch_constant
    timing: 0.0833333
    added_sd: 0.536934
  mrfss:
    label: Recreational survey (MRFSS)
    measures: numbers
    ages: [1, 11]
    vulnerability: partial_catch_constant
    timing: 0.0833333
    added_sd: 0.443338
  headboat:
    label: Headboat
    measures: numbers
    ages: [1, 11]
    vulnerability: partial_catch_constant
    timing: average
    added_sd: 0.519944
  seamap_groundfish:
    label: SEAMAP groundfish survey
    measures: numbers
    ages: [0, 0]
    vulnerability: flat
    timing: average
  seamap_plankton:
    label: SEAMAP plankton survey
    measures: spawning_output
    ages: [1, 11]
    vulnerability: flat
    timing: 0.0833333
    added_sd: 0.466586

vpa:
  # These starting values are the published estimates.
  terminal_f:
    0: {start: 0.0853}
    1: {start: 0.00296}
    2: {start: 0.0313}
    3: {start: 0.0853}
    4: {start: 0.16}
    5: {start: 0.185}
    6: {start: 0.176}
    7: {start: 0.216}
    8: {start: 0.203}
    9: {start: 0.0973}
    10: {start: 0.0862}
  plus_group_ratio: [{ratio: 1}]
  variance: additive
  vulnerability_penalty: {years: 3, ages: [3, 9], sd: 0.4}
  # The published curve takes the mean recruitment for its R0.
  recruitment: {form: beverton_holt, steepness: 0.95, level: mean_recruitment, mean: geometric, years: [first, last-2]}

estimation:
  # The published fit is a local minimum. It is kept as the base run, and the report shows the better one.
  keep: first
  restarts: 32
  variant_restarts: 16

benchmarks:
  proxy_spr: 0.3
  selectivity: mean_f_at_age
  selectivity_years: [last-4, last]
  current_f_years: [last, last]
  msst: 1-M
  spr: [0.3, 0.4]
  per_recruit: true

second_models:
  continuity:
    label: SEDAR 5 methods, with derived plus-group catch
    for_advice: false
    set:
      tables:
        catch_at_age: continuity/catch_at_age.csv
        indices: continuity/indices.csv
        life_history: continuity/life_history.csv
        partial_catch: continuity/partial_catch.csv
        weight_at_age: null
      fleets:
        directed: {label: Directed fleets}
        shrimp_bycatch: {label: Shrimp trawl bycatch}
      biology: {natural_mortality: 0.2, natural_mortality_of_table: 0.2, spawning_time: 0, spawners: fecundity}
      indices:
        fl_panhandle_trip_ticket:
          label: Florida Panhandle trip tickets
          measures: weight
          ages: [3, 6]
          vulnerability: partial_catch_annual
          timing: 0.0833333
        fl_southwest_trip_ticket:
          label: Southwest Florida trip tickets
          measures: weight
          ages: [3, 8]
          vulnerability: partial_catch_annual
          timing: average
        mrfss:
          label: Recreational survey (MRFSS)
          measures: numbers
          ages: [2, 8]
          vulnerability: partial_catch_annual
          timing: 0.0833333
        texas_pwd:
          label: Texas creel survey
          measures: numbers
          ages: [2, 8]
          vulnerability: partial_catch_annual
          timing: 0.0833333
        headboat:
          label: Headboat
          measures: numbers
          ages: [2, 6]
          vulnerability: partial_catch_annual
          timing: average
        charter_northwest:
          label: Northwest Florida charter boats
          measures: numbers
          ages: [2, 6]
          vulnerability: partial_catch_annual
          timing: 0.0833333
        charter_southwest:
          label: Southwest Florida charter boats
          measures: numbers
          ages: [3, 8]
          vulnerability: partial_catch_annual
          timing: average
        shrimp_bycatch:
          label: Shrimp trawl bycatch
          measures: numbers
          ages: [0, 0]
          vulnerability: flat
          timing: 0.0833333
        seamap_plankton:
          label: SEAMAP plankton survey
          measures: spawning_output
          ages: [1, 11]
          vulnerability: flat
          timing: 0.0833333
      vpa:
        terminal_f:
          0: {ratio: 2.084, of_age: 2}
          1: {ratio: 0.177, of_age: 2}
          2: {start: 0.031}
          3: {start: 0.046}
          4: {start: 0.426}
          5: {start: 0.337}
          6: {start: 0.208}
          7: {start: 0.077}
          8: {start: 0.04}
          9: {start: 0.4}
          10: {start: 0.362}
        variance: concentrated
        recruitment: {form: constant, mean: arithmetic, years: [first, last-2]}

sensitivities:
  patch:
    label: Recruitment patch
    set: {vpa.recruitment.patch: 2}
  equal_weight:
    label: Equal index weights, patched
    set: {vpa.variance: shared, vpa.recruitment.patch: 2, estimation.keep: best}
  estimated_variance:
    label: Estimated index variances, patched
    set: {vpa.variance: estimated, vpa.recruitment.patch: 2, estimation.keep: best}
  best_optimum:
    label: The better optimum that restarts find
    set: {estimation.keep: best}

ensemble:
  replicates: 1000
  method: residuals
  redraw_priors: false  # as published
  hold: {vpa.recruitment.r0: r0}

projections:
  last_year: last+10
  uncertainty: ensemble
  recruitment_sd: 0.4
  replicates: 1000
  runs: [patch]
  scenarios:
    f_current: {label: Recent F, f: recent}
    f_max: {label: F at peak yield per recruit, f: max}
    f_spr30: {label: F at 30% SPR, f: spr30}
    f_spr40: {label: F at 40% SPR, f: spr40}
    f_85: {label: 85% of F at 30% SPR, f: spr30, fraction: 0.85}
    f_75: {label: 75% of F at 30% SPR, f: spr30, fraction: 0.75}
    f_65: {label: 65% of F at 30% SPR, f: spr30, fraction: 0.65}

report:
  prepared_by: The Otolith contributors, from the data of Cass-Calay, Ortiz and Restrepo (2008)
  units: {biomass: mt, catch: mt, advice: million lb, numbers: 1000 fish, fecundity: million eggs, ssb: billion eggs}
  reproduces:
    citation: >-
      Cass-Calay, S. L., M. Ortiz and V. R. Restrepo. 2008. Virtual Population Analyses of Gulf of Mexico and Atlantic
      King Mackerel Migratory Groups: Continuity Case and Updated Runs. SEDAR 16, NOAA Southeast Fisheries Science Center.
    year: 2006
  # In our words, from what the published assessment set out to do.
  terms_of_reference:
    - text: Set out the catch at age, the life history and the indices.
      sections: [sec-data]
    - text: Run the previous assessment's methods on the updated data, as a continuity run.
      sections: [sec-models, sec-previous]
    - text: Fit a base VPA that divides the winter catch of the mixing zone equally between the two groups.
      sections: [sec-methods, sec-results]
    - text: Measure uncertainty by a bootstrap, and test the weighting of the indices and the latest recruitment.
      sections: [sec-ensemble, sec-sensitivities]
    - text: Estimate the benchmarks, and state the status of the stock and the fishery.
      sections: [sec-status]
    - text: Project the stock at constant rates of fishing.
      sections: [sec-projections]
  abbreviations:
    MRFSS: Marine Recreational Fisheries Statistics Survey
    NOAA: National Oceanic and Atmospheric Administration
    SEAMAP: Southeast Area Monitoring and Assessment Program
    SEDAR: Southeast Data, Assessment, and Review

format: 2
stock:
  name: Atlantic king mackerel
  species: Scomberomorus cavalla

model: vpa
years: {first: 1981, last: 2006}
ages: {first: 0, last: 11}
seed: 2008

biology:
  natural_mortality: 0.1603
  natural_mortality_of_table: 0.1603
  spawning_time: 0.25
  spawners: fecundity

fleets:
  all: {label: All fleets}

indices:
  nc_trip_ticket:
    label: North Carolina trip tickets
    measures: weight
    ages: [1, 11]
    vulnerability: partial_catch_constant
    timing: average
    added_sd: 0.574532
  mrfss:
    label: Recreational survey (MRFSS)
    measures: numbers
    ages: [1, 11]
    vulnerability: partial_catch_constant
    timing: average
  headboat:
    label: Headboat
    measures: numbers
    ages: [1, 11]
    vulnerability: fixed
    timing: average
    added_sd: 0.512862
  seamap_trawl:
    label: SEAMAP trawl survey
    measures: numbers
    ages: [0, 0]
    vulnerability: flat
    timing: average
    added_sd: 0.525378

vpa:
  # Every terminal F starts from the default, 0.15.
  plus_group_ratio: [{ratio: 1}]
  variance: additive
  vulnerability_penalty: {years: 3, ages: [3, 9], sd: 0.4}
  # The published curve takes the mean recruitment for its R0.
  recruitment: {form: beverton_holt, steepness: 0.95, level: mean_recruitment, mean: geometric, years: [1989, last-2]}

estimation:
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
    label: SEDAR 5 methods
    for_advice: false
    set:
      tables:
        catch_at_age: continuity/catch_at_age.csv
        indices: continuity/indices.csv
        life_history: continuity/life_history.csv
        partial_catch: continuity/partial_catch.csv
        weight_at_age: null
        fixed_selectivity: null
      ages.first: 1
      biology: {natural_mortality: 0.15, natural_mortality_of_table: 0.15, spawning_time: 0.25, spawners: fecundity}
      indices:
        nc_trip_ticket:
          label: North Carolina trip tickets
          measures: weight
          ages: [2, 11]
          vulnerability: partial_catch_annual
          timing: average
        fl_atlantic_trip_ticket:
          label: Florida trip tickets, as run
          measures: weight
          ages: [2, 8]
          vulnerability: partial_catch_annual
          timing: 0.0833333
        mrfss:
          label: Recreational survey (MRFSS)
          measures: numbers
          ages: [2, 11]
          vulnerability: partial_catch_annual
          timing: average
        headboat:
          label: Headboat
          measures: numbers
          ages: [1, 8]
          vulnerability: partial_catch_annual
          timing: average
        seamap_trawl:
          label: SEAMAP trawl survey
          measures: numbers
          ages: [1, 1]
          vulnerability: flat
          timing: average
      vpa:
        terminal_f:
          1: {ratio: 0.0962, of_age: 2}
          2: {start: 0.067}
          3: {start: 0.213}
          4: {start: 0.083}
          5: {start: 0.272}
          6: {start: 0.052}
          7: {start: 0.036}
          8: {start: 0.228}
          9: {start: 0.032}
          10: {ratio: 1, of_age: 9}
        variance: concentrated
        recruitment: {form: constant, mean: arithmetic, years: [1988, last-3]}

sensitivities:
  patch:
    label: Recruitment patch
    set: {vpa.recruitment.patch: 2}
  equal_weight:
    label: Equal index weights, patched
    set: {vpa.variance: shared, vpa.recruitment.patch: 2}
  estimated_variance:
    label: Estimated index variances, patched
    set: {vpa.variance: estimated, vpa.recruitment.patch: 2}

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

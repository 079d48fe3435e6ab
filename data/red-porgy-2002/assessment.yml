# The 2002 assessment printed its landings but none of its other model data. This approximation fits those landings
# with the 2006 update's compositions, maturity and weight-based indices, cut at 2001, and the update's penalties.
format: 2
stock:
  name: South Atlantic red porgy
  species: Pagrus pagrus

model: catch_at_age
years: {first: 1958, last: 2001}
ages: {first: 0, last: 14}
seed: 2002

biology:
  natural_mortality: 0.225
  spawning_time: 0
  spawners: both_sexes
  length_weight: {a: 2.7e-5, b: 2.894, unit: g}
  growth:
    linf: {start: 500, phase: 3}
    k: {start: 0.2, phase: 3}
    t0: {start: -1, phase: 3}
    length_cv: {start: 0.1, phase: 3}
    cv_by_age: true
    cv_smoothness: 1

fleets:
  handline:
    label: Commercial handline
    weight: 75
    earlier_years_average: 3
    selectivity:
      - a50: &a50 {start: 3, lower: 0, upper: 6}
        slope: &slope {start: 3, lower: 0.1, upper: 10}
        shifts: {years: [1976, last], earlier_years_average: 3, lower: -5, upper: 5, phase: 3}
      - {from: 1992, a50: *a50, slope: *slope}
      - {from: 1999, a50: *a50, slope: *slope}
    length_comps: {bins: &fine_bins {first: 120, last: 720, width: 10}}
  trap:
    label: Commercial trap
    weight: 75
    earlier_years_average: 3
    selectivity:
      - &trap_dome
        form: double_logistic
        a50: &young_a50 {start: 1.5, lower: 0, upper: 6}
        slope: *slope
        descending_offset: {start: 4, lower: 1, upper: 14, phase: 3}
        descending_slope: &descending {start: 0.5, lower: 0, upper: 10, phase: 3}
      - {<<: *trap_dome, from: 1992}
  trawl:
    label: Commercial trawl
    years: [first, 1988]
    weight: 75
    earlier_years_average: 3
    selectivity: {a50: *young_a50, slope: *slope}
  headboat:
    label: Headboat
    weight: 75
    earlier_years_average: 3
    selectivity:
      - a50: *a50
        slope: *slope
        shifts: {years: [1972, last], earlier_years_average: 3, lower: -5, upper: 5, phase: 3}
      - {from: 1992, a50: *a50, slope: *slope}
      - {from: 1999, a50: *a50, slope: *slope}
    length_comps: {bins: *fine_bins}
    age_comps: {pooled_years: {1974: [1972, 1974]}}
  charter: {label: Charter boats, weight: 75, earlier_years_average: 3, selectivity_of: headboat}
  private: {label: Private boats, weight: 75, earlier_years_average: 3, selectivity_of: headboat}

indices:
  florida_trap:
    label: Florida trap survey
    weight: 50
    selectivity: &survey_dome
      form: double_logistic
      a50: *young_a50
      slope: *slope
      descending_offset: {start: 4, lower: 0.1, upper: 14, phase: 3}
      descending_slope: *descending
    measures: weight
    length_comps: {bins: *fine_bins}
  chevron_trap:
    label: Chevron trap survey
    weight: 50
    selectivity: *survey_dome
    measures: weight
    length_comps: {bins: *fine_bins}
  headboat_early:
    {label: Headboat catch rate before the size limit, weight: 50, measures: weight, selectivity_of: headboat}
  headboat_late:
    {label: Headboat catch rate under the size limit, weight: 50, measures: weight, selectivity_of: headboat}

catch_at_age:
  lognormal: {sigma: cv}
  compositions: {sample_size: n_fish, rescale: false, offset: 1e-8, length_key: density}
  f:
    log_mean: {lower: -10, upper: 2}
    deviations: {lower: -15, upper: 5}
    limit: 5
  initial:
    f: first_year
    recruits: unfished
    multiplier: {start: 1, lower: 0.1, upper: 3}
    biomass_ratio: {value: 0.9, weight: 200}
  recruitment:
    log_r0: {start: 15, lower: 10, upper: 30}
    steepness: {start: 0.6, lower: 0.3, upper: 0.9}
    unfished_biology: yearly
    lag: 1
    deviations: {years: [first+1, last], sum_to_zero: true, lower: -2, upper: 2, phase: 2}
    sd: null
    penalties:
      - {weight: 1}
      - {years: [first, 1974], weight: 20}
      - {years: [last-2, last], weight: 20}
    bias_correction: none

estimation: {restarts: 24, variant_restarts: 4}

benchmarks:
  f_measure: summed
  selectivity_years: [last-2, last]
  current_f_years: [last, last]
  msst: 1-M
  spr: [0.35]
  yield_fractions: [0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95]
  exploitation_from_age: 2
  simulation: {replicates: 0}

second_models:
  schaefer:
    label: Schaefer production model
    set: &production
      model: production
      years.first: 1972
      indices:
        headboat_early: {label: Headboat catch rate before the size limit}
        headboat_late: {label: Headboat catch rate under the size limit}
        florida_trap: {label: Florida trap survey}
        chevron_trap: {label: Chevron trap survey}
      production: {objective: residuals, msy: {lower: 100, upper: 1000}, k: {lower: 500, upper: 20000}}
      ensemble:
        replicates: 1000
        method: residuals
        residuals: {pooled: true, inflated: true}
        bias_corrected: true
        keep: {off_bounds: [log_msy, log_carrying_capacity]}
  fox:
    label: Fox production model
    set:
      <<: *production
      production: {shape: fox, objective: residuals, msy: {lower: 100, upper: 1000}, k: {lower: 500, upper: 20000}}
  schaefer_1984:
    label: Schaefer production model from 1984
    set: {<<: *production, years.first: 1984}

sensitivities:
  x60: {label: Natural mortality 0.20, set: {biology.natural_mortality: 0.20}}
  x61: {label: Natural mortality 0.25, set: {biology.natural_mortality: 0.25}}
  x57: {label: Low CVs of landings, set: {tables.landings: landings_low_cv.csv}}
  smooth_recruitment:
    label: Weight of 100 on recruitment deviations
    set: {catch_at_age.recruitment.penalties: [{weight: 100}]}

savings:
  years: [1992, 1998]
  # The mean of the published F, as in the report's own calculation. Without this line, that of our fit is used.
  given_f: 0.5914
  sectors:
    commercial: {label: Commercial, fleets: [handline, trap, trawl], release_mortality: 0.35}
    headboat: {label: Headboat, fleets: [headboat], release_mortality: 0.08}
    charter: {label: Charter boats, fleets: [charter], release_mortality: 0.08}
    private: {label: Private boats, fleets: [private], release_mortality: 0.08}
  measures:
    amendment_12: {label: Amendment 12}
    amendment_9: {label: Amendment 9}
  calibration: {measure: amendment_12, f: 0.107}

projections:
  last_year: 2025
  rebuilding: {start: 1999, year: 2018, probability: 0.5}
  recruitment_residuals: [1972, last-1]
  replicates: 1000
  scenarios:
    f_zero: {label: No fishing, f: 0}
    moratorium: {label: Moratorium, f: amendment_12, fraction: 0.5, f_error: &error [0.5, 1.5]}
    amendment_12: {label: Amendment 12, f: amendment_12, f_error: *error}
    amendment_9: {label: Amendment 9, f: amendment_9, f_error: *error}
    amendment_12_adjusted:
      label: Amendment 12, then 75% of F at MSY once rebuilt
      f: amendment_12
      when_rebuilt: {f: oy}
      f_error: *error
    strategy_1:
      label: Constant landings from 2005
      f: current
      then: [{from: 2005, landings: rebuild}]
    strategy_2:
      label: Constant F from 2005
      f: current
      then: [{from: 2005, f: rebuild}]
    strategy_3:
      label: 75% of F at MSY to 2010, then constant F
      f: current
      then: [{from: 2005, f: oy}, {from: 2011, f: rebuild}]
    strategy_4:
      label: F at MSY to 2010, then constant F
      f: current
      then: [{from: 2005, f: msy}, {from: 2011, f: rebuild}]
    strategy_5:
      label: Half the current F to 2010, then constant F
      f: current
      then: [{from: 2005, f: current, fraction: 0.5}, {from: 2011, f: rebuild}]

report:
  units: {advice: klb}
  prepared_by: The Otolith contributors, from the data of SEDAR (2002) and SEDAR (2006)
  reproduces:
    citation: >-
      SEDAR. 2002. Report of the First SEDAR: Stock Assessment of South Atlantic Red Porgy.
      South Atlantic Fishery Management Council, Charleston, SC.
    year: 2001
    approximation: >-
      Of that assessment's model data only the landings were printed. The other data here are those of the 2006 update,
      cut at 2001, which were aged and standardized afresh.
  # In our words, from the terms of the published assessment.
  terms_of_reference:
    - text: Choose models that suit the data and the questions of management.
      sections: [sec-data, sec-methods, sec-models]
    - text: Judge the proxies in use for the benchmarks, and estimate the benchmarks themselves.
      sections: [sec-benchmarks]
    - text: State whether the stock is overfished, and whether overfishing is occurring.
      sections: [sec-current-status, sec-diagnostics]
    - text: Compare rebuilding under Amendment 9, Amendment 12, a moratorium, no fishing and other scenarios.
      sections: [sec-savings, sec-projections]
    - text: Recommend research.
      sections: [sec-recommendations]
  abbreviations:
    MARMAP: Marine Resources Monitoring, Assessment and Prediction program
    SEDAR: Southeast Data, Assessment, and Review

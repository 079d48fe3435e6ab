format: 2
stock:
  name: South Atlantic red porgy
  species: Pagrus pagrus

model: catch_at_age
years: {first: 1958, last: 2004}
ages: {first: 0, last: 14}
seed: 2006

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
    discards: {release_mortality: 0.35, selectivity: fleet_maximum, weight: 10}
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
    discards: {release_mortality: 0.35, selectivity: fleet_maximum, weight: 10}
  mrfss:
    label: Private and charter boats
    weight: 75
    earlier_years_average: 3
    selectivity_of: headboat
    discards: {release_mortality: 0.08, selectivity: fleet_maximum, weight: 10}

indices:
  florida_trap:
    label: Florida trap survey
    weight: 1
    selectivity: &survey_dome
      form: double_logistic
      a50: *young_a50
      slope: *slope
      descending_offset: {start: 4, lower: 0.1, upper: 14, phase: 3}
      descending_slope: *descending
    catchability: &catchability {log_q: {start: -14.5, lower: -16, upper: 0}}
    length_comps: {bins: *fine_bins}
  chevron_trap:
    label: Chevron trap survey
    weight: 50
    selectivity: *survey_dome
    catchability: *catchability
    length_comps: {bins: *fine_bins}
  headboat:
    label: Headboat catch rate
    weight: 60
    selectivity_of: headboat
    catchability: *catchability

catch_at_age:
  # The published run fitted the zero trawl catch of 1974. The sensitivity run no_zero_catch shows the effect.
  zero_catch: observation
  lognormal: {sigma: cv, offset: 1e-8}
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
    bias_correction: sample
    sample_years: [1972, last-3]
    years_without_deviation: median

estimation:
  restarts: 32
  variant_restarts: 6

benchmarks:
  f_measure: summed
  selectivity_years: [last-2, last]
  current_f_years: [last, last]
  current_ssb_year: last+1
  msst: 1-M
  spr: [0.35, 0.45]
  exploitation_from_age: 2

second_models:
  production:
    label: Schaefer production model
    set:
      model: production
      years.first: 1972
      tables: {landings: production_landings.csv, indices: production_indices.csv, discards: null}
      fleets:
        total: {label: All fleets}
      indices:
        headboat_early: {label: Headboat catch rate before the size limit}
        headboat_late: {label: Headboat catch rate under the size limit}
        florida_trap: {label: Florida trap survey}
        chevron_trap: {label: Chevron trap survey}
      production:
        objective: residuals
        msy: {lower: 100, upper: 1000}
        k: {lower: 500, upper: 20000}
        b1_penalty: 1

sensitivities:
  s1:
    label: Handline release mortality 0.86
    set: {fleets.handline.discards.release_mortality: 0.86}
  s2:
    label: Natural mortality 0.20
    set: {biology.natural_mortality: 0.20}
  s3:
    label: Natural mortality 0.25
    set: {biology.natural_mortality: 0.25}
  s4:
    label: Ages from whole otoliths
    set: {catch_at_age.compositions.convert_ages: {from_reading: sectioned, to_reading: whole}}
  s5:
    label: Private and charter catch × 1.5
    set: {fleets.mrfss.multiplier: 1.5, fleets.mrfss.discards.multiplier: 1.5}
  s6:
    label: Private and charter catch × 0.5
    set: {fleets.mrfss.multiplier: 0.5, fleets.mrfss.discards.multiplier: 0.5}
  no_zero_catch:
    label: Zero catch means no fishing
    # This run lies far from the base estimates and has local minima of its own, so it needs more restarts.
    set: {catch_at_age.zero_catch: no_fishing, estimation.variant_restarts: 32}

diagnostics:
  profiles:
    steepness:
      label: Steepness
      key: catch_at_age.recruitment.steepness
      values: [0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7]
    natural_mortality:
      label: Natural mortality
      key: biology.natural_mortality
      values: [0.175, 0.2, 0.225, 0.25, 0.275, 0.3]

ensemble:
  replicates: 100
  # The published weights overstate the data up to 75-fold, so the errors are those of the stated CVs.
  errors: stated
  redraw_priors: false
  draws:
    biology.natural_mortality: {label: Natural mortality, distribution: uniform, lower: 0.20, upper: 0.25}
    fleets.handline.discards.release_mortality:
      {label: Handline release mortality, distribution: uniform, lower: 0.2, upper: 0.5}
  keep:
    off_bounds: [log_r0, steepness]

projections:
  last_year: 2018
  management_starts: last+3
  current_f_years: [last-3, last]
  interim: {f: current}
  rebuilding: {start: 1999, year: 2018, target: ssb_msy}
  replicates: 1000
  truncation: 2
  # The published assessment set no ABC. This P* shows the calculation.
  p_star: 0.4
  scenarios:
    current_f: {label: Current F, f: current}
    constant_landings: {label: Constant landings that rebuild, landings: rebuild}
    constant_f: {label: Constant F that rebuilds, f: rebuild}
  decision_table:
    landings: [100, 150, 200, 250]
    unit: mt
    runs: [s2, s3, no_zero_catch]

report:
  units: {advice: klb}
  prepared_by: The Otolith contributors, from the data of SEDAR (2006)
  reproduces:
    citation: >-
      SEDAR. 2006. Stock Assessment of Red Porgy off the Southeastern United States.
      SEDAR Update Assessment, Beaufort, North Carolina.
    year: 2004
  # In our words, from what the published assessment set out to do.
  terms_of_reference:
    - text: Bring the 2002 benchmark assessment up to date with the later years of data.
      sections: [sec-data, sec-results]
    - text: Record what was added to or corrected in the data, and consider the new information on discards.
      sections: [sec-data]
    - text: Describe the model, including yearly CVs for the catches and the treatment of catchability.
      sections: [sec-methods]
    - text: Tabulate abundance, biomass, spawning stock, selectivity, fishing mortality, yield and recruitment.
      sections: [sec-results, sec-at-age]
    - text: Measure the precision of the estimates.
      sections: [sec-status, sec-diagnostics]
    - text: Estimate MSY, OY, the MFMT and the MSST, and state the status of the stock and the fishery.
      sections: [sec-status]
    - text: >-
        Project the stock at current F, and find the largest constant landings and the largest constant F that rebuild
        it by the start of 2018.
      sections: [sec-projections]
  data_tables:
    landings_weight:
      file: landings_weight.csv
      caption: >-
        Landings in weight by fleet, in thousands of pounds. Up to 2000, private and charter landings include dead
        discards. Their weights for 2001–2004 were copied to the model's landings, in place of the illegible numbers.
      across: [fleet]
      labels:
        handline: Commercial handline
        trap: Commercial trap
        trawl: Commercial trawl
        mrfss: Private and charter boats
    landings_by_state:
      file: landings_by_state.csv
      caption: Landings by state, in pounds. Private and charter landings were not available by state.
      across: [sector, state]
      labels: {nc: NC, sc: SC, ga_fl: GA and FL}
    survey_coverage:
      file: survey_coverage.csv
      caption: Percentage of MARMAP sampling sites in each band of latitude, in degrees north. All gears are counted.
      across: [latitude_band]
      value: percent_of_sites
      labels:
        {<28: Below 28, 28-29: 28–29, 29-30: 29–30, 30-31: 30–31, 31-32: 31–32, 32-33: 32–33, 33-34: 33–34, '>34': Above 34}
  abbreviations:
    FL: Florida
    GA: Georgia
    MARMAP: Marine Resources Monitoring, Assessment and Prediction program
    MRFSS: Marine Recreational Fisheries Statistics Survey
    NC: North Carolina
    SC: South Carolina
    SEDAR: Southeast Data, Assessment, and Review

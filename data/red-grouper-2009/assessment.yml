format: 2
stock:
  name: Gulf of Mexico red grouper
  species: Epinephelus morio

# Most commercial age compositions are lost from the source, so the base run is the published central model: its 1986
# abundance, recruits and selectivity, with each F solved from its fitted landings. Our refit is a second model.
model: catch_at_age
estimates: given
given:
  source: the 2009 SEDAR update, Tables 8.1.2 to 8.1.12
  r0: 10182381
  steepness: 0.84

years: {first: 1986, last: 2008}
ages: {first: 1, last: 20}
seed: 2009

biology:
  natural_mortality: 0.14
  natural_mortality_of_table: 0.14
  spawning_time: 0
  spawners: fecundity

# The original program does not halve its catch terms, hence the weights of 2.
fleets:
  longline:
    label: Commercial longline
    weight: 2
    discards: {release_mortality: 0.45, selectivity: released, weight: 2}
    selectivity:
      {form: by_age, curvature: {weight: 400, fixed_ages: as_one},
       age_1: 0, age_2: &free {start: 0.5, upper: 2.71828}, age_3: *free, age_4: *free, age_5: *free, age_6: *free, age_7: *free,
       age_8: *free, age_9: *free, age_10: *free, age_11: 1, age_12: 1, age_13: 1, age_14: 1,
       age_15: 1, age_16: 1, age_17: 1, age_18: 1, age_19: 1, age_20: 1}
  handline:
    label: Commercial handline
    weight: 2
    discards: {release_mortality: 0.1, selectivity: released, weight: 2}
    selectivity:
      {form: by_age, curvature: {weight: 400, fixed_ages: as_one},
       age_1: 0, age_2: *free, age_3: *free, age_4: *free, age_5: *free, age_6: *free, age_7: *free,
       age_8: *free, age_9: *free, age_10: *free, age_11: 1, age_12: 1, age_13: 1, age_14: 1,
       age_15: 1, age_16: 1, age_17: 1, age_18: 1, age_19: 1, age_20: 1}
  trap:
    label: Commercial trap
    weight: 2
    discards: {release_mortality: 0.1, selectivity: released, weight: 2}
    selectivity:
      {form: by_age, curvature: {weight: 400, fixed_ages: as_one},
       age_1: 0, age_2: *free, age_3: *free, age_4: *free, age_5: *free, age_6: *free, age_7: *free,
       age_8: *free, age_9: *free, age_10: *free, age_11: 1, age_12: 1, age_13: 1, age_14: 1,
       age_15: 1, age_16: 1, age_17: 1, age_18: 1, age_19: 1, age_20: 1}
  recreational:
    label: Recreational
    weight: 2
    discards: {release_mortality: 0.1, selectivity: released, weight: 2}
    selectivity:
      {form: by_age, curvature: {weight: 11.6, fixed_ages: as_one},
       age_1: *free, age_2: *free, age_3: *free, age_4: *free, age_5: *free, age_6: *free, age_7: *free,
       age_8: *free, age_9: 0.449, age_10: 0.405, age_11: 0.386, age_12: 0.386, age_13: 0.386, age_14: 0.386,
       age_15: 0.386, age_16: 0.386, age_17: 0.386, age_18: 0.386, age_19: 0.386, age_20: 0.386}

indices:
  video:
    label: SEAMAP video survey
    <<: &index {timing: average, cv: 0.2, cv_for_all: true}
    ages: [3, 20]
    selectivity: {form: by_age, age_1: 0, age_2: 0, age_3: 0.5, age_4: 1, flat_from: 4}
  longline:
    {label: Longline catch rate, selectivity_of: longline, measures: weight, ages: [4, 20], <<: *index}
  handline:
    {label: Handline catch rate, selectivity_of: handline, measures: weight, ages: [4, 20], <<: *index}
  headboat_18:
    {label: Headboats under the 18-inch limit, selectivity_of: recreational, measures: numbers, ages: [4, 20], <<: *index}
  headboat_20:
    {label: Headboats under the 20-inch limit, selectivity_of: recreational, measures: numbers, ages: [4, 20], <<: *index}
  mrfss:
    {label: Recreational survey (MRFSS), selectivity_of: recreational, measures: numbers, ages: [1, 20], <<: *index}

catch_at_age:
  zero_catch: observation
  lognormal: {offset: 1, offset_weight_unit: lb, index_offset: 0}
  compositions: {sample_size: n_effective, offset: 1e-5}
  f: {random_walk_weight: 11}
  initial: {f: 0, recruits: first_year, age_deviations: {weight: 4.48}}
  recruitment:
    steepness: {start: 0.8, prior: {kind: triangular, corners: [0.3, 0.7, 0.9]}}
    deviations: {years: [first, last], sum_to_zero: true}
    sd: null
    penalties: [{weight: 19}]
    bias_correction: none

estimation: {restarts: 8, variant_restarts: 0}

benchmarks:
  selectivity_years: [last, last]
  current_f_years: [last-3, last-1]
  msst: 0.86
  spr: [0.2, 0.3, 0.4]
  per_recruit: true
  simulation: {replicates: 0}

second_models:
  red_tide:
    label: Red-tide model, as published
    set:
      given:
        source: the 2009 SEDAR update, Tables 8.2.2 to 8.2.12
        r0: 11177617
        steepness: 0.833
        episodic_mortality: {2005: 0.317}
      tables:
        given_numbers: red_tide/given_numbers.csv
        given_selectivity: red_tide/given_selectivity.csv
        given_landings: red_tide/given_landings.csv
        given_indices: red_tide/given_indices.csv
        source_benchmarks: red_tide/source_benchmarks.csv
        source_trajectories: red_tide/source_trajectories.csv
        source_sensitivities: red_tide/source_sensitivities.csv
  refit:
    label: Central model, refitted
    set: {estimates: estimated}
  refit_red_tide:
    label: Red-tide model, refitted
    set: &red_tide
      estimates: estimated
      catch_at_age.episodic_mortality: [{year: 2005}]
      indices.video.timing: 0.00833333
      indices.longline.timing: 0.00833333
      indices.handline.timing: 0.00833333
      indices.headboat_18.timing: 0.00833333
      indices.headboat_20.timing: 0.00833333

# Each sensitivity is a refit, so it is to be compared with the refitted models.
sensitivities:
  q_up:
    label: Refit, catchability rising 2% a year
    set: &q_up
      {indices.longline.catchability.trend: 0.02, indices.handline.catchability.trend: 0.02,
       indices.headboat_18.catchability.trend: 0.02, indices.headboat_20.catchability.trend: 0.02,
       indices.mrfss.catchability.trend: 0.02, estimates: estimated}
  q_down:
    label: Refit, catchability falling 2% a year
    set: &q_down
      {indices.longline.catchability.trend: -0.02, indices.handline.catchability.trend: -0.02,
       indices.headboat_18.catchability.trend: -0.02, indices.headboat_20.catchability.trend: -0.02,
       indices.mrfss.catchability.trend: -0.02, estimates: estimated}
  m_up:
    label: Refit, natural mortality × 1.1
    set: &m_up {biology.natural_mortality: 0.154, estimates: estimated}
  m_down:
    label: Refit, natural mortality × 0.9
    set: &m_down {biology.natural_mortality: 0.126, estimates: estimated}
  red_tide_q_up: {label: 'Red-tide refit, catchability rising', set: {<<: [*red_tide, *q_up]}}
  red_tide_q_down: {label: 'Red-tide refit, catchability falling', set: {<<: [*red_tide, *q_down]}}
  red_tide_m_up: {label: 'Red-tide refit, natural mortality × 1.1', set: {<<: [*red_tide, *m_up]}}
  red_tide_m_down: {label: 'Red-tide refit, natural mortality × 0.9', set: {<<: [*red_tide, *m_down]}}
  red_tide_mean_timing:
    label: Red-tide refit, indices at the annual mean
    set:
      <<: *red_tide
      indices.video.timing: average
      indices.longline.timing: average
      indices.handline.timing: average
      indices.headboat_18.timing: average
      indices.headboat_20.timing: average

projections:
  last_year: last+12
  management_starts: last+2
  interim: {landings: 7.57, unit: million lb}
  recruitment_sd: 0.4
  replicates: 2000
  runs: [red_tide]
  scenarios:
    f_2008: {label: The last year's F, f: recent}
    f_msy: {label: F at MSY, f: msy}
    f_90_fmsy: {label: 90% of F at MSY, f: msy, fraction: 0.9}
    f_oy: {label: F at optimum yield, f: oy}
  decision_table:
    landings: [4.46, 4.96, 5.46, 5.96, 6.46, 6.96, 7.46, 7.96, 8.46, 8.96, 9.46]
    unit: million lb
    runs: [red_tide, q_up, q_down, m_up, m_down]

report:
  prepared_by: The Otolith contributors, from the data and estimates of SEDAR (2009)
  advice_run: red_tide  # the model that the review recommended for management
  units: {biomass: klb, catch: klb, numbers: 1000 fish, fecundity: g, ssb: mt, basis: gutted}
  reproduces:
    citation: >-
      SEDAR. 2009. Stock Assessment of Red Grouper in the Gulf of Mexico: SEDAR Update Assessment.
      Report of the Assessment Workshop, Miami.
    year: 2008
  # In our words, from the terms of the published update.
  terms_of_reference:
    - text: Review the data and their reliability, record any changes, and tabulate them with their units.
      sections: [sec-data]
    - text: Update the model of SEDAR 12 with the later years of data.
      sections: [sec-methods, sec-results]
    - text: Tabulate the estimates of the stock's parameters.
      sections: [sec-results, sec-at-age]
    - text: Measure the uncertainty of the estimates.
      sections: [sec-diagnostics, sec-models]
    - text: Estimate the benchmarks, and state the status of the stock and the fishery.
      sections: [sec-status]
    - text: Specify the OFL, give a basis for the ABC, and project the stock.
      sections: [sec-projections, sec-decisions]
    - text: Review the needs for research.
      sections: [sec-recommendations]
  data_tables:
    meristics:
      file: meristics.csv
      caption: >-
        Conversions of length and weight. Lengths are in mm and weights in kg. A linear conversion is a plus b times the
        length, and a power conversion is a times the length to the power b.
      rows: [conversion, form]
      across: [quantity]
      labels: {a: a, b: b, "n": Fish, r_squared: R²}
    reproduction:
      file: reproduction.csv
      caption: The parts of fecundity, by age.
      rows: [age]
      across: [quantity]
      labels: {proportion_mature: Proportion mature, proportion_female: Proportion female,
               gonad_weight_g: Gonad weight (g), fecundity_g: Fecundity (g)}
    catch_numbers:
      file: catch_numbers.csv
      caption: Fish released and landed, in numbers. Releases include the fish that survive.
      across: [fleet, kind]
    mrfss_by_mode:
      file: mrfss_by_mode.csv
      caption: Recreational catch by mode of fishing, in numbers, from MRFSS. Landed fish include those released dead.
      across: [stratum, kind]
      labels: {charter_headboat: Charter and headboat}
    mrfss_by_state:
      file: mrfss_by_state.csv
      caption: Recreational catch by state, in numbers, from MRFSS. Landed fish include those released dead.
      across: [stratum, kind]
      labels: {west_florida: West Florida, alabama: AL, louisiana: LA, mississippi: MS}
    headboat_by_area:
      file: headboat_by_area.csv
      caption: Headboat catch by area, in numbers.
      across: [stratum, kind]
      labels: {southwest_florida: Southwest Florida, northwest_florida_to_texas: Northwest Florida to Texas}
    release_ratios:
      file: release_ratios.csv
      caption: Share of the recreational catch that was released alive, by source and area.
      across: [source, area]
      value: ratio
      labels: {headboat_logbook: Headboat logbooks, headboat_observer: Headboat observers, mrfss_charter: MRFSS charter,
               mrfss_private: MRFSS private, panhandle_alabama: Panhandle and AL}
  abbreviations:
    AL: Alabama
    ASAP: Age Structured Assessment Program
    LA: Louisiana
    MRFSS: Marine Recreational Fisheries Statistics Survey
    MS: Mississippi
    SEAMAP: Southeast Area Monitoring and Assessment Program
    SEDAR: Southeast Data, Assessment, and Review
    SSC: Scientific and Statistical Committee

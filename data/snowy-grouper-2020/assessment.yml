format: 2
stock:
  name: South Atlantic snowy grouper
  species: Hyporthodus niveatus

# The report prints no compositions, and a refit without them reverses its finding of overfishing. So the estimates
# are the report's own: Appendix B below, and Table 6 in given_numbers.csv. Each year's F is solved from the removals.
model: catch_at_age
estimates: given
given:
  source: the SEDAR 36 Update (2020), Table 6 and Appendix B
  r0: 253797
  steepness: 0.84
  recruitment_sd: 0.494391636

years: {first: 1974, last: 2018}
ages: {first: 1, last: 25}
seed: 2020

biology:
  natural_mortality: 0.08
  natural_mortality_of_table: 0.08
  spawning_time: 0.5
  spawners: both_sexes
  growth: {linf: 1064.6, k: 0.094, t0: -2.88, length_cv: 0.169984481}

# Each fleet's landings include its dead discards.
fleets:
  commercial_handline:
    label: Commercial handline
    selectivity: {a50: 2.06299406, slope: 2.39940037, flat_from: 14}
  commercial_longline:
    label: Commercial longline
    selectivity: {a50: 3.65436766, slope: 1.76639837}
  recreational:
    label: Recreational
    selectivity:
      - {form: logistic_exponential, a50: 4.13365624, slope: 1.02480713, full_age: 11, width: 9.58202385, flat_from: 14}
      - from: 1978
        form: logistic_exponential
        a50: 3.06404792
        slope: 0.174520494
        full_age: 6
        width: 3.38245852
        flat_from: 14
      - from: 1992
        form: logistic_exponential
        a50: 5.52048745
        slope: 0.434981845
        full_age: 8
        width: 14.786897
        flat_from: 14

indices:
  headboat:
    label: Headboat catch rate
    timing: 0.5
    selectivity_of: recreational
    catchability: {log_q: -12.2421242}
  chevron_trap:
    label: Chevron trap survey
    timing: 0.5
    selectivity:
      {form: logistic_exponential, a50: 2.46703633, slope: 2.21147787, full_age: 6, width: 2.98391497, flat_from: 14}
    catchability: {log_q: -12.3590667}
  vertical_longline:
    label: Vertical longline survey
    timing: 0.5
    selectivity: {a50: 4.23358699, slope: 1.70937278}
    catchability: {log_q: -11.8841143}

catch_at_age:
  initial: {f: 0.15, fleets: [commercial_handline, recreational], first_year_survival: equilibrium}
  recruitment:
    deviations: {years: [first, last-1]}

benchmarks:
  selectivity_years: [last-2, last]
  current_f_years: [last-2, last]
  msst: 0.75
  spr: [0.3, 0.4]

projections:
  last_year: 2039
  management_starts: last+5
  interim: {landings: 210, unit: klb}
  # The start is that of the Council's Snapper Grouper Amendment 15A.
  rebuilding: {start: 2006, year: 2039, probability: 0.5, scenario: f_75_fmsy}
  replicates: 5000
  scenarios:
    f_current: {label: Current F, f: current}
    f_75_fmsy: {label: 75% of F at MSY, f: msy, fraction: 0.75}
    f_zero: {label: No fishing, f: 0}
    f_rebuild: {label: Constant F that rebuilds, f: rebuild}
    f_75_fmsy_low_recruitment:
      {label: '75% of F at MSY, low recruitment', f: msy, fraction: 0.75, recruitment_years: [last-7, last-1]}
    f_zero_low_recruitment: {label: 'No fishing, low recruitment', f: 0, recruitment_years: [last-7, last-1]}
  decision_table:
    landings: [150, 200, 250, 300]
    unit: klb

report:
  prepared_by: The Otolith contributors, from the data and estimates of SEDAR (2020)
  units: {biomass: mt, catch: klb, numbers: 1000 fish}
  reproduces:
    citation: 'SEDAR. 2020. SEDAR 36 Update: South Atlantic Snowy Grouper Stock Assessment Report. North Charleston, SC.'
    year: 2018
  # In our words, from what the published assessment set out to do.
  terms_of_reference:
    - text: Bring the SEDAR 36 assessment up to date with the later years of data.
      sections: [sec-results]
    - text: Record the changes to the model and data, and tabulate removals in weight and in numbers.
      sections: [sec-data, sec-methods, sec-results]
    - text: Update the benchmarks and stock status, and identify the sources of uncertainty.
      sections: [sec-status, sec-discussion]
    - text: >-
        Project the stock to set the OFL, to test the rebuilding plan at 75% of F at MSY, and to find the largest F
        that rebuilds it by 2039 with a probability of one half.
      sections: [sec-projections]
  abbreviations:
    BAM: Beaufort Assessment Model
    MARMAP: Marine Resources Monitoring, Assessment and Prediction program
    MRIP: Marine Recreational Information Program
    SEDAR: Southeast Data, Assessment, and Review

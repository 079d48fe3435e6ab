# A simulated stock. No fish, trip or landing here is real.
format: 2
stock: {name: Simulated reef fish}

model: catch_at_age
years: {first: 1995, last: 2024}
ages: {first: 1, last: 15}

# Everything that the model needs beyond the catches is made here, from raw records.
derive:
  life_history:                 # fitted to specimens.csv
    growth: fit
    length_weight: fit
    whole_per_gutted: fit       # the handline's landings are gutted
    female_maturity: fit
    proportion_male: fit
    male_maturity: {midpoint: 0, slope: 10}   # every male has already matured as a female
  natural_mortality: {maximum_age: oldest_specimen, estimator: then, curve: charnov, ages: [3, 28]}

  compositions:                 # from fish.csv
    handline:
      weighting: landings_by_region.csv
      ages: {key: annual, minimum_trips: 10}
      key_bins: {first: 300, last: 800, width: 50}
    headboat:
      lengths: {bins: {first: 240, last: 720, width: 30}, minimum_fish: 30, minimum_trips: 5}
    traps:
      ages: {last_age: 12}
  age_conversion: {readings: [sectioned, whole]}    # from paired_ages.csv

  indices:
    headboat:
      file: headboat_trips.csv
      effort: anglers
      factors: [area, season]
      stephens_maccall: {species: [grunt, triggerfish, dolphinfish, bonito]}
      stepwise: {}
    traps:
      file: trap_stations.csv
      method: zero_inflated_negative_binomial
      effort: []
      factors: [bottom]
      covariates: [depth_m]
      zero_terms: [bottom]

  fills:
    - {fleet: headboat, years: [2013, 2013], method: interpolate, cv: 0.2}
    - {fleet: private, years: [first, 1999], method: ratio, of: headboat, reference_years: [2000, 2004], cv: 0.2}
    - {table: discards, fleet: headboat, years: [first, last], method: ratio, reference_years: [2004, 2008], cv: 0.25}
  release_mortality:
    headboat: {1995: 0.3, 2012: 0.2}
  cvs:
    - {source: handline, periods: {1995: 0.1, 2005: 0.05}}

fleets:
  handline: {label: Commercial handline}
  headboat:
    label: Headboat
    cv: 0.05
    discards: {release_mortality: 0.3, cv: 0.1}
  private: {label: Private boats, cv: 0.1, selectivity_of: headboat}

indices:
  headboat: {label: Headboat catch rate, timing: 0.5, selectivity_of: headboat}
  traps: {label: Trap survey, timing: 0.5}

catch_at_age:
  recruitment: {steepness: 0.8, sd: 0.35}

sensitivities:
  low_m: {label: M from Hoenig's estimator, set: {derive.natural_mortality.estimator: hoenig}}
  lorenzen: {label: Lorenzen's shape of M, set: {derive.natural_mortality.curve: lorenzen}}
  no_factors:
    label: Headboat index without factors
    set: {derive.indices.headboat.factors: []}
  unweighted: {label: Handline ages not weighted by region, set: {derive.compositions.handline.weighting: null}}
  whole_otoliths:
    label: Ages as from whole otoliths
    set: {catch_at_age.compositions.convert_ages: {from_reading: sectioned, to_reading: whole}}

diagnostics:
  profiles:
    natural_mortality:
      {label: Natural mortality, key: biology.natural_mortality, values: [0.17, 0.2, 0.23, 0.26, 0.29]}

ensemble:
  replicates: 100
  draws:
    derive.natural_mortality.maximum_age: {label: Maximum age, lower: 24, upper: 34}

projections:
  p_star: 0.4
  scenarios:
    current_f: {label: Current F, f: current}
    f_75_fmsy: {label: 75% of F at MSY, f: msy, fraction: 0.75}

report:
  prepared_by: The Otolith contributors
  notice: This stock is simulated. No fish, trip or landing in this report is real, and it is not management advice.
  units: {biomass: mt, catch: klb}
  terms_of_reference:
    - text: Derive the life history, compositions and indices from the raw records.
      sections: [sec-curves, sec-standardization, sec-samples]
    - text: Estimate the stock's size, its benchmarks and its status.
      sections: [sec-results, sec-status]
    - text: Show how the choices made with the data bear on the results.
      sections: [sec-sensitivities]
    - text: Recommend catch limits.
      sections: [sec-projections]

# A hospital whose wards come from a spreadsheet. A patient whose own ward is full overflows to
# another, as an outlier, or waits for a bed on either. Where do six more beds help most?
name: Hospital beds
time_unit: hours
parameters:
  more_medical: 0
  more_stroke: 0
tables:
  wards: {file: hospital_wards.csv, key: Ward}
  extra: {medical: more_medical, surgical: 0, cardiac: 0, stroke: more_stroke}
resources:
  ward: {each: wards, as: w, servers: "wards[w].beds + extra[w]", target: 4h}
flows:
  admissions:  # Each hour brings each ward a random number of patients.
    arrivals: {every: 1h}
    steps:
      - for_each: ward
        as: own
        steps:
          - spawn: patient
            group: poisson(wards[own].admissions_a_day / 24)
  patient:
    steps:
      - seize:
          any: ["ward[own]", "ward[wards[own].overflow]"]
          line: common
          as: placed
      - record: {"outlier[own]": placed != own}
      - delay: wards[own].mean_stay * lognormal(mean=1, sd=1)
metrics:
  outlier: {each: wards}
  outliers: {value: outlier.mean, label: Placed on another ward, unit: "%", better: lower}
scenarios:
  today: {}
  six more medical: {more_medical: 6}
  six more stroke: {more_stroke: 6}
run:
  warmup: 60d
  duration: 365d
  replications: 20

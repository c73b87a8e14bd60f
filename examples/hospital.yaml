# A hospital whose wards come from a spreadsheet. A patient whose own ward is full overflows to
# another, as an outlier, or waits for a bed on either. Where do six more beds help most?
name: Hospital beds
time_unit: hours
parameters:
  enlarged: medical
  more: 0
tables:
  wards: {file: hospital_wards.csv, key: Ward}
resources:
  ward: {each: wards, as: w, servers: "wards[w].beds + if(w == enlarged, more, 0)", target: 4h}
flows:
  patient:
    arrivals: {each: wards, as: own, rate: "wards[own].admissions_a_day / 1d"}
    steps:
      - seize:
          any: ["ward[own]", "ward[wards[own].overflow]"]
          line: common
          as: placed
      - record: {"outlier[own]": placed != own}
      - label: in bed
      - delay: wards[own].mean_stay * lognormal(mean=1, sd=1)
metrics:
  outlier: {each: wards, label: share placed on another ward, unit: "%", better: lower}
scenarios:
  today: {}
  six more medical: {more: 6, enlarged: medical}
  six more stroke: {more: 6, enlarged: stroke}
run:
  warmup: 60d
  duration: 365d
  replications: 20
controls:  # For saltus serve.
  enlarged: {label: Ward to enlarge, choices: [medical, surgical, cardiac, stroke]}
  more: {label: More beds}

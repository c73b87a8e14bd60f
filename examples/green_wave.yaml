# A main street with four lights, where a green wave beats lights that all change together. Each
# light turns green `lag` after the one before. Try:
#   saltus optimize green_wave.yaml --vary lag=0:55:5 --minimize trips.delay.mean
name: Green wave
kind: traffic
time_unit: seconds
parameters:
  lag: 0
  main_green: 34
roads:
  approach: {from: west, to: first, travel_time: 20, capacity: 1800/h}
  block1: &block {from: first, to: second, travel_time: "uniform(23, 27)", capacity: 1800/h, storage: 30}
  block2: {<<: *block, from: second, to: third}
  block3: {<<: *block, from: third, to: fourth}
  way_out: {from: fourth, to: east, travel_time: 20, capacity: 1800/h}
  mill_in: &side {from: mill, to: second, travel_time: 15, capacity: 1500/h}
  mill_out: {<<: *side, from: second, to: quay}
  park_in: {<<: *side, from: park, to: fourth}
  park_out: {<<: *side, from: fourth, to: school}
positions:
  west: [0, 0]
  first: [280, 0]
  second: [630, 0]
  third: [980, 0]
  fourth: [1330, 0]
  east: [1610, 0]
  mill: [630, 200]
  quay: [630, -200]
  park: [1330, 200]
  school: [1330, -200]
lights:
  first:
    all_red: 2
    phases:
      - {green: approach, for: main_green}
      - {green: [], for: 56 - main_green}  # People cross.
  second:
    offset: lag
    all_red: 2
    phases:
      - {green: block1, for: main_green}
      - {green: mill_in, for: 56 - main_green}
  third:
    offset: 2 * lag
    all_red: 2
    phases:
      - {green: block2, for: main_green}
      - {green: [], for: 56 - main_green}
  fourth:
    offset: 3 * lag
    all_red: 2
    phases:
      - {green: block3, for: main_green}
      - {green: park_in, for: 56 - main_green}
trips:
  - {from: west, to: east, rate: {"07:00": 500/h, "07:30": 850/h, "08:30": 500/h}, until: "09:00"}
  - {from: mill, to: quay, rate: 250/h, until: "09:00"}
  - {from: park, to: school, rate: 200/h, until: "09:00"}
scenarios:
  uncoordinated: {}
  green wave: {lag: 25}
run:
  start: "07:00"
  replications: 50
controls:  # For saltus serve.
  lag: {to: 59}

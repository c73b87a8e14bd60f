# Source: SimOpt, model AMBULANCE (simopt/models/ambulance.py), default factors.
# Reference: its replicate(), run 1,000 times.
# expect: response.mean = 16.36 ± 0.65
name: Ambulance dispatch
parameters:
  drive: abs(x - base[v].x) + abs(y - base[v].y)
tables:
  base: [{x: 15, y: 15}, {x: 5, y: 15}, {x: 5, y: 5}, {x: 6, y: 6}, {x: 6, y: 6}]
resources:
  ambulance: {each: base}
flows:
  call:
    arrivals: {rate: 1/10min}
    steps:
      - set: {came: now, x: 20 * beta(2, 1), y: 20 * beta(2, 1)}
      - seize: {any: ambulance, line: common, as: v, least: drive}
      - record: {response: now - came + drive}
      - delay: 2 * drive + exponential(mean=10)
run: {duration: 1d, replications: 1000}

# A line whose machines share a repair crew, and whose parts go by forklift. Does a second fitter,
# or a second forklift, lower the cost per part?
name: Plant
time_unit: minutes
parameters:
  fitters: 1
  forklifts: 1
  length: 400h
  speed: 80  # Metres a minute.
tables:
  stage:  # In the order of the line.
    press: {machines: 2, work: 11, mtbf: 3h, metres: 40}
    weld: {machines: 3, work: 16, mtbf: 2h, metres: 90}
    paint: {machines: 2, work: 10, mtbf: 4h, metres: 130}
resources:
  fitter: {servers: fitters}
  forklift: {each: forklifts}
  machine:
    each: stage
    as: kind
    servers: stage[kind].machines
    breakdowns:
      after: exponential(mean=stage[kind].mtbf)
      counts: busy
      repair: lognormal(mean=25, sd=15)
      use: fitter
variables:
  parked: {each: forklift, initial: 0}  # Metres along the aisle, from the store.
flows:
  part:
    population: 20  # Pallets: a new part starts when one is finished.
    steps:
      - set: {here: 0}
      - for_each: stage
        as: next
        steps:
          # The nearest free forklift comes empty, and goes on loaded.
          - seize: {any: forklift, line: common, as: f, least: "abs(parked[f] - here)"}
          - label: being moved
          - delay: (abs(parked[f] - here) + next.metres - here) / speed + 20s
          - set: {here: next.metres, "parked[f]": here}
          - release: forklift
          - use: machine[next]
            for: next.work * uniform(0.9, 1.1)
metrics:
  cost_per_part:
    value: (600 + 45 * fitters + 40 * forklifts) * (length / 1h) / part.completed
    label: Cost per part
    unit: EUR
    better: lower
scenarios:
  today: {}
  second fitter: {fitters: 2}
  second forklift: {forklifts: 2}
run:
  warmup: 16h
  duration: length
  replications: 20

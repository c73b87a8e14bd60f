format: 1
kind: flow
name: Every flow key
time_unit: minutes
parameters: {desks: 2, service: "lognormal(mean=3, sd=1)"}
resources:
  desk: {servers: desks, discipline: priority, preempt: resume, target: 2min, waiting_room: 4, states: 2}
  press:
    servers: {"09:00": 2, "10:00": 1}
    shift_end: interrupt
    breakdowns: {after: "exponential(mean=50)", repair: 2, counts: busy}
  oven: {waiting_room: 2, when_full: block, discipline: round_robin, quantum: 30s}
stocks:
  bin: {initial: 5, capacity: 10}
variables: {open: 1}
flows:
  client:
    arrivals: {rate: {0: 20/h, 1h: 30/h, repeat: 2h}, until: 3h, limit: 500}
    steps:
      - set: {urgency: "discrete(values=[1, 2], weights=[1, 3])"}
      - label: again
      - use: desk
        for: service
        units: 1
        priority: urgency
        wrap_up: uniform(10s, 30s)
        patience: triangular(2, 5, 9)
        on_renege: [{leave: cross}]
        on_balk: [{delay: 5}, {goto: again}]
      - choose:
          - {if: urgency == 1, steps: [{record: {seen: queue(desk) + busy(desk)}}]}
          - {chance: 30%, steps: [{take: bin, amount: 1}]}
  part:
    arrivals: {every: "gamma(mean=8, sd=2)", group: 2}
    steps:
      - wait_until: open == 1
      - batch: 2
      - seize: press
      - parallel: [[{delay: "pert(1, 2, 4)"}], [{delay: "weibull(shape=2, scale=2)"}]]
      - release: press
      - unbatch
      - use: {any: [oven]}
        for: empirical(file=flow.csv, column=Took)
  booked:
    arrivals: {file: flow.csv, time: At, attributes: {took: Took}, where: Took > 0}
    steps: [{use: desk, for: took, priority: 1}]
  runner:
    population: 1
    steps: [{delay: "erlang(k=2, mean=10)"}, {put: bin}]
scenarios:
  today: {}
  more: {desks: 3}
run: {duration: 3h, warmup: 20, start: "09:00", seed: 7, confidence: 90%}

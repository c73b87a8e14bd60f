# What the first release had, and its stored models did not use.
resources:
  a: {discipline: lifo}
  b: {discipline: random}
  c: {discipline: shortest}
  cpu: {discipline: shared}
  e: {discipline: priority, preempt: restart}
flows:
  job:
    arrivals: {file: booked.csv, time: At, attributes: {took: Took}, dates: day_first, missing: error, durations: "m:ss"}
    steps: [{use: a, for: took}, {use: b, for: 1}, {use: c, for: 1}, {use: cpu, for: 1}, {use: e, for: 1, priority: 1}]
run:
  duration: 1h
  time_step: 1s
  max_events: 1000
  antithetic: true
  precision: {job.time.mean: 10%}
  max_replications: 20

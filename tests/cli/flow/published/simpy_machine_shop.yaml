# Source: SimPy 4.1 documentation, example "Machine Shop". Its one printed run makes 32,775 parts.
# expect: part.completed = 32775 ± 1%
name: Machine shop
resources:
  repairman: {discipline: priority, preempt: resume}
  machine:
    servers: 10
    breakdowns: {after: exponential(mean=300), repair: 30, use: repairman, priority: 1}
flows:
  part:
    population: 10
    steps:
      - {use: machine, for: normal(mean=10, sd=2, min=0)}
  other_job:
    population: 1
    steps:
      - {use: repairman, for: 30, priority: 2}
run: {duration: 4week, replications: 30}

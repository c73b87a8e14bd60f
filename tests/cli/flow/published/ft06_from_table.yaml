# Source: Fisher and Thompson's 6 x 6 job shop (OR-Library ft06; optimum 55), shortest job first.
# Reference: a separate non-delay dispatcher.
# expect: job.time.max = 88
# expect: job.time.mean = 52.6667 ± 0.001
name: ft06
tables:
  route: {file: ft06.csv, key: job}
resources:
  machine: {each: [0, 1, 2, 3, 4, 5], discipline: shortest}
flows:
  release:
    arrivals: {at: [0]}
    steps:
      - {for_each: 6, as: number, steps: [{spawn: job}]}
  job:
    steps:
      - for_each: route[number]
        as: op
        steps:
          - use: machine[op.machine]
            for: op.work
run: {replications: 1}

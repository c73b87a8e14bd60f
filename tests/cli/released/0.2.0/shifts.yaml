name: Shifts
parameters: {staff: {0: 2, 1h: 2, 2h: 2, repeat: 3h}, pace: 3}
resources:
  desk: {servers: staff, target: 2min}
flows:
  client:
    arrivals: {rate: 20/h, until: 3h}
    steps: [{use: desk, for: exponential(mean=pace)}]
run: {periods: [0]}

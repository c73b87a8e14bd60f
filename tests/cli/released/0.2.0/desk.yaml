# It can run by either method.
name: Desk
parameters: {desks: 2, pace: 3min, order: fifo}
resources:
  desk: {servers: desks, discipline: order, target: 2min}
flows:
  client:
    arrivals: {rate: 30/h}
    steps: [{use: desk, for: exponential(mean=pace)}]
run: {warmup: 1h, duration: 4h, replications: 2}

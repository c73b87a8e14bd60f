# Source: Rossetti, KSL book, section 6.6 (30 replications; the tolerances are its half-widths).
# The book's time in the system is 75.45 ± 7.2, with two queues for its packager. With one queue,
# SimPy gives 66.95 ± 0.60.
# expect: order.time.mean = 66.95 ± 1.3
# expect: maker.utilization = 0.505 ± 0.0712
# expect: packager.utilization = 0.2737 ± 0.0406
name: Tie-dye T-shirts
resources: {maker: {servers: 2}, packager: {}}
flows:
  order:
    arrivals: {rate: 1/h}
    steps:
      - parallel:
          - - {use: packager, for: uniform(8, 10)}
          - - spawn: shirt
              group: discrete(values=[3, 5], weights=[3, 1])
              wait: true
      - {use: packager, for: triangular(5, 10, 15)}
  shirt:
    steps:
      - {use: maker, for: uniform(15, 25)}
run: {duration: 480, replications: 3000}

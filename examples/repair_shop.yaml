# A repair shop, with parallel steps, a wait for parts and rework. A program drew six weeks of it at
# random, as repair_shop_log.csv. docs/tutorials/from-an-event-log.md finds this model again in that log.
name: Repair shop
parameters:
  technicians: 3
  open: {"Mon 09:00": 1, "Mon 17:00": 0, "Tue 09:00": 1, "Tue 17:00": 0, "Wed 09:00": 1,
         "Wed 17:00": 0, "Thu 09:00": 1, "Thu 17:00": 0, "Fri 09:00": 1, "Fri 17:00": 0}
resources:
  desk: {servers: open}
  stores: {servers: open}
  technician:
    servers: {"Mon 09:00": technicians, "Mon 17:00": 0, "Tue 09:00": technicians, "Tue 17:00": 0,
              "Wed 09:00": technicians, "Wed 17:00": 0, "Thu 09:00": technicians, "Thu 17:00": 0,
              "Fri 09:00": technicians, "Fri 17:00": 0}
flows:
  job:
    arrivals: {rate: 1.9/h, scale: open, until: 42d}
    steps:
      - {use: desk, for: "gamma(mean=10, sd=5)"}  # Book in
      - parallel:
          - - {use: technician, for: "gamma(mean=30, sd=15)"}  # Diagnose
          - - {use: desk, for: "gamma(mean=5, sd=2.5)"}  # Check warranty
      - choose:
          - chance: 30%
            steps:
              - {use: stores, for: "gamma(mean=15, sd=7.5)"}  # Order parts
              - delay: exponential(mean=10h)
      - {use: technician, for: "gamma(mean=55, sd=27.5)"}  # Repair
      - label: test
      - choose:
          - chance: 15%
            steps:
              - {use: technician, for: "gamma(mean=25, sd=12.5)"}  # Rework
              - goto: test
      - {use: desk, for: "gamma(mean=6, sd=3)"}  # Hand back
scenarios:
  today: {}
  one more technician: {technicians: 4}
run:
  replications: 40

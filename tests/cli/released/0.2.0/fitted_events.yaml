# A model of events.csv, written by 'saltus fit' from 40 cases. Each role takes its work from one
# queue, in turn. Change whatever you know better.
#   saltus run fitted_events.yaml --sweep desk_staff=1:3
name: "events.csv"
time_unit: minutes
parameters:
  # "desk": all whom the log names.
  desk_staff: 1
  # "technician": all whom the log names.
  technician_staff: 3
  # "stores": all whom the log names.
  stores_staff: 1
resources:
  desk:
    # At work Mon-Thu 09:00-17:00. A job in hand is finished after closing time.
    servers: {
      "Mon 09:00": desk_staff, "Mon 17:00": 0,
      "Tue 09:00": desk_staff, "Tue 17:00": 0,
      "Wed 09:00": desk_staff, "Wed 17:00": 0,
      "Thu 09:00": desk_staff, "Thu 17:00": 0}
  technician:
    # At work Mon-Thu 09:00-17:00. A job in hand is finished after closing time.
    servers: {
      "Mon 09:00": technician_staff, "Mon 17:00": 0,
      "Tue 09:00": technician_staff, "Tue 17:00": 0,
      "Wed 09:00": technician_staff, "Wed 17:00": 0,
      "Thu 09:00": technician_staff, "Thu 17:00": 0}
  stores:
    # At work Mon-Thu 09:00-17:00. A job in hand is finished after closing time.
    servers: {
      "Mon 09:00": stores_staff, "Mon 17:00": 0,
      "Tue 09:00": stores_staff, "Tue 17:00": 0,
      "Wed 09:00": stores_staff, "Wed 17:00": 0,
      "Thu 09:00": stores_staff, "Thu 17:00": 0}
flows:
  case:
    arrivals:
      # Arrivals come at random, at the log's rates.
      rate: {"09:00": 2.222/h, "17:00": 0}
      observations: 40
      # One replication is as long as the log, and goes on until all have left.
      until: 2d 2h
    steps:
      # "Received": done 40 times.
      - delay: 0
      # "Book in": done 40 times, in 10.2min on average.
      - use: desk
        for: lognormal(mean=10.16min, sd=5.428min, observations=40)
      - parallel:
          - # Branch 1 of 2
            # "Check warranty": done 40 times, in 4.94min on average.
            - use: desk
              for: triangular(1.313min, 1.313min, 12.2min, observations=40)
          - # Branch 2 of 2
            # "Diagnose": done 40 times, in 30.8min on average.
            - use: technician
              for: gamma(shape=3.928, scale=7.854min, observations=40)
      - choose:
          - chance: 25%
            steps:
              # "Order parts": done 10 times, in 16.4min on average.
              - use: stores
                for: uniform(3.111min, 29.76min, observations=10)
        observations: 40
      # A delay that is no queue, of 123min on average.
      - delay: if(bernoulli(0.675, observations=40), 0, gamma(shape=0.631, scale=600.1min,
            observations=13))
      # "Repair": done 40 times, in 56min on average.
      - use: technician
        for: gamma(shape=5.134, scale=10.9min, observations=40)
      - choose:
          - chance: 17.5%
            steps:
              - label: loop_1
              # A delay that is no queue, of 79.5min on average.
              - delay: if(bernoulli(0.25, observations=8), 0, uniform(74.151min, 137.9min,
                    observations=6))
              # "Rework": done 8 times, in 19.9min on average.
              - use: technician
                for: uniform(10.91min, 28.98min, observations=8)
              # Rework: some go round again.
              - choose:
                  - chance: 12.5%
                    steps:
                      - goto: loop_1
                observations: 8
        observations: 40
      # A delay that is no queue, of 2.47min on average.
      - delay: if(bernoulli(0.7, observations=40), 0, weibull(shape=1.397, scale=9.046min,
            observations=12))
      # "Hand back": done 40 times, in 6.4min on average.
      - use: desk
        for: gamma(shape=4.96, scale=1.29min, observations=40)
run:
  start: "Mon 09:00"
  replications: 200

# A model of visits.csv, written by 'saltus fit': one queue, first come first served, in which some
# give up. Change whatever you know better.
#   saltus run fitted_visits.yaml --sweep servers=2:4
#   saltus optimize fitted_visits.yaml --vary servers=1:7 --minimize servers --require "server.within_target >= 90%"
name: "visits.csv"
time_unit: minutes
parameters:
  # Servers: 2, the number of services that overlap while someone waits.
  servers: 2
  # The longest wait that is good enough. This is not from the log: put in your own.
  target: 5min
resources:
  server:
    # Servers stay on duty after closing, to serve all who wait, so the model's utilization counts
    # the closed hours too. For that of the first day alone, run it with --duration 2.5h.
    servers: servers
    target: target
flows:
  customer:
    arrivals:
      # Arrivals come at random, at the log's rates.
      rate: {"09:00": 21.28/h, "11:30": 0}
      observations: 266
      # One replication is as long as the log, and goes on until all have left.
      until: 4d 2.5h
    steps:
      - use: server
        # From 228 service times, with a mean of 4.62min.
        for: gamma(shape=4.804, scale=0.9617min, observations=228)
        # 38 gave up, which is 14.3%. Allowing for those who were served first, half would give up
        # after 6.33min; but hardly anyone waited so long, so beware of scenarios with longer waits.
        patience: exponential(mean=9.128min, observations=38)
run:
  start: "Mon 09:00"
  replications: 200

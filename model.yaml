# A small shop to start from: change it into your own system.
name: My first model
time_unit: minutes          # of plain numbers below, and of the results

parameters:                 # what scenarios, --set and --sweep can change
  clerks: 2

resources:                  # what people queue for
  clerk:
    servers: clerks
    target: 3min            # reports the share who wait no longer than this

flows:                      # who comes, and what each of them does
  customer:
    arrivals:
      rate: 20/h            # at random, 20 an hour on average
      until: 8h             # the door closes, and those inside are still served
    steps:
      - use: clerk
        for: lognormal(mean=5, sd=2)

scenarios:                  # each is compared with the first
  today: {}
  one more clerk: {clerks: 3}

run:
  replications: 200         # days to simulate; more give narrower intervals

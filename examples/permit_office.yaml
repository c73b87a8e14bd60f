# A permit office, whose arrivals are replayed from a week's log. The log is made up: a program
# drew it at random, and then untidied it. docs/tutorials/from-a-log.md makes a model of it with 'saltus fit'.
name: Permit office
parameters:
  clerks: 3
resources:
  clerk: {servers: clerks, target: 10min}
flows:
  visitor:
    arrivals:
      file: permit_office_log.csv
      time: Date + Ticket issued
    steps:
      - use: clerk
        for: lognormal(mean=6min, sd=3min)
scenarios:
  today: {}
  one more clerk: {clerks: 4}
run:
  replications: 50

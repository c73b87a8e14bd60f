# Four weeks of a helpline with shifts, whose callers hang up and do not ring again.
time_unit: minutes
resources:
  agent:
    servers: {"00:00": 2, "08:00": 6, "09:00": 12, "12:00": 9, "16:00": 6, "20:00": 3}
    waiting_room: 20
    target: 20s
flows:
  caller:
    arrivals:
      rate: {"00:00": 15/h, "08:00": 60/h, "09:00": 150/h, "12:00": 100/h, "16:00": 60/h, "20:00": 30/h}
    steps:
      - {use: agent, for: "lognormal(mean=4, sd=3)", wrap_up: 30s, patience: exponential(mean=3)}
run: {duration: 28d}

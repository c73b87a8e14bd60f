# A call centre with skills-based routing. Do billing agents who can also take technical calls
# keep the service level up in every half-hour, with no more staff?
name: Help desk
time_unit: minutes
parameters:
  trained: 0  # Billing agents who have learnt both skills.
  busyness: gamma(mean=1, sd=0.08)  # Some days are busier than others, for both kinds of call.
tables:
  staff: {billing: 9 - trained, technical: 11, both: trained}
resources:
  agent: {each: staff, as: skill, servers: "staff[skill]", target: 20s}
flows:
  billing_call:
    arrivals:  # Busiest in the morning.
      rate: {"09:00": 100/h, "10:00": 120/h, "11:00": 85/h, "12:00": 60/h}
      scale: busyness
      until: "13:00"
    steps:
      # A caller waits for every group that has the skill, and a specialist is preferred.
      - use: {any: ["agent[billing]", "agent[both]"], line: common}
        for: lognormal(mean=3.5, sd=2)
        patience: exponential(mean=4)
  technical_call:
    arrivals:  # Busiest at lunchtime.
      rate: {"09:00": 50/h, "10:00": 60/h, "11:00": 80/h, "12:00": 100/h}
      scale: busyness
      until: "13:00"
    steps:
      - use: {any: ["agent[technical]", "agent[both]"], line: common}
        for: lognormal(mean=7, sd=5)
        patience: exponential(mean=6)
scenarios:
  specialists: {}
  three learn both: {trained: 3}
run:
  start: "09:00"
  periods: 30min
  replications: 200

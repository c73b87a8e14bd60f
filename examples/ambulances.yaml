# Ambulances, each call getting the nearest that is free. Is it better to move one from the centre
# to the suburb, or to buy a fifth?
name: Ambulances
time_unit: minutes
parameters:
  fleet: [centre, centre, centre, north]  # The station of each ambulance.
tables:
  station: fleet
  drive:  # Minutes from the row's district to the column's.
    centre: {centre: 4, north: 9, east: 12}
    north: {centre: 9, north: 5, east: 15}
    east: {centre: 12, north: 15, east: 5}
resources:
  ambulance: {each: station}
flows:
  call:
    arrivals: {rate: 1.5/h}
    steps:
      - set:
          called: now
          place: discrete(values=["centre", "north", "east"], weights=[5, 2, 3])
      # If all are out, calls wait in one line for the first to come back.
      - seize: {any: ambulance, line: common, as: a, least: "drive[station[a], place]"}
      - label: driving out
      - delay: drive[station[a], place] * lognormal(mean=1, sd=0.25)
      - record: {"response[place]": now - called, reached: now - called <= 10min}
      - label: at the scene
      - delay: lognormal(mean=20, sd=8)
      - choose:
          - chance: 70%  # To the hospital, which is in the centre.
            steps:
              - label: to hospital
              - delay: drive[place, centre] + lognormal(mean=25, sd=10)
              - set: {place: centre}
      - label: driving back
      - delay: drive[place, station[a]]
metrics:
  response: {each: drive}
  reached: {label: share reached within 10 minutes, unit: "%", better: higher}
scenarios:
  today: {}
  one moves east: {fleet: [centre, centre, east, north]}
  a fifth in the centre: {fleet: [centre, centre, centre, centre, north]}
run:
  warmup: 1d
  duration: 90d
  replications: 20

# An airport with one runway. How many aircraft circle, and how many are on the ground, if
# take-offs must share the runway with landings?
name: Airport
time_unit: minutes
parameters:
  shared_runway: 0
resources:
  runway:
    discipline: priority
  # These two never make anyone wait. Their busy servers count the aircraft that are there.
  in_the_air: {servers: unlimited}
  on_the_ground: {servers: unlimited}
flows:
  aircraft:
    arrivals:
      rate: 10/h
    steps:
      - seize: in_the_air
      - {use: runway, for: 3min, priority: 1}  # Landings go first.
      - release: in_the_air
      - seize: on_the_ground
      - label: at the gate
      - delay: triangular(25, 40, 70)
      - choose:
          - if: shared_runway
            steps:
              - {use: runway, for: 2min, priority: 2}
      - release: on_the_ground
scenarios:
  landings only: {}
  take-offs too: {shared_runway: 1}
run:
  warmup: 1d
  duration: 30d
  replications: 20
controls:  # For saltus serve.
  shared_runway: {choices: [0, 1]}

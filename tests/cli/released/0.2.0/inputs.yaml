name: Inputs that rest on observations
parameters: {desks: 2}
resources:
  desk: {servers: desks}
flows:
  client:
    arrivals: {rate: 20/h, observations: 200, until: 2h}
    steps:
      - choose:
          - {chance: 80%, steps: [{use: desk, for: "exponential(mean=3, observations=40)"}]}
        observations: 100
      - choose:
          - {chance: "chance(10%, observations=50)", steps: [delay: "exponential(rate=rate(30/h, observations=60))"]}
run: {input_uncertainty: true, replications: 4}

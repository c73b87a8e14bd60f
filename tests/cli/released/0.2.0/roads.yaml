kind: traffic
time_unit: seconds
network: {file: links.csv, nodes: nodes.csv, time_unit: minutes, period: 1h}
lights:
  main: {at: [2], phases: [{green: east_west, for: 30}, {green: [], for: 20}]}
trips:
  - {from: 1, to: 3, rate: 250/h, observations: 5000, until: 10min}

kind: traffic
time_unit: seconds
network: {file: traffic_net.tntp, time_unit: minutes, period: 1h, storage: length * 20}
demand: {file: traffic_trips.tntp, period: 1h, scale: 50%, until: 10min}
roads:
  side: {from: north, to: 2, travel_time: "uniform(10, 14)", capacity: 1500/h, storage: 10}
positions: {1: [0, 0], 2: [1, 0], 3: [2, 0], north: [1, 1]}
lights:
  2:
    all_red: 2
    offset: 5
    phases: [{green: east_west, for: 30}, {green: [side], for: 20}]
trips:
  - {from: north, to: 3, rate: 250/h, until: 10min}
reroute: {every: 2min, share: 30%}

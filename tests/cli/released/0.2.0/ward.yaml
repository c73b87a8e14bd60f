name: Priorities, metrics and periods
parameters: {open: {0: 1, 1h: 0, 70min: 1}}
resources:
  bed: {discipline: priority, preempt: drop, waiting_room: 1, when_full: bump, target: 5}
flows:
  patient:
    arrivals: {rate: 10/h}
    steps:
      - wait_until: open == 1
      - set: {came: now, need: 'discrete(values=["acute", "rehab"])'}
      - choose:
          - if: need == "acute"
            steps: [{use: bed, for: "exponential(mean=6)", priority: 0}]
          - steps: [{use: bed, for: 9, priority: {0: 2, 10min: 1}, on_drop: [leave: sent_home]}]
      - record: {"stay[need]": now - came}
metrics:
  crowded: {average: queue(bed) > 0, unit: "%", better: lower}
  stay: {each: [acute, rehab]}
  fee: {each: 2, as: k, value: k * bed.started, better: higher}
  income: {value: sum(fee), label: Income, unit: EUR, better: neither}
  profit: income - 10
run: {duration: 2h, periods: {every: 1h, cycle: 1h}}

# Source: Law and Kelton, section 1.5; figures from a public run of its program (T0MAL/CSE-412,
# inv.out; single runs). A "day" is a month.
# expect in 20 to 40: cost = 126.28 ± 4%
# expect in 20 to 60: cost = 116.44 ± 4%
# expect in 60 to 100: cost = 138.99 ± 4%
name: (s, S) inventory
time_unit: days
parameters: {small: 20, big: 40, length: 120}
variables: {level: 60}
flows:
  demand:
    arrivals: {rate: 10}
    steps:
      - set: {level: level - discrete(values=[1, 2, 3, 4], weights=[1, 2, 2, 1])}
  order:
    arrivals: {every: 1, until: length - 1, if: level < small}
    steps:
      - set: {amount: big - level}
      - record: {paid: 32 + 3 * amount}
      - delay: uniform(0.5, 1)
      - set: {level: level + amount}
metrics:
  held: {average: max(level, 0)}
  short: {average: max(-level, 0)}
  cost: paid.total / length + held + 5 * short
scenarios: {20 to 40: {}, 20 to 60: {big: 60}, 60 to 100: {small: 60, big: 100}}
run: {duration: length, replications: 200}

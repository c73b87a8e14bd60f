# Source: ContactCenters (Buist and L'Ecuyer), example SimpleMSK with SimpleMSK.res (1,000 days; the
# tolerances are 2 half-widths). A call is good if it is answered within 20 seconds.
# expect: agents.started = 4297.305 ± 54
# expect: agents.reneged = 910.335 ± 68
# expect: period[1].type0.good = 170.154 ± 12
# expect: period[2].type1.good = 511.648 ± 11
# expect: period[2].type2.good = 613.732 ± 12
name: Three call types, two agent groups
parameters:
  busyness: gamma(shape=28.7, scale=1/28.7)
  talk_rate: {0: 0.5, 2h: 0.6, 4h: 0.4}
  hang_up_rate: {0: 0.3, 2h: 0.4, 4h: 0.2}
tables:
  staff: {g0: [12, 18, 9], g1: [15, 20, 11]}
resources:
  agents:
    each: staff
    as: g
    servers: {0: staff[g, 1], 2h: staff[g, 2], 4h: staff[g, 3]}
flows:
  type0:
    arrivals: {rate: {0: 4.2, 2h: 5.3, 4h: 3.2}, scale: busyness, until: 6h}
    steps:
      - &ring
        set: {came: now, talk: exponential(rate=talk_rate)}
      - seize: agents[g0]
        patience: exponential(rate=hang_up_rate)
      - &answer
        - set: {waited: now - came}
        - delay: talk
        - choose: [{if: waited < 20s, steps: [{leave: good}]}]
  type1:
    arrivals: {rate: {0: 5.1, 2h: 4.3, 4h: 4.8}, scale: busyness, until: 6h}
    steps:
      - *ring
      - seize: {any: agents, line: common}
        patience: exponential(rate=hang_up_rate)
      - *answer
  type2:
    arrivals: {rate: {0: 6.3, 2h: 5.2, 4h: 4.8}, scale: busyness, until: 6h}
    steps:
      - *ring
      - seize: agents[g1]
        patience: exponential(rate=hang_up_rate)
      - *answer
run: {periods: 2h, replications: 500, seed: 2}

# Source: Rossetti, KSL book, section 8.3 (10 replications).
# expect: part.time.mean = 353.457 ± 12
# expect: walker.busy.mean = 0.467 ± 0.006
# expect: walker[1].utilization = 0.224 ± 0.004
# expect: walker[3].utilization = 0.085 ± 0.003
name: Test and repair with walkers
parameters:
  speed: triangular(22.86, 45.72, 52.5)
tables:
  staff: {diagnostics: 2, test1: 1, test2: 1, test3: 1, repair: 3}
  distance:
    diagnostics: {diagnostics: 0, test1: 40, test2: 70, test3: 90, repair: 100}
    test1: {diagnostics: 43, test1: 0, test2: 10, test3: 60, repair: 80}
    test2: {diagnostics: 70, test1: 15, test2: 0, test3: 65, repair: 20}
    test3: {diagnostics: 90, test1: 80, test2: 60, test3: 0, repair: 25}
    repair: {diagnostics: 110, test1: 85, test2: 25, test3: 30, repair: 0}
  route:
    1:
      - {at: test2, work: lognormal(mean=20, sd=4.1)}
      - {at: test3, work: lognormal(mean=12, sd=4.2)}
      - {at: test2, work: lognormal(mean=18, sd=4.3)}
      - {at: test1, work: lognormal(mean=16, sd=4)}
      - {at: repair, work: triangular(30, 60, 80)}
    2:
      - {at: test3, work: lognormal(mean=12, sd=4)}
      - {at: test1, work: lognormal(mean=15, sd=4)}
      - {at: repair, work: triangular(45, 55, 70)}
    3:
      - {at: test1, work: lognormal(mean=18, sd=4.2)}
      - {at: test3, work: lognormal(mean=14, sd=4.4)}
      - {at: test1, work: lognormal(mean=12, sd=4.3)}
      - {at: repair, work: triangular(30, 40, 60)}
    4:
      - {at: test2, work: lognormal(mean=24, sd=4)}
      - {at: test3, work: lognormal(mean=30, sd=4)}
      - {at: repair, work: triangular(35, 65, 75)}
resources:
  station: {each: staff, as: place, servers: "staff[place]"}
  walker: {each: 3}
variables:
  parked: {each: walker, initial: diagnostics}
flows:
  part:
    arrivals: {rate: 3/h}
    steps:
      - set: {here: diagnostics, plan: discrete(values=[1, 2, 3, 4], weights=[2, 1, 3, 2])}
      - {use: station[here], for: exponential(mean=30)}
      - for_each: route[plan]
        as: op
        steps:
          - use: {any: walker, line: common, as: w, least: distance[parked[w], here]}
            for: distance[parked[w], here] / speed + distance[here, op.at] / speed
          - set: {parked[w]: op.at, here: op.at}
          - {use: station[here], for: op.work}
run: {duration: 52 * 5 * 2 * 480, replications: 30}

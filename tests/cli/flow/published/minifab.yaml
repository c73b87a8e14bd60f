# Source: Intel's Mini-Fab in shawnslee1202/minifab-cycle-time-variability (one product, 85% load).
# expect in random starts: lot.time.mean = 2346 ± 6%
# expect in even starts: lot.time.mean = 1603 ± 4%
name: Mini-Fab
parameters: {gap: exponential(mean=172.7096)}
tables:
  route: {file: minifab_route.csv}
  count: {diffusion: 2, implant: 2, litho: 1}
  life: {diffusion: 1e9, implant: uniform(1440, 4560), litho: 1e9}  # Only implanters fail.
resources:
  staff: {each: [po1, po2, tech], discipline: priority}
  tool:
    each: count
    as: k
    servers: count[k]
    discipline: priority
    breakdowns: {after: life[k], repair: uniform(360, 480), use: staff[tech], priority: -2}
flows:
  lot:
    arrivals: {every: gap}
    steps:
      - for_each: route
        as: op
        steps:
          - set: {stage: op, at: op.station, length: op.load}
          - {batch: op.lots, if: first.stage == stage}
          - {seize: tool[at], setup: {by: stage, for: op.setup}}
          - {spawn: handling, wait: true}
          - delay: op.work
          - set: {length: op.unload}
          - {spawn: handling, wait: true}
          - release: tool
          - unbatch
  handling:  # A flow of its own, so that a tool that fails does not keep its operator.
    steps:
      - choose:
          - {if: at == "diffusion", steps: [{use: staff[po1], for: length}]}
          - {if: at == "litho", steps: [{use: staff[po2], for: length}]}
          - steps: [{use: {any: [staff[po1], staff[po2]], line: common}, for: length}]
  rest:
    arrivals: {file: minifab_breaks.csv, time: start, attributes: {who: who, length: length}}
    steps:
      - label: shift
      - parallel: [[{use: staff[who], for: length}], [{delay: 12h}]]
      - goto: shift
  care:  # The tool works on until the technician is free.
    arrivals: {file: minifab_care.csv, time: first, attributes: {at: at, lap: lap, length: length}}
    steps:
      - set: {due: now}
      - label: ask
      - wait_until: not busy(staff[tech])
      - {seize: tool[at], priority: -1, renege_if: busy(staff[tech]), on_renege: [{goto: ask}]}
      - {spawn: service, wait: true}
      - release: tool
      - set: {due: if(due + lap < now, now, due) + lap}
      - delay: due - now
      - goto: ask
  service: {steps: [{use: staff[tech], for: length, priority: -1}]}
scenarios: {random starts: {}, even starts: {gap: 172.7096}}
run: {warmup: 90d, duration: 365d, replications: 20}

name: Routes, setups and repairs
tables:
  route:
    file: routes.csv
    key: Kind
    columns: {at: Machine, work: Work}
    separator: semicolon
    decimal: comma
    encoding: windows-1252
    header: true
    unit: minutes
    missing: skip
    negative: error
    where: Work > 0
  skill: {file: book.xlsx, sheet: skills, key: Kind, missing: zero}
  lot: {key: kind, rows: [{kind: gear, parts: 2}, {kind: shaft, parts: 1}]}
resources:
  crew: {discipline: priority}
  machine:
    each: [lathe]
    breakdowns:
      - {after: "exponential(mean=40)", repair: 2, counts: clock, use: crew, priority: 1, job: interrupt}
      - {after: 50, repair: 3, job: finish}
  oven: {servers: lit, discipline: fifo, when_full: balk, preempt: none, shift_end: finish}
stocks:
  bin: {each: 1, as: k, initial: 5 * k}
variables:
  lit: 1
  made: {each: 1, as: k, initial: k}
  booked: {each: any}
flows:
  order:
    arrivals: {rate: 6/h, until: 2h}
    steps:
      - set: {kind: 'discrete(values=["gear", "shaft"])'}
      - {spawn: part, group: "lot[kind].parts", wait: true}
      - {batch: 2, if: first.kind == kind and last.kind == kind, timeout: 15}
      - - set: {"booked[1, 2]": "booked[1, 2] + 1", "made[1]": "made[1] + skill[first.kind].hard"}
        - unbatch:
      - first_of: [[take: "bin[1]"], [delay: 3]]
      - leave: completed
  part:
    steps:
      - for_each: route[kind]
        as: op
        steps:
          - use: machine[op.at]
            for: op.work
            setup: {by: kind, for: 'if(previous == "gear", 1, 2)', initial: gear}
      - {use: oven, for: 4, together: {by: kind, min: 1, max: 2}}

name: Families and lines
parameters: {tills: 2, order: fifo}
controls:
  tills: {label: Tills, from: 1, to: 4, step: 1}
  order: {choices: [fifo, lifo]}
tables:
  base: [0, 10]
  zone: {north: {calls: 3, at: 2}, south: {calls: 1, at: 9}}
resources:
  till: {each: tills, discipline: order}
  van: {each: base, as: k, servers: "if(k == 1, 2, 1)"}
variables: {sold_out: 0}
flows:
  shopper:
    arrivals: {rate: 30/h, if: sold_out == 0, scale: "gamma(mean=1, sd=0.2)", scale_every: 30min}
    steps:
      - use: {any: till, line: jockey}
        for: exponential(mean=3)
        renege_if: sold_out == 1
  call:
    arrivals: {each: zone, as: z, rate: "zone[z].calls / 1h"}
    steps:
      - seize: {any: van, line: common, as: v, least: "abs(base[v] - zone[z].at)", if: 'z == "north" or v == 2'}
      - delay: 5
      - release: {any: van}
      - set: {next: "discrete(values=zone, weights=zone.calls)"}
      - use: {any: till, line: own}
        for: zone[next].at / 10
  manager:
    arrivals: {at: [100]}
    steps: [set: {sold_out: 1}]
animation:
  color_by: z
  background: floor.svg
  positions: {till: [100, 100], van: [300, 100]}
run: {duration: 3h, until: sold_out == 1 and busy(till) == 0}

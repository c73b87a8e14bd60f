# Source: Rossetti, KSL book, section 8.4.2.3, the accumulating conveyor with work done on it (30
# replications). As in the KSL, all parts move on a common tick.
# expect: part.time.mean = 18.401 ± 2
name: Accumulating conveyor
parameters: {move: 1/30}
resources:
  cell: {each: 170, waiting_room: 0, when_full: block}
flows:
  part:
    arrivals: {rate: 1}
    steps:
      - for_each: cell
        as: c
        steps:
          - use: cell[c]
            for: if(c == 70, exponential(mean=0.7), if(c == 110, exponential(mean=0.9), move))
run: {warmup: 2000, duration: 15000, replications: 6, time_step: move}

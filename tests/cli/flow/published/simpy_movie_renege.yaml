# Source: SimPy 4.1 documentation, example "Movie Renege".
# Reference: that program, with 2,000 seeds.
# expect: goer.reneged = 33.75 ± 0.9
# expect: sold_out_at.mean = 40.62 ± 0.4
name: Movie renege
resources: {counter: {}}
variables:
  seats: {each: 3, initial: 50}
flows:
  goer:
    arrivals: {rate: 2}
    steps:
      - set: {film: integer(1, 3), wanted: integer(1, 6)}
      - choose: [{if: seats[film] == 0, steps: [{leave: stayed_home}]}]
      - seize: counter
        renege_if: seats[film] == 0
      - choose: [{if: seats[film] < wanted, steps: [{delay: 0.5}, {leave: argued}]}]
      - set: {seats[film]: seats[film] - wanted}
      - choose:
          - if: seats[film] < 2
            steps:
              - set: {seats[film]: 0}
              - record: {sold_out_at: now}
      - delay: 1
run: {duration: 120, replications: 2000}

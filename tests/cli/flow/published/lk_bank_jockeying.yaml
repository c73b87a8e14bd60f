# Source: Law and Kelton, section 2.6, mtbank.out (single days: delays 63.2229, 2.48149, 0.763756,
# 0.176180 for 4 to 7 tellers). Single days vary too much to test against (sd 17, 3.6, 0.75, 0.24),
# so these are 600 days of a separate program with the book's rules.
# expect in four: teller.wait.mean = 34.84 ± 3.4
# expect in five: teller.wait.mean = 5.11 ± 0.75
# expect in six: teller.wait.mean = 1.169 ± 0.15
# expect in seven: teller.wait.mean = 0.3665 ± 0.05
# expect in five: teller.moved = 156.2 ± 5
name: Bank with jockeying
parameters: {tellers: 5}
resources:
  teller: {each: tellers}
flows:
  customer:
    arrivals: {rate: 1, until: 8h}
    steps:
      - use: {any: teller, line: jockey}
        for: exponential(mean=4.5)
scenarios: {four: {tellers: 4}, five: {}, six: {tellers: 6}, seven: {tellers: 7}}
run: {replications: 300}

# A latch of two NOR gates: does a short pulse set it? Each replication is a chip whose gates have
# their own delays, so the mean of q.final is the share of chips that catch the pulse.
kind: circuit
name: SR latch
time_unit: ns
parameters:
  pulse: 1.5
gates: |
  INPUT(set)
  INPUT(reset)
  OUTPUT(q)
  q     = NOR(reset, not_q)
  not_q = NOR(set, q)
delay: uniform(0.8, 1.2)
stimulus:
  0: {set: 0, reset: 1}
  5: {reset: 0}
  10: {set: 1}
  10 + pulse: {set: 0}
scenarios:
  long pulse: {}
  short pulse: {pulse: 1.1}
run:
  replications: 400

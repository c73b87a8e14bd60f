# An 8-bit ripple-carry adder on random numbers: how long does it take to settle, and how often
# do its outputs glitch? Try: --vcd adder.vcd
kind: circuit
name: Ripple-carry adder
time_unit: ns
parameters:
  carry_delay: 1
netlist: adder.bench
buses:  # Least significant first.
  a: [a0, a1, a2, a3, a4, a5, a6, a7]
  b: [b0, b1, b2, b3, b4, b5, b6, b7]
  sum: [z0, z1, z2, z3, z4, z5, z6, z7, c8]
delay: {XOR: 2, AND: carry_delay, OR: carry_delay}
stimulus:
  random: 200
  every: 25
  inputs: {c0: 0}
scenarios:
  plain: {}
  fast carry: {carry_delay: 0.5}
run:
  replications: 20

kind: circuit
time_unit: ns
gates: |
  INPUT(go)
  OUTPUT(odd)
  q0 = DFF(d0)
  q1 = DFF(d1)
  d0 = XOR(q0, go)
  carry = AND(q0, go)
  d1 = XOR(q1, carry)
  odd = XNOR(q0, q1)
buses: {count: [q0, q1]}
delay: {XOR: "uniform(1, 2)", DFF: 0.5, other: 1}
transport: true
jitter: true
clock: 10
initial: {count: 2}
stimulus: {random: 8, every: 10, inputs: {go: "bernoulli(0.7)"}}
run: {duration: 85, tick: 0.01}

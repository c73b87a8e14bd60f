kind: circuit
time_unit: ns
netlist: inverter.bench
stimulus: {0: {a: 0}, 5: {a: 1}, repeat: 10}
run: {duration: 400, batches: 10}

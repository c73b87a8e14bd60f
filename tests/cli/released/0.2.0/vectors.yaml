kind: circuit
time_unit: ns
netlist: inverter.bench
stimulus: {file: vectors.csv, time: At}

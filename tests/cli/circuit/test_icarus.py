"""Generated circuits give the same waveform on every wire as in Icarus Verilog.

Delays are small whole numbers and the vectors come at any whole time, so ties are everywhere. Verilog leaves the
order of one instant's events open, and these are the three places where that could show:

- Data that changes at a clock edge. Saltus takes the value from before the edge. In the Verilog, each flip-flop reads
  a copy of its data that is 1 ps late, which says the same without a race.
- Two inputs of a gate that change together, or a pulse exactly as long as the delay. Saltus applies all that is due
  before any gate responds. Icarus does that too for a primitive with up to four inputs, if all the changes are
  in Verilog's active region: so inputs and flip-flops change by blocking assignments. A wider gate is written as a
  reduction of all its inputs, evaluated after `#0` and followed by a delayed buffer, so that it too responds once.
- Pulses of no length behind gates with no delay, which restart an inertial delay in Verilog and do not exist in
  Saltus. Gates with no delay are generated only with transport delay, where such a pulse leaves no trace.

No time and no wire is left out of the comparison. Within an instant only the last value counts, as in any VCD file.
"""

import bisect
import itertools
import json
import random
import subprocess
from collections import Counter
from dataclasses import dataclass

import pytest

OPERATORS = {"AND": "&", "NAND": "~&", "OR": "|", "NOR": "~|", "XOR": "^", "XNOR": "~^"}
END = 400


@dataclass
class Design:
    inputs: list
    gates: dict  # wire: (type, sources)
    delays: dict
    stimulus: dict
    transport: bool
    period: int
    initial: dict


def generate(seed, transport, shape):
    rng = random.Random(f"{seed} {transport} {shape}")
    inputs = [f"i{n}" for n in range(rng.randint(2, 6))]
    flip_flops = [f"q{n}" for n in range(rng.randint(2, 8) if shape == "clocked" else 0)]
    names = [f"w{n}" for n in range(rng.randint(15, 60))]
    gates = {}
    for place, name in enumerate(names):
        kind = rng.choice([*OPERATORS, "NOT", "BUF"])
        # A loop through an XOR stays unknown for good, which would test little.
        feeds_back = shape == "loops" and "X" not in kind and rng.random() < 0.4
        near = (inputs + flip_flops + names[:place])[-20:] + inputs + flip_flops
        sources = rng.choices(near, k=rng.choice([1, 2, 2, 2, 3, 4, 7]) if kind in OPERATORS else 1)
        gates[name] = (kind, sources + [rng.choice(names[place : place + 4])] * (feeds_back and kind in OPERATORS))
    gates |= {name: ("DFF", [rng.choice(inputs + flip_flops + names)]) for name in flip_flops}
    shortest = 0 if transport and shape != "loops" else 1
    delays = {kind: rng.randint(shortest, 4) for kind in [*OPERATORS, "NOT", "BUF", "DFF"]}
    stimulus = {0: {name: rng.choice("01") for name in inputs}}
    for time in sorted(rng.sample(range(1, END - 1), rng.choice([15, 60, 150]))):
        chosen = rng.sample(inputs, rng.randint(1, len(inputs)))
        stimulus[time] = {name: rng.choices("01x", [15, 15, 1])[0] for name in chosen}
    initial = {name: rng.choices("01x", [5, 5, 1])[0] for name in flip_flops}
    return Design(inputs, gates, delays, stimulus, transport, rng.choice([6, 10, 16]) if flip_flops else 0, initial)


def as_model(design, rng):
    lines = [f"INPUT({name})" for name in design.inputs] + [f"OUTPUT({name})" for name in design.gates]
    lines += [f"{name} = {kind}({', '.join(sources)})" for name, (kind, sources) in design.gates.items()]
    rng.shuffle(lines)
    model = {"kind": "circuit", "time_unit": "ns", "gates": "\n".join(lines), "delay": design.delays}
    model |= {"transport": design.transport, "stimulus": design.stimulus, "run": {"duration": END, "replications": 1}}
    return json.dumps(model | ({"clock": design.period, "initial": design.initial} if design.period else {}))


def gate_as_verilog(design, name):
    kind, sources = design.gates[name]
    delay, pins = design.delays[kind], ", ".join(sources)
    if kind == "DFF":
        return f"""reg {name}_data, {name}_held; always @({pins}) {name}_data <= #0.001 {pins};
            initial #0 {name} = 1'b{design.initial[name]};
            always @(posedge clock) begin {name}_held = {name}_data; #{delay} {name} = {name}_held; end"""
    if design.transport:
        return f"""wire {name}_now; {kind.lower()} ({name}_now, {pins});
            always @({name}_now) {name} <= #{delay} {name}_now;"""
    if len(sources) <= 4:
        return f"{kind.lower()} #{delay} ({name}, {pins});"
    return f"""reg {name}_now; always @({pins}) #0 {name}_now = {OPERATORS[kind]}{{{pins}}};
        buf #{delay} ({name}, {name}_now);"""


def as_verilog(design):
    def is_reg(name):
        return design.transport or name in design.inputs or design.gates[name][0] == "DFF"

    wires = [*design.inputs, *design.gates]
    lines = ["`timescale 1ns/1ps", "module top;", "reg clock = 0;"]
    lines += [f"{'reg' if is_reg(name) else 'wire'} {name};" for name in wires]
    lines += [gate_as_verilog(design, name) for name in design.gates]
    for time, values in design.stimulus.items():
        lines += [f"initial #{time} {name} = 1'b{value};" for name, value in values.items()]
    if design.period:
        lines.append(f"initial begin #{design.period} clock = 1; forever #{design.period / 2} clock = ~clock; end")
    dumped = ", ".join(wires + ["clock"] * bool(design.period))
    lines.append(f'initial begin $dumpfile("icarus.vcd"); $dumpvars(0, {dumped}); #{END + 0.5} $finish; end')
    return "\n".join([*lines, "endmodule\n"])


def transitions(wave, before, after):
    return sum((one[1], other[1]) == (before, after) for one, other in itertools.pairwise(wave))


def glitches(wave, steps):
    """Half the flips between known values, in each stretch from one step to the next."""
    known = [change for change in wave if change[1] != "x"]
    flips = [bisect.bisect(steps, other[0]) for one, other in itertools.pairwise(known) if one[1] != other[1]]
    return sum(count // 2 for count in Counter(flips).values())


@pytest.mark.parametrize("shape", ["combinational", "clocked", "loops"])
@pytest.mark.parametrize("transport", [False, True], ids=["inertial", "transport"])
def test_every_wire_has_the_waveform_that_icarus_gives(saltus, read_vcd, transport, shape, seeds=range(8)):
    known_changes = 0
    for seed in seeds:
        design = generate(seed, transport, shape)
        (saltus.folder / "top.v").write_text(as_verilog(design))
        subprocess.run(["iverilog", "-o", "top.vvp", "top.v"], cwd=saltus.folder, check=True)
        subprocess.run(["vvp", "-n", "top.vvp"], cwd=saltus.folder, check=True, stdout=subprocess.DEVNULL)
        expected = read_vcd(saltus.folder / "icarus.vcd")

        means = saltus.means(as_model(design, random.Random(seed)), "--vcd", "saltus.vcd")
        assert read_vcd(saltus.folder / "saltus.vcd") == expected, f"seed {seed}"
        assert means["changes.total"] == sum(len(expected[name]) for name in design.gates)
        for name in design.gates:
            wave = [(0, "x"), *expected[name]]
            assert means[f"{name}.final"] == {"0": 0, "1": 1, "x": None}[wave[-1][1]]
            assert means[f"{name}.rises"] == transitions(wave, "0", "1")
            assert means[f"{name}.falls"] == transitions(wave, "1", "0")
            known_changes += transitions(wave, "0", "1")
        if not design.period:
            steps = sorted(time for name in design.inputs for time, _ in expected[name])
            assert means["glitches.total"] == sum(glitches(expected[name], steps) for name in design.gates)
    assert known_changes > 100 * len(seeds)

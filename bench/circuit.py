#!/usr/bin/env python3
"""Times a generated 16-bit array multiplier in Saltus and in Icarus Verilog, with the same delays and vectors.

Both must give every product. The exit status is 1 if one does not.
"""

import argparse
import csv
import json
import random
import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

WIDTH = 16
GAP = 400
"""Nanoseconds between vectors, which is more than the longest path."""
DELAYS = {"AND": 1, "OR": 2, "XOR": 3}
GOAL = 3
ROUNDS = 3


@dataclass
class Multiplier:
    """Rows of ripple-carry adders, each of which adds one partial product."""

    gates: list[tuple[str, str, str, str]] = field(default_factory=list)
    product: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        total = self.partial_product(0)
        for row in range(1, WIDTH):
            self.product.append(total[0])
            total = self.add(total[1:], self.partial_product(row))
        self.product += total

    def gate(self, kind: str, one: str, other: str) -> str:
        self.gates.append((f"w{len(self.gates)}", kind, one, other))
        return self.gates[-1][0]

    def partial_product(self, row: int) -> list[str]:
        return [self.gate("AND", f"a{bit}", f"b{row}") for bit in range(WIDTH)]

    def add(self, upper: list[str], row: list[str]) -> list[str]:
        bits: list[str] = []
        carry: list[str] = []
        for place, total in enumerate(row):
            carries = []
            for term in upper[place : place + 1] + carry:
                carries.append(self.gate("AND", total, term))
                total = self.gate("XOR", total, term)
            bits.append(total)
            carry = carries if len(carries) == 1 else [self.gate("OR", *carries)]
        return bits + carry


def write_model(folder: Path, circuit: Multiplier, vectors: list[tuple[int, int]]) -> None:
    buses = {name: [f"{name}{bit}" for bit in range(WIDTH)] for name in "ab"}
    lines = [f"INPUT({wire})" for wires in buses.values() for wire in wires]
    lines += [f"OUTPUT({wire})" for wire in circuit.product]
    lines += [f"{wire} = {kind}({one}, {other})" for wire, kind, one, other in circuit.gates]
    (folder / "multiplier.bench").write_text("\n".join(lines))
    (folder / "vectors.csv").write_text("a,b\n" + "".join(f"{a},{b}\n" for a, b in vectors))
    model = {
        "kind": "circuit",
        "time_unit": "ns",
        "netlist": "multiplier.bench",
        "delay": DELAYS,
        "buses": buses | {"product": circuit.product},
        "stimulus": {"file": "vectors.csv", "every": GAP},
        "run": {"replications": 1},
    }
    (folder / "multiplier.json").write_text(json.dumps(model))


def write_verilog(folder: Path, circuit: Multiplier, vectors: list[tuple[int, int]]) -> None:
    """With scalar wires and gate primitives, and with the product put together only when it is printed."""
    inputs = [f"{name}{bit}" for name in "ba" for bit in range(WIDTH)][::-1]
    (folder / "vectors.hex").write_text("".join(f"{a << WIDTH | b:x}\n" for a, b in vectors))
    lines = ["module top;", f"reg {', '.join(inputs)};", "integer n;"]
    lines += [f"reg [{2 * WIDTH - 1}:0] vectors [0:{len(vectors) - 1}];"]
    lines += [f"wire {gate[0]};" for gate in circuit.gates]
    lines += [f"{kind.lower()} #{DELAYS[kind]} ({wire}, {one}, {other});" for wire, kind, one, other in circuit.gates]
    lines += [
        'initial begin $readmemh("vectors.hex", vectors);',
        f"for (n = 0; n < {len(vectors)}; n = n + 1) begin {{{', '.join(inputs)}}} = vectors[n];",
        f'#{GAP} $display("%0d", {{{", ".join(circuit.product[::-1])}}}); end end endmodule\n',
    ]
    (folder / "multiplier.v").write_text("\n".join(lines))


def timed(command: list[str], folder: Path) -> tuple[float, str]:
    """Processor seconds, and standard output."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def logged_products(saltus: str, folder: Path, circuit: Multiplier, count: int) -> list[int]:
    """The product just before each next vector, from the log of a run that is not timed."""
    weights = {wire: 1 << place for place, wire in enumerate(circuit.product)}
    products: list[int] = []
    value = 0
    command = [saltus, "run", "multiplier.json", "--log", "-"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        for _, _, time, wire, bit in csv.reader(process.stdout):
            if wire in weights:
                products += [value] * (int(time) // GAP - len(products))
                value = value | weights[wire] if bit == "1" else value & ~weights[wire]
    return products + [value] * (count - len(products))


def compare(saltus: str, folder: Path, count: int) -> bool:
    rng = random.Random(1)
    vectors = [(rng.getrandbits(WIDTH), rng.getrandbits(WIDTH)) for _ in range(count)]
    products = [a * b for a, b in vectors]
    circuit = Multiplier()
    write_model(folder, circuit, vectors)
    write_verilog(folder, circuit, vectors)
    subprocess.run(["iverilog", "-o", "multiplier.vvp", "multiplier.v"], cwd=folder, check=True)

    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(timed([saltus, "run", "multiplier.json", "--json", "-"], folder))
        theirs.append(timed(["vvp", "-n", "multiplier.vvp"], folder))
    (seconds, output), (icarus_seconds, icarus_output) = min(ours), min(theirs)
    results = json.loads(output)["scenarios"][0]
    is_right = (
        results["metrics"]["product.final"]["mean"] == products[-1]
        and logged_products(saltus, folder, circuit, count) == products
        and icarus_output.split() == [str(product) for product in products]
    )
    ratio = icarus_seconds / seconds
    print(f"{WIDTH}-bit multiplier: {len(circuit.gates):,} gates, {count:,} vectors, {results['events']:,} events")
    print(f"  Saltus, with reading its files  {seconds:6.2f} s  ({seconds / results['events'] * 1e9:.0f} ns an event)")
    print(f"  Icarus, without compiling       {icarus_seconds:6.2f} s")
    print(f"  {ratio:.1f} times as fast; the goal is at least {GOAL}{'' if ratio >= GOAL else ': MISSED'}")
    print("  Both gave every product." if is_right else "  WRONG: a product differs.")
    return is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltus", type=Path, required=True)
    parser.add_argument("--yardstick", help="not used: Icarus is the measure here")
    parser.add_argument("--vectors", type=int, default=2000)
    arguments = parser.parse_args()
    if shutil.which("iverilog") is None:
        print("The circuit benchmark was not run: it needs Icarus Verilog (Debian's iverilog).")
        return 0
    with tempfile.TemporaryDirectory() as folder:
        return 0 if compare(str(arguments.saltus.resolve()), Path(folder), arguments.vectors) else 1


if __name__ == "__main__":
    sys.exit(main())

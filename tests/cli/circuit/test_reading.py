"""Netlists, buses and stimuli in their usual spellings, and what is said of faulty ones."""

import openpyxl
import pytest

PAIR = "INPUT(a); INPUT(b); OUTPUT(y); y = AND(a, b)"
FROM_FILE = "kind: circuit\nnetlist: c.bench\nstimulus: {0: {1: 1, 2gat: 0}}"


def word(width):
    """Inputs that make the bus `v`, and that are their own outputs."""
    names = [f"i{n}" for n in range(width)]
    return ";".join(f"INPUT({name}); OUTPUT({name})" for name in names), f"buses: {{v: [{', '.join(names)}]}}\n"


@pytest.mark.parametrize(
    "text",
    [
        b"INPUT(1)\nINPUT(2gat)\nOUTPUT(22)\nn[0] = NAND(1, 2gat)\n22 = BUFF(n[0])\n",
        b"# c\n\n22=buf(n[0]) # last\n\tn[0]\t=\tNand ( 1 ,2gat )\noutput( 22 )\ninput(2gat)\nInput(1)",
        b"\xef\xbb\xbfINPUT(1)\r\nINPUT(2gat)\r\nOUTPUT(22)\r\nOUTPUT(22)\r\n22 = NAND(1,\r\n  2gat);\r\n\x1a",
        "INPUT(1, 2gat)\nOUTPUT(22)\n22\u00a0= INV(2gat)\n".encode("utf-16"),
    ],
    ids=["plain", "loose", "dos", "utf16"],
)
def test_spellings_of_a_netlist(saltus, text):
    (saltus.folder / "c.bench").write_bytes(text)
    assert saltus.means(FROM_FILE)["22.final"] == 1


FAULTS = [
    ("y = AND(a, bb)", 12, "the wire 'bb' is undriven"),
    ("OUTPUT(z)", 8, "the wire 'z' is undriven"),
    ("b = NOT(a)", 1, "the wire 'b' is driven twice: here, and by the INPUT on line"),
    ("INPUT(a)", 7, "the wire 'a' is driven twice"),
    ("y = MUX(a, b)", 5, "'MUX' is not a type of gate"),
    ("y = NOT(a, b)", 12, "NOT takes one input, not 2"),
    ("y = DFF(b, a)", 12, "DFF takes one input"),
    ("y = AND()", 9, "expected the name of a wire, but found ')'"),
    ("y = AND(a b)", 11, "expected ',' or ')', but found 'b'"),
    ("y = AND(a, b", 12, "expected ',' or ')', but the line ends"),
    ("y AND(a, b)", 3, "expected '=' after 'y'"),
    ("INPT(c)", 1, "expected INPUT or OUTPUT"),
    ("é = DFF(a)", 1, "this flip-flop needs a clock"),
]


@pytest.mark.parametrize(("line", "column", "cause"), FAULTS)
def test_a_fault_in_a_netlist_is_placed_in_its_file_or_in_the_model(saltus, line, column, cause):
    saltus.write(f"INPUT(a)\nINPUT(b)\n{line}\n", "c.bench")
    assert f"c.bench:3:{column}: error: {cause}" in saltus.error("kind: circuit\nnetlist: c.bench")
    inline = f"kind: circuit\ngates: |  # INPUT(a) INPUT(b) y\n  INPUT(a)\n\n  INPUT(b)\n  {line}\n"
    assert f"model.yaml:6:{column + 2}: error: {cause}" in saltus.error(inline)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("delay: {OR: 1}", "no delay is given for AND"),
        ("delay: {ADN: 1}", "did you mean 'AND'?"),
        ("delay: {BUF: 1, buff: 2, AND: 1}", "the delay of BUF is given twice"),
        ("delay: {y: 1}", "not to a single gate"),
        ("buses: {s: [a, b]}", "'s' stands for seconds, so it cannot be the name of a bus"),
        ("stimulus: {0: {a: Z}}", "or x for unknown"),
        ("stimulus: {0: {a: 1'b0}}", "is not a value for a wire or a bus"),
        ("delay: -1", "negative"),
        ("delay: normal(mean=1, sd=1)", "min=0"),
        ("buses: {v: [a, c]}", "there is no wire named 'c'"),
        ("buses: {v: [a, a]}", "'a' is in this bus twice"),
        ("buses: {v: []}", "this bus has no wires"),
        ("buses: {y: [a]}", "'y' is already the name of a wire"),
        ("parameters: {a: 1}", "'a' is already the name of a wire"),
        ("stimulus: {0: {c: 1}}", "there is no input or bus named 'c'"),
        ("stimulus: {0: {y: 1}}", "'y' is not an input"),
        ("stimulus: {0: {a: 2}}", "a wire is 0, 1 or x, not '2'"),
        ("stimulus: {-1: {a: 1}}", "expected a value of 0 or more"),
        ("stimulus: {1: {a: 1}, 1.0: {a: 0}}", "'a' is set twice at 1 ns"),
        ("stimulus: {5: {a: 1}, repeat: 5}", "this time is never reached"),
        ("stimulus: {0: {a: 1}, repeat: 5}", "the stimulus never stops"),
        ("stimulus: {random: 5}", "'every'"),
        ("stimulus: random", "expected a stimulus"),
        ("buses: {v: [a, b]}\nstimulus: {0: {v: 4}}", "'4' does not fit in 2 bits"),
        ("buses: {v: [a, b]}\nstimulus: {0: {v: 1.5}}", "a bus holds a whole number"),
        ("buses: {v: [a, b]}\nstimulus: {0: {v: 0b12}}", "is not a binary number"),
        ("buses: {v: [a, b]}\nstimulus: {0: {v: 1, a: 1}}", "'a' is set twice"),
        ("buses: {v: [a, y]}\nstimulus: {0: {v: 1}}", "'y' in 'v' is not an input"),
        ("initial: {a: 1}", "'a' is not a flip-flop"),
        ("netlist: c.bench", "'netlist'"),
    ],
)
def test_faulty_keys(circuit, keys, cause):
    assert cause in circuit.error(PAIR, keys)


def test_what_has_no_effect_or_no_value_gets_a_warning(circuit):
    warnings = circuit.warnings(PAIR, "clock: 5\ninitial: 0\nstimulus: {0: {a: 1}}")
    assert set(warnings) == {"unused_clock", "unused_initial", "unset_input", "unknown_output"}
    assert "the input 'b'" in warnings["unknown_output"]


@pytest.mark.parametrize("value", ["165", "0xA5", "0b1010_0101", "2 * 80 + 5", "given"])
def test_spellings_of_a_value(circuit, value):
    gates, buses = word(8)
    means = circuit.means(gates, f"{buses}parameters: {{given: 0xa5}}\nstimulus: {{0: {{v: {value}}}}}")
    assert (means["v.final"], means["i0.final"], means["i1.final"]) == (165, 1, 0)


def test_wires_may_have_the_names_of_units_and_keys(circuit):
    gates = "INPUT(d); INPUT(file); OUTPUT(s); OUTPUT(min); s = XOR(d, file); min = AND(d, file)"
    keys = "parameters: {high: 1}\nbuses: {sum: [s, min]}\nstimulus: {0: {d: high, file: 1}}"
    means = circuit.means(gates, keys)
    assert [means[f"{name}.final"] for name in ("s", "min", "sum")] == [0, 1, 2]


def test_a_bus_with_an_unknown_bit_has_no_value(circuit):
    gates, buses = word(3)
    means = circuit.means(gates, buses + "stimulus: {0: {v: 0bx1}}")
    assert [means[f"{name}.final"] for name in ("v", "i0", "i1", "i2")] == [None, 1, None, 0]


def test_a_wide_bus_is_exact_or_else_gives_no_number(saltus, circuit):
    gates, buses = word(100)
    largest = 2**53 - 1
    assert saltus.means(circuit.text(gates, f"{buses}stimulus: {{0: {{v: {largest}}}}}"))["v.final"] == largest
    keys = f"{buses}stimulus: {{0: {{v: {3**63}}}, 1: {{v: {2**53 + 1}}}}}"
    assert circuit.waves(gates, keys)["v"] == [(0, 3**63), (1, 2**53 + 1)]
    assert circuit.means(gates, keys)["v.final"] is None
    assert str(2**53 + 1) in circuit.warnings(gates, keys)["wide_bus"]
    assert "may have been rounded" in circuit.error(gates, buses + "stimulus: {0: {v: 2^64 - 1}}")
    assert "does not fit in 100 bits" in circuit.error(gates, f"{buses}stimulus: {{0: {{v: {2**100}}}}}")
    assert "binary or decimal" in circuit.error(gates, buses + "stimulus: {0: {v: 0011}}")


def test_random_bits_are_fair_and_independent(saltus, circuit):
    # y is 1 a quarter of the time, so it rises at 3 in 16 vectors; c is 1 at a tenth.
    keys = "stimulus: {random: 10001, every: 5, inputs: {c: bernoulli(0.1)}}"
    means = saltus.means(circuit.text(PAIR + "; INPUT(c); OUTPUT(c)", keys))
    assert means["y.rises"] == pytest.approx(1875, abs=4 * (1875 / 10) ** 0.5)
    assert means["c.rises"] == pytest.approx(900, abs=4 * (900 / 10) ** 0.5)


def test_a_drawn_value_that_does_not_fit_fails_the_run(circuit):
    message = circuit.error(PAIR, "stimulus: {random: 99, every: 5, inputs: {a: integer(0, 2)}}", status=1)
    assert "the value drawn for 'a' cannot be used" in message


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("time,v\n0,5\n10,0x1F\n20,x\n30,1000\n", "time: time"),
        ("Test vectors\n\nV;Time (ns)\n1.000,0;30\n0b11111;10\n5,0;0\nX;20\n;25\n", "time: Time (ns)"),
        ("t,v\n0 us,5\n0.01 us,31\n20 ns,x\n30 ns,1000\n", "time: t"),
        ("v\n5\n31\nx\n1000\n", "every: 10"),
        ("0 7 5\n10 7 31\n20 7 x\n30 7 1000\n", "time: 1, inputs: {v: 3}"),
        ("t,set,in\n0,1,5\n0,2,6\n10,1,31\n20,1,x\n30,1,1000\n", "time: t, inputs: {v: in}, where: set == 1"),
    ],
)
def test_a_stimulus_from_a_table(saltus, circuit, table, keys):
    gates, buses = word(10)
    saltus.write(table, "v.csv")
    waves = circuit.waves(gates, f"{buses}stimulus: {{file: v.csv, {keys}}}")
    assert waves["v"][-4:] == [(0, 5), (10, 31), (20, "x" * 10), (30, 1000)]


def test_a_workbook_may_have_numbers_for_names(saltus, circuit):
    book = openpyxl.Workbook()
    for row in [("time", 1, 2), (0, 0, True), (5, 1, None)]:
        book.active.append(row)
    book.save(saltus.folder / "v.xlsx")
    waves = circuit.waves("INPUT(1); INPUT(2); y = AND(1, 2)", "stimulus: {file: v.xlsx, time: time}")
    assert waves["y"] == [(1, "0"), (6, "1")]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("time,a,b\n0,0,0\n5,1,2\n", "v.csv:3:5: error: a wire is 0, 1 or x"),
        ("time,a,b\n0,0,0\n5,high,1\n", "v.csv:3:3: error: 'high' is not a value"),
        ("time,a,b\n0,0,0\n5,1E0,1\n", "v.csv:3:3: error: '1E0' is not a value"),
        ("time,a,b\n0,0,0\n0,1,1\n", "v.csv:3:3: error: 'a' is set twice"),
        ("time,a,b\n0,0,0\n-5,1,1\n", "v.csv:3: error: this time is before the start"),
        ("time,p,q\n0,0,0\n", "no column is named after an input"),
        ("time,a,b\n2024-01-31,0,0\n", "holds dates or clock times"),
    ],
)
def test_faulty_tables(saltus, circuit, table, cause):
    saltus.write(table, "v.csv")
    assert cause in circuit.error(PAIR, "stimulus: {file: v.csv, time: time}")


def test_a_column_that_is_left_out_is_named(saltus, circuit):
    saltus.write("time,a,b,y\n0,1,1,1\n", "v.csv")
    assert "'y' is not an input" in circuit.warnings(PAIR, "stimulus: {file: v.csv, time: time}")["unused_column"]


def test_scenarios_may_differ_in_netlist_buses_and_table(saltus):
    saltus.write("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = BUF(a)", "one.bench")
    saltus.write("INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = NOT(a)", "two.bench")
    saltus.write("v\n1\n", "one.csv")
    saltus.write("v\n2\n", "two.csv")
    results = saltus.results("""
        kind: circuit
        parameters: {design: one.bench, order: [a, b], vectors: one.csv}
        netlist: design
        buses: {v: order}
        stimulus: {file: vectors, every: 1}
        scenarios: {base: {}, inverted: {design: two.bench}, swapped: {order: [b, a]}, other: {vectors: two.csv}}
        """)
    assert [scenario["metrics"]["y.final"]["mean"] for scenario in results["scenarios"]] == [1, 0, 0, 0]


@pytest.mark.parametrize("name", ["s", "22", "2gat", "o[1]", "u1/n.3"])
def test_a_search_may_name_any_output(saltus, circuit, name):
    # The pulse is 2 long, so 3 is the least delay that stops it. The output 122 always rises.
    gates = f"INPUT(a); OUTPUT({name}); OUTPUT(122); n = NOT(a); {name} = AND(a, n); 122 = BUF(a)"
    keys = "parameters: {p: 1}\ndelay: {AND: p, other: 2}\nstimulus: {0: {a: 0}, 10: {a: 1}}"
    saltus.write(circuit.text(gates, keys), "model.yaml")
    goal = ["--minimize", "p * 122.rises", "--require", f"2*{name}.rises < 122.rises"]
    assert "'p=3' is the best" in saltus("optimize", "model.yaml", "--vary", "p=1:4", *goal).stdout

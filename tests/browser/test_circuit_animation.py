"""Values on the gates and in the waveforms, against the VCD file and against sums by hand."""

import io
from collections import Counter

import pytest
from painting import EXAMPLES, Painting, story_at
from vcd.reader import TokenKind, tokenize

DUMPED = ("--replications", 1, "--vcd", "waves.vcd")
NANOSECONDS = {"fs": 1e-6, "ps": 1e-3, "ns": 1}
COUNTER = """
kind: circuit
time_unit: ns
gates: |
  q0 = DFF(d0)
  q1 = DFF(d1)
  d0 = NOT(q0)
  d1 = XOR(q0, q1)
buses: {count: [q0, q1]}
delay: 1
clock: 10
initial: 0
run: {duration: 75}
"""


def dumped_at(animation, time):
    """The value of each single wire, as pyvcd reads it."""
    names, values = {}, {}
    for token in tokenize(io.BytesIO((animation.folder / "waves.vcd").read_bytes())):
        if token.kind is TokenKind.TIMESCALE:
            magnitude, unit = str(token.data).split()
            tick = int(magnitude) * NANOSECONDS[unit]
        elif token.kind is TokenKind.VAR:
            names[token.data.id_code] = token.data.reference
        elif token.kind is TokenKind.CHANGE_TIME and token.data * tick > time:
            break
        elif token.kind is TokenKind.CHANGE_SCALAR:
            values[names[token.data.id_code]] = token.data.value
    return values


def on_gates(animation, time, stage=0):
    """Each gate's value is written, and then its name."""
    texts = Painting(animation, time, stage).texts
    return dict(zip(texts[1::2], texts[::2], strict=True))


@pytest.mark.parametrize(
    ("example", "span", "times"),
    [("latch", [], [0.5, 1.5, 7, 11.2, 13]), ("adder", ["--animation-from", 126], [126, 131.5, 149, 4990.5])],
)
def test_the_gates_show_the_values_of_the_vcd_file(animation, example, span, times):
    animation.of_command("run", EXAMPLES / f"{example}.yaml", *DUMPED, *span)
    for time in times:
        assert on_gates(animation, time) == dumped_at(animation, time)


def test_the_faster_adder_has_the_same_sums_sooner(animation):
    animation.of_command("run", EXAMPLES / "adder.yaml", "--replications", 1)
    right = Counter()
    for time in (*range(6, 250, 25), 274):
        plain, fast = (animation.seek(time).counts(stage) for stage in (0, 1))
        assert (plain["a"], plain["b"]) == (fast["a"], fast["b"])
        right.update(stage for stage, one in enumerate((plain, fast)) if one.get("sum") == one["a"] + one["b"])
    assert 1 <= right[0] < right[1]


def test_a_counter_follows_its_clock_and_tells_its_changes(animation):
    animation.of_model(COUNTER, "--replications", 1)
    assert [animation.seek(time).counts()["count"] for time in (10.5, 11, 21, 31, 41)] == [0, 1, 2, 3, 0]
    assert [animation.seek(time).counts()["clock"] for time in (9, 10, 15)] == [0, 1, 0]
    name = next(mark for mark in Painting(animation, 25).marks if mark["text"] == "q1")
    title, lines = story_at(animation, (name["x"], name["y"] + 15))
    assert (title, lines) == ("q1: DFF", ["Becomes 0", "Becomes 1", "Becomes 0", "Becomes 1"])
    assert "Now 1, with d1 = 1." in animation.text("#panel")

    # All of the run is in view, so the waves' right end is its end.
    waves = animation.page.locator("canvas.waves")
    waves.click(position={"x": waves.bounding_box()["width"] - 16, "y": 10})
    assert 74 < float(animation.drawn().text(".clock b").split()[0]) <= 75


def test_of_a_very_large_netlist_those_before_the_outputs_are_drawn(animation):
    gates = ["INPUT(w0)", "OUTPUT(w15000)", *(f"w{gate + 1} = NOT(w{gate})" for gate in range(15_000))]
    (animation.folder / "chain.bench").write_text("\n".join(gates), encoding="utf-8")
    model = {"kind": "circuit", "time_unit": "ns", "netlist": "chain.bench", "delay": 1, "stimulus": {"0": {"w0": 1}}}
    animation.of_model(model, "--replications", 1)
    assert "10,000 of 15,001 gates are drawn" in animation.text(".stage .aside")
    # Those are w0, and w5002 onwards. At 7,001 ns the input has come as far as w7001.
    counts = animation.seek(7001).counts()
    assert [counts[f"Wires {state}"] for state in ("at 0", "at 1", "unknown")] == [1000, 1001, 7999]
    assert Painting(animation, 7001).colors["c5"] == 7999
    assert animation.seek(15_000).counts()["w15000"] == 1

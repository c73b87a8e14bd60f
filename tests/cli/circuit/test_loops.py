"""A loop that oscillates is named. One that only takes long to settle is left to it."""

import itertools
import random
import re

import pytest

RING = "INPUT(go); OUTPUT(c); a = NAND(go, c); b = NOT(a); c = NOT(b)"
START = "stimulus: {0: {go: 0}, 100: {go: 1}}\n"
LATCH = "INPUT(r); INPUT(s); OUTPUT(q); q = NOR(r, n); n = NOR(s, q)"
RELEASE = "stimulus: {0: {r: 1, s: 1}, 10: {r: 0, s: 0}}\n"


def ripple_counter(clock, bits):
    """Toggles of two gate-level latches each, which `go` at 0 resets. Each falls half as often as the one before."""
    lines = []
    for n in range(bits):
        lines += [f"k{n} = NOT({clock})", f"v{n} = NOT(t{n})"]
        for held, data, opens, closes in ((f"m{n}", f"v{n}", clock, f"k{n}"), (f"t{n}", f"m{n}", f"k{n}", clock)):
            terms = [(opens, data), (closes, held), (data, held)]
            lines += [f"{held}_{i} = AND(go, {one}, {other})" for i, (one, other) in enumerate(terms)]
            lines.append(f"{held} = OR({held}_0, {held}_1, {held}_2)")
        clock = f"t{n}"
    return ";".join(lines)


@pytest.mark.parametrize("keys", ["", "transport: true", "delay: uniform(1, 2)", "run: {time_step: 3}"])
def test_a_ring_is_named_with_its_place(circuit, keys):
    message = circuit.error(RING, START + keys, status=1)
    assert "model.yaml:6:3: at " in message
    assert "the loop a -> b -> c -> a oscillates" in message


def test_the_loop_that_oscillates_is_named_and_not_those_around_it(circuit):
    # A latch at rest feeds the ring, and the ring drives a counter whose own state would take for ever to recur.
    gates = "INPUT(go); on = OR(go, held); held = AND(on, go); a = NAND(on, c); b = XOR(a, go, go); c = BUF(b);"
    keys = "delay: {XOR: 20, other: 1}\nstimulus: {0: {go: 0}, 500: {go: 1}}"
    assert "the loop a -> b -> c -> a oscillates" in circuit.error(gates + ripple_counter("c", 40), keys, status=1)


def test_a_ring_that_its_own_counter_stops_is_not_taken_to_oscillate(circuit):
    gates = "INPUT(go); OUTPUT(c); OUTPUT(t11); more = NOT(t11); a = NAND(go, more, c); c = XOR(a, go, go);"
    keys = "delay: {XOR: 100, other: 1}\nstimulus: {0: {go: 0}, 500: {go: 1}}"
    means = circuit.means(gates + ripple_counter("c", 12), keys)
    assert (means["c.falls"], means["t11.final"]) == (2**11, 1)


def test_a_ring_that_the_stimulus_stops_later_is_no_fault(circuit):
    # c falls 3 after the start, and every 6 from then on.
    means = circuit.means(RING, "stimulus: {0: {go: 0}, 100: {go: 1}, 60100: {go: 0}}")
    assert (means["c.falls"], means["c.final"]) == (10_000, 1)


def test_with_an_end_a_ring_just_runs(circuit):
    assert circuit.means(RING, START, "--duration", 700)["c.rises"] == 100
    assert "unsettled" in circuit.warnings(RING, START, "--max-events", 1000)


def test_a_latch_released_on_both_sides_oscillates_only_if_its_delays_are_equal(circuit):
    assert "the loop n -> q -> n oscillates" in circuit.error(LATCH, RELEASE, status=1)
    assert circuit.means(LATCH, RELEASE + "delay: uniform(1, 2)")["q.final"] in (0, 1)


def test_random_loops_are_said_to_oscillate_just_when_they_never_settle(saltus, circuit, seeds=range(40)):
    verdicts = set()
    for seed in seeds:
        rng = random.Random(seed)
        wires = [f"w{n}" for n in range(rng.randint(3, 12))]
        sources = {wire: rng.sample(wires, rng.randint(1, 2)) for wire in wires}
        kinds = {wire: rng.choice(["AND", "NAND", "NAND"]) for wire in wires}
        gates = ";".join(f"{wire} = {kinds[wire]}(go, {', '.join(sources[wire])})" for wire in wires) + "; INPUT(go)"
        keys = f"{START}transport: {seed % 2 == 0}\ndelay: integer(1, 5)"
        done = saltus.run(circuit.text(gates, keys), "--replications", 1, status=None)
        waves = circuit.waves(gates, keys, "--duration", 2000)
        switching = {wire for wire in wires if waves[wire][-1][0] > 1500}
        assert done.returncode == bool(switching), f"seed {seed}"
        verdicts.add(done.returncode)
        if switching:
            loop = re.search(r"the loop (.*) oscillates", done.stderr)[1].split(" -> ")
            assert set(loop) <= switching, f"seed {seed}"
            assert all(one in sources[other] for one, other in itertools.pairwise(loop))
    assert verdicts == {0, 1}


def test_a_loop_that_is_never_set_stays_unknown(circuit):
    assert "the loop through 'a'" in circuit.warnings("OUTPUT(a); a = NOT(a)")["unknown_output"]


@pytest.mark.unsanitized
def test_a_loop_with_no_delay_fails_even_with_a_duration(circuit):
    message = circuit.error(RING, START + "delay: 0", "--duration", 200, status=1)
    assert "at 100 ns, the loop a -> b -> c -> a oscillates with no delay" in message


@pytest.mark.unsanitized
def test_a_ring_with_jitter_is_given_up_on(circuit):
    message = circuit.error(RING, START + "delay: uniform(1, 2)\njitter: true", status=1)
    assert "the loop a -> b -> c -> a is still switching" in message

"""Gates, delays, flip-flops and metrics, against values worked out by hand."""

import itertools
import math

import pytest

BUFFER = "INPUT(a); OUTPUT(y); y = BUF(a)"
HAZARD = "INPUT(a); OUTPUT(y); n = NOT(a); y = AND(a, n)"
PULSES = "stimulus: {0: {a: 0}, 10: {a: 1}, 12: {a: 0}, 20: {a: 1}, 23: {a: 0}}\n"
TOGGLE = "OUTPUT(q); q = DFF(d); d = NOT(q)"
FUNCTIONS = {
    "AND": all,
    "OR": any,
    "XOR": lambda bits: sum(bits) % 2,
    "NAND": lambda bits: not all(bits),
    "NOR": lambda bits: not any(bits),
    "XNOR": lambda bits: 1 - sum(bits) % 2,
}


def test_a_gate_is_unknown_just_when_its_unknown_inputs_could_change_it(circuit):
    lines, expected = ["w0 = gnd", "w1 = VDD", "INPUT(wx)"], {}
    cases = [case for size in (1, 2, 3) for case in itertools.product("01x", repeat=size)]
    cases += ["1" * 300, "1" * 300 + "0", "0" * 300 + "x"]
    for (kind, function), (number, case) in itertools.product(FUNCTIONS.items(), enumerate(cases)):
        lines += [f"OUTPUT({kind}{number})", f"{kind}{number} = {kind}({', '.join('w' + value for value in case)})"]
        results = {
            int(function(bits)) for bits in itertools.product(*({"x": (0, 1)}.get(v) or (int(v),) for v in case))
        }
        expected[f"{kind}{number}.final"] = results.pop() if len(results) == 1 else None
    means = circuit.means(";".join(lines))
    assert {name: means[name] for name in expected} == expected


def test_a_pulse_shorter_than_the_delay_does_not_pass_and_one_as_long_does(circuit):
    assert circuit.waves(BUFFER, PULSES + "delay: 3")["y"] == [(3, "0"), (23, "1"), (26, "0")]


def test_transport_delay_passes_every_pulse(circuit):
    waves = circuit.waves(BUFFER, PULSES + "delay: 30\ntransport: true")
    assert waves["y"] == [(30, "0"), (40, "1"), (42, "0"), (50, "1"), (53, "0")]


def test_a_change_that_keeps_the_result_does_not_restart_the_delay(circuit):
    keys = "delay: 5\nstimulus: {0: {a: 0, b: 0}, 10: {a: 1}, 12: {b: 1}, 13: {a: 0}}"
    assert circuit.waves("INPUT(a); INPUT(b); y = OR(a, b)", keys)["y"] == [(5, "0"), (15, "1")]


def test_a_pulse_of_no_length_is_not_seen_counted_or_felt(circuit):
    # With no delay, y would be 1 for one round. z is on its way up just then, and is not held back.
    gates = HAZARD + "; INPUT(b); z = XOR(y, b)"
    keys = "delay: {XOR: 4, other: 0}\nstimulus: {0: {a: 0, b: 0}, 8: {b: 1}, 10: {a: 1}}"
    assert circuit.waves(gates, keys)["z"] == [(4, "0"), (12, "1")]
    means = circuit.means(gates, keys)
    assert (means["y.rises"], means["y.glitches"], means["changes.total"]) == (0, 0, 5)


def test_settling_times_and_glitches(circuit):
    # From time 0: y at 1, n at 2. From 10: y at 11 and 13, n at 12. From 20: n at 22. At 30 nothing changes.
    keys = "delay: {NOT: 2, AND: 1}\nstimulus: {0: {a: 0}, 10: {a: 1}, 20: {a: 0}, 30: {a: 0}}"
    means = circuit.means(HAZARD, keys)
    assert means["settling.mean"] == pytest.approx(7 / 3)
    assert (means["settling.max"], means["settling.p50"], means["settling.overruns"]) == (3, 2, 0)
    assert (means["y.glitches"], means["glitches.total"], means["changes.total"]) == (1, 1, 6)


def test_a_pulse_that_the_stimulus_asks_for_is_no_glitch(circuit):
    means = circuit.means(BUFFER, PULSES + "delay: 1")
    assert (means["y.rises"], means["y.falls"], means["y.glitches"]) == (2, 2, 0)


def test_a_step_before_the_last_has_settled_prolongs_its_settling_time(circuit):
    gates = "INPUT(a); INPUT(b); y = BUF(a); z = BUF(b)"
    means = circuit.means(gates, "delay: 5\nstimulus: {0: {a: 0, b: 0}, 10: {a: 1}, 13: {b: 1}}")
    assert (means["settling.overruns"], means["settling.max"], means["settling.mean"]) == (1, 8, 6.5)


def test_the_warm_up_resets_totals_and_owns_its_last_instant(circuit):
    means = circuit.means(BUFFER, PULSES + "delay: 1\nrun: {warmup: 11, duration: 10}")
    assert (means["y.rises"], means["y.falls"], means["y.final"], means["changes.total"]) == (1, 1, 1, 2)


def test_a_run_that_ends_in_mid_flight_says_so(circuit):
    assert "since 10 ns" in circuit.warnings(BUFFER, PULSES + "delay: 2\nrun: {duration: 11}")["unsettled"]
    assert circuit.warnings(BUFFER, PULSES + "delay: 2\nrun: {duration: 10}") == {}


def test_max_events_never_shows_half_an_instant(circuit):
    gates = "INPUT(a); OUTPUT(y); OUTPUT(z); y = BUF(a); z = BUF(a)"
    finals = set()
    for most in range(1, 8):
        scenario = circuit.scenario(gates, "stimulus: {0: {a: 0}, 5: {a: 1}}", "--max-events", most)
        assert scenario["events"] == most
        finals.add((scenario["metrics"]["y.final"]["mean"], scenario["metrics"]["z.final"]["mean"]))
    assert finals == {(None, None), (0, 0), (1, 1)}


def test_a_flip_flop_takes_what_its_data_was_before_the_edge(circuit):
    keys = "clock: 10\ninitial: 0\nstimulus: {0: {d: 0}, 10: {d: 1}, 29.5: {d: 0}}\nrun: {duration: 35}"
    waves = circuit.waves("INPUT(d); q = DFF(d)", keys)
    assert waves["q"] == [(0, "0"), (21, "1"), (31, "0")]
    assert waves["clock"] == [(0, "0"), (10, "1"), (15, "0"), (20, "1"), (25, "0"), (30, "1"), (35, "0")]


def test_a_shift_register_with_no_delay_moves_one_place_for_each_edge(circuit):
    keys = "clock: 4\ndelay: 0\nbuses: {all: [p, q, r]}\ninitial: {all: 0b001}\nrun: {duration: 12}"
    assert circuit.waves("p = DFF(r); q = DFF(p); r = DFF(q)", keys)["all"] == [(0, 1), (4, 2), (8, 4), (12, 1)]


def test_flip_flops_start_unknown_and_the_warning_says_why(circuit):
    assert "flip-flop 'q'" in circuit.warnings(TOGGLE, "clock: 10", "--duration", 95)["unknown_output"]
    assert circuit.means(TOGGLE, "clock: 10\ninitial: 1", "--duration", 95)["q.falls"] == 5


def test_a_clock_that_is_too_fast_shows_as_overruns(circuit):
    # d follows q after 3 + 3, so the flip-flop misses every other edge, and the toggle runs at half speed.
    keys = "initial: 0\ndelay: 3\nrun: {duration: 40}\nclock: "
    fast, slow = (circuit.means(TOGGLE, keys + period) for period in ("4", "8"))
    assert (fast["settling.overruns"], fast["settling.max"], fast["q.rises"]) == (5, 6, 3)
    assert (slow["settling.overruns"], slow["settling.max"], slow["q.rises"]) == (0, 6, 2)


@pytest.mark.parametrize(("period", "thousand_periods"), [("10", "10us"), ("2.5us", "2.5ms"), ("20ms", "20s")])
def test_a_clock_needs_an_end_and_one_to_suit_it_is_suggested(circuit, period, thousand_periods):
    message = circuit.error(TOGGLE, f"clock: {period}")
    assert "the clock never stops" in message
    assert f"--duration {thousand_periods}" in message


def test_an_end_that_the_clock_cannot_reach_is_refused_before_the_run(circuit):
    assert "more than the clock can count" in circuit.error(TOGGLE, "clock: 10", "--duration", "1000h")
    assert circuit.means(BUFFER, PULSES, "--duration", "1000h")["y.rises"] == 2


@pytest.mark.parametrize("megahertz", [70, 133, 150, 300, 333, 1066])
def test_data_that_changes_at_an_edge_waits_even_if_the_period_is_a_fraction(circuit, megahertz):
    keys = f"parameters: {{p: 1000/{megahertz}}}\nclock: p\ninitial: 0\ndelay: 0.1\n"
    keys += "stimulus: {0: {d: 0}, 30*p: {d: 1}}\nrun: {duration: "
    finals = [circuit.means("INPUT(d); OUTPUT(q); q = DFF(d)", f"{keys}{n}*p + 0.1}}")["q.final"] for n in (30, 31)]
    assert finals == [0, 1]


def test_fractions_tie_exactly(circuit):
    gates = "INPUT(a); OUTPUT(y); p = BUF(a); q = BUF(p); r = BUF(q); t = NOT(a); y = XOR(r, t)"
    keys = "delay: {BUF: 1/3, NOT: 1, XOR: 0}\nstimulus: {0: {a: 0}, 15/7: {a: 1}}"
    assert circuit.waves(gates, keys)["y"] == [(1, "1")]


def test_a_time_that_is_no_fraction_is_rounded_finely(circuit):
    means = circuit.means(BUFFER, "delay: sqrt(2)\nstimulus: {0: {a: 0}}")
    assert means["settling.max"] == pytest.approx(math.sqrt(2), abs=1e-6)


def test_decimal_times_tie_exactly(circuit):
    # Three delays of 0.1 end just as the other input changes, so there is no pulse. In doubles they end later.
    gates = "INPUT(a); OUTPUT(y); p = BUF(a); q = BUF(p); r = BUF(q); t = NOT(a); y = XOR(r, t)"
    keys = "delay: {BUF: 0.1, NOT: 0.3, XOR: 0}\nstimulus: {0: {a: 0}, 0.7: {a: 1}}"
    assert circuit.waves(gates, keys)["y"] == [(0.3, "1")]
    assert circuit.means(gates, keys, "--warmup", 0.7, "--duration", 0.3)["settling.max"] == 0.3


@pytest.mark.parametrize(("unit", "delay", "expected"), [("minutes", "2ns", 2e-9 / 60), ("weeks", "1/7", 1 / 7)])
def test_the_tick_suits_any_unit(saltus, unit, delay, expected):
    text = f"kind: circuit\ntime_unit: {unit}\ngates: INPUT(a) y = NOT(a)\ndelay: {delay}\nstimulus: {{0: {{a: 1}}}}"
    assert saltus.means(text)["settling.max"] == pytest.approx(expected, rel=1e-12)


def test_a_tick_rounds_and_a_time_step_postpones(circuit):
    keys = "delay: 1.3\nstimulus: {0.2: {a: 0}, 4.8: {a: 1}}\n"
    assert circuit.waves(BUFFER, keys + "run: {tick: 0.5}")["y"] == [(1.5, "0"), (6.5, "1")]
    assert circuit.waves(BUFFER, keys + "run: {time_step: 1}")["y"] == [(3, "0"), (7, "1")]


def test_times_that_the_clock_cannot_hold_are_refused(circuit):
    assert "model.yaml:7:8: error: 0.4 ns rounds to nothing" in circuit.error(BUFFER, "delay: 0.4\nrun: {tick: 1}")
    assert "more than the clock can count" in circuit.error(BUFFER, "stimulus: {1e300: {a: 1}}")
    assert "two ticks" in circuit.error(TOGGLE, "clock: 1\nrun: {tick: 1, duration: 5}")
    late = "delay: 9e13\nstimulus: {9e13: {a: 1}}"
    assert "counts only 10^14 ticks" in circuit.error(BUFFER, late, status=1)
    assert "coarse_tick" in circuit.warnings(BUFFER, PULSES + "delay: uniform(0.1, 0.4)\nrun: {tick: 1}")


def test_each_gate_draws_its_own_delay_once_unless_there_is_jitter(saltus, circuit):
    gates = "INPUT(a); p = BUF(a); q = BUF(p); y = BUF(q)"
    keys = "delay: uniform(1, 3)\nstimulus: {0: {a: 0}, 10: {a: 1}, repeat: 20}\nrun: {duration: 999}\n"
    chips = saltus.results(circuit.text(gates, keys), "--replications", 400)["scenarios"][0]["metrics"]
    assert chips["settling.mean"]["values"] == pytest.approx(chips["settling.max"]["values"])
    # The sum of three has a variance of 1; one draw for all three would give 3.
    assert chips["settling.mean"]["mean"] == pytest.approx(6, abs=4 / 20)
    assert chips["settling.mean"]["half_width"] == pytest.approx(1.966 / 20, rel=0.15)
    means = circuit.means(gates, keys + "jitter: true")
    assert means["settling.mean"] == pytest.approx(6, abs=4 / math.sqrt(100))
    assert means["settling.max"] > 7.5


def test_with_jitter_no_change_overtakes_another(saltus, circuit):
    stimulus = ", ".join(f"{time}: {{a: {time % 2}}}" for time in range(50))
    keys = f"delay: exponential(mean=5)\njitter: true\ntransport: true\nstimulus: {{{stimulus}}}"
    assert saltus.means(circuit.text(BUFFER, keys), "--replications", 100)["y.final"] == 1


@pytest.mark.parametrize("jitter", ["false", "true"])
def test_the_order_of_lines_decides_nothing(saltus, circuit, jitter):
    lines = [
        "INPUT(a)",
        "INPUT(b)",
        "OUTPUT(y)",
        "p = NAND(a, b)",
        "q = NAND(a, p)",
        "r = NAND(b, p)",
        "y = NAND(q, r)",
    ]
    keys = f"delay: integer(0, 3)\njitter: {jitter}\nstimulus: {{random: 300, every: 4}}"
    forward, backward = (saltus.results(circuit.text(";".join(each), keys)) for each in (lines, lines[::-1]))
    assert forward["scenarios"] == backward["scenarios"]
    assert forward["scenarios"][0]["metrics"]["y.glitches"]["mean"] > 0


def test_a_deep_circuit_needs_no_deep_stack(saltus):
    chain = "".join(f"w{n + 1} = NOT(w{n})\n" for n in range(200_000))
    saltus.write(f"INPUT(w0)\nOUTPUT(w200000)\n{chain}", "chain.bench")
    means = saltus.means("kind: circuit\nnetlist: chain.bench\nstimulus: {0: {w0: 1}}", "--replications", 1)
    assert (means["w200000.final"], means["settling.max"]) == (1, 200_000)

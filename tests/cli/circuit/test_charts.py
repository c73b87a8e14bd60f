"""What a circuit gives the report to draw."""

import itertools

import pytest

HAZARD = "INPUT(a); OUTPUT(y); n = NOT(a); y = AND(a, n)"
DELAYS = "delay: {NOT: 2, AND: 1}\n"


def lanes_of(charts):
    lanes = charts["timeline"]["lanes"]
    assert all(lane["wave"] for lane in lanes)
    return {lane["label"]: [(span["from"], span["to"], span["state"]) for span in lane["spans"]] for lane in lanes}


def test_a_small_circuit_is_drawn_whole_with_its_last_values(circuit):
    charts = circuit.scenario(HAZARD, DELAYS + "stimulus: {0: {a: 0}, 10: {a: 1}}", "--charts")["charts"]
    assert list(lanes_of(charts).items()) == [
        ("a", [(0, 10, "0"), (10, 14, "1")]),
        ("n", [(0, 2, "x"), (2, 12, "1"), (12, 14, "0")]),
        ("y", [(0, 1, "x"), (1, 11, "0"), (11, 13, "1"), (13, 14, "0")]),
    ]
    assert charts["headlines"][0] == "y.final"
    assert charts["spreads"][0]["quantiles"][:2] == [[0.5, 2], [0.9, 3]]
    assert sum(charts["series"][0]["mean"]) == 5
    labels = [node["label"] for node in charts["diagram"]["nodes"]]
    assert {labels[edge["from"]] + labels[edge["to"]] for edge in charts["diagram"]["edges"]} == {"an", "ay", "ny"}


def test_a_long_run_draws_the_beginning_of_its_dump_and_changes_no_metric(saltus, circuit, read_vcd):
    # The clock and the buses fill the timeline, while `rare` holds one value across its end.
    bits = range(10)
    gates = "INPUT(rare); OUTPUT(rare);" + ";".join(f"INPUT(i{n}); OUTPUT(q{n}); q{n} = DFF(i{n})" for n in bits)
    buses = ", ".join(f"{bus}: [{', '.join(f'{wire}{n}' for n in bits)}]" for bus, wire in [("in", "i"), ("out", "q")])
    keys = f"buses: {{{buses}}}\nclock: 4\ninitial: 0\nrun: {{duration: 20000}}\n"
    keys += "stimulus: {random: unlimited, every: 3, inputs: {rare: bernoulli(0.001)}}"
    scenario = circuit.scenario(gates, keys, "--charts", "--vcd", "w.vcd")
    assert scenario["metrics"] == circuit.scenario(gates, keys)["metrics"]

    end, lanes = scenario["charts"]["timeline"]["end"], lanes_of(scenario["charts"])
    waves = read_vcd(saltus.folder / "w.vcd")
    assert list(lanes) == ["clock", "in", "rare", "out"]
    assert 100 < end < 20000
    for label, spans in lanes.items():
        changes = [*((time, str(value)) for time, value in waves[label] if time < end), (end, None)]
        assert spans == [(one[0], other[0], one[1]) for one, other in itertools.pairwise(changes)], label
    assert [entry["label"] for entry in scenario["charts"]["rankings"][0]["entries"]][:2] == ["rare", "q0"]


@pytest.mark.threads
def test_threads_change_nothing(saltus, circuit):
    text = circuit.text(HAZARD, "delay: uniform(1, 2)\nstimulus: {random: 100, every: 5}")
    one, four = (saltus.results(text, "--charts", "--threads", threads)["scenarios"] for threads in (1, 4))
    assert one == four

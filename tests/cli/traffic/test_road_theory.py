"""Traffic models against formulas, and in experiments."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]

SIGNAL = """
    parameters: {green: 30, gap: 0.05}
    roads:
      main: {from: a, to: b, travel_time: 10, capacity: 50/s}
    lights:
      b: {phases: [{green: main, for: green}, {green: [], for: 60 - green}]}
    trips: [{from: a, to: b, every: gap}]
    run: {warmup: 120, duration: 600}
    """


@pytest.mark.parametrize(("green", "gap"), [(30, 0.05), (45, 0.03), (15, 0.2), (30, 0.04)])
def test_a_signal_delays_as_the_deterministic_formula_says(traffic, green, gap):
    # The formula is for a fluid. Whole vehicles differ from it by less than a gap.
    metrics = traffic.scenario(SIGNAL, "--set", f"green={green}", "--set", f"gap={gap}")["metrics"]
    red, flow_ratio = 60 - green, 1 / gap / 50
    assert metrics["trips.delay.mean"]["mean"] == pytest.approx(red**2 / (2 * 60 * (1 - flow_ratio)), abs=gap)
    assert metrics["main.queue.max"]["mean"] == pytest.approx(red / gap, abs=1)


BRIDGE = """
    parameters: {limit: 1800/h}
    roads:
      north: {from: n, to: m, travel_time: exponential(mean=30)}
      south: {from: z, to: m, travel_time: 10}
      bridge: {from: m, to: e, travel_time: 60, capacity: limit}
    trips: [{from: n, to: e, rate: 600/h}, {from: z, to: e, rate: 300/h}]
    run: {warmup: 1h, duration: 20h}
    """


def test_poisson_traffic_through_a_bottleneck_is_m_d_1(saltus, traffic):
    metrics = saltus.results(traffic.text(BRIDGE))["scenarios"][0]["metrics"]
    time = 1 + 60 + (2 * 30 + 10) / 3
    expected = {"trips.delay.mean": 1, "bridge.queue.mean": 0.25, "trips.time.mean": time}
    for name, value in (expected | {"trips.present.mean": time / 4}).items():
        assert metrics[name]["exact"] == pytest.approx(value)
        assert metrics[name]["mean"] == pytest.approx(value, abs=2 * metrics[name]["half_width"])
        assert metrics[name]["half_width"] < 0.03 * value


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("travel_time: 10}", "travel_time: 10, capacity: 1000/h}"),
        ("capacity: limit", "capacity: limit, storage: 20"),
        ("rate: 300/h", "every: 12"),
        ("rate: 300/h", "rate: 300/h, until: 5h"),
        ("rate: 300/h", "rate: 300/h, group: 2"),
        ("duration: 20h", "duration: 20h, tick: 1"),
    ],
)
def test_no_exact_value_is_claimed_where_the_formula_fails(traffic, old, new):
    metrics = traffic.scenario(BRIDGE.replace(old, new), "--duration", "1h")["metrics"]
    assert metrics["trips.delay.mean"]["exact"] is None
    assert metrics["bridge.delay.mean"]["exact"] is None


def test_an_overloaded_road_is_named_and_its_delay_has_no_interval(saltus, traffic):
    scenario = saltus.results(traffic.text(BRIDGE), "--set", "limit=900/h")["scenarios"][0]
    assert [(w["code"], w["subject"]) for w in scenario["warnings"]] == [("unstable", "bridge")]
    for name in ("trips.delay.mean", "bridge.delay.mean", "bridge.queue.max"):
        assert scenario["metrics"][name]["half_width"] is None
    assert scenario["metrics"]["north.vehicles"]["half_width"] > 0


def test_scenarios_share_their_random_numbers(saltus, traffic):
    results = saltus.results(traffic.text(BRIDGE), "--sweep", "limit=1800/h,2000/h", "--duration", "1h")
    one, other = (scenario["metrics"] for scenario in results["scenarios"])
    assert one["bridge.vehicles"]["values"] == other["bridge.vehicles"]["values"]
    assert len(set(one["bridge.vehicles"]["values"])) > 1


@pytest.mark.threads
def test_vehicles_are_conserved_on_every_road_whatever_the_threads(saltus):
    words = ["run", ROOT / "examples/town.yaml", "--duration", "50min", "--replications", 2]
    text = saltus(*words, "--threads", 2, "--json", "-", "--log", "log.csv").stdout
    assert (
        json.loads(saltus(*words, "--threads", 1, "--json", "-").stdout)["scenarios"] == json.loads(text)["scenarios"]
    )
    rows = [line.split(",") for line in (saltus.folder / "log.csv").read_text().splitlines()[1:]]
    for scenario in json.loads(text)["scenarios"]:
        values = {name: metric["values"][0] for name, metric in scenario["metrics"].items()}
        assert values["trips.started"] == values["trips.completed"] + values["trips.inside"]
        assert values["trips.inside"] > 0
        own = [row[2:] for row in rows if row[:2] == [scenario["name"], "1"]]
        assert sum(row[5] == "" for row in own) == values["trips.inside"]
        places, arrived = {}, 0
        for trip, origin, goal, road, start, end, _ in own:
            if road:
                first, last = road[1:].split("_")
                assert places.get(trip, (origin, start)) == (first, start)
                places[trip] = (last, end)
                arrived += last == goal and end != ""
                values[f"{road}.vehicles"] -= 1
        assert arrived == values["trips.completed"]
        assert not any(value for name, value in values.items() if name.endswith(".vehicles"))


def test_a_green_wave_beats_lights_that_change_together(saltus):
    results = json.loads(saltus("run", ROOT / "examples/green_wave.yaml", "--json", "-").stdout)
    assert results["scenarios"][1]["versus_first"]["trips.delay.mean"]["verdict"] == "better"


def test_optimize_times_the_lights(saltus, traffic):
    # The first light lets out a platoon as long as the second's green, which only an offset of 20 lets through whole.
    model = """
        parameters: {lag: 0}
        roads:
          one: {from: a, to: b, travel_time: 5, capacity: 1800/h}
          two: {from: b, to: c, travel_time: 20, capacity: 1800/h}
        lights:
          b: {phases: [{green: one, for: 20}, {green: [], for: 40}]}
          c: {offset: lag, phases: [{green: two, for: 20}, {green: [], for: 40}]}
        trips: [{from: a, to: c, rate: 450/h, until: 1h}]
        """
    goal = ["--vary", "lag=0:55:5", "--minimize", "trips.delay.mean"]
    assert saltus.results(traffic.text(model), *goal, command="optimize")["best"]["parameters"] == {"lag": 20}


def test_the_models_in_the_manual_run(saltus):
    saltus("new", "town")
    page = (ROOT / "docs/reference/traffic.md").read_text(encoding="utf-8")
    models = [text for text in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL) if "kind: traffic" in text]
    assert len(models) >= 2
    for text in models:
        scenario = saltus.results(text, "--replications", 2)["scenarios"][0]
        assert scenario["metrics"]["trips.completed"]["mean"] > 0
        assert scenario["warnings"] == []

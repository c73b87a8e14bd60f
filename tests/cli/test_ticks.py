"""With `run.tick`, the duration and the warm-up are whole ticks, in every kind of model."""

import pytest

# In each, the metric counts something that happens at the times 1, 2, 3 and so on.
COUNTERS = {
    "flow": (
        "flows: {part: {arrivals: {every: 1}, steps: [{delay: 0}]}}",
        "part.completed",
    ),
    "epidemic": (
        """kind: epidemic
population: 1
infected: 1
places: {home: {size: 1, infectivity: 0}}
roles: {person: {lives: home}}
disease: {first: {lasts: 1, next: again}, again: {lasts: 1, next: again}}""",
        "again.entered",
    ),
    "traffic": (
        """kind: traffic
roads: {main: {from: a, to: b, travel_time: 1, capacity: unlimited}}
trips: [{from: a, to: b, at: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]}]""",
        "trips.completed",
    ),
    "circuit": (
        """kind: circuit
gates: "INPUT(a)\\nOUTPUT(y)\\ny = BUFF(a)"
delay: 1
stimulus: {0: {a: 1}, 1: {a: 0}, 2: {a: 1}, 3: {a: 0}, 4: {a: 1}, 5: {a: 0}, 6: {a: 1}}""",
        "y.rises",
    ),
}


def scenario(saltus, text, *flags):
    return saltus.results(text, *flags)["scenarios"][0]


def counted(saltus, kind, run):
    text, metric = COUNTERS[kind]
    found = scenario(saltus, f"{text}\nrun: {{{run}}}\n", "--replications", 1)
    return found["warmup"], found["duration"], found["metrics"][metric]["mean"]


@pytest.mark.parametrize("kind", COUNTERS)
def test_the_duration_and_the_warm_up_go_to_the_nearest_tick(saltus, kind):
    # The circuit's output rises only at the odd times, and at 1 it comes from being unknown.
    halved = kind == "circuit"
    assert counted(saltus, kind, "tick: 1, warmup: 1.6, duration: 2.6") == (2, 3, 2 if halved else 3)
    assert counted(saltus, kind, "tick: 1, warmup: 2.4, duration: 2.4") == (2, 2, 1 if halved else 2)


@pytest.mark.parametrize("kind", COUNTERS)
def test_a_duration_that_would_round_to_nothing_is_one_tick(saltus, kind):
    assert counted(saltus, kind, "tick: 1, warmup: 2, duration: 0.4") == (2, 1, 1)
    assert "less than half a tick" in saltus.run(f"{COUNTERS[kind][0]}\nrun: {{tick: 1, duration: 0.4}}").stderr


@pytest.mark.parametrize(("unit", "tick"), [("minutes", 10), ("minutes", 7), ("hours", 7), ("days", 11)])
def test_the_last_tick_of_the_warm_up_and_of_the_run_are_whole(saltus, unit, tick):
    text = f"""
time_unit: {unit}
parameters: {{before: 1, after: 1}}
flows: {{part: {{arrivals: {{every: {tick}s}}, steps: [{{delay: 0}}]}}}}
run: {{tick: {tick}s, warmup: before * {tick}s, duration: after * {tick}s, replications: 1}}
"""
    for found in saltus.results(text, "--sweep", "before=1:12", "--sweep", "after=1:12")["scenarios"]:
        assert found["metrics"]["part.completed"]["mean"] == found["parameters"]["after"], found["name"]


@pytest.mark.parametrize("flags", [["--duration", "auto"], ["--batches", 10, "--precision", "desk.wait.mean=10%"]])
def test_lengths_that_are_chosen_are_whole_ticks(saltus, flags):
    text = """
resources: {desk: {}}
flows: {customer: {arrivals: {rate: 0.005}, steps: [{use: desk, for: exponential(mean=100)}]}}
run: {tick: 7, warmup: auto, duration: 7000}
"""
    found = scenario(saltus, text, *flags, "--replications", 1)
    assert found["warmup"] > 0 and found["duration"] > 7000
    assert (found["warmup"] % 7, found["duration"] % 7) == (0, 0)

"""Vehicles and lights on the map, against the log and against sums by hand."""

import math
from collections import Counter

import pytest
from painting import EXAMPLES, Painting, chart_values, logged, story_at

LOGGED = ("--replications", 1, "--log", "log.csv")
DRIVING, QUEUING, GREEN = "c0", "c1", "c2"
# Five cars come together. The light is red until 30 s, and then lets one go every 2 s.
STREET = """
kind: traffic
time_unit: seconds
roads:
  main: {from: west, to: cross, travel_time: 20, capacity: 1800/h, storage: 4}
  exit: {from: cross, to: east, travel_time: 10}
lights:
  cross:
    phases: [{green: [], for: 30}, {green: main, for: 30}]
trips:
  - {from: west, to: east, at: [0], group: 5}
"""


def states_in(rows, time):
    """Of the vehicles on their way, with their roads. The wait to set out is on no road."""
    for row in rows:
        if float(row["start"]) <= time < float(row["end"]):
            is_queuing = float(row["end"]) - float(row["delay"]) <= time
            yield row["road"], "waiting" if not row["road"] else "queuing" if is_queuing else "driving"


def check_against_log(animation, rows, time, stage=0):
    states = list(states_in(rows, time))
    expected = Counter(state for _, state in states)
    painting = Painting(animation, time, stage)
    assert (painting.colors[DRIVING], painting.colors[QUEUING]) == (expected["driving"], expected["queuing"])
    assert sum(int(text) for text in painting.texts) == expected["waiting"]
    assert chart_values(animation, stage) == [len(states), len(states) - expected["driving"]]
    counts = animation.counts(stage)
    queues = {label.removesuffix(": queuing"): count for label, count in counts.items() if ":" in label and count}
    assert queues == Counter(road for road, state in states if state == "queuing")
    assert counts["On their way"] == len(states) > 0


@pytest.mark.parametrize(
    ("example", "scenarios", "times"),
    [
        ("green_wave", ["uncoordinated", "green wave"], [50.5, 2745.3, 7190.1]),
        ("town", ["by habit", "a third guided"], [3.33, 65.01, 88.8]),
    ],
)
def test_the_vehicles_drawn_are_those_of_the_log(animation, example, scenarios, times):
    animation.of_command("run", EXAMPLES / f"{example}.yaml", *LOGGED)
    for stage, scenario in enumerate(scenarios):
        for time in times:
            check_against_log(animation, logged(animation, scenario), time, stage)


def test_a_later_span_starts_with_those_already_on_their_way(animation):
    span = ("--animation-from", "3000.5", "--animation-until", "3300")
    animation.of_command("run", EXAMPLES / "green_wave.yaml", *LOGGED, *span)
    for time in (3000.5, 3299.9):
        check_against_log(animation, logged(animation, "uncoordinated"), time)


def test_cars_drive_up_to_a_red_light_and_leave_at_green(animation):
    animation.of_model(STREET + "positions: {west: [0, 0], cross: [200, 0], east: [300, 0]}", *LOGGED)
    start, half, stopped = (Painting(animation, time) for time in (0, 10, 29.9))
    assert half.texts == ["+1"]
    first = [max(x for x, _ in cars) for cars in (start.shapes(DRIVING), half.shapes(DRIVING), stopped.shapes(QUEUING))]
    assert first[2] - first[0] > 500
    assert first[1] == pytest.approx((first[0] + first[2]) / 2, abs=1)
    # The road has room for four, so they fill it.
    shares = sorted((x - first[0]) / (first[2] - first[0]) for x, _ in stopped.shapes(QUEUING))
    assert shares == pytest.approx([0.25, 0.5, 0.75, 1], abs=0.01)
    assert [Painting(animation, time).colors[GREEN] for time in (29.9, 30, 59.9, 60)] == [0, 1, 1, 0]
    # By 33 s two have left, and the fifth has taken the room that the first made.
    moving = Painting(animation, 33)
    assert (moving.colors[DRIVING], moving.colors[QUEUING], moving.texts) == (3, 2, [])

    x, y = sorted(Painting(animation, 29.9).shapes(QUEUING))[-2]
    assert story_at(animation, (x - 5, y)) == (
        "Trip 2",
        [
            "Starts at west",
            "Takes main, to cross",
            "Queues before cross for 12 s",
            "Takes exit, to east",
            "Arrives at east",
        ],
    )
    assert "The trip takes 42 s, of which 12 s is delay." in animation.text("#panel")
    assert animation.press("ArrowRight").text(".clock b").startswith("30")


def test_a_network_without_positions_is_spread_out_and_says_so(animation):
    animation.of_model(STREET, *LOGGED)
    assert "gives no positions" in animation.text(".stage .aside")
    start, end = (Painting(animation, time).shapes(DRIVING)[0] for time in (0, 19.9))
    assert math.dist(start, end) > 150


def test_a_road_too_long_for_the_report_s_map_is_laid_out_straight(animation):
    roads = {f"r{at}": {"from": f"n{at}", "to": f"n{at + 1}", "travel_time": 1} for at in range(1600)}
    trips = [{"from": "n0", "to": "n1600", "at": [0]}]
    animation.of_model({"kind": "traffic", "roads": roads, "trips": trips}, "--replications", 1)
    start, half, end = (Painting(animation, time).shapes(DRIVING)[0] for time in (0, 800, 1599.9))
    assert math.dist(start, end) > 500
    assert [math.dist(half, one) / math.dist(start, end) for one in (start, end)] == pytest.approx([0.5, 0.5], abs=0.02)


def test_a_crowd_is_thinned_but_counted_whole(animation):
    model = {
        "kind": "traffic",
        "roads": {"long": {"from": "here", "to": "there", "travel_time": 100}},
        "trips": [{"from": "here", "to": "there", "at": [1], "group": 300_000}],
    }
    animation.of_model(model, "--replications", 1)
    assert animation.path.stat().st_size < 1_000_000
    # 64 is the least power of two that leaves at most 8,000.
    assert "One vehicle in 64 is drawn" in animation.text(".stage .aside")
    assert Painting(animation, 50).colors[DRIVING] == 300_000 // 64
    assert chart_values(animation) == [300_000, 0]


def test_a_long_run_is_cut_short_to_fit(animation):
    model = {
        "kind": "traffic",
        "roads": {"long": {"from": "here", "to": "there", "travel_time": 10}},
        "trips": [{"from": "here", "to": "there", "every": 0.005}],
        "run": {"duration": 1000},
    }
    animation.of_model(model, "--replications", 1)
    assert 4_000_000 < animation.path.stat().st_size < 5_000_000
    assert "the rest of the run is left out" in animation.text("#span")
    assert Painting(animation, 100.002).colors[DRIVING] == 10 / 0.005

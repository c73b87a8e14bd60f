"""What a traffic model says when it is wrong."""

import pytest

GOOD = """
    parameters: {green: 20}
    roads:
      main: {from: west, to: cross, travel_time: 10, capacity: 1800/h}
      exit: {from: cross, to: east, travel_time: 5}
    lights:
      cross:
        phases: [{green: [main], for: green}]
    trips:
      - {from: west, to: east, at: 0}
    """


@pytest.mark.parametrize(
    ("old", "new", "place", "words"),
    [
        ("west, to: east", "east, to: west", "11:5", "'west' is unreachable"),
        ("west, to: east", "west, to: eats", "11:22", "did you mean 'east'?"),
        ("west, to: east", "west, to: exit", "11:22", "'exit' is a road, not a node"),
        ("west, to: east", "west, to: west", "11:22", "cannot end where it begins"),
        ("1800/h", "0", "11:5", "road 'main', which has a capacity of 0"),
        ("[main]", "[]", "11:5", "road 'main', which never gets green"),
        ("[main]", "[mian]", "9:23", "did you mean 'main'?"),
        ("[main]", "[main, exit]", "9:29", "'exit' ends at 'east', not at this light"),
        ("[main]", "east_west", "9:22", "needs the position of node 'cross'"),
        ("green: 20", "green: 0", "9:13", "cycle must last some"),
        ("green: 20", "green: -1", "9:35", "0 or more"),
        ("  cross:\n", "  crosss:\n", "8:3", "did you mean 'cross'?"),
        ("    phases", "    offset: uniform(0, 5)\n        phases", "9:13", "it is random"),
        ("    phases", "    at: [cross, cross]\n        phases", "9:17", "already has a light"),
        (", travel_time: 5", "", "6:9", "travel_time"),
        ("travel_time: 5", "travel_time: 'pareto(shape=1, scale=1)'", "6:46", "finite"),
        ("travel_time: 5", "travel_time: 'normal(mean=5, sd=3)'", "6:", "min=0"),
        ("travel_time: 5", "travel_time: 5, storage: 2.5", "6:58", "whole number"),
        ("1800/h", "1e-300", "5:3", "absurdly long"),
        ("1800/h", "2min", "5:60", "rate"),
        ("1800/h", "{0: 1800/h, 1h: 900/h}", "5:60", "cannot change over time"),
        ("travel_time: 5", "travel_time: 5, two_way: true", "6:", "for the way back, add a road"),
        ("at: 0}", "at: 0}\n    reroute: true", "12:10", "reroute: {every: 2min}"),
        ("exit:", "main.queue:", "6:3", "cannot be the name of a road"),
        ("exit:", "h:", "6:3", "is a unit of time"),
        ("exit:", "trips:", "6:3", "another name"),
        ("exit:", "green:", "6:3", "already the name of a parameter"),
        ("cross, to: east", "cross, to: green", "6:27", "already the name of a parameter"),
        ("cross, to: east", "cross, to: cross", "6:27", "ends where it begins"),
        ("at: 0", "rate: 1/h", "", "never stop arriving"),
        ("at: 0", "every: 0", "11:35", "vehicles would arrive without end"),
        ("at: 0}", "at: 0}\n    run: {time_step: 30}", "9:35", "shorter than 'time_step'"),
        ("at: 0}", "at: 0}\n    positions: {west: 3}", "12:19", "such as [200, 0]"),
        ("at: 0}", "at: 0}\n    reroute: {every: 0}", "12:18", "above 0"),
        ("- {from: west, to: east, at: 0}", "", "10:1", "no trips"),
    ],
)
def test_bad_input_is_refused_at_its_place(traffic, old, new, place, words):
    assert old in GOOD
    message = traffic.error(GOOD.replace(old, new))
    assert f"model.yaml:{place}" in message
    assert words in message


def test_routes_avoid_a_road_that_never_gets_green(traffic):
    model = GOOD.replace("      exit:", "      lane: {from: west, to: cross, travel_time: 1}\n      exit:")
    traffic.gives(model, {"lane.vehicles": 0, "trips.time.mean": 15}, warns=["never_green"])


@pytest.mark.parametrize(("capacity", "warns"), [("1800", ["assumed_unit"]), ("1800/s", []), ("2", [])])
def test_a_capacity_that_looks_hourly_but_has_no_unit_is_warned_of(traffic, capacity, warns):
    traffic.gives(GOOD.replace("1800/h", capacity), {"trips.time.mean": 15}, warns=warns)


RING = """
    roads:
      ab: {from: a, to: b, travel_time: 10, storage: 2}
      bc: {from: b, to: c, travel_time: 20, storage: 2}
      ca: {from: c, to: a, travel_time: 30, storage: 2}
      apart: {from: x, to: y, travel_time: 1}
    trips:
      - {from: a, to: c, at: [0, 0]}
      - {from: b, to: a, at: [0, 0]}
      - {from: c, to: b, at: [0, 0]}
      - {from: x, to: y, every: 1, limit: 0}
    """


@pytest.mark.parametrize(("limit", "flags"), [(0, []), (0, ["--duration", 40]), (10**11, [])])
def test_gridlock_is_reported_with_its_roads_even_while_other_traffic_flows(traffic, limit, flags):
    message = traffic.error(RING.replace("limit: 0", f"limit: {limit}"), *flags, status=1)
    assert "model.yaml:4:3: at time 30 s: gridlock" in message
    assert "'ab' -> 'bc' -> 'ca' -> 'ab'" in message


def test_one_free_place_keeps_a_ring_moving(traffic):
    traffic.gives(RING.replace("to: b, at: [0, 0]", "to: b, at: 0"), {"trips.completed": 5})


def test_unfinished_trips_that_bias_the_mean_are_warned_of(traffic):
    model = GOOD.replace("at: 0", "at: 0, group: 100")
    traffic.gives(model, {"trips.completed": 43, "trips.inside": 57}, "--duration", 100, warns=["unfinished"])
    traffic.gives(model, {"trips.inside": 1}, "--duration", 212)


def test_storage_can_be_what_overloads_a_road(traffic):
    model = "roads: {lane: {from: a, to: b, travel_time: 10, storage: 2}}\ntrips: [{from: a, to: b, every: 4}]"
    scenario = traffic.gives(model, {"trips.completed": 198}, "--duration", 1000, warns=["unstable"])
    assert "900 vehicles an hour want it, and at most 720 can cross it" in scenario["warnings"][0]["message"]
    traffic.gives(model.replace("every: 4", "every: 5"), {"trips.delay.max": 0}, "--duration", 1000)


@pytest.mark.unsanitized
def test_a_flood_of_vehicles_ends_the_run_and_names_the_queue(traffic):
    message = traffic.error(GOOD.replace("at: 0", "every: 20, group: 2600000"), "--duration", "1h", status=1)
    assert "the network is overloaded" in message
    assert "wait on road 'main'" in message


def test_check_gives_each_road_its_load(saltus, traffic):
    # A green of 2.5 headways lets 3 vehicles through, which is 360 an hour.
    model = GOOD.replace("for: green}", "for: 5}, {green: [], for: 25}").replace("at: 0", "rate: 270/h, until: 1h")
    tables = saltus.results(traffic.text(model), command="check")["scenarios"][0]["tables"]
    rows = {table["title"]: table["rows"] for table in tables}
    assert rows["Roads"][0] == ["main", "west to cross", "10 s", "1800/h", "", "17%", "270/h", "75%"]
    assert rows["Trips"] == [["west to east", "270/h", "15 s", "main, exit"]]

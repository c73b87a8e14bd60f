"""Each rule of a traffic model, on a case small enough to work by hand."""

import random

import pytest

CROSSING = """
    roads:
      main: {{from: west, to: cross, travel_time: 10s, capacity: 1800/h}}
      exit: {{from: cross, to: east, travel_time: 5s}}
    lights:
      cross: {light}
    trips:
      - {{from: west, to: east, {arrivals}}}
    """
RED_FIRST = "{phases: [{green: [], for: 20s}, {green: main, for: 20s}]}"


def crossing(arrivals, light=RED_FIRST):
    return CROSSING.format(light=light, arrivals=arrivals)


def test_three_cars_at_a_red_light(traffic):
    expected = {"trips.time.mean": 26, "trips.delay.mean": 11, "main.queue.max": 3, "main.delay.mean": 11}
    traffic.gives(crossing("at: [0, 1, 2]"), expected | {"main.queue.mean": 33 / 29, "exit.queue.max": 0})


def test_green_includes_its_start_and_not_its_end(traffic):
    assert traffic.exits(crossing("at: [10, 27.9, 30]"), "main") == [20, 37.9, 60]


def test_the_offset_is_when_the_first_phase_begins_and_all_red_follows_each_phase(traffic):
    # The cycle is 10 + 3 + 4 + 3, so green is from 7 to 17, from 27 to 37, and so on.
    light = "{offset: 47, all_red: 3, phases: [{green: main, for: 10}, {green: [], for: 4}]}"
    assert traffic.exits(crossing("at: [0, 7, 26, 27]", light), "main") == [10, 27, 36, 47]


@pytest.mark.parametrize("unit", ["seconds", "minutes", "hours", "days"])
def test_rounding_lets_no_extra_vehicle_through_a_green(saltus, traffic, unit):
    text = traffic.text(crossing("at: 0, group: 20000")).replace("seconds", unit)
    assert saltus.means(text, "--duration", "40005s", "--replications", 1)["trips.completed"] == 10 * 1000


@pytest.mark.parametrize(("unit", "seconds"), [("minutes", 60), ("hours", 3600)])
def test_regular_trips_keep_their_place_in_the_cycle(saltus, traffic, unit, seconds):
    # Each reaches the light just as it turns red, and waits 20 s.
    text = traffic.text(crossing("every: 40s, limit: 100000").replace("10s", "40s")).replace("seconds", unit)
    assert saltus.means(text, "--replications", 1)["trips.delay.mean"] * seconds == pytest.approx(20)


@pytest.mark.parametrize("name", ["1", "A-B", "High Street"])
def test_a_road_is_named_by_any_label(traffic, name):
    model = crossing("at: [0, 1, 2]").replace("main", name)
    traffic.gives(model, {f"{name}.vehicles": 3, f"{name}.delay.mean": 11})
    assert traffic.exits(model, name) == [20, 22, 24]


def test_a_trip_that_ends_at_a_light_waits_for_green(traffic):
    traffic.gives(crossing("at: 0").replace("to: east, at", "to: cross, at"), {"trips.time.mean": 20})


def test_a_queue_spills_back_and_holds_up_those_who_turn_off(traffic):
    # The second car enters the short road as the first leaves it at 30, and the third is behind it.
    model = """
        roads:
          main: {from: a, to: b, travel_time: 10, capacity: 1800/h}
          short: {from: b, to: c, travel_time: 1, storage: 1}
          turn: {from: b, to: d, travel_time: 1}
        lights:
          c: {phases: [{green: [], for: 30}, {green: short, for: 30}]}
        trips:
          - {from: a, to: c, at: [0, 1]}
          - {from: a, to: d, at: 2}
        """
    assert traffic.exits(model, "main") == [10, 30, 32]


def test_trips_wait_at_their_origin_for_room(traffic):
    model = """
        roads:
          lane: {from: a, to: b, travel_time: 10, storage: 1}
          other: {from: a, to: c, travel_time: 1}
        trips: [{from: a, to: b, at: 0, group: 3}, {from: a, to: c, at: 1}]
        """
    expected = {"trips.delay.mean": 30 / 4, "trips.entry_wait.mean": 30 / 4, "lane.queue.max": 0}
    traffic.gives(model, expected)


MERGE = """
    roads:
      wide: {{from: a, to: m, travel_time: 5, capacity: 3600/h}}
      narrow: {{from: b, to: m, travel_time: 5, capacity: 1200/h}}
      neck: {{from: m, to: z, travel_time: 5, capacity: 900/h, storage: 4}}
    trips:
      - {{from: a, to: z, every: 1}}
      - {{from: b, to: z, every: {gap}}}
    run: {{warmup: 100, duration: 4000}}
    """


@pytest.mark.parametrize(("gap", "from_narrow"), [(1, 500), (6, 500), (20, 200)])
def test_merging_roads_take_turns_and_one_that_needs_less_leaves_the_rest(traffic, gap, from_narrow):
    rows = [row for row in traffic.log(MERGE.format(gap=gap)) if row["road"] == "neck" and float(row["start"]) > 100]
    assert len(rows) == 1000
    assert sum(row["from"] == "b" for row in rows) == pytest.approx(from_narrow, abs=1)


def test_the_order_of_lines_decides_nothing(traffic):
    pairs = [(a, b) for a in "abcd" for b in "abcd" if a != b and a + b not in ("ac", "db")]
    roads = [f"  {a}{b}: {{from: {a}, to: {b}, travel_time: 'integer(2, 4)', capacity: 1/s}}\n" for a, b in pairs]
    ways = ("every: 3", "rate: 0.1")
    trips = [f"  - {{from: {a}, to: {b}, {way}}}\n" for a, b in ("ac", "db", "ab", "dc") for way in ways]
    results = []
    for seed in range(3):
        for lines in (roads, trips):
            random.Random(seed).shuffle(lines)
        text = "".join(["roads:\n", *roads, "trips:\n", *trips, "reroute: {every: 5, share: 0.5}\n"])
        results.append(traffic.scenario(text, "--duration", 500)["metrics"])
    assert results[0]["trips.delay.mean"]["mean"] > 0
    assert results[0] == results[1] == results[2]


def test_routes_go_by_mean_time_and_then_by_fewest_roads(traffic):
    model = """
        roads:
          slow: {from: a, to: c, travel_time: "uniform(0, 0.62)"}
          a1: {from: a, to: b, travel_time: 0.1}
          a2: {from: b, to: c, travel_time: 0.2}
          direct: {from: a, to: c, travel_time: 0.3 + 1e-15}
          shut: {from: a, to: c, travel_time: 0, capacity: 0}
        trips: [{from: a, to: c, at: 0}]
        """
    assert [row["road"] for row in traffic.log(model)] == ["direct"]


def test_equal_roads_share_the_destinations(traffic):
    roads = [f"  {name}: {{from: a, to: b, travel_time: 1}}\n" for name in ("left", "right")]
    roads += [f"  r{i}: {{from: b, to: {i}, travel_time: 1}}\n" for i in range(400)]
    trips = [f"  - {{from: a, to: {i}, at: 0}}\n" for i in range(400)]
    metrics = traffic.scenario("".join(["roads:\n", *roads, "trips:\n", *trips]))["metrics"]
    assert metrics["left.vehicles"]["mean"] == pytest.approx(200, abs=40)


def test_a_quicker_vehicle_overtakes_and_its_own_travel_time_is_no_delay(traffic):
    model = """
        roads:
          lane: {from: a, to: b, travel_time: "discrete(values=[10, 100])"}
        trips: [{from: a, to: b, every: 1, limit: 50}]
        """
    rows = traffic.log(model)
    assert {float(row["end"]) - float(row["start"]) for row in rows} == {10, 100}
    traffic.gives(model, {"trips.delay.max": 0, "trips.completed": 50})


BYPASS = """
    parameters: {share: 1}
    roads:
      approach: {from: a, to: b, travel_time: 1}
      town: {from: b, to: c, travel_time: 10, capacity: 360/h}
      bypass: {from: b, to: c, travel_time: 45}
    trips:
      - {from: a, to: c, at: 0, group: 8}
      - {from: a, to: c, at: [18, 19.5, 59]}
    reroute: {every: 20, share: share}
    """


def test_rerouting_goes_by_the_latest_survey_and_a_detour_is_delay(traffic):
    # At 20, eight wait in town, at 10 s each; at 60, the first of four has waited 49 s.
    # The delays in town are 0, 10, ..., 70, and 62.
    traffic.gives(BYPASS, {"bypass.vehicles": 2, "trips.delay.mean": (280 + 62 + 2 * 35) / 11})
    traffic.gives(BYPASS.replace("59]", "99]"), {"bypass.vehicles": 1})
    traffic.gives(BYPASS, {"bypass.vehicles": 0}, "--set", "share=0")


def test_a_share_of_the_vehicles_reroute(saltus, traffic):
    model = BYPASS.replace("group: 8", "group: 80").replace("at: [18, 19.5, 59]", "at: 25, group: 1000")
    means = saltus.means(traffic.text(model), "--set", "share=0.3")
    assert means["bypass.vehicles"] == pytest.approx(300, abs=4 * (1000 * 0.3 * 0.7 / 10) ** 0.5)


LANE = "roads: {lane: {from: a, to: b, travel_time: 10, capacity: 1800/h}}\n"


def test_regular_trips_at_full_capacity_never_queue(saltus, traffic):
    # At the light, ten in each cycle wait 20, 18, ..., 2 s, and ten pass.
    model = """
        roads:
          lane: {from: a, to: b, travel_time: 10s, capacity: 1800/h}
          wide: {from: b, to: c, travel_time: 10s}
        lights: {c: {phases: [{green: [], for: 20s}, {green: wide, for: 20s}]}}
        trips: [{from: a, to: c, every: 2s, limit: 200000}]
        """
    means = saltus.means(traffic.text(model).replace("seconds", "minutes"), "--replications", 1)
    assert means["lane.queue.max"] == 0
    assert means["trips.delay.mean"] * 60 == pytest.approx(5.5, abs=1e-9)


@pytest.mark.parametrize(
    ("arrivals", "starts"),
    [
        ("every: 4, until: 12", [4, 8, 12]),
        ("every: 4, limit: 2, group: 2", [4, 4, 8, 8]),
        ("every: 1 + now, limit: 3", [1, 3, 7]),
        ("at: [5, '06:01', -2]", [0, 5, 60]),
        ("rate: 0, until: 5", []),
    ],
)
def test_trips_arrive_as_flows_do(traffic, arrivals, starts):
    rows = traffic.log(LANE + f"trips: [{{from: a, to: b, {arrivals}}}]\nrun: {{start: '06:00'}}")
    assert [float(row["start"]) for row in rows if row["road"]] == starts


def test_a_table_can_give_each_trip_its_ends(saltus, traffic):
    saltus.write("when,origin\n08:00:00,8\n08:01:00,7\n", "clock.csv")
    model = """
        roads:
          one: {from: 7, to: 8, travel_time: 10}
          two: {from: 8, to: north gate, travel_time: 3}
        trips:
          - {file: clock.csv, time: when, attributes: {from: origin}, to: north gate}
        """
    rows = [(row["from"], row["road"], float(row["end"])) for row in traffic.log(model)]
    assert rows == [("8", "two", 3), ("7", "one", 70), ("7", "two", 73)]
    saltus.write("when,goal\n30,north gate\n5,north gate\n9,8\n", "words.csv")
    words = model.replace("clock.csv", "words.csv").replace("{from: origin}, to: north gate", "{to: goal}, from: 7")
    assert traffic.exits(words, "one") == [15, 19, 40]
    assert traffic.exits(words, "two") == [18, 43]


def test_a_tick_rounds_and_a_time_step_rounds_up(traffic):
    model = "roads: {lane: {from: a, to: b, travel_time: 10.4, capacity: 1/(2.3s)}}\n"
    model += "trips: [{from: a, to: b, at: [0.2, 0.4]}]\n"
    assert traffic.exits(model + "run: {tick: 1}", "lane") == [10, 12]
    assert traffic.exits(model + "run: {time_step: 1}", "lane") == [12, 15]
    traffic.gives(model + "run: {tick: 1}", {"trips.delay.max": 2}, warns=["coarse_clock"])


def test_a_light_changes_at_the_end_of_a_time_step(traffic):
    light = "{phases: [{green: [], for: 20.5}, {green: main, for: 3.6}]}"
    model = crossing("at: 0, group: 3", light) + "run: {time_step: 2}"
    assert traffic.exits(model, "main") == [22, 24, 46]


def test_max_events_ends_a_run(traffic):
    scenario = traffic.scenario(LANE + "trips: [{from: a, to: b, every: 100}]\nrun: {max_events: 7}")
    assert (scenario["events"], scenario["metrics"]["trips.completed"]["mean"]) == (7, 3)


def test_the_log_has_those_still_on_their_way(traffic):
    rows = traffic.log(crossing("at: [0, 1]"), "--duration", 21)
    assert [(row["trip"], row["road"], row["end"]) for row in rows] == [
        ("1", "main", "20"),
        ("1", "exit", ""),
        ("2", "main", ""),
    ]


def test_lights_for_many_nodes_go_by_direction_and_position(traffic):
    # Green for east and west begins at 5 at node p, and at 15 at q; r has a light of its own.
    model = """
        roads:
          op: {from: o, to: p, travel_time: 1}
          pq: {from: p, to: q, travel_time: 1}
          qr: {from: q, to: r, travel_time: 1}
          np: {from: n, to: p, travel_time: 1}
          nq: {from: n, to: q, travel_time: 1}
          nr: {from: n, to: r, travel_time: 1}
          rz: {from: r, to: z, travel_time: 1}
        positions: {o: [0, 0], p: [50, 1], q: [150, 0], r: [200, 0], z: [300, 0], n: [100, 900]}
        lights:
          town:
            at: crossings
            offset: x / 10
            phases: [{green: east_west, for: 6}, {green: north_south, for: 14}]
          r: {phases: [{green: [qr, nr], for: 1}]}
        trips: [{from: o, to: z, at: 0}, {from: n, to: p, at: 5}]
        """
    rows = [(row["road"], float(row["end"])) for row in traffic.log(model)]
    assert rows == [("op", 5), ("np", 11), ("pq", 15), ("qr", 16), ("rz", 17)]
    listed = model.replace("at: crossings", "at: [p, q]")
    assert [(row["road"], float(row["end"])) for row in traffic.log(listed)] == rows

"""What a traffic model gives the report to draw."""

import pytest

MODEL = """
    roads:
      main: {from: west, to: cross, travel_time: 10, capacity: 1800/h}
      exit: {from: cross, to: east, travel_time: "discrete(values=[5, 5.001], weights=[1e9, 1])"}
    positions: {west: [0, 0], cross: [100, 5], east: [150, 0]}
    lights:
      cross: {phases: [{green: [], for: 20}, {green: [main], for: 20}]}
    trips: [{from: west, to: east, at: [0, 1, 2, 65, 72]}]
    run: {duration: 80}
    """


@pytest.fixture
def charts(traffic):
    return traffic.scenario(MODEL, "--charts")["charts"]


def test_charts_change_no_metric(traffic):
    assert traffic.scenario(MODEL, "--charts")["metrics"] == traffic.scenario(MODEL)["metrics"]


def test_a_long_run_has_series_in_whole_cycles_of_the_light(traffic, charts):
    assert charts["series"][0]["step"] < 2
    # The trips take 25, 26, 27, 15 and 33 s; the last waits for 18 of them, from 82.
    long_run = traffic.scenario(MODEL, "--charts", "--duration", 1000)["charts"]
    assert {series["name"]: series["mean"][:3] for series in long_run["series"]} == {
        "trips.present": pytest.approx([78 / 40, 23 / 40, 25 / 40]),
        "trips.delay": [11, None, 9],
        "trips.started": [3, 2, 0],
        "trips.completed": [3, 0, 2],
        "main.queue": pytest.approx([33 / 40, 0, 18 / 40]),
    }


def test_the_map_and_the_ranking_name_metrics_of_each_road(charts):
    nodes, edges = charts["diagram"]["nodes"], charts["diagram"]["edges"]
    assert [(nodes[edge["from"]]["position"], nodes[edge["to"]]["label"], edge["metrics"][0]) for edge in edges] == [
        ([0, 0], "cross", "main.delay.mean"),
        ([100, 5], "east", "exit.delay.mean"),
    ]
    assert [entry["metrics"][0] for entry in charts["rankings"][0]["entries"]] == ["main.queue.mean", "exit.queue.mean"]


def test_the_timeline_has_the_first_trips_and_their_lights(charts):
    lanes = {
        lane["label"]: [(span["state"], round(span["to"], 6)) for span in lane["spans"]]
        for lane in charts["timeline"]["lanes"]
    }
    assert lanes["2: west to east"] == [("driving", 11), ("waiting", 22), ("driving", 27)]
    assert lanes["5: west to east"] == [("driving", 80)]
    assert lanes["main at cross"] == [("red", 20), ("green", 40), ("red", 60), ("green", 80)]

"""What a flow model's animation shows, against the log and against cases that are worked by hand."""

import csv
import math
import re
from collections import Counter

import pytest
from player import ROOT

EXAMPLES = ROOT / "examples"
LANGUAGE = ROOT / "tests/cli/flow/language"
PUBLISHED = ROOT / "tests/cli/flow/published"


def read_log(path):
    """Each scenario's visits, with times that are infinite for what had not yet happened."""
    visits = {}
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            times = {key: float(row[key] or math.inf) for key in ("arrival", "start", "end")}
            visits.setdefault(row["scenario"], []).append(row | times)
    return list(visits.values())


def family(name):
    return name.partition("[")[0]


def shown(counts, whats, group=str):
    totals = Counter()
    for label, count in counts.items():
        name, _, what = label.rpartition(": ")
        if what in whats:
            totals[group(name)] += count
    return +totals


def play_with_log(animation, path, options):
    """Gives each scenario's counts on screen and its visits, at times of events and between them."""
    animation.of_command("run", path, "--replications", 1, "--log", "log.csv", "--animation-from", 0, *options)
    logs = read_log(animation.folder / "log.csv")[:2]
    events = sorted({visit[key] for visit in logs[0] for key in ("arrival", "start", "end")} - {math.inf})
    picked = [len(events) * fifth // 5 for fifth in range(1, 5)]
    for time in [events[picked[0]], events[picked[2]], *((events[at - 1] + events[at]) / 2 for at in picked[1::2])]:
        animation.seek(time)
        for scenario, visits in enumerate(logs):
            yield time, animation.counts(scenario), visits


@pytest.mark.parametrize(
    "case",
    [
        (EXAMPLES / "treatment_centre.yaml",),
        (EXAMPLES / "call_centre.yaml",),
        (EXAMPLES / "petrol_station.yaml", "--duration", "5h"),
        (EXAMPLES / "job_shop.yaml", "--duration", "5h"),
        (EXAMPLES / "plant.yaml", "--duration", "5h"),
        (EXAMPLES / "production_line.yaml", "--duration", "5h"),
        (PUBLISHED / "ksl_tie_dye.yaml",),
        (LANGUAGE / "bulk_service.yaml",),
        (LANGUAGE / "batch_timeout.yaml",),
        (LANGUAGE / "first_of_interrupts.yaml",),
    ],
    ids=lambda case: case[0].stem,
)
def test_the_counts_on_screen_are_those_of_the_log(animation, case):
    for time, counts, visits in play_with_log(animation, case[0], case[1:]):
        waiting = Counter(one["resource"] for one in visits if one["arrival"] <= time < min(one["start"], one["end"]))
        served = Counter(one["resource"] for one in visits if one["start"] <= time < one["end"])
        assert shown(counts, {"in service"}) == served, time
        assert shown(counts, {"waiting"}, family) == Counter(map(family, waiting.elements())), time


@pytest.mark.parametrize(
    "case",
    [
        (EXAMPLES / "help_desk.yaml",),
        (EXAMPLES / "hospital.yaml", "--duration", "5d"),
        (LANGUAGE / "preempt_drops.yaml",),
        (LANGUAGE / "any_jockey.yaml",),
        (PUBLISHED / "simpy_machine_shop.yaml", "--duration", "3000"),
    ],
    ids=lambda case: case[0].stem,
)
def test_all_who_visit_are_on_screen_though_they_change_places(animation, case):
    for time, counts, visits in play_with_log(animation, case[0], case[1:]):
        present = sum(one["arrival"] <= time < one["end"] for one in visits)
        assert shown(counts, {"waiting", "in service"}).total() == present, time


def test_a_server_shows_each_of_its_states(animation):
    animation.of_model("""
        resources:
          press:
            servers: {"00:00": 1, "00:30": 0}
            breakdowns: {after: 20, repair: 4}
          oven: {waiting_room: 0, when_full: block}
        flows:
          part:
            arrivals: {at: [1]}
            steps:
              - set: {size: 1}
              - {use: press, for: 3, wrap_up: 2, setup: {by: size, for: 2, initial: 0}}
              - {use: oven, for: 1}
          loaf: {arrivals: {at: [0]}, steps: [{use: oven, for: 10}]}
        run: {duration: 40}
        """)
    states = {0.5: "idle", 2: "setting up", 4: "busy", 7: "blocked", 11: "wrapping up", 22: "down", 35: "off duty"}
    for time, state in states.items():
        counts = animation.seek(time).counts()
        assert [one for one in states.values() if f"press: {one}" in counts] == [state]
        assert f"1 {state}" in animation.painted()["words"]
        assert state in animation.text("#legend")


def test_shared_servers_are_divided_among_their_jobs(animation):
    animation.of_model("""
        resources: {core: {servers: 2, discipline: shared}}
        flows: {task: {arrivals: {at: [1], group: 5}, steps: [{use: core, for: 2}]}}
        """)
    assert shown(animation.seek(2).counts(), {"in service"}) == {"core": 5}
    assert "2 busy" in animation.painted()["words"]


def test_a_stock_fills_and_empties_from_the_warm_up_s_end(animation):
    animation.of_model("""
        stocks: {tank: {initial: 10, capacity: 50}}
        flows:
          tanker: {arrivals: {at: [1, 8]}, steps: [{put: tank, amount: 20}]}
          car: {arrivals: {at: [3, 5, 7]}, steps: [{take: tank, amount: 12.5}]}
        run: {warmup: 4, duration: 6}
        """)
    assert "from the warm-up\u2019s end (4 min) to the run\u2019s end (10 min)" in animation.text("#span")
    for time, level, waiting, cars in ((4, 17.5, 0, 0), (5, 5, 0, 1), (7.5, 5, 1, 2), (8, 12.5, 0, 2)):
        counts = animation.seek(time).counts()
        assert [counts[key] for key in ("tank: level", "tank: waiting", "car: arrived")] == [level, waiting, cars]
        assert f"{level} of 50" in animation.painted()["words"]


def test_each_of_two_thousand_is_drawn_and_a_greater_crowd_is_counted(animation):
    animation.of_model("""
        resources: {gate: {servers: 2}}
        flows:
          early: {arrivals: {at: [1], group: 2002}, steps: [{use: gate, for: 10}]}
          late: {arrivals: {at: [2], group: 60000}, steps: [{delay: 1}, {use: gate, for: 10}]}
        run: {duration: 25}
        """)
    assert animation.path.stat().st_size < 1_000_000
    painted = animation.seek(1.5).painted()
    assert "2,000 waiting" in painted["words"]
    assert len(painted["dots"]) == len({tuple(dot) for dot in painted["dots"]}) == 2002
    assert animation.seek(2.5).counts()["delay: present"] == 60000
    counts = animation.seek(22).counts()
    assert [counts[key] for key in ("gate: waiting", "gate: busy", "early: completed")] == [61996, 2, 4]
    assert animation.text("#charts .legend b") == "61,996"


TWO_DESKS = """
    parameters: {desks: 1}
    resources: {desk: {servers: desks}}
    flows:
      guest:
        arrivals: {at: [1, 2]}
        steps:
          - set: {kind: 'if(now < 2, "early", "late")'}
          - {use: desk, for: 5}
    scenarios: {one: {}, two: {desks: 2}}
    animation: {color_by: kind}
    """


def test_a_click_tells_the_same_entity_s_story_in_both_scenarios(animation):
    page = animation.of_model(TWO_DESKS).seek(3).page
    assert page.locator("#legend li").all_text_contents() == ["early", "late", "busy", "idle"]
    queued = min(animation.painted()["dots"][:2])
    page.mouse.click(*queued)
    animation.drawn()
    assert animation.text("#panel h3") == "guest 2"
    assert "Waits 4 min in all." in animation.text("#panel")
    assert page.locator("#panel li span").all_text_contents() == [
        *("arrives", "waits for desk (4 min)", "is served by desk (5 min)", "leaves, after 9 min"),
        *("arrives", "is served by desk (5 min)", "leaves, after 5 min"),
    ]
    page.locator("#panel li button").nth(2).click()
    assert animation.drawn().text("#time") == "6.0 min"
    page.get_by_label("Colour by").select_option("flow")
    assert page.locator("#legend li").all_text_contents() == ["guest", "busy", "idle"]


def test_the_laps_of_a_closed_flow_are_counted(animation):
    animation.of_model("{flows: {van: {population: 1, steps: [{delay: 2}]}}, run: {duration: 9, warmup: 0}}")
    assert "1 lap" in animation.seek(1).painted()["words"]
    assert "3 laps" in animation.seek(5).painted()["words"]


def test_a_member_s_story_goes_on_with_its_batch(animation):
    animation.of_model("""
        resources: {oven: {}}
        flows: {loaf: {arrivals: {at: [1, 3]}, steps: [{batch: 2}, {use: oven, for: 4}, unbatch, {delay: 1}]}}
        """)
    lines = animation.seek(2).press("n").page.locator("#panel li span").all_text_contents()
    assert lines == [
        *("arrives", "waits for a batch (2 min)", "is in a batch of 2 (4 min)", "is served by oven (4 min)"),
        *("is delayed (1 min)", "leaves, after 7 min"),
    ]


def test_the_manual_s_floor_plan_puts_each_box_at_its_pixel(animation):
    manual = (ROOT / "docs/reference/animation.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"Save this as `(.*?)`.*?```\w+\n(.*?)```", manual, re.DOTALL):
        (animation.folder / name).write_text(text, encoding="utf-8")
    animation.of_command("run", "clinic.yaml", "--replications", 1)
    painted = animation.drawn().painted()
    left, top, right, bottom = painted["picture"]
    for name, (x, y) in {"patient": (45, 80), "completed": (60, 235)}.items():
        across, down = painted["words"][name]
        assert 600 * (across - left) / (right - left) == pytest.approx(x, abs=1)
        assert 300 * (down - top) / (bottom - top) == pytest.approx(y, abs=4)


def test_names_stay_text(animation):
    evil = "</script><img src=x onerror=alert(1)><!--"
    steps = [{"set": {"kind": f'"{evil}"'}}, {"label": evil}, {"delay": 5}]
    model = {"name": evil, "flows": {"guest": {"arrivals": {"at": [1]}, "steps": steps}}}
    model |= {"scenarios": {evil: {}, '"&\\': {}}, "animation": {"color_by": "kind"}}
    page = animation.of_model(model).seek(2).press("n").page
    for selector in ("h1", ".stage h2", "#legend li", "#panel h4"):
        assert page.locator(selector).first.text_content() == evil
    assert f"kind: {evil}" in animation.text("#panel")
    assert page.locator(".stage h2").last.text_content() == '"&\\'
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)

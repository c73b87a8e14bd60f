"""What the diagram, the rankings and the timeline make of families and of each kind of step."""

import json

import pytest


@pytest.fixture
def charts(saltus):
    return lambda text, *flags: saltus.results(text, "--charts", "--replications", 1, *flags)["scenarios"][0]["charts"]


def edges(charts):
    nodes = charts["diagram"]["nodes"]
    return {
        (nodes[one["from"]]["label"], nodes[one["to"]]["label"], one["label"]) for one in charts["diagram"]["edges"]
    }


def notes(charts):
    return {node["label"]: node["note"] for node in charts["diagram"]["nodes"]}


def lanes(charts):
    return {
        lane["label"]: [(span["from"], span["to"], span["state"], span["note"]) for span in lane["spans"]]
        for lane in charts["timeline"]["lanes"]
    }


SHOP = """
    tables: {route: {a: [{at: 1}, {at: 2}], b: [{at: 3}]}}
    variables: {staff: 2, mood: '"calm"'}
    resources:
      machine: {each: 3, servers: 2, breakdowns: {after: 50, repair: 1, use: crew}}
      crew: {servers: staff}
      oven: {}
    flows:
      job:
        arrivals: {at: [1]}
        steps:
          - set: {kind: a}
          - {for_each: "route[kind]", as: op, steps: [{use: "machine[op.at]", for: 1}]}
          - {use: oven, for: 1, together: 4}
    run: {duration: 100}
"""


def test_a_route_is_a_loop_on_its_family_and_a_crew_points_at_what_it_repairs(charts):
    drawn = charts(SHOP)
    assert edges(drawn) == {
        ("job", "machine", ""),
        ("machine", "machine", "for each"),
        ("machine", "oven", ""),
        ("oven", "completed", ""),
        ("crew", "machine", "repairs"),
    }
    assert notes(drawn) == {
        "job": "",
        "machine": "3 members, 6 servers",
        "crew": "servers vary",
        "oven": "1 server, up to 4 in a job",
        "completed": "",
    }


def test_families_are_charted_whole_and_texts_and_repairs_not_at_all(charts):
    drawn = charts(SHOP)
    assert {one["group"] for one in drawn["series"] + drawn["spreads"]} == {"machine", "crew", "oven", "job", "staff"}
    series = {one["name"]: one["mean"] for one in drawn["series"]}
    assert series["machine.on_duty"] == pytest.approx([6] * len(series["machine.on_duty"]))
    assert series["crew.on_duty"] == pytest.approx([2] * len(series["crew.on_duty"]))
    assert {lane["group"] for lane in drawn["timeline"]["lanes"]} == {"job", "machine", "oven", "crew"}
    ranked = {one["title"]: [entry["label"] for entry in one["entries"]] for one in drawn["rankings"]}
    assert ranked["Busiest resources"] == ["machine", "crew", "oven"]
    assert ranked["machine: busiest members"] == ["machine[1]", "machine[2]", "machine[3]"]


def test_spawning_races_drops_and_batches_are_drawn(charts):
    drawn = charts("""
        variables: {shut: 0}
        resources: {bed: {discipline: priority, preempt: drop}, lab: {}, desk: {}}
        flows:
          case:
            arrivals: {at: [0]}
            steps:
              - use: bed
                for: 1
                renege_if: shut
                on_renege: [leave: home]
                on_drop: [leave: moved]
              - choose: [{chance: 20%, steps: [spawn: test]}]
              - first_of: [[{use: desk, for: 1}], [delay: 2]]
              - {spawn: test, wait: true}
              - leave: cured
          test:
            steps: [{batch: 3, timeout: 5}, {for_each: 2, steps: [{use: lab, for: 1}]}]
    """)
    assert edges(drawn) == {
        ("case", "bed", ""),
        ("bed", "home", "gave up"),
        ("bed", "moved", "dropped"),
        ("bed", "test", "spawns, 20%"),
        ("bed", "first of", ""),
        ("first of", "desk", ""),
        ("first of", "delay", ""),
        ("desk", "wait for", ""),
        ("delay", "wait for", ""),
        ("wait for", "test", "spawns"),
        ("wait for", "cured", ""),
        ("test", "batch", ""),
        ("batch", "lab", ""),
        ("lab", "lab", "2 rounds"),
        ("lab", "completed", ""),
    }
    assert notes(drawn)["batch"] == "of 3, timeout 5 min"


def test_the_timeline_has_each_job_only_at_the_member_that_served_it(charts):
    drawn = lanes(
        charts("""
        resources: {till: {each: 2}}
        flows: {client: {arrivals: {at: [0, 1, 2]}, steps: [{use: {any: till, line: common}, for: 5}]}}
    """)
    )
    assert drawn["till[1]"] == [(0, 5, "in service", "client 1"), (5, 10, "in service", "client 3")]
    assert drawn["till[2]"] == [(1, 6, "in service", "client 2")]
    assert drawn["client 3"] == [(2, 5, "waiting", "till"), (5, 10, "in service", "till[1]")]


def test_the_timeline_follows_a_shared_job_through_its_setup_and_a_breakdown(charts):
    drawn = lanes(
        charts("""
        resources: {oven: {breakdowns: {after: 6, repair: 1, counts: busy}}}
        flows:
          loaf:
            arrivals: {at: [0, 0]}
            steps: [{use: oven, for: 7, together: 2, setup: {by: 1, for: 2, initial: 0}}]
    """)
    )
    states = [(0, 2, "setting up"), (2, 6, "in service"), (6, 7, "interrupted"), (7, 10, "in service")]
    assert [span[:3] for span in drawn["loaf 2"]] == states
    assert drawn["oven 1"] == [(*span, "loaf 1 and 1 more") for span in states]


@pytest.mark.unsanitized
def test_a_large_family_takes_no_more_room_than_one_resource(saltus):
    text = """
        parameters: {size: 1}
        resources: {desk: {each: size}}
        flows: {client: {arrivals: {every: 2, limit: 50}, steps: [{use: {any: desk, line: common}, for: 1}]}}
        run: {replications: 1}
    """
    one, many = (saltus.run(text, "--set", f"size={size}", "--report", "-").stdout for size in (1, 3000))
    assert len(many) < 1.1 * len(one)
    assert "Left out, to keep the report small" in many


COSTS = """
    variables: {done: 0}
    resources: {desk: {}}
    flows: {client: {arrivals: {every: 10}, steps: [{use: desk, for: 4}, set: {done: done + 1}]}}
    metrics:
      busy_now: {average: busy(desk), better: lower}
      staff: {value: 400, label: Staff cost, unit: EUR}
      cost: {value: staff + 20 * client.completed, label: Total cost, unit: EUR}
    run: {until: done == 3, replications: 1}
"""


def test_a_total_cost_leads_with_its_unit(saltus, charts):
    assert charts(COSTS)["headlines"][:4] == ["cost", "busy_now", "staff", "run.length"]
    assert "Total cost 460 EUR Length of the run 34 min client" in " ".join(saltus.run(COSTS).stdout.split())
    assert ",cost,460,,,,1,,EUR," in saltus.run(COSTS, "--csv", "-").stdout
    for flags in ([], ["--charts"]):
        saltus.write(json.dumps(saltus.results(COSTS, *flags)), "stored.json")
        assert "Total cost came to <b>460\xa0EUR</b>" in saltus("report", "stored.json", "-o", "-").stdout

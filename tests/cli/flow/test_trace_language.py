"""The trace and the log of families, common lines, setups and the like, as worked out by hand."""

import csv
import io
from collections import Counter

import pytest
from test_trace import rows


@pytest.fixture
def told(saltus):
    """The time, who and what, of the lines that hold any of some words."""

    def run(text, *words, flags=()):
        lines = rows(saltus.run(text, "--replay", 1, "--trace", "-", *flags).stdout)
        return [(time, who, what) for time, _, who, what in lines if not words or any(word in what for word in words)]

    return run


def visits(saltus):
    return list(csv.DictReader(io.StringIO((saltus.folder / "log.csv").read_text(encoding="utf-8"))))


SKILLS = """
    resources: {english: {}, both: {each: 2}}
    flows:
      call:
        arrivals: {at: [0, 1, 2, 3, 4]}
        steps: [{use: {any: [english, both], line: common}, for: "if(now == 1, 4, 10)", patience: 2.5}]
"""


def test_a_common_line_is_told_as_one(told):
    assert told(SKILLS, "line", "waiting") == [
        (3, "call 4", "joins the common line for english or both, with 1 waiting"),
        (4, "call 5", "joins the common line for english or both, with 2 waiting"),
        (5, "call 4", "starts at both[1] for 10 min, after waiting 2 min"),
        (6.5, "call 5", "reneges, after waiting 2.5 min for english or both"),
    ]


@pytest.mark.parametrize(("name", "served"), [("both", [2, 3, 4]), ("both[2]", [3]), ("english", [1])])
def test_a_family_or_a_member_is_traced_with_all_who_wait_for_it(told, name, served):
    flags = ["--trace-resource", name]
    assert [who for _, who, _ in told(SKILLS, "starts", flags=flags)] == [f"call {number}" for number in served]
    assert [who for _, who, _ in told(SKILLS, "joins", flags=flags)] == ["call 4", "call 5"]


def test_a_member_that_is_not_there_is_refused(saltus):
    assert "no resource or stock 'both[3]'" in saltus.error(SKILLS, "--trace", "-", "--trace-resource", "both[3]")


@pytest.mark.parametrize("line", ["till[1]", "till[2]"])
def test_a_move_is_told_at_both_lines(told, line):
    text = """
        resources: {till: {each: 2}}
        flows:
          client:
            arrivals: {at: [0, 1, 2]}
            steps: [{use: {any: till, line: jockey}, for: "if(now == 1, 3, 10)"}]
    """
    assert told(text, "moves", flags=["--trace-resource", line]) == [
        (4, "client 3", "moves from the line of till[1] to that of till[2]")
    ]


OVEN = """
    resources: {oven: {discipline: priority, preempt: resume}}
    flows:
      loaf:
        arrivals: {at: [0, 1]}
        steps: [{use: oven, for: 10, priority: 2, together: {min: 2, max: 3}}]
      cake:
        arrivals: {at: [5]}
        steps: [{use: oven, for: 2, priority: 1}]
"""


def test_each_who_shares_a_job_is_told_of_its_fate(told):
    assert told(OVEN, "oven", flags=["--trace-entity", "loaf:2"]) == [
        (1, "loaf 2", "starts at oven for 10 min, together with loaf 1"),
        (5, "loaf 2", "is preempted at oven, with 6 min left"),
        (7, "loaf 2", "resumes at oven"),
        (13, "loaf 2", "finishes at oven"),
    ]
    assert told(OVEN, "queues") == [(0, "loaf 1", "queues for oven, with 1 waiting; a job takes at least 2")]


def test_a_route_with_a_setup(told):
    text = """
        tables: {route: {a: [{at: saw}], b: [{at: drill}, {at: saw}]}}
        resources: {machine: {each: [saw, drill]}}
        flows:
          job:
            arrivals: {at: [0, 1]}
            steps:
              - set: {kind: 'if(now == 0, "a", "b")'}
              - for_each: route[kind]
                as: op
                steps: [{use: "machine[op.at]", for: 4, setup: {by: kind, for: 3}}]
    """
    assert told(text, "round", "set up", "sets up", "setup", "finishes", flags=["--trace-entity", "job:2"]) == [
        (1, "job 2", "begins round 1 of 2 of 'for_each', at route['b', 1]"),
        (5, "job 2", "finishes at machine[drill]"),
        (5, "job 2", "begins round 2 of 2 of 'for_each', at route['b', 2]"),
        (5, "job 2", "starts at machine[saw] for a setup and then 4 min"),
        (5, "machine[saw]", "sets up from 'a' to 'b', for 3 min"),
        (8, "machine[saw]", "is set up"),
        (12, "job 2", "finishes at machine[saw]"),
    ]


def test_promotions_bumps_and_drops(told):
    text = """
        resources: {bed: {discipline: priority, preempt: drop, waiting_room: 1, when_full: bump}}
        flows:
          first: {arrivals: {at: [0]}, steps: [{use: bed, for: 20, priority: 2}]}
          slow: {arrivals: {at: [1, 5]}, steps: [{use: bed, for: 1, priority: {0: 5, 2: 4}}]}
          brisk: {arrivals: {at: [4]}, steps: [{use: bed, for: 1, priority: 3}]}
          urgent: {arrivals: {at: [6]}, steps: [{use: bed, for: 1, priority: 1}]}
    """
    assert told(text, "priority", "bumped", "balks", "preempted") == [
        (3, "slow 1", "now has priority 4, after waiting 2 min"),
        (4, "slow 1", "is bumped by a more urgent newcomer, after waiting 3 min for bed"),
        (5, "slow 2", "balks: there is no room at bed"),
        (6, "first 1", "is preempted, and dropped, at bed"),
    ]


def test_a_race_and_a_batch_that_times_out(told):
    text = """
        resources: {desk: {}}
        flows:
          job:
            arrivals: {at: [0]}
            steps:
              - first_of: [[{use: desk, for: 9}], [{delay: 2}], [{delay: 5}]]
              - {batch: 3, timeout: 4}
    """
    assert told(text, "wins", "another branch", "times out") == [
        (2, "job 1, branch 2", "ends first, and wins the race"),
        (2, "job 1, branch 3", "stops, as another branch has ended"),
        (2, "job 1, branch 1", "gives up desk, as another branch has ended"),
        (6, "job 1's batch", "times out, and goes with 1 of 3"),
    ]


@pytest.mark.parametrize("wait", ["true", "false"])
def test_those_who_are_spawned_are_told_from_those_who_arrive(told, wait):
    text = f"""
        flows:
          order: {{arrivals: {{at: [1]}}, steps: [{{spawn: pick, group: 2, wait: {wait}}}]}}
          pick: {{arrivals: {{at: [2]}}, steps: [delay: 5]}}
    """
    assert told(text, "arrives", "is spawned", flags=["--trace-entity", "pick"]) == [
        (1, "pick 1", "is spawned by order 1"),
        (1, "pick 2", "is spawned by order 1"),
        (2, "pick 3", "arrives"),
    ]


def test_servers_that_follow_a_variable_and_reneging_on_a_condition(told):
    text = """
        variables: {open: 1}
        resources: {desk: {servers: open}}
        flows:
          client: {arrivals: {at: [0, 1, 4]}, steps: [{use: desk, for: 9, patience: 2, renege_if: open == 0}]}
          boss: {arrivals: {at: [5]}, steps: [set: {open: 0}]}
    """
    assert told(text, "on duty", "reneges") == [
        (3, "client 2", "reneges, after waiting 2 min for desk"),
        (5, "desk", "now has 0 servers on duty"),
        (5, "client 3", "reneges, after waiting 1 min for desk, as 'renege_if' holds"),
    ]


def test_maintenance_falls_due_and_waits_for_its_crew(saltus, told):
    text = """
        resources:
          press:
            breakdowns:
              - {after: 10, repair: 2, job: finish, use: fitter}
              - {after: 13, repair: 3, use: fitter}
          fitter: {servers: {0: 0, 14: 1}}
        flows: {part: {arrivals: {at: [0]}, steps: [{use: press, for: 12}]}}
        run: {duration: 20}
    """
    assert [line for line in told(text, flags=["--trace-resource", "press", "--log", "log.csv"]) if line[0] > 0] == [
        (10, "press", "is due for maintenance, after the job in hand"),
        (12, "part 1", "finishes at press"),
        (12, "press", "stops for maintenance"),
        (12, "repair of press 1", "is called for"),
        (12, "repair of press 1", "queues for fitter, with 1 waiting"),
        (13, "press", "is due for another repair, after the repair in hand"),
        (14, "repair of press 1", "starts at fitter for 2 min, after waiting 2 min"),
        (16, "repair of press 1", "finishes at fitter"),
        (16, "repair of press 1", "is done, 4 min after it was called for"),
        (16, "press", "has had its maintenance"),
        (16, "press", "stays down for another repair"),
        (16, "repair of press 2", "is called for"),
        (16, "repair of press 2", "starts at fitter for 3 min"),
        (19, "repair of press 2", "finishes at fitter"),
        (19, "repair of press 2", "is done, 3 min after it was called for"),
        (19, "press", "is repaired"),
    ]
    assert [
        [row[key] for key in ("flow", "entity", "resource", "arrival", "start", "end")] for row in visits(saltus)
    ] == [
        ["part", "1", "press", "0", "0", "12"],
        ["repair of press", "1", "fitter", "12", "14", "16"],
        ["repair of press", "2", "fitter", "16", "16", "19"],
    ]


MIXTURE = """
    variables: {extra: 0}
    resources:
      agent: {each: 3, discipline: priority, preempt: drop, waiting_room: 2, when_full: bump}
      till:
        each: 3
        breakdowns: [{after: exponential(mean=40), repair: 3, use: fitter}, {after: 25, repair: 2, job: finish}]
      oven: {each: 2, discipline: priority, preempt: resume, breakdowns: {after: exponential(mean=30), repair: 2}}
      fitter: {servers: 1 + extra}
    flows:
      call:
        arrivals: {rate: 0.9}
        steps:
          - set: {kind: "integer(1, 3)", extra: "integer(0, 1)"}
          - use: {any: agent, line: common}
            for: exponential(mean=3)
            priority: {0: kind, 2: kind - 1}
            patience: exponential(mean=6)
            on_drop: [{spawn: note}]
          - for_each: kind - 1
            steps: [{use: {any: till, line: jockey}, for: exponential(mean=3), renege_if: queue(till) > 5}]
          - first_of:
              - - {use: {any: oven, line: common}, for: 4, priority: kind, together: 3, setup: {by: kind, for: 1}}
              - - {delay: exponential(mean=12)}
          - {spawn: note, wait: true}
      note:
        steps: [{batch: 3, timeout: 2}, {delay: 1}]
    run: {duration: 150, periods: 50, replications: 1}
"""


@pytest.mark.parametrize("seed", range(1, 9))
def test_in_a_mixture_watching_changes_nothing_and_all_views_agree_with_the_metrics(saltus, seed):
    plain = saltus.results(MIXTURE, "--seed", seed)
    watched = saltus.results(MIXTURE, "--seed", seed, "--log", "log.csv", "--trace", "trace.txt", "--charts")
    charts = watched["scenarios"][0].pop("charts")
    assert watched == plain
    means = {name: metric["mean"] for name, metric in plain["scenarios"][0]["metrics"].items()}
    logged = visits(saltus)
    outcomes = Counter((row["resource"], row["outcome"]) for row in logged)
    lines = [what for *_, what in rows((saltus.folder / "trace.txt").read_text(encoding="utf-8"))]
    for member in {row["resource"] for row in logged}:
        waits = [float(row["wait"]) for row in logged if row["resource"] == member and row["start"]]
        assert len(waits) == means[f"{member}.started"] == sum(one.startswith(f"starts at {member} ") for one in lines)
        assert sum(waits) / len(waits) == pytest.approx(means[f"{member}.wait.mean"])
        assert [outcomes[member, word] for word in ("balked", "reneged")] == [
            means[f"{member}.{word}"] for word in ("balked", "reneged")
        ]
    assert sum(one.startswith("moves") for one in lines) == means["till.moved"] > 0
    assert sum(one.startswith("sets up") for one in lines) == means["oven.setups"] > 0
    series = {one["name"]: one["mean"] for one in charts["series"]}
    spreads = {one["name"]: one for one in charts["spreads"]}
    for family in ("agent", "till", "oven"):
        for level in ("queue", "busy"):
            course = series[f"{family}.{level}"]
            assert sum(course) / len(course) == pytest.approx(means[f"{family}.{level}.mean"])
        assert 1 - spreads[f"{family}.wait"]["zero"] == pytest.approx(means[f"{family}.waited"])
    present = sum(count * share for count, share in enumerate(spreads["agent.present"]["shares"]))
    assert present == pytest.approx(means["agent.queue.mean"] + means["agent.busy.mean"])

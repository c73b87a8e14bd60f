"""--trace tells what happened, as worked out by hand and as the log has it, and changes nothing."""

import csv
import io
import re

import pytest
from random_models import Maker, as_text

ROW = re.compile(r" *(-?[\d.]+)  (?:\w{3} [\d:]{8}  )? *(\d+)  (.+?)  +(\S.*)")


def rows(text):
    """The time, the line, who and what."""
    return [(float(m[1]), int(m[2]), m[3], m[4]) for m in map(ROW.fullmatch, text.splitlines()) if m]


@pytest.fixture
def trace(saltus):
    def run(text, *flags, **options):
        return rows(saltus.run(text, "--replay", 1, "--trace", "-", *flags, **options).stdout)

    return run


LINE = """
    resources:
      saw: {breakdowns: {after: 5, repair: 2, counts: busy}}
      lathe: {waiting_room: 0, when_full: block, servers: {0: 1, 30: 0}}
    flows:
      part:
        arrivals: {at: [0, 0]}
        steps:
          - {use: saw, for: 3}
          - {use: lathe, for: 10, wrap_up: 1}
"""


def test_blocking_breakdowns_and_wrap_ups(trace):
    assert trace(LINE) == [
        (0, 6, "part 1", "arrives"),
        (0, 6, "part 2", "arrives"),
        (0, 8, "part 2", "queues for saw, with 1 waiting"),
        (0, 8, "part 1", "starts at saw for 3 min"),
        (3, 8, "part 1", "finishes at saw"),
        (3, 9, "part 1", "starts at lathe for 10 min"),
        (3, 8, "part 2", "starts at saw for 3 min, after waiting 3 min"),
        (5, 8, "part 2", "is held up by a breakdown of saw, with 1 min left"),
        (5, 2, "saw", "has a breakdown"),
        (7, 8, "part 2", "resumes at saw"),
        (7, 2, "saw", "is repaired"),
        (8, 8, "part 2", "finishes at saw"),
        (8, 9, "part 2", "is blocked: there is no room at lathe, so it keeps saw"),
        (12, 8, "part 2", "has its servers held up by a breakdown of saw"),
        (12, 2, "saw", "has a breakdown"),
        (13, 9, "part 1", "finishes at lathe"),
        (13, 9, "lathe", "wraps up for 1 min after part 1"),
        (13, 5, "part 1", "leaves as completed, after 13 min"),
        (14, 8, "part 2", "has its servers back at saw"),
        (14, 2, "saw", "is repaired"),
        (14, 9, "lathe", "ends the wrap-up after part 1"),
        (14, 9, "part 2", "starts at lathe for 10 min"),
        (14, 8, "saw", "is no longer blocked by part 2"),
        (24, 9, "part 2", "finishes at lathe"),
        (24, 9, "lathe", "wraps up for 1 min after part 2"),
        (24, 5, "part 2", "leaves as completed, after 24 min"),
        (25, 9, "lathe", "ends the wrap-up after part 2"),
    ]


KITCHEN = """
    resources: {oven: {servers: 2}}
    stocks: {dough: {}}
    variables: {baked: 0}
    flows:
      loaf:
        arrivals: {at: [0, 1]}
        steps:
          - set: {kind: "'rye'"}
          - batch: 2
          - parallel:
              - [{take: dough, amount: 2}, {set: {baked: 1}}]
              - [{seize: oven, units: 2}, {wait_until: baked == 1}, {release: oven}]
          - unbatch
          - choose: [{if: kind == "rye", steps: [{record: {age: now}}]}]
      baker: {arrivals: {at: [2]}, steps: [{delay: 3}, {put: dough, amount: 2.5}]}
"""


def test_batches_branches_stocks_and_conditions(trace):
    assert trace(KITCHEN, "--trace-entity", "loaf:2") == [
        (1, 6, "loaf 2", "arrives"),
        (1, 8, "loaf 2", "sets kind = 'rye'"),
        (1, 9, "loaf 2", "joins a batch, as 2 of 2"),
        (1, 9, "loaf 1's batch", "is complete"),
        (1, 10, "loaf 1's batch", "starts 2 branches in parallel"),
        (1, 11, "loaf 1's batch, branch 1", "waits to take from dough: it needs 2, and the level is 0"),
        (1, 12, "loaf 1's batch, branch 2", "seizes oven (2 servers)"),
        (1, 12, "loaf 1's batch, branch 2", "waits until baked == 1"),
        (5, 11, "loaf 1's batch, branch 1", "takes 2 from dough, which now holds 0.5"),
        (5, 11, "loaf 1's batch, branch 1", "sets baked = 1"),
        (5, 10, "loaf 1's batch, branch 1", "ends"),
        (5, 12, "loaf 1's batch, branch 2", "goes on: the condition holds"),
        (5, 12, "loaf 1's batch, branch 2", "releases oven (2 servers)"),
        (5, 10, "loaf 1's batch, branch 2", "ends"),
        (5, 13, "loaf 1's batch", "splits up"),
        (5, 14, "loaf 2", "chooses branch 1 of 1"),
        (5, 14, "loaf 2", "records age = 5"),
        (5, 5, "loaf 2", "leaves as completed, after 4 min"),
    ]


def test_turns_balking_and_shifts(trace):
    text = """
        resources: {cpu: {discipline: round_robin, quantum: 2, waiting_room: 1, servers: {0: 1, 9: 2}}}
        flows:
          job: {arrivals: {at: [0, 1, 1]}, steps: [{use: cpu, for: 3}]}
        run: {duration: 10}
    """
    assert [(time, who, what) for time, _, who, what in trace(text, "--trace-resource", "cpu")] == [
        (0, "job 1", "starts at cpu for 3 min"),
        (1, "job 2", "queues for cpu, with 1 waiting"),
        (1, "job 3", "balks: there is no room at cpu"),
        (2, "job 1", "ends its turn, and queues again for cpu, with 1 waiting"),
        (2, "job 2", "starts at cpu for 3 min, after waiting 1 min"),
        (4, "job 2", "ends its turn, and queues again for cpu, with 1 waiting"),
        (4, "job 1", "takes another turn at cpu, with 1 min left"),
        (5, "job 1", "finishes at cpu"),
        (5, "job 2", "takes another turn at cpu, with 1 min left"),
        (6, "job 2", "finishes at cpu"),
        (9, "cpu", "now has 2 servers on duty"),
    ]


@pytest.mark.parametrize(
    ("flags", "keep"),
    [
        (["--trace-entity", "part 2"], lambda row: "part 2" in row[2] + row[3]),
        (["--trace-entity", "2-9"], lambda row: "part 2" in row[2] + row[3]),
        (["--trace-entity", "part"], lambda row: "part" in row[2] + row[3]),
        (["--trace-entity", "1", "--trace-entity", "part:2"], lambda row: "part" in row[2] + row[3]),
        (["--trace-resource", "lathe"], lambda row: row[1] == 9),
        (["--trace-from", "480s", "--trace-until", "00:13"], lambda row: 8 <= row[0] <= 13),
        (["--trace-resource", "saw", "--trace-until", "5"], lambda row: row[1] in (2, 8) and row[0] <= 5),
        (["--trace-entity", "3"], lambda row: False),
    ],
)
def test_a_narrowed_trace_is_part_of_the_whole(trace, flags, keep):
    assert trace(LINE, *flags) == list(filter(keep, trace(LINE)))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--trace-entity", "prt:1"], "did you mean 'part'"),
        (["--trace-entity", "part:0"], "part:17"),
        (["--trace-entity", "part:5-2"], "part:10-20"),
        (["--trace-resource", "lath"], "did you mean 'lathe'"),
        (["--trace-from", "soon"], "--trace-from"),
        (["--trace-from", "9", "--trace-until", "5"], "before --trace-from"),
    ],
)
def test_a_bad_filter_is_refused_before_anything_is_written(saltus, flags, words):
    assert words in saltus.error(LINE, "--trace", "trace.txt", *flags)
    assert not (saltus.folder / "trace.txt").exists()


def test_a_filter_needs_a_trace_and_a_trace_needs_a_flow_model(saltus):
    assert "--trace" in saltus.error(LINE, "--trace-entity", "part")
    saltus("new", "latch")
    assert "flow models" in saltus("run", "latch.yaml", "--trace", "-", status=2).stderr


def test_a_failure_is_traced_up_to_its_moment(saltus):
    text = """
        resources: {desk: {}}
        flows:
          job: {arrivals: {at: [1, 3]}, steps: [{use: desk, for: 1}, {delay: 3 - now}]}
    """
    done = saltus.run(text, "--trace", "-", status=1)
    assert rows(done.stdout)[-1] == (4, 3, "job 2", "finishes at desk")
    assert done.stdout.endswith("-- The run fails.\n")


@pytest.mark.unsanitized
def test_a_loop_that_takes_no_time_does_not_fill_the_disk(saltus):
    text = "flows: {job: {arrivals: {at: [1]}, steps: [label: top, record: {x: 1}, goto: top]}}"
    done = saltus.run(text, "--replay", 1, "--duration", 5, "--trace", "-", status=1)
    assert len(rows(done.stdout)) == 100_000
    assert "left out" in done.stdout[-200:]


def test_the_clock_and_the_warm_up_are_shown(saltus):
    text = """
        flows: {job: {arrivals: {at: [90.5]}, steps: [delay: 1]}}
        run: {start: "Sun 23:00", warmup: 91, duration: 9}
    """
    lines = saltus.run(text, "--trace", "-").stdout.splitlines()
    assert "Mon 00:30:30" in lines[4]
    assert lines[6].startswith("-- The warm-up ends at time 91 min")


def random_model(seed):
    model = Maker(seed).model()
    model["run"]["duration"] = 200
    for flow in model["flows"].values():
        if "arrivals" in flow:
            flow["arrivals"] = {"rate": 0.1}
        flow["steps"].insert(1, {"choose": [{"chance": 0.3, "steps": [{"delay": "exponential(mean=2)"}]}]})
    return as_text(model)


@pytest.mark.parametrize("seed", range(40))
def test_watching_changes_nothing_and_the_trace_agrees_with_the_log(saltus, seed):
    """A watched run takes none of the engine's shortcuts, so this also tests them against the long way."""
    text = random_model(seed)
    plain = saltus.run(text, "--replay", 3, "--json", "-", status=None)
    watched = saltus.run(text, "--replay", 3, "--json", "-", "--log", "log.csv", "--trace", "trace.txt", status=None)
    assert (watched.returncode, watched.stdout) == (plain.returncode, plain.stdout)
    if plain.returncode != 0:
        assert "deadlock" in plain.stderr
        return
    starts = sorted(
        (found[1], time)
        for time, _, _, what in rows((saltus.folder / "trace.txt").read_text(encoding="utf-8"))
        if (found := re.match(r"(?:starts at|seizes) (\w+(?:\[.*?\])?)", what))
    )
    visits = csv.DictReader(io.StringIO((saltus.folder / "log.csv").read_text(encoding="utf-8")))
    logged = sorted((row["resource"], float(row["start"])) for row in visits if row["start"])
    assert [resource for resource, _ in starts] == [resource for resource, _ in logged]
    assert [time for _, time in starts] == pytest.approx([time for _, time in logged], abs=0.0006)


def test_a_joint_balk_and_a_restart_are_told_as_they_are(trace):
    text = """
        resources: {a: {discipline: priority, waiting_room: 0, preempt: restart}, b: {discipline: priority}}
        flows:
          first: {arrivals: {at: [0]}, steps: [{use: a, for: 10, priority: 2}]}
          both: {arrivals: {at: [1]}, steps: [{use: [a, b], for: 1, priority: 3}]}
          urgent: {arrivals: {at: [3]}, steps: [{use: a, for: 1, priority: 1}]}
    """
    told = {(who, what) for _, _, who, what in trace(text)}
    assert told >= {
        ("both 1", "balks: there is no room at a"),
        ("both 1", "balks elsewhere, and so does not wait for b"),
        ("first 1", "is preempted at a, and must start its 10 min afresh"),
    }

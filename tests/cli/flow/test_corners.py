"""Corners where features meet or things coincide, each worked by hand from the rules."""

import pytest

EVICTS = "discipline: priority, preempt: resume"
RESTARTS = "discipline: priority, preempt: restart"
BLOCKS = "{waiting_room: 0, when_full: block}"
ROUTINE = "{use: r, for: 5, priority: 2}"
URGENT = "{use: r, for: 1, priority: 1}"
EITHER = "{use: {any: [r, q]}, for: 5}"


def case(name, resources, flows, expected, run=""):
    """Each flow is a list of arrival times and its steps. They are named a, b and c."""
    lines = [
        f"  {flow}: {{arrivals: {{at: {times}}}, steps: [{steps}]}}"
        for flow, (times, steps) in zip("abc", flows, strict=False)
    ]
    text = "\n".join([f"resources: {{{resources}}}", f"run: {{{run}}}", "flows:", *lines])
    return pytest.param(text, expected, id=name)


@pytest.mark.parametrize(("text", "expected"), [
    case("lifo serves one who comes as the server is freed", "r: {discipline: lifo}",
         [([0, 1], "{use: r, for: 5}"), ([5], "{use: r, for: 2}")],
         {"b.time.mean": 2, "a.time.max": 11}),
    case("a delay of zero does not cost the urgent their turn", "r: {discipline: priority}",
         [([0], ROUTINE), ([0], "{delay: 0}, " + URGENT)], {"b.time.mean": 1}),
    case("a job is not restarted as it ends", f"r: {{{RESTARTS}}}",
         [([5], URGENT), ([0], ROUTINE)], {"r.preempted": 0, "b.time.mean": 5}),
    case("the preempted do not balk", f"r: {{{EVICTS}, waiting_room: 0}}",
         [([0], ROUTINE), ([1], URGENT)], {"a.time.mean": 6, "r.balked": 0}),
    case("the latest started is preempted", f"r: {{{EVICTS}, servers: 2}}",
         [([0], ROUTINE), ([1], ROUTINE), ([2], URGENT)], {"a.time.mean": 5, "b.time.mean": 6}),
    case("nobody is preempted from overtime", f"r: {{{EVICTS}, servers: {{0: 1, 2: 0, 20: 1}}}}",
         [([0], ROUTINE), ([3], URGENT)], {"a.time.mean": 5, "b.time.mean": 18}),
    case("a wrap-up is preempted and resumes", f"r: {{{EVICTS}}}",
         [([0], "{use: r, for: 2, priority: 2, wrap_up: 4}"), ([3], URGENT)],
         {"a.time.mean": 2, "b.time.mean": 1, "r.busy.mean": 0.7}, "duration: 10"),
    case("the end of a shift does not restart a job",
         f"r: {{{RESTARTS}, servers: {{0: 1, 2: 0, 5: 1}}, shift_end: interrupt}}",
         [([0], ROUTINE)], {"a.time.mean": 8}),
    case("a breakdown does not restart a job",
         f"r: {{{RESTARTS}, breakdowns: {{after: 4, repair: 2}}}}",
         [([0], ROUTINE)], {"a.time.mean": 7}),
    case("a server that fails as one arrives makes it wait",
         "r: {breakdowns: {after: 5, repair: 2}}", [([5], "{use: r, for: 1}")],
         {"r.wait.mean": 2, "r.down": 0.2, "r.utilization": 0.1}, "duration: 10"),
    case("a server worn out as its job ends still fails",
         "r: {breakdowns: {after: 2, repair: 3, counts: busy}}",
         [([0, 3], "{use: r, for: 2}")], {"a.time.mean": 3}),
    case("three turns of a tenth finish a job of 0.3", "r: {discipline: round_robin, quantum: 0.1}",
         [([0], "{use: r, for: 0.3}"), ([0], "{use: r, for: 1}")], {"a.time.mean": 0.5}),
    case("the service level counts those who balk or renege", "r: {target: 2, waiting_room: 2}",
         [([0, 0, 0, 0], "{use: r, for: 2, patience: 3}")],
         {"r.within_target": 0.5, "r.waited": 0.5, "r.balked": 1, "r.reneged": 1}),
    case("services of no length turn nobody away", "r: {waiting_room: 0}",
         [([0, 0, 0], "{use: r, for: 0}")], {"a.completed": 3}),
    case("blocking lasts through a record", f"r: {{}}, q: {BLOCKS}",
         [([0, 0, 0], "{use: r, for: 1}, {record: {z: 1}}, {use: q, for: 5}")], {"r.wait.max": 6}),
    case("any avoids a full queue", "r: {waiting_room: 0}, q: {waiting_room: 2}",
         [([0, 0, 1, 2], EITHER)], {"a.balked": 0, "q.started": 3}),
    case("any avoids a closed desk", "r: {servers: 0}, q: {}",
         [([0, 1], EITHER)], {"a.completed": 2}),
    case("patience that was not needed does not prolong the run", "r: {}",
         [([0, 0], "{use: r, for: 2, patience: 100}")], {"r.utilization": 1}),
    case("a queue that forms as the run ends is not measured", "r: {}",
         [([5, 5, 5], "{use: r, for: 5}")], {"r.queue.max": 0, "a.inside": 3}, "duration: 5"),
    case("a night shift wraps round midnight", "r: {servers: {'22:00': 1, '06:00': 0}}",
         [([0, 400], "{use: r, for: 5}")], {"r.wait.mean": 460}),
    case("a weekend start waits for Monday", "r: {servers: {'Mon 09:00': 1, 'Fri 17:00': 0}}",
         [([0], "{use: r, for: 5}")], {"r.wait.mean": 3060}, "start: 'Sat 06:00'"),
    case("ticks make jobs tie with a shift", "r: {servers: {0: 0, 0.3: 1, 0.6: 0, 2: 1}}",
         [([0, 0, 0, 0], "{use: r, for: 0.1}")],
         {"r.started": 3, "r.overtime": 0}, "tick: 0.1, duration: 1"),
    case("ticks make a wait tie with the target", "r: {target: 0.3}",
         [([0, 0, 0, 0], "{use: r, for: 0.1}")], {"r.within_target": 1}, "tick: 0.1"),
])  # fmt: skip
def test_a_corner(gives, text, expected):
    gives(text, expected)


def test_the_log_is_right_for_a_visit_after_a_stock(saltus):
    text = """
        resources: {desk: {}}
        stocks: {forms: {initial: 1}}
        flows:
          job: {arrivals: {at: [1]}, steps: [{take: forms}, {delay: 2}, {use: desk, for: 4}]}
    """
    rows = saltus.run(text, "--replications", 1, "--log", "-").stdout.splitlines()
    assert rows[1:] == ["base,1,job,1,desk,3,3,7,0,served"]

"""Theory on families, common lines, routes from tables and spawning; and where it must stand aside."""

import json
import math
import time
from typing import Any

import pytest

EXP = "for: exponential(mean=1)"
LINE = "{any: r, line: common}"
NEED = '{set: {need: \'discrete(values=["a", "b"], weights=[2, 1])\'}}'
ROUTES = "route: {a: [{at: 1}, {at: 2}, {at: 1}], b: [{at: 2}]}"
LONG = "{warmup: 300, duration: 3000}"


def flow(rate: object, *steps: str) -> str:
    return f"{{arrivals: {{rate: {rate}}}, steps: [{', '.join(steps)}]}}"


def closed(size: int, *steps: str) -> str:
    return f"{{population: {size}, steps: [{', '.join(steps)}]}}"


def spawned(*steps: str) -> str:
    return f"{{steps: [{', '.join(steps)}]}}"


def use(resource: str, keys: str = EXP) -> str:
    return f"{{use: {resource}, {keys}}}"


def along(rows: str, step: str) -> str:
    return f'{{for_each: "{rows}", as: op, steps: [{step}]}}'


THINK = "{delay: exponential(mean=2)}"
DRAW = "{set: {x: 'uniform(0, 3)'}}"
SKILLED = '{any: r, line: common, as: v, if: "v <= stay[need]"}'
ANY_OF_3 = '"r[integer(1, 3)]"'

# fmt: off
VALUES = {
    "Erlang C": ("{r: {each: 3, target: 1}}", [flow(2, use(LINE))],
                 {"r.waited": 4 / 9, "r.wait.mean": 4 / 9, "r.within_target": 1 - 4 / 9 / math.e,
                  "r.utilization": 2 / 3, "f0.time.mean": 13 / 9, "r[1].utilization": None}),
    "members of several servers": ("{r: {each: 2, as: k, servers: k, target: k}}", [flow(2, use(LINE))],
                                   {"r.waited": 4 / 9, "r.within_target": None}),
    "a list": ("{r: {}, q: {servers: 2}}",
               [flow(1, use("{any: [r, q], line: common}")), flow(1, use("{any: [q, r], line: common}"))],
               {"f0.time.mean": 13 / 9, "r.wait.mean": None, "r.queue.mean": None}),
    "M/M/2/5": ("{r: {each: 2, waiting_room: 3}}", [flow(2, use(LINE))], {"r.wait.mean": 2 / 3, "r.lost": 2 / 11}),
    "Erlang B": ("{r: {each: 2, waiting_room: 0}}", [flow(1, use(LINE, "for: uniform(0, 2)"))], {"r.lost": 0.2}),
    # With patience as long as service, the number present is Poisson.
    "Erlang A": ("{r: {each: 2}}", [flow(1, use(LINE, EXP + ", patience: exponential(mean=1)"))],
                 {"f0.present.mean": 1, "r.lost": 3 / math.e - 1}),
    "M/G/c": ("{r: {each: 2}}", [flow(1, use(LINE, "for: 1"))], {"r.utilization": 0.5, "r.wait.mean": None}),
    "priorities": ("{r: {each: 2, discipline: priority}}",
                   [flow(0.5, use(LINE)), flow(0.5, use(LINE, EXP + ", priority: 1"))],
                   {"f0.time.mean": 1 + 2 / 9, "f1.time.mean": 1 + 4 / 9}),
    "seized": ("{r: {each: 3}}",
               [flow(1, f"{{seize: {LINE}}}", "{delay: exponential(mean=1)}", "{release: r}", THINK),
                flow(1, '{seize: {any: r, line: common, as: v, least: -v}}', "{delay: exponential(mean=1)}",
                     '{release: "r[v]"}')],
               {"r.wait.mean": 4 / 9}),
    "a line in a network": ("{r: {each: 3}, q: {servers: 4}}", [flow(2, use(LINE), use("q"))], {"q.waited": 4 / 23}),
    # The chances of 0 to 3 at the line are as 8 : 12 : 6 : 1.5.
    "a population": ("{r: {each: 2}}", [closed(3, THINK, use(LINE))], {"r.queue.mean": 3 / 55}),
    "a random key": ("{r: {each: 4, target: 2}}", [flow(1.5, use(ANY_OF_3))],
                     {"r[2].wait.mean": 1, "r.wait.mean": 1, "r.queue.mean": 1.5, "r.utilization": 3 / 8,
                      "r.within_target": 1 - 0.5 / math.e, "f0.time.mean": 2}),
    "two random keys": ("{r: {each: 3}, q: {each: 2}}", [flow(0.3, use(f'[{ANY_OF_3}, "q[integer(1, 2)]"]'))],
                        {"r[1].utilization": 0.1, "q[2].utilization": 0.15, "r.wait.mean": None}),
    "a key by class": ("{r: {each: stay, waiting_room: 0}}",
                       [flow(1.5, NEED, '{seize: "r[need]"}', '{delay: "stay[need]"}', '{release: "r[need]"}')],
                       {"r[a].lost": 0.5, "r[b].lost": 0.6, "r.lost": 8 / 15, "r.busy.mean": 1.1}),
    "arrivals by key": ("{r: {each: stay}}", [flow('"stay[w] / 4", each: r, as: w', use('"r[w]"'))],
                        {"r[a].wait.mean": 1 / 3, "r[b].wait.mean": 3, "r.wait.mean": 7 / 3}),
    "a member that never fails": ("{r: {each: 2, as: k, breakdowns: {after: 'life[k]', repair: 1}}}",
                                  [flow(0.5, use('"r[integer(1, 2)]"'))], {"r.down": 0.05, "r[2].wait.mean": 1 / 3}),
    "members that fail": ("{r: {each: 4, breakdowns: {after: 9, repair: 1}}}", [flow(1.5, use(ANY_OF_3))],
                          {"r.down": 0.1, "r.utilization": 3 / 8, "r.wait.mean": None}),
    # The machines have loads of 0.6 and 0.45.
    "a job shop": ("{r: {each: 2}}", [flow(0.45, NEED, along("route[need]", use('"r[op.at]"')))],
                   {"r[1].wait.mean": 1.5, "r[2].wait.mean": 9 / 11, "r.wait.mean": (0.9 + 0.45 * 9 / 11) / 1.05,
                    "f0.time.mean": (1.5 + 9 / 11) / 0.45}),
    "so many times": ("{r: {}}", [flow(0.25, along("integer(1, 3)", use("r")))], {"r.wait.mean": 1}),
    "a closed network": ("{r: {each: 3}}", [closed(4, along("r", use('"r[op]"')))],
                         {"r.utilization": 2 / 3, "f0.time.mean": 6}),
    "beside what it spawns": ("{r: {}, q: {}}", [flow(0.5, "{spawn: f1}", use("r")), spawned(use("q"))],
                              {"r.wait.mean": 1, "q.wait.mean": None, "f1.time.mean": None}),
    "before what is beyond theory": ("{r: {}, q: {}}", [flow(0.5, use("r"), use("q", EXP + ", together: 2"))],
                                     {"r.wait.mean": 1, "q.utilization": None, "f0.time.mean": None}),
    "priority that grows": ("{r: {discipline: priority}}", [flow(0.5, use("r", EXP + ", priority: {0: 2, 1: 1}"))],
                            {"r.waited": 0.5, "r.wait.mean": None}),
    "a member without limit": ("{r: {}, q: {servers: unlimited}}",
                               [flow(1, use("{any: [r, q], line: common}")), flow(1, use("q"))],
                               {"f1.time.mean": 1, "q.busy.mean": None, "f0.time.mean": None}),
    "a condition that always holds": ("{r: {}}", [flow("0.5, if: 2 > 1", use("r"))], {"r.wait.mean": 1}),
}

AFTER = use("q")
BROKEN = "{after: exponential(mean=9), repair: 1"
NO_VALUE = {
    "lines of their own": ("{r: {each: 2}, q: {}}", [flow(0.5, use("{any: r}"), AFTER)]),
    "jockeying": ("{r: {each: 2}, q: {}}", [flow(0.5, use("{any: r, line: jockey}"), AFTER)]),
    "unlike servers": ("{r: {each: 2}, q: {}}",
                       [flow(0.5, "{set: {v: 1}}", use("{any: r, line: common, as: v}", "for: exponential(mean=v)"),
                             AFTER)]),
    "a member with work of its own": ("{r: {each: 2}}", [flow(0.5, use(LINE)), flow(0.2, use('"r[2]"'))]),
    "a population at a member": ("{r: {each: 2}}", [flow(0.5, use(LINE)), closed(2, THINK, use('"r[2]"'))]),
    "skills": ("{r: {}, q: {}, p: {}}",
               [flow(0.5, use("{any: [r, q], line: common}")), flow(0.5, use("{any: [p, q], line: common}"))]),
    "skills from a table": ("{r: {each: 3}}", [flow(1, NEED, use(SKILLED))]),
    "skills that the run decides": ("{r: {each: 3}}", [flow(1, DRAW, use("{any: r, line: common, as: v, if: v > x}"))]),
    "two waiting rooms": ("{r: {waiting_room: 1}, q: {waiting_room: 1}}",
                          [flow(1, use("{any: [r, q], line: common}")), flow(1, use("{any: [q, r], line: common}"))]),
    "preemption on a line": ("{r: {each: 2, discipline: priority, preempt: resume}}",
                             [flow(0.5, use(LINE, EXP + ", priority: integer(1, 2)"))]),
    "units from one member": ("{r: {each: 2, servers: 3}}", [flow(2.5, use(LINE, EXP + ", units: 2"))]),
    "a key from a variable": ("{r: {each: 2}}", [flow(0.5, "{set: {open: 3 - open}}", use('"r[open]"'))]),
    "the cell before": ("{r: {each: 2}}",
                        [flow(0.1, '{seize: "r[1]"}', '{seize: "r[2]"}', THINK, '{release: "r[1]"}', THINK)]),
    "a race": ("{r: {}, q: {}}", [flow(0.5, f"{{first_of: [[{use('r')}], [{THINK}]]}}", AFTER)]),
    "dropping": ("{r: {discipline: priority, preempt: drop}, q: {}}",
                 [flow(0.5, use("r", EXP + ", priority: integer(1, 2)"), AFTER)]),
    "bumping": ("{r: {discipline: priority, waiting_room: 2, when_full: bump}}",
                [flow(0.5, use("r", EXP + ", priority: integer(1, 2)"))]),
    "a condition to leave on": ("{r: {}, q: {}}", [flow(0.5, use("r", EXP + ", renege_if: queue(q) > 1"), AFTER)]),
    "bulk service": ("{r: {}, q: {}}", [flow(0.5, use("r", EXP + ", together: 2"), AFTER)]),
    "bulk service without limit": ("{r: {servers: unlimited}, q: {}}",
                                   [flow(0.5, use("r", EXP + ", together: {min: 2}"), AFTER)]),
    "setups": ("{r: {}, q: {}}", [flow(0.3, use("r", EXP + ", setup: {by: integer(1, 2), for: 1}"), AFTER)]),
    "a batch that times out": ("{q: {}}", [flow(0.5, "{batch: 2, timeout: 1}", AFTER)]),
    "waiting for offspring": ("{q: {}}", [flow(0.5, "{spawn: f1, wait: true}", AFTER), spawned(THINK)]),
    "sharing with offspring": ("{q: {}}", [flow(0.2, "{spawn: f1}", AFTER), spawned(AFTER)]),
    "arriving and spawned": ("{q: {}}", [closed(1, THINK, "{spawn: f1}", "{leave: away}"), flow(0.2, AFTER)]),
    "a crew with customers": (f"{{r: {{breakdowns: {BROKEN}, use: q}}}}, q: {{}}}}",
                              [flow(0.5, AFTER), flow(0.5, use("r"))]),
    "maintenance": (f"{{r: {{breakdowns: {BROKEN}, job: finish}}}}}}", [flow(0.5, use("r"))]),
    "two kinds of failure": (f"{{r: {{breakdowns: [{BROKEN}}}, {BROKEN}}}]}}}}", [flow(0.5, use("r"))]),
    "servers that follow": ("{r: {servers: open}, q: {}}", [flow(0.5, "{set: {open: 3 - open}}", use("r"), AFTER)]),
    "room that follows": ("{r: {waiting_room: open}}", [flow(0.5, "{set: {open: 3 - open}}", use("r"))]),
    "busy days": ("{q: {}}", [flow("0.5, scale: 'uniform(0.5, 1.5)'", AFTER)]),
    "conditional arrivals": ("{q: {}}", [flow("0.5, if: queue(q) < 2", AFTER)]),
    "a timetable in a step": ("{q: {}}", [flow(0.5, use("q", "for: exponential(mean=pace)"))]),
}

# The groups whose queue or number present diverges; None if there is no warning either.
OVERLOADS = {
    "a common line": ("{r: {each: 2}}", [flow(2.5, use(LINE))], "r r[1] f0"),
    "one member": ("{r: {each: stay}}", [flow(1.2, NEED, use('"r[need]"', 'for: "stay[need]"'))], "r r[b] f0"),
    "some member": ("{r: {each: 2}}", [flow(2.5, "{set: {open: 3 - open}}", use('"r[open]"'))], "f0"),
    "a route": ("{r: {each: 2}}", [flow(0.8, NEED, along("route[need]", use('"r[op.at]"')))], "r r[1] f0"),
    "skills together": ("{r: {}, q: {}, p: {}}", [flow(1.6, use("{any: [r, q], line: common}")),
                                                  flow(1.6, use("{any: [p, q], line: common}"))], ""),
    "skills that suffice": ("{r: {}, q: {}, p: {}}", [flow(1.4, use("{any: [r, q], line: common}")),
                                                      flow(1.4, use("{any: [p, q], line: common}"))], None),
    "a rare skill": ("{r: {each: 3}}", [flow(2, NEED, use(SKILLED))], "f0"),
    "a nurse beside any doctor": ("{r: {each: 3}, q: {}}", [flow(1.5, use(f"[q, {LINE}]"))], "q f0"),
    "offspring": ("{q: {}}", [flow(0.5, "{spawn: f1, group: 3}"), spawned(AFTER)], ""),
    "offspring of those who stay": ("{r: {waiting_room: 0}, q: {}}",
                                    [flow(3, use("r"), "{spawn: f1}"), spawned(AFTER)], None),
    "spared by a line": ("{r: {each: 2}, q: {}}", [flow(5, use(LINE), use("q", "for: 0.4"))], "r r[1] f0"),
    "full loads": ("{r: {}}", [flow(3.5, use("r", EXP + ", together: 3"))], "r f0"),
    "loads that suffice": ("{r: {}}", [flow(2.5, use("r", EXP + ", together: 3"))], None),
    "short jobs that lead": ("{r: {discipline: priority}}", [flow(
        10, NEED, use("r", 'for: \'if(need == "a", 0.1, 2)\', priority: "stay[need]", together: 7'))], None),
    "cut short by a race": ("{r: {}}", [flow(3, f"{{first_of: [[{use('r')}], [{THINK}]]}}")], None),
    "cut short by drops": ("{r: {discipline: priority, preempt: drop}}",
                           [flow(0.9, use("r")), flow(0.2, use("r", EXP + ", priority: 1"))], None),
    "leaving on a condition": ("{r: {}}", [flow(3, use("r", EXP + ", renege_if: queue(r) > 3"))], None),
    "conditional arrivals": ("{q: {}}", [flow("3, if: queue(q) < 2", AFTER)], None),
    "servers that follow": ("{r: {servers: open}}", [flow(3, "{set: {open: 5}}", use("r"))], None),
}
# fmt: on


@pytest.fixture
def text(model: Any) -> Any:
    def write(resources: str, flows: list[str], run: str = LONG) -> str:
        routes = ROUTES if "route[" in "".join(flows) else ""
        extra = f"tables: {{stay: {{a: 1, b: 3}}, life: [9, unlimited], {routes}}}\nvariables: {{open: 1}}\n"
        extra += "parameters: {pace: {0: 1, 10: 0.5, repeat: 20}}"
        return str(model(resources, run, extra, **{f"f{i}": flow for i, flow in enumerate(flows)}))

    return write


@pytest.fixture
def checked(saltus: Any) -> Any:
    """The lines that `check` prints, with single spaces."""
    return lambda source: [" ".join(line.split()) for line in saltus.run(source, command="check").stdout.splitlines()]


def exact_values(results: dict[str, Any]) -> dict[str, float]:
    return {name: metric["exact"] for name, metric in results["metrics"].items() if metric["exact"] is not None}


@pytest.mark.unsanitized
@pytest.mark.parametrize("case", VALUES)
def test_the_values_are_right_and_agree_with_a_simulation(simulated: Any, text: Any, case: str) -> None:
    resources, flows, expected = VALUES[case]
    exact = simulated(text(resources, flows))
    assert {name: exact.get(name) for name in expected} == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("feature", NO_VALUE)
def test_theory_stands_aside(scenario: Any, text: Any, feature: str) -> None:
    assert exact_values(scenario(text(*NO_VALUE[feature]))) == {}


@pytest.mark.parametrize("case", OVERLOADS)
def test_an_overload_is_told_only_if_it_is_sure(saltus: Any, text: Any, case: str) -> None:
    resources, flows, growing = OVERLOADS[case]
    done = saltus.run(text(resources, flows), "--json", "-", command="check")
    assert ("no steady state" in done.stderr) == (growing is not None)
    metrics = json.loads(done.stdout)["scenarios"][0]["metrics"]
    levels = [name for name in metrics if name.endswith(("queue.mean", "present.mean"))]
    assert {name.split(".")[0] for name in levels if metrics[name]["diverges"]} == set((growing or "").split())


@pytest.mark.parametrize("rate", [0.5, 2])
def test_a_run_that_a_condition_ends_has_no_long_run(saltus: Any, text: Any, rate: float) -> None:
    source = text("{q: {}}", [flow(rate, AFTER)], "{until: queue(q) > 3, duration: 5000}")
    results = saltus.results(source)["scenarios"][0]
    assert exact_values(results) == {}
    assert "unstable" not in {warning["code"] for warning in results["warnings"]}
    assert results["metrics"]["q.wait.mean"]["half_width"] > 0


def test_a_job_shop_from_a_file_is_as_one_written_out(saltus: Any, scenario: Any, model: Any) -> None:
    kinds, machines = range(1, 61), range(1, 8)
    routes = {kind: [(kind * turn + turn**2) % 7 + 1 for turn in range(12)] for kind in kinds}
    saltus.write("kind,at\n" + "".join(f"{kind},{at}\n" for kind in kinds for at in routes[kind]), "routes.csv")
    steps = "{set: {kind: 'integer(1, 60)'}}", along("route[kind]", use('"m[op.at]"'))
    table = "tables: {route: {file: routes.csv, key: kind}}"
    from_file = exact_values(scenario(model("{m: {each: 7}}", extra=table, job=flow(0.24, *steps))))
    by_hand = {f"job{kind}": flow(0.004, *(use(f"m{at}") for at in routes[kind])) for kind in kinds}
    written = exact_values(scenario(model("{" + ", ".join(f"m{at}: {{}}" for at in machines) + "}", **by_hand)))
    for at in machines:
        load = 0.004 * sum(route.count(at) for route in routes.values())
        assert from_file[f"m[{at}].wait.mean"] == pytest.approx(load / (1 - load))
        assert from_file[f"m[{at}].wait.p95"] == pytest.approx(written[f"m{at}.wait.p95"])
    assert from_file["job.time.mean"] == pytest.approx(sum(written[f"job{kind}.time.mean"] for kind in kinds) / 60)


def test_check_shows_a_family_as_one_row_with_its_busiest_member(checked: Any, text: Any) -> None:
    lines = checked(text("{r: {each: stay, servers: 2}}", [flow(0.9, NEED, use('"r[need]"', 'for: "stay[need]"'))]))
    assert "f0 0.9/min r" in lines
    assert "r 4 1.5 37.5% r[b], 45.0% each member: utilization law" in lines
    assert "r[b], at a load of 45.0%" in lines
    assert [line for line in lines if line.startswith("r.utilization")]
    assert not [line for line in lines if line.startswith("r[a]")]


def test_check_shows_the_loads_of_skills(checked: Any, text: Any) -> None:
    flows = [flow(1, use("{any: [r, q], line: common}")), flow(1.4, use("{any: [p, q], line: common}"))]
    lines = checked(text("{r: {}, q: {}, p: {}}", flows))
    assert "r or q 2 at least 1 at least 50.0% none" in lines
    assert "r, q or p 3 2.4 80.0% none" in lines


def test_check_follows_a_table_of_skills(checked: Any, text: Any) -> None:
    lines = checked(text("{r: {each: 3}}", [flow(1.2, NEED, use(SKILLED))]))
    assert "r 3 1.2 40.0% r[1], at least 80.0% none" in lines


def test_check_counts_each_part_of_a_list(checked: Any, text: Any) -> None:
    lines = checked(text("{r: {each: 4}, q: {}}", [flow(0.8, use("[q, {any: r}]"))]))
    assert "r 4 0.8 20.0% none" in lines
    assert "q, at a load of 80.0%" in lines


def test_check_follows_those_that_are_spawned(checked: Any, text: Any) -> None:
    parent = flow(0.1, NEED, '{spawn: f1, group: "stay[need]"}')
    child = spawned(use("q", 'for: "stay[need]"'), "{spawn: f2}")
    grandchild = spawned(use("r"), "{choose: [{chance: 0.5, steps: [{spawn: f2}]}]}")
    lines = checked(text("{r: {}, q: {}}", [parent, child, grandchild]))
    assert "f1 spawned by f0 q" in lines
    assert "q 1 0.3667 36.7% none" in lines  # 0.1 * (2/3 * 1 * 1 + 1/3 * 3 * 3)
    assert "r 1 not known not known none" in lines


@pytest.mark.parametrize(
    ("resources", "step", "row"),
    [
        ("{r: {servers: open}}", use("r"), "r set in the run 0.5 not known none"),
        ("{r: {each: 2, servers: open}}", use(LINE), "r set in the run 0.5 not known none"),
        ("{r: {each: 2, servers: {0: 1, 5: 3, repeat: 10}}}", use(LINE), "r by timetable 0.5 12.5% 25.0% none"),
        ("{r: {each: 2}}", use(LINE, EXP + ", setup: {by: open, for: 1}"), "r 2 at least 0.5 at least 25.0% none"),
        ("{r: {}}", use("r", EXP + ", together: 5"), "r 1 at least 0.1 at least 10.0% none"),
        (
            "{r: {each: 2}}",
            f"{{seize: {LINE}}}, {THINK}, {{wait_until: open > 0}}",
            "r 2 at least 1 at least 50.0% none",
        ),
    ],
)
def test_check_says_what_it_does_not_know(checked: Any, text: Any, resources: str, step: str, row: str) -> None:
    assert row in checked(text(resources, [flow(0.5, step)]))


def test_the_overloaded_members_of_a_family_have_one_warning(saltus: Any, text: Any) -> None:
    message = saltus.run(text("{r: {each: 50}}", [flow(60, use('"r[integer(1, 40)]"'))]), command="check").stderr
    assert message.count("There is no steady state") == 1
    assert "In all, 40 members of 'r'" in " ".join(message.split())


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("steps", "wait"),
    [
        ([use(LINE)], 0),
        ([use('"r[integer(1, 10000)]"', "for: exponential(mean=0.5)")] * 2, 0.5),
        (["{set: {k: 'integer(1, 10000)'}}", '{seize: "r[k]"}', "{delay: 1}", '{release: "r[k]"}'], 0.5),
    ],
)
def test_a_large_family_is_analysed_quickly(saltus: Any, text: Any, steps: list[str], wait: float) -> None:
    start = time.monotonic()
    output = saltus.run(text("{r: {each: 10000}}", [flow(5000, *steps)]), command="check").stdout
    # It takes under a second, but far longer than this if anything goes by the square of the size.
    assert time.monotonic() - start < 20
    assert len(output.splitlines()) < 40
    (row,) = [line.split() for line in output.splitlines() if line.strip().startswith("r.wait.mean")]
    assert json.loads(row[-2]) == pytest.approx(wait)

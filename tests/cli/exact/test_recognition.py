"""Each family is recognised, has the value worked out by hand, and agrees with a simulation."""

import math

import pytest

EXP = "for: exponential(mean=1)"
HALF = "for: exponential(mean=0.5)"


def poisson(rate, *steps):
    return f"{{arrivals: {{rate: {rate}}}, steps: [{', '.join(steps)}]}}"


def every(gap, *steps):
    return f"{{arrivals: {{every: {gap}}}, steps: [{', '.join(steps)}]}}"


def closed(size, *steps):
    return f"{{population: {size}, steps: [{', '.join(steps)}]}}"


def use(resource, keys=EXP):
    return f"{{use: {resource}, {keys}}}"


def maybe(chance, *steps):
    return f"{{choose: [{{chance: {chance}, steps: [{', '.join(steps)}]}}]}}"


THINK = "{delay: exponential(mean=2)}"
URGENCY = "{set: {urgency: integer(1, 2)}}"
GOLDEN = (3 - math.sqrt(5)) / 2  # Solves s = (1 / (2 - s))^2: E2/M/1 at half load.

# fmt: off
FAMILIES = {
    "M/M/1": ("{r: {target: 2, states: 3}}", [poisson(0.5, use("r"))],
              {"r.wait.mean": 1, "r.wait.p95": 2 * math.log(10), "f0.time.p50": 2 * math.log(2),
               "r.within_target": 1 - 0.5 / math.e, "f0.present.mean": 1, "r.state.n2": 1 / 8,
               "r.state.more": 1 / 8}),
    "exponential gaps": ("{r: {}}", [every("exponential(mean=2)", use("r", "for: 1"))],
                         {"r.wait.mean": 0.5}),
    "Erlang C": ("{r: {servers: 3}}", [poisson(2, use("r"))], {"r.waited": 4 / 9}),
    "Erlang B": ("{r: {servers: 2, waiting_room: 0}}", [poisson(1, use("r", "for: uniform(0, 2)"))],
                 {"r.lost": 0.2, "f0.time.p90": 1.8, "r.wait.mean": 0}),
    # With patience as long as service, the number present is Poisson.
    "Erlang A": ("{r: {target: 0.5}}", [poisson(1, use("r", EXP + ", patience: exponential(mean=1)"))],
                 {"r.lost": 1 / math.e, "f0.present.mean": 1}),
    "Erlang A, last first": ("{r: {discipline: lifo}}",
                             [poisson(1, use("r", EXP + ", patience: exponential(mean=1)"))],
                             {"r.lost": 1 / math.e, "r.wait.mean": None, "f0.time.mean": None}),
    "renegers complete": ("{r: {}}", [poisson(1, use(
        "r", EXP + ", patience: exponential(mean=1), on_renege: [{delay: 1}]"))],
        {"f0.time.mean": 1 + 1 / math.e}),
    "M/M/2/5": ("{r: {servers: 2, waiting_room: 3, states: 6}}", [poisson(2, THINK, use("r"), THINK)],
                {"r.wait.mean": 2 / 3, "r.state.n5": 2 / 11, "f0.time.mean": 17 / 3}),
    "overflow": ("{r: {waiting_room: 0}, q: {}}",
                 [poisson(1, use("r", EXP + f", on_balk: [{use('q')}]"))],
                 {"q.utilization": 0.5, "q.wait.mean": None}),
    "loss after a queue": ("{r: {}, q: {waiting_room: 0}}", [poisson(0.5, use("r"), use("q"))],
                           {"q.lost": 1 / 3, "f0.present.mean": 4 / 3, "f0.time.mean": None}),
    "M/D/1": ("{r: {states: 4}}", [poisson(0.5, use("r", "for: 1"))],
              {"r.wait.mean": 0.5, "r.state.n1": 0.5 * math.expm1(0.5), "r.wait.p95": None}),
    "a mixture": ("{r: {}}", [poisson(0.25, use("r")), poisson(0.125, use("r", "for: 2"))],
                  {"r.wait.mean": 1, "f0.time.mean": 2, "f1.time.mean": 3}),
    "wrap-up": ("{r: {}}", [poisson(0.25, use("r", EXP + ", wrap_up: 1"))],
                {"r.wait.mean": 1.25, "f0.time.mean": 2.25, "r.utilization": 0.5}),
    "seize": ("{r: {}}", [poisson(0.25, "{seize: r}", "{delay: exponential(mean=1)}", "{delay: 1}",
                                  "{release: r}", "{delay: 3}")],
              {"r.wait.mean": 1.25, "f0.time.mean": 6.25}),
    "G/M/1": ("{r: {states: 3}}", [every("erlang(k=2, mean=2)", "{delay: 1}", use("r"))],
              {"r.waited": GOLDEN, "r.wait.mean": GOLDEN / (1 - GOLDEN)}),
    "M/G/inf": ("{r: {servers: unlimited, states: 3}}", [poisson(2, use("r", "for: uniform(0, 2)"))],
                {"r.busy.mean": 2, "r.state.n0": math.exp(-2), "r.utilization": None}),
    "shared": ("{r: {discipline: shared, states: 3}}",
               [poisson(0.25, use("r", "for: 1")), poisson(0.125, use("r", "for: uniform(1, 3)"))],
               {"f0.time.mean": 2, "f1.time.mean": 4, "r.queue.mean": 0}),
    "shared, with a limit": ("{r: {discipline: shared, waiting_room: 1}}",
                             [poisson(1, use("r", "for: 0.5, wrap_up: 0.5"))],
                             {"r.lost": 1 / 3, "f0.time.mean": 0.75}),
    "random order": ("{r: {discipline: random}}", [poisson(0.5, use("r"))],
                     {"r.wait.mean": 1, "r.wait.p95": None, "f0.time.p95": None}),
    "round robin": ("{r: {discipline: round_robin, quantum: 0.5}}", [poisson(0.5, use("r"))],
                    {"f0.time.mean": 2, "r.queue.mean": 0.5, "r.wait.mean": None}),
    "shortest first": ("{r: {discipline: shortest}}", [poisson(0.5, use("r"))],
                       {"r.waited": 0.5, "r.wait.mean": None}),
    "priorities": ("{r: {discipline: priority}}",
                   [poisson(0.25, use("r", EXP + ", priority: 2")), poisson(0.25, use("r"))],
                   {"f1.time.mean": 5 / 3, "f0.time.mean": 7 / 3}),
    "preemption": ("{r: {discipline: priority, preempt: resume}}",
                   [poisson(0.25, use("r", "for: 0.5, wrap_up: 0.5, priority: 2")), poisson(0.25, use("r"))],
                   {"f1.time.mean": 4 / 3, "f0.time.mean": 5 / 3}),
    "preemption, two servers": ("{r: {servers: 2, discipline: priority, preempt: resume, states: 3}}",
                                [poisson(1, use("r")), poisson(0.5, use("r", EXP + ", priority: 1"))],
                                {"f0.time.mean": 4 / 3}),
    "classes by attribute": ("{r: {discipline: priority}}",
                             [poisson(1 / 3, URGENCY, use("r", "for: urgency, priority: urgency"))],
                             {"r.wait.mean": 0.75}),
    "a drawn attribute": ("{r: {}}", [poisson(0.5, "{set: {size: exponential(mean=1)}}",
                                              use("r", "for: size"))],
                          {"r.utilization": 0.5, "r.wait.mean": None}),
    "a line that ends in M/G/1": ("{r: {}, q: {}}", [poisson(0.5, use("r"), THINK, use("q", "for: 1"))],
                                  {"q.wait.mean": 0.5, "f0.time.mean": 5.5}),
    "after M/G/1": ("{r: {}, q: {}}", [poisson(0.5, use("r", "for: 1"), use("q"))],
                    {"q.utilization": 0.5, "q.wait.mean": None, "f0.time.mean": None}),
    "feedback": ("{r: {}, q: {}}",
                 [poisson(0.25, "{label: top}", use("r"), maybe(0.5, use("q"), "{goto: top}"))],
                 {"r.wait.mean": 1, "q.wait.mean": 1 / 3, "f0.time.mean": 16 / 3}),
    "feedback to M/D/1": ("{r: {}}", [poisson(0.25, "{label: top}", use("r", "for: 1"),
                                              maybe(0.5, "{goto: top}"))],
                          {"r.utilization": 0.5, "r.wait.mean": None}),
    "a counted loop": ("{r: {}}", [poisson(
        0.25, "{set: {n: 0}}", "{label: top}", use("r"), "{set: {n: n + 1}}",
        "{choose: [{if: n < 2, steps: [{goto: top}]}]}")], {"f0.time.mean": 4}),
    "another outcome": ("{r: {}}", [poisson(0.5, use("r"), maybe(0.5, "{leave: scrapped}"), THINK)],
                        {"f0.time.mean": 4, "f0.present.mean": 1.5}),
    "machine repair": ("{r: {states: 3}}", [closed(2, "{delay: uniform(1, 3)}", use("r"))],
                       {"r.utilization": 0.6, "r.wait.mean": 1 / 3, "f0.time.mean": 10 / 3}),
    "Engset": ("{r: {waiting_room: 0}}", [closed(2, THINK, use("r", "for: 1"))],
               {"r.lost": 1 / 3, "f0.time.mean": None}),
    "a closed network": ("{r: {}, q: {}}", [closed(2, use("r"), use("q", HALF))],
                         {"r.utilization": 6 / 7, "f0.time.mean": 7 / 3}),
    "a closed loop with no laps": ("{r: {}, q: {}}",
                                   [closed(2, THINK, "{label: top}", use("r"), use("q"), "{goto: top}")],
                                   {"r.utilization": 2 / 3, "f0.time.mean": None}),
    "a closed network in step": ("{r: {discipline: shared}}", [closed(2, "{delay: 1}", use("r", "for: 1"))],
                                 {"r.utilization": None}),
    "independent parts": ("{r: {}, q: {}}", [poisson(0.5, use("r")),
                                             poisson(0.5, use("q", "for: 1 / (1 + queue(r))"))],
                          {"r.wait.mean": 1, "q.utilization": None}),
    "groups": ("{r: {}}", ["{arrivals: {rate: 0.25, group: 2}, steps: [" + use("r") + "]}"],
               {"r.utilization": 0.5, "r.wait.mean": None}),
    "breakdowns": ("{r: {breakdowns: {after: exponential(mean=8), repair: 2}}}", [poisson(0.5, use("r"))],
                   {"r.utilization": 0.5, "r.down": 0.2, "r.wait.mean": None}),
    "wear": ("{r: {breakdowns: {after: 8, repair: 2, counts: busy}}}", [poisson(0.5, use("r"))],
             {"r.down": 0.125}),
    "units": ("{r: {servers: 5}}", [poisson(1, use("r", EXP + ", units: 2"))],
              {"r.utilization": 0.4, "r.wait.mean": None}),
    "branches": ("{r: {}, q: {}, t: {}}",
                 [poisson(0.5, f"{{parallel: [[{use('r')}], [{use('q', HALF)}]]}}", use("t"))],
                 {"q.utilization": 0.25, "t.utilization": 0.5, "t.wait.mean": None, "f0.time.mean": None}),
}

ONE = [poisson(0.5, use("r"))]
NO_VALUE = {
    "tick": ("{r: {}}", ONE, "{tick: 0.5}"),
    "time step": ("{r: {}}", ONE, "{time_step: 0.5}"),
    "rates by timetable": ("{r: {}}", [poisson("{0: 0.2, 5: 0.6, repeat: 10}", use("r"))]),
    "shifts": ("{r: {servers: {0: 1, 5: 2, repeat: 10}}}", ONE),
    "an end": ("{r: {}}", ["{arrivals: {rate: 0.5, until: 900}, steps: [" + use("r") + "]}"]),
    "a second flow that ends": ("{r: {}}", [*ONE, "{arrivals: {at: [1]}, steps: [" + use("r") + "]}"]),
    "a population too": ("{r: {}}", [*ONE, closed(1, THINK, use("r"))]),
    "two populations": ("{r: {}}", [closed(1, THINK, use("r"))] * 2),
    "fixed patience": ("{r: {}}", [poisson(0.5, use("r", EXP + ", patience: 1"))]),
    "M/G/1/K": ("{r: {waiting_room: 2}}", [poisson(0.5, use("r", "for: 1"))]),
    "blocking": ("{r: {}, q: {waiting_room: 1, when_full: block}}", [poisson(0.5, use("r"), use("q"))]),
    "held across a queue": ("{r: {}, q: {}}", [poisson(0.2, "{seize: r}", use("q"), "{release: r}")]),
    "any": ("{r: {}, q: {}}", [poisson(0.5, use("{any: [r, q]}"))]),
    "a state-dependent route": ("{r: {}}", [poisson(
        0.5, "{choose: [{if: queue(r) > 2, steps: [{leave: gone}]}]}", use("r"))]),
    "restarts": ("{r: {discipline: priority, preempt: restart}}",
                 [poisson(0.2, URGENCY, use("r", EXP + ", priority: urgency"))]),
    "a pause in another branch": ("{r: {}, q: {breakdowns: {after: 5, repair: 1}}}", [poisson(
        0.2, f"{{parallel: [[{use('r')}], [{{seize: q}}, {{delay: 1}}, {{release: q}}]]}}")]),
    "a batch": ("{r: {}}", [poisson(0.5, "{batch: 2}", use("r"))]),
    # Each load is 70%, and yet the queues grow without end (Lu and Kumar, 1991).
    "starvation in turn": ("{r: {discipline: priority}, q: {discipline: priority}}", [poisson(
        1, use("r", "for: 0.1, priority: 1"), use("q", "for: 0.6"), use("q", "for: 0.1, priority: 1"),
        use("r", "for: 0.6"))]),
}

# The resources and the flows whose metrics diverge; None if there is no warning either.
OVERLOADS = {
    "a load of 1": ("{r: {}}", [poisson(1, use("r"))], "r f0"),
    "clockwork at a load of 1": ("{r: {}}", [every(1, use("r", "for: 1"))], None),
    "balking": ("{r: {waiting_room: 5}}", [poisson(2, use("r"))], None),
    "reneging": ("{r: {}}", [poisson(2, use("r", EXP + ", patience: 3"))], None),
    "some renege": ("{r: {}}", [poisson(2, use("r", EXP + ", patience: 3")), poisson(1.5, use("r"))], "r f1"),
    "a population": ("{r: {}}", [closed(50, use("r"))], None),
    "no servers": ("{r: {servers: 0}}", ONE, "r f0"),
    "shared": ("{r: {discipline: shared}}", [poisson(2, use("r"))], "f0"),
    "the urgent get through": ("{r: {discipline: priority}}",
                               [*ONE, poisson(0.7, use("r", EXP + ", priority: 1"))], "r f1"),
    "spared downstream": ("{r: {}, q: {}}", [poisson(3, use("r"), use("q", HALF))], "r f0"),
    "not spared": ("{r: {}, q: {}}", [poisson(3, use("r", HALF), use("q"))], "r q f0"),
    "spared by losses": ("{r: {waiting_room: 0}, q: {}}", [poisson(3, use("r"), use("q"))], None),
    "by feedback": ("{r: {}}", [poisson(0.6, "{label: top}", use("r"), maybe(0.5, "{goto: top}"))], "r f0"),
    "by breakdowns": ("{r: {breakdowns: {after: 6, repair: 4}}}", [poisson(0.7, use("r"))], "r f0"),
    "a peak": ("{r: {}}", [poisson("{0: 0.1, 5: 1.5, repeat: 10}", use("r"))], None),
    "on average": ("{r: {}}", [poisson("{0: 0.7, 5: 1.5, repeat: 10}", use("r"))], "r f0"),
    "short shifts": ("{r: {servers: {0: 1, 40: 0, repeat: 100}}}", ONE, "r f0"),
    "saved by overtime": ("{r: {servers: {0: 1, 0.4: 0, repeat: 1}}}", [poisson(0.5, use("r", "for: 1"))], None),
    "behind a door": ("{r: {}, q: {waiting_room: 1, when_full: block}}",
                      [poisson(1.5, use("r", HALF), use("q"))], "r f0"),
    "a pool": ("{r: {}, q: {}}", [poisson(2.5, use("{any: [r, q]}"))], "f0"),
    "batches": ("{r: {}}", [poisson(1.5, "{batch: 2}", use("r"))], None),
    "an infinite variance": ("{r: {}}", [poisson(0.2, use("r", "for: pareto(shape=1.5, scale=1)"))], "r f0"),
}
# fmt: on


@pytest.fixture
def text(model):
    def write(resources, flows, *run):
        return model(resources, *run, **{f"f{i}": flow for i, flow in enumerate(flows)})

    return write


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_has_its_values(simulated, text, family):
    resources, flows, expected = FAMILIES[family]
    exact = simulated(text(resources, flows))
    assert {name: exact.get(name) for name in expected} == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("feature", NO_VALUE)
def test_a_feature_beyond_theory_gives_no_value(scenario, text, feature):
    metrics = scenario(text(*NO_VALUE[feature]))["metrics"]
    assert [name for name, metric in metrics.items() if metric["exact"] is not None] == []


@pytest.mark.parametrize("case", OVERLOADS)
def test_an_overload_is_known_by_load(saltus, text, case):
    resources, flows, growing = OVERLOADS[case]
    source = text(resources, flows, "{warmup: 100, duration: 100}")
    assert bool(saltus.run(source, command="check").stderr) == (growing is not None)
    results = saltus.results(source, "--replications", 2)["scenarios"][0]
    without_interval = {
        name.split(".")[0]
        for name, metric in results["metrics"].items()
        if name.endswith(("queue.mean", "present.mean")) and metric["half_width"] is None
    }
    assert without_interval == set((growing or "").split())


def test_large_models_have_their_values(scenario, text):
    names = [f"r{i}" for i in range(100)]
    resources = "{" + ", ".join(f"{name}: {{}}" for name in names) + "}"
    ring = poisson(0.25, "{label: top}", *map(use, names), maybe(0.5, "{goto: top}"))
    for source, name, value in [
        (text(resources, [ring]), "f0.time.mean", 400),
        (text(resources, [closed(101, *map(use, names))]), "r7.utilization", 101 / 200),
        (text("{r: {servers: 10000}}", [poisson(9000, use("r"))]), "r.utilization", 0.9),
        (text("{r: {}}", [closed(10**6, "{delay: exponential(mean=1000)}", use("r"))]),
         "f0.time.mean", 10**6),
    ]:  # fmt: skip
        assert scenario(source)["metrics"][name]["exact"] == pytest.approx(value)


def row(output, start):
    return " ".join(next(x for x in output.splitlines() if x.strip().startswith(start)).split())


def test_check_shows_the_loads_and_the_bottleneck(saltus, text):
    flow = poisson(
        "{0: 0.2, 5: 0.6, repeat: 10}",
        use("cut", "for: 1"),
        maybe(0.5, use("oven", "for: uniform(4, 8)")),
        use("pack", "for: 1 + queue(cut)"),
    )
    output = saltus.run(text("{cut: {}, oven: {servers: 2}, pack: {}}", [flow]), command="check").stdout
    assert row(output, "f0") == "f0 0.2 to 0.6/min cut, oven and pack"
    assert row(output, "cut") == "cut 1 0.4 40.0% 60.0% none"
    assert row(output, "oven ") == "oven 2 1.2 60.0% 90.0% none"
    assert row(output, "pack") == "pack 1 not known not known none"
    assert "oven, at a load of 60.0%, as far as the loads are known" in output


def test_check_finds_the_bottleneck_of_a_population(saltus, text):
    flow = closed(5, use("saw", "for: 2"), use("lathe", "for: 5"))
    output = saltus.run(text("{saw: {}, lathe: {servers: 2}}", [flow]), command="check").stdout
    assert "lathe, for a population: at best a lap ends every 2.5 min" in output

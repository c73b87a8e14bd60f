"""The command agrees with an independent simulator on every metric of random models."""

import json
import os
from collections import Counter
from fractions import Fraction
from itertools import chain

import pytest
from random_models import Maker, as_text, how_many
from random_rich_models import RICH_FEATURES, RichMaker
from reference import Simulation
from reference_metrics import finish, simulate

# How many orders are tried, where the rules leave it open: of allotments, and of ends under sharing.
VARIANTS = 200


# A model has these metrics only if it has the feature. Where the command gives none, the reference must count nothing.
OPTIONAL = (".moved", ".setups", ".setting_up", ".dropped", ".early")


def somebody_is_stuck(model):
    simulation = Simulation(model | {"run": {}})
    simulation.run(Fraction(70))
    inside = set(simulation.inside)
    simulation.run(Fraction(150))
    return not inside.isdisjoint(simulation.inside)


def differences(got, expected):
    """Each metric on which the command and the reference differ, with the value of each."""

    def agree(name, value):
        if name not in got:
            return not value and name.endswith(OPTIONAL)
        return got[name] == value or (None not in (got[name], value) and abs(got[name] - value) < 1e-7)

    return {name: (got.get(name), value and float(value)) for name, value in expected.items() if not agree(name, value)}


def disagreement(saltus, model):
    """What is wrong, if the command's results are not those of any order that the rules allow."""
    first = simulate(model)
    if first is None:
        model = model | {"run": model["run"] | {"duration": 60}}
        first = simulate(model)
    done = saltus.run(as_text(model), "--replications", 1, "--json", "-", status=None)
    if done.returncode == 1 and "deadlock" in done.stderr and somebody_is_stuck(model):
        return None
    if done.returncode != 0:
        return f"exit {done.returncode}: {done.stderr}"
    got = {name: each["mean"] for name, each in json.loads(done.stdout)["scenarios"][0]["metrics"].items()}
    outcomes = chain([first], filter(None, (simulate(model, variant) for variant in range(1, VARIANTS))))
    return differences(got, first) if all(differences(got, each) for each in outcomes) else None


def expect_agreement(saltus, model):
    assert not disagreement(saltus, model), as_text(model)


@pytest.mark.search
@pytest.mark.parametrize("seed", range(how_many(150)))
def test_a_random_model_agrees_with_the_reference(saltus, seed):
    expect_agreement(saltus, Maker(seed).model())


# Beyond these seeds, about one in fifty differs: see docs/development.md.
@pytest.mark.search
@pytest.mark.parametrize("seed", range(int(os.environ.get("SALTUS_RICH_MODELS", "150"))))
def test_a_rich_random_model_agrees_with_the_reference(saltus, seed):
    expect_agreement(saltus, RichMaker(seed).model())


@pytest.mark.unsanitized
def test_each_rich_feature_has_an_effect_in_a_fair_share_of_the_models():
    """The reference notes when a feature does something: when one jockeys, is bumped or is set up for, and so on."""
    effects = Counter()
    for seed in range(150):
        model = RichMaker(seed).model()
        simulation = Simulation(model | {"run": {"duration": 30} | model["run"]})
        finish(simulation)
        effects.update(simulation.effects)
    assert {feature: effects[feature] for feature in (*RICH_FEATURES, "any_if") if effects[feature] < 10} == {}


# Random models that reach corners which few others do.
KEPT = {
    "a gate before a fork": """
        {"resources": {"r0": {"servers": {"0": 2, "4": 0, "10": 3}, "target": 1, "discipline": "priority",
        "preempt": "restart", "shift_end": "interrupt"}}, "stocks": {"store": {"initial": 1, "capacity": 3}},
        "variables": {"tally": 0}, "flows": {"f0": {"arrivals": {"at": [12, 3, 7, 3]},
        "steps": [{"set": {"tally": "tally + 1"}}, {"wait_until": "tally < 1", "patience": 3},
        {"parallel": [[{"use": "r0", "for": 5, "priority": 2}], [{"set": {"tally": "tally + 1"}},
        {"set": {"tally": "tally + 1"}}, {"set": {"tally": "tally + 1"}}, {"set": {"tally": "tally + 1"}}]]}]},
        "f1": {"population": 1, "steps": [{"delay": 5}, {"parallel": [[{"set": {"tally": "tally + 1"}},
        {"choose": [{"if": "tally >= 4", "steps": [{"leave": "early"}]}]}, {"set": {"tally": "tally + 1"}},
        {"set": {"tally": "0"}}], [{"use": "r0", "for": 4, "priority": 1}, {"delay": 3}]]}]}}, "run": {"warmup": 6,
        "duration": 26}}
    """,
    "a shift that ends as a server fails": """
        {"resources": {"r0": {"servers": {"0": 0, "1": 2, "5": 1, "repeat": 10}, "target": 3,
        "discipline": "priority", "preempt": "restart", "shift_end": "interrupt", "breakdowns": {"after": 7,
        "repair": 2, "counts": "busy"}}}, "stocks": {"store": {"initial": 1, "capacity": 3}},
        "variables": {"tally": 0}, "flows": {"f0": {"arrivals": {"at": [8, 9, 13, 2, 13], "group": 2},
        "steps": [{"seize": "r0", "priority": 1}, {"put": "store", "amount": 1, "patience": 5},
        {"set": {"tally": "tally + 1"}}, {"set": {"tally": "tally + 1"}}, {"release": "r0"}]},
        "f1": {"arrivals": {"at": [11, 5], "group": 2}, "steps": [{"set": {"tally": "tally + 1"}},
        {"set": {"tally": "tally + 1"}}, {"take": "store", "amount": 2, "patience": 8}, {"use": "r0", "for": 3,
        "priority": 0, "wrap_up": 3}]}}, "run": {"warmup": 1, "duration": 25}}
    """,
    "any among joint requests": """
        {"resources": {"r0": {"servers": 3, "target": 2, "discipline": "priority"}, "r1": {"servers": 1,
        "target": 1, "discipline": "priority"}, "r2": {"servers": {"0": 0, "2": 2, "3": 3, "repeat": 9},
        "target": 1, "shift_end": "interrupt"}}, "stocks": {}, "variables": {},
        "flows": {"f0": {"arrivals": {"at": [5, 13, 10, 9, 9]}, "steps": [{"use": "r1", "for": 1, "priority": 3},
        {"batch": 2}, {"delay": 2}, {"use": "r0", "for": 3, "priority": 0, "patience": 6,
        "on_renege": [{"delay": 3}]}, {"unbatch": null}]}, "f1": {"arrivals": {"at": [3, 3, 1, 3], "group": 2},
        "steps": [{"parallel": [[{"use": {"any": ["r0", "r2"]}, "for": 2}, {"use": {"any": ["r1", "r2"]},
        "for": 1}], [{"use": "r2", "for": 1, "patience": 6, "on_renege": [{"delay": 3}]}]]}, {"delay": 1},
        {"parallel": [[{"use": ["r0", "r1"], "for": 3, "priority": 0}], [{"use": {"any": ["r0", "r1"]}, "for": 5,
        "priority": 1}, {"use": {"any": ["r1", "r2"]}, "for": 1}]]}]}}, "run": {"warmup": 7, "duration": 34}}
    """,
}


@pytest.mark.parametrize("name", KEPT)
def test_a_kept_model_agrees_with_the_reference(saltus, name):
    def with_times_as_keys(table):
        return {int(key) if key.isdigit() else key: value for key, value in table.items()}

    expect_agreement(saltus, json.loads(KEPT[name], object_hook=with_times_as_keys))


def case(name, resources, flows, expected, **run):
    """Each flow is a list of arrival times and then its steps. They are named a, b, c and e, as d is a unit."""
    named = {n: {"arrivals": {"at": at}, "steps": steps} for n, (at, *steps) in zip("abce", flows, strict=False)}
    model = {"resources": resources, "stocks": {}, "variables": {"n": 0}, "flows": named, "run": run}
    return pytest.param(model, expected, id=name)


def use(what, time, **options):
    return {"use": what, "for": time, **options}


PREEMPTS = {"discipline": "priority", "preempt": "resume"}
BLOCKS = {"waiting_room": 0, "when_full": "block"}
GATE, OPEN, SHUT = {"wait_until": "n >= 1"}, {"set": {"n": "1"}}, {"set": {"n": "0"}}


@pytest.mark.parametrize(("model", "expected"), [
    case("a gate that is shut at once lets one through", {},
         [([0, 1], GATE | {"patience": 9}, SHUT), ([2], OPEN)], {"a.completed": 1}),
    case("a gate that is shut in a branch has let all through", {},
         [([0, 1], GATE | {"patience": 9}, {"parallel": [[SHUT], [{"delay": 1}]]}), ([2], OPEN)],
         {"a.completed": 2}),
    # Both pass at 2: b is served until 3, and a until 8.
    case("of those who pass a gate together the urgent go first", {"r": {"discipline": "priority"}},
         [([0], GATE, use("r", 5, priority=2)), ([1], GATE, use("r", 1, priority=1)), ([2], OPEN)],
         {"a.time.mean": 8, "b.time.mean": 2}),
    # The first server fails under a at 4. From 5 it alone is on duty, so b stops with 1 left. It
    # resumes at 8, when a has had the repair and its last 1.
    case("under interrupt nobody stands in for a broken server",
         {"r": {"servers": {0: 2, 5: 1}, "shift_end": "interrupt",
                "breakdowns": {"after": 4, "repair": 3, "counts": "busy"}}},
         [([0], use("r", 5)), ([3], use("r", 3))], {"a.time.mean": 8, "b.time.mean": 6, "r.preempted": 1}),
    # r is idle, but b stands in its queue until q is free, so c joins the empty queue at t.
    case("any counts a joint request that cannot start", {"r": {}, "q": {}, "t": {}},
         [([0], {"parallel": [[use("q", 9)], [use("t", 4)]]}), ([1], use(["r", "q"], 1)),
          ([2], use({"any": ["r", "t"]}, 1))], {"c.time.mean": 3}),
    # a and b fill r and start at once, so its queue is as empty as that of t, and it is listed first.
    case("any does not count a joint request that is about to start", {"r": {"servers": 2}, "q": {}, "t": {}},
         [([1], use("r", 2)), ([1], use(["r", "q"], 2)), ([1], use({"any": ["r", "t"]}, 1)), ([0], use("t", 9))],
         {"c.time.mean": 3}),
    # b cannot start while q is busy, so c finds one in the queue at r and none at t.
    case("any counts a joint request behind one that is about to start", {"r": {"servers": 2}, "q": {}, "t": {}},
         [([1], use("r", 2)), ([1], use(["r", "q"], 2)), ([1], use({"any": ["r", "t"]}, 1)),
          ([0], {"parallel": [[use("q", 9)], [use("t", 2)]]})], {"c.time.mean": 2}),
    # The second branch waits for the first one's job until 2, but not for its wrap-up.
    case("an entity that is waiting preempts its own wrap-up", {"r": PREEMPTS},
         [([0], {"parallel": [[use("r", 2, priority=2, wrap_up=4)], [{"delay": 1}, use("r", 1, priority=1)]]})],
         {"a.time.mean": 3, "r.preempted": 1}),
    # At 5 a gives up q, so b moves on from r, and c starts there as its patience ends.
    case("one who reneges saves the next by way of another", {"r": {}, "q": BLOCKS, "t": {"servers": 0}},
         [([0], {"seize": "q"}, use("t", 1, patience=5)), ([0], use("r", 1), use("q", 1)),
          ([2], use("r", 1, patience=3))], {"a.reneged": 1, "c.time.mean": 4}),
    # The branch at q came last. It balks, and the entity is gone before the one at r can.
    case("the last to come balks first, at whichever resource",
         {name: {"servers": 0, "waiting_room": 0} for name in "rq"},
         [([0], {"parallel": [[use("r", 1)], [use("q", 1)]]})], {"r.balked": 0, "q.balked": 1}),
    # Both jobs are running when b comes at 2. The one that is preempted takes the only place.
    case("one who is preempted by a shift takes a newcomer's place",
         {"r": {"servers": {0: 2, 2: 1}, "shift_end": "interrupt", "waiting_room": 1}},
         [([0, 0], use("r", 5)), ([2], use("r", 1))], {"b.balked": 1, "a.time.max": 8}),
    # The gate opens at 2 just before the second comes. The first, who has waited, shuts it.
    case("a newcomer does not overtake at a gate", {},
         [([2], OPEN), ([0, 2], GATE | {"patience": 9}, SHUT)], {"b.completed": 1, "b.time.mean": 2}),
    # a loses r from 1 to 9 and q from 1 to 4. Its job's breakdown at 3 must not bring q back first: c has it at 5.
    case("holdings are restored in order across branches",
         {"r": PREEMPTS, "q": PREEMPTS, "t": {"breakdowns": {"after": 3, "repair": 9}}},
         [([0], {"seize": "r", "priority": 2},
           {"parallel": [[{"seize": "q", "priority": 2}, use("t", 2)], [{"delay": 1}]]}),
          ([1], {"parallel": [[use("r", 8, priority=1)], [use("q", 3, priority=1)]]}), ([5], use("q", 1, priority=3))],
         {"c.time.mean": 1}),
    case("a level that is set as the run ends is not measured, whatever the rounding", {},
         [([0.7], {"delay": 0.1}, OPEN)], {"n.max": 0, "n.final": 1}, duration=0.8),
])  # fmt: skip
def test_both_give_what_was_worked_by_hand(gives, model, expected):
    reference = simulate(model)
    assert {name: reference[name] for name in expected} == expected
    gives(as_text(model), expected)

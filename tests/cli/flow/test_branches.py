"""Whose servers a branch releases, what wakes a condition, and which queue `any` joins. All by hand."""

import pytest


def test_a_branch_releases_its_own_units_of_a_resource(gives):
    # One server comes back at 2 and two at 9, so the pair of visitors start at 2 and at 3.
    text = """
        resources: {crew: {servers: 3}}
        flows:
          job:
            arrivals: {at: [0]}
            steps:
              - parallel:
                  - [{seize: crew}, {delay: 2}, {release: crew}]
                  - [{seize: crew, units: 2}, {delay: 9}, {release: crew}]
          visitor: {arrivals: {at: [1, 1]}, steps: [{use: crew, for: 1}]}
    """
    gives(text, {"visitor.time.max": 3, "crew.busy.mean": (2 + 18 + 2) / 9})


@pytest.mark.parametrize(
    ("steps", "busy"),
    [
        # Its own before what the entity held when it forked.
        ("[seize: a, parallel: [[seize: b, delay: 2, release: EITHER], [delay: 10]]]", (10, 2)),
        # What the entity held before another branch's.
        ("[seize: b, parallel: [[delay: 2, release: EITHER], [seize: a, delay: 10]]]", (10, 2)),
        ("[seize: b, parallel: [[delay: 2, release: EITHER], [seize: a]], delay: 8]", (10, 2)),
        # Another branch's if there is no other.
        ("[parallel: [[delay: 2, release: EITHER], [seize: b]], delay: 8]", (0, 2)),
        ("[parallel: [[delay: 2, release: EITHER], [seize: b, delay: 10]]]", (0, 2)),
        # What an inner branch has seized is the outer one's when it ends.
        ("[parallel: [[parallel: [[seize: b], [delay: 2]], release: EITHER], [seize: a, delay: 10]]]", (10, 2)),
        # And in the end the entity's.
        ("[parallel: [[seize: a], [seize: b]], delay: 2, release: b, delay: 8]", (10, 2)),
    ],
)
def test_whose_server_a_branch_releases(gives, steps, busy):
    steps = steps.replace("EITHER", "{any: [a, b]}")
    text = f"""
        resources: {{a: {{}}, b: {{}}}}
        flows:
          job: {{arrivals: {{at: [0]}}, steps: [{{choose: [{{if: now > 0, steps: [seize: a]}}]}}, {steps[1:]}}}
    """
    gives(text, {"a.busy.mean": busy[0] / 10, "b.busy.mean": busy[1] / 10})


WAYS_TO_CHANGE = {
    "a variable": ("flag == 1", "{}", "[delay: 5, set: {flag: 1}]"),
    "a variable in a branch": ("flag == 1", "{}", "[parallel: [[delay: 5, set: {flag: 1}], [delay: 9]]]"),
    "a variable on reneging": (
        "flag == 1",
        "{servers: 0}",
        "[{use: r, for: 1, patience: 5, on_renege: [set: {flag: 1}]}]",
    ),
    "a variable on balking": (
        "flag == 1",
        "{servers: 0, waiting_room: 0}",
        "[delay: 5, {use: r, for: 1, on_balk: [set: {flag: 1}]}]",
    ),
    "a variable after a condition": ("flag == 1", "{}", "[delay: 5, put: bin, wait_until: bin == 2, set: {flag: 1}]"),
    "a put": ("bin == 2", "{}", "[delay: 5, put: bin]"),
    "a take": ("bin == 0", "{}", "[delay: 5, take: bin]"),
    "a start": ("busy(r) == 1", "{}", "[delay: 5, {use: r, for: 1}]"),
    "an end": ("busy(r) == 0", "{}", "[{use: r, for: 5}]"),
    "the end of a wrap-up": ("busy(r) == 0", "{}", "[{use: r, for: 2, wrap_up: 3}]"),
    "a release": ("busy(r) == 0", "{}", "[seize: r, delay: 5, release: r, delay: 1]"),
    "leaving with a holding": ("busy(r) == 0", "{}", "[seize: r, delay: 5]"),
    "leaving by another branch": ("busy(r) == 0", "{}", "[parallel: [[{use: r, for: 9}], [delay: 5, leave: early]]]"),
    "a breakdown": ("busy(r) == 0", "{breakdowns: {after: 5, repair: 1}}", "[{use: r, for: 7}]"),
    "a repair": ("busy(r) == 1", "{breakdowns: {after: 0.5, repair: 4.5}}", "[{use: r, for: 0.7}]"),
    "a shift that begins": ("queue(r) == 0", "{servers: {0: 0, 5: 1}}", "[{use: r, for: 1}]"),
    "a shift that interrupts": (
        "queue(r) == 1",
        "{servers: {0: 1, 5: 0, 6: 1}, shift_end: interrupt}",
        "[{use: r, for: 7}]",
    ),
    "joining a queue": ("queue(r) == 1", "{}", "[parallel: [[{use: r, for: 7}], [delay: 5, {use: r, for: 1}]]]"),
    "picking a queue": (
        "queue(r) == 1",
        "{}",
        "[parallel: [[{use: r, for: 7}], [delay: 5, {use: {any: [r]}, for: 1}]]]",
    ),
    "reneging": ("queue(r) == 0", "{servers: 0}", "[{use: r, for: 1, patience: 5}]"),
}


@pytest.mark.parametrize("way", WAYS_TO_CHANGE)
def test_every_change_wakes_a_condition(gives, way):
    condition, resource, steps = WAYS_TO_CHANGE[way]
    text = f"""
        resources: {{r: {resource}}}
        stocks: {{bin: {{initial: 1}}}}
        variables: {{flag: 0}}
        flows:
          actor: {{arrivals: {{at: [0]}}, steps: {steps}}}
          watcher: {{arrivals: {{at: [1]}}, steps: [wait_until: {condition}]}}
    """
    gives(text, {"watcher.time.mean": 4})


@pytest.mark.parametrize(
    "branches",
    [
        "[[delay: 5, set: {ready: 1}], WAITER]",
        "[[parallel: [[delay: 5, set: {ready: 1}], [delay: 1]]], [parallel: [WAITER, [delay: 1]]]]",
        "[[delay: 5, set: {ready: 2}], [wait_until: ready == 2, set: {ready: 1}], WAITER]",
        "[WAITER, [wait_until: ready == 2, set: {ready: 1}], [delay: 5, set: {ready: 2}]]",
        "[[delay: 2, set: {ready: 1}, set: {ready: 0}, delay: 3, set: {ready: 1}], WAITER]",
        "[[{wait_until: ready == 9, patience: 5, on_renege: [set: {ready: 1}]}], WAITER]",
    ],
)
@pytest.mark.parametrize("condition", ["ready == 1", "ready + flag == 1"])
def test_another_branch_wakes_a_condition_on_an_attribute(gives, branches, condition):
    branches = branches.replace("WAITER", f"[wait_until: {condition}, record: {{slept: now - came}}]")
    text = f"""
        variables: {{flag: 0}}
        flows:
          job: {{arrivals: {{at: [0, 1, 1, 3]}}, steps: [set: {{ready: 0, came: now}}, parallel: {branches}]}}
    """
    gives(text, {"slept.count": 4, "slept.mean": 5, "slept.max": 5})


def test_a_paused_branch_goes_on_when_its_entity_does(gives):
    text = """
        resources: {r: {breakdowns: {after: 2, repair: 4}}}
        variables: {flag: 0}
        flows:
          job: {arrivals: {at: [0]}, steps: [seize: r, parallel: [[wait_until: flag == 1]]]}
          bell: {arrivals: {at: [3]}, steps: [set: {flag: 1}]}
    """
    gives(text, {"job.time.mean": 6})


def shoppers(first, second):
    """`second` is taken until 10. A shopper comes at 2, and needs 1."""
    return f"""
        resources: {{first: {first}, second: {second}}}
        flows:
          other: {{arrivals: {{at: [0]}}, steps: [{{use: second, for: 10}}]}}
          shopper: {{arrivals: {{at: [2]}}, steps: [{{use: {{any: [first, second]}}, for: 1}}]}}
    """


SHUT = "{servers: {0: 0, 100: 1}}"


@pytest.mark.parametrize(
    ("first", "second", "end"),
    [
        (SHUT, "{}", 11),
        ("{breakdowns: {after: 1, repair: 99}}", "{}", 11),
        ("{discipline: shared, breakdowns: {after: 1, repair: 99}}", "{}", 11),
        ("{discipline: shared, servers: {0: 0, 100: 1}}", "{}", 11),
        (SHUT, "{waiting_room: 0, when_full: block}", 11),
        (SHUT, "{waiting_room: 0}", 101),
        (SHUT, "{servers: {0: 1, 1: 0, 200: 1}}", 101),
    ],
)
def test_any_avoids_a_queue_that_nobody_serves_unless_it_would_balk(gives, first, second, end):
    gives(shoppers(first, second), {"shopper.completed": 1, "shopper.time.mean": end - 2})


def test_any_avoids_a_queue_whose_head_cannot_start(gives):
    text = shoppers("{servers: {0: 1, 600: 2}}", "{}").rstrip()
    text += "\n          large: {arrivals: {at: [0]}, steps: [{use: first, for: 1, units: 2}]}"
    text += "\n          ahead: {arrivals: {at: [0, 0]}, steps: [{use: second, for: 1}]}"
    gives(text, {"shopper.time.mean": 11})


@pytest.mark.parametrize(
    ("first", "steps", "time"),
    [
        ("{}", "[seize: first, {use: EITHER, for: 1}]", 9),
        ("{}", "[seize: first, parallel: [[{use: EITHER, for: 1}]]]", 9),
        ("{}", "[parallel: [[seize: EITHER], [seize: EITHER]], delay: 1]", 9),
        ("{}", "[parallel: [[seize: first], [delay: 1, seize: EITHER]], delay: 1]", 9),
        ("{}", "[seize: first, batch: 1, {use: EITHER, for: 1}]", 9),
        ("{waiting_room: 0, when_full: block}", "[{use: first, for: 1}, {use: EITHER, for: 1}]", 9),
        # A server that another branch only uses will soon be free.
        ("{}", "[parallel: [[{use: first, for: 3}], [delay: 1, {use: EITHER, for: 1}]]]", 4),
    ],
)
def test_any_avoids_the_entitys_own_server(gives, first, steps, time):
    text = f"""
        resources: {{first: {first}, second: {{waiting_room: 0, when_full: block}}}}
        flows:
          other: {{arrivals: {{at: [0]}}, steps: [{{use: second, for: 10}}]}}
          job: {{arrivals: {{at: [2]}}, steps: {steps.replace("EITHER", "{any: [first, second]}")}}}
    """
    gives(text, {"job.time.mean": time})

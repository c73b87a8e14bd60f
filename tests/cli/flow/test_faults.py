"""Models that are wrong: refused before the run, or stopped in it, with the place and the cause."""

import pytest

BACKGROUND = "other: {arrivals: {rate: 1}, steps: [delay: 1]}"


def model(steps, resources="{desk: {}}", arrivals="{at: [1]}", extra=""):
    return f"resources: {resources}\nflows:\n  job:\n    arrivals: {arrivals}\n    steps: {steps}\n{extra}"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (model("[{use: dsek, for: 1}]"), ["model.yaml:5:19", "did you mean 'desk'"]),
        (model("[{use: desk}]"), ["'for'"]),
        (model("[{use: desk, for: 1, patiense: 2}]"), ["did you mean 'patience'"]),
        (model("[{dealy: 1}]"), ["did you mean 'delay'"]),
        (model("[delay 1]"), ["expected a step"]),
        (model("[]"), ["no steps"]),
        (model("[{delay: normal(mean=1, sd=1)}]"), ["min=0"]),
        (model("[{delay: size}]"), ["size"]),
        (model("[{delay: desk}]"), ["queue(desk)"]),
        (model("[{set: {desk: 1}}]"), ["desk", "resource"]),
        (model("[{label: again}, {delay: 1}, {goto: agian}]"), ["no label", "did you mean 'again'"]),
        (model("[{label: a}, {label: a}]"), ["used twice"]),
        (model("[{label: a}, {goto: a}]"), ["could never end"]),
        (model("[{label: a}, {delay: 1}, {goto: a}]"), ["no way out"]),
        (model("[{label: a}, {delay: 1}, {choose: [{chance: 1, steps: [goto: a]}]}]"), ["no way out"]),
        (model("[{delay: 1}]", arrivals="{rate: 1}"), ["never stops arriving"]),
        (model("[{delay: 1}]", arrivals="{every: 0}"), ["gap of 0"]),
        (model("[{delay: 1}]", arrivals="{rate: 1, every: 2}"), ["rate", "every"]),
        (model("[{choose: [{chance: 60%, steps: []}, {chance: 0.5, steps: []}]}]"), ["add up to 1.1"]),
        (model("[{choose: [{steps: []}, {chance: 0.5, steps: []}]}]"), ["only the last branch"]),
        (model("[{release: desk}]"), ["never seized"]),
        (model("[unbatch]"), ["no 'batch'"]),
        (model("[{label: out}, {parallel: [[{goto: out}]]}]"), ["parallel branch"]),
        (model("[{parallel: [[{batch: 2}]]}]"), ["parallel branch"]),
        (model("[{wait_until: now > 5}]"), ["delay: max(0"]),
        (model("[{leave: inside}]"), ["another metric"]),
        (model("[{use: desk, for: 1, units: 0}]"), ["model.yaml:5"]),
        (model("[{use: desk, for: 1, on_renege: []}]"), ["no 'patience'"]),
        (model("[{use: [a, b], for: 1}]", "{a: {}, b: {discipline: lifo}}"), ["all be 'fifo'"]),
        (model("[{seize: desk}]", "{desk: {discipline: shared}}"), ["length of each job"]),
        (model("[delay: 1]", "{desk: 3}"), ["{servers: 3}"]),
        (model("[delay: 1]", "{desk: {servers: 1.5}}"), ["whole"]),
        (model("[delay: 1]", "{desk: {preempt: resume}}"), ["discipline: priority"]),
        (model("[delay: 1]", "{desk: {discipline: round_robin}}"), ["quantum"]),
        (model("[delay: 1]", "{desk: {servers: unlimited, breakdowns: {after: 1, repair: 1}}}"), ["a number"]),
        (model("[delay: 1]", extra="stocks: {bin: {initial: 3, capacity: 2}}"), ["above the capacity"]),
        (
            model("[{set: {a: 1}}]", extra="  more: {arrivals: {at: [1]}, steps: [delay: a]}"),
            ["never set in flow 'more'"],
        ),
    ],
)
def test_bad_input_names_the_cause(saltus, text, words):
    message = saltus.error(text)
    for word in words:
        assert word in message


def test_all_errors_come_in_one_pass_and_once(saltus):
    message = saltus.error(model("[{use: dsek, for: -1}, {goto: nowhere}, {delay: desk}]", "{desk: {servrs: 1}}"))
    assert message.count("error:") == 5


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ("[{delay: 0 - now}]", ["came to -1", "at time 1 min", "flow 'job'", "model.yaml:5"]),
        ("[{set: {n: n + 1}}]", ["'n' is read before"]),
        ("[{set: {n: 1 / (now - 1)}}, {delay: n}]", ["finite"]),
        ("[{use: desk, for: 1, units: now / 2}]", ["whole number"]),
        ("[{delay: exponential(mean=0 - now)}]", ["mean", "time 1 min"]),
        ("[{set: {p: 1}}, {choose: [{chance: p, steps: []}, {chance: p, steps: []}]}]", ["add up to 2"]),
        ("[{seize: desk}, {release: desk}, {release: desk}]", ["does not hold"]),
        ("[{label: a}, {delay: now - 1}, {goto: a}]", ["time stands still", "flow 'job'"]),
        ("[{label: a}, {set: {n: 1}}, {choose: [{if: n, steps: [goto: a]}]}]", ["time stands still"]),
        ("[{seize: desk}, {label: a}, {use: desk, for: 1, on_balk: [goto: a]}]", ["time stands still"]),
        ("[{label: a}, {batch: 1}, {delay: 0.01}, {goto: a}]", ["nested"]),
    ],
)
def test_a_failure_in_the_run_names_the_time_and_the_place(saltus, steps, words):
    text = model(steps, "{desk: {waiting_room: 0}}", extra="run: {duration: 10, replications: 1}")
    message = saltus.error(text, status=1)
    for word in words:
        assert word in message


def test_an_overloaded_model_ends_with_a_message(saltus):
    text = model("[{use: desk, for: 1}]", arrivals="{rate: 1000}", extra="run: {duration: 1e9, replications: 1}")
    message = saltus.error(text, status=1)
    assert "overloaded" in message
    assert "'desk'" in message


@pytest.mark.parametrize(
    ("resources", "flows", "time"),
    [
        (
            "{a: {}, b: {}}",
            "x: {arrivals: {at: [0]}, steps: [{seize: a}, {delay: 1}, {seize: b}]}\n"
            "  y: {arrivals: {at: [0]}, steps: [{seize: b}, {delay: 2}, {seize: a}]}",
            2,
        ),
        (
            "{a: {waiting_room: 0, when_full: block}, b: {waiting_room: 1, when_full: block}}",
            "x: {arrivals: {at: [0, 0, 0]}, steps: [{use: a, for: 1}, {use: b, for: 5}, {use: a, for: 1}]}",
            6,
        ),
        (
            "{a: {}, b: {}}",
            "x: {arrivals: {at: [0]}, steps: [{seize: a}, {delay: 3}, {use: b, for: 1}]}\n"
            "  y: {arrivals: {at: [1]}, steps: [{use: [a, b], for: 1}]}",
            3,
        ),
        (
            "{a: {discipline: priority, preempt: resume}, b: {}}",
            "x: {arrivals: {at: [0]}, steps: [{seize: b}, {use: a, for: 9, priority: 2}]}\n"
            "  y: {arrivals: {at: [4]}, steps: [{seize: a, priority: 1}, {seize: b}]}",
            4,
        ),
    ],
)
def test_a_deadlock_is_found_while_other_traffic_flows(saltus, resources, flows, time):
    text = f"resources: {resources}\nflows:\n  {flows}\n  {BACKGROUND}\nrun: {{duration: 1e12}}"
    message = saltus.error(text, status=1)
    for word in (f"deadlock at time {time} min", "'a'", "'b'", "model.yaml:3"):
        assert word in message


@pytest.mark.parametrize(
    ("resources", "patience"),
    [
        ("{a: {}, b: {}}", ", patience: 50"),
        ("{a: {servers: {0: 1, 50: 2}}, b: {}}", ""),
    ],
)
def test_a_cycle_that_will_break_is_no_deadlock(gives, resources, patience):
    gives(
        f"""
        resources: {resources}
        flows:
          x: {{arrivals: {{at: [0]}}, steps: [{{seize: a}}, {{delay: 1}}, {{seize: b}}]}}
          y: {{arrivals: {{at: [0]}}, steps: [{{seize: b}}, {{delay: 2}}, {{seize: a{patience}}}]}}
        run: {{duration: 20}}
        """,
        {"x.inside": 1, "y.inside": 1},
    )


@pytest.mark.parametrize(
    ("steps", "code"),
    [
        ("[{set: {size: 1}}]", "unused_attribute"),
        ("[{use: desk, for: 1, priority: 1}]", "unused_priority"),
        ("[{use: desk, for: 1, units: 2, patience: 1}]", "never_served"),
    ],
)
def test_likely_slips_get_a_warning(gives, steps, code):
    gives(model(steps, extra="run: {duration: 10}"), {"job.arrived": 1}, warns=[code])


@pytest.mark.parametrize(
    ("flow", "is_backlog"),
    [
        ("{arrivals: {at: [95]}, steps: [{use: desk, for: 30}]}", False),
        ("{arrivals: {at: [20, 95]}, steps: [{use: desk, for: 30}]}", False),
        ("{arrivals: {at: [95], group: 3}, steps: [delay: 30]}", False),
        ("{population: 1, steps: [delay: 60, {use: desk, for: 10}]}", False),
        ("{arrivals: {at: [0]}, steps: [{use: desk, for: 1, units: 2, patience: 200}]}", False),
        ("{arrivals: {at: [0], group: 20}, steps: [label: top, delay: 7, goto: top]}", False),
        ("{arrivals: {at: [95], group: 12}, steps: [delay: 30]}", False),
        ("{arrivals: {at: [20, 95], group: 2}, steps: [{use: desk, for: 10}]}", False),
        ("{population: 12, steps: [delay: 60, delay: 15]}", False),
        ("{arrivals: {every: 5}, steps: [label: top, delay: 7, goto: top]}", True),
        ("{arrivals: {every: 10}, steps: [label: top, delay: 7, choose: [{if: now > 30, steps: [goto: top]}]]}", True),
        ("{arrivals: {at: [0, 1, 2]}, steps: [{use: frail, for: 20}]}", True),
        ("{arrivals: {rate: 1, limit: 5}, steps: [delay: 500]}", True),
        ("{arrivals: {every: 2}, steps: [delay: 60]}", True),
        ("{arrivals: {every: 10, limit: 9}, steps: [{use: desk, for: 40}]}", True),
        ("{arrivals: {at: [0, 1, 2]}, steps: [{use: desk, for: 'if(now == 1, 500, 2)'}]}", True),
    ],
)
def test_only_a_backlog_is_unfinished(saltus, flow, is_backlog):
    text = f"""
        resources: {{desk: {{}}, frail: {{servers: 3, breakdowns: {{after: 21.5, repair: 500}}}}}}
        flows:
          job: {flow}
        run: {{duration: 100, replications: 1}}
    """
    warnings = saltus.results(text)["scenarios"][0]["warnings"]
    assert ("unfinished" in {warning["code"] for warning in warnings}) == is_backlog


@pytest.mark.unsanitized
def test_callers_who_redial_a_closed_line_for_ever_end_the_run(saltus):
    steps = "[{label: ring}, {use: desk, for: 1, patience: 1, on_renege: [goto: ring]}]"
    message = saltus.error(model(steps, "{desk: {servers: 0}}", extra="run: {replications: 1}"), status=1)
    assert "never to end" in message
    assert "model.yaml:5" in message


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("{seize: desk, for: 1}", ["the step 'seize'", "'for' goes with 'use'"]),
        ("{delay: 1, patience: 2}", ["the step 'delay'", "'use', 'seize', 'put', 'take' or 'wait_until'"]),
        ("{use: desk, for: 1, amount: 2}", ["the step 'use'", "'amount' goes with 'put' or 'take'"]),
        ("{use: desk, for: 1, patiense: 2}", ["the step 'use'", "did you mean 'patience'"]),
    ],
)
def test_a_refused_key_names_its_step(saltus, step, words):
    message = saltus.error(model(f"[{step}]"))
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    ("steps", "code"),
    [
        ("[set: {due: now + 30}, delay: due]", "moment_as_duration"),
        ("[set: {came: now, due: came + 30}, {use: desk, for: 1, patience: due - 5}]", "moment_as_duration"),
        ("[set: {long: queue(desk) > 3}, {use: desk, for: 1, patience: long}]", "condition_as_amount"),
        ("[set: {p: 0.3}, choose: [{if: p, steps: [delay: 1]}]]", "amount_as_condition"),
        ("[choose: [{if: queue(desk) > 5min, steps: [delay: 1]}]]", "time_for_count"),
        ("[set: {due: now + 30}, delay: due - now]", None),
        ("[set: {came: now}, delay: 1, set: {spent: now - came}, delay: spent + 2]", None),
        ("[set: {p: 0.3}, choose: [{chance: p, steps: [set: {p: 0}]}, {if: p, steps: [delay: 1]}]]", None),
    ],
)
def test_a_slip_is_followed_through_attributes(saltus, steps, code):
    warnings = saltus.results(model(steps))["scenarios"][0]["warnings"]
    assert [warning["code"] for warning in warnings] == ([code] if code else [])

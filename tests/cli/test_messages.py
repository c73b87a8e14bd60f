"""Slips get a warning, and errors lead to their cause."""

import pytest


def flow(step="{delay: 1}", arrivals="{at: [0, 1]}", desk="{}", parameters="{}", run="{}"):
    """The parameters are on line 1, the desk on 2, the arrivals on 5, the step on 7 and `run` on 8."""
    return f"""
        parameters: {parameters}
        resources: {{desk: {desk}}}
        flows:
          job:
            arrivals: {arrivals}
            steps:
              - {step}
        run: {run}
        variables: {{alarm: 0, open: true}}
        stocks: {{bin: {{initial: 5}}}}
        """


def branch(key, value, **others):
    return flow(f"{{choose: [{{{key}: {value}, steps: [delay: 1]}}]}}", **others)


def gaps(every):
    return flow(arrivals=f"{{every: {every}, limit: 3}}")


def epidemic(infectivity="0.1", lasts="2", more=""):
    return f"""
        kind: epidemic
        time_unit: days
        population: 20
        infected: 1
        places: {{home: {{size: 4, infectivity: {infectivity}}}}}
        roles: {{person: {{lives: home}}}}
        disease: {{sick: {{lasts: {lasts}, infectious: true, next: well}}, well: {{}}}}
        {more}
        """


def traffic(trip, road=""):
    return f"""
        kind: traffic
        roads: {{main: {{from: a, to: b, travel_time: 1{road}}}}}
        trips: [{{from: a, to: b, limit: 3, {trip}}}]
        """


def warnings_of(saltus, text):
    found = saltus.results(text, "--replications", 1)["scenarios"][0]["warnings"]
    others = {"unused_attribute", "unused_priority", "stranded", "unfinished"}
    return {one["code"]: one["message"] for one in found if one["code"] not in others}


SLIPS = [
    (flow("{use: desk, for: 1, patience: alarm == 1}"), "condition_as_amount", "longest wait"),
    (flow("{use: desk, for: 1, patience: false}"), "condition_as_amount", "leave the key out"),
    (flow("{use: desk, for: not alarm}"), "condition_as_amount", "'seize'"),
    (flow("{delay: p}", parameters="{p: q, q: 2 > 1}"), "condition_as_amount", ":7:17 (from model.yaml:1:23)"),
    (flow("{delay: exponential(mean=bin > 1)}"), "condition_as_amount", "this argument"),
    (flow("{take: bin, amount: bin > 2}"), "condition_as_amount", "if(condition"),
    (flow(arrivals="{every: 1, until: p > 1}", parameters="{p: 3}"), "condition_as_amount", "last time"),
    (flow(desk="{waiting_room: true}"), "condition_as_amount", "a number"),
    (epidemic(lasts="2 > 1"), "condition_as_amount", "a time"),
    (flow("{wait_until: 10}"), "amount_as_condition", "'delay'"),
    (flow("{wait_until: bin - 3}"), "amount_as_condition", "whenever it is not 0"),
    (branch("if", "30%"), "amount_as_condition", "'chance'"),
    (branch("if", "p", parameters="{p: 0.3}"), "amount_as_condition", "always true"),
    (branch("if", "uniform(0, 1)"), "amount_as_condition", "always true"),
    (branch("if", "alarm == 1 or 2"), "amount_as_condition", "in full"),
    (flow("{delay: if(0.3, 1, 2)}"), "amount_as_condition", "bernoulli(0.3)"),
    (branch("if", "busy(desk) > 80%"), "share_for_count", "divide"),
    (flow(desk="{target: 80%}"), "share_as_time", "0.8 min"),
    (flow(run="{warmup: 10%, duration: 9}"), "share_as_time", "0.1 min"),
    (flow("{delay: now + 5}"), "moment_as_duration", "T - now"),
    (flow("{delay: exp(5)}"), "exp_as_distribution", "148.4 min"),
    (gaps("poisson(5)"), "poisson_gaps", "'rate'"),
    (gaps("exponential(rate=if(now < 60, 0.01, 1))"), "stale_gap", "rate: {0: 0.01, 60: 1}"),
    (gaps("exponential(mean=if(now >= 1h, 2, 10))"), "stale_gap", "rate: {0: 0.1, 60: 0.5}"),
    (gaps("if(open, 1, 1000)"), "stale_gap", "next arrival"),
    (traffic("every: if(now < 60, 10, 1)"), "stale_gap", "timetable"),
]


@pytest.mark.parametrize(("text", "code", "words"), SLIPS, ids=range(len(SLIPS)))
def test_a_slip_runs_with_a_warning(saltus, text, code, words):
    found = warnings_of(saltus, text)
    assert list(found) == [code]
    assert words in found[code]


HONEST = [
    flow("{delay: 5 * (alarm == 0)}"),
    flow("{delay: (alarm == 0) min}"),
    flow("{delay: max(0, 5 - now)}"),
    flow("{delay: now - alarm}"),
    flow("{delay: p * 110%}", parameters="{p: 2}"),
    flow("{delay: exp(normal(mean=0, sd=1))}"),
    flow("{delay: if(p, 1, 2)}", parameters="{p: 3}"),
    flow("{set: {late: now > 1}}"),
    flow("{record: {late: now > 1}}"),
    flow("{use: desk, for: 1, priority: alarm == 1}"),
    flow("{wait_until: bin and not busy(desk)}"),
    flow(desk="{servers: p}", parameters="{p: true}"),
    flow(parameters="{spare: bin + queue(desk)}"),
    branch("chance", "alarm == 1"),
    branch("if", "bernoulli(0.3)"),
    branch("if", "1 - open"),
    branch("if", "p", parameters="{p: 1}"),
    gaps("open"),
    epidemic(),
]


@pytest.mark.parametrize("text", HONEST, ids=range(len(HONEST)))
def test_an_honest_idiom_gets_no_warning(saltus, text):
    assert warnings_of(saltus, text) == {}


CAUSES = [
    (flow(arrivals="{every: 1, until: alarm}"), ["'alarm' is a variable", "'parameters'"]),
    (flow(run="{duration: bin}"), ["'bin' is a stock", "fixed before the run"]),
    (flow("{set: {size: 1}}", desk="{waiting_room: size}"), ["'size' is an attribute"]),
    (flow("{record: {lap: 1}}", desk="{target: lap}"), ["'lap' is a record"]),
    (flow(arrivals="{rate: desk}"), ["'desk' is a resource"]),
    (flow("{delay: desk.wait.mean}"), ["only after the run", "queue(desk)"]),
    (epidemic(infectivity="sick / 10"), ["'sick' is a state", "policy"]),
    (traffic("every: main"), ["'main' is a road"]),
    (flow(arrivals="{rate: if(now < 60, 0.01, 1)}"), ["timetable", "{0: 0.01, 60: 1}"]),
    (flow(desk="{servers: p}", parameters="{p: if(now < 1h or now > 2h, 1, 2)}"), ["{0: 1, 60: 2, 120: 1}"]),
    (flow(arrivals="{rate: now / 10}"), ["timetable", "{0: 2, 4h: 3}"]),
    (gaps("{0: 1, 60: 2}"), ["'rate' does"]),
    (flow("{wait_until: 5min}"), ["'delay'"]),
    (flow(desk="{capacity: 2}"), ["in the resource 'desk'", "'servers'"]),
    (epidemic(more="policies: [{close: home, compliance: 50%}]"), ["in a 'close' policy", "'stay_home'"]),
]


@pytest.mark.parametrize(("text", "words"), CAUSES, ids=range(len(CAUSES)))
def test_an_error_names_its_cause(saltus, text, words):
    message = saltus.error(text)
    assert [word for word in words if word not in message] == []
    assert "unknown name" not in message


USES = [
    (flow(desk="{servers: p}", parameters="{p: q, q: 2.5}"), 2),
    (flow(desk="{servers: *x}", parameters="{p: &x 2.5}"), 2),
    (flow(desk="{<<: *x}", parameters="{p: &x {initial: 1}}"), 2),
    (flow(desk="{discipline: p}", parameters="{p: 3}"), 2),
    (flow(arrivals="{every: 1, until: 2 * p}", parameters="{p: now}"), 5),
    (flow("{delay: p}", parameters="{p: 2/h}"), 7),
    (flow("{delay: 1 + p}", parameters="{p: lifo}"), 7),
    (flow("{delay: 1 / p}", parameters="{p: 0}"), 7),
]


@pytest.mark.parametrize(("text", "line"), USES, ids=range(len(USES)))
def test_an_error_starts_at_the_use_and_shows_the_definition(saltus, text, line):
    message = saltus.error(text)
    assert message.startswith(f"model.yaml:{line}:")
    assert "\n  model.yaml:1:" in message


def test_a_value_from_a_flag_is_shown_with_its_use(saltus):
    message = saltus.error(flow(desk="{servers: p}", parameters="{p: 2}"), "--set", "p=2.5")
    assert message.startswith("model.yaml:2:")
    assert "p=2.5" in message


@pytest.mark.parametrize(
    ("use", "value"), [("p", "alarm - 1"), ("*x", "&x alarm - 1"), ("1 + p", "exponential(mean=alarm - 1)")]
)
def test_a_failure_in_a_run_has_both_places(saltus, use, value):
    message = saltus.error(flow(f"{{delay: {use}}}", parameters=f"{{p: {value}}}"), status=1)
    assert "error: model.yaml:7:" in message
    assert "(from model.yaml:1:17)" in message


@pytest.mark.parametrize(
    "text",
    [flow("&s {delay: nothing}\n              - *s"), flow("{use: desk, for: p, patience: p}", parameters="{p: (1}")],
)
def test_a_fault_in_a_definition_is_told_once(saltus, text):
    assert saltus.error(text).count("error:") == 1

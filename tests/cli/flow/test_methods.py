"""How a method is chosen and shown. tests/flow/methods_test.cpp holds their answers equal on random networks."""

import pytest


def model(resource="{}", steps="{use: desk, for: 2}", arrivals="every: 1, limit: 4", more=""):
    return (
        f"resources:\n  desk: {resource}\n  till: {{}}\n"
        f"flows:\n  job:\n    arrivals: {{{arrivals}}}\n    steps: [{steps}]\n{more}"
    )


def scenario(saltus, text, *arguments):
    return saltus.results(text, *arguments)["scenarios"][0]


def values(results):
    return {name: metric["values"] for name, metric in results["metrics"].items()}


@pytest.mark.parametrize("method", ["events", "recurrence"])
def test_a_queue_worked_by_hand(saltus, method):
    """Jobs come at 1, 2, 3 and 4, start at 1, 3, 5 and 7, and the last ends at 9."""
    results = scenario(saltus, model(), "--method", method, "--replications", 1)
    wanted = {"wait.mean": 1.5, "waited": 0.75, "queue.max": 2, "queue.mean": 6 / 9, "utilization": 8 / 9}
    assert {name: values(results)[f"desk.{name}"][0] for name in wanted} == pytest.approx(wanted)
    assert (results["method"], results["events"]) == (method, 8)


@pytest.mark.parametrize("method", ["events", "recurrence"])
def test_a_dated_trace_with_a_table_and_a_goto_worked_by_hand(saltus, method):
    """At the desk they start at 0, 3, 4 and 7. The two who pay are at the till from 4 to 6, and from 8 to 10."""
    rows = ["08:03,pay", "08:00,ask", "08:00,pay", "08:01,ask"]
    (saltus.folder / "visits.csv").write_text("In,Kind\n" + "".join(f"2024-03-20 {row}\n" for row in rows))
    text = model(
        arrivals="file: visits.csv, time: In, attributes: {kind: Kind}",
        steps="""{use: desk, for: 'takes[kind]'}, {choose: [{if: 'kind == "ask"', steps: [goto: out]}]},
      {use: till, for: 2}, {record: {paid_at: now}}, {label: out}""",
        more="tables: {takes: {ask: 3, pay: 1}}",
    )
    found = values(scenario(saltus, text, "--method", method, "--replications", 1))
    wanted = {"desk.wait.mean": 2.5, "till.utilization": 0.4, "job.time.mean": 5.5, "paid_at.mean": 8}
    assert {name: found[name][0] for name in wanted} == pytest.approx(wanted)


def test_batches_agree_when_the_first_tie_comes_late(saltus):
    """A rare group parts and meets again at one instant, which starts the recurrence afresh in a later batch."""
    rare = """  party:
    arrivals: {rate: {0: 0, 500: 0.05}, group: 6}
    steps: [{choose: [{chance: 0.5, steps: [record: {x: 1}]}]}, {use: desk, for: 'uniform(0, 1)'}]
run: {warmup: 50, duration: 1000}"""
    text = model(steps="{use: desk, for: 'uniform(0, 1)'}", arrivals="rate: 1", more=rare)
    events, recurrence = (
        scenario(saltus, text, "--batches", 10, "--method", method) for method in ("events", "recurrence")
    )
    assert recurrence["events"] == events["events"]
    for name in ("desk.wait.mean", "desk.queue.mean", "desk.utilization", "job.present.mean", "party.arrived"):
        assert values(recurrence)[name] == pytest.approx(values(events)[name], rel=1e-9)


def erlang_a(rate, servers, patience, room):
    """The chances of 0, 1, ... being present, where a service takes 1 on average."""
    weights = [1.0]
    for present in range(1, servers + room + 1):
        weights.append(weights[-1] * rate / (min(present, servers) + max(present - servers, 0) / patience))
    return [weight / sum(weights) for weight in weights]


@pytest.mark.parametrize("servers", [3, 20])
def test_patience_by_recurrence_gives_erlang_a(saltus, servers):
    rate = 1.2 * servers
    text = model(
        f"{{servers: {servers}, waiting_room: 5}}",
        "{use: desk, for: exponential(mean=1), patience: exponential(mean=2)}",
        f"rate: {rate}",
        "run: {warmup: 20, duration: 400, replications: 30, confidence: 0.999}",
    )
    chances = erlang_a(rate, servers, 2, 5)
    queue = sum(waiting * chance for waiting, chance in enumerate(chances[servers:]))
    results = scenario(saltus, text)
    assert results["method"] == "recurrence"
    for name, wanted in {"queue.mean": queue, "reneged": 400 * queue / 2, "balked": 400 * rate * chances[-1]}.items():
        metric = results["metrics"][f"desk.{name}"]["overall"]
        assert metric["low"] < wanted < metric["high"] < 1.3 * wanted, name


def test_shifts_by_recurrence_give_the_overtime_of_theory(saltus):
    """All three are busy when two go home, so there are two in overtime for 1/3 on average, and then one for 1/2."""
    text = model(
        "{servers: {0: 3, 10: 1}}",
        "{use: desk, for: exponential(mean=1)}",
        "rate: 12, until: 10",
        "run: {duration: 30, replications: 1000, confidence: 0.999}",
    )
    results = scenario(saltus, text)
    overtime = results["metrics"]["desk.overtime"]["overall"]
    assert results["method"] == "recurrence"
    assert overtime["low"] < 2 / 3 + 1 / 2 < overtime["high"] < 1.4


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        (model("{servers: {0: 1, 5: 2, repeat: 9}}"), "'desk' has shifts, and the model has times that can", 2),
        (model("{servers: {0: 1, 5: 0}}"), "'desk' closes for good", 2),
        (model("{discipline: lifo}"), "'desk' is not first come, first served", 2),
        (model("{breakdowns: {after: 5, repair: 1}}"), "'desk' breaks down", 2),
        (model(arrivals="rate: 1, limit: 4, scale: 'uniform(1, 2)'"), "'job' has a 'scale' on its arrivals", 5),
        (model(steps="{use: desk, for: 2, patience: 1}"), "a step has a 'patience', and the model has times", 7),
        (model(steps="{seize: desk}, {delay: 1}"), "a step is a 'seize'", 7),
        (model(steps="{use: desk, for: 1 + queue(till)}"), "an expression reads what other entities change", 7),
        (model(steps="{use: desk, for: 1}, {use: till, for: 1}, {use: desk, for: 1}"), "can bring it more work", 7),
        (
            model(steps="{label: top}, {delay: 1}, {choose: [{chance: 0.5, steps: [goto: top]}]}"),
            "entities can come back to a step",
            7,
        ),
    ],
)
def test_what_prevents_a_recurrence_is_named_with_its_line(saltus, text, cause, line):
    assert scenario(saltus, text)["method"] == "events"
    for said in (saltus.run(text, command="check").stdout, saltus.error(text, "--method", "recurrence")):
        assert cause in " ".join(said.split())
        assert f"model.yaml:{line}:" in said


def test_each_scenario_has_its_own_method(saltus):
    more = "parameters: {order: fifo}\nscenarios: {fair: {}, unfair: {order: lifo}}"
    results = saltus.results(model("{discipline: order}", more=more))
    assert [each["method"] for each in results["scenarios"]] == ["recurrence", "events"]


def test_a_limit_on_events_forces_events(saltus, queue):
    results = scenario(saltus, queue, "--max-events", 50, "--replications", 1)
    assert (results["method"], results["events"]) == ("events", 50)
    assert "limit on its events" in saltus.error(queue, "--max-events", 50, "--method", "recurrence")


def test_a_method_that_does_not_exist_or_fit_the_kind_is_refused(saltus, queue):
    assert "the methods are events and recurrence" in saltus.error(queue, "--method", "lindley")
    saltus("new", "latch")
    assert "only flow models" in saltus("run", "latch.yaml", "--method", "recurrence", status=2).stderr


def test_outputs_change_no_bit(saltus, queue):
    plain = scenario(saltus, queue, "--warmup", 20)
    outputs = ["--log", "log.csv", "--report", "report.html", "--trace", "trace.txt"]
    assert plain["method"] == "recurrence"
    assert values(scenario(saltus, queue, "--warmup", 20, *outputs)) == values(plain)
    saltus.run(queue, "--warmup", 20, "--method", "events", "--log", "by_events.csv")
    assert (saltus.folder / "log.csv").read_text() == (saltus.folder / "by_events.csv").read_text()


def test_a_journal_never_mixes_methods(saltus, queue):
    fresh = {method: values(scenario(saltus, queue, "--method", method)) for method in ("events", "recurrence")}
    assert fresh["events"] != fresh["recurrence"]  # In their last bits, or this would show nothing.
    saltus.run(queue, "--method", "events", "--replications", 5, "--journal", "run.journal")
    for method in ("recurrence", "events"):
        assert values(scenario(saltus, queue, "--method", method, "--journal", "run.journal")) == fresh[method]


@pytest.mark.parametrize("duration", ["if(now > 30, -1, 1)", "if(now > 30, size, 1)", "exponential(mean=30 - now)"])
def test_a_failure_is_told_as_events_tell_it(saltus, duration):
    steps = f"{{choose: [{{if: now < 0, steps: [set: {{size: 1}}]}}]}}, {{use: desk, for: '{duration}'}}"
    text = model(steps=steps, arrivals="rate: 1", more="run: {warmup: 10, duration: 100}")
    by_events, by_recurrence = (
        saltus.error(text, "--method", method, status=1).splitlines()[0] for method in ("events", "recurrence")
    )
    assert by_recurrence == by_events
    assert "at time 3" in by_events


def test_pilot_runs_choose_the_same_lengths(saltus, queue):
    events, recurrence = (
        scenario(saltus, queue, "--duration", "auto", "--replications", 2, "--method", method)
        for method in ("events", "recurrence")
    )
    for field in ("warmup", "duration", "events"):
        assert recurrence[field] == events[field]


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("arrivals", "run"),
    [
        ("at: [0], group: 30000", "replications: 1"),
        ("every: 500, group: 'integer(0, 400)', limit: 60", "replications: 1"),
        ("rate: 9", "replications: 1, warmup: 10000, duration: 0.001"),
    ],
    ids=["three stations in step", "large groups", "a long backlog, briefly measured"],
)
def test_the_methods_agree_at_the_extremes(saltus, arrivals, run):
    text = f"""
        resources: {{a: {{}}, b: {{}}, c: {{}}, z: {{servers: 2}}}}
        flows:
          job:
            arrivals: {{{arrivals}}}
            steps:
              - choose:
                  - {{chance: 0.3, steps: [{{use: a, for: 1}}, {{use: z, for: 0.5}}]}}
                  - {{chance: 0.3, steps: [{{use: b, for: 1}}, {{use: z, for: 0.25}}, {{leave: early}}]}}
                  - {{steps: [{{use: c, for: 1}}, {{use: z, for: 1}}]}}
        run: {{{run}}}
        """
    events, recurrence = (values(scenario(saltus, text, "--method", method)) for method in ("events", "recurrence"))
    for name, value in events.items():
        assert recurrence[name] == value or recurrence[name] == pytest.approx(value, rel=1e-9), name

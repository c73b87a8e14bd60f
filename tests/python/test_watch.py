"""`watch` on small SimPy models, whose numbers are worked out by hand."""

import gc
import math
import warnings
import weakref

import pytest
import saltus
import simpy
from pytest import approx


def run(model, **options):
    """The metrics of one replication, and the codes of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        results = saltus.run(model, replications=1, threads=1, **options)
    metrics = results.to_dict()["scenarios"][0]["metrics"]
    codes = {one.message.code for one in caught if isinstance(one.message, saltus.ModelWarning)}
    return {name: metric["mean"] for name, metric in metrics.items()}, codes


def expect(model, name, numbers, warns=(), **options):
    found, codes = run(model, **options)
    assert {key: found[f"{name}.{key}"] for key in numbers} == approx(numbers)
    assert codes == set(warns)


def visit(env, resource, arrival, service, patience=None, **terms):
    def customer():
        yield env.timeout(arrival)
        with resource.request(**terms) as request:
            yield request if patience is None else request | env.timeout(patience)
            if request.triggered:
                yield env.timeout(service)

    return env.process(customer())


def later(env, delay, action):
    env.timeout(delay).callbacks.append(lambda _: action())


def tellers(kind=simpy.Resource, environment=simpy.Environment, ends=(10,), **terms):
    """Two tellers serve during 0-5, 1-4.5, 4.5-8.5, 5-7 and 9-10. The waits are 0, 0, 2.5, 2 and 0."""

    def model(replication):
        env = environment()
        teller, start = kind(env, 2), env.now
        replication.watch(teller=teller, **terms)
        for arrival, service in zip([0, 1, 2, 3, 9], [5, 3.5, 4, 2, 1], strict=True):
            visit(env, teller, arrival, service)
        for end in ends:
            env.run(until=None if end is None else start + end)

    return model


TELLERS = {
    "wait.mean": 0.9,
    "wait.p50": 0,
    "wait.p90": 2.5,
    "wait.max": 2.5,
    "waited": 0.4,
    "queue.mean": 0.45,
    "queue.max": 2,
    "busy.mean": 1.55,
    "utilization": 0.775,
    "started": 5,
    "lost": 0,
    "overtime": 0,
}


class Stepping(simpy.Environment):
    def step(self):
        super().step()


class Overriding(simpy.Resource):
    def request(self):
        return simpy.resources.resource.Request(self)

    def _do_put(self, event):
        if self.count < self.capacity:
            self.users = [*self.users, event]
            event.succeed()

    def _trigger_put(self, get_event=None):
        super()._trigger_put(get_event)

    @property
    def count(self):
        return len(self.users)


@pytest.mark.parametrize(
    "way",
    [
        {},
        {"kind": simpy.PriorityResource},
        {"kind": simpy.PreemptiveResource},
        {"kind": Overriding},
        {"environment": Stepping},
        {"environment": lambda: simpy.Environment(initial_time=1_700_000_000)},
        {"ends": (1, 2.25, 4.5, 10)},
        {"ends": (3, None)},
    ],
)
def test_a_resource_has_the_metrics_of_its_trace(way):
    expect(tellers(**way), "teller", TELLERS)


@pytest.mark.parametrize("start", [0, 480])
def test_the_warmup_is_left_out(start):
    # From 4 on: the waits that end are 2.5, 2 and 0; two wait until 4.5 and one until 5.
    numbers = {"wait.mean": 1.5, "started": 3, "queue.mean": 1.5 / 6, "queue.max": 2, "utilization": 8.5 / 12}
    expect(tellers(environment=lambda: simpy.Environment(start)), "teller", numbers, warmup=4)
    expect(tellers(environment=lambda: simpy.Environment(start), warmup=4), "teller", numbers)


@pytest.mark.parametrize("warmup", [0, 7])
def test_a_week_has_seven_daily_events_with_a_warmup_or_without(warmup):
    def model(replication):
        env = simpy.Environment()
        tank = simpy.Container(env, init=1000)
        replication.watch(tank=tank)
        for day in range(20):
            later(env, day, lambda: tank.get(10))
        env.run(until=replication.warmup + 7)

    expect(model, "tank", {"taken": 70}, warmup=warmup)


@pytest.mark.parametrize(("own", "utilization", "warns"), [(None, 0, ["watched_late"]), (0, 0.25, [])])
def test_a_warmup_that_would_be_left_out_twice_is_warned_of(own, utilization, warns):
    def model(replication):
        env = simpy.Environment()
        desk = simpy.Resource(env)
        visit(env, desk, 110, 50)
        env.run(until=replication.warmup)
        replication.watch(desk=desk, warmup=own)
        env.run(until=300)

    expect(model, "desk", {"utilization": utilization}, warns, warmup=100)


def test_a_subclass_may_reorder_its_queue_as_it_serves():
    class ShortestFirst(simpy.Resource):
        def _trigger_put(self, event):
            if len(self.users) < self.capacity:
                self.put_queue.sort(key=lambda request: getattr(request, "size", 0))
            super()._trigger_put(event)

    def model(replication):
        env = simpy.Environment()
        desk = ShortestFirst(env)
        replication.watch(desk=desk)

        def job(arrival, size):
            yield env.timeout(arrival)
            with desk.request() as request:
                request.size = size
                yield request
                yield env.timeout(size)

        for arrival, size in enumerate([10, 3, 2, 1, 4]):
            env.process(job(arrival, size))
        env.run()

    # They start at 0, 13, 11, 10 and 16.
    expect(model, "desk", {"reneged": 0, "wait.mean": (0 + 12 + 9 + 7 + 12) / 5})


def test_a_run_that_ends_in_its_warmup_measures_nothing():
    expect(tellers(), "teller", {"wait.mean": None, "utilization": None}, ["warmup_too_long"], warmup=10)


def test_the_service_level_counts_those_who_start_give_up_or_are_overdue():
    expect(tellers(target=2), "teller", {"within_target": 0.8})
    # The third has missed it at time 4, and the fourth could still meet it.
    expect(tellers(target=2, ends=(4.25,)), "teller", {"within_target": 2 / 3}, ["unfinished"])
    # The third missed it in the warm-up.
    expect(tellers(target=2, warmup=4.25), "teller", {"within_target": 1})


def test_reneging_by_timeout_cancel_interrupt_or_by_hand():
    def model(replication):
        env = simpy.Environment()
        desk = simpy.Resource(env)
        replication.watch(desk=desk, target=100)
        visit(env, desk, 0, 8)
        visit(env, desk, 1, 1, patience=2)
        later(env, 2, lambda: later(env, 3, desk.request().cancel))
        interrupted = visit(env, desk, 3, 1)
        interrupted.defused = True
        later(env, 7, interrupted.interrupt)
        later(env, 4, desk.request)
        later(env, 4.5, lambda: desk.queue.pop())
        visit(env, desk, 6, 2, patience=5)
        env.run(until=10)

    numbers = {"reneged": 4, "started": 2, "lost": 4 / 6, "wait.mean": 1, "queue.max": 3, "within_target": 2 / 6}
    expect(model, "desk", numbers | {"queue.mean": (2 + 3 + 4 + 0.5 + 2) / 10})


def test_a_request_that_a_subclass_refuses_has_balked():
    class NoWaiting(simpy.Resource):
        def _do_put(self, event):
            super()._do_put(event)
            if not event.triggered:
                event.fail(OverflowError()).defused = True

    def model(replication):
        env = simpy.Environment()
        line = NoWaiting(env)
        replication.watch(line=line)
        visit(env, line, 0, 2)
        later(env, 1, line.request)
        env.run()

    expect(model, "line", {"balked": 1, "reneged": 0, "lost": 0.5, "queue.max": 0, "preempted": 0})


@pytest.mark.parametrize(("pause", "started", "queue"), [(0, 2, 3 / 10), (1, 3, 2 / 10)])
def test_a_preempted_job_that_asks_again_at_once_is_no_new_start(pause, started, queue):
    def model(replication):
        env = simpy.Environment()
        doctor = simpy.PreemptiveResource(env)
        replication.watch(doctor=doctor)

        def routine():
            try:
                with doctor.request(priority=2) as request:
                    yield request
                    yield env.timeout(6)
            except simpy.Interrupt:
                yield env.timeout(pause)
                with doctor.request(priority=2) as request:
                    yield request
                    yield env.timeout(4)

        env.process(routine())
        visit(env, doctor, 2, 3, priority=1)
        env.run(until=10)

    numbers = {"preempted": 1, "started": started, "queue.mean": queue, "wait.max": 2 * pause, "utilization": 0.9}
    expect(model, "doctor", numbers)


class Rostered(simpy.Resource):
    servers = 2

    @property
    def capacity(self):
        return self.servers


@pytest.mark.parametrize(("kind", "attribute"), [(simpy.Resource, "_capacity"), (Rostered, "servers")])
def test_utilization_and_overtime_follow_a_changing_capacity(kind, attribute):
    def model(replication):
        env = simpy.Environment()
        staff = kind(env, 2)
        replication.watch(staff=staff)
        for arrival, service in [(0, 5), (0, 3), (4, 2)]:
            visit(env, staff, arrival, service)
        later(env, 2, lambda: setattr(staff, attribute, 0))
        later(env, 6, lambda: setattr(staff, attribute, 3))
        later(env, 7, lambda: staff._trigger_put(None))
        env.run(until=10)

    # On duty: 2 x 2 + 3 x 4. Busy on duty: 2 x 2 + 2. The first two work 3 and 1 past their shift.
    expect(model, "staff", {"utilization": 6 / 16, "overtime": 4, "busy.mean": 1, "wait.max": 3})


def test_unlimited_servers_have_no_utilization():
    expect(tellers(lambda env, _: simpy.Resource(env, math.inf)), "teller", {"utilization": None, "busy.mean": 1.55})


def test_a_clock_that_runs_to_infinity_ends_at_the_last_event():
    expect(tellers(ends=(math.inf,)), "teller", TELLERS)


def test_requests_made_before_the_watch_are_counted():
    def model(replication):
        env = simpy.Environment()
        desk = simpy.Resource(env)
        first, second, _ = desk.request(), desk.request(), desk.request()
        desk.release(first)
        replication.watch(desk=desk)
        later(env, 3, lambda: desk.release(second))
        env.run(until=4)

    expect(model, "desk", {"started": 2, "wait.mean": 1.5, "queue.mean": 0.75, "utilization": 1})


@pytest.mark.parametrize(
    ("kind", "wait", "warns"), [(simpy.Resource, 3, ["watched_late"]), (simpy.PriorityResource, 4, [])]
)
def test_a_watch_that_begins_during_the_run_measures_from_then(kind, wait, warns):
    def model(replication):
        env = simpy.Environment()
        desk = kind(env)
        visit(env, desk, 0, 5)
        visit(env, desk, 1, 1)
        later(env, 2, lambda: replication.watch(desk=desk))
        env.run(until=10)

    expect(model, "desk", {"started": 1, "wait.mean": wait, "queue.mean": 3 / 8, "utilization": 4 / 8}, warns)


def test_each_environment_has_its_own_clock():
    def model(replication):
        day, night = simpy.Environment(), simpy.Environment(600)
        desk, guard = simpy.Resource(day), simpy.Resource(night)
        replication.watch(desk=desk, guard=guard)
        visit(day, desk, 1, 2)
        visit(night, guard, 1, 2)
        day.run(until=2)
        night.run(until=620)
        day.run(until=5)

    expect(model, "desk", {"utilization": 2 / 5})
    expect(model, "guard", {"utilization": 2 / 20})


def test_a_container_is_a_stock():
    def model(replication):
        env = simpy.Environment()
        tank = simpy.Container(env, capacity=10, init=4)
        replication.watch(tank=tank)
        later(env, 1, lambda: tank.get(4))
        later(env, 2, lambda: tank.get(2.5))
        later(env, 3, lambda: later(env, 1, tank.get(9).cancel))
        later(env, 5, lambda: tank.put(8))
        later(env, 6, lambda: tank.put(7))  # There is never room.
        later(env, 8, lambda: setattr(tank, "_level", 5))
        env.run(until=10)

    levels = {"level.mean": (4 + 3 * 5.5 + 2 * 5) / 10, "level.max": 5.5, "level.final": 5, "empty": 0.4}
    takers = {"wait.mean": 1.5, "wait.max": 3, "queue.mean": 0.4, "queue.max": 2}
    expect(model, "tank", levels | takers | {"put": 8, "taken": 6.5, "reneged": 1})


@pytest.mark.parametrize("kind", [simpy.Store, simpy.PriorityStore, simpy.FilterStore])
def test_a_store_is_a_stock_of_its_items(kind):
    def model(replication):
        env = simpy.Environment()
        shelf = kind(env, capacity=2)
        replication.watch(shelf=shelf)
        shelf.items = [1]
        for time in (1, 2, 8):
            later(env, time, shelf.get)
        for time in (4, 5, 6, 7):
            later(env, time, lambda: shelf.put(2))
        later(env, 9, lambda: shelf.items.clear())
        env.run(until=10)

    numbers = {"level.mean": 0.8, "level.max": 2, "level.final": 0, "empty": 0.5, "wait.mean": 2 / 3}
    expect(model, "shelf", numbers | {"put": 4, "taken": 3})


def test_one_who_overtakes_at_a_filter_store_has_its_own_wait():
    def model(replication):
        env = simpy.Environment()
        shelf = simpy.FilterStore(env)
        replication.watch(shelf=shelf)
        for time, wanted in enumerate("abc"):
            later(env, time, lambda wanted=wanted: shelf.get(wanted.__eq__))
        later(env, 5, lambda: shelf.put("b"))
        env.run(until=10)

    expect(model, "shelf", {"wait.mean": 4, "taken": 1, "queue.mean": (10 + 4 + 8) / 10})


def test_a_list_or_dict_is_a_family():
    def model(replication):
        env = simpy.Environment()
        tills = [simpy.Resource(env), simpy.Resource(env, 3)]
        bins = {"red": simpy.Container(env, init=3), "blue": simpy.Container(env)}
        replication.watch(till=tills, bin=bins, first=tills[0])
        for till, arrival, service in [(0, 0, 4), (0, 1, 2), (1, 0, 6)]:
            visit(env, tills[till], arrival, service)
        later(env, 5, lambda: bins["blue"].put(1))
        env.run(until=10)

    for name in ("till[0]", "first"):
        expect(model, name, {"wait.mean": 1.5, "utilization": 0.6})
    expect(model, "till[1]", {"wait.mean": 0, "utilization": 0.2})
    expect(model, "till", {"wait.mean": 1, "utilization": 12 / 40, "started": 3, "queue.mean": 0.3})
    expect(model, "bin[blue]", {"empty": 0.5})
    expect(model, "bin", {"level.mean": 3.5, "level.max": 4, "empty": 0.25, "put": 1})


def test_a_server_that_is_never_released_strands_the_queue():
    def model(replication):
        env = simpy.Environment()
        desk = simpy.Resource(env)
        replication.watch(desk=desk)
        desk.request()
        visit(env, desk, 1, 1)
        env.run(until=10)

    expect(model, "desk", {"started": 1, "queue.mean": 0.9}, ["stranded"])


@pytest.mark.parametrize(("options", "code"), [({}, "unfinished"), ({"warmup": 10}, "unstable")])
def test_a_queue_that_keeps_growing_is_warned_of(options, code):
    def model(replication):
        env = simpy.Environment()
        desk = simpy.Resource(env)
        replication.watch(desk=desk)
        for arrival in range(200):
            visit(env, desk, arrival, 2)
        env.run(until=200)

    expect(model, "desk", {"queue.max": 100}, [code], **options)


def test_the_model_is_left_as_it_was_and_can_be_collected():
    kept = []

    def model(replication):
        env = simpy.Environment()
        desk = simpy.Resource(env)
        before = dict(vars(desk)), dict(vars(env))
        replication.watch(desk=desk, again=desk)
        desk.request()  # Its callback is the hook.
        kept.append((desk, before))

    run(model)
    for desk, before in kept:
        assert (vars(desk), vars(desk._env)) == before
        desk._env.run()
    references = [weakref.ref(desk) for desk, _ in kept]
    del desk, before
    kept.clear()
    gc.collect()
    assert references and not any(reference() for reference in references)


def bypass_step(replication, env):
    desk = simpy.Resource(env)
    replication.watch(desk=desk)
    visit(env, desk, 1, 1)
    while env.peek() < math.inf:
        simpy.Environment.step(env)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda r, env: r.watch(), "something to watch"),
        (lambda r, env: r.watch(desk=3), "'desk' is of type int, but it must be a SimPy Resource"),
        (lambda r, env: r.watch(desk=[simpy.Store(env), env]), r"'desk\[1\]' is of type Environment"),
        (lambda r, env: r.watch(desk=[]), "'desk' is empty"),
        (lambda r, env: r.watch(desk={"a b": simpy.Store(env)}), "the key 'a b'"),
        (lambda r, env: r.watch(desk=[simpy.Store(env), simpy.Resource(env)]), "mixes resources with stores"),
        (lambda r, env: r.watch(desk=[simpy.Store(env), simpy.Store(Stepping())]), "different environments"),
        (lambda r, env: r.watch(**{"x ray": simpy.Resource(env)}), "try 'x_ray'"),
        (lambda r, env: [r.watch(desk=simpy.Store(env)) for _ in "12"], "'desk' is watched already"),
        (lambda r, env: r.watch(desk=simpy.Store(env), target=1), "only a resource can have a target"),
        (lambda r, env: r.watch(desk=simpy.Store(env), warmup=-1), "warmup must be a number of 0 or more"),
        (lambda r, env: r.watch(desk=simpy.Store(simpy.Environment("noon"))), "must be a number"),
        (bypass_step, "only through env.run or env.step"),
    ],
)
def test_misuse_is_explained(misuse, message):
    with pytest.raises(saltus.ModelError, match=message):
        run(lambda replication: misuse(replication, simpy.Environment()))


def test_a_wait_at_a_store_is_neither_better_nor_worse():
    def model(replication):
        env = simpy.Environment()
        replication.watch(jobs=simpy.Store(env), tank=simpy.Container(env))

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        metrics = saltus.run(model, replications=1, threads=1).to_dict()["scenarios"][0]["metrics"]
    assert metrics["tank.wait.mean"]["better"] == "lower"
    assert metrics["jobs.wait.mean"].get("better") == metrics["jobs.level.mean"].get("better") != "lower"

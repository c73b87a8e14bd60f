"""Random SimPy models, with and without `watch`: the events are the same, and the metrics are those of the trace."""

import random
import statistics

import pytest
import saltus
import simpy
from simpy.resources.resource import Preempted

END = 60


class LastComeFirst(simpy.Resource):
    class PutQueue(list):
        def append(self, request):
            self.insert(0, request)


class Ageing(simpy.PriorityResource):
    """Sorts its queue anew before it serves it."""

    def _trigger_put(self, get_event):
        self.put_queue.sort(key=lambda request: (request.priority + request.time) % 3)
        super()._trigger_put(get_event)


RESOURCES = [simpy.Resource, simpy.PriorityResource, simpy.PreemptiveResource, LastComeFirst, Ageing]
STOCKS = [simpy.Store, simpy.PriorityStore, simpy.FilterStore, simpy.Container]


class RandomModel:
    """Its times are whole, so ties abound. It keeps books of its own, from what its processes see."""

    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.env = simpy.Environment(draw.choice([0, 1000]))
        self.start, self.warmup = self.env.now, draw.choice([0, 10])
        self.parts = {f"resource{n}": draw.choice(RESOURCES)(self.env, draw.randint(1, 3)) for n in range(2)}
        self.parts["stock"] = draw.choice(STOCKS)(self.env, 4)
        self.books = {name: [] for name in self.parts}
        self.levels = {name: {} for name in self.parts}
        self.trace = []
        for _ in range(draw.randint(20, 150)):
            name = draw.choice(list(self.parts))
            process = self.env.process(self.guarded(self.trade if name == "stock" else self.use, name))
            if draw.random() < 0.2:
                self.env.process(self.interrupt(process))
        self.env.process(self.change_shifts(self.parts["resource1"]))

    def note(self, name, what, amount):
        if self.env.now >= self.start + self.warmup:
            self.books[name].append((what, amount))

    def guarded(self, act, name):
        try:
            yield self.env.timeout(self.draw.randrange(END))
            yield from act(name, self.parts[name])
        except simpy.Interrupt:
            pass

    def interrupt(self, process):
        yield self.env.timeout(self.draw.randrange(END))
        if process.is_alive:
            process.interrupt()

    def change_shifts(self, resource):
        while True:
            yield self.env.timeout(self.draw.randrange(15))
            resource._capacity = self.draw.randint(1, 3)
            if self.draw.random() < 0.5:
                resource._trigger_put(None)

    def await_grant(self, name, request, on_grant):
        request.callbacks.insert(0, lambda _, asked=self.env.now: on_grant(self.env.now - asked))
        try:
            yield request | self.env.timeout(self.draw.choice([0, 1, 3, 20]))
        finally:
            if not request.triggered and not self.is_over:
                self.note(name, "reneged", 1)

    def use(self, name, resource, is_resumed=False):
        terms = {"priority": self.draw.randrange(3)} if isinstance(resource, simpy.PriorityResource) else {}
        try:
            with resource.request(**terms) as request:
                yield from self.await_grant(name, request, lambda wait: is_resumed or self.note(name, "wait", wait))
                if request.triggered:
                    yield self.env.timeout(self.draw.randrange(7))
        except simpy.Interrupt as interrupt:
            if isinstance(interrupt.cause, Preempted) and self.draw.random() < 0.7:
                yield from self.use(name, resource, is_resumed=True)

    def trade(self, name, stock):
        size = self.draw.randint(1, 3)
        amount = size if isinstance(stock, simpy.Container) else 1
        if self.draw.random() < 0.5:
            with stock.put(size) as request:
                yield from self.await_grant(name, request, lambda _: self.note(name, "put", amount))
            return
        terms = {simpy.Container: [size], simpy.FilterStore: [size.__eq__]}.get(type(stock), [])
        with stock.get(*terms) as request:
            yield from self.await_grant(
                name, request, lambda wait: (self.note(name, "wait", wait), self.note(name, "taken", amount))
            )

    def run(self):
        self.is_over = False
        while self.env.peek() < self.start + END:
            time, priority, serial, event = self.env._queue[0]
            self.trace.append((time, priority, serial, type(event), len(event.callbacks)))
            if isinstance(cause := getattr(event._value, "cause", None), Preempted):
                self.note(next(name for name, part in self.parts.items() if part is cause.resource), "preempted", 1)
            self.env.step()
            for name, part in self.parts.items():
                self.levels[name][time - self.start] = levels_of(part)
        self.env.run(until=self.start + END)
        self.is_over = True
        return self

    def metrics(self, name):
        """Each level holds for whole units of time."""
        seen, rows = self.levels[name], []
        for time in range(END):
            rows.append(seen[time] if time in seen else rows[-1])
        queue, amount, capacity = zip(*rows[self.warmup :], strict=True)
        waits = [wait for what, wait in self.books[name] if what == "wait"]
        found = {"queue.mean": statistics.fmean(queue), "queue.max": max(queue)}
        found |= {"wait.mean": statistics.fmean(waits) if waits else None, "wait.max": max(waits, default=None)}
        for key in ("reneged", "put", "taken") if name == "stock" else ("reneged", "preempted"):
            found[key] = sum(count for what, count in self.books[name] if what == key)
        if name == "stock":
            return found | {"level.mean": statistics.fmean(amount), "empty": amount.count(0) / len(amount)}
        on_duty = sum(map(min, amount, capacity))
        return found | {
            "started": len(waits),
            "utilization": on_duty / sum(capacity),
            "overtime": sum(amount) - on_duty,
        }


def levels_of(part):
    if isinstance(part, simpy.Resource):
        return len(part.queue), part.count, part.capacity
    return len(part.get_queue), len(part.items) if isinstance(part, simpy.Store) else part.level, None


def watched(replication):
    model = RandomModel(replication.number)
    replication.watch(**model.parts, warmup=model.warmup)
    return {"same_events": model.run().trace == RandomModel(replication.number).run().trace}


@pytest.mark.filterwarnings("ignore::saltus.ModelWarning")
def test_watching_changes_no_event_and_measures_what_the_processes_see():
    count = 80
    metrics = saltus.run(watched, replications=count, threads=1).to_dict()["scenarios"][0]["metrics"]
    assert metrics["same_events"]["mean"] == 1
    assert all(metrics[name]["mean"] > 0.2 for name in ("resource0.preempted", "resource1.overtime", "stock.reneged"))
    for place in range(count):
        model = RandomModel(place + 1).run()
        expected = {f"{name}.{key}": value for name in model.parts for key, value in model.metrics(name).items()}
        assert {name: metrics[name]["values"][place] for name in expected} == pytest.approx(expected), place + 1

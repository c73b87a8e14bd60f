"""Watched SimPy models against queueing theory, and against the same models as files."""

import random

import pytest
import saltus
import simpy
from pytest import approx

pytestmark = pytest.mark.filterwarnings("error::saltus.ModelWarning")


def feed(env, gap, customer):
    def source():
        while True:
            yield env.timeout(gap())
            env.process(customer())

    env.process(source())


def agrees(results, name, exact, precision):
    """Within twice the half-width, which is about four standard errors, of an interval that is narrow enough."""
    value, low, high = results.metric(name).overall
    assert high - low < 2 * precision * exact, name
    assert abs(value - exact) < high - low, name


def mmc(replication):
    env = simpy.Environment()
    server = simpy.Resource(env, replication.parameters["servers"])
    replication.watch(server=server)
    service = replication.sampler("service", "exponential(mean=1)")

    def customer():
        with server.request() as request:
            yield request
            yield env.timeout(service())

    feed(env, replication.sampler("gap", "exponential(rate=1.2)"), customer)
    env.run(until=replication.parameters["end"])


def test_mm2_has_erlang_cs_wait():
    # At a load of 0.6 each, 2 * 0.6² / 1.6 = 0.45 of all wait, and then for a mean of 1 / (2 - 1.2).
    results = saltus.run(mmc, parameters={"servers": 2, "end": 2000}, warmup=50, replications=20, threads=1)
    agrees(results, "server.wait.mean", 0.45 / 0.8, 0.1)
    agrees(results, "server.waited", 0.45, 0.04)
    agrees(results, "server.queue.mean", 1.2 * 0.45 / 0.8, 0.1)
    agrees(results, "server.utilization", 0.6, 0.02)
    agrees(results, "server.wait.p90", 1.5041 / 0.8, 0.12)  # ln(0.45 / 0.1)


def test_a_search_finds_the_fewest_servers():
    # By Erlang C the waits with 2, 3 and 4 are 0.563, 0.078 and 0.013.
    found = saltus.optimize(
        mmc,
        parameters={"servers": 2, "end": 300},
        warmup=20,
        vary={"servers": range(2, 6)},
        minimize="servers",
        require="server.wait.mean <= 0.2",
        threads=1,
    )
    assert found.best["servers"] == 3


def two_classes(replication):
    """The urgent come at the rate 0.3 and need a mean of 0.5; the others, 0.3 and 1.5. Both are exponential."""
    env = simpy.Environment()
    server = getattr(simpy, replication.parameters["kind"])(env)
    replication.watch(server=server)

    def customer(priority, left):
        while left > 0:
            with server.request(priority) as request:
                try:
                    yield request
                    yield env.timeout(left)
                    left = 0
                except simpy.Interrupt as interrupt:
                    left -= env.now - interrupt.cause.usage_since

    for priority, mean in enumerate([0.5, 1.5]):
        work = replication.sampler(f"work {priority}", f"exponential(mean={mean})")
        gap = replication.sampler(f"gap {priority}", "exponential(rate=0.3)")
        feed(env, gap, lambda priority=priority, work=work: customer(priority, work()))
    env.run(until=3000)


def run_two_classes(kind):
    return saltus.run(two_classes, parameters={"kind": kind}, warmup=100, replications=36, threads=1)


def test_priorities_give_cobhams_waits():
    residual = 0.3 * 0.5**2 + 0.3 * 1.5**2
    agrees(run_two_classes("PriorityResource"), "server.wait.mean", (residual / 0.85 + residual / 0.34) / 2, 0.1)


def test_preemption_gives_the_waits_of_preemptive_resume():
    results = run_two_classes("PreemptiveResource")
    # SimPy puts a preempted job behind its class. Service has no memory, so the mean queue is as if it had not.
    urgent, other = 0.3 * 0.5**2 / 0.85, (0.3 * 0.5**2 + 0.3 * 1.5**2) / (0.85 * 0.4)
    interrupted = 1.5 / 0.85 - 1.5
    agrees(results, "server.queue.mean", 0.3 * (urgent + other + interrupted), 0.1)
    agrees(results, "server.preempted", 0.3 * 0.45 * 2900, 0.05)
    agrees(results, "server.started", 0.6 * 2900, 0.02)


def test_a_model_file_and_simpy_agree_on_every_metric():
    draw = random.Random(5)
    count, warmup, end = 400, 30, 330
    visits = {"arrival": sorted(draw.uniform(0, end) for _ in range(count))}
    visits |= {name: [draw.expovariate(1 / mean) for _ in range(count)] for name, mean in [("work", 1.6), ("calm", 4)]}
    visits["litres"] = [draw.randint(1, 5) for _ in range(count)]
    deliveries = list(range(20, end, 20))
    arrivals = {"file": visits, "time": "arrival", "attributes": {name: name for name in ("work", "calm", "litres")}}
    steps = [{"use": "pump", "for": "work", "patience": "calm"}, {"take": "tank", "amount": "litres"}]
    as_file = {
        "resources": {"pump": {"servers": 2, "target": 1}},
        "stocks": {"tank": {"initial": 40}},
        "flows": {
            "car": {"arrivals": arrivals, "steps": steps},
            "tanker": {"arrivals": {"at": deliveries}, "steps": [{"put": "tank", "amount": 62}]},
        },
    }

    def in_simpy(replication):
        env = simpy.Environment()
        pump, tank = simpy.Resource(env, 2), simpy.Container(env, init=40)
        replication.watch(pump=pump, target=1)
        replication.watch(tank=tank)

        def car(arrival, work, calm, litres):
            yield env.timeout(arrival)
            with pump.request() as request:
                if request not in (yield request | env.timeout(calm)):
                    return
                yield env.timeout(work)
            yield tank.get(litres)

        for row in zip(*visits.values(), strict=True):
            env.process(car(*row))
        for time in deliveries:
            env.timeout(time).callbacks.append(lambda _: tank.put(62))
        env.run(until=end)

    def described(results):
        scenario = results.to_dict()["scenarios"][0]
        ours = {name: one for name, one in scenario["metrics"].items() if name.startswith(("pump.", "tank."))}
        words = [(name, one["label"], one["quantity"]) for name, one in ours.items()]
        return words, {name: one["mean"] for name, one in ours.items()}

    file = saltus.run(as_file, warmup=warmup, duration=end - warmup, replications=1)
    function = saltus.run(in_simpy, warmup=warmup, replications=1, threads=1)
    (words, numbers), (own_words, own_numbers) = described(file), described(function)
    assert own_words == words
    assert own_numbers == approx(numbers)
    assert min(numbers["pump.reneged"], numbers["tank.wait.mean"], numbers["tank.empty"]) > 0

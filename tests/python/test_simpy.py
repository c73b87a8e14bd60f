"""Flow models against SimPy: exactly on a shared trace, and within intervals on random numbers of their own."""

import math
import random
import statistics

import numpy as np
import pandas as pd
import pytest
import saltus
import simpy

pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


@pytest.fixture(params=[1, 2])
def trace(request):
    """Times are multiples of 2^-30, so that sums are exact in any order, and none coincide."""
    generator = np.random.default_rng(request.param)

    def times(mean):
        return np.ceil(generator.exponential(mean, 1500) * 2**30) / 2**30

    columns = {"arrival": np.cumsum(times(1)), "first": times(2.7), "later": times(1.7), "limit": times(2)}
    return pd.DataFrame(columns | {"rank": generator.integers(1, 4, 1500), "size": generator.integers(1, 9, 1500)})


def run_saltus(trace, steps, **sections):
    arrivals = {"file": trace, "time": "arrival", "attributes": {name: name for name in trace.columns[1:]}}
    return saltus.run({"flows": {"job": {"arrivals": arrivals, "steps": steps}}, **sections}, replications=1)


def visits(results, outcome="served"):
    log = results.log().query("outcome == @outcome")
    return sorted(zip(log["resource"], log["arrival"], log["start"], log["end"], strict=True))


def run_simpy(environment, trace, job):
    def arrive(row):
        yield environment.timeout(row.arrival)
        yield from job(row)

    for row in trace.itertuples():
        environment.process(arrive(row))
    environment.run()


def test_two_stations_in_line_with_paperwork(trace):
    environment, seen = simpy.Environment(), []
    resources = {"a": simpy.Resource(environment, 3), "b": simpy.Resource(environment, 4)}

    def paperwork(request, time):
        yield environment.timeout(time)
        request.resource.release(request)

    def job(row):
        for name, service, after in (("a", row.first, 0), ("b", row.later, row.limit)):
            arrival, request = environment.now, resources[name].request()
            yield request
            start = environment.now
            yield environment.timeout(service)
            seen.append((name, arrival, start, environment.now))
            environment.process(paperwork(request, after))

    run_simpy(environment, trace, job)
    steps = [{"use": "a", "for": "first"}, {"use": "b", "for": "later", "wrap_up": "limit"}]
    assert visits(run_saltus(trace, steps, resources={"a": {"servers": 3}, "b": {"servers": 4}})) == sorted(seen)


def test_priorities_with_reneging_and_a_small_room(trace):
    environment, seen, lost = simpy.Environment(), [], {"balked": 0, "reneged": 0}
    desk = simpy.PriorityResource(environment, 2)

    def job(row):
        if len(desk.queue) == 3:
            lost["balked"] += 1
            return
        with desk.request(priority=row.rank) as request:
            if request not in (yield request | environment.timeout(row.limit)):
                lost["reneged"] += 1
                return
            start = environment.now
            yield environment.timeout(row.first)
            seen.append(("desk", row.arrival, start, environment.now))

    run_simpy(environment, trace, job)
    steps = [{"use": "desk", "for": "first", "priority": "rank", "patience": "limit"}]
    results = run_saltus(trace, steps, resources={"desk": {"servers": 2, "discipline": "priority", "waiting_room": 3}})
    assert visits(results) == sorted(seen)
    assert {way: results.metric(f"desk.{way}").mean for way in lost} == lost
    assert min(lost.values()) > 20


def test_preemption_with_resumed_work(trace):
    environment, seen, preemptions = simpy.Environment(), [], []
    desk = simpy.PreemptiveResource(environment, 1)

    def job(row):
        left, starts = row.later / 2, []
        while left:
            # The arrival time keeps a preempted job's place in its class.
            with desk.request(priority=(row.rank, row.arrival)) as request:
                yield request
                starts.append(environment.now)
                try:
                    yield environment.timeout(left)
                    left = 0
                except simpy.Interrupt:
                    left -= environment.now - starts[-1]
                    preemptions.append(row)
        seen.append(("desk", row.arrival, starts[0], environment.now))

    run_simpy(environment, trace, job)
    steps = [{"use": "desk", "for": "later / 2", "priority": "rank"}]
    results = run_saltus(trace, steps, resources={"desk": {"discipline": "priority", "preempt": "resume"}})
    assert visits(results) == sorted(seen)
    assert results.metric("desk.preempted").mean == len(preemptions) > 100


def test_a_stock_that_is_borrowed_from_and_a_fork_and_join(trace):
    environment, waits, times = simpy.Environment(), [], []
    tank, lab = simpy.Container(environment, init=24), simpy.Resource(environment, 2)

    def test(time):
        with lab.request() as request:
            yield request
            yield environment.timeout(time)

    def job(row):
        yield tank.get(row.size)
        waits.append(environment.now - row.arrival)
        yield environment.timeout(row.first) & environment.process(test(row.later))
        yield tank.put(row.size)
        times.append(environment.now - row.arrival)

    run_simpy(environment, trace, job)
    branches = [[{"delay": "first"}], [{"use": "lab", "for": "later"}]]
    steps = [{"take": "tank", "amount": "size"}, {"parallel": branches}, {"put": "tank", "amount": "size"}]
    results = run_saltus(trace, steps, stocks={"tank": {"initial": 24}}, resources={"lab": {"servers": 2}})
    for name, values in (("tank.wait", waits), ("job.time", times)):
        assert results.metric(f"{name}.max").mean == max(values) > 0
        assert results.metric(f"{name}.mean").mean == pytest.approx(statistics.fmean(values), rel=1e-13)


def call_centre_day(seed):
    generator, environment, waits, reneged = random.Random(seed), simpy.Environment(), [], []
    agents = simpy.Resource(environment, 3)

    def caller():
        arrival = environment.now
        with agents.request() as request:
            if request in (yield request | environment.timeout(generator.uniform(1, 9))):
                waits.append(environment.now - arrival)
                yield environment.timeout(generator.lognormvariate(1, 0.5))
            else:
                reneged.append(arrival)

    def callers():
        while environment.now + (gap := generator.expovariate(1.1)) <= 240:
            yield environment.timeout(gap)
            environment.process(caller())

    environment.process(callers())
    environment.run()
    return {"agent.wait.mean": statistics.fmean(waits), "agent.reneged": len(reneged), "agent.started": len(waits)}


def test_a_random_call_centre_agrees_within_its_intervals():
    step = {"use": "agent", "for": "lognormal(mu=1, sigma=0.5)", "patience": "uniform(1, 9)"}
    model = {
        "resources": {"agent": {"servers": 3}},
        "flows": {"caller": {"arrivals": {"rate": 1.1, "until": 240}, "steps": [step]}},
    }
    ours, theirs = saltus.run(model, replications=2000).replications(), pd.DataFrame(map(call_centre_day, range(150)))
    for name in theirs:
        tolerance = 4 * math.hypot(ours[name].sem(), theirs[name].sem())
        assert abs(ours[name].mean() - theirs[name].mean()) < tolerance < 0.12 * theirs[name].mean(), name

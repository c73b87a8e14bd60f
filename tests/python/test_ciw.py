"""Flow models against Ciw: exactly on a shared trace, and within intervals on random numbers of their own."""

import math

import ciw
import numpy as np
import pandas as pd
import pytest
import saltus

pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


@pytest.fixture(params=[1, 2])
def trace(request):
    """Times are multiples of 2^-30, so that sums are exact in any order, and none coincide."""
    generator = np.random.default_rng(request.param)

    def times(mean):
        return np.ceil(generator.exponential(mean, 1000) * 2**30) / 2**30

    return pd.DataFrame({"arrival": np.cumsum(times(1)), "first": times(1.5), "later": times(0.7)})


class FromTrace(ciw.dists.Distribution):
    """Gives each customer its own value, whenever it is asked for."""

    def __init__(self, column):
        self.values = column.tolist()

    def sample(self, t=None, ind=None):
        return self.values[ind.id_number - 1]


def run_ciw(trace, services, node_class=None, **network):
    gaps = ciw.dists.Sequential([*np.diff(trace["arrival"], prepend=0).tolist(), math.inf])
    network = ciw.create_network(
        arrival_distributions=[gaps] + [None] * (len(services) - 1),
        service_distributions=[FromTrace(service) for service in services],
        **network,
    )
    simulation = ciw.Simulation(network, node_class=node_class)
    simulation.simulate_until_max_time(5000)
    return pd.DataFrame(simulation.get_all_records())


def run_saltus(trace, steps, resources):
    arrivals = {"file": trace, "time": "arrival", "attributes": {"first": "first", "later": "later"}}
    return saltus.run(
        {"resources": resources, "flows": {"job": {"arrivals": arrivals, "steps": steps}}}, replications=1
    )


def served(results, *columns):
    return sorted(results.log().query("outcome == 'served'")[list(columns)].itertuples(index=False, name=None))


def recorded(records, *columns, kind="service"):
    return sorted(records[records["record_type"] == kind][list(columns)].itertuples(index=False, name=None))


@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
def test_a_small_room_and_reneging(trace, discipline):
    records = run_ciw(
        trace,
        [trace["first"] * 2],
        number_of_servers=[2],
        queue_capacities=[2],
        reneging_time_distributions=[FromTrace(trace["later"] * 4)],
        service_disciplines=[getattr(ciw.disciplines, discipline.upper())],
    )
    desk = {"servers": 2, "waiting_room": 2, "discipline": discipline}
    results = run_saltus(trace, [{"use": "desk", "for": "2 * first", "patience": "4 * later"}], {"desk": desk})
    assert served(results, "arrival", "start", "end") == recorded(
        records, "arrival_date", "service_start_date", "exit_date"
    )
    for ours, theirs in (("balked", "rejection"), ("reneged", "renege")):
        arrivals = results.log().query(f"outcome == {ours!r}")["arrival"]
        assert sorted(zip(arrivals)) == recorded(records, "arrival_date", kind=theirs)
        assert len(arrivals) > 50


def test_blocking_after_service(trace):
    network = {"number_of_servers": [2, 1], "queue_capacities": [math.inf, 1], "routing": [[0.0, 1.0], [0.0, 0.0]]}
    records = run_ciw(trace, [trace["first"], trace["later"]], **network)
    assert (records["time_blocked"] > 0).sum() > 100
    resources = {"cut": {"servers": 2}, "pack": {"waiting_room": 1, "when_full": "block"}}
    results = run_saltus(trace, [{"use": "cut", "for": "first"}, {"use": "pack", "for": "later"}], resources)
    assert served(results, "start", "end") == recorded(records, "service_start_date", "service_end_date")


def test_shifts_that_interrupt(trace):
    shifts = ciw.Schedule(numbers_of_servers=[1, 0], shift_end_dates=[12, 14], preemption="resume")
    records = run_ciw(trace, [trace["later"]], number_of_servers=[shifts])
    desk = {"servers": {0: 1, 12: 0, "repeat": 14}, "shift_end": "interrupt"}
    results = run_saltus(trace, [{"use": "desk", "for": "later"}], {"desk": desk})
    assert served(results, "arrival", "end") == recorded(records, "arrival_date", "exit_date")
    assert results.metric("desk.preempted").mean == len(recorded(records, "node", kind="interrupted service")) > 20


def test_processor_sharing(trace):
    """Shares such as a third are rounded, so here the last digits may differ."""
    records = run_ciw(trace, [trace["later"]], node_class=ciw.PSNode, number_of_servers=[math.inf])
    results = run_saltus(trace, [{"use": "cpu", "for": "later"}], {"cpu": {"discipline": "shared"}})
    np.testing.assert_allclose(
        served(results, "arrival", "end"), recorded(records, "arrival_date", "exit_date"), rtol=1e-12
    )


def workshop_day(seed):
    ciw.seed(seed)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(0.5), None],
        service_distributions=[ciw.dists.Gamma(2, 1.25), ciw.dists.Triangular(1, 2, 6)],
        number_of_servers=[2, 1],
        queue_capacities=[3, math.inf],
        routing=[[0.0, 0.4], [0.0, 0.0]],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(400)
    nodes = simulation.transitive_nodes
    waits = [record.waiting_time for record in simulation.get_all_records(only=["service"]) if record.node == 1]
    return {
        "make.wait.mean": np.mean(waits),
        "make.utilization": nodes[0].server_utilisation,
        "mend.utilization": nodes[1].server_utilisation,
    }


def test_a_random_network_agrees_within_its_intervals():
    mending = {"chance": 0.4, "steps": [{"use": "mend", "for": "triangular(1, 2, 6)"}]}
    steps = [{"use": "make", "for": "gamma(shape=2, scale=1.25)"}, {"choose": [mending]}]
    model = {
        "resources": {"make": {"servers": 2, "waiting_room": 3}, "mend": {}},
        "flows": {"part": {"arrivals": {"rate": 0.5}, "steps": steps}},
    }
    ours = saltus.run(model, duration=400, replications=2000).replications()
    theirs = pd.DataFrame(map(workshop_day, range(120)))
    for name in theirs:
        tolerance = 4 * math.hypot(ours[name].sem(), theirs[name].sem())
        assert abs(ours[name].mean() - theirs[name].mean()) < tolerance < 0.15 * theirs[name].mean(), name

"""The other rows for model files. Each times the whole command, with every default metric."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import network
from real_models import CALL_CENTRE, Trial
from timing import HERE, YARDSTICK, Answer, Row, Setup, Timing, Turns, checked

NETWORK_SIZES = (50, 100)
VISITS = 10_000_000
SMALL_MODEL = """
resources:
  teller: {servers: 3}
flows:
  customer:
    arrivals: {rate: 40/h, limit: 300}
    steps:
      - {use: teller, for: "lognormal(mean=3, sd=1.5)"}
"""


def hold(setup: Setup) -> Timing:
    metrics, nanoseconds = setup.simulate(HERE / "hold.yaml", "--method", "events")
    laps = metrics["timer.completed"]
    return checked("hold.yaml", nanoseconds / laps, Answer(laps / 1e7, 1, 1 / 1e7))


def visit(setup: Setup, path: Path, stations: list[network.Station]) -> Timing:
    """The answer is the stations' utilization, weighted by their visits: a compound Poisson sum."""
    metrics, nanoseconds = setup.simulate(path)
    measured = 1 - network.WARMUP_SHARE
    visits = sum(metrics[f"station{i}.started"] for i in range(len(stations))) / measured
    load = sum(each.rate * network.LEAVING * metrics[f"station{i}.utilization"] for i, each in enumerate(stations))
    variance = network.LOAD**2 * 2 / (VISITS * network.LEAVING * measured)
    return checked(path.name, nanoseconds / visits, Answer(load, network.LOAD, variance))


def small(setup: Setup, path: Path) -> Timing:
    metrics, nanoseconds = setup.simulate(path)
    return checked(path.name, nanoseconds, Answer(metrics["customer.completed"], 300, 0))


def rows(setup: Setup) -> Iterator[Row]:
    trial = Trial(setup, replace(CALL_CENTRE, replications=3000))
    turns = Turns({"two threads": partial(trial.time, 2), "one thread": trial.time}, setup.rounds)
    yield turns.speed("Call centre, on two threads", "two threads", 1.8, against="one thread")

    tasks: dict[str, Callable[[], Timing]] = {YARDSTICK: setup.yardstick.mm1}
    for size in NETWORK_SIZES:
        path = setup.write(f"network{size}", network.model(size, VISITS))
        tasks[f"network{size}"] = partial(visit, setup, path, network.stations(size))
    turns = Turns(tasks, setup.rounds)
    for size in NETWORK_SIZES:
        yield turns.speed(f"A visit among {size} priority stations, against M/M/1", f"network{size}", 0.4)

    turns = Turns({"hold": partial(hold, setup), YARDSTICK: partial(setup.yardstick.hold, 1_000_000)}, setup.rounds)
    yield turns.speed("Hold, 1,000,000 entities", "hold", 5)

    path = setup.write("small", SMALL_MODEL)
    timing = Turns({"small": partial(small, setup, path)}, 7 * setup.rounds).median("small")
    yield Row("A small model: ten days of a bank", timing, timing.nanoseconds / 1e6, "ms from start to end", most=10)

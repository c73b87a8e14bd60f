"""The rows for model files. Each times the whole command, with every default metric."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import network
from timing import HERE, YARDSTICK, Answer, Row, Setup, Timing, Turns, checked, time_in_system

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


def mm1(setup: Setup, threads: int) -> Timing:
    metrics, nanoseconds = setup.simulate(HERE / "mm1.yaml", threads)
    customers = 10 * metrics["customer.completed"]
    return checked("mm1.yaml", nanoseconds / customers, time_in_system(metrics["customer.time.mean"], customers))


def hold(setup: Setup) -> Timing:
    metrics, nanoseconds = setup.simulate(HERE / "hold.yaml")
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
    tasks: dict[str, Callable[[], Timing]] = {
        "two threads": partial(mm1, setup, 2),
        "one thread": partial(mm1, setup, 1),
        YARDSTICK: setup.yardstick.mm1,
    }
    for size in NETWORK_SIZES:
        path = setup.write(f"network{size}", network.model(size, VISITS))
        tasks[f"network{size}"] = partial(visit, setup, path, network.stations(size))
    turns = Turns(tasks, setup.rounds)
    yield turns.speed("M/M/1, all metrics", "one thread", 1.3)
    yield turns.speed("  on two threads", "two threads", 1.8, against="one thread")
    for size in NETWORK_SIZES:
        yield turns.speed(f"A visit among {size} priority stations, against M/M/1", f"network{size}", 0.4)

    turns = Turns({"hold": partial(hold, setup), YARDSTICK: partial(setup.yardstick.hold, 1_000_000)}, setup.rounds)
    yield turns.speed("Hold, 1,000,000 entities", "hold", 1.5)

    path = setup.write("small", SMALL_MODEL)
    timing = Turns({"small": partial(small, setup, path)}, 7 * setup.rounds).median("small")
    yield Row("A small model: ten days of a bank", timing, timing.nanoseconds / 1e6, "ms from start to end", most=10)

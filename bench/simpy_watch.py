#!/usr/bin/env python3
"""Measures what `watch` adds to a SimPy model, and a sampler's speed against `random.expovariate`.

The model is an M/M/1 queue that does nothing else, which is the worst case: every event concerns what is watched.
Each figure is the median ratio of processor times, taken in turns. The exit status is 1 if an answer is wrong.
"""

import argparse
import random
import statistics
import sys
import time
import timeit
import warnings
from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path
from typing import Any

import simpy

CUSTOMERS = 5_000
ROUNDS = 15


def serve(stations: int, load: float, watch: Callable[..., None] | None) -> float:
    """The processor time of so many queues side by side."""
    env, draw = simpy.Environment(), random.Random(1)
    servers = [simpy.Resource(env) for _ in range(stations)]
    if watch:
        watch(server=servers if stations > 1 else servers[0])

    def customer(server: simpy.Resource) -> Generator[simpy.Event, Any]:
        with server.request() as request:
            yield request
            yield env.timeout(draw.expovariate(1))

    def source(server: simpy.Resource) -> Generator[simpy.Event, Any]:
        for _ in range(CUSTOMERS // stations):
            yield env.timeout(draw.expovariate(load))
            env.process(customer(server))

    for server in servers:
        env.process(source(server))
    start = time.process_time()
    env.run()
    return time.process_time() - start


def watch_cost(stations: int, load: float, replication: Any) -> dict[str, float]:
    bare = serve(stations, load, None)
    return {"ratio": serve(stations, load, replication.watch) / bare}


def sampler_speed(replication: Any) -> dict[str, float]:
    names = {"draw": replication.sampler("x", "exponential(rate=2)"), "expovariate": random.expovariate}
    seconds = partial(timeit.timeit, timer=time.process_time, number=100_000, globals=names)
    return {"ratio": seconds("expovariate(2)") / seconds("draw()")}


def measure(model: Callable[[Any], dict[str, float]]) -> tuple[float, dict[str, Any]]:
    import saltus

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", saltus.ModelWarning)  # Times differ from one run to the next.
        results = saltus.run(model, replications=ROUNDS, threads=1, progress=False)
    metrics = results.to_dict()["scenarios"][0]["metrics"]
    return statistics.median(metrics["ratio"]["values"]), metrics


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltus", type=Path, help="a build's command; the package is taken from that build")
    parser.add_argument("--yardstick", help="not used: the figures are ratios already")
    if command := parser.parse_args().saltus:
        sys.path.insert(0, str(command.resolve().parents[1] / "python"))
    for work, stations, load in [("M/M/1", 1, 0.8), ("M/M/1, overloaded", 1, 2), ("50 M/M/1 queues", 50, 0.8)]:
        ratio, metrics = measure(partial(watch_cost, stations, load))
        if metrics["server.started"]["mean"] != CUSTOMERS:
            sys.exit(f"wrong answer: {work}")
        print(f"{'watch: ' + work:<52}{ratio - 1:>7.0%}  more time; goal < 25%{'' if ratio < 1.25 else ' MISSED'}")
    ratio, _ = measure(sampler_speed)
    print(f"{'a sampler':<52}{ratio:>7.1f}  × the speed of expovariate; goal > 1{'' if ratio > 1 else ' MISSED'}")


if __name__ == "__main__":
    main()

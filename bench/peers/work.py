"""What the Python peers share. They take the arguments, and print the two numbers, that ../work.hpp describes."""

import argparse
import time
from collections.abc import Callable

ARRIVAL_RATE = 0.9

Outcome = tuple[float, float]
"""The answer, and the seconds that the counted customers or events took."""


def seconds_for(run: Callable[[], object]) -> float:
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def main(mm1: Callable[[int], Outcome], hold: Callable[[int, int], Outcome] | None = None) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("model", choices=["mm1", "hold"] if hold else ["mm1"])
    parser.add_argument("count", type=int)
    parser.add_argument("pending", type=int, nargs="?", default=1)
    work = parser.parse_args()
    answer, seconds = hold(work.count, work.pending) if hold and work.model == "hold" else mm1(work.count)
    print(answer, seconds * 1e9 / work.count)

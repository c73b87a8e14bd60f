"""A million trips over a 50 by 50 grid with lights: the whole command's time and peak memory."""

import argparse
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import Answer, Failure, Yardstick, checked

SIDE = 50
TRIPS = 1_000_000
DESTINATIONS_EACH = 40
BLOCK_SECONDS = 21.6
MOST_CUSTOMERS_A_ROAD = 4
MOST_MEGABYTES = 500
MODEL = """
kind: traffic
time_unit: seconds
network: {file: net.tntp, nodes: node.tntp, time_unit: seconds, storage: 80}
demand: {file: trips.tntp, period: 8h}
lights:
  standard:
    at: crossings
    offset: (x + y) / 13.7
    all_red: 2
    phases: [{green: east_west, for: 28}, {green: north_south, for: 28}]
run: {replications: 1}
"""


def number(x: int, y: int) -> int:
    return y * SIDE + x + 1


def write_grid(folder: Path) -> list[int]:
    """Every node is an origin and a destination. Gives each pair's distance in blocks."""
    places = [(x, y) for y in range(SIDE) for x in range(SIDE)]
    links = [
        f"{number(x, y)}\t{number(x + east, y + north)}\t3600\t0.3\t{BLOCK_SECONDS}\t;\n"
        for x, y in places
        for east, north in ((1, 0), (-1, 0), (0, 1), (0, -1))
        if 0 <= x + east < SIDE and 0 <= y + north < SIDE
    ]
    chooser = random.Random(1)
    each = TRIPS / len(places) / DESTINATIONS_EACH
    trips, distances = [], []
    for x, y in places:
        others = [other for other in chooser.sample(places, DESTINATIONS_EACH + 1) if other != (x, y)]
        goals = others[:DESTINATIONS_EACH]
        trips.append(f"Origin {number(x, y)}\n" + "".join(f"{number(*goal)} : {each}; " for goal in goals) + "\n")
        distances += [abs(x - east) + abs(y - north) for east, north in goals]
    (folder / "net.tntp").write_text("".join(links))
    (folder / "node.tntp").write_text("".join(f"{number(x, y)}\t{300 * x}\t{300 * y}\t;\n" for x, y in places))
    (folder / "trips.tntp").write_text("".join(trips))
    (folder / "grid.yaml").write_text(MODEL)
    return distances


def simulate(saltus: Path, folder: Path) -> tuple[dict[str, float], float, float]:
    """The metrics, the nanoseconds taken, and the peak memory in MB."""
    results = folder / "results.json"
    start = time.perf_counter_ns()
    command = [str(saltus), "run", str(folder / "grid.yaml"), "--threads", "1", "--json", str(results)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    nanoseconds = time.perf_counter_ns() - start
    if status != 0:
        raise Failure("saltus failed on the grid")
    metrics = json.loads(results.read_text())["scenarios"][0]["metrics"]
    return {name: metric["mean"] for name, metric in metrics.items()}, nanoseconds, usage.ru_maxrss * 1024 / 1e6


def count_crossings(means: dict[str, float], distances: list[int]) -> float:
    """Checks that every trip ended, by a shortest route, in its free-flow time and its delay."""
    crossings = sum(value for name, value in means.items() if name.endswith(".vehicles"))
    trips = means["trips.completed"]
    spread = statistics.pvariance(distances) / TRIPS
    checked("trips", 0, Answer(trips, TRIPS, TRIPS))
    checked("roads in a trip", 0, Answer(crossings / trips, statistics.fmean(distances), spread))
    driving = means["trips.time.mean"] - means["trips.delay.mean"]
    if trips != means["trips.started"] or not math.isclose(driving, BLOCK_SECONDS * crossings / trips, rel_tol=1e-6):
        raise Failure("the trips do not add up")
    return crossings


def report(what: str, figure: float, most: float) -> None:
    print(f"{what}: {figure:.3g} (goal ≤ {most}{'' if figure <= most else ', MISSED'})")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltus", type=Path, required=True)
    parser.add_argument("--yardstick", type=Path, required=True)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    ratios, seconds, megabytes = [], [], []
    with tempfile.TemporaryDirectory() as name:
        distances = write_grid(Path(name))
        for _ in range(arguments.rounds):
            means, nanoseconds, peak = simulate(arguments.saltus.resolve(), Path(name))
            crossings = count_crossings(means, distances)
            ratios.append(nanoseconds / crossings / Yardstick(arguments.yardstick.resolve()).mm1().nanoseconds)
            seconds.append(nanoseconds / 1e9)
            megabytes.append(peak)
    print(
        f"{means['trips.completed']:,.0f} trips crossed {crossings:,.0f} roads in {statistics.median(seconds):.2f} s, "
        f"with a mean delay of {means['trips.delay.mean']:.0f} s"
    )
    report("yardstick customers for each road crossed", statistics.median(ratios), MOST_CUSTOMERS_A_ROAD)
    report("peak memory in MB", max(megabytes), MOST_MEGABYTES)
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        sys.exit(str(failure))

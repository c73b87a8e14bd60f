#!/usr/bin/env python3
"""Times 180 days of town.yaml with a million people, beside a tenth as many and beside Covasim.

The exit status is 1 if the people do not add up, or the share infected differs with the size of the town.
"""

import argparse
import importlib.util
import json
import os
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

TOWN = Path(__file__).resolve().with_name("town.yaml")
DAYS = 180
MOST_OF_COVASIM = 1 / 3
MOST_MEGABYTES = 400
MOST_GROWTH = 13
COVASIM = """
import sys, time, covasim
people, days = map(int, sys.argv[1:])
covasim.Sim(pop_size=1000, pop_type="hybrid", n_days=30, verbose=0).run()  # Numba compiles here.
start = time.process_time()
sim = covasim.Sim(pop_size=people, pop_infected=people // 1000, pop_type="hybrid", n_days=days, verbose=0)
sim.run()
print(time.process_time() - start, 1 - sim.people.naive.mean())
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    """Of the processor."""
    megabytes: float
    share_infected: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.megabytes:6.0f} MB   {self.share_infected:.1%} infected"


def measure(command: list[str]) -> tuple[float, float, str]:
    """Processor seconds, peak megabytes and standard output."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output


def run_saltus(saltus: Path, people: int) -> Cost:
    flags = ["--scenario", "no measures", "--set", f"people={people}", "--duration", str(DAYS)]
    flags += ["--replications", "1", "--threads", "1", "--json", "-"]
    seconds, megabytes, output = measure([str(saltus), "run", str(TOWN), *flags])
    means = {name: metric["mean"] for name, metric in json.loads(output)["scenarios"][0]["metrics"].items()}
    in_places = sum(mean for name, mean in means.items() if name.startswith("infected_at."))
    at_the_end = sum(mean for name, mean in means.items() if name.endswith(".final"))
    if at_the_end != people or in_places + round(people / 1000) != people - means["susceptible.final"]:
        sys.exit("WRONG: the people do not add up.")
    return Cost(seconds, megabytes, means["infected.share"])


def run_covasim(people: int) -> Cost:
    _, megabytes, output = measure([sys.executable, "-c", COVASIM, str(people), str(DAYS)])
    seconds, share = map(float, output.split()[-2:])
    return Cost(seconds, megabytes, share)


def median(costs: list[Cost]) -> Cost:
    seconds = statistics.median(cost.seconds for cost in costs)
    return Cost(seconds, max(cost.megabytes for cost in costs), costs[0].share_infected)


def judge(figure: float, meaning: str, most: float) -> None:
    print(f"  {figure:.3g} {meaning}; the goal is at most {most:.3g}{'' if figure <= most else ': MISSED'}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltus", type=Path, required=True)
    parser.add_argument("--yardstick", help="not used: Covasim is the measure here")
    parser.add_argument("--people", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=3, help="Saltus's times are the median of so many")
    parser.add_argument("--no-covasim", action="store_true", help="it takes a minute or two")
    arguments = parser.parse_args()
    people, saltus = arguments.people, arguments.saltus.resolve()

    rounds = [(run_saltus(saltus, people // 10), run_saltus(saltus, people)) for _ in range(arguments.rounds)]
    small, large = (median(list(costs)) for costs in zip(*rounds, strict=True))
    print(f"A town for {DAYS} days, with building it; processor time, and peak memory")
    print(f"  Saltus,  {people // 10:>10,} people {small}")
    print(f"  Saltus,  {people:>10,} people {large}")
    judge(large.seconds / small.seconds, "times the cost of a tenth as many", MOST_GROWTH)
    judge(large.megabytes, "MB", MOST_MEGABYTES)
    if arguments.no_covasim or importlib.util.find_spec("covasim") is None:
        print("  Covasim was not run.")
    else:
        covasim = run_covasim(people)
        print(f"  Covasim, {people:>10,} people {covasim}")
        judge(large.seconds / covasim.seconds, "of Covasim's time", MOST_OF_COVASIM)
    # Between replications of 20,000 people the share has a standard deviation of about 0.015.
    if abs(large.share_infected - small.share_infected) > 5 * 0.015 * (20_000 / (people // 10)) ** 0.5:
        print("  WRONG: the share infected differs with the size of the town.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

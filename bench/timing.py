"""Timing programs in turns, checking their answers, and the rows of the table."""

import json
import math
import statistics
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
YARDSTICK = "the yardstick"
PENDING = (10, 1_000, 1_000_000)
Command = Sequence[str | Path]


class Failure(Exception):
    """A program failed, or its answer is wrong. It then has no speed."""


@dataclass(frozen=True)
class Answer:
    """What a program gave, what theory gives, and the variance of the former."""

    value: float
    exact: float
    variance: float

    @property
    def tolerance(self) -> float:
        return 4 * math.sqrt(self.variance)

    def __str__(self) -> str:
        return f"{self.value:.5g} ({self.exact:.5g} ± {self.tolerance:.2g})"


@dataclass(frozen=True)
class Timing:
    nanoseconds: float
    answer: Answer


def checked(what: object, nanoseconds: float, answer: Answer) -> Timing:
    if not abs(answer.value - answer.exact) <= answer.tolerance:
        raise Failure(f"{what}: wrong answer, {answer}")
    return Timing(nanoseconds, answer)


def time_in_system(value: float, customers: float) -> Answer:
    """Of M/M/1 at 90% load. The mean of n of them has a variance of about (1 + load)² / (1 - load)⁴ / n."""
    return Answer(value, 10, 36_100 / customers)


def hold_clock(value: float, events: int, pending: int) -> Answer:
    """With exponential gaps, events come as a Poisson process whose rate is the number pending."""
    return Answer(value * pending / (events + pending), 1, 1 / (events + pending))


def output_of(command: Command) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise Failure(f"{' '.join(map(str, command))} ended with status {done.returncode}:\n{done.stderr.strip()}")
    return done.stdout


@dataclass(frozen=True)
class Program:
    """One that takes the arguments, and prints the two numbers, that work.hpp describes."""

    command: Command

    def run(self, model: str, count: int, pending: int = 1) -> tuple[float, float]:
        answer, nanoseconds = output_of([*self.command, model, str(count), str(pending)]).split()[-2:]
        return float(answer), float(nanoseconds)

    def mm1(self, customers: int, model: str = "mm1") -> Timing:
        answer, nanoseconds = self.run(model, customers)
        return checked(f"{self.command[-1]} {model}", nanoseconds, time_in_system(answer, customers))

    def hold(self, events: int, pending: int) -> Timing:
        clock, nanoseconds = self.run("hold", events, pending)
        return checked(f"{self.command[-1]} hold", nanoseconds, hold_clock(clock, events, pending))


@dataclass(frozen=True)
class Yardstick:
    path: Path
    holds: dict[int, Timing] = field(default_factory=dict)

    def run(self, model: str, size: int) -> tuple[float, float]:
        answer, time_taken = output_of([self.path, model, str(size)]).split(",")
        return float(answer.split()[-1]), float(time_taken.split()[-1])

    def mm1(self) -> Timing:
        customers = 5_000_000
        answer, nanoseconds = self.run("mm1", customers)
        return checked("yardstick mm1", nanoseconds, time_in_system(answer, customers))

    def hold(self, pending: int) -> Timing:
        """The largest size takes many seconds, and is timed only once."""
        if pending not in self.holds or pending < max(PENDING):
            clock, nanoseconds = self.run("hold", pending)
            self.holds[pending] = checked("yardstick hold", nanoseconds, hold_clock(clock, 5_000_000, pending))
        return self.holds[pending]


@dataclass(frozen=True)
class Setup:
    saltus: Path
    library: Program
    yardstick: Yardstick
    python: Path
    """The interpreter that has requirements/bench.txt."""
    folder: Path
    """For files that last as long as the benchmarks run."""
    rounds: int

    def write(self, name: str, model: str) -> Path:
        path = self.folder / f"{name}.yaml"
        path.write_text(model)
        return path

    def scenarios(self, model: Path, *flags: str) -> list[dict[str, Any]]:
        """As the JSON report has them."""
        return list(json.loads(output_of([self.saltus, "run", model, *flags, "--json", "-"]))["scenarios"])

    def time(self, model: Path, *flags: str) -> float:
        """The nanoseconds that the whole command takes, with its usual report."""
        start = time.perf_counter_ns()
        output_of([self.saltus, "run", model, *flags])
        return time.perf_counter_ns() - start

    def simulate(self, model: Path, *flags: str) -> tuple[dict[str, float], float]:
        """The mean of each metric, and the nanoseconds that the whole command took on one thread."""
        start = time.perf_counter_ns()
        output = output_of([self.saltus, "run", model, *flags, "--threads", "1", "--json", "-"])
        nanoseconds = time.perf_counter_ns() - start
        metrics = json.loads(output)["scenarios"][0]["metrics"]
        return {name: metric["mean"] for name, metric in metrics.items()}, nanoseconds


@dataclass(frozen=True)
class Row:
    work: str
    timing: Timing | None = None
    figure: float | None = None
    meaning: str = ""
    """Of the figure; or, with no timing, why there is none."""
    least: float | None = None
    most: float | None = None


class Turns:
    """Does each task once a round, so that a busy spell of the machine falls on both sides of a ratio."""

    def __init__(self, tasks: Mapping[str, Callable[[], Timing]], rounds: int) -> None:
        self.rounds = [{name: task() for name, task in tasks.items()} for _ in range(rounds)]

    def median(self, name: str) -> Timing:
        return Timing(statistics.median(each[name].nanoseconds for each in self.rounds), self.rounds[0][name].answer)

    def ratio(self, above: str, below: str) -> float:
        return statistics.median(each[above].nanoseconds / each[below].nanoseconds for each in self.rounds)

    def speed(self, work: str, name: str, goal: float | None = None, against: str = YARDSTICK) -> Row:
        return Row(work, self.median(name), self.ratio(against, name), f"× the speed of {against}", least=goal)

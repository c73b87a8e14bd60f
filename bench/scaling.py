"""The rows for what ten times the size costs. Each model runs for a fixed time, so its work grows with its size."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from timing import Answer, Row, Setup, Timing, Turns, checked

LOAD = 0.8
WARMUP = 20


@dataclass(frozen=True)
class Size:
    """Stations side by side, each with its own Poisson arrivals and exponential service of mean 1."""

    duration: int
    resources: int = 1
    servers: int = 1
    replications: int = 1

    def model(self) -> str:
        lines = ["resources:"]
        lines += [f"  desk{i}: {{servers: {self.servers}}}" for i in range(self.resources)]
        lines += ["flows:"]
        for i in range(self.resources):
            lines += [
                f"  customer{i}:",
                f"    arrivals: {{rate: {LOAD * self.servers:g}}}",
                f"    steps: [{{use: desk{i}, for: exponential(mean=1)}}]",
            ]
        # A single queue forgets that it started empty more slowly than many servers do.
        warmup = WARMUP * (25 if self.servers == 1 else 1)
        lines += [f"run: {{warmup: {warmup}, duration: {self.duration}, replications: {self.replications}}}"]
        return "\n".join(lines) + "\n"

    def time(self, setup: Setup, path: Path) -> Timing:
        """The answer is the utilization, whose variance is that of the work that arrives."""
        metrics, nanoseconds = setup.simulate(path)
        load = statistics.fmean(metrics[f"desk{i}.utilization"] for i in range(self.resources))
        server_time = self.duration * self.resources * self.servers * self.replications
        return checked(path.name, nanoseconds, Answer(load, LOAD, 2 * LOAD / server_time))


CASES = (
    ("customers, from a million", "duration", Size(1_250_000)),
    ("resources, from 10", "resources", Size(125_000, resources=10)),
    ("resources, from 100", "resources", Size(12_500, resources=100)),
    ("servers, from 100", "servers", Size(12_500, servers=100)),
    ("servers, from 1,000", "servers", Size(1_250, servers=1_000)),
    ("replications, from 500", "replications", Size(2_000, replications=500)),
)


def rows(setup: Setup) -> Iterator[Row]:
    for title, field, small in CASES:
        sizes = {"small": small, "large": replace(small, **{field: 10 * getattr(small, field)})}
        tasks = {name: partial(size.time, setup, setup.write(name, size.model())) for name, size in sizes.items()}
        turns = Turns(tasks, setup.rounds)
        yield Row(f"Ten times the {title}", turns.median("large"), turns.ratio("large", "small"), "× the time", most=12)

#!/usr/bin/env python3
"""Measures how often Saltus's 95% intervals hold the exact value, over many seeds.

Each run has an automatic warm-up and stops at 5% precision. The exact values are worked out here,
by textbook formulas. The exit status is 1 if any coverage is below --least.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path


@dataclass(frozen=True)
class Case:
    name: str
    model: str
    metric: str
    exact: float


@dataclass(frozen=True)
class Trial:
    mean: float
    half_width: float
    warmup: float
    duration: float
    replications: int
    warned: bool


def one_server(name: str, load: float, service: str, variance: float) -> Case:
    """The mean wait for a mean service time of 1, by the Pollaczek-Khinchine formula."""
    model = f"""
resources: {{server: {{}}}}
flows:
  customer:
    arrivals: {{rate: {load}}}
    steps:
      - use: server
        for: {service}
"""
    return Case(name, model, "server.wait.mean", load * (1 + variance) / (2 * (1 - load)))


def network() -> Case:
    """Two M/M/1 stations and an M/M/2, with rework; the mean time inside, by Jackson's theorem."""
    model = """
resources: {cut: {}, weld: {servers: 2}, mend: {}}
flows:
  part:
    arrivals: {rate: 0.6}
    steps:
      - label: start
      - {use: cut, for: exponential(mean=1)}
      - {use: weld, for: exponential(mean=2)}
      - choose:
          - chance: 25%
            steps: [{use: mend, for: exponential(mean=3)}, {goto: start}]
"""
    through = 0.6 / (1 - 0.25)
    cut, weld, mend = through * 1, through * 2 / 2, through * 0.25 * 3
    present = cut / (1 - cut) + 2 * weld / (1 - weld**2) + mend / (1 - mend)
    return Case("network", model, "part.time.mean", present / 0.6)


CASES = [
    one_server("mm1-50", 0.5, "exponential(mean=1)", 1),
    one_server("mm1-90", 0.9, "exponential(mean=1)", 1),
    one_server("mm1-95", 0.95, "exponential(mean=1)", 1),
    one_server("mg1-lognormal", 0.8, "lognormal(mean=1, sd=2)", 4),
    network(),
]


def run_trial(command: list[str], metric: str, seed: int) -> Trial:
    done = subprocess.run([*command, "--seed", str(seed)], capture_output=True, check=True)
    scenario = json.loads(done.stdout)["scenarios"][0]
    result = scenario["metrics"][metric]
    return Trial(
        result["mean"],
        result["half_width"] or 0,
        scenario["warmup"],
        scenario["duration"],
        scenario["replications"],
        bool(scenario["warnings"]),
    )


def study(case: Case, options: argparse.Namespace) -> list[Trial]:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(options.jobs) as pool:
        path = Path(folder) / "model.yaml"
        path.write_text(case.model, encoding="utf-8")
        command = [options.saltus, "run", str(path), "--threads", "1", "--json", "-"]
        command += ["--warmup", "auto", "--duration", options.duration]
        command += ["--precision", f"{case.metric}=5%"]
        seeds = range(1, options.seeds + 1)
        return list(pool.map(partial(run_trial, command, case.metric), seeds))


def coverage(case: Case, trials: list[Trial]) -> float:
    return statistics.fmean(abs(trial.mean - case.exact) <= trial.half_width for trial in trials)


def table_row(case: Case, trials: list[Trial]) -> str:
    cells = [
        case.name,
        f"{case.exact:.4g}",
        f"{coverage(case, trials):.2%}",
        f"{statistics.fmean(trial.mean for trial in trials) / case.exact - 1:+.2%}",
        f"{statistics.median(trial.half_width for trial in trials) / case.exact:.1%}",
        f"{statistics.median_low(trial.warmup for trial in trials):,.0f}",
        f"{statistics.median_low(trial.duration for trial in trials):,.0f}",
        f"{statistics.median_low(trial.replications for trial in trials)}",
        f"{sum(trial.warned for trial in trials)}",
    ]
    return "| " + " | ".join(cells) + " |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saltus", help="the command to study")
    parser.add_argument("--case", action="append", choices=[case.name for case in CASES])
    parser.add_argument("--seeds", type=int, default=400)
    parser.add_argument("--duration", default="20000", help="in mean service times, or auto")
    parser.add_argument("--least", type=float, default=0.92, help="the coverage that passes")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    options = parser.parse_args()
    print("| case | exact | coverage | bias | half-width | warm-up | duration | replications | warned |")
    print("|---" * 9 + "|")
    passed = True
    for case in CASES:
        if options.case is None or case.name in options.case:
            trials = study(case, options)
            print(table_row(case, trials), flush=True)
            passed &= coverage(case, trials) >= options.least
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())

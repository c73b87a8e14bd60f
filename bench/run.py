#!/usr/bin/env python3
"""Runs the benchmarks, and prints their table. `./dev bench` builds and installs what this needs, and then calls it.

Every answer is checked against theory, to within four standard deviations. The exit status is 1 if one is wrong or a
program fails; a goal that is missed is only marked.
"""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import comparison
import library
import model_files
import real_models
import scaling
from timing import HERE, Failure, Program, Row, Setup, Yardstick

TABLES: dict[str, Callable[[Setup], Iterator[Row]]] = {
    "models": real_models.rows,
    "library": library.queue_rows,
    "files": model_files.rows,
    "scaling": scaling.rows,
    "event-set": library.event_set_rows,
    "peers": partial(comparison.rows, comparison.IN_CPP),
    "python-peers": partial(comparison.rows, comparison.IN_PYTHON),
}
SCRIPTS = {
    "epidemic": ["epidemic.py", "--no-covasim"],
    "covasim": ["epidemic.py"],
    "traffic": ["traffic.py"],
    "circuit": ["circuit.py"],
    "python": ["python_overhead.py"],
    "simpy": ["simpy_watch.py"],
}
"""Each of these checks its own answers, and prints its own lines."""
PARTS = [*TABLES, *SCRIPTS]
SETS = {
    "core": ["models", "library", "files", "scaling"],
    "all": [part for part in PARTS if part != "epidemic"],
    "quick": [part for part in PARTS if part not in ("python-peers", "covasim")],
}
NEEDS = {
    "peers": "peers",
    "circuit": "peers",
    "python-peers": "venv",
    "covasim": "venv",
    "python": "extension",
    "simpy": "extension",
}
"""What ./dev provides for a part: a group of requirements/debian.txt, requirements/bench.txt, or the Python package."""
PROGRAMS = HERE.parent / "build/release/bin"
PYTHONS = {"venv": HERE.parent / "build/bench-venv/bin/python", "extension": HERE.parent / "build/venv/bin/python"}


def line(work: str, time_taken: str, figure: str, meaning: str, goal: str, answer: str) -> str:
    return f"{work:<52}{time_taken:>9}  {figure:>6} {meaning:<31}{goal:<15}{answer}".rstrip()


def duration(nanoseconds: float) -> str:
    size, unit = next(pair for pair in ((1e9, "s"), (1e6, "ms"), (1e3, "µs"), (0, "ns")) if nanoseconds >= pair[0])
    return f"{nanoseconds / (size or 1):.{1 if size < 1e9 else 2}f} {unit:<2}"


def goal_of(row: Row) -> str:
    if row.figure is not None and row.least is not None:
        return f"≥ {row.least:g}{'' if row.figure >= row.least else ' MISSED'}"
    if row.figure is not None and row.most is not None:
        return f"≤ {row.most:g}{'' if row.figure <= row.most else ' MISSED'}"
    return ""


def text_of(row: Row) -> str:
    if row.timing is None:
        return line(row.work, "", "", row.meaning, "", "")
    figure = "" if row.figure is None else f"{row.figure:.{2 if row.figure >= 0.1 else 4}f}"
    return line(row.work, duration(row.timing.nanoseconds), figure, row.meaning, goal_of(row), str(row.timing.answer))


def processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    return next((each.split(":")[1].strip() for each in lines if each.startswith("model name")), platform.machine())


def run_part(part: str, setup: Setup) -> None:
    if part in TABLES:
        for row in TABLES[part](setup):
            print(text_of(row), flush=True)
        return
    script, *flags = SCRIPTS[part]
    arguments = ["--saltus", str(setup.saltus), "--yardstick", str(setup.yardstick.path)]
    python = PYTHONS.get(NEEDS.get(part, ""), Path(sys.executable))
    status = subprocess.run([python, "-B", HERE / script, *flags, *arguments], check=False).returncode
    if status != 0:
        raise Failure(f"{script} ended with status {status}")


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    choices = [*SETS, *PARTS]
    parser.add_argument("parts", nargs="*", metavar="PART", default=["all"], help=f"any of: {', '.join(choices)}")
    parser.add_argument("--rounds", type=int, default=3, help="a row is the median of so many (%(default)s)")
    parser.add_argument("--needs", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := [part for part in arguments.parts if part not in choices]:
        parser.error(f"no part '{unknown[0]}': choose from {', '.join(choices)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    return arguments


def main() -> int:
    arguments = read_arguments()
    parts = dict.fromkeys(part for name in arguments.parts for part in SETS.get(name, [name]))
    if arguments.needs:
        print("build", *(NEEDS[part] for part in parts if part in NEEDS))
        return 0
    start = time.monotonic()
    failed = []
    print(f"{processor()}, {os.cpu_count()} cores; medians of {arguments.rounds} rounds\n")
    print(line("work", "time   ", "", "", "goal", "answer (theory ± tolerance)"))
    with tempfile.TemporaryDirectory() as folder:
        engine, yardstick = Program([PROGRAMS / "saltus_bench"]), Yardstick(PROGRAMS / "saltus_yardstick")
        setup = Setup(PROGRAMS / "saltus", engine, yardstick, PYTHONS["venv"], Path(folder), arguments.rounds)
        for part in parts:
            print(f"\n[{part}]", flush=True)
            try:
                run_part(part, setup)
            except (Failure, OSError) as failure:
                print(f"FAILED: {failure}", flush=True)
                failed.append(part)
    print(f"\nThat took {time.monotonic() - start:.0f} s.", f"Failed: {', '.join(failed)}." if failed else "")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

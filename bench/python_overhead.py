#!/usr/bin/env python3
"""Measures what a call from Python adds to a simulation, and what a chunk costs on each kind of executor.

Dask's scheduler and workers are processes on this machine, and listen on 127.0.0.1 only. The exit status is 1 if an
answer is wrong.
"""

import argparse
import contextlib
import importlib.util
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
CORES = 1000


def queue_model(customers: int) -> dict[str, Any]:
    steps = [{"use": "server", "for": "exponential(mean=1)"}]
    arrivals = {"rate": 0.5, "limit": customers}
    return {"resources": {"server": {}}, "flows": {"customer": {"arrivals": arrivals, "steps": steps}}}


def expect(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"wrong answer: {what}")


def median_seconds(call: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def measure_calls(folder: Path) -> None:
    """With one customer there is next to nothing to simulate, so all of a call's time is overhead."""
    import saltus

    path = folder / "queue.yaml"
    path.write_text(json.dumps(queue_model(1)))
    calls: dict[str, Callable[[], object]] = {
        "run(path), 10 replications of 1 customer": lambda: saltus.run(path),
        "run(dict), the same": lambda: saltus.run(queue_model(1)),
        "run(dict).to_dict(), the same": lambda: saltus.run(queue_model(1)).to_dict(),
        "run(the treatment centre), 1 event": lambda: saltus.run(
            saltus.example("treatment_centre"), replications=1, max_events=1
        ),
    }
    expect(saltus.run(path).metric("customer.completed").mean == 1, "one customer completes")
    for name, call in calls.items():
        milliseconds = 1000 * median_seconds(call, 200)
        print(f"{name:<52}{milliseconds:>6.2f} ms  in all; goal ≤ 5{'' if milliseconds <= 5 else ' MISSED'}")


def measure_executor(name: str, executor: Executor, other_seconds: Callable[[], float] | None = None) -> None:
    """`other_seconds` gives the processor time that a scheduler has used."""
    import saltus
    from saltus._cluster import Cluster

    def simulate(customers: int, replications: int, **keywords: Any) -> saltus.Results:
        return saltus.run(queue_model(customers), replications=replications, progress=False, **keywords)

    expect(simulate(100, 500, executor=executor).to_dict() == simulate(100, 500, threads=1).to_dict(), name)
    trip = median_seconds(partial(simulate, 1, 1, executor=executor), 15)
    print(f"{name + ': a call with one chunk':<52}{1000 * trip:>6.2f} ms")

    # The engine would rather put many replications in a chunk, so here it is told that each took a minute.
    collect, slow, count = Cluster.collect, bytes.fromhex("0000000000004e40"), 400

    def collect_as_if_slow(cluster: Cluster, patience: float) -> list[tuple[int, bytes]]:
        return [(ticket, slow + answer[len(slow) :]) for ticket, answer in collect(cluster, patience)]

    with mock.patch.object(Cluster, "collect", collect_as_if_slow):
        before = time.process_time(), other_seconds() if other_seconds else 0
        elapsed = median_seconds(partial(simulate, 1, count, executor=executor, threads=32), 1)
        client = (time.process_time() - before[0]) / count
        scheduler = ((other_seconds() if other_seconds else 0) - before[1]) / count
    shares = f"; of CPU, client {1000 * client:.2f} ms, scheduler {1000 * scheduler:.2f} ms" if other_seconds else ""
    print(f"{name + ': each further chunk':<52}{1000 * elapsed / count:>6.2f} ms{shares}")

    alone = median_seconds(partial(simulate, 50_000, 400, threads=2), 1)
    spread = median_seconds(partial(simulate, 50_000, 400, executor=executor), 1)
    print(f"{name + f': {alone:.1f} s of work for two threads':<52}{spread / alone:>6.2f}     times as long")
    if other_seconds:
        print_limits(max(client, scheduler), median_seconds(partial(simulate, 1, 50_000, threads=2), 1) / 50_000)


def print_limits(chunk: float, replication: float) -> None:
    """See docs/how-to/cluster.md. A replication of one customer costs at least what taking in its outcome does."""
    print(f"{'each replication, for the client, at most':<52}{1e6 * replication:>6.1f} µs")
    print(f"So {CORES:,} cores need chunks of over {CORES * chunk:.1f} s, and {CORES**2 * chunk / 60:.0f}", end=" ")
    print(f"core-minutes in a round; one core-minute gains nothing past {math.sqrt(60 / chunk):.0f} cores.")


@contextlib.contextmanager
def dask_client(folder: Path) -> Iterator[Any]:
    file = folder / "scheduler.json"
    commands = [["scheduler", "--port", "0", "--idle-timeout", "120s"]]
    commands += [["worker", "--nthreads", "1", "--no-nanny", "--death-timeout", "60", "--local-directory", "."]] * 2
    with contextlib.ExitStack() as stack:
        for words in commands:
            line = [sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", str(file)]
            stack.callback(stack.enter_context(subprocess.Popen(line, cwd=folder, stderr=subprocess.DEVNULL)).kill)
        deadline = time.monotonic() + 60
        while not file.exists():
            expect(time.monotonic() < deadline, "the scheduler did not start")
            time.sleep(0.05)
        client = stack.enter_context(importlib.import_module("distributed").Client(scheduler_file=str(file)))
        client.wait_for_workers(2, timeout=60)
        yield client


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--saltus", type=Path, help="a build's command; the package is taken from that build")
    parser.add_argument("--yardstick", help="not used: the goal here is a time")
    if command := parser.parse_args().saltus:
        os.environ["PYTHONPATH"] = str(command.resolve().parents[1] / "python")
        sys.path.insert(0, os.environ["PYTHONPATH"])
    with tempfile.TemporaryDirectory() as folder:
        measure_calls(Path(folder))
        with ProcessPoolExecutor(2) as processes:
            measure_executor("2 processes", processes)
        with ThreadPoolExecutor(2) as threads:
            measure_executor("2 threads", threads)
        if importlib.util.find_spec("distributed") is None:
            print("Dask is not installed, so it was not measured.")
            return
        with dask_client(Path(folder)) as client:
            measure_executor(
                "Dask, 2 workers", client.get_executor(), partial(client.run_on_scheduler, time.process_time)
            )


if __name__ == "__main__":
    main()

"""Tries out the installed package, and prints where it is and its version. cibuildwheel runs this too."""

import json
import math
import tempfile
from pathlib import Path

import saltus

results = saltus.queue("D/D/1", load=0.5, duration=100, warmup=10)
assert math.isclose(results.metric("server.utilization").mean, 0.5)

with tempfile.TemporaryDirectory() as folder:
    report = Path(folder, "report.html")
    saltus.run(saltus.example("permit_office"), replications=2).report(report)
    assert "<svg" in report.read_text(encoding="utf-8")

# This one calls back into Python, on other processes.
results = saltus.run(
    lambda replication: {"twice": 2 * replication.parameters["x"]}, parameters={"x": 3}, replications=4
)
assert results.metric("twice").mean == 6

print(json.dumps([saltus.__file__, saltus.__version__]))

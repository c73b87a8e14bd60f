import json
import re

import pytest

REPLICATIONS = 16
STUDENT = 2.131


@pytest.fixture
def model():
    """`model("{desk: {}}", a="{...}")`: the text of a model with these flows, in YAML's flow style."""

    def write(resources, run="{warmup: 300, duration: 6000}", extra="", **flows):
        lines = "".join(f"  {name}: {flow}\n" for name, flow in flows.items())
        return f"resources: {resources}\n{extra}\nflows:\n{lines}run: {run}\n"

    return write


@pytest.fixture
def scenario(saltus):
    """The results of a run that is too short to show anything but what theory says."""

    def run(text):
        options = ("--replications", 2, "--warmup", 1, "--duration", 1)
        return saltus.results(text, *options)["scenarios"][0]

    return run


@pytest.fixture
def agrees():
    """Checks every exact value against its simulated one, and returns the exact values."""

    def check(output):
        results = json.loads(output)
        metrics = results["scenarios"][0]["metrics"]
        assert results["scenarios"][0]["replications"] == REPLICATIONS
        exact = {name: m["exact"] for name, m in metrics.items() if m["exact"] is not None}
        for name, value in exact.items():
            metric = metrics[name]
            if metric["count"] < REPLICATIONS:
                continue
            # Quantiles are kept to 1%, and those of a finite run are biased besides. What is too
            # rare to have been seen has no spread to go by.
            slack = 0.03 * value + 0.02 if re.search(r"\.p\d\d$", name) else 0.002 * value + 3e-4
            error = metric["half_width"] / STUDENT
            assert metric["mean"] == pytest.approx(value, abs=5.5 * error + slack), name
        return exact

    return check


@pytest.fixture
def simulated(saltus, agrees):
    """Runs a model, checks every exact value by simulation, and returns the exact values."""
    return lambda text: agrees(saltus.run(text, "--replications", REPLICATIONS, "--json", "-").stdout)

import csv
import textwrap

import pytest

HEAD = "kind: traffic\ntime_unit: seconds\n"


class Traffic:
    """Runs one replication of a traffic model in seconds, given the rest of its file."""

    def __init__(self, saltus):
        self.saltus = saltus

    def text(self, body):
        return HEAD + textwrap.dedent(body).lstrip("\n")

    def scenario(self, body, *arguments):
        return self.saltus.results(self.text(body), "--replications", 1, *arguments)["scenarios"][0]

    def gives(self, body, expected, *arguments, warns=()):
        """Checks hand-worked values, and that the warnings have just these codes."""
        scenario = self.scenario(body, *arguments)
        assert {name: scenario["metrics"][name]["mean"] for name in expected} == pytest.approx(expected, abs=1e-9)
        assert {warning["code"] for warning in scenario["warnings"]} == set(warns)
        return scenario

    def log(self, body, *arguments):
        done = self.saltus.run(self.text(body), "--replications", 1, "--log", "-", *arguments)
        return list(csv.DictReader(done.stdout.splitlines()))

    def exits(self, body, road):
        """When vehicles left the road."""
        return [float(row["end"]) for row in self.log(body) if row["road"] == road and row["end"]]

    def error(self, body, *arguments, status=2):
        return self.saltus.error(self.text(body), *arguments, status=status)


@pytest.fixture
def traffic(saltus):
    return Traffic(saltus)

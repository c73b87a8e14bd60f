import csv
import io
import json
import math
import statistics

import pytest


@pytest.fixture
def epidemic():
    """A model's text: two people in one home, of whom one is infectious for a week, but for the keys given."""

    def text(**keys):
        model = {
            "kind": "epidemic",
            "time_unit": "days",
            "population": 2,
            "infected": 1,
            "places": {"home": {"size": 2, "infectivity": 0.1}},
            "roles": {"person": {"lives": "home"}},
            "disease": {"sick": {"lasts": 7, "infectious": 1, "next": "recovered"}, "recovered": {}},
        }
        return json.dumps({key: value for key, value in (model | keys).items() if value is not None}, indent=1)

    return text


@pytest.fixture
def expects(saltus):
    """Checks means from theory, to within four standard errors."""

    def check(text, expected, replications=4000):
        metrics = saltus.results(text, "--replications", replications)["scenarios"][0]["metrics"]
        for name, value in expected.items():
            values = metrics[name]["values"]
            error = statistics.stdev(values) / math.sqrt(len(values))
            assert error <= 0.04 * value, f"{name} is too noisy to test"
            assert metrics[name]["mean"] == pytest.approx(value, abs=4 * error + 1e-9), name

    return check


@pytest.fixture
def log(saltus):
    """The rows of a model's log, with their times as numbers."""

    def rows(text, *arguments, replications=1):
        output = saltus.run(text, "--replications", replications, *arguments, "--log", "-").stdout
        return [row | {"time": float(row["time"])} for row in csv.DictReader(io.StringIO(output))]

    return rows

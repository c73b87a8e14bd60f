"""Model files that say what to expect: published models, and one worked case for each key of the language."""

import json
import re
from pathlib import Path

import pytest

MODELS = sorted(Path(__file__).with_name("published").glob("*.yaml"))
WORKED = sorted(Path(__file__).with_name("language").glob("*.yaml"))
EXPECTATION = re.compile(r"# expect(?: in (.+))?: (\S+) = ([\d.]+)(?: ± ([\d.e-]+)(%?))?")
HEAVY = {"contactcenters_skills", "ksl_conveyor", "ksl_transporters", "minifab"}
CASES = [pytest.param(path, marks=[pytest.mark.unsanitized] if path.stem in HEAVY else []) for path in MODELS + WORKED]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_model_gives_the_answers_that_it_states(saltus, path):
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line.startswith("# expect")]
    assert lines
    scenarios = json.loads(saltus("run", path, "--json", "-").stdout)["scenarios"]
    metrics = {scenario["name"]: scenario["metrics"] for scenario in scenarios}
    for line in lines:
        scenario, metric, value, tolerance, percent = EXPECTATION.fullmatch(line).groups()
        slack = float(tolerance or 0) * (float(value) / 100 if percent else 1)
        name, _, field = metric.partition(":")
        assert metrics[scenario or "base"][name][field or "mean"] == pytest.approx(float(value), abs=slack + 1e-9), line


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_published_model_fits_on_a_page(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    assert len(lines) <= 60
    assert max(map(len, lines)) <= 100

"""Published models give their published answers. Each file names its source, and says what to expect."""

import json
import re
from pathlib import Path

import pytest

MODELS = sorted(Path(__file__).with_name("published").glob("*.yaml"))
EXPECTATION = re.compile(r"# expect(?: in (.+))?: (\S+) = ([\d.]+)(?: ± ([\d.]+)(%?))?")
HEAVY = {"contactcenters_skills", "ksl_conveyor", "ksl_transporters", "minifab"}
CASES = [pytest.param(path, marks=[pytest.mark.unsanitized] if path.stem in HEAVY else []) for path in MODELS]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_a_model_gives_the_answers_of_its_source(saltus, path):
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line.startswith("# expect")]
    assert lines
    scenarios = json.loads(saltus("run", path, "--json", "-").stdout)["scenarios"]
    metrics = {scenario["name"]: scenario["metrics"] for scenario in scenarios}
    for line in lines:
        scenario, metric, value, tolerance, percent = EXPECTATION.fullmatch(line).groups()
        slack = float(tolerance or 0) * (float(value) / 100 if percent else 1)
        assert metrics[scenario or "base"][metric]["mean"] == pytest.approx(float(value), abs=slack), line


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_a_model_fits_on_a_page(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    assert len(lines) <= 60
    assert max(map(len, lines)) <= 100

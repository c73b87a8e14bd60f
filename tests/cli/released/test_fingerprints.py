"""Each example gives the same bits as before. This tests "unchanged", and other tests "right".

If a change is meant to alter a result, raise `outcome_edition` in src/experiment/journal/packing.hpp, and copy the
new fingerprint from the failure to fingerprints.txt.
"""

import hashlib
import json
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
EXAMPLES = sorted(HERE.parents[2].glob("examples/*.yaml"))
FINGERPRINTS = dict(line.split() for line in (HERE / "fingerprints.txt").read_text(encoding="utf-8").splitlines())


def fingerprint(saltus, example, method):
    results = json.loads(saltus("run", example, "--replay", 1, "--method", method, "--json", "-").stdout)
    values = [
        [scenario["events"], {name: metric["values"] for name, metric in scenario["metrics"].items()}]
        for scenario in results["scenarios"]
    ]
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_is_unchanged(saltus, example):
    assert fingerprint(saltus, example, "events") == FINGERPRINTS.get(example.name)


@pytest.mark.parametrize("name", ["bank.yaml", "permit_office.yaml", "treatment_centre.yaml"])
def test_an_example_is_unchanged_by_recurrence(saltus, name):
    assert fingerprint(saltus, EXAMPLES[0].with_name(name), "recurrence") == FINGERPRINTS[f"{name}:recurrence"]

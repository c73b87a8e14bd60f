"""The same model and seed give the same results on every kind of computer."""

import hashlib
import json
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = sorted(ROOT.glob("examples/*.yaml"))


def results(command, *arguments):
    found = json.loads(command(*arguments, "--json", "-").stdout)
    found.pop("command", None)  # It is quoted for the system's shell.
    return found


def leaves(tree, path=""):
    """Each number, text and truth value, by its JSON pointer."""
    if not isinstance(tree, (dict, list)):
        return {path: tree}
    branches = tree.items() if isinstance(tree, dict) else enumerate(tree)
    return {place: leaf for key, branch in branches for place, leaf in leaves(branch, f"{path}/{key}").items()}


def differences(native, foreign, *arguments):
    here, there = leaves(results(native, *arguments)), leaves(results(foreign, *arguments))
    assert len(here) > 20
    assert here.keys() == there.keys()
    return {place: (here[place], there[place]) for place in here if repr(here[place]) != repr(there[place])}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_an_example_gives_the_same_bits(native, foreign, example):
    assert differences(native, foreign, "run", example, "--replications", 4) == {}


DRAWS = [
    "uniform(1, 3)",
    "triangular(1, 2, 4)",
    "normal(mean=5, sd=3, min=0)",
    "lognormal(mean=3, sd=2, max=6)",
    "gamma(shape=0.7, scale=2)",
    "gamma(shape=2.5, scale=2, min=1, max=6)",
    "erlang(k=3, mean=2)",
    "weibull(shape=1.7, scale=2)",
    "pareto(shape=2.5, scale=1)",
    "pert(1, 2, 5)",
    "beta(2.5, 1.5, min=0.2)",
    "poisson(3.5)",
    "poisson(400.5, min=390)",
    "binomial(300, 0.37)",
    "geometric(0.3)",
    "exp(uniform(0, 1)) ^ 1.3 + log(uniform(1, 9))",
]


@pytest.mark.parametrize("draw", DRAWS)
def test_a_distribution_gives_the_same_bits(native, foreign, tmp_path, draw):
    step = f"{{use: desk, for: '{draw}'}}"
    model = f"resources: {{desk: {{servers: 1}}}}\nflows: {{job: {{arrivals: {{rate: 0.002}}, steps: [{step}]}}}}\n"
    (tmp_path / "model.yaml").write_text(model)
    assert differences(native, foreign, "run", "model.yaml", "--duration", 1e6, "--replications", 3) == {}


STUDIES = [
    'fit permit_office_log.csv --column "Done - Called"',
    'fit permit_office_log.csv --column "Done - Called" --by "Visit type"',
    'fit permit_office_log.csv --column "Date + Ticket issued" --cycle day',
    "optimize bank.yaml --vary tellers=2:6 --minimize tellers --require 'teller.wait.mean <= 2'",
    "optimize inventory.yaml --vary reorder_point=20:50:10 --minimize shelf.level.mean",
    "sensitivity bank.yaml --metric teller.wait.mean --replications 10",
    "run bank.yaml --precision teller.wait.mean=10%",
    "run permit_office.yaml --input-uncertainty",
    "queue M/M/3 --load 90% --duration 2000",
    "queue M/G/1/10 --arrival-rate 0.2 --service-time 'weibull(shape=1.5, scale=4)' --duration 2000",
    "queue G/M/2 --arrival-gap 'gamma(shape=2.5, scale=1)' --service-rate 0.3 --duration 2000",
]


@pytest.mark.parametrize("line", STUDIES)
def test_fits_searches_and_exact_values_give_the_same_bits(native, foreign, tmp_path, line):
    shutil.copytree(EXAMPLES[0].parent, tmp_path, dirs_exist_ok=True)
    assert differences(native, foreign, *shlex.split(line)) == {}


@pytest.mark.parametrize("log", ["permit_office_log.csv", "repair_shop_log.csv"])
def test_a_log_gives_the_same_model(native, foreign, tmp_path, log):
    shutil.copy(ROOT / "examples" / log, tmp_path)
    model, found = tmp_path / "model.yaml", []
    for command in (native, foreign):
        found.append((leaves(results(command, "fit", log, "--model", model.name)), model.read_bytes()))
        model.unlink()
    assert found[0] == found[1]


@pytest.mark.parametrize("line", (ROOT / "tests/cli/released/fingerprints.txt").read_text().splitlines())
def test_an_example_has_its_stored_fingerprint(foreign, line):
    """As tests/cli/released/test_fingerprints.py takes them."""
    key, fingerprint = line.split()
    name, _, method = key.partition(":")
    found = results(foreign, "run", ROOT / "examples" / name, "--replay", 1, "--method", method or "events")
    values = [
        [scenario["events"], {name: metric["values"] for name, metric in scenario["metrics"].items()}]
        for scenario in found["scenarios"]
    ]
    assert hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16] == fingerprint

"""The same model and seed give the same results on every kind of computer."""

import json
from pathlib import Path

import pytest

EXAMPLES = sorted(Path(__file__).resolve().parents[2].glob("examples/*.yaml"))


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

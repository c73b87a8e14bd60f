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

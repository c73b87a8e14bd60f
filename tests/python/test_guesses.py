"""Arguments that a newcomer would guess either work, or are refused in plain words."""

from pathlib import Path

import numpy
import pytest
import saltus

BANK = saltus.example("bank")

pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


def names(results):
    return [scenario["name"] for scenario in results.to_dict()["scenarios"]]


def test_a_set_is_taken_in_order(desk):
    assert names(saltus.run(BANK, sweep={"tellers": {16, 9, 3}}, replications=2)) == [
        f"tellers={count}" for count in (3, 9, 16)
    ]
    model = desk | {"scenarios": {name: {} for name in "fedcba"}}
    assert names(saltus.run(model, scenarios=set("abcdef"), replications=2)) == list("abcdef")


def test_an_array_with_no_dimensions_is_one_value():
    assert names(saltus.run(BANK, sweep={"tellers": numpy.array(4)}, replications=2)) == ["tellers=4"]


def test_a_precision_is_a_dict_a_string_or_a_list_of_strings():
    forms = [{"teller.wait.mean": "10%"}, "teller.wait.mean=10%", ["teller.wait.mean=10%"]]
    first, *others = (saltus.run(BANK, precision=form, replications=2).to_dict() for form in forms)
    assert first["scenarios"][0]["replications"] > 2
    assert others == [first, first]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"minimize": len}, "an expression in a string"),
        ({"maximize": 3}, "an expression in a string"),
        ({"minimize": "tellers", "require": {"tellers > 1": False}}, "require is a string or a list of strings"),
        ({"minimize": "tellers", "require": len}, "require is a string or a list of strings"),
        ({"minimize": "tellers", "require": [("tellers", ">", 1)]}, "a list that holds a tuple"),
    ],
)
def test_a_goal_is_text(keywords, message):
    with pytest.raises(TypeError, match=message):
        saltus.optimize(BANK, vary={"tellers": [3, 4]}, **keywords)


def test_check_takes_the_commands_seed_and_replay(native):
    town = Path(__file__).resolve().parents[1] / "cli/released/0.1.0/epidemic.yaml"
    found = saltus.check(town, seed=5, replay=2).to_dict()
    assert found == native.json("check", town, "--seed", 5, "--replay", 2)
    assert found != saltus.check(town).to_dict()


def test_an_example_may_be_named_by_a_path():
    assert saltus.example(Path("bank.yaml")) == BANK

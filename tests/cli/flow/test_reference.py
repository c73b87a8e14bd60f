"""The command agrees with an independent simulator on every metric of random models."""

import json
from fractions import Fraction

import pytest
from random_models import Maker
from reference import Simulation
from reference_metrics import simulate


def as_text(model):
    text = json.dumps({key: value for key, value in model.items() if value})
    return text.replace('{"unbatch": null}', '"unbatch"')


def somebody_is_stuck(model):
    simulation = Simulation(model)
    simulation.run(Fraction(70))
    inside = set(simulation.inside)
    simulation.run(Fraction(150))
    return not inside.isdisjoint(simulation.inside)


@pytest.mark.parametrize("seed", range(150))
def test_a_random_model_agrees_with_the_reference(saltus, seed):
    model = Maker(seed).model()
    expected = simulate(model)
    if expected is None:
        model["run"]["duration"] = 60
        expected = simulate(model)
    text = as_text(model)
    done = saltus.run(text, "--replications", 1, "--json", "-", status=None)
    if done.returncode == 1 and "deadlock" in done.stderr:
        assert somebody_is_stuck(model), text
        return
    assert done.returncode == 0, done.stderr
    metrics = json.loads(done.stdout)["scenarios"][0]["metrics"]
    got = {name: metrics[name]["mean"] for name in expected}
    assert got == pytest.approx({n: v if v is None else float(v) for n, v in expected.items()}, abs=1e-7), text

"""The event loop's shortcuts change no bit: an observed replication, which takes none, gives the same results."""

import json
import random

import pytest
from random_models import Maker, as_text, how_many

FEATURES = (
    "priority", "shortest", "preempt", "shifts", "breakdowns", "room", "block", "units", "wrap_up", "patience",
    "instead", "joint", "any", "seize", "parallel", "variable", "population", "warmup",
)  # fmt: skip


def at_random(spec, chance):
    """The same, with the times for which `chance()` holds drawn from distributions."""
    if isinstance(spec, list):
        return [at_random(item, chance) for item in spec]
    if not isinstance(spec, dict):
        return spec
    times = ("for", "wrap_up", "patience", "delay", "after", "repair")
    return {
        key: f"exponential(mean={value})"
        if key in times and isinstance(value, float) and value > 0 and chance()
        else at_random(value, chance)
        for key, value in spec.items()
    }


def with_long_run(model, seed):
    """Hundreds of arrivals, most of them alone in their instants."""
    generator = random.Random(seed)
    for flow in model["flows"].values():
        if "at" in flow.get("arrivals", {}):
            del flow["arrivals"]["at"]
            flow["arrivals"] |= {"rate": generator.choice([0.03, 0.1, 0.3]), "limit": 200}
    share = generator.choice([0.6, 1, 1])
    model = at_random(model, lambda: generator.random() < share)
    if "duration" in model["run"]:
        model["run"]["duration"] = 1500
    if generator.random() < 0.15:
        model["run"]["tick"] = 0.25
    elif generator.random() < 0.15:
        model["run"] |= {"duration": 1500, "periods": 500}
    return model


@pytest.mark.search
@pytest.mark.parametrize("seed", range(how_many(100)))
def test_a_log_changes_nothing_in_a_busy_random_model(saltus, tmp_path, seed):
    text = as_text(with_long_run(Maker(8 * seed, FEATURES).model(), seed))

    def outcome(*flags):
        done = saltus.run(text, "--replications", 1, "--method", "events", "--json", "-", *flags, status=None)
        if done.returncode != 0:
            assert "deadlock" in done.stderr
            return done.stderr[done.stderr.index("at time") :].splitlines()[0]
        scenario = json.loads(done.stdout)["scenarios"][0]
        return scenario["events"], {name: each["values"] for name, each in scenario["metrics"].items()}

    assert outcome() == outcome("--log", tmp_path / "log.csv"), text


def test_one_who_frees_a_server_may_be_the_first_to_ask_for_it_on_terms(gives):
    # The first is served from 0 to 2 and, being more urgent, on to 6. The second waits 5, and leaves at 12.
    gives(
        """
        resources:
          desk: {discipline: priority}
        flows:
          visitor:
            arrivals: {at: [0, 1]}
            steps:
              - {use: desk, for: 2, priority: 5}
              - {use: desk, for: 4, priority: {0: 2, 1: 1}}
        """,
        {"desk.started": 4, "desk.wait.mean": 5 / 4, "visitor.time.mean": (6 + 11) / 2},
    )

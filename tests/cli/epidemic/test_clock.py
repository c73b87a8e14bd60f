"""`run.tick` and `run.time_step`."""

import math

import pytest

QUIET = {"home": {"size": 1, "infectivity": 0}}


@pytest.mark.parametrize(
    ("run", "lasts", "times"),
    [
        ({"tick": 0.1}, 0.1, [0, 0.1, 0.2, 0.3]),
        ({"tick": 1}, 1.4, [0, 1, 2, 3]),
        ({"tick": 1}, 1.6, [0, 2, 4, 6]),
        ({"tick": 1}, 0.4, [0, 0, 0, 0]),
        ({"time_step": 1}, 1.4, [0, 2, 4, 6]),
        ({"time_step": 2, "tick": 1}, 2.4, [0, 2, 4, 6]),
    ],
)
def test_states_end_on_the_grid(epidemic, log, run, lasts, times):
    disease = {name: {"lasts": lasts, "next": after} for name, after in ("ab", "bc", "ce")} | {"e": {}}
    assert [row["time"] for row in log(epidemic(places=QUIET, disease=disease, run=run))] == times


@pytest.mark.parametrize("key", ["tick", "time_step"])
def test_a_step_as_long_as_the_illness_gives_the_chain_of_reed_and_frost(epidemic, expects, key):
    text = epidemic(
        population=3,
        places={"home": {"size": 3, "infectivity": math.log(2)}},
        disease={"sick": {"lasts": 1, "infectious": 1, "next": "recovered"}, "recovered": {}},
        run={key: 1},
    )
    # The chains 1, 1-1, 1-2 and 1-1-1 each have a chance of a quarter.
    expects(text, {"infected.total": 9 / 4, "outbreak.end": 2, "outbreak.reproduction": 1, "sick.peak": 5 / 4})


def test_a_step_of_a_day_still_sees_the_office(epidemic, expects):
    text = epidemic(
        places=QUIET | {"office": {"size": 2, "infectivity": "0.02/h"}},
        roles={"person": {"lives": "home", "attends": [{"place": "office", "hours": "Mon-Fri 09:00-17:00"}]}},
        run={"time_step": 1},
    )
    expects(text, {"infected_at.office": 1 - math.exp(-0.8)})


@pytest.mark.parametrize("key", ["tick", "time_step"])
def test_every_change_of_state_is_on_the_grid(saltus, epidemic, log, key):
    keys = {
        "population": 200,
        "infected": 10,
        "places": {"home": {"size": 4, "infectivity": 0.3}, "store": {"count": 1, "infectivity": 1}},
        "roles": {"person": {"lives": "home", "errands": [{"place": "store", "rate": "3/week", "stay": "1h"}]}},
        "disease": {"sick": {"lasts": "exponential(mean=3)", "infectious": 1, "next": "susceptible"}},
        "policies": [{"vaccinate": "person", "share": 0.3, "over": 3.3, "when": "now >= 2.1"}],
    }
    rows = [row for row in log(epidemic(**keys, run={key: 0.5, "duration": 20})) if row["person"]]
    assert {row["event"] for row in rows} == {"infected", "progressed", "vaccinated"}
    assert {row["time"] % 0.5 for row in rows} == {0}
    assert saltus.means(epidemic(**keys, run={key: 0.5, "duration": 20, "max_events": 11}))["infected.total"] <= 11

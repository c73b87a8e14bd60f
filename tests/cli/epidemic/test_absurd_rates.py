"""A rate that would keep a run spinning gives the right answer quickly, or an error that names it."""

import pytest

ONCE = ("--replications", 1)
APART = {"home": {"size": 1, "infectivity": 0}}
CATCHING_AGAIN = {"sick": {"lasts": 7, "infectious": 1, "next": "susceptible"}}


def shoppers(rate, stay):
    return {"person": {"lives": "home", "errands": [{"place": "store", "rate": rate, "stay": stay}]}}


def test_a_home_with_an_absurd_infectivity_is_infected_at_once(saltus, epidemic):
    means = saltus.means(epidemic(population=5, places={"home": {"size": 5, "infectivity": 1e9}}))
    assert means["infected.total"] == 5
    assert means["outbreak.end"] == pytest.approx(7, abs=1e-7)


def test_so_is_a_store_that_everyone_is_mostly_in(saltus, epidemic):
    places = APART | {"store": {"count": 1, "infectivity": 1e9}}
    assert saltus.means(epidemic(places=places, roles=shoppers(20, "1h")), *ONCE)["infected.total"] == 2


def test_a_high_infectivity_that_can_be_simulated_is(saltus, epidemic):
    # The second is infected at once. As both can catch it again, 24,000 more contacts are drawn, in vain.
    text = epidemic(places={"home": {"size": 2, "infectivity": 1000}}, disease=CATCHING_AGAIN, run={"duration": 6})
    assert saltus.means(text, *ONCE)["infected.total"] == 2


SPINNING = {
    "infectivity": (
        {"places": {"home": {"size": 2, "infectivity": 1e9}}, "disease": CATCHING_AGAIN},
        "home",
        "up to 2e+09 times a day each",
    ),
    "errands": (
        {
            "places": APART | {"store": {"count": 1, "infectivity": 10}},
            "roles": shoppers(1e5, 1e-6),
            "disease": CATCHING_AGAIN,
        },
        "store",
        "the 'rate' of errands",
    ),
    "lasts": ({"disease": {"sick": {"lasts": 1e-9, "next": "sick"}}}, "sick", "circle of states, 'sick' among"),
    "policy": (
        {"policies": [{"stay_home": "sick", "when": "mod(now, 2e-9) < 1e-9", "until": "mod(now, 2e-9) >= 1e-9"}]},
        "policies",
        "starts and ends so often",
    ),
}


@pytest.mark.unsanitized
@pytest.mark.parametrize("cause", SPINNING)
def test_a_run_that_would_never_end_names_its_cause(saltus, epidemic, cause):
    keys, culprit, words = SPINNING[cause]
    text = epidemic(**keys, run={"duration": 100})
    error = saltus.error(text, *ONCE, status=1)
    assert "practically never end" in error and words in error
    line = next(number for number, line in enumerate(text.splitlines(), 1) if f'"{culprit}": ' in line)
    assert f".yaml:{line + (cause == 'policy')}:" in error


def test_states_may_be_that_short_in_a_run_that_is_short_too(saltus, epidemic):
    # It is entered at each multiple of 2^-30 from 0 to 2^-10.
    text = epidemic(disease={"sick": {"lasts": 2**-30, "next": "sick"}}, run={"duration": 1.0000001 * 2**-10})
    assert saltus.means(text, *ONCE)["sick.entered"] == 2**20 + 1

"""Final sizes against exact theory."""

import collections
import math

import pytest
from scipy import optimize, stats

# Each time that someone is infectious for, and its Laplace transform.
PERIODS = {
    "exponential(mean=2)": lambda s: 1 / (1 + 2 * s),
    "2": lambda s: math.exp(-2 * s),
    "gamma(shape=3, scale=0.5)": lambda s: (1 + 0.5 * s) ** -3,
    "1 + exponential(mean=0.5)": lambda s: math.exp(-s) / (1 + 0.5 * s),
}


def ball(susceptible, infected, rate, transform):
    """The chance of each number of further cases: Ball, Advances in Applied Probability 18, 1986."""
    chances = []
    for j in range(susceptible + 1):
        escape = transform(rate * (susceptible - j))
        known = sum(math.comb(susceptible - k, j - k) * p / escape ** (k + infected) for k, p in enumerate(chances))
        chances.append((math.comb(susceptible, j) - known) * escape ** (j + infected))
    return chances


def assert_distributed(saltus, text, infected, chances):
    values = saltus.results(text, "--replications", 4000)["scenarios"][0]["metrics"]["infected.total"]["values"]
    counts = collections.Counter(values)
    seen = [counts[infected + further] for further in range(len(chances))]
    assert sum(seen) == len(values)
    assert stats.chisquare(seen, [chance * len(values) for chance in chances]).pvalue > 1e-4


def test_the_formula_gives_a_case_worked_by_hand():
    assert ball(3, 1, 1, lambda s: 1 / (1 + s)) == pytest.approx([1 / 4, 1 / 12, 5 / 48, 9 / 16])


@pytest.mark.parametrize("lasts", PERIODS)
@pytest.mark.parametrize(("size", "infected", "rate"), [(3, 1, 0.3), (6, 1, 0.2), (8, 2, 0.1)])
def test_a_household_follows_balls_formula(saltus, epidemic, lasts, size, infected, rate):
    text = epidemic(
        population=size,
        infected=infected,
        places={"home": {"size": size, "infectivity": rate}},
        disease={
            "latent": {"lasts": "uniform(0, 3)", "next": "sick"},
            "sick": {"lasts": lasts, "infectious": 1, "next": "recovered"},
            "recovered": {},
        },
    )
    assert_distributed(saltus, text, infected, ball(size - infected, infected, rate, PERIODS[lasts]))


def test_forks_and_random_infectiousness_follow_balls_formula(saltus, epidemic):
    text = epidemic(
        population=5,
        places={"home": {"size": 5, "infectivity": 0.2}},
        disease={
            "mild": {"lasts": 1, "infectious": 0.5, "next": {"recovered": "40%", "grave": "60%"}},
            "grave": {"lasts": 2, "infectious": "exponential(mean=1.5)", "next": "recovered"},
            "recovered": {},
        },
    )
    assert_distributed(saltus, text, 1, ball(4, 1, 0.2, lambda s: math.exp(-0.5 * s) * (0.4 + 0.6 / (1 + 3 * s))))


def test_contacts_drawn_in_many_rounds_lose_nothing(epidemic, expects):
    # One carrier and 199 others, whom it would contact 300 times in all.
    text = epidemic(
        population=200,
        places={"home": {"size": 200, "infectivity": 0.15}},
        disease={"latent": {"lasts": 10, "next": "carrier"}, "carrier": {"infectious": 1}},
        run={"duration": 20},
    )
    expects(text, {"infected_at.home": 199 * (1 - math.exp(-1.5))}, replications=500)


def camp(epidemic, people, **keys):
    return epidemic(
        population=people,
        places={"home": {"size": "population", "infectivity": "2 / population"}},
        disease={"sick": {"lasts": "exponential(mean=1)", "infectious": 1, "next": "recovered"}, "recovered": {}},
        **keys,
    )


def test_a_large_camp_follows_kermack_and_mckendrick(epidemic, expects):
    share = optimize.brentq(lambda z: 1 - z - 0.98 * math.exp(-2 * z), 0.1, 1)
    expects(camp(epidemic, 10_000, infected=200), {"infected.share": share}, replications=20)


def test_the_share_that_dies_out_is_that_of_a_branching_process(epidemic, expects):
    # With exponential periods, each first case's line ends with a chance of 1 / R0.
    text = camp(epidemic, 5000, died_out_below=40, run={"max_events": 150})
    expects(text, {"outbreak.died_out": 0.5}, replications=2000)


def test_an_endemic_disease_settles_where_theory_says(saltus, epidemic):
    # With R0 = 2 half are susceptible, and the rest share out as the states' mean times do.
    text = epidemic(
        population=4000,
        infected=200,
        places={"home": {"size": 4000, "infectivity": "2 / population"}},
        disease={
            "sick": {"lasts": "exponential(mean=1)", "infectious": 1, "next": "immune"},
            "immune": {"lasts": "exponential(mean=3)", "next": "susceptible"},
        },
        run={"warmup": 20, "duration": 40, "replications": 4},
    )
    means = saltus.means(text)
    assert [means[f"{state}.mean"] for state in ("susceptible", "sick", "immune")] == pytest.approx(
        [2000, 500, 1500], rel=0.03
    )
    assert means["infected.total"] == pytest.approx(500 * 40, rel=0.03)
    assert means["infected.share"] <= 1

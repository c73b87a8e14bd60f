"""Two people pass it on with a chance of 1 - exp(-rate * time together), and that time is worked out by hand."""

import math

import pytest

RATE = 0.03  # An hour.
SHARED = {"size": 2, "infectivity": f"{RATE}/h"}
APART = {"size": 1, "infectivity": "1/h"}
SAFE = {"size": 2, "infectivity": 0}
WORKDAYS = "Mon-Fri 09:00-17:00"


def chance(hours):
    return 1 - math.exp(-RATE * hours)


def attending(*items):
    return {"person": {"lives": "home", "attends": [{"place": place, "hours": hours} for place, hours in items]}}


def sick_for(days, **keys):
    return {"sick": {"lasts": days, "infectious": 1, "next": "recovered", **keys}, "recovered": {}}


@pytest.mark.parametrize(
    ("hours", "start", "days", "together"),
    [
        (WORKDAYS, "Mon 00:00", 7, 40),
        (WORKDAYS, "Fri 13:00", 4, 4 + 8 + 4),
        ("Sun 20:00-10:00", "Mon 00:00", 7.25, 10 + 4 + 6),
        ("Sat", "Fri 12:00", 3, 24),
        ("Mon,Wed-Thu 6am-6pm", "Tue 00:00", 5, 24),
        ("Sat-Mon 00:00-24:00", "Sun 12:00", 4, 36),
        (["Mon 08:00-12:00", "Mon 12:00-20:00", "Tue 13:00–21:00"], "Mon 00:00", 7, 20),
    ],
)
def test_hours_are_kept(epidemic, expects, hours, start, days, together):
    text = epidemic(
        travel="uniform(1h, 3h)",
        places={"home": APART, "office": SHARED},
        roles=attending(("office", hours)),
        disease=sick_for(days),
        run={"start": start},
    )
    expects(text, {"infected_at.office": chance(together), "infected_at.home": 0})


@pytest.mark.parametrize("unit", ["seconds", "minutes", "weeks"])
def test_travel_is_taken_from_the_time_at_home(epidemic, expects, unit):
    text = epidemic(
        time_unit=unit,
        travel="3h",
        places={"home": SHARED, "office": SAFE},
        roles=attending(("office", WORKDAYS)),
        disease=sick_for("2d"),
    )
    expects(text, {"infected_at.home": chance(48 - 2 * (8 + 6))})


def test_each_trip_of_each_person_is_drawn_anew(epidemic, expects):
    # They are both home for the least of two uniform times before work, and again after it.
    text = epidemic(
        travel="uniform(0, 8h)",
        places={"home": {"size": 2, "infectivity": "0.2/h"}, "office": SAFE},
        roles=attending(("office", "08:00-16:00")),
        disease=sick_for(1),
    )
    escape = 2 * (math.exp(-1.6) - 1 + 1.6) / 1.6**2
    expects(text, {"infected_at.home": 1 - escape**2})


def test_people_leave_in_time_for_the_next_place(epidemic, expects):
    text = epidemic(
        travel="2h",
        places={"home": APART, "office": SHARED, "club": SAFE},
        roles=attending(("office", "Mon-Fri 09:00-15:00"), ("club", "Mon-Fri 15:00-17:00")),
    )
    expects(text, {"infected_at.office": chance(5 * 4)})


def test_staff_keep_their_own_hours(epidemic, expects):
    text = epidemic(
        infected={"pupil": 1},
        places={
            "home": APART,
            "school": SHARED | {"staff": {"role": "adult", "one_per": 1, "hours": "Mon-Thu 12:00-18:00"}},
            "office": APART,
        },
        roles={
            "pupil": {"share": 0.5, "lives": "home", "attends": [{"place": "school", "hours": WORKDAYS}]},
            "adult": {"share": 0.5, "lives": "home", "attends": [{"place": "office", "hours": WORKDAYS}]},
        },
    )
    expects(text, {"infected_at.school": chance(4 * 5)})


@pytest.mark.parametrize("first", ["customer", "keeper"])
def test_errands_go_by_rate_and_appeal(epidemic, expects, first):
    # One of the two shops is lived in. Visits of a minute are Poisson in number, and each passes it on or not.
    text = epidemic(
        infected={first: 1},
        places={"home": APART, "shop": {"count": 2, "infectivity": "1/min", "hours": "Sat"}},
        roles={
            "customer": {"share": 0.5, "lives": "home", "errands": {"place": "shop", "rate": "3/week", "stay": "1min"}},
            "keeper": {"share": 0.5, "lives": "shop"},
        },
    )
    expects(text, {"infected_at.shop": 1 - math.exp(-1.5 * (1 - math.exp(-1)))})


def test_nobody_counts_twice(epidemic, expects):
    # Their errands overlap and run past midnight, but all lead to the one home, so they are always together.
    errands = [{"place": "home", "rate": "1/d", "stay": "uniform(0, 30h)"}] * 2
    text = epidemic(
        places={"home": SHARED}, roles={"person": {"lives": "home", "errands": errands}}, disease=sick_for(2)
    )
    expects(text, {"infected_at.home": chance(48)})


def test_a_closure_stops_errands(epidemic, expects):
    text = epidemic(
        travel="1h",
        places={"home": SHARED, "bar": {"count": 1, "infectivity": "1/h"}},
        roles={"person": {"lives": "home", "errands": [{"place": "bar", "rate": "1/d", "stay": "5h"}]}},
        disease=sick_for(2),
        policies=[{"close": "bar"}],
    )
    expects(text, {"infected_at.home": chance(48), "infected_at.bar": 0})


def test_the_sick_go_at_once_to_where_they_stay(epidemic, expects):
    text = epidemic(
        infected={"person": 1},
        places={
            "home": APART,
            "hospital": {"count": 1, "infectivity": f"{RATE}/h"}
            | {"staff": {"role": "nurse", "one_per": 2, "hours": WORKDAYS}},
        },
        roles={"person": {"share": 0.5, "lives": "home"}, "nurse": {"share": 0.5, "lives": "home"}},
        disease={"latent": {"lasts": 1.5, "next": "sick"}} | sick_for(2, stays="hospital"),
    )
    expects(text, {"infected_at.hospital": chance(5 + 8 + 3)})


def test_those_who_stay_are_in_their_own_place(epidemic, expects):
    text = epidemic(
        population=4,
        infected={"elder": 1},
        places={"home": SHARED, "hall": SHARED},
        roles={"adult": {"share": 0.5, "lives": "home"}, "elder": {"share": 0.5, "lives": "hall"}},
        disease=sick_for(1, stays=["home", "hall"]),
    )
    expects(text, {"infected_at.hall": chance(24), "infected_at.home": 0})


def test_the_absent_meet_nobody(saltus, epidemic):
    results = saltus.results(epidemic(disease=sick_for(1000, absent=True)))["scenarios"][0]
    assert results["metrics"]["infected.total"]["mean"] == 1
    assert "absent_but_infectious" in [warning["code"] for warning in results["warnings"]]


@pytest.mark.parametrize(("infectivity", "people"), [("1000/s", 2), ("1/h", 3000)])
def test_a_certain_infection_takes_little_work(saltus, epidemic, infectivity, people):
    text = epidemic(population=people, places={"home": {"size": people, "infectivity": infectivity}})
    assert saltus.means(text, "--replications", 2)["infected.total"] == people


@pytest.mark.parametrize(
    ("policy", "office", "home"),
    [
        ({"close": "office"}, 0, 48),
        ({"close": "office", "when": "now >= 13h", "until": "now >= 1d + 11h"}, 4 + 6, 48 - 10),
        ({"close": "office", "until": "now > 1"}, 8, 40),
    ],
)
def test_a_closure_sends_people_home_at_once(epidemic, expects, policy, office, home):
    for place, hours, other in (("office", office, "home"), ("home", home, "office")):
        text = epidemic(
            places={place: SHARED, other: SAFE},
            roles=attending(("office", WORKDAYS)),
            disease=sick_for(2),
            policies=[policy],
        )
        expects(text, {f"infected_at.{place}": chance(hours)})


def test_each_person_complies_or_not_for_good(epidemic, expects):
    text = epidemic(
        places={"home": APART, "office": SHARED},
        roles=attending(("office", WORKDAYS)),
        policies=[{"stay_home": "sick", "compliance": "40%"}],
    )
    expects(text, {"infected_at.office": 0.6 * chance(40)})

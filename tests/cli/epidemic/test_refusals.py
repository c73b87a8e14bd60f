"""Figures that cannot be met, and other slips."""

import re

import pytest

HOME = {"home": {"size": 2, "infectivity": 0.1}}
SICK = {"lasts": 7, "infectious": 1, "next": "recovered"}
DAY = "09:00-17:00"


def with_office(**keys):
    return HOME | {"office": {"count": 1, "infectivity": 1} | keys}


def person(**keys):
    return {"person": {"lives": "home"} | keys}


def errand(**keys):
    return person(errands=[{"place": "office", "rate": "1/week", "stay": "1h"} | keys])


def disease(**keys):
    return {"sick": {key: value for key, value in (SICK | keys).items() if value is not None}, "recovered": {}}


def closing(**keys):
    return {"places": with_office(), "roles": errand(), "policies": [{"close": "office"} | keys]}


STAFF = {"role": "person", "one_per": 1, "hours": DAY}
ERRORS = [
    ({"population": None}, "needs the key 'population'"),
    ({"population": 0}, "at least 1"),
    ({"population": 1e9}, "at most 20000000"),
    ({"parameters": {"population": 5}}, "differs from the parameter"),
    ({"infected": None}, "needs the key 'infected'"),
    ({"infected": 3}, "there are only 2"),
    ({"infected": 1.5}, "whole number"),
    ({"infected": "1%"}, "round(1% * population)"),
    ({"infected": "100%"}, "round(100% * population)"),
    ({"infected": {"person": "all"}, "parameters": {"all": "100%"}}, "and not a share"),
    ({"infected": {"persn": 1}}, "did you mean 'person'?"),
    ({"travel": 20}, "a plain number is in days"),
    ({"travel": "normal(mean=10min, sd=10min)"}, "min=0"),
    ({"died_out_below": "5%"}, "5% * population"),
    ({"start_date": "01/02/2024"}, "expected a date"),
    ({"start_date": "2024-01-02", "run": {"start": "Mon 06:00"}}, "would start at Tue 06:00"),
    ({"run": {"tick": "1e-320"}}, "too fine"),
    ({"run": {"time_step": 1e30}}, "can be at most"),
    ({"run": {"duration": 1e12}}, "at most 50000000 days"),
    ({"places": {}}, "at least one place"),
    ({"places": {"home": {"size": 2}}}, "needs the key 'infectivity'"),
    ({"places": {"home": {"size": 0, "infectivity": 1}}}, "a size cannot be 0"),
    ({"places": with_office(size=3)}, "cannot have both"),
    ({"places": with_office(count=1e12)}, "the limit is 50000000"),
    ({"places": with_office(count="count(office)")}, "depend on themselves"),
    ({"places": with_office(count="home / 2")}, "did you mean count(home)?"),
    ({"places": with_office(count="count(home) - 5")}, "came out as -4"),
    ({"places": with_office(count="count(home) / 9"), "roles": errand()}, "there is none"),
    ({"places": with_office(appeal=0), "roles": errand()}, "adds up to 0"),
    ({"places": with_office(staff=STAFF | {"one_per": 0.1}), "roles": errand()}, "has only 2 people"),
    ({"places": with_office(staff=STAFF), "roles": person(attends={"place": "office", "hours": DAY})}, "themselves"),
    ({"places": {"home": HOME["home"] | {"staff": STAFF}}}, "cannot also go there to work"),
    ({"places": with_office(hours="9-5")}, "expected days and hours"),
    ({"places": with_office(hours="Mon-Fry 09:00-17:00")}, "expected days and hours"),
    ({"places": with_office(hours="09:00-09:00")}, "expected days and hours"),
    ({"places": with_office(hours=["Mon", "Thu 18:00-20:00"])}, "it is unclear whether"),
    ({"places": with_office(hours=[])}, "expected days and hours"),
    ({"places": with_office(hours=["Sun 22:00-06:00", "Mon 05:00-07:00"])}, "overlap, from Mon 05:00"),
    ({"roles": person(attends=[{"place": "home", "hours": h} for h in (DAY, "Tue 16:00-18:00")])}, "from Tue 16:00"),
    ({"roles": person(share="90%")}, "add up to 90%"),
    ({"roles": person(share=100)}, "did you mean 100%?"),
    ({"roles": person(lives="sick")}, "is a state, not a place"),
    ({"roles": {"home": {"lives": "home"}}}, "already the name of a place"),
    ({"places": with_office(), "roles": errand(stay=30)}, "at most 7 days"),
    ({"places": with_office(), "roles": errand(rate="2/h")}, "2 weeks a week"),
    ({"places": with_office(), "roles": errand(rate="1/ms", stay=0)}, "errands a day"),
    (
        {
            "places": with_office(hours=DAY),
            "roles": person(**errand()["person"], attends={"place": "home", "hours": DAY}),
        },
        "never free",
    ),
    ({"disease": disease(next={"recovered": "80%"})}, "add up to 80%"),
    ({"disease": disease(next="recoverd")}, "did you mean 'recovered'?"),
    ({"disease": disease(next=None)}, "needs the key 'next'"),
    ({"disease": disease(lasts=None)}, "needs the key 'lasts'"),
    ({"disease": disease(infectious=-1)}, "must not be negative"),
    ({"disease": disease(absent=True, stays="home")}, "cannot stay"),
    ({"disease": {"susceptible": {}} | disease()}, "leave it out"),
    ({"disease": disease(next="susceptible")}, "would never end: immunity wanes"),
    ({"disease": disease(next="sick")}, "never leads to a final one"),
    ({"disease": disease(lasts=None, next=None)}, "infectious for ever"),
    (closing(when=30), "write now >= 30"),
    (closing(when=1), "write now >= 1"),
    (closing(until=0), "write now >= 0"),
    (closing(when="sick - 10"), "compare it with something"),
    (closing(when="sick / population"), "is an amount"),
    (closing(when="uniform(0, 1) < 0.5"), "cannot be random"),
    (closing(when="sik > 1"), "did you mean 'sick'?"),
    (closing(when="now >= 2024-01-31"), "a date needs quotes"),
    (closing(when='now >= "2024-01-31"'), "start_date"),
    (closing(compliance=1), "unknown key 'compliance'"),
    ({"policies": [{"vaccinate": "person", "share": 1, "becomes": "sick"}]}, "would make them infectious"),
    ({"policies": [{"when": "now > 1"}]}, "needs one of the keys"),
    ({"observed": {"sick": {"2024-01-01": 3}}}, "start_date"),
    ({"observed": {"sick": 3}}, "expected figures"),
]


@pytest.mark.parametrize(("keys", "message"), ERRORS, ids=[message for _, message in ERRORS])
def test_an_error_names_its_place_and_cause(saltus, epidemic, keys, message):
    error = saltus.error(epidemic(**keys), command="check")
    assert message in error
    assert re.match(r"model.yaml:\d+:\d+: error: ", error)


@pytest.mark.parametrize("hours", ["Mon,Wed,Fri 09:00-17:00", "Sat, Sun", "09:00-12:00, 13:00-17:00"])
@pytest.mark.parametrize("where", ["attends", "place", "staff"])
def test_hours_that_yaml_has_split_get_one_error_that_says_so(saltus, epidemic, hours, where):
    keys = {
        "attends": {"places": with_office(), "roles": person(attends=[{"place": "office", "hours": "HOURS"}])},
        "place": {"places": with_office(hours="HOURS")},
        "staff": {"places": with_office(staff=STAFF | {"hours": "HOURS"})},
    }
    one_line = " ".join(epidemic(**keys[where]).split())
    error = saltus.error(one_line.replace('"HOURS"', hours), command="check")
    assert "splits these hours at the comma" in error
    assert error.count("error:") == 1


WARNINGS = [
    ({"infected": 0}, "no_first_cases"),
    ({"disease": disease(infectious=None)}, "never_infectious"),
    ({"disease": disease() | {"dead": {}}}, "unreachable_state"),
    ({"policies": [{"close": "home"}]}, "nothing_to_close"),
    ({"places": with_office(), "roles": errand(rate="10/d")}, "crowded_errands"),
    ({"places": with_office(hours=DAY, staff=STAFF | {"one_per": 2}), "roles": errand()}, "no_time_for_errands"),
    ({"places": HOME | {"office": HOME["home"]}, "roles": errand()}, "size_without_members"),
    ({"places": with_office(hours="Mon-Fri 9:00-5:00")}, "overnight_hours"),
    ({"run": {"duration": 3}}, "unfinished"),
    ({"run": {"time_step": 1}}, "coarse_clock"),
    ({"run": {"tick": "1min"}}, None),
    (closing(when="now >= 10 and now < 30"), "policy_never_ends"),
    (closing(when="sick > 0 and 30 >= now"), "policy_never_ends"),
    (closing(when="now < 30", until="sick == 0"), None),
    (closing(when="30 < now"), None),
    (closing(when="sick > 1%"), "share_for_count"),
    (closing(until="close_at / 4 > sick") | {"parameters": {"close_at": "1%"}}, "share_for_count"),
    (closing(when="sick > 1% * population"), None),
    (closing(when="now > 0.5"), None),
    (closing(when="lockdown") | {"parameters": {"lockdown": 1}}, None),
    ({"died_out_below": "population * 50%"}, None),
    (
        {
            "places": with_office(),
            "roles": {"a": {"share": 0.5, "lives": "home"}, "b": {"share": 0.5, "lives": "office"}},
            "disease": disease(stays="home"),
        },
        "stays_with_strangers",
    ),
    ({}, None),
]


@pytest.mark.parametrize(("keys", "code"), WARNINGS, ids=[str(code) for _, code in WARNINGS])
def test_what_is_doubtful_gets_a_warning(saltus, epidemic, keys, code):
    warnings = saltus.results(epidemic(**keys))["scenarios"][0]["warnings"]
    assert [warning["code"] for warning in warnings] == ([code] if code else [])


FAILURES = [
    ({"disease": disease(lasts=0, next="sick"), "run": {"duration": 1}}, "time stands still"),
    ({"disease": disease(lasts="1 / bernoulli(0.5)")}, "came out as inf"),
    ({"places": with_office(count="bernoulli(0.9)"), "roles": errand(), "run": {"replications": 200}}, "there is none"),
    (
        {"disease": {"latent": {"lasts": 1, "next": "sick"}} | disease()}
        | {"places": {"home": {"size": 2, "infectivity": 1e200}}},
        "faster than the clock",
    ),
]


@pytest.mark.parametrize(("keys", "message"), FAILURES, ids=[message for _, message in FAILURES])
def test_a_run_that_fails_says_where_and_when(saltus, epidemic, keys, message):
    error = saltus.error(epidemic(**keys), status=1)
    assert message in error
    assert re.search(r"model.yaml:\d+:\d+: .*at time .*replication \d+", error, re.S)


@pytest.mark.unsanitized
def test_a_condition_that_cannot_be_foreseen_fails_and_does_not_hang(saltus, epidemic):
    assert "no telling when" in saltus.error(epidemic(**closing(when="now > now")), "--replications", 1, status=1)

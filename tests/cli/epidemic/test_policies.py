"""When policies start and end, what vaccination does, and what scenarios share."""

import collections
import math
from pathlib import Path

import pytest
import yaml

TOWN = (Path(__file__).resolve().parents[3] / "examples/school_closure.yaml").read_text(encoding="utf-8")
SMALL_TOWN = TOWN.replace("population: 5000", "population: 1500")
QUIET = {"home": {"size": 1, "infectivity": 0}}


def switches(rows):
    return [row["time"] for row in rows if row["event"] in ("started", "ended")]


def changes(rows, scenario):
    return [row | {"scenario": ""} for row in rows if row["scenario"] == scenario and row["person"]]


@pytest.mark.parametrize(
    ("when", "until", "times"),
    [
        ("now >= 2.5", "now >= 20", [2.5, 20]),
        ("now > 2.5", None, [math.nextafter(2.5, 3)]),
        ("now == 10", "now == 12", [10, 12]),
        ("now >= 3 and now <= 3 + 1ms", None, [3]),
        ("mod(now, 10) >= 8", "mod(now, 10) < 8", [8, 10, 18, 20, 28, 30]),
        ("now ^ 2 >= 100", "sqrt(now) >= 4 and now >= 16", [10, 16]),
        ("sick > 0 and now >= 4", "sick == 0", [4, 7]),
        ("recovered * now >= 9", None, [9]),
        ("sick > 0", "now >= 1", [0, 1]),
        ("now >= 5", "now >= 2", []),
        (None, "sick == 0 and now < 9", [0, 7]),
        ('now >= "2024-03-01"', 'now >= "2024-03-02 12:00"', [3, 4.5]),
    ],
)
def test_a_condition_acts_at_the_very_time(epidemic, log, when, until, times):
    policy = {"stay_home": "sick"} | {key: text for key, text in (("when", when), ("until", until)) if text}
    text = epidemic(places=QUIET, policies=[policy], start_date="2024-02-27", run={"duration": 30})
    assert switches(log(text)) == pytest.approx(times, rel=1e-14, abs=0)


def test_a_count_that_lasts_no_time_is_not_seen(saltus, epidemic, log):
    text = epidemic(
        places=QUIET,
        disease={"blink": {"lasts": 0, "next": "sick"}, "sick": {"lasts": 1, "next": "well"}, "well": {}},
        policies=[{"stay_home": "sick", "when": "blink > 0 or susceptible == 2"}],
    )
    assert switches(log(text)) == []
    means = saltus.means(text)
    assert (means["blink.peak"], means["blink.peak_time"], means["blink.entered"]) == (0, None, 1)
    assert means["susceptible.peak"] == 1


def test_closures_of_one_kind_add_up_once(saltus, epidemic):
    text = epidemic(
        places=QUIET | {"office": {"size": 2, "infectivity": 0}},
        roles={"person": {"lives": "home", "attends": [{"place": "office", "hours": "09:00-17:00"}]}},
        policies=[
            {"close": "office", "when": "now >= 1", "until": "now >= 5"},
            {"close": "office", "when": "now >= 4", "until": "now >= 6"},
            {"close": "office", "when": "now >= 28"},
        ],
        run={"warmup": 2, "duration": 28},
    )
    assert saltus.means(text)["office.closed"] == pytest.approx(4 + 2)


def vaccinating(epidemic, *policies, **keys):
    roles = {"old": {"share": "20%", "lives": "home"}, "young": {"share": "80%", "lives": "home"}}
    keys = {"run": {"duration": 30}} | keys
    return epidemic(population=1000, infected={"young": 1}, places=QUIET, roles=roles, policies=policies, **keys)


def test_a_share_of_a_role_is_vaccinated_evenly(epidemic, log):
    rows = log(vaccinating(epidemic, {"vaccinate": "old", "share": "25%", "over": 10, "when": "now >= 15"}))
    doses = [row for row in rows if row["event"] == "vaccinated"]
    assert [row["time"] for row in doses] == pytest.approx([15 + dose / 5 for dose in range(50)])
    assert {(row["role"], row["state"]) for row in doses} == {("old", "vaccinated")}
    assert len({row["person"] for row in doses}) == 50


@pytest.mark.parametrize(
    ("policies", "protected"),
    [
        ([{"vaccinate": "young", "share": 1}], 799),
        ([{"vaccinate": "old", "share": 0.3}, {"vaccinate": "old", "share": 0.5, "when": "now > 9"}], 100),
        ([{"vaccinate": "old", "share": 1, "over": 20, "until": "now >= 4.95"}], 50),
        ([{"vaccinate": "old", "share": 1, "over": 200, "when": "now >= 0", "until": "mod(now, 10) > 2.5"}], 10),
        ([{"vaccinate": "old", "share": 1, "efficacy": 0}], 0),
    ],
)
def test_how_many_are_protected(saltus, epidemic, policies, protected):
    assert saltus.means(vaccinating(epidemic, *policies))["vaccinated.final"] == protected


def test_a_vaccine_takes_with_its_efficacy(epidemic, expects):
    text = vaccinating(epidemic, {"vaccinate": ["old", "young"], "share": 0.5, "efficacy": 0.8})
    expects(text, {"vaccinated.final": 0.8 * (100 + 799 / 2)}, replications=200)


def test_protection_can_wane_and_be_renewed(saltus, epidemic):
    policy = {"vaccinate": "old", "share": 1, "when": "mod(now, 12) < 1", "until": "mod(now, 12) >= 1"}
    disease = {"sick": {}, "vaccinated": {"lasts": 5, "next": "susceptible"}}
    means = saltus.means(vaccinating(epidemic, policy, disease=disease))
    assert (means["vaccinated.entered"], means["vaccinated.final"], means["vaccinated.mean"]) == (600, 0, 100)


def test_scenarios_are_identical_until_a_policy_acts(log):
    rows = log(SMALL_TOWN, "--scenario", "do nothing", "--scenario", "close schools", "--duration", 120)
    closure = switches(rows)[0]
    base, closed = changes(rows, "do nothing"), changes(rows, "close schools")
    before = sum(row["time"] <= closure for row in base)
    assert before > 30
    assert base[:before] == closed[:before]
    assert base != closed


def test_an_illness_runs_the_same_course_in_every_scenario(log):
    rows = log(SMALL_TOWN, "--scenario", "do nothing", "--scenario", "keep the sick home", "--set", "close_at=1")
    courses = collections.defaultdict(dict)
    for row in rows:
        courses[row["person"]].setdefault(row["scenario"], []).append(row)
    both = [list(course.values()) for person, course in courses.items() if person and len(course) == 2]
    assert sum(one[0]["time"] != other[0]["time"] for one, other in both) > 20
    for one, other in both:
        assert [row["state"] for row in one] == [row["state"] for row in other]
        assert one[-1]["time"] - one[0]["time"] == pytest.approx(other[-1]["time"] - other[0]["time"])


@pytest.mark.parametrize(
    "policy",
    [
        {"close": "store", "when": "symptomatic > population"},
        {"close": "school", "when": "mod(now, 7) >= 5.25", "until": "mod(now, 7) >= 6.5"},
        {"stay_home": "symptomatic", "compliance": 0},
        {"stay_home": ["in_hospital", "dead", "recovered"], "when": "now > 3"},
        {"vaccinate": "student", "share": 0},
        {"vaccinate": "student", "share": 1, "efficacy": 0, "over": 30},
    ],
)
def test_a_policy_that_does_nothing_changes_nothing(log, policy):
    text = SMALL_TOWN.replace("policies:\n", "policies:\n  - " + yaml.safe_dump(policy, default_flow_style=True))
    flags = ("--scenario", "keep the sick home", "--duration", 60)
    plain = changes(log(SMALL_TOWN, *flags), "keep the sick home")
    assert len(plain) > 100
    assert changes(log(text, *flags), "keep the sick home") == plain


def test_a_vaccine_that_wanes_needs_a_duration_only_if_it_can_be_given_again(saltus, epidemic):
    disease = {
        "sick": {"lasts": 7, "infectious": 1, "next": "recovered"},
        "recovered": {},
        "vaccinated": {"lasts": 20, "next": "susceptible"},
    }
    once = {"vaccinate": "person", "share": 1}
    means = saltus.means(epidemic(disease=disease, policies=[once]))
    assert (means["vaccinated.entered"], means["susceptible.final"]) == (1, 1)
    again = once | {"when": "vaccinated == 0", "until": "vaccinated > 0"}
    assert "the vaccine wanes" in saltus.error(epidemic(disease=disease, policies=[again]))

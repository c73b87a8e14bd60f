"""Metrics, the log, charts and the examples."""

import collections
import json
import re
import shlex
import signal
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGE = (ROOT / "docs/reference/epidemics.md").read_text(encoding="utf-8")
TOWN = (ROOT / "examples/school_closure.yaml").read_text(encoding="utf-8").replace("5000", "1500")
BASE = ("--scenario", "do nothing", "--replications", 1)


def charts(saltus, text, *arguments):
    return saltus.results(text, "--charts", *arguments)["scenarios"][0]["charts"]


def series(drawn, name):
    return next(each for each in drawn["series"] if each["name"] == name)


def test_metrics_worked_by_hand(saltus, epidemic):
    text = epidemic(
        population=10,
        infected=4,
        places={"home": {"size": 1, "infectivity": 1}},
        disease={"latent": {"lasts": 2, "next": "sick"}, "sick": {"lasts": 3, "infectious": 1, "next": "well"}}
        | {"well": {}},
    )
    expected = {"infected.total": 4, "infected.share": 0.4, "infected_at.home": 0, "susceptible.final": 6}
    expected |= {"sick.peak": 4, "sick.peak_time": 2, "sick.mean": 4 * 3 / 5, "sick.entered": 4, "well.final": 4}
    expected |= {"outbreak.end": 5, "outbreak.died_out": 1, "outbreak.reproduction": 0}
    assert saltus.means(text).items() >= expected.items()

    # What happens at the very end of a warm-up belongs to it, and at the very end of a run, to the run.
    expected = {"infected.total": 0, "sick.entered": 0, "sick.peak": 4, "sick.peak_time": 2, "latent.peak": 0}
    expected |= {"sick.mean": 4, "well.entered": 4}
    assert saltus.means(text, "--warmup", 2, "--duration", 3).items() >= expected.items()

    results = saltus.results(text, "--max-events", 6, "--replications", 1)["scenarios"][0]
    means = {name: metric["mean"] for name, metric in results["metrics"].items()}
    assert (results["events"], means["sick.final"], means["sick.peak"], means["outbreak.end"]) == (6, 2, 2, None)


def test_the_log_is_a_tree_of_who_infected_whom(saltus, log):
    states, generations, places = {}, {}, collections.Counter()
    for row in log(TOWN, "--scenario", "do nothing"):
        if row["event"] == "infected":
            assert row["person"] not in states
            assert not row["by"] or states[row["by"]] in ("asymptomatic", "symptomatic", "in_hospital")
            generations[row["person"]] = generations[row["by"]] + 1 if row["by"] else 0
            assert int(row["generation"]) == generations[row["person"]]
            places[row["place"]] += 1
        states[row["person"]] = row["state"]
    means = saltus.means(TOWN, *BASE)
    assert places.pop("") == 10
    assert len(states) == means["infected.total"] > 200
    assert all(means[f"infected_at.{place}"] == count for place, count in places.items())
    assert means["outbreak.reproduction"] == list(generations.values()).count(1) / 10


def test_the_curves_are_those_of_the_log(saltus, log):
    flags = ("--scenario", "close schools", "--duration", 45)
    rows = log(TOWN, *flags)
    drawn = charts(saltus, TOWN, *flags, "--replications", 1)
    days = {row["person"]: int(row["time"]) for row in rows if row["event"] == "infected"}
    cases = collections.Counter(days.values())
    assert series(drawn, "infected.new")["mean"] == [cases[day] for day in range(45)]

    recoveries = [row["time"] for row in rows if row["state"] == "recovered"]
    means = [sum(min(max(day + 1 - time, 0), 1) for time in recoveries) for day in range(45)]
    assert series(drawn, "recovered.count")["mean"] == pytest.approx(means, rel=1e-3)

    over = {row["person"] for row in rows if row["state"] in ("recovered", "dead")}
    weeks = {person: day // 7 for person, day in days.items()}
    first_open = min(week for person, week in weeks.items() if person not in over)
    offspring = collections.Counter(weeks[row["by"]] for row in rows if row["by"])
    expected = [offspring[week] / list(weeks.values()).count(week) for week in range(first_open)]
    curve = series(drawn, "outbreak.reproduction")["mean"]
    assert 2 <= first_open < len(curve)
    assert curve[:first_open] == pytest.approx(expected, rel=1e-3)
    assert set(curve[first_open:]) == {None}

    closure = next(row["time"] for row in rows if row["event"] == "started")
    period = drawn["periods"][0]
    assert (period["label"], period["from"]) == ("school closed", pytest.approx(closure, abs=0.5))


def test_observed_figures_come_in_three_forms(saltus, epidemic):
    saltus.write("Date;Sick\n02.01.2024;3\n13.01.2024;4\n", "sick.csv")
    observed = {
        "new_infections": [1, None, 2],
        "recovered": {"36h": 5, "2024-01-03": 6},
        "sick": {"file": "sick.csv", "time": "Date", "value": "Sick"},
    }
    drawn = charts(saltus, epidemic(start_date="2024-01-01", observed=observed, run={"duration": 14}))
    assert series(drawn, "infected.new")["observed"] == [[0.5, 1], [2.5, 2]]
    assert series(drawn, "recovered.count")["observed"] == [[1.5, 5], [2.5, 6]]
    assert series(drawn, "sick.count")["observed"] == [[1.5, 3], [12.5, 4]]


def test_dates_that_a_spreadsheet_wrote_as_numbers_get_a_warning(saltus, epidemic):
    saltus.write("Date,Sick\n45293,3\n45294,4\n", "sick.csv")
    source = {"file": "sick.csv", "time": "Date", "value": "Sick"}
    assert "dates: spreadsheet" in saltus.run(epidemic(observed={"sick": source}), command="check").stderr
    text = epidemic(start_date="2024-01-01", observed={"sick": source | {"dates": "spreadsheet"}})
    assert series(charts(saltus, text), "sick.count")["observed"] == [[1.5, 3], [2.5, 4]]


@pytest.mark.threads
def test_results_do_not_depend_on_threads(saltus):
    flags = ("--scenario", "close schools", "--replications", 4, "--duration", 40, "--charts", "--threads")
    assert saltus.results(TOWN, *flags, 1)["scenarios"] == saltus.results(TOWN, *flags, 3)["scenarios"]


def test_a_search_finds_the_fewest_doses_that_will_do(saltus, epidemic):
    # With R0 = 2, an outbreak takes off unless about half are vaccinated.
    text = epidemic(
        parameters={"doses": 0},
        population=1000,
        infected=10,
        places={"home": {"size": 1000, "infectivity": "2 / 7 / population"}},
        policies=[{"vaccinate": "person", "share": "doses"}],
    )
    flags = ("--vary", "doses=0:0.9:0.3", "--minimize", "doses", "--require", "infected.total < 100")
    assert saltus.results(text, *flags, command="optimize")["best"]["parameters"]["doses"] == pytest.approx(0.6)


@pytest.mark.unsanitized
def test_a_million_people_can_be_interrupted(saltus):
    saltus.write(TOWN.replace("1500", "1000000").replace("infected: 10", "infected: 1"))
    with saltus.start("run", "model.yaml", "--threads", 1, "--replications", 1000) as process:
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130


def test_the_boarding_school_follows_the_published_figures(saltus):
    output = saltus("run", ROOT / "examples/boarding_school.yaml", "--charts", "--json", "-").stdout
    drawn = json.loads(output)["scenarios"][0]["charts"]
    curve = series(drawn, "in_bed.count")
    day, peak = max(curve["observed"], key=lambda point: point[1])
    assert max(curve["mean"]) == pytest.approx(peak, rel=0.15)
    assert abs(curve["mean"].index(max(curve["mean"])) - int(day)) <= 1


@pytest.mark.unsanitized
def test_closing_schools_helps_the_town(saltus):
    scenarios = json.loads(saltus("run", ROOT / "examples/school_closure.yaml", "--json", "-").stdout)["scenarios"]
    assert [each["versus_first"]["infected.total"]["verdict"] for each in scenarios[1:]] == ["better", "better"]


def test_the_page_on_epidemics_runs(saltus):
    models = re.findall(r"```yaml\n(.*?)```", PAGE, re.S)
    lines = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.S)).splitlines()
    assert models
    assert lines
    for text in models:
        assert saltus.results(text, "--replications", 2)["scenarios"][0]["events"] > 100
    for line in lines:
        assert saltus(*shlex.split(line)[1:]).stdout


def test_the_misfit_is_the_root_mean_square_gap_to_the_figures(saltus, epidemic):
    # One is sick for a week, and infects nobody. The last figure is after the run.
    observed = {"sick": {"1": 4, "6.5": 1, "8": 4, "30": 99}, "new_infections": [1, 2]}
    model = epidemic(places={"home": {"size": 2, "infectivity": 0}}, observed=observed, run={"duration": 10})
    means = saltus.means(model)
    assert means["sick.misfit"] == pytest.approx(((9 + 0 + 16) / 3) ** 0.5)
    assert means["new_infections.misfit"] == pytest.approx(2**0.5)

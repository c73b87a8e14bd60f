"""A first model from a log, and the manual's pages on fitting."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

ROOT = Path(__file__).resolve().parents[3]
DAY = 24 * 60
MODEL = ("--model", "first.yaml")


def opening(hours):
    return (36 if hours % 24 < 13 else 24) * (9 <= hours % 24 < 17 and hours // 24 % 7 < 5)


def gamma(logs):
    return lambda: logs.random.gammavariate(4, 1)


def run(saltus, *arguments):
    scenario = json.loads(saltus("run", *arguments, "--json", "-").stdout)["scenarios"][0]
    return {name: metric["mean"] for name, metric in scenario["metrics"].items()}


@pytest.mark.parametrize(
    ("rate", "start", "end", "form"),
    [
        (opening, 0, DAY, "%H:%M:%S"),
        (opening, 0, 19 * DAY, "%Y-%m-%d %H:%M:%S"),
        (opening, 2 * DAY, 19 * DAY, "%d %b %Y %H:%M"),
        (lambda hours: 20 + 15 * (hours % 24 > 10), 600, 6 * DAY, "%Y-%m-%dT%H:%M:%S"),
    ],
    ids=["one day", "opening hours", "whole minutes", "round the clock"],
)
def test_the_model_of_a_plain_queue_agrees_with_it(saltus, fit, logs, rate, start, end, form):
    visits = logs.serve(logs.arrivals(rate, start, end), gamma(logs), 3)
    model = fit(logs.table(visits, form=form), *MODEL)["first_model"]
    assert (model["staffing"], model["agreement"]) == ("3", "agrees")
    wait = model["metrics"]["server.wait.mean"]
    assert wait["observed"] == approx(sum(v[1] - v[0] for v in visits) / len(visits), abs=0.03)
    assert wait["replayed"] == approx(wait["observed"], rel=0.05)
    means = run(saltus, "first.yaml")
    assert means["server.wait.mean"] == wait["simulated"]["mean"]
    assert means["customer.arrived"] == approx(len(visits), rel=0.02)
    assert run(saltus, "first.yaml", "--set", "servers=4")["server.wait.mean"] < wait["observed"] / 2


def test_staffing_that_varies_becomes_a_timetable(saltus, fit, logs):
    def staff(hours):
        return 0 if hours % 24 < 9 else 4 if 11 <= hours % 24 < 14 else 2

    times = logs.arrivals(lambda h: (8.5 <= h % 24 < 17) * max(6, 11 * staff(h)), 0, 15 * DAY)
    model = fit(logs.table(logs.serve(times, gamma(logs), staff)), *MODEL)["first_model"]
    assert model["staffing"] == '{"08:30": 0, "09:00": 2, "11:00": 4, "14:00": 2}'
    assert (model["servers"], model["agreement"]) == (4, "agrees")


def test_hidden_time_between_services_is_found_or_is_not_called_agreement(fit, logs):
    table = logs.table(logs.serve(logs.arrivals(opening, 0, 19 * DAY), gamma(logs), 3, pause=0.7))
    model = fit(table, *MODEL)["first_model"]
    assert (model["staffing"], model["agreement"]) == ("3", "agrees")
    model = fit(table, "--model", "other.yaml", "--servers", 3, "--wrap-up", "none")["first_model"]
    assert (model["agreement"], model["holdout"]["agreement"]) == ("disagrees", "disagrees")
    assert re.search("too short.*time between services", model["conclusion"])


def test_the_walk_to_a_free_server_is_no_sign_that_all_are_busy(fit, logs):
    visits = logs.serve(logs.arrivals(lambda _: 25, 0, 3 * DAY), gamma(logs), 4)
    late = [(arrival - 0.3, start, end) for arrival, start, end in visits]
    assert fit(logs.table(late), *MODEL)["first_model"]["staffing"] == "4"


def test_groups_are_named_as_the_cause(fit, logs):
    times = [time for time in logs.arrivals(lambda _: 6, 0, 5 * DAY) for _ in range(5)]
    model = fit(logs.table(logs.serve(times, gamma(logs), 3)), *MODEL, "--pattern", "rate")["first_model"]
    assert model["agreement"] == "disagrees"
    assert "not Poisson" in model["conclusion"]


def test_a_server_column_counts_those_who_never_overlap(fit, logs):
    rows = "".join(f"{10 * i},{10 * i},{10 * i + 1 + i % 7},{'abc'[i % 3]}\n" for i in range(60))
    flags = (
        "--arrival",
        "p",
        "--start",
        "q",
        "--end",
        "r",
        "--server",
        "who",
        "--unit",
        "min",
    )
    model = fit("p,q,r,who\n" + rows, *flags, *MODEL)["first_model"]
    assert (model["servers"], model["agreement"]) == (3, "inconclusive")


def test_an_empirical_model_needs_no_log(saltus, fit, logs):
    def service():
        return logs.random.choice([1, 7]) + logs.random.random() / 2

    visits = logs.serve(logs.arrivals(opening, 0, 5 * DAY), service, 3)
    (saltus.folder / "models").mkdir()
    table = logs.table(visits, "arrivedAt,Service #1: start,Finished")
    assert fit(table, "--model", "models/first.yaml")["advice"] == "empirical"
    (saltus.folder / "data.csv").unlink()
    means = run(saltus, "models/first.yaml")
    assert means["customer.time.mean"] - means["server.wait.mean"] == approx(4.25, abs=0.3)


def test_nothing_is_overwritten(saltus, logs):
    saltus.write(logs.table([(1, 2, 3), (2, 3, 5)]), "data.csv")
    saltus.write("mine", "first.yaml")
    assert "already exists" in saltus("fit", "data.csv", *MODEL, status=2).stderr
    assert (saltus.folder / "first.yaml").read_text() == "mine"
    assert "inconclusive" in saltus("fit", "data.csv", "--model", "other.yaml").stdout


def test_every_option_is_described(saltus):
    names = ("fitting", "visit-logs", "event-logs")
    pages = "".join((ROOT / f"docs/reference/{name}.md").read_text(encoding="utf-8") for name in names)
    for option in set(re.findall(r"--[a-z-]+", saltus("fit", "--help").stdout)) - {"--help"}:
        assert option in pages

"""Every example, and every whole model in the pages on models, runs and gives sound results."""

import itertools
import json
import math
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))
PAGES = [
    ROOT / "README.md",
    *(ROOT / f"docs/reference/{name}.md" for name in ("models", "steps", "metrics", "families")),
]


def scenarios(saltus, name):
    return json.loads(saltus("run", ROOT / "examples" / name, "--json", "-").stdout)["scenarios"]


def means(scenario):
    return {name: metric["mean"] for name, metric in scenario["metrics"].items()}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_prints_intervals(saltus, path):
    assert "±" in saltus("run", path, "--replications", 2).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_models_in_a_page_run(saltus, page):
    models = re.findall(r"```yaml\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert models
    for text in models:
        assert saltus.results(text)["scenarios"][0]["events"] > 0


@pytest.mark.unsanitized
def test_treatment_centre_matches_an_independent_program(saltus):
    # The means, and their tolerances at 4,000 replications, are from two other programs, one in SimPy.
    path = ROOT / "examples/treatment_centre.yaml"
    results = json.loads(saltus("run", path, "--replications", 4000, "--json", "-").stdout)
    got = means(results["scenarios"][0])
    for name, value, tolerance in [
        ("patient.completed", 166.1, 0.8),
        ("triage.wait.mean", 31.44, 1.8),
        ("clerk.wait.mean", 103.45, 2.4),
        ("cubicle.wait.mean", 134.6, 2.6),
    ]:
        assert got[name] == pytest.approx(value, abs=tolerance)


def test_airport_follows_pollaczek_khinchine_and_little(saltus):
    alone, shared = map(means, scenarios(saltus, "airport.yaml"))
    assert alone["runway.wait.mean"] == pytest.approx(1.5, rel=0.03)
    assert alone["in_the_air.busy.mean"] == pytest.approx(4.5 / 6, rel=0.03)
    assert alone["on_the_ground.busy.mean"] == pytest.approx(45 / 6, rel=0.02)
    assert shared["runway.utilization"] == pytest.approx(5 / 6, rel=0.02)


def test_petrol_station_moves_the_waiting_from_cars_to_trucks(saltus):
    differences = scenarios(saltus, "petrol_station.yaml")[1]["versus_first"]
    assert differences["car_wait.mean"]["mean"] + differences["car_wait.mean"]["half_width"] < 0
    assert differences["truck_wait.mean"]["mean"] - differences["truck_wait.mean"]["half_width"] > 0


def test_call_centre_gets_the_calls_of_its_timetable(saltus):
    today, more = map(means, scenarios(saltus, "call_centre.yaml"))
    assert today["caller.arrived"] == pytest.approx(60 + 450 + 400 + 120, abs=4 * (1030 / 200) ** 0.5)
    assert more["caller.lost"] < today["caller.lost"]


def test_production_line_gains_from_buffers_up_to_its_slowest_machine(saltus):
    small, medium, large = (means(s)["part.completed"] for s in scenarios(saltus, "production_line.yaml"))
    life = 180 * 0.88623
    assert small < medium < large < 400 * 60 / 1.9 * life / (life + 20)


def test_inventory_trades_stock_for_sales(saltus):
    low, high = map(means, scenarios(saltus, "inventory.yaml"))
    assert high["customer.reneged"] < low["customer.reneged"]
    assert high["shelf.level.mean"] > low["shelf.level.mean"]
    assert high["shelf.level.max"] <= 35 + 60


def agrees(metric, value):
    """Within about four standard errors, from an interval that is narrow enough to tell."""
    return abs(metric["mean"] - value) < 2 * metric["half_width"] < 0.1 * value


@pytest.mark.unsanitized
def test_help_desk_gets_the_calls_of_each_half_hour_and_gains_most_at_lunchtime(saltus):
    specialists, trained = scenarios(saltus, "help_desk.yaml")
    for period, calls in enumerate([25, 25, 30, 30, 40, 40, 50, 50], 1):
        assert agrees(specialists["metrics"][f"period[{period}].technical_call.arrived"], calls)
    early, late = (trained["versus_first"][f"period[{period}].agent.within_target"] for period in (1, 8))
    assert late["mean"] - late["half_width"] > early["mean"] + early["half_width"]


@pytest.mark.unsanitized
def test_job_shop_does_the_work_of_its_routes_and_the_setups_of_its_matrix(saltus):
    today, halved, _ = map(means, scenarios(saltus, "job_shop.yaml"))
    gears, shafts, flanges = (3 / 60 * share for share in (0.4, 0.2, 0.4))
    for machine, load in [
        ("lathe", (14 * gears + 24 * shafts + 10 * flanges) / 2),
        ("mill", (22 * gears + (16 + 8) * flanges) / 2),
        ("grinder", 12 * gears + 20 * shafts),
    ]:
        working = today[f"machine[{machine}].utilization"] - today[f"machine[{machine}].setting_up"]
        assert working == pytest.approx(load, rel=0.015)
    # The grinder changes only between gears and shafts, which takes 10 minutes either way.
    for got, minutes in [(today, 10), (halved, 5)]:
        each = got["machine[grinder].setting_up"] * 2000 * 60 / got["machine[grinder].setups"]
        assert each == pytest.approx(minutes, rel=0.002)


@pytest.mark.unsanitized
def test_hospital_fills_the_beds_that_little_s_law_says(saltus):
    today, medical, stroke = scenarios(saltus, "hospital.yaml")
    assert agrees(today["metrics"]["ward.busy.mean"], 9.5 * 6 + 7 * 4.5 + 3 * 4.5 + 1.8 * 10)
    for scenario, ward in [(medical, "medical"), (stroke, "stroke")]:
        change = scenario["versus_first"][f"outlier[{ward}].mean"]
        assert change["mean"] + change["half_width"] < 0


@pytest.mark.unsanitized
def test_appointments_are_as_far_ahead_as_the_backlog_s_chain_says(saltus):
    # Each day's requests join a backlog, from which the next session takes as many as it has places.
    places, rate, size = 17, 15.7, 150
    requests = [math.exp(-rate) * rate**count / math.factorial(count) for count in range(60)]
    backlog = [1.0] + [0.0] * size
    for _ in range(300):
        before, backlog = backlog, [0.0] * (size + 1)
        for (left, chance), (count, share) in itertools.product(enumerate(before), enumerate(requests)):
            backlog[min(max(left + count - places, 0), size)] += chance * share
    days = 1 + sum(left * chance for left, chance in enumerate(backlog)) / rate
    assert agrees(scenarios(saltus, "appointments.yaml")[1]["metrics"]["days_ahead.mean"], days)


def test_ambulances_come_from_the_nearest_station_when_calls_are_rare(saltus):
    text = (ROOT / "examples/ambulances.yaml").read_text(encoding="utf-8").replace("1.5/h", "1/1000h")
    today, moved, _ = saltus.results(text, "--duration", "10000d")["scenarios"]
    for scenario, east in [(today, 12), (moved, 5)]:
        for place, minutes in [("centre", 4), ("north", 5), ("east", east)]:
            assert agrees(scenario["metrics"][f"response[{place}].mean"], minutes)


@pytest.mark.unsanitized
def test_plant_keeps_its_fitter_as_busy_as_its_output_implies(saltus):
    today = scenarios(saltus, "plant.yaml")[0]["metrics"]
    parts = today["part.completed"]
    failures = parts["mean"] * (11 / 180 + 16 / 120 + 10 / 240)
    assert agrees(today["fitter.utilization"], failures * 25 / (400 * 60))
    assert today["cost_per_part"]["values"] == pytest.approx([685 * 400 / made for made in parts["values"]])

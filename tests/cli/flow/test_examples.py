"""Every example, and every whole model in the pages on models, runs and gives sound results."""

import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))
PAGES = [ROOT / "README.md", ROOT / "docs/models.md"]


def scenarios(saltus, name):
    return json.loads(saltus("run", ROOT / "examples" / name, "--json", "-").stdout)["scenarios"]


def means(scenario):
    return {name: metric["mean"] for name, metric in scenario["metrics"].items()}


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_prints_intervals(saltus, path):
    assert "±" in saltus("run", path, "--replications", 5).stdout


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

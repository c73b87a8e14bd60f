"""Rounding decides no tie, so a model's results do not depend on its time unit."""

import json
import re

import pytest
from random_models import Maker, how_many
from random_rich_models import TIME_KEYS, RichMaker

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400, "weeks": 604800, "ms": 0.001}
A_TIME = re.compile(r"\.(time|wait)\.|\.overtime$|^run\.length$|\btook\b(?!.*count)")
# A histogram's bins lie at other times in another unit.
A_QUANTILE = re.compile(r"\.p\d+$")


def with_units(spec, grain, key=None):
    """The model with each of its whole times as so many grains, written in seconds."""
    if isinstance(spec, list):
        return [with_units(item, grain, key) for item in spec]
    if isinstance(spec, dict):
        return {
            name if isinstance(name, str) else f"{name * grain:g}s": with_units(value, grain, name)
            for name, value in spec.items()
        }
    return f"{spec * grain:g}s" if key in TIME_KEYS and not isinstance(spec, str) else spec


def in_seconds(saltus, text, unit):
    """The events and the metrics of one replication, or the kind of its failure."""
    done = saltus.run(f"time_unit: {unit}\n{text}", "--replications", 1, "--json", "-", status=None)
    if done.returncode == 1 and "deadlock" in done.stderr:
        return {"deadlock": 1}
    assert done.returncode == 0, done.stderr
    scenario = json.loads(done.stdout)["scenarios"][0]
    means = {name: metric["mean"] for name, metric in scenario["metrics"].items() if not A_QUANTILE.search(name)}
    scaled = {
        name: mean * (SECONDS[unit] if A_TIME.search(name) else 1) for name, mean in means.items() if mean is not None
    }
    return scaled | {"events": scenario["events"]}


def as_yaml(model):
    lines = (f"{key}: {json.dumps(value)}\n" for key, value in model.items() if value)
    return "".join(lines).replace('{"unbatch": null}', '"unbatch"')


def expect_the_same(saltus, text, *units):
    expected = in_seconds(saltus, text, "seconds")
    for unit in units:
        assert in_seconds(saltus, text, unit) == pytest.approx(expected, rel=1e-8, abs=1e-6), f"{unit}\n{text}"


@pytest.mark.search
@pytest.mark.parametrize("seed", range(0, 2 * how_many(80), 2))
def test_a_model_full_of_ties_is_the_same_in_every_unit(saltus, seed):
    """In seconds all its times are whole numbers, which are exact."""
    model = Maker(seed).model()
    model["run"].setdefault("duration", 200)
    expect_the_same(saltus, as_yaml(with_units(model, (10, 7, 360, 1)[seed // 2 % 4])), "minutes", "hours", "weeks")


@pytest.mark.search
@pytest.mark.parametrize("seed", range(0, 2 * how_many(40), 2))
def test_a_rich_model_full_of_ties_is_the_same_in_every_unit(saltus, seed):
    model = RichMaker(seed).model()
    model["run"].setdefault("duration", 100)
    expect_the_same(saltus, as_yaml(with_units(model, (10, 7, 360, 1)[seed // 2 % 4])), "minutes", "weeks")


@pytest.mark.search
@pytest.mark.parametrize("seed", range(200, 200 + 2 * how_many(40), 2))
def test_fixed_times_after_random_arrivals_are_the_same_in_every_unit(saltus, seed):
    model = Maker(seed).model()
    # Wear that is counted in busy time can be chaotic: the last digit of one time grows until it shows.
    wears = any(each.get("breakdowns", {}).get("counts") == "busy" for each in model["resources"].values())
    model["run"]["duration"] = 400 if wears else 3000
    model = with_units(model, 10)
    for flow in model["flows"].values():
        if "arrivals" in flow:
            flow["arrivals"] = {"every": "exponential(mean=100s)"}
    expect_the_same(saltus, as_yaml(model), "minutes", "days")


@pytest.mark.unsanitized
@pytest.mark.parametrize("unit", ["minutes", "hours", "days"])
class TestLongRuns:
    def test_three_machines_keep_up_with_a_million_parts(self, saltus, unit):
        text = """
resources: {machine: {servers: 3, waiting_room: 0}}
flows:
  part: {arrivals: {every: 10s, limit: 1000000}, steps: [{use: machine, for: 30s}]}
"""
        assert in_seconds(saltus, text, unit)["part.completed"] == 1_000_000

    def test_jobs_fill_every_shift_for_ten_years(self, saltus, unit):
        text = """
resources: {desk: {servers: {0: 1, 8h: 0, repeat: 1d}}}
flows:
  job: {population: 2, steps: [{use: desk, for: 48s}]}
run: {duration: 3650d}
"""
        got = in_seconds(saltus, text, unit)
        assert (got["job.completed"], got["desk.overtime"]) == (600 * 3650, 0)

    def test_a_loop_that_meets_nothing_on_the_way_meets_the_end(self, saltus, unit):
        text = """
resources: {desk: {waiting_room: 0}}
flows:
  clock: {population: 1, steps: [{use: desk, for: 0.7s}]}
  visitor: {arrivals: {at: [2100000s]}, steps: [{wait_until: busy(desk) == 1}, {record: {gap: "mod(now, 0.7s)"}}]}
run: {duration: 2100000s}
"""
        got = in_seconds(saltus, text, unit)
        assert (got["clock.completed"], got["gap.max"]) == (3_000_000, 0)

    def test_a_machine_fails_just_as_a_job_ends(self, saltus, unit):
        """It fails after every 1,000th job, so no job is ever held up and each takes 10 s."""
        text = """
resources: {machine: {breakdowns: {after: 10000s, repair: 3s, counts: busy}}}
flows:
  job: {arrivals: {every: 14s, limit: 300000}, steps: [{use: machine, for: 10s}]}
"""
        assert in_seconds(saltus, text, unit)["job.time.max"] == pytest.approx(10)

    def test_a_wait_that_equals_the_target_is_within_it(self, saltus, unit):
        text = """
resources: {desk: {target: 1s}}
flows:
  pair: {arrivals: {rate: 1/d, group: 2, limit: 300}, steps: [{delay: 1000d}, {use: desk, for: 1s}]}
"""
        assert in_seconds(saltus, text, unit)["desk.within_target"] == 1


@pytest.mark.parametrize("unit", SECONDS)
@pytest.mark.parametrize(
    "condition",
    [
        "now - came == 1min",
        "now - came >= 1min and now - came <= 1min and not (now - came < 1min or now - came > 1min)",
        "now >= due and now <= due",
        "spent == 6 * 10s",
        "floor((now - came) / 20s) == 3 and ceil((now - came) / 20s) == 3 and round((now - came) / 40s) == 2",
        "mod(now - came, 20s) == 0",
        "left == 0",
    ],
)
def test_a_condition_on_times_holds_as_on_paper(saltus, unit, condition):
    text = f"""
flows:
  job:
    arrivals: {{rate: 1/h, limit: 300}}
    steps:
      - set: {{came: now, due: now + 1min, spent: 0, left: 0.6, laps: 0}}
      - label: again
      - delay: 10s
      - set: {{spent: spent + 10s, left: left - 0.1, laps: laps + 1}}
      - choose: [{{if: laps < 6, steps: [goto: again]}}]
      - choose: [{{if: "{condition}", steps: [leave: holds]}}]
"""
    assert in_seconds(saltus, text, unit)["job.holds"] == 300


@pytest.mark.parametrize(("amount", "count"), [(0.1, 10), (0.01, 100_000), ("1/3", 3000)])
def test_small_amounts_add_up(gives, amount, count):
    text = f"""
        stocks: {{tank: {{}}}}
        variables: {{total: 0}}
        flows:
          drip:
            arrivals: {{every: 1, limit: {count}}}
            steps: [{{put: tank, amount: {amount}}}, {{set: {{total: total + {amount}}}}}]
          watcher: {{arrivals: {{at: [0]}}, steps: [{{wait_until: tank == {count} * {amount} and total == tank}}]}}
    """
    gives(text, {"watcher.time.mean": count})


def test_equal_lengths_that_were_worked_out_differently_are_served_in_order(gives):
    text = """
        resources: {desk: {discipline: shortest}}
        flows:
          first: {arrivals: {at: [0]}, steps: [{use: desk, for: 1}]}
          second: {arrivals: {at: [0.25]}, steps: [{set: {pages: 3}}, {use: desk, for: pages * 0.1}]}
          third: {arrivals: {at: [0.5]}, steps: [{use: desk, for: 0.3}]}
    """
    gives(text, {"second.time.mean": 1.05, "third.time.mean": 1.1})


def test_a_difference_that_is_small_but_meant_is_kept(gives):
    text = """
        resources: {desk: {waiting_room: 0}}
        flows:
          first: {arrivals: {at: [1000]}, steps: [{use: desk, for: 1.000000001}]}
          second: {arrivals: {at: [1001]}, steps: [{use: desk, for: 1}]}
          third:
            arrivals: {at: [0]}
            steps:
              - set: {id: 2^53 - 1}
              - choose: [{if: id != 2^53 - 2 and 1.000000000001 > 1, steps: [leave: apart]}]
    """
    gives(text, {"second.balked": 1, "third.apart": 1})


@pytest.mark.parametrize("unit", SECONDS)
@pytest.mark.parametrize("condition", ["now - came > need", "spent != need", "spent - need > 0", "need - spent > 0"])
def test_the_time_spent_is_the_time_drawn(saltus, unit, condition):
    text = f"""
flows:
  job:
    arrivals: {{rate: 1/h, limit: 500}}
    steps:
      - set: {{came: now, need: exponential(mean=5min)}}
      - delay: need
      - set: {{spent: now - came}}
      - choose: [{{if: {condition}, steps: [leave: wrong]}}]
"""
    assert in_seconds(saltus, text, unit)["job.wrong"] == 0


@pytest.mark.parametrize("unit", SECONDS)
def test_equal_due_dates_do_not_preempt_each_other(saltus, unit):
    text = """
resources: {machine: {discipline: priority, preempt: resume}}
flows:
  order:
    arrivals: {every: "uniform(1h, 2h)", limit: 2000}
    steps: [put: kit, {use: machine, for: 20min, priority: now + 30min}]
  fitter:
    arrivals: {at: [0]}
    steps: [label: top, take: kit, delay: 10min, {use: machine, for: 20min, priority: now + 20min}, goto: top]
stocks: {kit: {}}
"""
    got = in_seconds(saltus, text, unit)
    assert (got["machine.started"], got["machine.preempted"]) == (4000, 0)


@pytest.mark.parametrize("unit", SECONDS)
def test_shared_jobs_that_end_together_do_so_in_the_order_they_came(saltus, unit):
    text = """
resources: {oven: {servers: 2, discipline: shared}, packer: {waiting_room: 0}}
flows:
  bread: {arrivals: {every: 20min, limit: 500}, steps: [{use: oven, for: 6min}, {use: packer, for: 1min}]}
  cake: {arrivals: {every: 20min, limit: 500}, steps: [delay: 5min, {use: oven, for: 1min}, {use: packer, for: 1min}]}
"""
    got = in_seconds(saltus, text, unit)
    assert (got["bread.completed"], got["cake.balked"]) == (500, 500)

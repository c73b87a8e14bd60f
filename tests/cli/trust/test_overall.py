"""`overall` pools the entities of all replications. Expected values come from the log of visits, or from theory."""

import csv
import math
import statistics
from collections import defaultdict

import pytest

DESK = """
    parameters: {rate: 0.8, servers: 1}
    resources: {desk: {servers: servers, target: 2, waiting_room: 6}}
    flows:
      customer:
        arrivals: {rate: rate, until: 60}
        steps: [{use: desk, for: exponential(mean=1)}]
    """


def metrics_of(results, scenario=0):
    return results["scenarios"][scenario]["metrics"]


def visits_by_replication(saltus):
    visits = defaultdict(list)
    with (saltus.folder / "log.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            if row["resource"]:
                visits[row["replication"]].append(row)
    return list(visits.values())


def waits_of(visits):
    return [float(row["wait"]) for row in visits if row["outcome"] == "served"]


@pytest.mark.parametrize("options", [[], ["--antithetic"]])
def test_means_shares_and_percentiles_are_those_of_all_visits_together(saltus, options):
    metrics = metrics_of(saltus.results(DESK, "--replications", 50, "--log", "log.csv", *options))
    days = visits_by_replication(saltus)
    visits = [row for day in days for row in day]
    waits = sorted(waits_of(visits))
    exact = {
        "desk.wait.mean": statistics.fmean(waits),
        "desk.waited": sum(wait > 0 for wait in waits) / len(waits),
        "desk.within_target": sum(wait <= 2 for wait in waits) / len(visits),
        "desk.lost": 1 - len(waits) / len(visits),
    }
    for name, value in exact.items():
        assert metrics[name]["overall"]["value"] == pytest.approx(value, rel=1e-9)
        assert metrics[name]["mean"] != pytest.approx(value, rel=1e-4)
    for percent in (50, 90, 95, 99):
        value = waits[math.ceil(percent * len(waits) / 100) - 1]
        assert metrics[f"desk.wait.p{percent}"]["overall"]["value"] == pytest.approx(value, rel=0.01)
    for name in ("desk.wait.max", "desk.queue.mean", "customer.arrived"):
        assert metrics[name]["overall"]["value"] == metrics[name]["mean"]
    for metric in metrics.values():
        assert metric["overall"]["low"] <= metric["overall"]["value"] <= metric["overall"]["high"]


def test_the_interval_of_a_ratio_is_the_jackknifes_with_a_longer_arm_for_skewness(saltus):
    overall = metrics_of(saltus.results(DESK, "--replications", 400, "--log", "log.csv"))["desk.wait.mean"]["overall"]
    days = [waits_of(day) for day in visits_by_replication(saltus)]
    total, count = sum(map(sum, days)), sum(map(len, days))
    without_one = [(total - sum(day)) / (count - len(day)) for day in days]
    half_width = 1.966 * math.sqrt(399 * statistics.pvariance(without_one))
    assert overall["value"] - overall["low"] == pytest.approx(half_width, rel=0.01)
    assert half_width < overall["high"] - overall["value"] < 1.1 * half_width


def test_periods_and_members_are_pooled_too(saltus):
    model = """
        resources: {desk: {each: 2}}
        flows:
          customer:
            arrivals: {rate: 1.5, until: 40}
            steps: [{use: "desk[integer(1, 2)]", for: exponential(mean=1)}]
        run: {periods: [0, 20]}
        """
    metrics = metrics_of(saltus.results(model, "--log", "log.csv"))
    visits = [row for day in visits_by_replication(saltus) for row in day]
    late = [row for row in visits if float(row["arrival"]) >= 20]
    second = [row for row in visits if row["resource"] == "desk[2]"]
    for name, rows in {"desk": visits, "desk[2]": second, "period[2].desk": late}.items():
        waits = sorted(waits_of(rows))
        assert metrics[f"{name}.wait.mean"]["overall"]["value"] == pytest.approx(statistics.fmean(waits))
        p90 = waits[math.ceil(0.9 * len(waits)) - 1]
        assert metrics[f"{name}.wait.p90"]["overall"]["value"] == pytest.approx(p90, rel=0.01)


@pytest.mark.parametrize(
    ("value", "median", "p95"),
    [("discrete(values=[2.3, 7.7], weights=[7, 3])", 2.3, 7.7), ("-integer(1, 3)", -2, -1)],
)
def test_a_value_that_many_entities_share_is_given_exactly(saltus, value, median, p95):
    model = f"flows: {{job: {{arrivals: {{rate: 1, limit: 500}}, steps: [{{record: {{size: '{value}'}}}}]}}}}"
    metrics = metrics_of(saltus.results(model))
    assert metrics["size.p50"]["overall"] == {"value": median, "low": median, "high": median}
    assert metrics["size.p95"]["overall"] == {"value": p95, "low": p95, "high": p95}


def test_a_distribution_narrower_than_a_bin_still_has_its_percentile_inside_the_interval(saltus):
    model = "flows: {job: {arrivals: {rate: 1, limit: 2000}, steps: [{delay: 'uniform(1000, 1003)'}]}}"
    overall = metrics_of(saltus.results(model))["job.time.p90"]["overall"]
    assert overall["low"] <= 1002.7 <= overall["high"] < 1020


def test_percentiles_have_intervals_under_batch_means(saltus, queue):
    metric = metrics_of(saltus.results(queue, "--batches", 20, "--warmup", 100, "--duration", 100_000))
    p95 = metric["server.wait.p95"]
    assert p95["half_width"] is None
    assert 4.2 < p95["overall"]["low"] < 2 * math.log(10) < p95["overall"]["high"] < 5


def test_batches_too_short_for_a_mean_give_its_percentiles_no_interval(saltus, queue):
    results = saltus.results(queue, "--set", "rate=0.95", "--batches", 40, "--duration", 4000)
    assert "batches_too_short" in [warning["code"] for warning in results["scenarios"][0]["warnings"]]
    assert metrics_of(results)["server.wait.p95"]["overall"]["high"] is None


def test_what_diverges_has_no_interval(saltus, queue):
    metrics = metrics_of(saltus.results(queue, "--set", "rate=1.5", "--warmup", 10))
    assert [metrics[f"server.wait.{name}"]["overall"]["high"] for name in ("mean", "p95")] == [None, None]


def test_a_difference_gains_from_common_random_numbers_and_holds_the_exact_one(saltus, queue):
    results = saltus.results(queue, "--sweep", "service=1,1.02", "--warmup", 100, "--duration", 5000)
    exact = {
        "server.wait.mean": 0.51 * 1.02 / 0.49 - 1,
        "server.wait.p95": 1.02 / 0.49 * math.log(10.2) - 2 * math.log(10),
    }
    for name, value in exact.items():
        own, change = metrics_of(results, 1)[name]["overall"], results["scenarios"][1]["versus_first"][name]["overall"]
        assert change["low"] < value < change["high"]
        assert change["high"] - change["low"] < (own["high"] - own["low"]) / 2
        assert change["verdict"] == "worse"
    assert results["scenarios"][1]["versus_first"]["customer.arrived"]["overall"]["verdict"] == "same"


def test_in_the_steady_state_a_precision_holds_for_overall_too(saltus, queue):
    options = ["--set", "rate=0.8", "--warmup", 300, "--duration", 100, "--precision", "server.wait.p99=8%"]
    metric = metrics_of(saltus.results(queue, *options))["server.wait.p99"]
    value, low, high = metric["overall"].values()
    assert max(value - low, high - value) <= 0.08 * value
    assert metric["half_width"] <= 0.08 * metric["mean"]
    assert low < 5 * math.log(80) < high


def test_threads_and_journals_change_nothing(saltus):
    def scenarios(*options):
        return saltus.results(DESK, "--sweep", "servers=1,2", *options)["scenarios"]

    plain = scenarios("--replications", 300, "--threads", 1)
    scenarios("--replications", 130, "--journal", "run.journal")
    assert scenarios("--replications", 300, "--threads", 3, "--journal", "run.journal") == plain
    assert scenarios("--replications", 300, "--journal", "run.journal") == plain


def test_the_interval_of_a_percentile_of_waits_never_begins_below_zero(saltus, queue):
    """Half of the customers do not wait, so the median is at the very edge."""
    medians = [
        metrics_of(saltus.results(queue, "--replications", 3, "--seed", seed))["server.wait.p50"]["overall"]
        for seed in range(1, 9)
    ]
    assert min(median["low"] for median in medians if median["value"] > 0) == 0

"""Sweeps, precision, searches, warm-up, batches and journals, with families, tables, periods and own metrics."""

import os
from typing import Any

import pytest

WARDS = """
    parameters: {extra: 0, tellers: 2}
    tables:
      size: {file: wards.csv, key: ward}
    resources:
      ward: {each: size, as: w, servers: "size[w].beds + extra"}
      teller: {each: tellers}
    flows:
      patient:
        arrivals: {rate: 1, scale: "uniform(0.9, 1.1)", scale_every: 10}
        steps:
          - use: {any: teller, line: common}
            for: exponential(mean=1)
          - set: {need: 'discrete(values=["ear and eye", "children''s"])'}
          - use: ward[need]
            for: exponential(mean=size[need].stay)
    metrics:
      crowded: {average: queue(ward) > 0}
      cost: 2 * extra + 10 * ward.queue.mean
    run: {warmup: 50, duration: 400, periods: {every: 10, cycle: 20}}
    """
TABLE = "ward,beds,stay\near and eye,1,1\nchildren's,2,3\n"
EAR, CHILD = "ward[ear and eye].wait.mean", "ward[children's].wait.mean"
KINDS = [EAR, CHILD, "ward.wait.mean", "cost", "crowded", f"period[2].{CHILD}"]


@pytest.fixture(autouse=True)
def wards_table(saltus: Any) -> None:
    saltus.write(TABLE, "wards.csv")


def metrics_of(results: dict[str, Any], scenario: int = 0) -> dict[str, Any]:
    return dict(results["scenarios"][scenario]["metrics"])


def codes_of(results: dict[str, Any]) -> set[str]:
    return {warning["code"] for scenario in results["scenarios"] for warning in scenario["warnings"]}


def test_a_sweep_of_a_familys_size_compares_the_metrics_that_the_scenarios_share(saltus: Any) -> None:
    results = saltus.results(WARDS, "--sweep", "tellers=2,3", "--csv", "all.csv")
    small, large = results["scenarios"]
    assert "teller[3].utilization" not in small["metrics"]
    assert large["metrics"]["teller[3].utilization"]["mean"] > 0
    assert set(large["versus_first"]) == set(small["metrics"])
    assert large["versus_first"]["teller.wait.mean"]["verdict"] == "better"
    assert large["versus_first"]["patient.arrived"]["verdict"] == "same"
    assert (saltus.folder / "all.csv").read_text().count("teller[3].utilization,") == 3  # With two periods.
    assert metrics_of(saltus.results(WARDS, "--set", "tellers=3")) == large["metrics"]


def test_a_member_that_only_a_later_scenario_has_can_be_shown_and_made_precise(saltus: Any) -> None:
    sweep = ("--sweep", "tellers=2,3")
    assert "Utilization" in saltus.run(WARDS, *sweep, "--metric", "teller[3]").stdout
    third = metrics_of(saltus.results(WARDS, *sweep, "--precision", "teller[3].utilization=6%"), 1)[
        "teller[3].utilization"
    ]
    assert third["half_width"] <= 0.06 * third["mean"]
    assert "no metric 'teller[4].utilization'" in saltus.error(WARDS, *sweep, "--precision", "teller[4].utilization=6%")


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", KINDS)
def test_a_precision_is_reached(saltus: Any, name: str) -> None:
    results = saltus.results(WARDS, "--precision", f"{name}=12%", "--duration", 100)
    metric = metrics_of(results)[name]
    assert results["scenarios"][0]["replications"] > 20
    assert 0 < metric["half_width"] <= 0.12 * metric["mean"]


# With no extra bed the wards are M/M/1 and M/M/2, with waits near 1 and 3.9; with one, 0.07 and 0.47; with two, 0.006
# and 0.09. Half as many wait on average, so the costs are near 24, 4.7, 4.5 and 6.1.
@pytest.mark.parametrize(
    ("goal", "best"),
    [
        (("--minimize", "extra", "--require", f"{CHILD} < 0.25 and {EAR} < 0.25"), 2),
        (("--minimize", "extra", "--require", f"(period[1].{CHILD} < 1)"), 1),
        (("--minimize", f"extra + {EAR} * 4"), 1),
        (("--minimize", 'extra + ward["ear and eye"].wait.mean * 4'), 1),
        (("--minimize", "cost + extra"), 1),
        (("--maximize", "-extra", "--require", "crowded < 0.25"), 1),
    ],
)
def test_a_search_reads_them(saltus: Any, goal: tuple[str, ...], best: int) -> None:
    results = saltus.results(WARDS, "--vary", "extra=0:3", *goal, "--max-replications", 20, command="optimize")
    assert results["best"]["parameters"]["extra"] == best


def test_a_search_over_a_familys_size_can_read_its_last_member(saltus: Any) -> None:
    goal = ("--minimize", "tellers", "--require", "teller[tellers].utilization < 0.25")
    results = saltus.results(WARDS, "--vary", "tellers=2:4", *goal, command="optimize")
    assert results["best"]["parameters"]["tellers"] == 3


def test_a_replay_gives_the_values_of_that_replication(saltus: Any) -> None:
    whole = metrics_of(saltus.results(WARDS, "--replications", 4, "--antithetic"))
    replayed = metrics_of(saltus.results(WARDS, "--replay", 4, "--antithetic"))
    assert {name: one["values"] for name, one in replayed.items()} == {
        name: one["values"][3:] for name, one in whole.items()
    }


def test_antithetic_pairs_mirror_the_scale_of_a_day(saltus: Any) -> None:
    model = "flows: {call: {arrivals: {every: 1, scale: 'uniform(0.5, 1.5)', until: 1000}, steps: [{delay: 0}]}}"
    values = metrics_of(saltus.results(model, "--antithetic", "--replications", 6))["call.arrived"]["values"]
    assert len(set(values)) == 6
    assert [sum(values[first : first + 2]) for first in (0, 2, 4)] == pytest.approx([2000] * 3, abs=2)


@pytest.mark.unsanitized
def test_the_warm_up_does_not_wait_for_busy_and_quiet_days_to_agree(saltus: Any) -> None:
    model = """
        resources: {desk: {}}
        flows:
          job: {arrivals: {rate: 0.5, scale: "uniform(0.5, 1.5)"}, steps: [{use: desk, for: exponential(mean=1)}]}
        run: {warmup: auto, duration: 500}
        """
    results = saltus.results(model)
    assert codes_of(results) == set()
    # M/M/1 forgets its start in about 12 at a load of 50%, and 56 at 75%. The days would never agree.
    assert 12 < results["scenarios"][0]["warmup"] < 5000


def test_batches_give_intervals_for_members_and_linear_costs(saltus: Any) -> None:
    metrics = metrics_of(saltus.results(WARDS, "--batches", 10, "--duration", 8000, "--set", "extra=1"))
    assert all(metrics[name]["half_width"] > 0 for name in KINDS[:5])
    assert metrics["cost"]["half_width"] == pytest.approx(10 * metrics["ward.queue.mean"]["half_width"])
    assert metrics[KINDS[5]]["half_width"] is None
    message = saltus.error(WARDS, "--batches", 10, "--precision", f"{KINDS[5]}=5%")
    assert "use replications instead of batches" in message


def test_a_run_that_ends_before_its_last_batch_says_why_it_has_no_intervals(saltus: Any) -> None:
    done = saltus.run(WARDS, "--batches", 10, "--max-events", 600)
    assert "ended before its last batch" in done.stderr


def test_a_journal_resumes_until_a_tables_file_changes(saltus: Any) -> None:
    fresh = metrics_of(saltus.results(WARDS, "--replications", 4))
    saltus.results(WARDS, "--replications", 2, "--journal", "journal")
    assert metrics_of(saltus.results(WARDS, "--replications", 4, "--journal", "journal")) == fresh
    saltus.write(TABLE.replace("2,3", "2,2"), "wards.csv")
    assert "is of another run" in saltus.error(WARDS, "--replications", 4, "--journal", "journal")


def test_an_output_does_not_overwrite_a_table(saltus: Any) -> None:
    assert "wards.csv" in saltus.error(WARDS, "--csv", "wards.csv")
    assert (saltus.folder / "wards.csv").read_text() == TABLE


def family(size: int, rate: float, time: str = "uniform(0, 2)") -> str:
    """Each member is fed at this rate, by a key that theory cannot follow."""
    return f"""
        variables: {{size: {size}}}
        resources: {{desk: {{each: {size}}}}}
        flows:
          job:
            arrivals: {{rate: {size * rate}}}
            steps:
              - set: {{k: "integer(1, size)"}}
              - {{use: "desk[k]", for: "{time}"}}
        """


@pytest.mark.unsanitized
def test_the_pooled_averages_choose_the_warm_up(saltus: Any) -> None:
    results = saltus.results(family(100, 0.5), "--warmup", "auto", "--duration", 50, "--replications", 4)
    assert codes_of(results) == set()
    # An M/G/1 queue at this load forgets its start in about 8, and a member's noise alone would ask for hundreds.
    assert 4 < results["scenarios"][0]["warmup"] < 60
    wait = metrics_of(results)["desk.wait.mean"]
    assert wait["mean"] == pytest.approx(2 / 3, abs=2 * wait["half_width"])


@pytest.mark.unsanitized
def test_among_many_members_none_grows_by_chance(saltus: Any) -> None:
    results = saltus.results(family(1000, 0.7), "--warmup", 60, "--duration", 16, "--replications", 1)
    assert "unstable" not in codes_of(results)
    assert not [name for name, metric in metrics_of(results).items() if metric["diverges"]]


def test_the_member_that_makes_its_family_grow_loses_its_interval(saltus: Any) -> None:
    results = saltus.results(family(3, 0.5, "uniform(0, 2) * if(k == 2, 3, 1)"), "--warmup", 50, "--duration", 500)
    metrics = metrics_of(results)
    assert "unstable" in codes_of(results)
    growing = {name for name in metrics if name.endswith("wait.p95") and metrics[name]["half_width"] is None}
    assert growing == {"desk.wait.p95", "desk[2].wait.p95"}


@pytest.mark.unsanitized
def test_a_family_of_queues_fills_no_more_slowly_than_one(saltus: Any) -> None:
    model = family(200, 0.5).replace("1, size", "1, 200")
    results = saltus.results(model, "--warmup", 40, "--duration", 20, "--replications", 3)
    assert metrics_of(results)["desk.wait.mean"]["exact"] == pytest.approx(2 / 3)
    assert codes_of(results) == set()


@pytest.mark.unsanitized
def test_the_time_taken_goes_by_the_number_of_metrics_and_not_its_square(saltus: Any) -> None:
    def seconds(size: int) -> float:
        before = sum(os.times()[2:4])
        saltus.run(family(size, 0.5), "--warmup", "auto", "--duration", 1, command="check")
        return sum(os.times()[2:4]) - before

    assert seconds(10_000) < 40 * max(seconds(1000), 0.03)

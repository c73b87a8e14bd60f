"""Metrics of one's own, periods, and the ways in which arrivals and runs are steered."""

import pytest

DESK = """
    resources: {desk: {}}
    flows: {job: {arrivals: {at: [1, 2, 11]}, steps: [{use: desk, for: 6}, {record: {late: now > 10}}]}}
    """


def test_a_metric_reads_others_and_averages(gives):
    # Service is from 1 to 7, 7 to 13 and 13 to 19, so someone waits from 2 to 7 and from 11 to 13.
    gives(
        DESK + "metrics: {cost: 2 * crowded + desk.wait.max, crowded: {average: queue(desk) > 0}}",
        {"crowded": 7 / 19, "cost": 14 / 19 + 5},
    )


def test_a_family_of_metrics_is_summed_and_shown_by_its_name(saltus, gives):
    text = DESK + "metrics: {cost: sum(part) + 1, part: {each: 3, as: k, value: k * desk.started}}"
    gives(text, {"cost": 19})
    assert saltus.run(text, "--metric", "part").stdout.count("part[") == 3


def test_a_mean_of_nothing_times_a_count_of_0_is_0(gives):
    text = """
        flows: {f: {arrivals: {at: [0]}, steps: [{choose: [{if: now > 1, steps: [{record: {fine: 9}}]}]}]}}
        metrics: {cost: fine.mean * fine.count + 2, twice: 2 * fine.mean, gap: fine.max - fine.mean}
        """
    metrics = gives(text, {"cost": 2}, warns=["no_value"])["metrics"]
    assert metrics["twice"]["mean"] is None
    assert metrics["gap"]["mean"] is None


def test_a_unit_that_would_mislead_is_noticed(gives):
    gives(DESK + "metrics: {longest: {value: desk.wait.max, unit: h}}", {"longest": 5}, warns=["unit_not_converted"])
    gives(DESK + "metrics: {longest: {value: desk.wait.max / 1h, unit: h}}", {"longest": 5 / 60})


def test_a_service_level_in_a_race_is_not_to_be_trusted(gives):
    text = """
        resources: {r: {target: 1}}
        flows: {a: {arrivals: {at: [0, 0]}, steps: [{first_of: [[{use: r, for: 2}], [{delay: 1.5}]]}]}}
        """
    gives(text, {"a.time.max": 1.5}, warns=["uncounted_waits"])


def test_a_timetable_scales_a_rate(saltus, near):
    text = """
        parameters: {shape: {"00:00": 0, "09:30": 2, "17:00": 0}}
        flows: {f: {arrivals: {rate: 10/h, scale: shape}, steps: [delay: 1]}}
        run: {duration: 5d}
        """
    near(text, {"f.arrived": 5 * 7.5 * 20})
    assert "worked out once" in saltus.error(text.replace("scale: shape", "scale: 2 * shape"))


def test_a_record_may_be_described(saltus):
    table = saltus.run(DESK + 'metrics: {late: {label: share late, unit: "%"}}', "--replications", 1).stdout
    assert "66.67 %" in next(line for line in table.splitlines() if "share late" in line)
    assert "percentile share late" not in table


def test_a_wait_belongs_to_the_period_in_which_it_began(gives):
    gives(
        DESK + "run: {periods: 5, duration: 20}",
        {
            "period[1].desk.wait.mean": 2.5,
            "period[2].desk.started": 0,
            "period[3].desk.wait.mean": 2,
            "period[1].desk.utilization": 0.8,
            "period[2].desk.queue.mean": 0.4,
            "period[2].late.count": 1,
        },
    )


def test_a_cycle_folds_the_periods(gives):
    gives(
        DESK + "run: {periods: {every: 5, cycle: 10}, duration: 20}",
        {"period[1].desk.wait.mean": 7 / 3, "period[1].desk.queue.mean": 0.5, "period[2].desk.utilization": 0.9},
    )


def test_a_period_that_begins_as_the_run_ends_sees_no_level(gives):
    # The queue stands from 55/6 to 35/3, in the third period and the first.
    text = f"""
        resources: {{r: {{}}}}
        flows: {{a: {{arrivals: {{at: [{55 / 6}], group: 2}}, steps: [{{use: r, for: 2.5}}]}}}}
        run: {{duration: {35 / 3}, periods: {{every: {5 / 3}, cycle: 5}}}}
        """
    gives(text, {"period[1].r.queue.max": 1, "period[2].r.queue.max": 0})


def test_until_does_not_lengthen_a_run_that_has_emptied(gives):
    text = """
        parameters: {rota: {0: 0, 2: 1, 6: 0, repeat: 9}}
        variables: {n: 0}
        flows: {job: {arrivals: {at: [1]}, steps: [{wait_until: rota == 1}, {set: {n: 1}}]}}
        run: {until: n >= 5}
        """
    gives(text, {"run.length": 2, "job.present.mean": 0.5}, warns=["until_not_met"])


def test_flows_with_one_scale_have_the_same_busy_days(saltus):
    text = """
        parameters: {pace: "uniform(1, 3)"}
        flows:
          a: {arrivals: {every: 1, scale: pace, until: 100}, steps: [delay: 1]}
          b: {arrivals: {every: 1, scale: pace, until: 100}, steps: [delay: 1]}
        metrics: {apart: abs(a.arrived - b.arrived)}
        """
    metrics = saltus.results(text, "--replications", 40)["scenarios"][0]["metrics"]
    assert metrics["apart"]["mean"] == 0
    assert metrics["a.arrived"]["mean"] == pytest.approx(200, abs=4 * 57.7 / 40**0.5)
    assert metrics["a.arrived"]["half_width"] > 10


def test_a_race_gives_back_what_the_loser_had(gives):
    text = """
        resources: {r: {}}
        flows:
          a: {arrivals: {at: [0]}, steps: [{first_of: [[{seize: r}, {delay: 9}], [{delay: 2}]]}, {delay: 5}]}
          b: {arrivals: {at: [1]}, steps: [{use: r, for: 1}]}
        """
    gives(text, {"a.time.mean": 7, "b.time.mean": 2})


def test_a_spawned_entity_has_a_copy_of_the_attributes(gives):
    text = """
        resources: {r: {}}
        flows:
          order: {arrivals: {at: [0]}, steps: [{set: {size: 2}}, {spawn: part, group: 3, wait: true}, {delay: size}]}
          part: {steps: [{use: r, for: size}, {set: {size: 50}}]}
        """
    gives(text, {"order.time.mean": 8, "part.time.mean": 4})


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("metrics: {a: b + 1, b: a}", ["'a'", "itself"]),
        ("metrics: {a: desk.wiat.mean}", ["did you mean 'desk.wait.mean'"]),
        ("metrics: {a: {average: now}}", ["cannot read 'now'"]),
        ("metrics: {desk: 1}", ["resource"]),
        ("run: {periods: 0.0001, duration: 100}", ["limit of 10000"]),
        ("run: {periods: 5, duration: 20, warmup: auto}", ["not known what these periods will cover"]),
        ("run: {periods: [5, 2]}", ["model.yaml:3"]),
        ("variables: {n: 0}\n    run: {until: n > 1}", ["nothing that the run changes"]),
        ("run: {until: queue(desk) > 1, duration: 50, batches: 10}", ["cannot be cut into batches"]),
    ],
)
def test_a_measure_that_makes_no_sense_is_refused(saltus, extra, words):
    message = saltus.error(DESK + extra)
    assert all(word in message for word in words), message


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "steps", ["[{spawn: cell}]", "[{delay: 1}, {spawn: cell, group: 2}]", "[{delay: 1}, {spawn: cell}]"]
)
def test_a_flow_that_spawns_itself_without_end_is_stopped(saltus, steps):
    done = saltus.run(f"flows: {{cell: {{arrivals: {{at: [0]}}, steps: {steps}}}}}", "--replications", 1, status=None)
    assert done.returncode in (1, 2)
    assert "spawn" in done.stderr

"""Arrivals, the clock, and what happens within one instant. All values are worked by hand."""

import csv
import io

import pytest


def test_nobody_is_turned_away_from_a_server_freed_at_that_moment(gives):
    gives(
        """
        resources: {desk: {waiting_room: 0}}
        flows:
          visitor:
            arrivals: {every: 1}
            steps: [{delay: 2}, {use: desk, for: 1}]
        run: {duration: 30}
        """,
        {"visitor.balked": 0, "visitor.completed": 27, "desk.queue.max": 0},
    )


def test_the_urgent_beat_the_routine_who_came_with_them(gives):
    gives(
        """
        resources: {desk: {discipline: priority}}
        flows:
          routine: {arrivals: {at: [1]}, steps: [{use: desk, for: 5, priority: 2}]}
          urgent: {arrivals: {at: [0]}, steps: [{delay: 1}, {delay: 0}, {use: desk, for: 3, priority: 1}]}
        """,
        {"urgent.time.mean": 4, "routine.time.mean": 8},
    )


def test_the_last_to_come_balks_and_a_renege_makes_room_first(gives):
    gives(
        """
        resources: {desk: {waiting_room: 1}}
        flows:
          first: {arrivals: {at: [0, 0]}, steps: [{use: desk, for: 10, patience: 4}]}
          second: {arrivals: {at: [4]}, steps: [{use: desk, for: 1}]}
          third: {arrivals: {at: [4]}, steps: [{use: desk, for: 1}]}
        """,
        {"first.reneged": 1, "second.time.mean": 7, "third.balked": 1, "desk.queue.max": 1},
    )


def test_a_server_freed_as_patience_ends_is_taken(gives):
    gives(
        """
        resources: {desk: {target: 5}}
        flows:
          visitor: {arrivals: {at: [0, 0, 0]}, steps: [{use: desk, for: 5, patience: 5}]}
        """,
        {"desk.started": 2, "desk.reneged": 1, "desk.within_target": 2 / 3, "desk.waited": 0.5},
    )


def test_what_one_renege_frees_saves_the_next(gives):
    gives(
        """
        resources: {key: {}, closed: {servers: 0}}
        flows:
          holder: {arrivals: {at: [0]}, steps: [{seize: key}, {use: closed, for: 1, patience: 5}]}
          waiter: {arrivals: {at: [1]}, steps: [{use: key, for: 1, patience: 4}]}
        """,
        {"holder.reneged": 1, "waiter.completed": 1, "key.wait.max": 4},
    )


def test_a_warm_up_keeps_levels_and_owns_its_last_instant(gives):
    gives(
        """
        resources: {desk: {}}
        flows:
          visitor: {arrivals: {at: [0, 0, 0, 10]}, steps: [{use: desk, for: 10}]}
        run: {warmup: 10, duration: 20}
        """,
        {
            "visitor.arrived": 0,
            "visitor.completed": 2,
            "visitor.inside": 1,
            "desk.started": 2,
            "desk.wait.mean": 20,
            "desk.queue.mean": 1.5,
            "desk.utilization": 1,
        },
    )


def test_with_nothing_to_measure_a_metric_is_null(gives):
    gives(
        """
        resources: {desk: {servers: 0}, hall: {servers: unlimited}}
        flows:
          visitor: {arrivals: {rate: 0}, steps: [{use: desk, for: 1}]}
        run: {duration: 5}
        """,
        {
            "desk.wait.mean": None,
            "desk.utilization": None,
            "hall.utilization": None,
            "visitor.time.p95": None,
            "desk.waited": None,
            "desk.queue.mean": 0,
        },
    )


@pytest.mark.parametrize(
    ("arrivals", "count"),
    [
        ("{every: 0.1, until: 3}", 30),
        ("{every: 1, limit: 4, group: 3}", 12),
        ("{every: 0, limit: 5}", 5),
        ("{at: [9, 2, 4], until: 4}", 2),
        ("{at: []}", 0),
        ("{rate: 5, limit: 7}", 7),
        ('{every: 1h, until: "03:30"}', 3),
    ],
)
def test_arrivals_end_where_they_are_told_to(gives, arrivals, count):
    gives(f"flows: {{visitor: {{arrivals: {arrivals}, steps: [delay: 1]}}}}", {"visitor.arrived": count})


def test_those_already_waiting_keep_their_order_and_their_wait(gives):
    gives(
        """
        resources: {desk: {}, till: {}}
        flows:
          recent: {arrivals: {at: [-1, -20]}, steps: [{use: desk, for: 5, patience: 12}]}
          old: {arrivals: {at: [-30]}, steps: [{use: desk, for: 5}, {use: till, for: 1}]}
        """,
        {"old.time.mean": 36, "recent.reneged": 1, "desk.wait.mean": 18, "till.wait.max": 0},
    )


def test_a_trace_gives_times_and_attributes(saltus, gives):
    saltus.write("came,needs,kind\n3,2,car\n0,4,truck\n", "trace.csv")
    gives(
        """
        resources: {pump: {}}
        flows:
          vehicle:
            arrivals: {file: trace.csv, time: came, attributes: {needs: needs, kind: 3}}
            steps:
              - use: pump
                for: if(kind == "truck", 2 * needs, needs)
        """,
        {"pump.wait.max": 5, "vehicle.time.mean": 7.5},
    )


def test_ticks_make_sums_tie(gives):
    gives(
        """
        resources: {desk: {waiting_room: 0}}
        flows:
          first:
            arrivals: {at: [0]}
            steps: [{seize: desk}, {delay: 0.1}, {delay: 0.1}, {delay: 0.1004}, {release: desk}]
          second: {arrivals: {at: [0.3]}, steps: [{use: desk, for: 1}]}
        run: {tick: 0.001}
        """,
        {"second.completed": 1, "first.time.mean": 0.3},
    )


def test_a_time_step_delays_events_but_not_the_arrival_rate(gives):
    gives(
        """
        flows: {visitor: {arrivals: {every: 0.25}, steps: [delay: 1.5]}}
        run: {time_step: 1, duration: 10}
        """,
        {"visitor.arrived": 40, "visitor.time.mean": 2},
    )


def test_a_population_starts_a_new_lap_however_it_leaves(gives):
    gives(
        """
        variables: {laps: 0}
        flows:
          runner:
            population: 1
            steps:
              - delay: 2
              - set: {laps: laps + 1}
              - choose: [{if: laps == 2, steps: [leave: fell]}]
        run: {duration: 9}
        """,
        {
            "runner.completed": 3,
            "runner.fell": 1,
            "runner.arrived": 5,
            "runner.inside": 1,
            "runner.time.mean": 2,
            "laps.final": 4,
            "laps.mean": 16 / 9,
        },
    )


def test_the_log_has_a_row_for_every_visit(saltus):
    text = saltus.run(
        """
        resources: {desk: {waiting_room: 2}}
        flows:
          visitor: {arrivals: {at: [0, 1, 2, 3, 6]}, steps: [{use: desk, for: 4, patience: 5}]}
        run: {duration: 9, replications: 1}
        """,
        "--log",
        "-",
    ).stdout
    keys = ("entity", "arrival", "start", "end", "outcome")
    assert [tuple(row[key] for key in keys) for row in csv.DictReader(io.StringIO(text))] == [
        ("4", "3", "", "3", "balked"),
        ("1", "0", "0", "4", "served"),
        ("3", "2", "", "7", "reneged"),
        ("2", "1", "4", "8", "served"),
        ("5", "6", "8", "", "unfinished"),
    ]


def test_adding_a_step_disturbs_no_other_draws(saltus):
    def values(extra):
        return saltus.means(f"""
            resources: {{desk: {{servers: unlimited}}, other: {{servers: unlimited}}}}
            flows:
              visitor:
                arrivals: {{rate: 1, limit: 50}}
                steps:
                  {extra}
                  - set: {{came: now}}
                  - delay: exponential(mean=2)
                  - choose: [{{chance: 0.5, steps: [leave: early]}}]
                  - record: {{size: "uniform(0, 1)"}}
            """)

    before = values("")
    after = values("- delay: exponential(mean=1e-9)\n                  - {use: other, for: exponential(mean=1e-9)}")
    for name in ("visitor.early", "size.mean"):
        assert after[name] == pytest.approx(before[name], rel=1e-12)
    assert after["visitor.time.mean"] == pytest.approx(before["visitor.time.mean"], abs=1e-7)


@pytest.mark.parametrize(("units", "served"), [(1, 4), (2, 2)])
def test_those_about_to_be_served_are_busy_and_not_queueing(gives, units, served):
    gives(
        f"""
        resources: {{desk: {{servers: 3}}}}
        flows:
          visitor:
            arrivals: {{at: [0], group: 6}}
            steps:
              - record: {{seen: busy(desk)}}
              - choose: [{{if: queue(desk) >= 1, steps: [leave: put_off]}}]
              - {{use: desk, for: 2, units: {units}}}
        """,
        {"visitor.completed": served, "seen.max": 4 - units},
    )


def test_rounding_does_not_push_an_event_past_the_end(gives):
    gives(
        """
        flows: {visitor: {arrivals: {every: 0.1}, steps: [delay: 1]}}
        run: {warmup: 3, duration: 3}
        """,
        {"visitor.arrived": 30},
    )


def test_what_one_balk_frees_saves_the_next(gives):
    gives(
        """
        resources: {desk: {servers: 2, waiting_room: 0}}
        flows:
          visitor: {arrivals: {at: [0, 0]}, steps: [{seize: desk}, {use: desk, for: 1}]}
        """,
        {"visitor.balked": 1, "visitor.completed": 1},
    )


def test_a_wait_before_the_start_counts_in_one_queue_only(gives):
    gives(
        """
        resources: {desk: {}, doctor: {}}
        flows:
          patient: {arrivals: {at: [-20]}, steps: [{use: desk, for: 0}, {use: doctor, for: 4}]}
        """,
        {"desk.wait.mean": 20, "doctor.wait.mean": 0},
    )

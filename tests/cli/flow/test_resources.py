"""Disciplines, preemption, shifts, breakdowns and blocking, alone and together, worked by hand."""

import pytest


def three_jobs(resource):
    return f"""
        resources: {{desk: {resource}}}
        flows:
          a: {{arrivals: {{at: [0]}}, steps: [{{use: desk, for: 4}}]}}
          b: {{arrivals: {{at: [1]}}, steps: [{{use: desk, for: 3}}]}}
          c: {{arrivals: {{at: [2]}}, steps: [{{use: desk, for: 1}}]}}
        """


@pytest.mark.parametrize(
    ("resource", "times"),
    [
        ("{}", (4, 6, 6)),
        ("{discipline: lifo}", (4, 7, 3)),
        ("{discipline: shortest}", (4, 7, 3)),
        ("{discipline: shared}", (8, 7, 3)),
        ("{discipline: shared, servers: 2}", (4.5, 3.5, 1.5)),
        ("{discipline: shared, waiting_room: 1}", (7, 6, None)),
        ("{discipline: shared, servers: {0: 1, 1: 0, 11: 1}}", (18, 17, 12)),
        ("{discipline: round_robin, quantum: 2}", (7, 7, 3)),
        ("{servers: 0}", (None, None, None)),
        ("{servers: {0: 0, 3: unlimited, 4: 0}}", (7, 5, 2)),
        ("{servers: {0: 1, 3: 0, 5: 1}}", (4, 7, 7)),
        ("{servers: {0: 1, 3: 0, 5: 1}, shift_end: interrupt}", (6, 8, 8)),
        ("{servers: {0: 1, 3: 0, 5: 1}, shift_end: interrupt, discipline: lifo}", (6, 9, 5)),
        ("{breakdowns: {after: 4, repair: 10}}", (4, 16, 16)),
        ("{breakdowns: {after: 5, repair: 10}}", (4, 16, 16)),
        ("{breakdowns: {after: 6, repair: 10}, discipline: shared}", (18, 17, 3)),
    ],
)
def test_three_jobs_at_one_desk(gives, resource, times):
    gives(
        three_jobs(resource),
        {f"{job}.time.mean": time for job, time in zip("abc", times, strict=True)},
        warns=["never_served"] if resource == "{servers: 0}" else [],
    )


def test_unlimited_servers_in_a_timetable_have_no_utilization(gives):
    gives(
        three_jobs("{servers: {0: 0, 3: unlimited, 4: 0}}"),
        {"desk.utilization": None, "desk.overtime": 5, "desk.busy.mean": 8 / 7},
    )


@pytest.mark.parametrize(("preempt", "time"), [("resume", 13), ("restart", 17), ("none", 10)])
def test_preemption_resumes_or_restarts(gives, preempt, time):
    gives(
        f"""
        resources: {{desk: {{discipline: priority, preempt: {preempt}}}}}
        flows:
          routine: {{arrivals: {{at: [0]}}, steps: [{{use: desk, for: 10, priority: 2}}]}}
          urgent: {{arrivals: {{at: [4]}}, steps: [{{use: desk, for: 3, priority: 1}}]}}
        """,
        {"routine.time.mean": time, "desk.started": 2, "desk.preempted": int(preempt != "none")},
    )


def test_a_large_victim_spares_a_small_one(gives):
    gives(
        """
        resources: {pool: {servers: 4, discipline: priority, preempt: resume}}
        flows:
          small: {arrivals: {at: [0]}, steps: [{use: pool, for: 10, priority: 3}]}
          large: {arrivals: {at: [0]}, steps: [{use: pool, for: 10, priority: 2, units: 3}]}
          urgent: {arrivals: {at: [1]}, steps: [{use: pool, for: 2, priority: 1, units: 3}]}
        """,
        {"pool.preempted": 1, "small.time.mean": 10, "large.time.mean": 12},
    )


def test_nobody_is_preempted_in_vain(gives):
    gives(
        """
        resources: {pool: {servers: 2, discipline: priority, preempt: resume}}
        flows:
          top: {arrivals: {at: [0]}, steps: [{use: pool, for: 6, priority: 1}]}
          low: {arrivals: {at: [0]}, steps: [{use: pool, for: 10, priority: 3}]}
          wide: {arrivals: {at: [1]}, steps: [{use: pool, for: 2, priority: 2, units: 2}]}
        """,
        {"pool.preempted": 1, "low.time.mean": 12, "wide.time.mean": 7},
    )


def test_preempted_from_one_resource_while_queued_for_another(gives):
    # The scanner is free at 3, but the patient has no doctor until 8, so the later one goes first.
    gives(
        """
        resources: {doctor: {discipline: priority, preempt: resume}, scanner: {}}
        flows:
          first: {arrivals: {at: [0]}, steps: [{use: scanner, for: 3}]}
          patient: {arrivals: {at: [1]}, steps: [{seize: doctor, priority: 2}, {use: scanner, for: 1}]}
          later: {arrivals: {at: [2, 2]}, steps: [{use: scanner, for: 6}]}
          urgent: {arrivals: {at: [2]}, steps: [{use: doctor, for: 6, priority: 1}]}
        """,
        {"patient.time.mean": 9, "later.time.mean": (7 + 14) / 2, "doctor.preempted": 1},
    )


def test_a_shift_ends_and_an_urgent_job_comes_at_one_instant(gives):
    gives(
        """
        resources:
          desk: {servers: {0: 2, 4: 1}, shift_end: interrupt, discipline: priority, preempt: resume}
        flows:
          early: {arrivals: {at: [0]}, steps: [{use: desk, for: 10, priority: 2}]}
          late: {arrivals: {at: [1]}, steps: [{use: desk, for: 10, priority: 2}]}
          urgent: {arrivals: {at: [4]}, steps: [{use: desk, for: 2, priority: 1}]}
        """,
        {"desk.preempted": 2, "early.time.mean": 12, "late.time.mean": 18, "desk.overtime": 0},
    )


def test_reneging_while_holding_two_resources_frees_both_once(gives):
    gives(
        """
        resources: {bed: {}, nurse: {}, surgeon: {servers: 0}}
        flows:
          patient:
            arrivals: {at: [0]}
            steps: [{seize: bed}, {seize: nurse}, {use: surgeon, for: 1, patience: 4}]
          other: {arrivals: {at: [1, 1]}, steps: [{use: [bed, nurse], for: 2}]}
        """,
        {"patient.reneged": 1, "other.time.mean": 6, "bed.utilization": 1, "nurse.busy.mean": 1},
    )


def test_a_preempted_holder_can_renege(gives):
    gives(
        """
        resources: {bed: {discipline: priority, preempt: resume}, surgeon: {servers: 0}}
        flows:
          patient:
            arrivals: {at: [0]}
            steps: [{seize: bed, priority: 2}, {use: surgeon, for: 1, patience: 4}]
          urgent: {arrivals: {at: [1]}, steps: [{use: bed, for: 9, priority: 1}]}
        """,
        {"patient.reneged": 1, "bed.queue.mean": 0.3, "patient.inside": 0},
    )


def test_a_breakdown_in_overtime(gives):
    # Works 0-6, of which 2 is overtime; is repaired 6-9; works 9-13 in overtime.
    gives(
        """
        resources:
          lathe: {servers: {0: 1, 4: 0}, breakdowns: {after: 6, repair: 3}}
        flows:
          part: {arrivals: {at: [0]}, steps: [{use: lathe, for: 10}]}
        """,
        {"part.time.mean": 13, "lathe.overtime": 6, "lathe.down": 0, "lathe.utilization": 1},
    )


def test_only_busy_time_wears_a_server_if_so_told(gives):
    gives(
        """
        resources: {lathe: {breakdowns: {after: 5, repair: 2, counts: busy}}}
        flows:
          part: {arrivals: {at: [0, 10]}, steps: [{use: lathe, for: 3}]}
        run: {duration: 20}
        """,
        {"part.time.max": 5, "lathe.down": 0.1, "lathe.utilization": 0.3},
    )


def test_a_breakdown_pauses_one_who_has_seized_the_server(gives):
    gives(
        """
        resources: {van: {breakdowns: {after: 3, repair: 4}}}
        flows:
          trip: {arrivals: {at: [0]}, steps: [{seize: van}, {delay: 2}, {delay: 2}, {release: van}]}
        """,
        {"trip.time.mean": 8, "van.down": 0.5},
    )


def test_wrap_up_holds_the_server_but_not_the_entity(gives):
    gives(
        """
        resources: {desk: {}}
        flows:
          visitor: {arrivals: {at: [0, 0]}, steps: [{use: desk, for: 2, wrap_up: 3}]}
        """,
        {"visitor.time.mean": 4.5, "desk.utilization": 1, "visitor.present.mean": 0.9},
    )


def test_blocking_comes_before_the_wrap_up(gives):
    # The second part is sawn by 3, blocked until 6, and the saw is cleaned by 7.
    gives(
        """
        resources: {saw: {}, oven: {waiting_room: 0, when_full: block}}
        flows:
          part:
            arrivals: {at: [0, 0, 0]}
            steps: [{use: saw, for: 1, wrap_up: 1}, {record: {sawn: now}}, {use: oven, for: 5}]
        """,
        {"saw.wait.max": 7, "saw.blocked": 6 / 16, "oven.queue.max": 0, "oven.wait.max": 0},
    )


def test_reneging_at_the_door_frees_the_blocked_server(gives):
    gives(
        """
        resources: {saw: {}, oven: {waiting_room: 0, when_full: block}}
        flows:
          part:
            arrivals: {at: [0, 0, 0]}
            steps: [{use: saw, for: 1}, {use: oven, for: 50, patience: 2}]
        """,
        {"saw.wait.max": 4, "part.reneged": 2},
    )


def test_blocking_lasts_into_a_populations_next_lap(gives):
    gives(
        """
        resources: {slow: {waiting_room: 0, when_full: block}, quick: {}}
        flows:
          pallet: {population: 2, steps: [{use: slow, for: 4}, {use: quick, for: 1}]}
        run: {warmup: 4, duration: 40}
        """,
        {"quick.blocked": 0.75, "pallet.completed": 10},
    )


def test_joint_requests_take_all_or_none(gives):
    gives(
        """
        resources: {crane: {}, berth: {}}
        flows:
          repair: {arrivals: {at: [0]}, steps: [{use: crane, for: 5}]}
          ship: {arrivals: {at: [1]}, steps: [{use: [crane, berth], for: 2}]}
          yacht: {arrivals: {at: [2]}, steps: [{use: berth, for: 1}]}
        """,
        {"ship.time.mean": 6, "yacht.time.mean": 6, "berth.busy.mean": 3 / 8},
    )


def test_any_takes_the_first_free_else_the_shortest_queue(gives):
    gives(
        """
        resources: {left: {}, right: {}}
        flows:
          long: {arrivals: {at: [0, 0]}, steps: [{use: left, for: 10}]}
          shopper: {arrivals: {at: [1, 1, 1]}, steps: [{use: {any: [left, right]}, for: 2}]}
        """,
        {"left.started": 3, "right.started": 2, "shopper.time.max": 21},
    )


def test_any_sees_a_server_that_is_freed_at_that_instant(gives):
    gives(
        """
        resources: {left: {}, right: {}}
        flows:
          shopper: {arrivals: {at: [3]}, steps: [{use: {any: [left, right]}, for: 2}]}
          slow: {arrivals: {at: [0]}, steps: [{use: left, for: 10}]}
          quick: {arrivals: {at: [0]}, steps: [{use: right, for: 3}]}
        """,
        {"shopper.time.mean": 2},
    )


def test_a_run_waits_for_the_next_shift_and_then_ends(gives):
    gives(
        """
        time_unit: hours
        resources: {desk: {servers: {"09:00": 1, "17:00": 0}}}
        flows:
          visitor: {arrivals: {at: [18]}, steps: [{use: desk, for: 1}]}
        """,
        {"desk.wait.mean": 15, "visitor.present.mean": 16 / 34},
    )


@pytest.mark.parametrize("step", ["{use: day, for: 1, units: 2}", "{use: [day, night], for: 1}"])
def test_those_who_can_never_be_served_stay_inside(gives, step):
    scenario = gives(
        f"""
        resources:
          day: {{servers: {{"08:00": 1, "20:00": 0}}}}
          night: {{servers: {{"08:00": 0, "20:00": 1}}}}
        flows:
          job: {{arrivals: {{at: [1]}}, steps: [{step}]}}
        """,
        {"job.inside": 1},
        warns=["never_served"],
    )
    assert "'day'" in scenario["warnings"][0]["message"]


def test_a_preempted_job_is_not_restored_while_its_entity_is_paused(gives):
    gives(
        """
        resources:
          bed: {discipline: priority, preempt: resume}
          nurse: {discipline: priority, preempt: resume}
        flows:
          patient: {arrivals: {at: [0]}, steps: [{seize: bed, priority: 2}, {use: nurse, for: 5, priority: 2}]}
          call: {arrivals: {at: [1]}, steps: [{use: nurse, for: 2}]}
          urgent: {arrivals: {at: [2]}, steps: [{use: bed, for: 10}]}
          chore: {arrivals: {at: [4]}, steps: [{use: nurse, for: 1, priority: 3}]}
        """,
        {"chore.time.mean": 1, "patient.time.mean": 16},
    )


def test_a_blocked_server_under_repair_is_down_and_not_blocked(gives):
    gives(
        """
        resources:
          saw: {servers: 2, breakdowns: {after: 2, repair: 6, counts: busy}}
          oven: {servers: 0, waiting_room: 0, when_full: block}
        flows:
          part: {arrivals: {at: [0]}, steps: [{use: saw, for: 1}, {use: oven, for: 1}]}
          other: {arrivals: {at: [3]}, steps: [{use: saw, for: 2}]}
        run: {duration: 10}
        """,
        {"saw.blocked": 3 / 20},
        warns=["never_served"],
    )


def test_any_counts_a_server_as_free_if_only_the_paused_queue_for_it(gives):
    gives(
        """
        resources: {bed: {discipline: priority, preempt: resume}, left: {}, right: {}}
        flows:
          long: {arrivals: {at: [0]}, steps: [{use: left, for: 50}]}
          short: {arrivals: {at: [0]}, steps: [{use: right, for: 3}]}
          patient: {arrivals: {at: [1]}, steps: [{seize: bed, priority: 2}, {use: right, for: 1}]}
          urgent: {arrivals: {at: [2]}, steps: [{use: bed, for: 20}]}
          shopper: {arrivals: {at: [5]}, steps: [{use: {any: [left, right]}, for: 1}]}
        """,
        {"shopper.time.mean": 1},
    )

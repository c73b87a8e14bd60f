"""Random models against formulas."""

import math

import pytest


def station(resource, step, rate, duration=20000):
    return f"""
        resources: {{desk: {resource}}}
        flows:
          job:
            arrivals: {{rate: {rate}}}
            steps: [{{use: desk, {step}}}]
        run: {{warmup: 200, duration: {duration}}}
        """


@pytest.mark.parametrize("discipline", ["fifo", "lifo", "random"])
def test_the_mean_wait_of_mm1_is_the_same_in_any_blind_order(near, discipline):
    near(
        station(f"{{discipline: {discipline}}}", "for: exponential(mean=1)", 0.7),
        {"desk.wait.mean": 0.7 / 0.3, "desk.waited": 0.7, "desk.utilization": 0.7},
    )


def test_quantiles_of_mm1(near):
    near(
        station("{target: 2}", "for: exponential(mean=1)", 0.5),
        {"desk.wait.p95": 2 * math.log(10), "job.time.p50": 2 * math.log(2), "desk.within_target": 1 - 0.5 / math.e},
        slack=0.01,
    )


def test_the_random_discipline_gives_each_the_same_chance(saltus):
    # Of three who come together, the first listed waits 0, 1 or 2 with equal chances.
    means = saltus.means("""
        resources: {desk: {discipline: random}}
        flows:
          first: {arrivals: {every: 10}, steps: [{use: desk, for: 1}]}
          others: {arrivals: {every: 10, group: 2}, steps: [{use: desk, for: 1}]}
        run: {duration: 10005}
        """)
    assert means["first.time.mean"] == pytest.approx(2, abs=4 * math.sqrt(2 / 3 / 10000))


def test_erlang_b(near):
    near(station("{servers: 2, waiting_room: 0}", "for: uniform(0, 2)", 1), {"job.balked": 20000 * 0.2})


def test_wrap_up_is_part_of_the_service_time(near):
    near(
        station("{}", "for: exponential(mean=1), wrap_up: 0.5", 0.4),
        {"desk.wait.mean": 0.4 * 3.25 / 2 / 0.4, "job.time.mean": 2.625},
    )


@pytest.mark.parametrize("resource", ["{discipline: shared}", "{discipline: round_robin, quantum: 0.02}"])
def test_sharing_forgets_the_shape_of_the_service(near, resource):
    near(station(resource, "for: uniform(0, 2)", 0.5, 4000), {"job.time.mean": 2}, slack=0.01)


def test_patience_as_long_as_service_makes_the_number_inside_poisson(near):
    near(
        station("{}", "for: exponential(mean=1), patience: exponential(mean=1)", 2),
        {"job.present.mean": 2, "desk.utilization": 1 - math.exp(-2)},
    )


def test_preemptive_priority(near):
    near(
        """
        resources: {desk: {discipline: priority, preempt: resume}}
        flows:
          high: {arrivals: {rate: 0.3}, steps: [{use: desk, for: exponential(mean=1), priority: 1}]}
          low: {arrivals: {rate: 0.4}, steps: [{use: desk, for: exponential(mean=1), priority: 2}]}
        run: {warmup: 200, duration: 20000}
        """,
        {"high.time.mean": 1 / 0.7, "low.time.mean": 1 / 0.7 / 0.3},
    )


def test_availability(near):
    near(
        station("{servers: 3, breakdowns: {after: exponential(mean=8), repair: 2}}", "for: 1", 1),
        {"desk.down": 0.2, "desk.utilization": 1 / 3},
    )


def test_two_exponential_machines_with_no_buffer_give_two_thirds(near):
    near(
        """
        resources: {first: {}, second: {waiting_room: 0, when_full: block}}
        flows:
          part:
            population: 5
            steps: [{use: first, for: exponential(mean=1)}, {use: second, for: exponential(mean=1)}]
        run: {warmup: 100, duration: 9000}
        """,
        {"part.completed": 6000, "first.blocked": 1 / 3},
    )


def test_chances_and_timetables(near):
    near(
        """
        time_unit: hours
        flows:
          caller:
            arrivals: {rate: {"08:00": 1000, "10:00": 0}}
            steps:
              - choose:
                  - {chance: 20%, steps: [leave: lost]}
                  - {chance: 30%, steps: [leave: sold]}
        run: {start: "09:00", duration: 24.5}
        """,
        {"caller.lost": 500, "caller.sold": 750, "caller.completed": 1250},
    )

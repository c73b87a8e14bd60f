"""Choosing a server, bulk service, setups, drops and crews, worked by hand."""

import pytest


def flows(**each):
    """`a=(times, steps)` gives the flow `a`."""
    lines = [f"  {name}: {{arrivals: {{at: {times}}}, steps: {steps}}}\n" for name, (times, steps) in each.items()]
    return "flows:\n" + "".join(lines)


def test_a_common_line_keeps_its_turn_in_each_queue(gives):
    # y frees at 4. The one in the common line came before `own`, and so takes it first.
    text = "resources: {x: {}, y: {}}\n" + flows(
        first=([0], "[{use: x, for: 10}]"),
        second=([0], "[{use: y, for: 4}]"),
        either=([1], "[{use: {any: [x, y], line: common}, for: 2}]"),
        own=([2], "[{use: y, for: 1}]"),
    )
    gives(text, {"either.time.mean": 5, "own.time.mean": 5, "x.queue.mean": 0.3, "y.wait.max": 4, "x.wait.max": 0})


def test_reneging_from_a_common_line_counts_once(gives):
    text = "resources: {r: {each: 2}}\n" + flows(a=([0, 0, 0], "[{use: {any: r, line: common}, for: 5, patience: 1}]"))
    gives(text, {"r[1].reneged": 1, "r[2].reneged": 0, "r.reneged": 1})


def test_a_table_of_skills_says_who_may_serve(gives):
    # Ann takes the first sale, and Cy the second. The third waits for Ann, though Bo is idle until 1.
    text = """\
tables: {can: {ann: {sales: 1, tech: 0}, bo: {sales: 0, tech: 1}, cy: {sales: 1, tech: 1}}}
resources: {agent: {each: can}}
flows:
  call:
    arrivals: {at: [0, 0, 0, 1]}
    steps:
      - set: {kind: 'if(now == 0, "sales", "tech")'}
      - {use: {any: agent, as: a, if: "can[a, kind]", line: common}, for: 4}
"""
    gives(text, {"agent[ann].started": 2, "agent[bo].started": 1, "agent[cy].started": 1, "agent.wait.mean": 1})


def test_those_who_come_alone_take_the_first_free_member_that_is_able(gives):
    # r[2] serves from 0 to 4 and from 4 to 8, and r[3] from 1 to 7. Only the last to come can use r[1], from 3 to 5.
    steps = """[{set: {k: "if(now < 3, 2, 1)"}}, {use: {any: r, as: v, if: v >= k, line: common}, for: 2 * v}]"""
    text = "resources: {r: {each: 3}}\n" + flows(a=([0, 1, 2, 3], steps))
    gives(text, {"a.time.mean": 4.5, "r.wait.mean": 0.5, "r[1].started": 1, "r[2].started": 2, "r.queue.mean": 0.25})


def test_scaled_arrivals_at_a_common_line_wait_as_erlang_c_says(near):
    # M/M/3 with a load of 2.
    text = """\
variables: {rush: 2}
resources: {r: {each: 3}}
flows: {a: {arrivals: {rate: 1, scale: rush}, steps: [{use: {any: r, line: common}, for: exponential(mean=1)}]}}
run: {warmup: 50, duration: 5000}
"""
    near(text, {"r.waited": 4 / 9, "r.wait.mean": 4 / 9, "r.queue.mean": 8 / 9})


def test_it_is_an_error_if_nobody_has_the_skill(saltus):
    text = "resources: {r: {each: 2}}\n" + flows(a=([0], "[{set: {k: 5}}, {use: {any: r, as: v, if: v > k}, for: 1}]"))
    assert "nobody can serve entity 1, with k = 5" in saltus.error(text, status=1)


def test_a_newcomer_foresees_whom_a_common_line_will_take(gives):
    text = "resources: {r: {each: 2}}\n" + flows(
        a=([1], "[{use: {any: r, line: common, as: v, least: -v}, for: 5}]"), b=([1], "[{use: {any: r}, for: 1}]")
    )
    gives(text, {"b.time.mean": 1, "r[2].utilization": 5 / 6})


def test_a_resource_is_not_free_while_a_line_holds_it_up(gives):
    text = "resources: {r: {each: 2}, q: {}}\n" + flows(
        hog=([0], "[{use: q, for: 9}]"),
        bulk=([1], "[{use: [q, 'r[1]'], for: 2, together: 2}]"),
        job=([2], "[{use: {any: r}, for: 1}]"),
    )
    gives(text, {"job.time.mean": 1})


def test_least_may_read_how_busy_the_candidates_are(gives):
    text = "resources: {r: {each: 2, servers: 5}}\n" + flows(
        a=([0, 1, 2, 3], "[{use: {any: r, line: common, as: v, least: 'busy(r[v])'}, for: 9}]")
    )
    gives(text, {"r[1].started": 2, "r[2].started": 2})


def test_those_in_line_jockey_before_a_newcomer_chooses(gives):
    text = "resources: {l: {}, r: {}}\n" + flows(
        x=([0], "[{use: l, for: 20}]"),
        y=([0], "[{use: r, for: 5}]"),
        a=([1], "[{use: {any: [l, r], line: jockey}, for: 1}]"),
        b=([5], "[{use: {any: [l, r]}, for: 1}]"),
    )
    gives(text, {"a.time.mean": 5, "b.time.mean": 16, "l.moved": 1})


def test_the_run_waits_for_a_shift_to_which_someone_will_jockey(gives):
    text = "variables: {go: 0}\nresources: {l: {}, r: {servers: {0: 0, 8: 1, repeat: 24}}}\n" + flows(
        x=([0], "[{seize: l}, {wait_until: go == 1}]"),
        a=([1], "[{use: {any: [l, r], line: jockey}, for: 1}, {set: {go: 1}}]"),
    )
    gives(text, {"a.time.mean": 8, "x.time.mean": 9})


def test_bulk_service_waits_for_its_least_number_and_holds_up_nobody(gives):
    # The single job runs from 1 to 4. Then three of the four go together, and the last is stranded.
    text = "resources: {oven: {}}\n" + flows(
        loaf=([0, 2, 3, 3], "[{use: oven, for: 5, together: {min: 2, max: 3}}]"), pie=([1], "[{use: oven, for: 3}]")
    )
    gives(text, {"pie.time.mean": 3, "loaf.completed": 3, "loaf.time.mean": 22 / 3}, warns=["stranded"])


def test_only_those_of_one_kind_share_a_job(gives):
    text = "resources: {oven: {}}\n" + flows(
        a=([0, 1, 2, 3], "[{set: {k: 'mod(now, 2)'}}, {use: oven, for: 5, setup: {by: k, for: 1}, together: 3}]")
    )
    gives(text, {"a.time.max": 10}, warns=["mixed_kinds"])
    # The first is done at 5, the two odd ones at 11, and the other at 17.
    gives(text.replace("together: 3", "together: {max: 3, by: k}"), {"a.time.mean": (5 + 10 + 8 + 15) / 4})


def test_a_member_needs_no_setup_only_if_all_its_units_need_none(gives):
    text = "resources: {a: {servers: 3}, b: {servers: 2}}\n" + flows(
        job=([1, 5], "[{use: {any: [a, b], line: common}, for: 1, units: 2, setup: {by: now, for: 2}}]")
    )
    gives(text, {"job.time.max": 1, "b.started": 1})


def test_the_queue_of_a_family_counts_those_preempted_into_a_full_room(gives):
    text = "resources: {r: {each: 2, servers: {0: 2, 4: 0, 6: 2}, shift_end: interrupt,"
    text += " waiting_room: 0, when_full: block}}\n"
    text += flows(a=([1, 1], "[{use: 'r[1]', for: 5}]"), b=([0], "[{wait_until: queue(r) >= 2}]"))
    gives(text, {"b.time.mean": 4})


def test_a_breakdown_stops_a_shared_job_for_all(gives):
    text = "resources: {oven: {breakdowns: {after: 4, repair: 2}}}\n" + flows(
        loaf=([0, 0], "[{use: oven, for: 5, together: 2}]")
    )
    gives(text, {"loaf.time.mean": 7, "oven.started": 2})


def test_a_setup_depends_on_both_kinds_and_is_avoided_if_it_can_be(gives):
    # At 5 blue takes server 2, which is set up for it. Green at 10 takes server 1, from red.
    text = (
        "tables: {change: {red: {blue: 1, green: 3}, blue: {red: 2, green: 7}, green: {red: 9, blue: 9}}}\n"
        "resources: {r: {each: 2}}\n"
    )
    use = "{use: {any: r, line: common}, for: 2, setup: {by: c, for: 'change[previous, c]'}}"
    text += flows(
        **{c: (at, f"[{{set: {{c: {c}}}}}, {use}]") for c, at in [("red", [0]), ("blue", [1, 5]), ("green", [10])]}
    )
    gives(text, {"r.setups": 1, "blue.time.max": 2, "green.time.mean": 5, "r[1].setting_up": 0.2, "r.wait.max": 0})


def test_a_setup_in_overtime_is_no_share_of_duty(gives):
    text = "resources: {r: {servers: {0: 1, 1: 0}}}\n" + flows(
        a=([0], "[{use: r, for: 1, setup: {by: 2, for: 5, initial: 1}}]")
    )
    gives(text, {"r.setting_up": 1, "a.time.mean": 6})


def test_one_who_is_dropped_may_go_elsewhere(gives):
    text = "resources: {r: {discipline: priority, preempt: drop}}\n" + flows(
        low=([0], "[{use: r, for: 9, priority: 2, on_drop: [{delay: 1}]}]"),
        high=([3], "[{use: r, for: 2, priority: 1}]"),
    )
    gives(text, {"low.time.mean": 4, "low.dropped": 0, "high.time.mean": 2})


def test_one_crew_repairs_the_members_in_order_of_priority(gives):
    # All fail at 10, and are repaired in the order 3, 2, 1.
    text = (
        "resources:\n  crew: {discipline: priority}\n"
        "  m: {each: 3, as: k, breakdowns: {after: 10, repair: k, use: crew, priority: -k}}\n"
        + flows(a=([9], "[{use: 'm[1]', for: 2}]"))
        + "run: {duration: 20}"
    )
    gives(text, {"m[3].down": 0.15, "m[2].down": 0.25, "m[1].down": 0.3, "crew.wait.mean": 8 / 3, "a.time.mean": 8})


def test_the_run_waits_for_the_crew_of_a_shared_server(gives):
    text = "resources: {r: {discipline: shared, breakdowns: {after: 9, repair: 3, use: crew}}, crew: {}}\n"
    gives(text + flows(a=([7], "[{use: r, for: 5}]")), {"a.time.mean": 8})


def test_maintenance_may_go_by_the_calendar(gives):
    # It falls due at 10, 20 and 30, though the first waits for a job until 12.
    text = "resources: {r: {breakdowns: {after: '10 - mod(now, 10)', repair: 2, job: finish}}}\n"
    text += flows(a=([8], "[{use: r, for: 4}]"), b=([20.5], "[{use: r, for: 1}]")) + "run: {duration: 31}"
    gives(text, {"b.time.mean": 2.5, "r.down": 5 / 31})


def test_one_who_can_start_is_not_turned_away_by_its_own_start(gives):
    text = "resources: {r: {}}\n" + flows(
        a=([0], "[{use: r, for: 2}]"), b=([1], "[{wait_until: not busy(r)}, {use: r, for: 1, renege_if: busy(r)}]")
    )
    gives(text, {"b.reneged": 0, "b.time.mean": 2})
    several = "resources: {r: {}}\n" + flows(
        a=([0], "[{use: r, for: 2}]"),
        b=([1, 1, 1], "[{wait_until: not busy(r)}, {use: r, for: 1, renege_if: busy(r)}]"),
    )
    gives(several, {"b.reneged": 0, "b.time.mean": 3})
    # At `any` they are in no queue until all have been let through.
    gives(several.replace("use: r, for: 1", "use: {any: [r]}, for: 1"), {"b.reneged": 2, "b.completed": 1})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        # The head of the line waits for the crane, and keeps its holder from the free member.
        (
            "resources: {r: {each: 2}, crane: {}}\n"
            + flows(
                a=([0], "[{seize: crane}, {delay: 2}, {use: 'r[2]', for: 1}]"),
                b=([1], "[{use: [crane, {any: r, line: common}], for: 1}]"),
            ),
            ["a 1 holds 'crane'", "b 1"],
        ),
        (
            "resources: {r: {each: 2}}\n"
            + flows(a=([0, 0], "[{seize: {any: r, line: common}}, {delay: 1}, {use: {any: r, line: common}, for: 1}]")),
            ["or another of its line"],
        ),
        (
            "resources: {r: {}}\n"
            + flows(a=([0], "[{seize: r}, {spawn: b, wait: true}]"))
            + "  b: {steps: [{use: r, for: 1}]}",
            ["a 1 holds 'r' and waits for b 1"],
        ),
        (
            "resources: {crew: {}, m: {breakdowns: {after: 1, repair: 1, use: crew}}}\n"
            + flows(a=([0], "[{use: [m, crew], for: 5}]")),
            ["repair of m"],
        ),
        (
            "variables: {go: 0}\nresources: {r: {}}\n"
            + flows(a=([0], "[{seize: r}, {use: r, for: 1, renege_if: go}]")),
            ["holds 'r' and waits for 'r'"],
        ),
    ],
)
def test_a_deadlock_is_reported(saltus, text, words):
    message = saltus.error(text, status=1)
    assert all(word in message for word in ["deadlock", *words]), message


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("{use: {any: [r, last], line: common}, for: 1}", ["'fifo'"]),
        ("{use: {any: r, line: comon}, for: 1}", ["did you mean 'common'"]),
        ("{use: {any: r, least: 1}, for: 1}", ["the same for every candidate"]),
        ("{use: {any: r, as: v, least: 'v * uniform(0, 1)'}, for: 1}", ["cannot be random"]),
        ("{use: {any: r, as: v, if: 'queue(r[v]) < 2'}, for: 1}", ["settled on joining"]),
        ("{use: [last, {any: r, line: jockey}], for: 1}", ["jockey"]),
        ("{use: 'r[1]', for: 1, together: {min: 3, max: 2}}", ["max"]),
        ("{use: 'r[1]', for: 1, setup: {for: 1}}", ["'by'"]),
        ("{use: 'r[1]', for: 1, renege_if: now > 3}", ["cannot read 'now'"]),
    ],
)
def test_a_step_that_makes_no_sense_is_refused(saltus, step, words):
    message = saltus.error("resources: {r: {each: 2}, last: {discipline: lifo}}\n" + flows(a=([0], f"[{step}]")))
    assert all(word in message for word in ["model.yaml:3", *words]), message

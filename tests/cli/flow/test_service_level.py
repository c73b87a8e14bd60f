"""Who counts in `within_target`, and when. Each case is worked by hand from docs/reference/metrics.md."""

import pytest

SLOW = "{use: r, for: 10}"
CLOSES = "r: {servers: {0: 1, 5: 0}, target: 100}"


def model(resources, times, steps, run=""):
    flows = f"a: {{arrivals: {{at: {times}}}, steps: [{steps}]}}"
    return f"resources: {{{resources}}}\nflows: {{{flows}}}\nrun: {{{run}}}"


def case(name, resources, times, steps, run, expected, warns=()):
    expected = expected if isinstance(expected, dict) else {"r": expected}
    shares = {f"{resource}.within_target": share for resource, share in expected.items()}
    return pytest.param(model(resources, times, steps, run), shares, warns, id=name)


@pytest.mark.parametrize(("text", "expected", "warns"), [
    # At 8 the second has waited 7, and the third only 2.
    case("the overdue have missed, and the others are not judged", "r: {target: 3}", [0, 1, 6], SLOW,
         "duration: 8", 1 / 2),
    case("a target that passes at the very end is missed", "r: {target: 0.2}", [0, 0.1], SLOW, "duration: 0.3", 1 / 2),
    case("a start at the very end meets it", "r: {target: 9}", [0, 1], SLOW, "duration: 10", 1),
    # The targets pass at 4 and 7. The last comes at 29, and waits 1.
    case("a miss in the warm-up is not counted at a later start", "r: {target: 3}", [0, 1, 4, 29], SLOW,
         "warmup: 5, duration: 50", 1 / 2),
    case("nor is one at the end of the warm-up", "r: {target: 3}", [0, 2, 19], SLOW, "warmup: 5, duration: 50", 1),
    case("nor at a later renege", "r: {target: 3}", [0, 1, 9], "{use: r, for: 10, patience: 6}",
         "warmup: 5, duration: 50", 1),
    case("nor at the end of the run", "r: {target: 3, discipline: lifo}", [0, 1, 9], SLOW,
         "warmup: 5, duration: 10", 1),
    case("with no warm-up, a miss before time 0 counts", "r: {target: 3}", [-9, -1], SLOW, "duration: 1", 0),
    case("an overdue reneger counts once", "r: {target: 3}", [0, 1], "{use: r, for: 10, patience: 6}", "", 1 / 2),
    case("a reneger at the target counts once", "r: {target: 3}", [0, 1], "{use: r, for: 10, patience: 3}", "", 1 / 2),
    case("one who is bumped when overdue counts once",
         "r: {target: 3, waiting_room: 1, discipline: priority, when_full: bump}", [0, 1, 8],
         "{use: r, for: 10, priority: -now}", "", 2 / 3),
    case("the preempted are judged by their first wait", "r: {target: 3, discipline: priority, preempt: resume}",
         [0, 1], "{use: r, for: 10, priority: -now}", "duration: 9", 1),
    case("so are those between turns", "r: {target: 5, discipline: round_robin, quantum: 4}", [0, 1], SLOW,
         "duration: 7", 1),
    case("one who loses a race counts only if overdue", "r: {target: 3}", [0, 1, 7],
         "{first_of: [[{seize: r}], [{delay: 9 - now}]]}, {delay: 20}", "", 1 / 2, ["uncounted_waits"]),
    case("those who can never be served have missed", CLOSES, [0, 6, 7, 8], SLOW, "", 1 / 4, ["never_served"]),
    case("even if more is to happen", CLOSES, [0, 6, 7, 50], SLOW, "duration: 8", 1 / 3, ["never_served"]),
    case("but not if they missed in the warm-up", "r: {servers: {0: 0}, target: 3}", [0], SLOW,
         "warmup: 5, duration: 5", None, ["never_served"]),
    case("a later shift may yet serve them", "r: {servers: {0: 1, 5: 0, 50: 1}, target: 100}", [0, 6], SLOW,
         "duration: 8", 1),
    case("shifts that never meet serve nobody",
         "r: {servers: {0: 1, 5: 0, repeat: 10}, target: 100}, q: {servers: {0: 0, 5: 1, repeat: 10}, target: 100}",
         [0], "{use: [r, q], for: 1}", "duration: 8", {"r": 0, "q": 0}, ["never_served"]),
    case("a load that never fills has missed", "r: {target: 100}", [0, 1, 2],
         "{use: r, for: 1, together: {min: 2, max: 2}}", "", 2 / 3, ["stranded"]),
    case("time at a door is no wait", "r: {target: 1, waiting_room: 0, when_full: block}", [0, 1], SLOW,
         "duration: 8", 1),
    case("a common line counts at its first resource", "r: {target: 3}, q: {target: 3}", [0, 0, 1],
         "{use: {any: [r, q], line: common}, for: 10}", "duration: 8", {"r": 1 / 2, "q": 1}),
    case("a family adds up its members", "r: {each: [x, y], target: 3}", [0, 0, 1, 1, 7],
         "{use: {any: r}, for: 10}", "duration: 8", {"r": 1 / 2, "r[x]": 1 / 2, "r[y]": 1 / 2}),
    # The third leaves the line of r for q, which opens at 6, and waits there with the second.
    case("an overdue jockey counts once", "r: {target: 3}, q: {servers: {0: 0, 6: 1}, target: 3}", [0, 1, 2],
         "{use: {any: [r, q], line: jockey}, for: 10}", "duration: 8", {"r": 1 / 2, "q": 0}),
    # The second misses at 7, but came in the first period. The third misses at 9.
    case("a miss belongs to the period in which the wait began", "r: {target: 3}", [0, 4, 6], SLOW,
         "duration: 9.5, periods: 5", {"r": 1 / 3, "period[1].r": 1 / 2, "period[2].r": 0}),
    case("a run that ends amid an instant leaves its waits open", "r: {target: 0, servers: 2}", [0, 0],
         "{delay: 1}, " + SLOW, "max_events: 2", None),
])  # fmt: skip
def test_who_counts(gives, text, expected, warns):
    gives(text, expected, warns)


def test_cutting_a_run_into_batches_changes_nothing(saltus):
    text = """
        resources: {r: {target: 2}}
        flows: {a: {arrivals: {rate: 0.95}, steps: [{use: r, for: exponential(mean=1), patience: 9}]}}
        run: {warmup: 50, duration: 2000}
        """
    whole = saltus.means(text, "--replay", 1)["r.within_target"]
    assert saltus.means(text, "--batches", 20)["r.within_target"] == pytest.approx(whole, abs=1e-12)

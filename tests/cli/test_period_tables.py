"""Metrics by period, in the terminal and in the report."""

import json
import re
import shlex
from pathlib import Path

# With one desk the waits are 0 and 20, and then 0 and 0. With two, nobody waits.
DESK = """
    parameters: {desks: 1, each: 1h}
    resources: {desk: {servers: desks, target: 5min}}
    flows: {client: {arrivals: {at: [0, 10, 60, 100]}, steps: [{use: desk, for: 30}]}}
    run: {start: "09:00", duration: 2h, periods: each, replications: 1}
"""


def by_period(done):
    """The lines from the table's title on, with single spaces."""
    return [" ".join(line.split()) for line in done.stdout[done.stdout.index("By period") :].splitlines()]


def test_the_columns_are_those_that_change(saltus):
    lines = by_period(saltus.run(DESK))
    # The time inside, the wait, the share within target and the load; but not the arrivals, 2 in each.
    assert lines[1] == "client desk desk desk"
    assert "1 09:00 to 10:00 40 10 50 100" in lines
    assert "2 10:00 to 11:00 30 0 100 83" in lines


def test_scenarios_stand_side_by_side(saltus):
    lines = by_period(saltus.run(DESK, "--sweep", "desks=1,2", "--metric", "desk.wait.mean"))
    assert lines[0] == "By period: A is 'desks=1', B is 'desks=2'"
    assert lines[lines.index("A B") + 1] == "1 09:00 to 10:00 10 0"


def test_scenarios_with_other_periods_are_kept_apart(saltus):
    flags = ["--sweep", "each=30,60", "--metric", "desk.wait.mean"]
    lines = by_period(saltus.run(DESK, *flags, "--report", "report.html"))
    second = lines.index("By period, in 'each=60'")
    assert {"1 09:00 to 09:30 10", "2 09:30 to 10:00 -"} <= set(lines[:second])
    assert "2 10:00 to 11:00 0" in lines[second:]
    assert "has other periods, and is not drawn" in (saltus.folder / "report.html").read_text(encoding="utf-8")


def test_many_periods_and_scenarios_fit_the_page_and_say_what_is_left_out(saltus, queue):
    text = queue.replace("duration: 200", "duration: 200, periods: 1, replications: 3")
    done = saltus.run(text, "--sweep", "rate=0.1:0.8:0.1")
    assert max(map(len, done.stdout.splitlines())) <= 120
    assert len(re.findall(r"\d+ to \d+ min", done.stdout)) == 168
    assert "first 168 of 200 periods" in done.stdout
    assert "first 6 of 8 scenarios" in done.stdout


def test_all_puts_members_and_then_periods_last(saltus):
    text = DESK.replace("{desk: {", "{till: {each: 2}, desk: {")
    titles = [line for line in saltus.run(text, "--all").stdout.splitlines()[2:] if line[:1].isalpha()]
    assert titles[:6] == ["client", "till", "desk", "till[1]", "till[2]", "period[1].client, 09:00 to 10:00"]


def test_stored_results_have_the_charts_in_any_order_of_keys(saltus):
    saltus.write(json.dumps(saltus.results(DESK, "--set", "each=10"), sort_keys=True), "stored.json")
    page = saltus("report", "stored.json", "-o", "-").stdout
    assert "period[2]: 09:10 to 09:20\n20\xa0min" in page
    assert page.index("period[2]: ") < page.index("period[10]: ")


def test_a_family_that_is_called_period_is_not_taken_for_periods(saltus):
    text = """
        resources: {period: {each: 2}}
        flows: {pupil: {arrivals: {at: [0, 0, 0]}, steps: [{use: {any: period}, for: 1}]}}
    """
    assert "By period" not in saltus.run(text).stdout


def test_the_manual_s_example(saltus):
    page = (Path(__file__).resolve().parents[2] / "docs/reference/results.md").read_text(encoding="utf-8")
    model, command, shown = re.findall(r"```\w+\n(.*?)```", page[page.index("### By period") :], re.DOTALL)[:3]
    saltus.write(model, "desk.yaml")
    assert shown in saltus(*shlex.split(command)[1:]).stdout

"""What users made with a release keeps working. These test "unchanged", and other tests "right"."""

import html
import json
import re
import shlex

import pytest

KINDS = ["flow", "epidemic", "traffic", "circuit"]


def fields(value, path=""):
    """Every field that has a value, with the type of that value."""
    if isinstance(value, dict):
        return set().union(*(fields(item, f"{path}/{key}") for key, item in value.items()))
    if isinstance(value, list):
        return set().union(*(fields(item, f"{path}[]") for item in value))
    return set() if value is None else {(path, "number" if type(value) in (int, float) else type(value).__name__)}


def test_a_stored_command_still_runs_and_gives_every_field(saltus, release):
    # A stored warning may have been a false alarm, so the fields of warnings come from a true one.
    warned = saltus.results("flows: {job: {arrivals: {at: [0]}, steps: [set: {unread: 1}]}}")
    of_warnings = {field for field in fields(warned) if "/warnings[]" in field[0]}
    for path in sorted(release.glob("*.json")):
        stored = json.loads(path.read_text(encoding="utf-8"))
        command = ["fit", "times.csv"] if "fits" in stored else shlex.split(stored["command"])[1:]
        charts = ["--charts"] if "charts" in path.name else []
        fresh = json.loads(saltus(*command, *charts, "--json", "-").stdout)
        assert fields(stored) - fields(fresh) - of_warnings == set(), path.name


def test_stored_results_open_whole(saltus, release):
    for path in sorted(release.glob("*.json")):
        stored = json.loads(path.read_text(encoding="utf-8"))
        page = html.unescape(re.sub("<[^>]*>", "", saltus("report", path.name, "--report", "-").stdout))
        wanted = [fit["distribution"] for fit in stored.get("fits", [])]
        for scenario in stored.get("scenarios", []):
            wanted += [
                *scenario["metrics"],
                *(series["chart"] for series in scenario.get("charts", {}).get("series", [])),
            ]
        assert wanted
        assert [text for text in wanted if text not in page] == [], path.name


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_journal_is_taken_up(saltus, release, kind):
    journal = saltus.folder / f"{kind}.journal"
    before = journal.read_bytes()
    resumed = saltus("run", f"{kind}.yaml", "--replications", 2, "--journal", journal.name, "--json", "-")
    afresh = saltus("run", f"{kind}.yaml", "--replications", 2, "--json", "-")
    # If this fails, a replication now gives something else: raise outcome_edition in packing.hpp.
    assert json.loads(resumed.stdout)["scenarios"] == json.loads(afresh.stdout)["scenarios"]
    assert journal.read_bytes().startswith(before)
    if saltus("--version").stdout.split()[-1] == release.name:
        assert journal.read_bytes() == before


def test_every_flag_is_still_there(saltus, release):
    flags = [line.split() for line in (release / "flags.txt").read_text(encoding="utf-8").splitlines()]
    helps = {
        command: re.findall("--[a-z-]+", saltus(command, "--help").stdout) for command in {line[0] for line in flags}
    }
    assert flags
    assert [(command, flag) for command, flag in flags if flag not in helps[command]] == []

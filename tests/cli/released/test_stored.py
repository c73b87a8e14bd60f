"""What users made with a release keeps working. These test "unchanged", and other tests "right"."""

import html
import json
import re

import pytest


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def value_of(flag, command):
    return command[command.index(flag) + 1] if flag in command else None


def without(command, *flags):
    """Each of the flags takes a value."""
    return [word for before, word in zip([None, *command], command, strict=False) if not {before, word} & set(flags)]


def columns(path):
    return path.read_text(encoding="utf-8").partition("\n")[0].split(",")


def fields(value, path=""):
    """Every field that has a value, with the type of that value."""
    if isinstance(value, dict):
        return set().union(*(fields(item, f"{path}/{key}") for key, item in value.items()))
    if isinstance(value, list):
        return set().union(*(fields(item, f"{path}[]") for item in value))
    return set() if value is None else {(path, "number" if type(value) in (int, float) else type(value).__name__)}


@pytest.mark.unsanitized
def test_a_stored_command_still_runs_and_gives_every_field_and_column(saltus, release, commands):
    # A stored warning may have been a false alarm, so the fields of warnings come from a true one.
    warned = saltus.results("flows: {job: {arrivals: {at: [0]}, steps: [set: {unread: 1}]}}")
    of_warnings = {field for field in fields(warned) if "/warnings[]" in field[0]}
    for command in commands:
        written = {flag: value_of(flag, command) for flag in ("--json", "--csv", "--log", "--model", "--journal")}
        for name in filter(None, written.values()):
            (saltus.folder / name).unlink()
        saltus(*command)
        if name := written["--json"]:
            assert fields(load(release / name)) - fields(load(saltus.folder / name)) - of_warnings == set(), name
        for name in filter(None, [written["--csv"], written["--log"]]):
            stored = columns(release / name)
            assert columns(saltus.folder / name)[: len(stored)] == stored, name


def test_a_stored_model_still_runs(saltus, release, commands):
    """Those that no stored command runs, among them the ones that `fit` wrote."""
    for name in sorted({path.name for path in release.glob("*.yaml")} - {command[1] for command in commands}):
        assert json.loads(saltus("run", name, "--replay", 1, "--json", "-").stdout)["scenarios"][0]["events"] > 0


def told_in_a_report(stored):
    """Some texts from each part of the results."""
    yield from (fit["distribution"] for fit in stored.get("fits", []))
    yield from (group["name"] for group in stored.get("groups", []))
    if model := stored.get("first_model"):
        yield from (guess["message"] for guess in model["guesses"])
        yield from (listing["title"] for listing in model["listings"])
        yield from (chart["title"] for chart in model["holdout"]["charts"])
    yield from (candidate["name"] for candidate in stored.get("search", {}).get("candidates", []))
    yield from (one["name"] for one in stored.get("input_uncertainty", {}).get("inputs", []))
    if sensitivity := stored.get("sensitivity"):
        yield from (one["name"] for one in sensitivity["parameters"] + sensitivity["skipped"])
        return
    for scenario in stored.get("scenarios", []):
        yield from (name for name in scenario["metrics"] if "[" not in name)
        yield from (series["chart"] for series in scenario.get("charts", {}).get("series", []))


def test_stored_results_open_whole(saltus, release):
    for path in sorted(set(release.glob("*.json")) - {release / "check.json"}):
        page = html.unescape(re.sub("<[^>]*>", "", saltus("report", path.name, "--report", "-").stdout))
        wanted = list(told_in_a_report(load(path)))
        assert wanted
        assert [text for text in wanted if text not in page] == [], path.name


def values(results):
    return [{name: metric["values"] for name, metric in one["metrics"].items()} for one in results["scenarios"]]


def test_a_stored_journal_is_taken_up(saltus, release, commands, version):
    journalled = [command for command in commands if "--journal" in command]
    assert journalled
    for command in journalled:
        journal = saltus.folder / value_of("--journal", command)
        before = journal.read_bytes()
        stored = load(release / value_of("--json", command))
        words = [*without(command, "--json", "--journal"), "--json", "-"]
        resumed, afresh = (json.loads(saltus(*words, *more).stdout) for more in (["--journal", journal.name], []))
        assert journal.read_bytes().startswith(before), journal.name
        if journal.read_bytes() == before:
            assert values(resumed) == values(stored), journal.name
        else:
            assert version != release.name, f"{journal.name} was run again"
        # If this fails, a replication now gives something else: raise outcome_edition in packing.hpp.
        assert resumed["scenarios"] == afresh["scenarios"], journal.name


def stored_flags(release):
    return {tuple(line.split()) for line in (release / "flags.txt").read_text(encoding="utf-8").splitlines()}


def offered_flags(saltus):
    commands = re.findall(r"(?m)^  (\w+) ", re.search(r"(?s)Commands:.*?\n\n", saltus("--help").stdout)[0])
    listed = {command: re.findall(r"(?m)^  (-\S+)", saltus(command, "--help").stdout) for command in commands}
    return {(command, flag) for command, names in listed.items() for name in names for flag in name.split(",")}


def test_every_flag_is_still_there(saltus, release):
    assert ("run", "--seed") in stored_flags(release)
    assert stored_flags(release) - offered_flags(saltus) == set()


def test_every_flag_is_stored(saltus, this_release):
    assert offered_flags(saltus) - stored_flags(this_release) == set()

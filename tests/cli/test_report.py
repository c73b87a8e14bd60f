"""--report, --charts and `saltus report`. How reports look is tested in tests/browser."""

import copy
import json
import random
import shlex
import signal
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LOG = ROOT / "examples/permit_office_log.csv"
MINIMAL = {
    "format": 1,
    "version": "0.1.0",
    "model": "Bank",
    "time_unit": "minutes",
    "seed": 1,
    "confidence": 0.95,
    "scenarios": [
        {
            "name": "one more teller",
            "parameters": {"tellers": 4},
            "replications": 3,
            "events": 2880,
            "warmup": 0,
            "stopped": "drained",
            "metrics": {"teller.wait.mean": {"mean": 0.5, "half_width": 0.25, "count": 3, "values": [0.4, 0.5, 0.6]}},
            "versus_first": {"teller.wait.mean": {"mean": -1.2, "half_width": 0.4}},
            "warnings": [{"code": "unfinished", "message": "Some were left."}],
        }
    ],
}
TEXT = json.dumps(MINIMAL, indent=1)
COMMANDS = {
    "run": "run model.yaml --sweep servers=1:3 --warmup 20",
    "queue": "queue M/M/2/6 --duration 300 --warmup 30",
    "optimize": "optimize model.yaml --vary servers=1:4 --minimize servers --require 'server.wait.mean < 0.02'",
    "sensitivity": "sensitivity model.yaml --warmup 20",
    "fit": f"fit {shlex.quote(str(LOG))} --model made.yaml",
}


def read(saltus, name):
    return (saltus.folder / name).read_text(encoding="utf-8")


def report_of(saltus, text, **options):
    return saltus("report", saltus.write(text, "results.json"), "-o", "-", **options)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_report_made_later_is_the_same(saltus, queue, command):
    saltus.write(queue)
    saltus(*shlex.split(COMMANDS[command]), "--json", "saved.json", "--report", "direct.html")
    assert saltus("report", "saved.json").stdout == "Wrote saved.html\n"
    assert "<svg" in read(saltus, "direct.html")
    assert read(saltus, "saved.html") == read(saltus, "direct.html")


def test_asking_for_charts_changes_nothing_else(saltus, queue):
    charted = saltus.results(queue, "--charts")
    assert charted["scenarios"][0].pop("charts")["series"]
    assert charted == saltus.results(queue)


@pytest.mark.threads
def test_threads_change_no_byte_of_a_report(saltus, queue):
    one, many = (saltus.run(queue, "--threads", threads, "--report", "-").stdout for threads in (1, 4))
    assert one == many


def test_the_command_repeats_the_run(saltus, queue):
    name = saltus.write(queue, "it's a $model.yaml")
    flags = ["--set", "rate=1 / 3", "--sweep", "servers=1,2", "--antithetic", "--seed", 7]
    first = saltus("run", name, *flags, "--threads", 2, "--journal", "j", "--csv", "out.csv", "--json", "-").stdout
    program, *words = shlex.split(json.loads(first)["command"])
    assert program == "saltus"
    assert not {"--threads", "--journal", "--csv", "--json"} & set(words)
    assert saltus(*words, "--json", "-").stdout == first
    assert json.loads(first)["model_text"] == read(saltus, name)


def test_results_without_charts_say_how_to_get_them(saltus, queue):
    saltus.run(queue, "--json", "plain.json")
    page = saltus("report", "plain.json", "--report", "-").stdout
    assert "--charts" in page
    assert "Mean wait" in page
    assert "--json" in saltus.error(queue, "--charts")


def test_the_fewest_fields_are_enough_and_unknown_ones_are_passed_over(saltus):
    page = report_of(saltus, TEXT).stdout
    assert "teller.wait.mean came to <b>0.50</b>" in page
    assert "Some were left." in page
    added = TEXT.replace("{", '{"later": [{"x": null}],', 2)
    assert report_of(saltus, added).stdout == page


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_that_windows_saved_opens(saltus, encoding):
    (saltus.folder / "saved.json").write_text(TEXT, encoding=encoding, newline="\r\n")
    assert saltus("report", "saved.json", "-o", "-").stdout == saltus("report", "-", "-o", "-", input=TEXT).stdout


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        ("name: Bank\n", "not a JSON file"),
        (TEXT[:200], "cut short"),
        ("[" * 200_000, "cut short"),
        ("[" * 50_000 + "]" * 50_000, "not Saltus's results"),
        ('{"name": "a package", "version": "1"}', "not Saltus's results"),
        (TEXT + TEXT, "not valid JSON"),
        (TEXT.replace('"format": 1', '"format": 2'), "results.json:2:12: error: these results are in format 2"),
        (TEXT.replace('"seed": 1', '"seed": -1'), "results.json:6:10: error: 'seed' must be a whole number"),
        (TEXT.replace('"seed": 1', '"seed": 1, "seed": 2'), "'seed' must be given only once"),
        (TEXT.replace("0.95", "95"), "between 0 and 1"),
        (TEXT.replace("0.25", '"0.25"'), "'half_width' must be a number"),
        (TEXT.replace("0.25", "1e999"), "too large"),
        (TEXT.replace('"replications"', '"runs"'), "'replications' is missing"),
        (TEXT.replace("drained", "\\u001b[2J"), "'stopped' must be drained, time"),
    ],
    ids=range(15),
)
def test_bad_results_are_refused_with_the_cause(saltus, text, said):
    done = report_of(saltus, text, status=2)
    assert said in done.stderr
    assert len(done.stderr) < 1000
    assert done.stdout == ""


def test_a_code_page_that_cannot_be_known_is_refused(saltus):
    (saltus.folder / "saved.json").write_text(TEXT.replace("Bank", "Очередь в банке"), encoding="cp1251")
    assert "save it as UTF-8" in saltus("report", "saved.json", status=2).stderr


def test_what_check_writes_is_not_results(saltus, queue):
    checked = saltus.run(queue, "--json", "-", command="check").stdout
    assert "no simulated results" in report_of(saltus, checked, status=2).stderr


def places_in(value, path=()):
    """The path of each value, but of only the first two items of a list and few metrics."""
    yield path
    if isinstance(value, dict | list):
        keys = range(len(value))[:2] if isinstance(value, list) else list(value)
        for key in keys[:2] if path[-1:] in [("metrics",), ("versus_first",)] else keys:
            yield from places_in(value[key], (*path, key))


@pytest.mark.parametrize("command", COMMANDS)
def test_no_edit_makes_it_crash(saltus, queue, command):
    saltus.write(queue)
    whole = json.loads(saltus(*shlex.split(COMMANDS[command]), "--report", "r.html", "--json", "-").stdout)
    chance = random.Random(1)
    places = list(places_in(whole))[1:]
    statuses = set()
    for _ in range(15):
        edited = copy.deepcopy(whole)
        for *path, last in sorted(chance.sample(places, 4), key=len, reverse=True):
            holder = edited
            for key in path:
                holder = holder[key]
            kinds = {list: [[], None], dict: [{}, None], str: ["", "x" * 3000], bool: [True, False]}
            holder[last] = chance.choice(kinds.get(type(holder[last]), [0, -1, 1e308, -1e99, 5e-324, 2**63, None]))
        statuses.add(report_of(saltus, json.dumps(edited), status=None).returncode)
    assert 0 in statuses
    assert statuses <= {0, 2}


def test_the_default_name_replaces_only_a_report(saltus):
    saltus.write(TEXT, "results.json")
    saltus("report", "results.json")
    saltus("report", "results.json")
    saltus.write("<p>mine</p>", "results.html")
    assert "left as it is" in saltus("report", "results.json", status=2).stderr
    assert read(saltus, "results.html") == "<p>mine</p>"
    assert "would overwrite" in saltus("report", "results.json", "-o", "results.json", status=2).stderr


@pytest.mark.unsanitized
def test_an_interruption_during_the_charts_keeps_the_results(saltus, queue):
    # The journal has every replication, so all the time of the second run goes on the charts.
    flags = ["--duration", "3e6", "--replications", 4, "--threads", 1, "--journal", "j"]
    whole = saltus.results(queue, *flags)["scenarios"][0]
    with saltus.start("run", "model.yaml", *flags, "--json", "out.json", "--report", "out.html") as process:
        while processor_seconds(process) < 0.1:
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
        _, said = process.communicate()
    assert process.returncode == 130
    assert "the results are whole" in said
    assert json.loads(read(saltus, "out.json"))["scenarios"][0]["metrics"] == whole["metrics"]
    assert "interrupted before its charts" in read(saltus, "out.html")


def processor_seconds(process):
    return int(Path(f"/proc/{process.pid}/stat").read_text().rsplit(")")[-1].split()[11]) / 100


ESCAPE = "\x1b]0;x\x07\x9b2J\u202e"


@pytest.mark.parametrize(
    "words",
    [
        ["run", "model.yaml", "--all", "--csv", "-"],
        ["run", "model.yaml", "--report", "-"],
        ["run", "model.yaml", "--sweep", "rate=0.5,2,3"],
        ["check", "model.yaml", "--all"],
        ["optimize", "model.yaml", "--vary", "rate=1,2", "--minimize", "rate"],
        ["fit", "data.csv", "--column", "1", "--by", "2"],
        ["fit", "data.csv", "--column", "1", "--by", "2", "--report", "-"],
        ["fit", "data.csv", "--column", ESCAPE],
        ["fit", "data.csv", "--column", "2"],
        ["run", "model.yaml", "--set", f"rate={ESCAPE}"],
        ["run", "model.yaml", "--scenario", "x" + ESCAPE],
        ["run", "model.yaml", "--metric", ESCAPE],
        ["run", "model.yaml", "--json", f"{ESCAPE}/out"],
        ["run", "model.yaml", f"--{ESCAPE}"],
        ["run", ESCAPE],
        ["report", ESCAPE],
        ["report", "results.json", "-o", ESCAPE],
        ["new", ESCAPE],
        ["new", "--output", ESCAPE],
        ["queue", ESCAPE],
        [ESCAPE + ".yaml"],
    ],
    ids=range(21),
)
def test_no_escape_sequence_reaches_the_terminal(saltus, queue, words):
    name = json.dumps(ESCAPE)
    saltus.write(queue + f"name: {name}\nscenarios: {{{name}: {{rate: 2}}, b: {{}}}}\n")
    saltus.write(f"time{ESCAPE},kind{ESCAPE}\n" + "".join(f"{n}.5,a{ESCAPE}{n % 2}\n" for n in range(9)), "data.csv")
    saltus.write(TEXT, "results.json")
    done = saltus(*words, status=None)
    assert done.returncode in (0, 1, 2)
    assert done.stdout + done.stderr
    assert not set("\x1b\x07\x9b\u202e") & set(done.stdout + done.stderr)


def test_a_change_that_the_figures_are_too_rough_to_show_is_given_by_its_size(saltus):
    # With common random numbers the second job waits just 0.5 less, whatever is drawn.
    model = {
        "parameters": {"extra": 0.5},
        "resources": {"desk": {}},
        "flows": {"job": {"arrivals": {"at": [0, 0]}, "steps": [{"use": "desk", "for": "uniform(500, 900) + extra"}]}},
        "scenarios": {"today": {}, "quicker": {"extra": 0}},
    }
    report = saltus.run(json.dumps(model), "--replications", 5, "--report", "-").stdout
    assert "by <b>0.25\xa0min</b>, from <b>" in report

"""Python can do what the command does, and its messages name keywords, not flags."""

import inspect
import json
import re
import typing
from pathlib import Path

import pytest
import saltus
from saltus._keywords import reword

SOURCES = Path(__file__).resolve().parents[2] / "src"
BANK = saltus.example("bank")
FLAG_OR_COMMAND = re.compile(r"(?<![\w-])--[a-z]|\bsaltus (run|new|queue|optimize|sensitivity|fit|check|report)\b")

# What Python has in place of a flag, where that is not a keyword of the same name.
KEYWORDS = {"set": "parameters", "scenario": "scenarios", "add_scenario": "scenarios", "cluster": "executor"}
METHODS = {
    "all": "summary",
    "metric": "summary",
    "csv": "summary",
    "json": "to_dict",
    "report": "report",
    "charts": "series",
    "table": "table",
}
# These make or serve files, and are left to the command that pip installs.
COMMAND_ONLY = {"serve", "report", "new", "help", "print_model"}

# The words of the command itself, and of the files that are the same whichever front end writes them.
NOT_SHOWN_BY_PYTHON = re.compile(
    r"cli/|serve/|report/(html/|json_tree|stored)|study/command_text|experiment/journal/"
    r"|fitting/.*(model_text|process_text)"
)


def keywords_of(function):
    found = set()
    for one in inspect.signature(function).parameters.values():
        is_rest = one.kind is one.VAR_KEYWORD
        found |= typing.get_args(one.annotation)[0].__optional_keys__ if is_rest else {one.name}
    return found


def test_python_has_every_command_and_flag(native):
    commands = re.findall(r"^  ([a-z]+)  ", native("--help").stdout, re.M)
    assert {"run", "fit", "check"} < set(commands)
    for name in set(commands) - COMMAND_ONLY:
        function = getattr(saltus, name)
        gives = {"fit": saltus.Fit, "check": saltus.Check}.get(name, saltus.Results)
        flags = re.findall(r"^  (?:-\w,)?--([a-z-]+)", native(name, "--help").stdout, re.M)
        assert len(flags) > 10
        for flag in {flag.replace("-", "_") for flag in flags} - {"help", "print_model"}:
            has_keyword = KEYWORDS.get(flag, flag) in keywords_of(function)
            assert has_keyword or hasattr(gives, METHODS.get(flag, "?")), f"{name} --{flag}"


def messages_in_the_sources():
    literal = r'"(?:[^"\\\n]|\\.)*"'
    for path in sorted(SOURCES.rglob("*.[ch]pp")):
        if NOT_SHOWN_BY_PYTHON.match(path.relative_to(SOURCES).as_posix()):
            continue
        code = re.sub(r"^\s*//.*|///<.*|'\\?\"'", "", path.read_text(encoding="utf-8"), flags=re.M)
        for joined in re.findall(rf"{literal}(?:\s*{literal})*", code):
            text = "".join(part[1:-1] for part in re.findall(literal, joined)).replace('\\"', '"')
            if FLAG_OR_COMMAND.search(text):
                yield path.name, re.sub(r"(?<!\{)\{\d?\}", "7", text)


def test_no_message_in_the_sources_keeps_a_flag_or_names_a_keyword_that_python_lacks():
    functions = (saltus.run, saltus.queue, saltus.optimize, saltus.sensitivity, saltus.fit, saltus.check)
    known = set().union(*map(keywords_of, functions))
    messages = list(messages_in_the_sources())
    assert len(messages) > 150
    # The first names an output within the engine, and the second is about --print-model.
    excused = {("delivery.cpp", "--report"), ("queue_model.cpp", "a model file cannot hold")}
    faults = []
    for name, message in messages:
        if any(name == file and message.startswith(start) for file, start in excused):
            continue
        worded = reword(message)
        named = set(re.findall(r"\b(\w+)=", worded)) - set(re.findall(r"\b(\w+)=", message))
        if FLAG_OR_COMMAND.search(worded) or named - known:
            faults.append((name, worded))
    assert faults == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("try --warmup auto, or a longer --duration.", 'try warmup="auto", or a longer duration=.'),
        ("or\n--duration\n8h", 'or\nduration="8h"'),
        ("say '--dates unix' or '--header true'", 'say dates="unix" or header=True'),
        ("as in --end 'Date + Time'", 'as in end="Date + Time"'),
        ('add --require "a.lost <= 5%".', 'add require="a.lost <= 5%".'),
        ("write --sweep tellers=2,3.", 'write sweep={"tellers": [2, 3]}.'),
        ("write --vary staff.each=1:20.", 'write vary={"staff.each": "1:20"}.'),
        ("To run it: --set 'a={0: 3}' --set b=2\n", 'To run it: parameters={"a": "{0: 3}", "b": 2}\n'),
        ("see that --start and --end name them; add --gaps", "see that start= and end= name them; add gaps=True"),
        ("[--outcome or --patience none]", '[outcome= or patience="none"]'),
        ("--set:1:3: error: no\n    a=--seed\n      ^", "parameters: error: no\n    a=--seed\n      ^"),
        ("'runs--seed.csv', '--seed' and a/--log", "'runs--seed.csv', '--seed' and a/--log"),
    ],
)
def test_flags_become_keywords_and_the_users_text_stays(text, expected):
    assert reword(text) == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: saltus.run(BANK, max_replications="many"), "^max_replications: error: "),
        (lambda: saltus.check(BANK, parameters={"teller": 2}), "^parameters: error: .*\n    teller=2\n"),
        (lambda: saltus.run(BANK, trace_from=3), "^trace_from= goes with trace="),
        (lambda: saltus.run(BANK, log="a", journal="a"), "^journal= and log= cannot both"),
        (lambda: saltus.queue("M/G/1"), "service_time="),
        (lambda: saltus.optimize(BANK, vary={"tellers": [3]}, minimize="tellers", require="1 <"), "^require: "),
        (lambda: saltus.sensitivity(BANK, metrics="wiat"), "^metrics: error: "),
        (lambda: saltus.fit({"a": [1, 2], "b": [3, 4]}), "which column to fit, with column="),
        (lambda: saltus.run(BANK).animation(start=60, until=30), "^until= is at 30"),
        (lambda: saltus.run(BANK).trace(start=60, until=30), "^until= is at time 30, before start= "),
        (lambda: saltus.run(BANK).trace(resource="teler"), "^resource: .*did you mean 'teller'"),
    ],
)
def test_an_error_names_the_keyword(call, message):
    with pytest.raises(saltus.ModelError, match=message) as caught:
        call()
    assert not FLAG_OR_COMMAND.search(str(caught.value))


@pytest.mark.filterwarnings("ignore::saltus.ModelWarning")
def test_a_warning_names_the_keyword_in_a_notebook_too():
    with pytest.warns(saltus.ModelWarning, match='warmup="auto"'):
        results = saltus.queue("M/M/1", load=0.9, warmup=0, duration=20, replications=100)
    assert "warmup=&quot;auto&quot;" in results._repr_html_()


@pytest.mark.filterwarnings("ignore::saltus.ModelWarning")
def test_scenarios_can_be_given_in_the_call(desk, native):
    Path("model.yaml").write_text(json.dumps(desk))
    results = saltus.run("model.yaml", scenarios={"base": {}, "busy: é": {"rate": "90/h", "servers": 2}})
    expected = native.json("run", "model.yaml", "--add-scenario", "'busy: é': {rate: 90/h, servers: 2}")
    assert results.to_dict()["scenarios"] == expected["scenarios"]

    desk["scenarios"] = {"one": {}, "two": {"servers": 2}}
    found = saltus.check(desk, scenarios={"three": {"servers": 3}, "two": None}).table("Offered load")
    assert found[["scenario", "load"]].values.tolist() == [["three", 0.167], ["two", 0.25]]
    with pytest.raises(TypeError, match=r"scenarios\['a'\] is a dict of parameters or None, not int"):
        saltus.run(desk, scenarios={"a": 3})


def test_a_failure_in_such_a_scenario_can_be_replayed(fragile):
    with pytest.raises(saltus.ModelError) as caught:
        saltus.run(fragile, scenarios={"safe": {"risk": 0}, "rash": {"risk": 0.02}}, replications=500)
    with pytest.raises(saltus.ModelError) as again:
        saltus.run(fragile, **eval(f"dict({caught.value.__notes__[0].partition('with: ')[2]})"))
    assert str(again.value).splitlines()[0] == str(caught.value).splitlines()[0]

"""`saltus queue`, against values worked out by hand."""

import json
import math
import re
import shlex
from pathlib import Path

import pytest

SHORT = ("--warmup", 200, "--duration", 5000, "--replications", 16, "--json", "-")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("M/M/1", {"wait.mean": 4, "utilization": 0.8, "state.n1": 0.16, "state.more": 0.8**10}),
        ("m/m/3 --arrival-rate 12/h --service-rate 6/h", {"wait.mean": 40 / 9}),
        ("M/M/2/5 --arrival-rate 2", {"wait.mean": 2 / 3, "state.n5": 2 / 11}),
        ("M/M/2/2 --load 50%", {"lost": 0.2}),
        ("M/M/1/inf/2 --arrival-rate 0.5", {"utilization": 0.6}),
        ("M/M/1/2/3/FCFS --arrival-rate 1", {"state.n0": 0.1, "state.n2": 0.6}),
        ("M/D/1 --load 50%", {"wait.mean": 0.5}),
        ("M/D/inf --arrival-rate 2", {"state.n0": math.exp(-2)}),
        ("M/E4/1/LIFO --load 0.5", {"wait.mean": 0.625}),
        ("M/H2/1/SIRO --load 0.5", {"wait.mean": 1.5625}),
        ("E2/M/1 --load 0.5", {"waited": (3 - math.sqrt(5)) / 2}),
        ("M/G/1 --load 0.5 --service-time 'uniform(0, 4)'", {"wait.mean": 4 / 3}),
        ("M/G/1 --arrival-rate 0.25 --service-rate 0.5 --service-time 'gamma(mean=1/service_rate, sd=2)'",
         {"wait.mean": 2}),
        ("G/M/1 --arrival-gap 'erlang(k=2, mean=4)' --load 0.5", {"waited": (3 - math.sqrt(5)) / 2}),
        ("M/D/1/PS --load 0.5", {"state.n1": 0.25}),
        ("M/M/1/RR --load 0.5", {"queue.mean": 0.5}),
        ("M/M/1/PQ --classes 3 --load 0.5", {"wait.mean": 1}),
        ("M/M/1/PR --load 0.5", {"waited": 0.375}),
        ("D/D/2/SJF --load 0.5", {"utilization": 0.5}),
    ],
)  # fmt: skip
def test_the_notation_means_what_it_should(saltus, agrees, words, expected):
    exact = agrees(saltus("queue", *shlex.split(words), *SHORT).stdout)
    assert {name: exact["server." + name] for name in expected} == pytest.approx(expected)


def test_the_table_shows_simulated_beside_exact(saltus):
    done = saltus("queue", "M/M/1", "--load", "20%")
    for label in ("Mean wait", "Mean queue", "Utilization", "Chance of 2 present", "exact"):
        assert label in done.stdout
    assert done.stderr == ""


def test_rare_states_do_not_lengthen_the_warm_up(saltus):
    # At this load the queue forgets its start in about 4 minutes.
    done = saltus("queue", "M/M/1", "--load", "25%", "--duration", 1000, "--json", "-")
    assert json.loads(done.stdout)["scenarios"][0]["warmup"] < 1000


def test_a_sweep_shows_the_chief_metrics(saltus):
    output = saltus("queue", "M/M/1/5", "--load", "50%:95%:5%", "--duration", 100).stdout
    for label in ("Mean wait", "Mean queue", "Utilization", "Balked or gave up"):
        assert label in output


def test_a_sweep_of_the_load_is_one_command(saltus):
    done = saltus("queue", "M/M/1", "--load", "50%:95%:5%", *SHORT)
    scenarios = json.loads(done.stdout)["scenarios"]
    loads = [percent / 100 for percent in range(50, 100, 5)]
    exact = [scenario["metrics"]["server.wait.mean"]["exact"] for scenario in scenarios]
    assert exact == pytest.approx([load / (1 - load) for load in loads])


@pytest.mark.parametrize(
    "words",
    [
        "M/H2/2/6 --load 50% --replications 3",
        "E2/D/1/inf/5/PR --load 0.3,0.6 --duration 300 --antithetic --seed 7 --set service_rate=2",
        "M/M/2 --sweep servers=1:2 --duration 500 --precision server.wait.mean=30% --time-unit s",
    ],
)
def test_the_printed_model_gives_the_same_results(saltus, words):
    command = ("queue", *shlex.split(words))
    text = saltus(*command, "--print-model").stdout
    origins = {"command": None, "model_text": None}
    assert saltus.results(text) | origins == json.loads(saltus(*command, "--json", "-").stdout) | origins


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("MM1", "not in Kendall's notation"),
        ("X/M/1", "the arrivals A cannot be 'X'"),
        ("M/Ek/1", "as in E2"),
        ("M/M/0", "the servers c"),
        ("M/M/3/2", "counts those in service"),
        ("M/M/1/inf/inf/FOO", "the discipline D"),
        ("M/G/1", "--service-time"),
        ("M/M/1 --service-time 3", "needs a G"),
        ("M/G/1 --service-time 3 --service-rate 1", "already fixes the rate"),
        ("M/G/1 --service-time 'normal(mean=1, sd=1)'", "can be negative"),
        ("M/M/1 --arrival-rate 0", "--arrival-rate"),
        ("M/M/1 --arrival-rate 5min", "--arrival-rate"),
        ("M/M/1 --load 0", "--load"),
        ("M/M/1 --load 0.5 --arrival-rate 1 --service-rate 2", "one of the three"),
        ("M/M/1 --quantum 1", "RR"),
        ("M/M/1 --print-model --json out.json", "runs nothing"),
    ],
)
def test_a_fault_is_named(saltus, words, message):
    assert message in saltus("queue", *shlex.split(words), status=2).stderr


DOCS = Path(__file__).resolve().parents[3] / "docs"
PAGE = (DOCS / "reference/queue.md").read_text(encoding="utf-8")


@pytest.mark.unsanitized
def test_the_manual_s_examples_run(saltus):
    pages = PAGE + (DOCS / "background/theory.md").read_text(encoding="utf-8")
    lines = "".join(re.findall(r"```sh\n(.*?)```", pages, re.S)).splitlines()
    assert lines
    for line in lines:
        command, _, file = line.partition(" > ")
        output = saltus(*shlex.split(command)[1:]).stdout
        assert output
        if file:
            saltus.write(output, file)


def test_the_manual_describes_every_option(saltus):
    shared = saltus("run", "--help").stdout
    for option in re.findall(r"--[a-z-]+", saltus("queue", "--help").stdout):
        assert option in shared or option in PAGE

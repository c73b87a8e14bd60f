"""The live page's server answers as the command does, and follows the files."""

import json
import os
import re

import pytest
import yaml
from live_server import ROOT, SHOP, results_of, until

PIN = {"name": "Zoë's: rush", "settings": {"rate": 45.5, "order": "lifo", "staff": [2, None, 3]}}
SEARCH = {
    "vary": [{"name": "clerks", "from": 1, "to": 5, "step": 1}],
    "terms": [{"parameter": "clerks", "weight": 1}],
    "requirements": [{"metric": "clerk.wait.mean", "limit": 1.2}],
}


def metrics_of(scenario):
    return {name: (metric["values"], metric["half_width"]) for name, metric in scenario["metrics"].items()}


def test_settings_give_the_figures_of_set(shop, saltus):
    base, changed = shop.results(settings=PIN["settings"] | {"clerks": 3}, seed=7, replications=6)["scenarios"]
    flags = ["--seed", 7, "--replications", 6]
    assert metrics_of(base) == metrics_of(saltus.results(SHOP, *flags)["scenarios"][0])
    # The bar that was left alone still follows the clerks.
    for setting in ("clerks=3", "rate=45.5/h", "order=lifo", 'staff={"09:00": 2, "12:00": 3, "15:00": 3}'):
        flags += ["--set", setting]
    assert metrics_of(changed) == metrics_of(saltus.results(SHOP, *flags)["scenarios"][0])


@pytest.mark.threads
@pytest.mark.parametrize(
    "question",
    [
        {},
        {"settings": {"clerks": 3}},
        {"view": "scenarios", "settings": {"clerks": 3}, "pins": [PIN]},
        {"view": "search", "settings": {"rate": 33}, "search": SEARCH},
        {"view": "sensitivity", "settings": {"rate": 33}, "sensitivity": {"step": 20, "metric": "clerk.wait.mean"}},
    ],
    ids=["base", "what_if", "scenarios", "search", "sensitivity"],
)
def test_its_command_gives_the_same_results(shop, question):
    results = shop.results(**question)
    assert results == results_of(results["command"], shop.folder)


@pytest.mark.parametrize(
    "run",
    ["precision: {server.utilization: 2%}", "antithetic: true, replications: 40", "batches: 10", "warmup: auto"],
)
def test_the_final_answer_samples_as_the_file_says(serve, queue, run):
    server = serve(queue.replace("duration: 200", f"duration: 2000, {run}"))
    results = server.results(settings={"rate": 0.4})
    assert results["command"] == "saltus run model.yaml --add-scenario 'your settings: {rate: 0.4}'"
    assert results == results_of(results["command"], server.folder)


def test_early_answers_have_fewer_replications(shop):
    answers = shop.ask(replications=200)
    assert [int(answer["subtitle"].split()[0]) for answer in answers] == [4, 16, 64, 200]
    assert [answer["final"] for answer in answers] == [False, False, False, True]
    assert all('class="card"' in answer["parts"][0] and "<svg" in answer["parts"][1] for answer in answers)
    assert answers[0]["command"] == "saltus run model.yaml --replications 4"


def test_a_search_gives_its_best_as_settings(shop):
    """By Erlang's formula the mean wait is 3.9 minutes with two clerks, and 0.5 with three."""
    assert shop.ask(view="search", search=SEARCH)[-1]["best"]["clerks"] == 3


def test_settings_start_from_the_first_scenario(serve):
    server = serve(SHOP + "scenarios:\n  busy: {rate: 35/h}\n  quiet: {}\n")
    assert server.state()["model"]["scenarios"] == [
        {"name": "busy", "settings": {}},
        {"name": "quiet", "settings": {"rate": "30/h"}},
    ]
    base, changed = server.results(settings={"clerks": 3})["scenarios"]
    assert changed["parameters"] == base["parameters"] | {"clerks": 3}
    assert [one["name"] for one in server.results(settings={"rate": 30})["scenarios"]] == ["busy", "quiet"]


@pytest.mark.parametrize(
    "text",
    [
        SHOP.rstrip(),
        SHOP.replace("controls:", "scenarios:\n    a: {rate: 20/h}  # Kept.\n    b:\n      clerks: 4\n\ncontrols:"),
        SHOP + "scenarios: {a: {}, b: {clerks: 4}}\n",
        SHOP.replace("\n", "\r\n") + "scenarios:\r\n",
        json.dumps(yaml.safe_load(SHOP), indent=1),
    ],
    ids=["none", "block", "flow", "empty", "json"],
)
def test_the_downloaded_model_has_the_scenarios_that_are_compared(serve, saltus, text):
    server = serve(text)
    question = {"settings": {"clerks": 3}, "pins": [PIN]}
    model = server.fetch("/model.yaml", question).read().decode()
    assert all(comment in model for comment in re.findall("# [^\r\n]*", text))
    compared = server.results(view="scenarios", **question)["scenarios"]
    assert [one["name"] for one in compared][-2:] == [PIN["name"], "your settings"]
    ran = saltus.results(model)["scenarios"]
    assert [(one["name"], one["metrics"]) for one in ran] == [(one["name"], one["metrics"]) for one in compared]


def test_it_follows_the_model_through_an_error(shop):
    first = shop.state()
    assert "model" not in shop.state(since=first["revision"])
    model = shop.folder / "model.yaml"
    model.write_text(SHOP.replace("use: packer", "use: paker"))
    broken = shop.state()
    assert broken["error"].startswith("model.yaml:17:") and "did you mean 'packer'" in broken["error"]
    assert broken["model"] == first["model"]
    assert shop.fetch("/run", {"view": "answer"}).status == 409
    # Many editors save under another name, and then rename.
    model.with_suffix(".new").write_text(SHOP.replace("clerks: 2", "clerks: 5"))
    model.with_suffix(".new").replace(model)
    assert shop.state()["error"] == ""
    assert shop.results()["scenarios"][0]["parameters"]["clerks"] == 5


def test_it_follows_the_data_even_before_there_is_any(serve):
    server = serve("flows: {job: {arrivals: {file: data/times.csv, time: time}, steps: [{delay: 1}]}}")
    assert "cannot read" in server.state()["error"] and "model" not in server.state()
    (server.folder / "data").mkdir()
    for count in (2, 3):
        revision = server.state()["revision"]
        (server.folder / "data/times.csv").write_text("time\n" + "1\n" * count)
        until(lambda revision=revision: server.state()["revision"] > revision)
        assert server.results()["scenarios"][0]["metrics"]["job.arrived"]["mean"] == count


def test_without_a_model_it_offers_the_examples(serve):
    server = serve()
    names = [example["name"] for example in json.load(server.fetch("/examples"))]
    assert set(names) == {"starter"} | {path.stem for path in ROOT.glob("examples/*.yaml")}
    results = server.results("permit_office", settings={"clerks": 5}, replications=2)
    assert list(server.folder.iterdir()) == []
    assert results["scenarios"] == results_of(results["command"], server.folder)["scenarios"]


@pytest.mark.unsanitized
def test_every_example_s_sliders_hold_its_scenarios(serve):
    server = serve()
    for example in json.load(server.fetch("/examples")):
        for control in server.controls(example=example["name"]).values():
            numbers = [number for choice in control["choices"] for number in choice["numbers"]]
            assert all(control["from"] <= number <= control["to"] for number in numbers), control
            assert 1 <= (control["to"] - control["from"]) / control["step"] <= 210, control


def test_it_opens_the_browser_unless_told_not_to(serve, tmp_path):
    browser = tmp_path / "browser"
    browser.write_text('#!/bin/sh\necho "$1" >> opened\n')
    browser.chmod(0o755)
    environment = os.environ | {"BROWSER": str(browser)}
    assert serve(SHOP, env=environment).fetch("/").status == 200
    server = serve(SHOP, browser=True, env=environment)
    opened = tmp_path / "opened"
    assert until(lambda: opened.exists() and opened.read_text()) == server.address + "\n"


def test_a_port_can_be_named_once_it_is_free(serve, saltus):
    first = serve(SHOP, "--port", 0)
    assert first.fetch("/").read()
    taken = saltus("serve", "model.yaml", "--no-browser", "--port", first.port, status=1)
    assert f"cannot listen on port {first.port}" in taken.stderr
    first.process.terminate()
    first.process.wait()
    assert serve(SHOP, "--port", first.port).port == first.port


def test_bad_usage_starts_no_server(saltus):
    saltus.write(SHOP)
    assert "did you mean 'model.yaml'" in saltus("serve", "modle.yaml", "--no-browser", status=2).stderr
    assert "from 0 to 65535" in saltus("serve", "--no-browser", "--port", 65536, status=2).stderr

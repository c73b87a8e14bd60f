"""Errors, warnings, progress and Ctrl-C."""

import json
import pickle
import re
import signal
import sys
import threading
import types
from pathlib import Path

import pytest
import saltus


def test_a_bad_file_gives_the_commands_message(native):
    Path("bad.yaml").write_text(
        "resources: {desk: {}}\nflows:\n  a:\n    arrivals: {at: [1]}\n    steps: [use: dsek]\n"
    )
    for function in (saltus.run, saltus.check):
        with pytest.raises(saltus.ModelError) as caught:
            function("bad.yaml")
        assert f"{caught.value}\n" == native("run", "bad.yaml", status=2).stderr
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_an_error_in_a_dict_shows_its_key_and_value(desk):
    desk["flows"]["customer"]["steps"][0]["use"] = "dsek"
    with pytest.raises(saltus.ModelError, match=r"(?s)model:\d+:\d+: error: .*- use: dsek\n.*did you mean 'desk'"):
        saltus.run(desk)


def test_a_failed_replication_says_how_to_replay_it(fragile, native):
    Path("model.yaml").write_text(json.dumps(fragile | {"scenarios": {"today": {}}, "parameters": {"risk": 0, "x": 1}}))
    with pytest.raises(saltus.ModelError) as caught:
        saltus.run("model.yaml", sweep={"risk": [0, 0.01]}, replications=500, seed=3)
    flags = ["--sweep", "risk=0,0.01", "--replications", 500, "--seed", 3]
    assert native("run", "model.yaml", *flags, status=1).stderr.startswith(f"error: {caught.value}\nTo replay it")

    keywords = eval(f"dict({caught.value.__notes__[0].partition('with: ')[2]})")
    assert f"replication {keywords['replay']} of" in str(caught.value)
    with pytest.raises(saltus.ModelError) as again:
        saltus.run("model.yaml", **keywords, log="clues.csv")
    assert str(again.value).splitlines()[0] == str(caught.value).splitlines()[0]
    assert Path("clues.csv").read_text().startswith("scenario,replication,")


@pytest.mark.parametrize("antithetic", [True, False])
def test_a_replay_is_antithetic_only_if_the_run_was(fragile, antithetic):
    with pytest.raises(saltus.ModelError) as caught:
        saltus.run(fragile, parameters={"risk": 0.01}, replications=500, antithetic=antithetic)
    assert f"antithetic={antithetic}," in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"replications": 0}, "replications"),
        ({"replications": 2.5}, "whole"),
        ({"replications": 10**30}, "replications"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads needs a whole number from 1"),
        ({"parameters": {"sevrers": 2}}, "did you mean 'servers'"),
        ({"parameters": {"servers": None}}, r"parameters\['servers'\]: expected a value"),
        ({"parameters": {"rate": float("nan")}}, r"parameters\['rate'\]: expected a value, but found nan"),
        ({"parameters": {"rate": len}}, "write it as an expression"),
        ({"parameters": {"rate": 1j}}, "cannot hold a complex"),
        ({"sweep": {"servers": []}}, "no values to try"),
        ({"sweep": {"servers": range(10**15)}}, "the limit is 10000"),
        ({"sweep": {"servers": iter(int, 1)}}, "too many values"),
        ({"precision": {"desk.wiat.mean": "2%"}}, "desk.wait.mean"),
        ({"scenarios": ["none"]}, "no scenario 'none'"),
        ({"journal": ""}, "not the name of a file"),
        ({"vcd": "waves.vcd"}, "waveform"),
    ],
)
def test_a_bad_value_is_a_model_error(keywords, message, desk):
    with pytest.raises(saltus.ModelError, match=message):
        saltus.run(desk, **keywords)


def test_a_call_of_the_wrong_form_is_a_type_error(desk):
    for keywords, message in [
        ({"replicatons": 3}, "did you mean 'replications'"),
        ({"warm_up": 3}, "did you mean 'warmup'"),
        ({"precision": 0.02}, "precision is a dict"),
        ({"precision": ("desk.wait.mean", 0.02)}, "precision is a dict"),
        ({"scenarios": 3}, "scenarios is a name, a list of names or a dict, not int"),
        ({"desks": 3}, "write parameters={'desks'"),
        ({"executor": "tcp"}, "executor is a concurrent.futures.Executor"),
    ]:
        with pytest.raises(TypeError, match=message):
            saltus.run(desk, **keywords)
    with pytest.raises(TypeError, match="a path or a dict, not list"):
        saltus.run([desk])


def test_what_is_no_model_is_refused(desk):
    desk["flows"]["again"] = desk
    for model, message in [
        (desk, "holds itself"),
        ({}, "flows"),
        ({"run": {1: 1, "1": 2}}, "run.1: this key is given twice"),
        ("nowhere.yaml", "no such file"),
        ("name: Bank\nflows: {}", "not the text of a file"),
        ("\udcff.yaml", "no such file"),
    ]:
        with pytest.raises(saltus.ModelError, match=message):
            saltus.run(model)


def test_a_search_needs_one_aim_and_something_to_vary(desk):
    for keywords in ({}, {"minimize": ["servers", "rate"], "maximize": "servers"}):
        with pytest.raises(saltus.ModelError, match="one of minimize and maximize"):
            saltus.optimize(desk, vary={"servers": [1, 2]}, **keywords)
    with pytest.raises(saltus.ModelError, match="say what to try"):
        saltus.optimize(desk, vary={}, minimize="servers")


def test_outputs_never_replace_the_model(desk):
    Path("model.yaml").write_text(json.dumps(desk))
    with pytest.raises(saltus.ModelError, match="one of the inputs"):
        saltus.run("model.yaml", log="model.yaml")
    with pytest.raises(saltus.ModelError, match="one of the inputs"):
        saltus.run("model.yaml").report("./model.yaml")
    with pytest.raises(FileNotFoundError, match="nowhere"):
        saltus.run("model.yaml", log="nowhere/log.csv")
    assert json.loads(Path("model.yaml").read_text()) == desk


def test_warnings_are_pythons_and_point_at_the_call(native):
    with pytest.warns(saltus.ModelWarning) as caught:
        saltus.queue("M/M/1", load=1.2, duration=500, warmup=10)
    assert "unstable" in {one.message.code for one in caught}
    assert {one.filename for one in caught} == {__file__}
    told = native("queue", "M/M/1", "--load", 1.2, "--duration", 500, "--warmup", 10).stderr
    assert sorted(f"warning: {one.message}" for one in caught) == sorted(told.splitlines())
    assert pickle.loads(pickle.dumps(caught[0].message)).code == caught[0].message.code


class EnoughError(Exception):
    pass


def test_other_threads_go_on_during_a_run_and_progress_can_end_it(endless):
    """If the run held the interpreter's lock, the other thread could move only during a call of `watch`."""
    seen, stop, ticks = [], threading.Event(), [0]

    def tick():
        while not stop.wait(0.001):
            ticks[0] += 1

    def watch(stage, done, total):
        seen.append((stage, total, ticks[0]))
        if len(seen) == 5:
            raise EnoughError

    threading.Thread(target=tick).start()
    try:
        with pytest.raises(EnoughError):
            saltus.run(endless, threads=1, progress=watch)
    finally:
        stop.set()
    assert {one[:2] for one in seen} == {("replications", 10)}
    assert seen[-1][2] - seen[0][2] > 10


@pytest.fixture
def short_of_patience(monkeypatch):
    """The display appears at once, and ends the run when it has been drawn twice."""
    show, calls = saltus._progress._Bar.show, []

    def show_twice(*arguments):
        calls.append(show(*arguments))
        if len(calls) == 2:
            raise EnoughError

    monkeypatch.setattr(saltus._progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(saltus._progress._Bar, "show", show_twice)
    return pytest.raises(EnoughError)


@pytest.mark.parametrize(("is_terminal", "progress", "shown"), [(True, None, 2), (False, True, 2), (False, None, 0)])
def test_progress_is_shown_on_a_terminal(is_terminal, progress, shown, endless, short_of_patience, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    with short_of_patience:
        saltus.run(endless, progress=progress)
    told = capsys.readouterr().err
    assert told.count("0 of 10 replications") == shown
    assert re.search(r"\r +\r\Z", told) if shown else not told


def test_progress_is_shown_in_a_notebook_and_cleared(endless, short_of_patience, monkeypatch):
    shown = []

    def display(bundle, **_):
        shown.append(bundle["text/html"])
        return types.SimpleNamespace(update=display)

    shell = types.SimpleNamespace(kernel=None)
    ipython = types.SimpleNamespace(get_ipython=lambda: shell, display=types.SimpleNamespace(display=display))
    monkeypatch.setitem(sys.modules, "IPython", ipython)
    with short_of_patience:
        saltus.run(endless)
    assert ["<progress" in markup for markup in shown] == [True, True, False]


@pytest.mark.parametrize("executor", ["contextlib.nullcontext()", "ThreadPoolExecutor(2)", "ProcessPoolExecutor(2)"])
def test_ctrl_c_ends_a_run_of_hours_and_leaves_nothing_running(executor, endless, interrupt):
    done = interrupt(f"""
        import contextlib, saltus
        from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
        with {executor} as executor:
            try:
                saltus.run({endless}, executor=executor, progress=lambda *_: print(flush=True))
            except KeyboardInterrupt:
                model = {{"flows": {{"a": {{"arrivals": {{"at": [1, 2]}}, "steps": [{{"delay": 1}}]}}}}}}
                print(saltus.run(model, executor=executor).metric("a.completed").mean)
        """)
    assert (done.returncode, done.stdout.strip()) == (0, "2.0"), done.stderr


@pytest.mark.parametrize("function", ["run", "fit"])
def test_ctrl_c_ends_the_reading_of_a_file_that_never_comes(function, interrupt):
    done = interrupt(f"import os, saltus; os.mkfifo('slow'); print(flush=True); saltus.{function}('slow')")
    assert done.returncode == -signal.SIGINT
    assert done.stderr.endswith("KeyboardInterrupt\n")


def test_python_can_end_while_a_daemon_thread_simulates(endless, python):
    """The object that is slow to go keeps Python shutting down until the run next asks for the lock."""
    script = f"""if True:
        import sys, threading, time, saltus
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.3)
        sys.slow, begun = Slow(), threading.Event()
        threading.Thread(target=lambda: saltus.run({endless}, progress=lambda *_: begun.set()), daemon=True).start()
        begun.wait()
        """
    assert python("-c", script).stderr == ""

"""Where a Python function runs, how it fails there, and how a run of it is stopped and resumed."""

import importlib
import multiprocessing
import os
import random
import sys
import threading
import traceback
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
import saltus

pytestmark = pytest.mark.filterwarnings("error::saltus.ModelWarning")


def in_a_notebook(code, **names):
    """The function `model` that the code defines, in a namespace that no worker can import."""
    names["__name__"] = "__main__"
    exec(code, names)
    return names["model"]


WALK = """
import random
def step(draws):
    return draws.gauss(0, SPREAD)
def model(replication):
    draws = random.Random(replication.seed)
    end = sum(step(draws) for _ in range(replication.parameters["steps"]))
    return {"end": end, "far": end > 3} | ({"late": 1} if replication.parameters["steps"] == 2 else {})
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """Writes the module `own_model`, and imports it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def write(code):
        (tmp_path / "own_model.py").write_text(code, encoding="utf-8")
        sys.modules.pop("own_model", None)
        importlib.invalidate_caches()
        return importlib.import_module("own_model")

    yield write
    sys.modules.pop("own_model", None)


def test_every_way_of_running_gives_the_same_bits():
    model = in_a_notebook(WALK, SPREAD=2)

    def everything(**where):
        swept = saltus.run(model, sweep={"steps": [1, 2, 3]}, precision={"end": 0.5}, **where)
        search = saltus.optimize(model, vary={"steps": [1, 2, 30]}, minimize="steps", require="far > 0.25", **where)
        return swept.to_dict(), search.to_dict(), saltus.sensitivity(model, parameters={"steps": 4}, **where).to_dict()

    expected = everything(threads=1)
    assert everything(threads=2) == expected
    with ThreadPoolExecutor(3) as threads:
        assert everything(executor=threads) == expected
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes:
        assert everything(executor=processes) == expected


def test_replications_run_in_other_processes_at_the_same_time():
    model = in_a_notebook("""
import pathlib, time
def model(replication):
    # The second and the third each wait for the other to have begun.
    pathlib.Path(str(replication.number)).touch()
    deadline = time.monotonic() + 60
    while replication.number > 1 and not pathlib.Path(str(5 - replication.number)).exists():
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return {"x": 1}
""")
    seen = []
    saltus.run(model, replications=3, threads=2, progress=lambda stage, *_: seen.append(stage))
    assert "trial runs" in seen


def test_threads_take_turns_with_the_state_of_random():
    model = in_a_notebook("""
import random, time
def model(replication):
    random.seed(replication.number)
    time.sleep(0.002)
    return {"x": random.random()}
""")
    with ThreadPoolExecutor(4) as threads:
        found = saltus.run(model, replications=20, executor=threads).replications()["x"]
    assert found.tolist() == [random.Random(number).random() for number in range(1, 21)]


def test_one_thread_is_this_one_and_a_replay_runs_once():
    calls = []

    def model(replication):
        calls.append((replication.number, threading.current_thread()))
        return {"x": 1}

    saltus.run(model, replications=3, threads=1)
    saltus.run(model, replay=7)
    assert calls == [(number, threading.current_thread()) for number in (1, 1, 2, 3, 7)]


def test_what_cannot_be_pickled_is_told_how_to_stay_here():
    lock = threading.Lock()
    with pytest.raises(saltus.ModelError, match=r"cannot be sent to another process.*lock.*threads=1"):
        saltus.run(lambda _: {"x": lock.locked()}, threads=2)
    assert saltus.run(lambda _: {"x": lock.locked()}, threads=1).metric("x").mean == 0


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exception_comes_back_with_its_traceback_and_a_line_that_replays_it(threads):
    class Jam(Exception):
        pass

    def serve(luck, risk):
        if luck < risk:
            raise Jam(luck)

    def model(replication):
        if replication.number > 1:
            serve(random.Random(replication.seed).random(), replication.parameters["risk"])
        return {"x": len(replication.parameters["rule"])}

    with pytest.raises(saltus.ModelError, match=r"Jam: .*in serve, .*\n.*scenario 'risk=0.1', with seed 5") as caught:
        saltus.run(
            model, parameters={"rule": "a, b"}, sweep={"risk": [0, 0.1]}, replications=200, seed=5, threads=threads
        )
    error = caught.value
    assert isinstance(error.__cause__, Jam)
    assert "raise Jam(luck)" in "".join(traceback.format_exception(error))
    with pytest.raises(saltus.ModelError) as replayed:
        eval(error.__notes__[0].removeprefix("To replay it: "), {"saltus": saltus, "model": model})
    assert replayed.value.__cause__.args == error.__cause__.args


@pytest.mark.parametrize(
    ("deed", "kind", "words"),
    [
        ("raise Odd(1, 2)", saltus.ModelError, "Odd: 3"),
        ("sys.exit(3)", saltus.ModelError, "SystemExit: 3"),
        ("os._exit(3)", saltus.ClusterError, "a worker failed"),
    ],
)
def test_stranger_ends_are_reported_and_the_next_run_works(deed, kind, words):
    model = in_a_notebook(f"""
import os, sys
class Odd(Exception):  # It cannot be unpickled.
    def __init__(self, a, b):
        super().__init__(a + b)
def model(replication):
    if replication.number == 4:
        {deed}
    return {{"x": replication.number}}
""")
    with pytest.raises(kind, match=words):
        saltus.run(model, threads=2)
    assert saltus.run(model, replications=3, threads=2).metric("x").mean == 2


def test_workers_follow_an_edited_module_and_a_change_that_they_cannot_see_is_warned_of(module):
    code = "RATE = 1\ndef model(replication):\n    return {{'x': RATE * ({} if replication.number > 1 else 1)}}\n"
    assert saltus.run(module(code.format(3)).model, replications=2, threads=2).metric("x").mean == 2
    edited = module(code.format(5))
    assert saltus.run(edited.model, replications=2, threads=2).metric("x").mean == 3
    edited.RATE = 2
    with pytest.warns(saltus.ModelWarning, match="here and in a worker process, and x was 2.0 and then 1.0"):
        saltus.run(edited.model, threads=2)


def test_unseeded_numbers_are_noticed_on_an_executor():
    with ThreadPoolExecutor(1) as pool, pytest.warns(saltus.ModelWarning, match="nobody seeded"):
        saltus.run(in_a_notebook("import random\nmodel = lambda _: {'x': random.random()}"), executor=pool)


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_replication_that_never_ends(interrupt, threads):
    done = interrupt(f"""
        import multiprocessing, saltus
        def model(replication):
            if replication.number == 3:
                print("running", flush=True)
            while replication.number > 2:
                pass
            return {{"x": 1}}
        try:
            saltus.run(model, threads={threads})
        except KeyboardInterrupt:
            print("stopped", multiprocessing.active_children())
        """)
    assert (done.stdout, done.stderr) == ("stopped []\n", "")


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_in_a_search_gives_the_best_so_far(interrupt, threads):
    done = interrupt(f"""
        import random, saltus, time, warnings
        warnings.simplefilter("ignore")
        def model(replication):
            size = replication.parameters["size"]
            if replication.number > 10:
                print("running", flush=True)
                time.sleep(1000)
            return {{"loss": (size == 1) * 100 + random.Random(replication.seed + size).random()}}
        try:
            saltus.optimize(model, vary={{"size": range(1, 5)}}, minimize="loss", threads={threads})
        except KeyboardInterrupt as stop:
            print(stop.results.best["size"] > 1, stop.results.to_dict()["partial"])
        """)
    assert (done.stdout.splitlines()[-1], done.stderr) == ("True True", "")


def test_a_journal_resumes_in_another_process(python):
    Path("study.py").write_text("""if True:
        import json, sys, saltus
        from random import gauss, seed
        calls, KINDS = [], {"a", "b", "c", "d"}
        def model(replication):
            calls.append(replication.number)
            seed(replication.seed)
            return {"x": gauss(len(KINDS), 1), "y": replication.number > 1 and 3}
        journal = "study.journal" if sys.argv[2] == "journal" else None
        results = saltus.run(model, replications=int(sys.argv[1]), journal=journal, threads=1)
        print(sorted(set(calls)))
        print(json.dumps(results.to_dict()))
        """)
    python("study.py", 4, "journal", more_environment={"PYTHONHASHSEED": "1"})
    calls, resumed = python("study.py", 6, "journal", more_environment={"PYTHONHASHSEED": "2"}).stdout.splitlines()
    assert calls == "[1, 5, 6]"
    assert resumed == python("study.py", 6, "none").stdout.splitlines()[1]


LAYERED = """
import functools, pathlib
LIMIT = 1
class Shop:
    size = 1
    def extra(self, more=1):
        return self.size * more * 1
@functools.cache
def helper():
    return 1
def make(factor):
    def model(replication):
        if replication.number == 1:  # So most edits do not show in its values.
            return {"x": int(pathlib.Path("data.txt").read_text())}
        return {"x": LIMIT * factor * helper() * Shop().extra() * replication.parameters["table"][0]["a"]}
    return model
model = make(1)
"""


@pytest.mark.parametrize(
    "old",
    ["LIMIT = 1", "size = 1", "more=1", "more * 1", "return 1", "make(1)", "the table", "the file"],
)
def test_a_journal_refuses_an_edited_model(old):
    def run(code, cell=1, data=1):
        Path("data.txt").write_text(str(data))
        table = [{"a": cell, "long enough to have no label of its own": "." * 50}]
        return saltus.run(in_a_notebook(code), parameters={"table": table}, journal="study.journal", threads=1)

    run(LAYERED)
    assert run("# A comment.\n\n" + LAYERED).metric("x").mean == 1
    with pytest.raises(saltus.ModelError, match="is of another run"):
        run(LAYERED.replace(old, old.replace("1", "2")), 1 + (old == "the table"), 1 + (old == "the file"))


@pytest.mark.parametrize(
    "holder",
    ["pandas.DataFrame({'a': [1, VALUE]})", "numpy.array([1, VALUE])", "{'lock': threading.Lock(), 'a': [VALUE]}"],
)
def test_a_journal_sees_into_the_data_that_a_function_refers_to(holder):
    def run(value):
        code = f"import numpy, pandas, threading\nDATA = {holder}\nmodel = lambda _: {{'x': len(DATA)}}"
        saltus.run(in_a_notebook(code, VALUE=value), journal="study.journal", threads=1)

    run(2)
    run(2)
    with pytest.raises(saltus.ModelError, match="is of another run"):
        run(3)


def doubled(replication):
    return {"x": 2 * replication.number}


def test_a_function_of_a_module_that_was_loaded_by_its_path_reaches_the_workers():
    assert saltus.run(doubled, threads=2).metric("x").mean == 11


def test_a_journal_sees_into_a_module_of_the_users(module):
    code = "def later(number):\n    return number > 1 and {}\n"
    wrapper = "import own_model\nmodel = lambda replication: {'x': own_model.later(replication.number)}"
    module(code.format(3))
    saltus.run(in_a_notebook(wrapper), journal="study.journal", threads=1)
    module(code.format(4))
    with pytest.raises(saltus.ModelError, match="is of another run"):
        saltus.run(in_a_notebook(wrapper), journal="study.journal", threads=1)


def test_workers_have_this_folder_and_environment(monkeypatch):
    model = in_a_notebook("import os\nmodel = lambda _: {'x': len(os.listdir()) + int(os.environ['EXTRA'])}")
    for count in (1, 2):
        os.makedirs(f"{count}/inside")
        monkeypatch.chdir(f"{count}/inside" if count == 1 else str(count))
        monkeypatch.setenv("EXTRA", str(10 * count))
        assert saltus.run(model, threads=2).metric("x").mean == 11 * count - 1

"""The functions give what the commands of the same names give."""

import ast
import datetime
import inspect
import json
import re
import shlex
import threading
from pathlib import Path

import numpy as np
import pytest
import saltus
import yaml

EXAMPLES = sorted((Path(__file__).resolve().parents[2] / "examples").glob("*.yaml"))
pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


def saved(model):
    Path("model.yaml").write_text(json.dumps(model))
    return "model.yaml"


def test_the_public_names_are_these_and_are_documented():
    functions = {"run", "queue", "optimize", "sensitivity", "fit", "check", "example"}
    classes = {"Results", "Estimate", "Overall", "Animation", "Fit", "Check", "Replication"}
    classes |= {"ModelError", "ModelWarning", "ClusterError"}
    assert set(saltus.__all__) == functions | classes | {"__version__"}
    for name in functions | classes:
        members = vars(getattr(saltus, name)) if name in ("Results", "Fit", "Check", "Replication") else {}
        for one in (getattr(saltus, name), *(value for key, value in members.items() if key[0] != "_")):
            assert inspect.getdoc(one), one


def declared(node):
    """The names in a stub's module or class, each with its number of arguments if it is a function."""
    functions = {one.name: len(one.args.posonlyargs + one.args.args) for one in node.body if hasattr(one, "args")}
    functions.pop("__init__", None)
    classes = {one.name: declared(one) for one in node.body if isinstance(one, ast.ClassDef)}
    return functions | classes | {one.target.id: None for one in node.body if isinstance(one, ast.AnnAssign)}


def bound(owner):
    """The same for what nanobind has made."""
    found = {}
    for name, member in vars(owner).items():
        if isinstance(member, type):
            found[name] = bound(member)
        elif not name.startswith("_"):
            signatures = getattr(member, "__nb_signature__", None)
            found[name] = signatures and len(re.findall(r"\b(self|arg\d*)\b", signatures[0][0]))
    return found


def test_the_stubs_match_the_extension():
    stub = Path(saltus.__file__).with_name("_core.pyi").read_text(encoding="utf-8")
    assert declared(ast.parse(stub)) == bound(saltus._core)


def test_it_imports_and_runs_without_pandas_numpy_or_dask(python):
    script = """if True:
        import sys
        sys.modules.update(pandas=None, numpy=None, distributed=None, yaml=None)
        import saltus
        results = saltus.queue("D/D/1", load=0.5, duration=100, warmup=0)
        print(results.metric("server.wait.mean").mean, "<table>" in results._repr_html_())
        results.summary()
        """
    done = python("-c", script, status=1)
    assert done.stdout == "0.0 True\n"
    assert "ImportError: data frames need pandas" in done.stderr


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_gives_the_same_by_its_path_and_as_a_dict(path, native, as_the_command, monkeypatch):
    expected = native.json("run", saltus.example(path.stem), "--replications", 2)
    assert as_the_command(saltus.run(saltus.example(path.stem), replications=2)) == expected

    monkeypatch.chdir(path.parent)
    # PyYAML would split a call within {...} at its commas, so they are hidden from it.
    text = re.sub(r"\([^()\n]*\)", lambda call: call[0].replace(",", "\u201a"), path.read_text(encoding="utf-8"))
    model = eval(repr(yaml.safe_load(text)).replace("\u201a", ","), {"datetime": datetime})
    as_dict = saltus.run(model, replications=2).to_dict()
    assert [one["metrics"] for one in as_dict["scenarios"]] == [one["metrics"] for one in expected["scenarios"]]


def test_an_unknown_example_lists_the_known():
    with pytest.raises(saltus.ModelError, match=r"no example 'bnk'; there are .*bank"):
        saltus.example("bnk")


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"parameters": {"servers": np.int64(2), "rate": "45/h"}}, "--set servers=2 --set rate=45/h"),
        ({"parameters": {"servers": {0: 1, 50.0: 2}}}, "--set servers={0:_1,_50:_2}"),
        ({"sweep": {"servers": range(1, 4), "rate": [0.25, "30/h"]}}, "--sweep servers=1:3 --sweep rate=0.25,30/h"),
        ({"sweep": {"rate": np.array([0.25, 0.5])}}, "--sweep rate=0.25,0.5"),
        ({"sweep": {"rate": "0.2:0.4:0.1", "servers": [2]}}, "--sweep rate=0.2:0.4:0.1 --sweep servers=2"),
        ({"sweep": {"servers": range(5, 0, -2)}}, "--sweep servers=5,3,1"),
        ({"replications": 4, "seed": np.uint8(7), "threads": 3}, "--replications 4 --seed 7"),
        ({"precision": {"desk.wait.mean": "20%"}}, "--precision desk.wait.mean=20%"),
        (
            {"precision": {"desk.wait.mean": 0.01}, "max_replications": 30},
            "--precision desk.wait.mean=0.01 --max-replications 30",
        ),
        ({"duration": datetime.timedelta(hours=2), "warmup": "10min"}, "--duration 2h --warmup 10"),
        ({"antithetic": True, "confidence": 0.9, "max_events": 50}, "--antithetic --confidence 90% --max-events 50"),
        ({"antithetic": False, "replay": 3, "seed": None}, "--replay 3"),
        ({"batches": 5, "duration": 150}, "--batches 5 --duration 150"),
    ],
)
def test_keywords_are_the_commands_flags(keywords, flags, desk, native, as_the_command):
    words = [word.replace("_", " ") for word in flags.split()]
    assert as_the_command(saltus.run(saved(desk), **keywords)) == native.json("run", "model.yaml", *words)


def test_results_note_the_command_that_repeats_them(desk, native):
    Path("times.csv").write_text("1\n2\n4\n")
    for results in (
        saltus.run(saved(desk), parameters={"rate": "20/h"}, sweep={"servers": [1, 2]}, max_events=99, antithetic=True),
        saltus.optimize("model.yaml", vary={"servers": range(1, 3)}, maximize="-servers", require="servers > 1"),
        saltus.queue("M/M/2", arrival_rate=1, duration=50, warmup=0),
        saltus.fit("times.csv", time_unit="s", unit="min"),
    ):
        document = results.to_dict()
        assert json.loads(native(*shlex.split(document["command"])[1:], "--json", "-").stdout) == document
    assert saltus.run(desk).to_dict()["command"] == ""


def test_scenarios_can_be_picked(desk):
    desk["scenarios"] = {"one": {}, "two": {"servers": 2}, "three": {"servers": 3}}
    picked = [saltus.run(desk, scenarios=names).to_dict()["scenarios"] for names in (["three", "one"], "two")]
    assert [[one["name"] for one in scenarios] for scenarios in picked] == [["three", "one"], ["two"]]


def test_queue_has_the_values_of_theory(native, as_the_command):
    results = saltus.queue("M/M/1", load=[0.5, "75%"], duration=2000, warmup=100)
    assert [results.metric("customer.time.mean", place).exact for place in (0, 1)] == pytest.approx([2, 4])
    flags = ["--load", "0.5,75%", "--duration", 2000, "--warmup", 100]
    assert as_the_command(results) == native.json("queue", "M/M/1", *flags)

    general = saltus.queue("M/G/1", arrival_rate="30/h", service_time="uniform(0, 2)", target=1, duration=500)
    assert general.metric("server.wait.mean").exact == pytest.approx(0.5 * (4 / 3) / (2 * 0.5))


def test_optimize_finds_the_fewest_servers(desk, native, as_the_command):
    # At 2.5 Erlangs, the mean wait of M/M/3 is 1.4, and that of M/M/4 is 0.21.
    goal = {"minimize": "servers", "require": "desk.wait.mean <= 0.5", "parameters": {"rate": 2.5}}
    results = saltus.optimize(saved(desk), vary={"servers": range(2, 8)}, **goal)
    assert results.best == {"rate": 2.5, "servers": 4}
    flags = ["--vary", "servers=2:7", "--minimize", "servers", "--require", goal["require"], "--set", "rate=2.5"]
    assert as_the_command(results) == native.json("optimize", "model.yaml", *flags)
    standings = results.candidates().set_index("servers")["standing"]
    assert [standings[3], standings[4], standings[5]] == ["fails", "best", "beaten"]

    assert saltus.optimize(desk, vary={"servers": [1, 2]}, maximize="servers").best["servers"] == 2
    assert saltus.optimize(desk, vary={"servers": [1]}, maximize="servers", require=["servers > 1"]).best is None


def test_check_tells_what_the_command_tells(desk, native):
    found = saltus.check(saved(desk), parameters={"servers": 2})
    assert found.to_dict() == json.loads(native("check", "model.yaml", "--set", "servers=2", "--json", "-").stdout)
    assert f"{found}\n" == native("check", "model.yaml", "--set", "servers=2").stdout


def test_a_journal_and_a_log_are_the_commands(desk, native):
    first = saltus.run(saved(desk), journal=Path("runs"), log="log.csv")
    size = Path("runs").stat().st_size
    assert native.json("run", "model.yaml", "--journal", "runs")["scenarios"] == first.to_dict()["scenarios"]
    assert Path("runs").stat().st_size == size
    assert Path("log.csv").read_text() == native("run", "model.yaml", "--log", "-").stdout


def test_waveforms_are_the_commands(native):
    model = {"kind": "circuit", "gates": "INPUT(a)\nOUTPUT(b)\nb = NOT(a)\n", "delay": 1}
    model["stimulus"] = {0: {"a": 0}, np.int32(5): {"a": np.int8(1)}}
    assert saltus.run(model, vcd="waves.vcd").metric("b.final").mean == 0
    model["stimulus"] = {0: {"a": 0}, 5: {"a": 1}}
    assert Path("waves.vcd").read_text() == native("run", saved(model), "--vcd", "-").stdout


def test_the_trace_is_the_commands(native):
    model = {"flows": {"job": {"arrivals": {"every": 10, "limit": 5}, "steps": [{"delay": 1}]}}}
    saltus.run(saved(model), trace="trace.txt", trace_entity=[2, "job:4"], trace_until=datetime.timedelta(minutes=40))
    flags = ["--trace-entity", "2", "--trace-entity", "job:4", "--trace-until", "40"]
    expected = native("run", saved(model), "--trace", "-", *flags).stdout
    assert Path("trace.txt").read_text().splitlines()[1:] == expected.splitlines()[1:]
    assert expected.count("job 2") == 3
    assert expected.count("job 4") == 2


def test_many_threads_can_call_at_once(desk):
    found = {}
    threads = [
        threading.Thread(target=lambda seed=seed: found.update({seed: saltus.run(desk, seed=seed).to_dict()}))
        for seed in range(1, 7)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == {seed: saltus.run(desk, seed=seed).to_dict() for seed in range(1, 7)}

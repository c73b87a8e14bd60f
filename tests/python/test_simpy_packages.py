"""The packages of requirements/python-apart.txt: an older SimPy, and the published model treat-sim."""

import importlib.util
import os
import re
import sys
from pathlib import Path
from unittest import mock

import pytest
import saltus

HERE = Path(__file__).parent
APART = Path(sys.prefix) / "apart"


def test_watch_works_with_simpy_4_1_1(python):
    older = {"PYTHONPATH": os.pathsep.join([str(APART), str(Path(saltus.__file__).parents[1])])}
    assert python("-c", "import simpy; print(simpy.__version__)", more_environment=older).stdout == "4.1.1\n"
    files = [HERE / "test_watch.py", HERE / "test_watch_traces.py"]
    python("-m", "pytest", "-q", "-p", "no:cacheprovider", "-p", "no:xdist", *files, more_environment=older)


@pytest.fixture
def treat_sim(monkeypatch):
    """Its module `model`. What it imports only for plots and the like is not installed."""
    monkeypatch.setattr(sys, "path", [*sys.path, str(APART)])
    for package, modules in {
        "matplotlib": ["pyplot"],
        "plotly": ["express", "graph_objects"],
        "rich": ["console"],
        "sklearn": ["model_selection"],
    }.items():
        if importlib.util.find_spec(package) is None:
            for name in [package, *(f"{package}.{module}" for module in modules)]:
                monkeypatch.setitem(sys.modules, name, mock.MagicMock())
    return importlib.import_module("treat_sim.model")


@pytest.mark.filterwarnings("ignore:.*still waited for:saltus.ModelWarning")
def test_the_manuals_wrapper_gives_treat_sims_own_numbers(treat_sim):
    page = (HERE.parents[1] / "docs/how-to/simpy.md").read_text(encoding="utf-8")
    (code,) = [block for block in re.findall(r"```python\n(.*?)```", page, re.S) if "treat_sim" in block]
    names = {}
    with mock.patch.object(saltus, "run", lambda *given, run=saltus.run, **options: run(*given, **options, threads=1)):
        exec(code, names)
    scenarios = names["results"].to_dict()["scenarios"]

    seeds = saltus.run(lambda replication: {"seed": replication.seed}, replications=3, threads=1)
    for scenario, triage in zip(scenarios, [1, 2], strict=True):
        for place, seed in enumerate(seeds.to_dict()["scenarios"][0]["metrics"]["seed"]["values"]):
            own = treat_sim.single_run(treat_sim.Scenario(n_triage=triage), random_no_set=int(seed)).iloc[0]
            ours = {name: metric["values"][place] for name, metric in scenario["metrics"].items()}
            assert ours["throughput"] == own["09_throughput"] > 100
            for name, wait, utilization in [
                ("triage", "01a_triage_wait", "01b_triage_util"),
                ("registration", "02a_registration_wait", "02b_registration_util"),
                ("exam", "03a_examination_wait", "03b_examination_util"),
                ("cubicle", "04a_treatment_wait(non_trauma)", "04b_treatment_util(non_trauma)"),
            ]:
                assert ours[f"{name}.wait.mean"] == pytest.approx(own[wait])
                # treat-sim counts the whole of a service that is under way at the end: under 25 minutes of 1,140.
                assert -1e-9 < own[utilization] - ours[f"{name}.utilization"] < 25 / 1140, name

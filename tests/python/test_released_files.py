"""What each release stored in tests/cli/released keeps working in Python."""

import json
import pickle
import shutil
import sys
from pathlib import Path

import pytest
import saltus

RELEASED = Path(__file__).resolve().parents[1] / "cli/released"
PROGRAMS = sorted(path.parent for path in RELEASED.glob("*/program.py"))
RESULTS = [path for path in sorted(RELEASED.glob("*/*.json")) if '"seed":' in path.read_text(encoding="utf-8")]

each_release = pytest.mark.parametrize("release", PROGRAMS, ids=lambda path: path.name)


def opened(path):
    """The results as they come out of a pickle."""
    results = saltus.Results.__new__(saltus.Results)
    source = {"parcel": None, "version": path.parent.name, "inputs": []}
    results.__setstate__({"json": path.read_text(encoding="utf-8"), "charted": None, "source": source})
    return results


def leaves(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {leaf for key, item in items for leaf in leaves(item, f"{path}/{key}")}
    return {(path, value)}


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_stored_results_open_with_every_value(path):
    results = opened(path)
    assert leaves(json.loads(path.read_text(encoding="utf-8"))) - leaves(results.to_dict()) == set()
    assert len(results.summary()) > 0


@each_release
def test_every_name_argument_and_default_stays(python, release):
    stored = set((release / "python_names.txt").read_text(encoding="utf-8").splitlines())
    offered = set(python(RELEASED / "python_names.py").stdout.splitlines())
    assert {"run takes model at 0", "optimize needs vary", "Results.metric has scenario=0"} <= stored
    assert {line for line in stored - offered if " needs " not in line} == set()
    assert {line for line in offered - stored if " needs " in line and line.split()[0] in stored} == set()
    if saltus.__version__ == release.name:
        assert offered == stored, "run tests/cli/released/store.sh"


@each_release
def test_a_stored_program_still_runs(python, release):
    shutil.copytree(release, ".", dirs_exist_ok=True)
    Path("objects.pickle").unlink()
    python("program.py")
    again, stored = (pickle.loads((folder / "objects.pickle").read_bytes()) for folder in (Path(), release))
    assert {name: type(one) for name, one in again.items()} == {name: type(one) for name, one in stored.items()}


@each_release
def test_a_stored_journal_of_a_function_is_taken_up(python, release):
    shutil.copytree(release, ".", dirs_exist_ok=True)
    journal = Path(f"function.{sys.implementation.cache_tag}.journal")
    if not journal.exists():
        pytest.skip("it was stored by another version of Python")
    before = journal.read_bytes()
    python("-c", "import runpy, saltus; saltus.__version__ = 'later'; runpy.run_path('program.py', None, '__main__')")
    assert journal.read_bytes().startswith(before)
    if saltus.__version__ == release.name:
        assert journal.read_bytes() == before
    again, stored = (opened(folder / "function_results.json") for folder in (Path(), release))
    assert again.replications().equals(stored.replications())


def test_stored_pickles_open():
    made = pickle.loads((RELEASED / "0.2.0/objects.pickle").read_bytes())
    wait = made["results"].metric("desk.wait.mean")
    assert (made["estimate"], made["estimate"].overall) == (wait, wait.overall)
    assert wait.overall.low < wait.overall.value < wait.overall.high
    assert "desk.wait.mean" in made["check"].to_dict()["scenarios"][0]["metrics"]
    assert "no errors found" in str(made["check"])
    columns = ["scenario", "desks", "metric", "label", "exact", "unit", "diverges"]
    assert [name for name in made["check"].summary() if name in columns] == columns
    assert made["fit"].summary()["mean"][0] == pytest.approx(34 / 7, rel=0.01)
    assert made["fit"].expression.startswith("gamma(")


FRAMES = {
    ("events", "summary"): "verdict overall overall_low overall_high overall_difference overall_difference_low "
    "overall_difference_high overall_adjusted_low overall_adjusted_high overall_verdict steady_state",
    ("front", "front"): "candidate desks standing replications objective objective_half_width second_objective "
    "second_objective_half_width margin_1 margin_1_half_width objective_overall objective_overall_low "
    "objective_overall_high second_objective_overall second_objective_overall_low second_objective_overall_high "
    "margin_1_overall margin_1_overall_low margin_1_overall_high reason",
    ("sensitivity", "effects"): "metric rank parameter side from to status base change low high unit verdict "
    "unbounded swing",
    ("inputs", "input_shares"): "scenario desks metric is_difference input observations share narrowing",
}


@pytest.mark.parametrize(("stored", "method"), FRAMES)
def test_the_columns_that_came_with_the_second_release_stay(stored, method):
    columns = FRAMES[stored, method].split()
    frame = getattr(opened(RELEASED / f"0.2.0/{stored}.json"), method)()
    assert [name for name in frame if name in columns] == columns

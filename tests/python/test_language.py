"""Families, lookup tables and the steps that go with them, from Python's values."""

import datetime
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
import saltus

pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


class Frame:
    """What a polars frame can do, as far as Saltus asks."""

    def __init__(self, **columns: list[Any]) -> None:
        self._columns = columns
        self.columns = list(columns)
        self.shape = (len(columns[self.columns[0]]), len(columns))

    def __getitem__(self, name: str) -> list[Any]:
        return self._columns[name]


def one_job(table: object, *steps: object, **more: object) -> dict[str, Any]:
    return {"tables": {"t": table}, "flows": {"job": {"arrivals": {"at": [0]}, "steps": list(steps)}}} | more


def read(table: object, cell: str) -> float | None:
    return saltus.run(one_job(table, {"delay": cell}), replications=1).metric("job.time.mean").mean


PRODUCTS = pd.DataFrame({"kind": ["chair", "bar stool"], "legs": [4, 3], "work": [2.5, 1.5]})
ROUTE = pd.DataFrame({"kind": ["a", "b", "b"], "at": [1, 2, 1], "work": [5, 2, 1]})

CELLS = {
    "a list": ([5, 7], "t[2]", 7),
    "an array": (np.array([5, 7]), "t[2]", 7),
    "a matrix": (np.array([[0, 4], [6, 0]]), "t[2, 1]", 6),
    "a list of arrays": ([np.array([0, 4]), np.array([6, 0])], "t[1, 2]", 4),
    "integer keys": ({0: 5, np.int64(10): 7}, "t[0] + t[10]", 12),
    "pairs for keys": ({("a", 1): 5, ("a", 2): 6, ("b", 1): 7, ("b", 2): 8}, 't["b", 1]', 7),
    "durations": ({"slow": datetime.timedelta(hours=1)}, "t[slow]", 60),
    "a key called file": ({"file": {"work": 2}, "sort": {"work": 3}}, "t[file].work", 2),
    "records": (PRODUCTS.to_dict("records"), "t[2].legs", 3),
    "records with a key": ({"rows": PRODUCTS.to_dict("records"), "key": "kind"}, "t[chair].work", 2.5),
    "records as a file": ({"file": PRODUCTS.to_dict("records"), "key": "kind"}, "t[chair].work", 2.5),
    "columns as a file": ({"file": PRODUCTS.to_dict("list"), "key": "kind"}, "t[chair].work", 2.5),
    "a series": (pd.Series([5, 7]), "t[0]", 5),
    "a series with texts": (pd.Series({"a": 5, "b": 7}), "t[b]", 7),
    "a series with numbers": (pd.Series({0: 5, 1: 7}), "t[1]", 7),
    "a series with pairs": (ROUTE.groupby(["kind", "at"])["work"].sum(), 't["b", 2]', 2),
    "a series of expressions": (pd.Series({"a": "max(1, 2)", "b": "3 * 1h"}), "t[b]", 180),
    "series in a dict": ({"a": pd.Series({2: 5, 1: 6}), "b": pd.Series({2: 7, 1: 8})}, 't["b", 1]', 8),
    "a frame": (PRODUCTS, "t[2].work", 1.5),
    "a frame with a key": ({"file": PRODUCTS, "key": "kind"}, 't["bar stool"].legs', 3),
    "a frame for rows": ({"rows": PRODUCTS, "key": "kind"}, "t[chair].legs", 4),
    "a frame with an index": (PRODUCTS.set_index("kind"), "t[chair].legs", 4),
    "a key over an index": ({"file": PRODUCTS.set_index("kind"), "key": "legs"}, "t[3].work", 1.5),
    "a frame of distances": (pd.DataFrame([[0, 4], [6, 0]], index=["x", "y"], columns=["x", "y"]), "t[y, x]", 6),
    "a frame with numbers for names": (pd.DataFrame([[0, 4], [6, 0]], index=[7, 9], columns=[7, 9]), "t[7, 9]", 4),
    "a frame without names": (pd.DataFrame([[0, 4], [6, 0]]), "t[2, 1]", 6),
    "a frame of durations": (pd.DataFrame({"stay": pd.to_timedelta(["90s", "2h"])}), "t[1].stay", 1.5),
    "another library's frame": ({"file": Frame(kind=["a", "b"], work=[5, 7]), "key": "kind"}, "t[b].work", 7),
    "the same without a key": (Frame(kind=["a", "b"], work=[5, 7]), "t[1].work", 5),
    "a structured array": (np.array([(1, 5.0), (2, 7.0)], dtype=[("at", int), ("work", float)]), "t[2].work", 7),
}


@pytest.mark.parametrize("case", CELLS)
def test_a_lookup_table_is_read(case: str) -> None:
    table, cell, value = CELLS[case]
    assert read(table, cell) == value


@pytest.mark.parametrize(
    "table",
    [
        {"file": ROUTE, "key": "kind"},
        ROUTE.set_index("kind"),
        dict(tuple(ROUTE.groupby("kind"))),
        {"a": [{"at": 1, "work": 5}], "b": [{"at": 2, "work": 2}, {"at": 1, "work": 1}]},
    ],
)
def test_a_route_is_followed(table: object) -> None:
    loop = {"for_each": "t[b]", "as": "op", "steps": [{"use": "machine[op.at]", "for": "op.work"}]}
    log = saltus.run(one_job(table, loop, resources={"machine": {"each": 2}}), replications=1).log()
    assert log[["resource", "start", "end"]].to_numpy().tolist() == [["machine[2]", 0, 2], ["machine[1]", 2, 3]]


@pytest.mark.parametrize("keys", [np.array(["x", "y"]), pd.Index(["x", "y"]), {"x": 1, "y": 2}.keys(), ("x", "y"), "t"])
def test_the_keys_of_a_family(keys: object) -> None:
    model = one_job(pd.Series({"x": 1, "y": 2}), {"use": "ward[y]", "for": 3}, resources={"ward": {"each": keys}})
    assert saltus.run(model, replications=1).metric("ward[y].utilization").mean == 1


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({("a", 1): 5, "b": 6}, "tables.t: its keys must all be tuples"),
        ({"a": pd.Series([1, 2], index=["x", "x"])}, "tables.t: its index has a key twice"),
        (pd.Series([1, 2], index=["a", "a"]), "two rows with one key"),
        (pd.Series({"b": 1}), r"there is no t\[a\]"),
        ({"a": np.nan}, "tables.t.a: expected a value"),
        (pd.DataFrame({"work": []}), "the table is empty"),
    ],
)
def test_a_faulty_table_is_refused(table: object, message: str) -> None:
    with pytest.raises(saltus.ModelError, match=message):
        read(table, 't["a"]')


def test_scenarios_can_swap_a_table() -> None:
    frames = [PRODUCTS, PRODUCTS.assign(work=[9, 9])]
    model = one_job({"file": "products", "key": "kind"}, {"delay": "t[chair].work"}, parameters={"products": PRODUCTS})
    assert saltus.run(model, sweep={"products": frames}, replications=1).replications()["job.time.mean"].tolist() == [
        2.5,
        9,
    ]
    model = one_job("beds", {"delay": "t[10]"}, parameters={"beds": {10: 1}})
    assert saltus.run(model, parameters={"beds": {10: 4, 20: 5}}, replications=1).metric("job.time.mean").mean == 4


@pytest.fixture
def vans() -> dict[str, Any]:
    """Calls at 0, 1 and 12 are 2, 9 and 8 from the depot. The nearest van goes, and stays there."""
    calls = pd.DataFrame({"came": [0, 1, 12, 13], "place": [2, 9, 8, 0]})
    drive = [
        {"seize": {"any": "van", "line": "common", "as": "v", "least": "abs(spot[v] - x)"}},
        [{"delay": "abs(spot[v] - x)"}, {"set": {"spot[v]": "x"}}],
        {"release": "van"},
    ]
    return {
        "parameters": {"vans": 2},
        "tables": {"base": pd.Series([0, 12, 20], index=[1, 2, 3])},
        "resources": {"van": {"each": "vans"}},
        "variables": {"spot": {"each": "van", "as": "k", "initial": "base[k]"}},
        "flows": {
            "call": {
                "arrivals": {"file": calls, "time": "came", "attributes": {"x": "place"}, "if": "now < 13"},
                "steps": [{"set": {"began": "now"}}, drive, {"spawn": "note", "wait": True}],
            },
            "note": {"steps": [{"first_of": [[{"delay": 1}], [{"delay": 5}]]}, {"record": {"took[v]": "now - began"}}]},
        },
        "metrics": {"took": {"each": "van"}, "cost": {"value": "10 * vans + call.time.mean", "unit": "EUR"}},
        "run": {"periods": np.array([0, 10]), "replications": 2},
    }


def test_results_have_member_period_and_own_metrics(vans: dict[str, Any]) -> None:
    results = saltus.run(vans, sweep={"vans": [2, 3]})
    expected = {"took[1].mean": 3, "took[2].mean": 3, "period[1].call.time.mean": 3.5, "spot[2].final": 8, "cost": 23}
    assert {name: results.metric(name).mean for name in expected} == expected
    summary = results.summary().set_index(["vans", "metric"])
    assert summary.loc[(3, "cost"), "difference"] == 10
    assert summary.loc[(3, "van[3].started"), "mean"] == 0
    assert results.replications()["van[3].started"].isna().tolist() == [True, True, False, False]
    assert "van[2]" not in str(results) + results._repr_html_()
    with pytest.raises(KeyError, match=r"nearest are 'van\[[12]\].started'"):
        results.metric("van[3].started")


def test_a_metric_does_not_take_the_place_of_a_column_that_names_the_row() -> None:
    frame = saltus.run(
        one_job([1], {"delay": 4}, metrics={"replication": "job.time.mean"}), replications=2
    ).replications()
    assert frame["replication"].tolist() == [1, 2]
    assert frame["metric.replication"].tolist() == [4, 4]


def test_a_misspelt_member_of_a_large_family_is_guessed() -> None:
    results = saltus.run(one_job([1], {"use": "desk[1]", "for": 1}, resources={"desk": {"each": 300}}), replications=1)
    with pytest.raises(KeyError, match=r"nearest are 'desk\[250\].wait.mean'"):
        results.metric("desk[250].wait.maen")


def test_tables_travel_to_other_processes(tmp_path: Path) -> None:
    Path("stays.csv").write_text("ward,stay\nx,2\ny,5\n")
    (tmp_path / "elsewhere").mkdir()
    model = {
        "parameters": {"extra": 0},
        "tables": {"beds": pd.Series({"x": 2, "y": 3}), "stay": {"file": "stays.csv", "key": "ward"}},
        "resources": {"ward": {"each": "beds", "as": "w", "servers": "beds[w] + extra"}},
        "flows": {
            "patient": {
                "arrivals": {"rate": 0.4},
                "steps": [
                    {
                        "for_each": "ward",
                        "as": "w2",
                        "steps": [{"use": "ward[w2]", "for": "exponential(mean=stay[w2])"}],
                    }
                ],
            }
        },
        "run": {"warmup": 20, "duration": 100, "periods": 50},
    }
    keywords: dict[str, Any] = {"sweep": {"extra": [0, 1]}, "replications": 6}
    with ProcessPoolExecutor(1, get_context("spawn"), os.chdir, (tmp_path / "elsewhere",)) as pool:
        assert saltus.run(model, executor=pool, **keywords).to_dict() == saltus.run(model, **keywords).to_dict()


def test_a_journal_knows_a_changed_frame() -> None:
    saltus.run(one_job(pd.Series({"a": 1}), {"delay": "t[a]"}), journal="journal")
    saltus.run(one_job(pd.Series({"a": 1}), {"delay": "t[a]"}), journal="journal")
    with pytest.raises(saltus.ModelError, match="is of another run"):
        saltus.run(one_job(pd.Series({"a": 2}), {"delay": "t[a]"}), journal="journal")

"""What `check` shows, as frames and in a notebook; and the files about one replication."""

import html
import io
import json
import pickle
import re
from pathlib import Path

import pandas
import pytest
import saltus

STORED = Path(__file__).resolve().parents[1] / "cli/released/0.1.0"
pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


def test_loads_and_exact_values_are_numbers(desk):
    del desk["flows"]["customer"]["arrivals"]["until"]
    found = saltus.check(desk, sweep={"rate": [0.5, 0.8]}, duration=1000)
    loads = found.table("Offered load")
    assert loads[["rate", "resource", "servers", "load"]].values.tolist() == [
        [0.5, "desk", 1, 0.5],
        [0.8, "desk", 1, 0.8],
    ]
    waits = found.summary().query("metric == 'desk.wait.mean'")
    assert waits["exact"].tolist() == pytest.approx([0.5 / 0.5, 0.8 / 0.2])  # M/M/1
    assert set(waits["unit"]) == {"minutes"}
    with pytest.raises(KeyError, match="the nearest are 'Offered load'"):
        found.table("offered loads")


@pytest.mark.parametrize("kind", ["flow", "epidemic", "traffic", "circuit"])
def test_all_that_the_command_shows_is_in_the_notebook_and_the_frames(kind, native):
    found, printed = saltus.check(STORED / f"{kind}.yaml"), native("check", STORED / f"{kind}.yaml").stdout
    shown = html.unescape(re.sub(r"<[^>]*>", " ", found._repr_html_()))
    assert shown.split()[: len(words := printed.replace("==", "").split())] == words
    rows = [table for scenario in found.to_dict()["scenarios"] for table in scenario["tables"]]
    for title in {table["title"] for table in rows if table["rows"]}:
        assert len(found.table(title)) == sum(len(table["rows"]) for table in rows if table["title"] == title)


def test_a_name_cannot_bring_markup_into_a_notebook(desk):
    found = saltus.check(desk | {"name": "<b>", "scenarios": {"<i>": {}, "b": {}}})
    assert not re.search("<[bi]>", found._repr_html_())


def test_the_tables_that_a_model_builds_are_the_commands_and_survive_pickling(native):
    town = STORED / "epidemic.yaml"
    found = pickle.loads(pickle.dumps(saltus.check(town, seed=5, replay=2)))
    assert found.tables[-2:] == ["people", "places"]
    for name in found.tables[-2:]:
        written = native("check", town, "--seed", 5, "--replay", 2, "--table", f"{name}=-").stdout
        expected = pandas.read_csv(io.StringIO(written))
        pandas.testing.assert_frame_equal(pandas.read_csv(io.StringIO(found.table(name).to_csv(index=False))), expected)


def test_a_check_that_the_first_release_pickled_still_opens(desk):
    old = saltus.Check.__new__(saltus.Check)
    old.__setstate__({"_json": json.dumps(saltus.check(desk).to_dict()), "_text": "Desk\n"})
    assert (str(old), old.table("Offered load")["load"][0]) == ("Desk", 0.5)
    assert "Desk" in old._repr_html_()


def test_results_trace_any_replication_as_the_command_does(desk, native):
    Path("model.yaml").write_text(json.dumps(desk))
    results = saltus.run("model.yaml", sweep={"servers": [1, 2]}, seed=4)
    flags = ["run", "model.yaml", "--seed", 4, "--trace", "-"]
    assert results.trace() == native(*flags, "--sweep", "servers=1").stdout
    narrow = ["--trace-entity", "customer:3-40", "--trace-resource", "desk", "--trace-from", 9, "--trace-until", "1h"]
    trace = results.trace("servers=2", 7, entity="customer:3-40", resource="desk", start=9, until="1h")
    assert trace == native(*flags, "--sweep", "servers=2", "--replay", 7, *narrow).stdout
    assert repr(trace) == trace.rstrip("\n")
    with pytest.raises(saltus.ModelError, match="no replication 11"):
        results.trace(replication=11)


def test_results_write_waveforms_and_refuse_what_their_kind_lacks(desk, native):
    results = saltus.run(STORED / "circuit.yaml", replications=2)
    expected = native("run", STORED / "circuit.yaml", "--replay", 2, "--vcd", "-").stdout
    assert results.vcd("waves.vcd", replication=2).read_text() == expected
    with pytest.raises(saltus.ModelError, match="is for flow models"):
        results.trace()
    with pytest.raises(saltus.ModelError, match="waveform"):
        saltus.run(desk).vcd("none.vcd")
    assert not Path("none.vcd").exists()

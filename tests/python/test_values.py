"""Python's values in models: dicts, frames and arrays."""

import datetime
import decimal
import enum
import fractions
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import saltus
import yaml
from saltus._writer import Writer

TIMES, SERVICES = [0.0, 1.0, 1.5], [2.0, 1.25, 0.5]
WAITS = [0, 1, 1.75]  # By hand, for one server.


def replay(table, time="arrival", service="service", **more):
    arrivals = {"file": table, "time": time, "attributes": {"need": service}, **more}
    return {
        "resources": {"desk": {}},
        "flows": {"customer": {"arrivals": arrivals, "steps": [{"use": "desk", "for": "need"}]}},
        "run": {"replications": 1},
    }


def waits(model, **keywords):
    return saltus.run(model, **keywords).log().sort_values(["scenario", "entity"])["wait"].tolist()


FRAME = pd.DataFrame({"arrival": TIMES, "service": SERVICES})
MOMENTS = pd.Timestamp("2024-02-03 09:00") + pd.to_timedelta(TIMES, unit="min")
DATED = pd.DataFrame({"arrival": MOMENTS, "service": pd.to_timedelta(SERVICES, unit="min")})


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.astype("float32"),
        FRAME.convert_dtypes(),
        FRAME.astype(object),
        FRAME.iloc[::-1],
        FRAME.set_index("arrival"),
        FRAME.set_index("arrival")["service"],
        FRAME.assign(note=['a, "b"', "c;\nd", None], kind=pd.Categorical(["# x", "y", "y"]), ok=[True, False, True]),
        FRAME.to_records(index=False),
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        FRAME.to_csv().encode(),
        DATED,
        DATED.assign(arrival=MOMENTS.tz_localize("Europe/Paris")),
        DATED.assign(arrival=MOMENTS.time),
        {name: column.to_numpy().astype(f"{column.dtype.char}8[ns]") for name, column in DATED.items()},
    ],
    ids=lambda table: type(table).__name__,
)
def test_a_table_serves_as_a_trace(table):
    assert waits(replay(table)) == WAITS


@pytest.mark.parametrize("table", [FRAME.to_numpy(), FRAME.to_numpy().tolist(), pd.DataFrame(FRAME.to_numpy())])
def test_columns_without_names_are_numbered_from_one(table):
    assert waits(replay(table, time=1, service=2)) == WAITS


def test_numbers_keep_every_bit():
    services = np.concatenate([np.random.default_rng(1).lognormal(0, 8, 300), [1.234, 100, 5e-324, 1e22]])
    model = replay({"arrival": np.zeros(len(services)), "service": services})
    model["resources"]["desk"]["servers"] = float("inf")
    assert sorted(saltus.run(model).log()["end"]) == sorted(services)


def test_small_whole_numbers_are_not_taken_for_decimal_commas():
    assert waits(replay(np.array([[1, 500], [2, 250]]), time=1, service=2)) == [0, 499]
    assert saltus.fit([1.234, 500, 2.345]).to_dict()["summary"]["max"] == 500


def test_a_table_stands_for_a_file_that_a_model_names():
    Path("model.yaml").write_text(yaml.safe_dump(replay("visits.csv")))
    assert waits("model.yaml", data={"visits.csv": FRAME}) == WAITS
    FRAME.to_csv("elsewhere.csv")
    assert waits("model.yaml", data={"visits.csv": Path("elsewhere.csv")}) == WAITS
    assert waits(replay(Path("elsewhere.csv"))) == WAITS


def test_a_table_can_be_a_parameter_and_be_swept():
    model = replay("visits") | {"parameters": {"visits": FRAME}}
    assert waits(model) == WAITS
    doubled = [0, 2, 3.5]
    assert waits(model, parameters={"visits": FRAME * 2}) == doubled
    assert waits(model, sweep={"visits": [FRAME, FRAME * 2]}) == WAITS + doubled
    assert waits(model | {"scenarios": {"a": {}, "b": {"visits": FRAME * 2}}}) == WAITS + doubled


@pytest.mark.parametrize("sample", [np.array([7.0, 7.0]), pd.Series([7, 7], name="took")])
def test_an_array_serves_for_empirical(sample):
    def model(expression):
        return {"flows": {"a": {"arrivals": {"at": np.arange(3)}, "steps": [{"delay": expression}]}}}

    by_name = saltus.run(model('empirical(file="times")'), data={"times": sample})
    by_parameter = saltus.run(model("empirical(file=times)") | {"parameters": {"times": sample}})
    assert by_name.metric("a.time.mean").mean == by_parameter.metric("a.time.mean").mean == 7
    general = saltus.queue("M/G/1", arrival_rate=0.1, service_time='empirical(file="t")', data={"t": sample})
    assert general.metric("server.utilization").exact == pytest.approx(0.7)


def test_a_frame_serves_as_a_timetable():
    model = replay(FRAME)
    model["resources"]["desk"]["servers"] = {
        "file": {"from": [0, 10], "staff": [0, 3]},
        "time": "from",
        "value": "staff",
    }
    assert waits(model) == [10, 9, 8.5]


def test_a_missing_value_is_left_out_with_a_warning():
    for gap in (np.nan, None, pd.NA):
        with pytest.warns(saltus.ModelWarning, match="1 row"):
            assert waits(replay({"arrival": [*TIMES, 9], "service": [*SERVICES, gap]})) == WAITS
    with pytest.warns(saltus.ModelWarning, match="1 row"):
        assert saltus.fit([1.5, np.nan, 2.5, 4]).to_dict()["count"] == 3


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (FRAME.iloc[:0], "flows.customer.arrivals.file: the table is empty"),
        ({"arrival": [1, 2], "service": [1]}, "columns differ in length"),
        ([[1, 2], [3]], "rows differ in length"),
        (np.zeros((2, 2, 2)), "cannot hold a list"),
        ({"arrival": 1}, "expected a data frame"),
        (FRAME.assign(service=[1, np.inf, 2]), r"<table 1>:3:\d+: error"),
        (FRAME.rename(columns={"service": "took"}), "took"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(saltus.ModelError, match=message):
        saltus.run(replay(table))


def test_times_and_numbers_of_every_type():
    class Size(enum.Enum):
        large = 2

    delays = [datetime.timedelta(seconds=90), np.timedelta64(30 * 10**9, "ns"), pd.Timedelta(hours=1), np.float32(0.5)]
    delays += [fractions.Fraction(1, 4), decimal.Decimal("0.25"), np.array(1), Size.large, 1e-7, 1e22 - 1e22]
    steps = tuple({"delay": delay} for delay in delays)
    results = saltus.run({"flows": {"a": {"arrivals": {"at": range(2)}, "steps": steps}}})
    assert results.metric("a.time.mean").mean == pytest.approx(66 + 1e-7, abs=1e-12)


def test_a_timetable_has_clock_times_or_numbers_as_keys():
    for servers in ({datetime.time(0): 0, datetime.time(0, 10): 3}, {"00:00": 0, "00:10": 3}, {0: 0, np.int16(10): 3}):
        model = replay(FRAME)
        model["resources"]["desk"]["servers"] = servers
        assert waits(model) == [10, 9, 8.5]


def test_calls_that_pyyaml_has_split_are_mended_or_refused():
    def model(step):
        return yaml.safe_load("resources: {desk: {}}\nflows: {a: {arrivals: {at: [max(1, 2)]}, steps: [" + step + "]}}")

    log = saltus.run(model("{for: max(1, 2.5, 2.5, 2), use: desk}"), replications=1).log()
    assert log[["start", "end"]].to_numpy().tolist() == [[2, 4.5]]
    # Here the dict has lost the second 7.
    with pytest.raises(saltus.ModelError, match=r"steps\[0\].for: 'max\(1' was split at a comma"):
        saltus.run(model("{use: desk, for: max(1, 7, 2), wrap_up: max(1, 7, 3)}"))


def test_frames_serve_as_a_road_network_and_its_demand():
    links = pd.DataFrame({"from": [1, 2], "to": [2, 3], "capacity": 1e9, "length": 1.0, "time": [2.5, 4]})
    trips = pd.DataFrame({"trips": [100.5], "Origin": [1], "destination": [3]})
    network = {"file": links.to_numpy(), "nodes": [[1, 0, 0], [2, 1, 0], [3, 2, 0]], "time_unit": "minutes"}
    by_name = {"network": {"file": "net.tntp", "time_unit": "minutes"}, "demand": "trips.tntp"}
    for results in (
        saltus.run({"kind": "traffic", "network": network, "demand": trips}),
        saltus.run({"kind": "traffic", **by_name}, data={"net.tntp": links, "trips.tntp": trips}),
    ):
        assert results.metric("trips.time.mean").mean == pytest.approx(6.5)
        assert results.metric("trips.completed").mean == pytest.approx(100.5, abs=4 * (100.5 / 10) ** 0.5)
    with pytest.raises(saltus.ModelError, match="demand: a table of trips needs the columns origin"):
        saltus.run({"kind": "traffic", "network": network, "demand": np.ones((3, 3))})


def test_a_frame_serves_as_a_circuits_stimulus():
    vectors = pd.DataFrame({"time": [0, 10, 20, 30], "a": [0, 1, 0, 1], "b": [1, None, None, None]})
    netlist = b"INPUT(a)\nINPUT(b)\nOUTPUT(c)\nc = AND(a, b)\n"
    model = {"kind": "circuit", "netlist": netlist, "delay": 1, "stimulus": {"file": vectors, "time": "time"}}
    assert saltus.run(model).metric("c.rises").mean == 2


def random_text(generator):
    pieces = [*"ab1 -:#,[]{}&*!|>'\"%@`?\\.)=\t~é😀\x85\u2028", "()", "null", "<<", "---", ": ", " #"]
    return "".join(generator.choices(pieces, k=generator.randrange(5)))


def random_node(generator, depth):
    kind = generator.choice("ttlm" if depth else "t")
    if kind == "l":
        return [random_node(generator, depth - 1) for _ in range(generator.randrange(3))]
    if kind == "m":
        return {random_text(generator): random_node(generator, depth - 1) for _ in range(generator.randrange(3))}
    return random_text(generator)


def test_pyyaml_reads_back_whatever_is_written():
    generator = random.Random(1)
    for _ in range(500):
        node = {"top": random_node(generator, 4), "lines": [{"text": "a: b\n  # c\n\nd"}]}
        assert yaml.load(Writer().document(node), yaml.BaseLoader) == node
        assert yaml.load(Writer().argument(node, ""), yaml.BaseLoader) == node


def test_the_engine_reads_back_any_name(desk):
    generator = random.Random(2)
    for _ in range(200):
        name = f"{random_text(generator)}x{random_text(generator)}"
        assert saltus.check(desk | {"scenarios": {name: {}}}).to_dict()["scenarios"][0]["name"] == name

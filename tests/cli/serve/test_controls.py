"""Which control a parameter gets, the key `controls`, and `--add-scenario`."""

import pytest
from live_server import SHOP

MODEL = """\
parameters:
  servers: 4  # On each shift.
  service: 90s
  skip: 0.25
  share: 30%
  rework: exponential(mean=2)
  rates: {"08:00": 20/h, "12:00": 0.5/min, "16:00": 0}
  twice: 2 * servers
  strict: false
  most: 8
resources:
  desk: {servers: servers, waiting_room: twice}
flows:
  job:
    arrivals: {rate: rates}
    steps:
      - {use: desk, for: service}
      - choose: [{chance: skip, steps: [{delay: rework}]}]
      - choose: [{chance: share, steps: [{delay: "uniform(most, 10)"}]}]
      - choose: [{if: strict, steps: [{delay: 1}]}]
run: {duration: 1d, replications: 2}
"""


def ranges(server):
    return {name: (one["kind"], one["from"], one["to"], one["unit"]) for name, one in server.controls().items()}


def test_each_parameter_gets_a_control_that_suits_it(serve):
    server = serve(MODEL)
    found = ranges(server)
    assert found["servers"] == ("number", 1, 8, "")
    assert found["service"] == ("number", 45, 180, "s")
    assert found["skip"] == ("number", 0, 1, "")
    assert found["share"] == ("number", 0, 100, "%")
    assert found["rework"] == ("factor", 0.5, 2, "")
    assert found["rates"] == ("bars", 0, 45, "/h")
    assert found["most"][2] in (9, 10), "the model takes no more"
    controls = server.controls()
    assert (controls["servers"]["step"], controls["servers"]["hint"]) == (1, "On each shift.")
    assert controls["rates"]["keys"] == ["08:00", "12:00", "16:00"]
    assert controls["rates"]["choices"][0]["numbers"] == [20, 30, 0]
    assert [choice["value"] for choice in controls["strict"]["choices"]] == ["false", "true"]


def test_values_are_in_the_control_s_unit(serve):
    server = serve(MODEL)
    last = server.ask(settings={"servers": 5, "service": 120, "share": 50, "rework": 1.5})[-1]
    assert 'servers: 5, service: 120s, share: 50%, rework: "1.5 * (exponential(mean=2))"' in last["command"]
    assert (last["values"]["service"], last["values"]["twice"]) == (120, 10)


def test_a_timetable_in_a_file_gets_bars(serve, tmp_path):
    (tmp_path / "rota.csv").write_text("From,Staff\n09:00,1\n12:00,3\n")
    server = serve(
        SHOP.replace('{"09:00": 1, "12:00": clerks, "15:00": 1}', "{file: rota.csv, time: From, value: Staff}")
    )
    assert server.controls()["staff"]["choices"][0]["numbers"] == [1, 3]
    assert '{"09:00": 2, "12:00": 3}' in server.results(settings={"staff": [2, 3]})["command"]


def test_rates_in_a_file_keep_its_unit_and_their_bits(serve, tmp_path):
    (tmp_path / "door.csv").write_text("From,Count\n09:00,8\n11:00,23.3\n14:00,17\n")
    server = serve(SHOP.replace("30/h", "{file: door.csv, time: From, value: Count, per: hour}"))
    rate = server.controls()["rate"]
    assert (rate["unit"], rate["choices"][0]["numbers"]) == ("/h", [8, 23.3, 17])
    results = server.results(settings={"rate": [8, None, None]})
    assert '{"09:00": 8/h, "11:00": 23.3/h, "14:00": 17/h}' in results["command"]
    base, written_out = (one["metrics"]["clerk.wait.mean"]["values"] for one in results["scenarios"])
    assert written_out == base


def test_the_model_may_state_its_controls(serve):
    stated = "controls:\n  service: {from: 1min, to: 5min, step: 15s, label: Time}\n  servers: {choices: [2, 4, 8]}\n"
    server = serve(MODEL + stated + "  rates: {to: 1/min}\n")
    service, servers, rates = (server.controls()[name] for name in ("service", "servers", "rates"))
    assert [service[key] for key in ("from", "to", "step", "label")] == [60, 300, 15, "Time"]
    assert (servers["kind"], {choice["value"] for choice in servers["choices"]}) == ("choice", {"2", "4", "8"})
    assert [choice["rank"] for choice in servers["choices"]] == [2, 1, 3]
    assert rates["to"] == 60


@pytest.mark.parametrize(
    ("control", "column", "words"),
    [
        ("clerk: {to: 5}", 3, "did you mean 'clerks'"),
        ("clerks: {form: 1}", 12, "did you mean 'from'"),
        ("clerks: {from: 5, to: 2}", 21, "'to' must be above 'from'"),
        ("clerks: {step: 0}", 12, "a step must be above 0"),
        ("clerks: {to: exponential(mean=2)}", 16, "must be a fixed amount"),
        ("clerks: {to: 5, choices: [1, 2]}", 12, "either a range or choices"),
        ("clerks: {choices: []}", 21, "there are no choices"),
        ("rate: {to: 5min}", 14, "one is a time and one a rate"),
        ("order: {from: 1}", 11, "'order' cannot have a range"),
    ],
)
def test_a_faulty_control_is_an_error_at_its_place(saltus, control, column, words):
    error = saltus.error(SHOP.replace("order: {choices: [fifo, lifo]}", control), command="check")
    assert error.startswith(f"model.yaml:8:{column}: error:") and words in error


def test_an_added_scenario_is_as_one_in_the_file(saltus):
    line = "busy day: {rate: 40/h, order: lifo}"
    in_file = saltus.results(f"{SHOP}scenarios:\n  base: {{}}\n  {line}\n")["scenarios"]
    assert saltus.results(SHOP, "--add-scenario", line)["scenarios"] == in_file
    (alone,) = saltus.results(SHOP, "--add-scenario", line, "--scenario", "busy day")["scenarios"]
    assert alone["parameters"] == in_file[1]["parameters"]


@pytest.mark.parametrize(
    ("line", "words"),
    [("busy", "needs a name and its values"), ("base: {}", "already a scenario"), ("a: {rat: 1}", "mean 'rate'")],
)
def test_a_faulty_added_scenario_is_refused(saltus, line, words):
    error = saltus.error(SHOP, "--add-scenario", line)
    assert error.startswith("--add-scenario") and words in error

"""--vcd and --log."""

import csv
import json
import re
import signal
from pathlib import Path

import pytest

INVERTER = "INPUT(a); OUTPUT(y); y = NOT(a)"
CHIPS = "parameters: {slow: 1}\ndelay: slow * uniform(1, 2)\nstimulus: {0: {a: 0}, 10: {a: 1}}\n"
TWO = CHIPS + "scenarios: {first: {}, second: {slow: 3}}"


def logged(saltus, scenario, replication):
    with (saltus.folder / "log.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["scenario"], row["replication"]) == (scenario, replication)]
    return {wire: [(float(row["time"]), row["value"]) for row in rows if row["wire"] == wire] for wire in "ay"}


@pytest.mark.parametrize(
    ("flags", "scenario", "replication"),
    [
        ((), "first", "1"),
        (("--threads", 1), "first", "1"),
        (("--scenario", "second", "--replay", 4), "second", "4"),
        (("--antithetic", "--replay", 2), "first", "2"),
    ],
)
def test_the_dump_is_the_first_replication_that_the_log_holds(saltus, circuit, read_vcd, flags, scenario, replication):
    saltus.run(circuit.text(INVERTER, TWO), "--vcd", "w.vcd", "--log", "log.csv", *flags)
    assert len(logged(saltus, scenario, replication)["y"]) == 2
    assert read_vcd(saltus.folder / "w.vcd") == logged(saltus, scenario, replication)
    assert f"scenario '{scenario}', replication {replication}," in (saltus.folder / "w.vcd").read_text()


def test_a_search_dumps_its_best_candidate(saltus, circuit, read_vcd):
    flags = ("--vary", "slow=1:4", "--maximize", "settling.max", "--vcd", "w.vcd")
    saltus.run(circuit.text(INVERTER, CHIPS), *flags, command="optimize")
    assert 4 <= read_vcd(saltus.folder / "w.vcd")["y"][0][0] <= 8


def test_a_journal_does_not_rob_the_dump(saltus, circuit):
    first, second = (saltus.run(circuit.text(INVERTER, CHIPS), "--journal", "j", "--vcd", "-") for _ in range(2))
    assert first.stdout == second.stdout
    assert first.stdout.startswith("$version")


def test_a_run_that_fails_is_dumped_up_to_its_failure(saltus, circuit, read_vcd):
    circuit.error("INPUT(a); y = NAND(a, y)", "stimulus: {0: {a: 0}, 5: {a: 1}}", "--vcd", "w.vcd", status=1)
    assert read_vcd(saltus.folder / "w.vcd")["y"][:4] == [(1, "1"), (6, "0"), (7, "1"), (8, "0")]


def test_any_name_and_any_number_of_wires_can_be_dumped(circuit):
    names = ["22", "$end", "a[0]", "n.1", "clock", *(f"w{n}" for n in range(200))]
    gates = "q = DFF(in); INPUT(in);" + ";".join(f"{name} = NOT(in)" for name in names)
    waves = circuit.waves(gates, "clock: 4\nstimulus: {0: {in: 0}}\nrun: {duration: 4}")
    assert all(waves[name] == [(1, "1")] for name in names)
    assert waves["clock_"] == [(0, "0"), (4, "1")]


@pytest.mark.parametrize(
    ("unit", "keys", "timescale", "time"),
    [
        ("ns", "delay: 2", "1 ns", 2),
        ("ns", "delay: 0.25", "10 ps", 25),
        ("us", "delay: 300\nrun: {tick: 100}", "100 us", 3),
        ("minutes", "delay: 2", "1 s", 120),
        ("ns", "delay: 2\nrun: {tick: 1/3}", "1 fs", 2_000_000),
    ],
)
def test_the_timescale_is_the_longest_that_fits_the_tick(saltus, unit, keys, timescale, time):
    text = f"kind: circuit\ntime_unit: {unit}\ngates: INPUT(a) y = NOT(a)\nstimulus: {{0: {{a: 1}}}}\n{keys}"
    dump = saltus.run(text, "--vcd", "-").stdout
    assert f"$timescale {timescale} $end" in dump
    assert f"\n#{time}\n0" in dump


def test_a_model_with_no_waveforms_is_refused_before_anything_is_written(saltus, queue):
    assert "no waveforms" in saltus.error(queue, "--vcd", "w.vcd")
    assert not (saltus.folder / "w.vcd").exists()


def test_a_dump_that_cannot_be_written_does_not_cost_the_results(saltus, circuit):
    done = saltus.run(circuit.text(INVERTER, CHIPS), "--vcd", "/dev/full", "--json", "r.json", status=1)
    assert "/dev/full" in done.stderr
    assert (saltus.folder / "r.json").exists()


def test_an_interrupted_dump_says_so_and_the_results_stay_whole(saltus, circuit):
    name = saltus.write(circuit.text(INVERTER, "stimulus: {0: {a: 0}, 2: {a: 1}, repeat: 4}"))
    flags = ("--duration", 200_000, "--replications", 1, "--vcd", "-", "--json", "r.json")
    with saltus.start("run", name, *flags) as process:
        # The pipe holds far less than the dump, so it cannot end before the signal comes.
        assert process.stdout.read(8) == "$version"
        process.send_signal(signal.SIGINT)
        assert "the waveforms were not written" in process.communicate()[1]
    assert process.returncode == 130
    assert json.loads((saltus.folder / "r.json").read_text())["scenarios"][0]["metrics"]["y.rises"]["mean"] == 49_999


@pytest.mark.unsanitized
def test_a_long_dump_streams(saltus, circuit):
    wires = [f"y{n}" for n in range(200)]
    gates = "INPUT(a);" + ";".join(f"{wire} = NOT(a)" for wire in wires)
    buses = ", ".join(f"bus{n}: [{', '.join(wires)}]" for n in range(50))
    name = saltus.write(circuit.text(gates, f"buses: {{{buses}}}\nstimulus: {{0: {{a: 0}}, 2: {{a: 1}}, repeat: 4}}"))
    with saltus.start("run", name, "--duration", 12000, "--replications", 1, "--vcd", "-") as process:
        assert len(process.stdout.read(50_000_000)) == 50_000_000
        status = Path(f"/proc/{process.pid}/status").read_text()
        process.kill()
    assert int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) < 30_000

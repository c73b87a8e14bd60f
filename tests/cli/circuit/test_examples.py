"""The examples, and the models on the manual's page."""

import bisect
import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


def test_the_adder_adds_within_its_longest_path(saltus, read_vcd):
    saltus("new", "adder")
    results = json.loads(saltus("run", "adder.yaml", "--vcd", "adder.vcd", "--json", "-").stdout)
    waves = read_vcd(saltus.folder / "adder.vcd")

    def value(bus, time):
        return waves[bus][bisect.bisect(waves[bus], time, key=lambda change: change[0]) - 1][1]

    # The longest path is an XOR and eight carries of two gates each.
    for start in range(0, 5000, 25):
        assert value("sum", start + 18) == value("a", start) + value("b", start)
    assert 14 <= max(results["scenarios"][0]["metrics"]["settling.max"]["values"]) <= 18
    assert re.search(r"c8 +OR +18 ns", saltus("check", "adder.yaml").stdout)


def test_the_latch_catches_a_pulse_that_is_longer_than_both_its_delays(saltus):
    done = saltus("run", ROOT / "examples/latch.yaml", "--replications", 2000, "--json", "-")
    long, short = (scenario["metrics"]["q.final"]["mean"] for scenario in json.loads(done.stdout)["scenarios"])
    assert long == 1
    assert short == pytest.approx(0.75**2, abs=4 * 0.5 / 2000**0.5)


def test_the_models_on_the_page_run_as_it_says(saltus):
    page = (ROOT / "docs/reference/circuits.md").read_text(encoding="utf-8")
    hazard, *stimuli, counter = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    means = saltus.means(hazard)
    assert (means["y.glitches"], means["y.final"], means["settling.max"]) == (1, 0, 3)
    assert saltus.means(counter)["count.final"] == 3

    saltus("new", "adder")
    saltus.write(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1], "vectors.csv")
    adder = (saltus.folder / "adder.yaml").read_text().split("stimulus:")[0]
    listed, table, random = (saltus.results(adder + stimulus)["scenarios"][0] for stimulus in stimuli)
    assert listed["metrics"]["sum.final"]["mean"] == table["metrics"]["sum.final"]["mean"] == 256
    assert listed["warnings"] == table["warnings"] == random["warnings"] == []

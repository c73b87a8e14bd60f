"""The package's `saltus` command behaves as the native one does."""

import json
import signal
import time
from pathlib import Path

import pytest


@pytest.fixture
def model(desk):
    Path("model.yaml").write_text(json.dumps(desk))
    return "model.yaml"


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--version", 0),
        ("run --help", 0),
        ("new --list", 0),
        ("run model.yaml --set rate=2 --duration 50 --warmup 5", 0),
        ("run model.yaml --json nowhere/results.json", 1),
        ("run model.yaml --set sevrers=2", 2),
        ("run \udcff.yaml", 2),
        ("", 2),
    ],
)
def test_output_and_exit_status_are_the_same(line, status, model, command, native):
    done, expected = (one(*line.split(), status=status) for one in (command, native))
    assert (done.stdout, done.stderr) == (expected.stdout, expected.stderr)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_reports_what_has_finished(number, model, command):
    flags = ["--replications", 10**6, "--threads", 1, "--journal", "runs", "--json", "-"]
    with command.start("run", model, *flags) as process:
        while process.poll() is None and not (Path("runs").exists() and Path("runs").stat().st_size > 5000):
            time.sleep(0.01)
        process.send_signal(number)
        output, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert 0 < json.loads(output)["scenarios"][0]["replications"] < 10**6


def test_it_ends_quietly_when_its_reader_does(model, command):
    with command.start("run", model, "--replications", 10_000, "--log", "-") as process:
        assert process.stdout.readline().startswith("scenario,")
        process.stdout.close()
        assert process.stderr.read() == ""
    assert process.returncode == -signal.SIGPIPE


def test_the_native_command_says_what_a_cluster_needs(model, native):
    assert "needs the Python install" in native("run", model, "--cluster", "scheduler.json", status=2).stderr


def test_without_dask_it_says_what_to_install(model, python):
    Path("scheduler.json").write_text('{"address": ""}')
    script = "import sys; sys.modules['distributed'] = None; from saltus.__main__ import main; sys.exit(main())"
    told = python("-c", script, "run", model, "--cluster", "scheduler.json", status=2).stderr
    assert told == 'error: --cluster needs Dask: pip install "dask[distributed]"\n'


@pytest.mark.parametrize(
    ("address", "message"),
    [("gone.json", "No such file"), ("model.json", "holds no address"), ("nonsense://", "needs an address such as")],
)
def test_what_is_no_address_is_bad_input(address, message, model, command):
    Path("model.json").write_text("[]")
    assert message in command("run", model, "--cluster", address, status=2).stderr

"""Tests the Python package in the build that $SALTUS_BUILD names, in a folder of each test's own."""

import json
import os
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SALTUS_BUILD", ROOT / "build/release"))
ENVIRONMENT = os.environ | {"PYTHONPATH": str(BUILD / "python")}

sys.path.insert(0, str(BUILD / "python"))


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")


class Command:
    def __init__(self, *words):
        self.words = words

    def start(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT} | options
        return subprocess.Popen([*self.words, *map(str, arguments)], encoding="utf-8", **options)

    def __call__(self, *arguments, status=0, more_environment=None):
        options = {"env": ENVIRONMENT | (more_environment or {}), "timeout": 120}
        done = subprocess.run([*self.words, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments):
        """What it writes as JSON, less the command line that it notes there."""
        return without_command(json.loads(self(*arguments, "--json", "-").stdout))


def without_command(document):
    return {key: value for key, value in document.items() if key != "command"}


@pytest.fixture(scope="session")
def native():
    """The command that has no Python in it."""
    return Command(Path(os.environ.get("SALTUS", BUILD / "bin/saltus")).resolve())


@pytest.fixture(scope="session")
def python():
    """Another interpreter, which can import the package."""
    return Command(sys.executable)


@pytest.fixture(scope="session")
def command():
    """The package's own command."""
    return Command(sys.executable, "-m", "saltus")


@pytest.fixture(scope="session")
def as_the_command():
    """Gives the JSON of results, as `Command.json` does."""
    return lambda results: without_command(results.to_dict())


@pytest.fixture
def desk():
    """M/M/c at a load of 0.5, as a dict."""
    return {
        "parameters": {"rate": 0.5, "servers": 1},
        "resources": {"desk": {"servers": "servers"}},
        "flows": {
            "customer": {
                "arrivals": {"rate": "rate", "until": 200},
                "steps": [{"use": "desk", "for": "exponential(mean=1)"}],
            }
        },
    }


@pytest.fixture
def endless(desk):
    """Each of its replications would take hours."""
    desk["flows"]["customer"]["arrivals"]["until"] = 1e13
    return desk


@pytest.fixture
def fragile():
    """A service is negative, and fails the replication, about one time in thirty."""
    steps = [{"set": {"luck": "uniform(0, 1)"}}, {"use": "desk", "for": "luck - risk"}]
    return {
        "parameters": {"risk": 0.01},
        "resources": {"desk": {}},
        "flows": {"customer": {"arrivals": {"at": [0, 1, 2]}, "steps": steps}},
    }


@pytest.fixture
def interrupt(python):
    """Runs a script until it prints a line, and a little longer. Gives how it ends after Ctrl-C."""

    def press_ctrl_c(script):
        with python.start("-c", textwrap.dedent(script)) as process:
            try:
                assert process.stdout.readline(), process.stderr.read()
                time.sleep(0.3)
                process.send_signal(signal.SIGINT)
                output, errors = process.communicate(timeout=30)
            finally:
                process.kill()
        return subprocess.CompletedProcess(script, process.returncode, output, errors)

    return press_ctrl_c

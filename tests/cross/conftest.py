"""Tests of a command that was built for another kind of computer. Only `./dev cross` runs them.

$SALTUS_CROSS names a script that starts it under an emulator, $SALTUS_TARGET says which kind it is for, and $SALTUS is
the native command.
"""

import os
import subprocess

import pytest

TARGET = os.environ.get("SALTUS_TARGET")
collect_ignore_glob = ["test_*.py"] if TARGET is None else [] if TARGET == "windows" else ["test_windows*.py"]


class Command:
    """Runs in a folder of the test's own. What it writes stays bytes, so that line ends and encodings show."""

    def __init__(self, program, folder):
        self.program = program
        self.folder = folder

    def __call__(self, *arguments, status=0, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 600} | options
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run([self.program, *map(str, arguments)], cwd=self.folder, check=False, **options)
        assert done.returncode == status, done.stderr.decode(errors="replace")
        return done

    def start(self, *arguments):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return subprocess.Popen([self.program, *map(str, arguments)], cwd=self.folder, **pipes)


@pytest.fixture
def native(tmp_path):
    return Command(os.environ["SALTUS"], tmp_path)


@pytest.fixture
def foreign(tmp_path):
    return Command(os.environ["SALTUS_CROSS"], tmp_path)

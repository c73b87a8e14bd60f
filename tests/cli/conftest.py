"""Runs the `saltus` command that $SALTUS names, in a folder of each test's own."""

import json
import os
import subprocess
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Saltus:
    """`saltus("--version")`, `saltus.run(text, "--seed", 2)` or `saltus.results(text)`."""

    def __init__(self, folder):
        self.binary = str(Path(os.environ.get("SALTUS", ROOT / "build/release/bin/saltus")).resolve())
        self.folder = folder

    def __call__(self, *arguments, status=0, **options):
        """Runs the command to its end, and checks its exit status unless that is None."""
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options
        done = subprocess.run(self.words(arguments), cwd=self.folder, encoding="utf-8", check=False, **options)
        assert status in (None, done.returncode), f"exit {done.returncode}: {done.stderr}"
        return done

    def words(self, arguments):
        return [self.binary, *map(str, arguments)]

    def start(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.Popen(self.words(arguments), cwd=self.folder, encoding="utf-8", **options)

    def write(self, text, name="model.yaml"):
        (self.folder / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return name

    def run(self, text, *arguments, command="run", **options):
        """Saves the text as model.yaml, and runs the command on it."""
        return self(command, self.write(text), *arguments, **options)

    def results(self, text, *arguments, **options):
        """The JSON results of a model."""
        return json.loads(self.run(text, *arguments, "--json", "-", **options).stdout)

    def means(self, text, *arguments):
        """The mean of each metric in the first scenario."""
        metrics = self.results(text, *arguments)["scenarios"][0]["metrics"]
        return {name: metric["mean"] for name, metric in metrics.items()}

    def error(self, text, *arguments, status=2, **options):
        """What the command says when it refuses a model, or fails on it."""
        return self.run(text, *arguments, status=status, **options).stderr


@pytest.fixture
def saltus(tmp_path):
    return Saltus(tmp_path)


@pytest.fixture
def queue():
    """M/M/c at a load of 0.5, whose length flags can set."""
    return textwrap.dedent("""
        parameters: {rate: 0.5, service: 1, servers: 1}
        resources:
          server: {servers: servers}
        flows:
          customer:
            arrivals: {rate: rate}
            steps:
              - use: server
                for: exponential(mean=service)
        run: {duration: 200}
        """)

"""A user's project that has Saltus as a subdirectory."""

import json
import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def run(*words):
    done = subprocess.run(list(map(str, words)), capture_output=True, encoding="utf-8", timeout=3000)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def project(tmp_path):
    """With no build type nothing is optimised, which is quickest to compile, and what a new project gets."""
    downloads = Path(os.environ.get("SALTUS_BUILD", ROOT / "build/release")).glob("_deps/*-src")
    options = [f"-DFETCHCONTENT_SOURCE_DIR_{path.name[:-4].upper()}={path}" for path in downloads]
    options += ["-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"]
    run("cmake", "-S", HERE, "-B", tmp_path, f"-DSALTUS_SOURCE={ROOT}", *options)
    return tmp_path


def test_its_own_source_compiles(project):
    units = json.loads((project / "compile_commands.json").read_text(encoding="utf-8"))
    (own,) = [unit for unit in units if "consumer.dir" in unit["command"]]
    assert "-ffp-contract=off" in own["command"]
    subprocess.run(own["command"] + " -fsyntax-only", shell=True, cwd=own["directory"], check=True)


@pytest.mark.slow
def test_it_builds_and_runs(project):
    run("cmake", "--build", project)
    assert json.loads(run(project / "consumer"))["scenarios"][0]["metrics"]["closing"]["mean"] == 6
    assert not list(project.glob("**/bin/saltus"))

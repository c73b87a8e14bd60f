"""Installs the build that $SALTUS_BUILD names, and uses it as another project would."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
BUILD = Path(os.environ.get("SALTUS_BUILD", ROOT / "build/release"))


def run(*words):
    done = subprocess.run(list(map(str, words)), capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def configure(folder, *options):
    """Configures the user's project, and gives the command that compiles its one file."""
    run("cmake", "-S", HERE, "-B", folder, "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON", *options)
    units = json.loads((folder / "compile_commands.json").read_text())
    return next(unit["command"] for unit in units if Path(unit["file"]) == HERE / "main.cpp")


def test_an_installed_copy_works_after_it_is_moved(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved here")

    command = configure(tmp_path / "user", f"-DCMAKE_PREFIX_PATH={prefix}")
    assert "-ffp-contract=off" in command
    run("cmake", "--build", tmp_path / "user")
    results = json.loads(run(tmp_path / "user/consumer"))
    metrics = results["scenarios"][0]["metrics"]
    assert metrics["closing"]["mean"] == 6
    assert 0 < metrics["luck"]["mean"] < 1
    assert results["model"] in run(prefix / "bin/saltus", "--version")

    # It can be loaded late, as a plug-in's library is, however little room is left for the threads' variables.
    (library,) = prefix.glob("**/libsaltus.so")
    run(sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])", library)
    assert "STATIC_TLS" not in run("readelf", "--dynamic", library)

    # The package names neither this checkout nor another package.
    files = list(prefix.glob("**/cmake/saltus/*.cmake"))
    assert files
    for file in files:
        assert not re.search(f"{re.escape(str(ROOT))}/|find_dependency|INTERFACE_LINK_LIBRARIES", file.read_text())


def test_as_a_subdirectory_it_leaves_the_other_project_alone(tmp_path):
    # What the build under test had to download is not downloaded again.
    downloads = [f"-DFETCHCONTENT_SOURCE_DIR_{path.name[:-4].upper()}={path}" for path in BUILD.glob("_deps/*-src")]
    command = configure(tmp_path, f"-DSALTUS_SOURCE={ROOT}", *downloads)
    assert f"{ROOT}/include" in command
    assert f"{ROOT}/src" not in command
    assert "-ffp-contract=off" in command
    assert "-W" not in command.replace(str(ROOT), "")
    cache = (tmp_path / "CMakeCache.txt").read_text()
    assert "\nBUILD_TESTING:" not in cache
    assert "GTest_DIR" not in cache
    assert "\nCMAKE_BUILD_TYPE:STRING=\n" in cache

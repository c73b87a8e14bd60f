"""The ways to install the Python package. ./dev package builds a wheel, and then runs these."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
pytestmark = pytest.mark.package

# What every Linux has without any package being installed for it.
SYSTEM_LIBRARIES = re.compile(r"(libc|libm|libstdc\+\+|libgcc_s|libz|libpthread|libdl|librt|linux-vdso|ld-linux.*)\.so")
SCRIPT = """
import json, saltus
results = saltus.queue("D/D/1", load=0.5, duration=100, warmup=10)
saltus.run(saltus.example("permit_office"), replications=2).report("report.html")
print(json.dumps([saltus.__file__, saltus.__version__, results.metric("server.utilization").mean]))
"""


def run(*words, status=0, **options):
    options["env"] = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | options.get("env", {})
    done = subprocess.run(list(map(str, words)), capture_output=True, encoding="utf-8", timeout=3000, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def install(folder, *arguments, **options):
    """Makes a virtual environment outside the checkout, installs Saltus in it, and tries it out."""
    run(sys.executable, "-m", "venv", folder / "venv")
    python, command = folder / "venv/bin/python", folder / "venv/bin/saltus"
    run(python, "-m", "pip", "install", *arguments, cwd=folder, **options)

    source, version, utilization = json.loads(run(python, "-c", SCRIPT, cwd=folder))
    assert Path(source).is_relative_to(folder)
    assert utilization == pytest.approx(0.5)
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")
    assert run(command, "--version") == f"saltus {version}\n"
    assert f"Version: {version}\n" in run(python, "-m", "pip", "show", "saltus")
    run(command, "new", cwd=folder)
    assert json.loads(run(command, "run", "model.yaml", "--json", "-", cwd=folder))["scenarios"]
    run(command, "run", "model.yaml", "--cluster", "scheduler.json", cwd=folder, status=2)
    return Path(source).parent


@pytest.fixture
def wheel():
    (path,) = (ROOT / "build/dist").glob("*.whl")
    return path


def test_the_wheel_needs_no_other_package(wheel, tmp_path):
    assert "manylinux" in wheel.name
    package = install(tmp_path, wheel)
    libraries = run("ldd", *package.glob("_core*.so")).splitlines()
    outside = [line.split()[0] for line in libraries if str(tmp_path) not in line]
    assert len(outside) < len(libraries)
    assert [name for name in outside if not SYSTEM_LIBRARIES.match(Path(name).name)] == []

    # A user's type checker sees the types.
    (tmp_path / "user.py").write_text("import saltus\nwait: int = saltus.run('m', sede=1).metric('x').mean\n")
    words = ["-m", "mypy", "--strict", "--python-executable", tmp_path / "venv/bin/python", "user.py"]
    findings = run(sys.executable, *words, cwd=tmp_path, status=1)
    assert 'Unexpected keyword argument "sede"' in findings
    assert '"float | None"' in findings


def test_the_wheel_holds_the_package_and_the_examples_and_nothing_else(wheel):
    names = {name for name in zipfile.ZipFile(wheel).namelist() if not name.endswith("/")}
    own = {name for name in names if not re.match(r"saltus(\.libs|-.*\.dist-info)/|saltus/_core\..*\.so", name)}
    examples = {path for path in (ROOT / "examples").rglob("*") if path.is_file() and "cpp" not in path.parts[-2:]}
    expected = {f"saltus/{path.name}" for path in (ROOT / "python/saltus").glob("*.*")}
    assert own == expected | {f"saltus/{path.relative_to(ROOT)}" for path in examples}


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a git checkout")
def test_pip_installs_the_last_commit_from_git(tmp_path):
    """pip clones into TMPDIR. Told so, ccache knows the files from the wheel's build, and spares compiling."""
    (tmp_path / "clones").mkdir()
    environment = {"TMPDIR": str(tmp_path / "clones"), "CCACHE_BASEDIR": str(tmp_path / "clones")}
    if shutil.which("ccache"):
        environment["CMAKE_CXX_COMPILER_LAUNCHER"] = os.environ.get("CMAKE_CXX_COMPILER_LAUNCHER", "ccache")
    address = f"git+{ROOT.as_uri()}@{run('git', '-C', ROOT, 'rev-parse', 'HEAD').strip()}"
    install(tmp_path, address, "--config-settings", "build-dir=build/wheel", env=environment)

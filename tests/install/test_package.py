"""The ways to install Saltus. ./dev package builds the wheels and the archive, and then runs these."""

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
# The file in licenses/ for each library that may be copied in, by the start of the library's own name.
LICENCES = {"libbz2": "bzip2", "libcrypto": "openssl", "libhwy": "highway", "libz": "zlib", "libzip": "libzip"}
LICENCES |= {f"lib{name}": name for name in ("fmt", "pugixml", "yaml-cpp")}
LATER_PYTHONS = os.environ.get("SALTUS_LATER_PYTHONS", "").splitlines()


def run(*words, status=0, **options):
    options["env"] = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | options.get("env", {})
    done = subprocess.run(list(map(str, words)), capture_output=True, encoding="utf-8", timeout=3000, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def install(folder, *arguments, base=sys.executable, **options):
    """Makes a virtual environment outside the checkout, installs Saltus in it, and tries it out."""
    run(base, "-m", "venv", folder / "venv")
    python, command = folder / "venv/bin/python", folder / "venv/bin/saltus"
    run(python, "-m", "pip", "install", *arguments, cwd=folder, **options)

    source, version = json.loads(run(python, HERE / "try_package.py", cwd=folder))
    assert Path(source).is_relative_to(folder)
    assert run(command, "--version") == f"saltus {version}\n"
    assert f"Version: {version}\n" in run(python, "-m", "pip", "show", "saltus")
    run(command, "new", cwd=folder)
    assert json.loads(run(command, "run", "model.yaml", "--json", "-", cwd=folder))["scenarios"]
    run(command, "run", "model.yaml", "--cluster", "scheduler.json", cwd=folder, status=2)
    return Path(source).parent


def check_licences(libraries, read):
    """`read` gives the bytes of a file that was shipped, by its name in the sources."""
    for library in libraries:
        name = re.sub(r"(-[0-9a-f]{8})?\.so.*", "", library)
        assert read(f"licenses/{LICENCES[name]}.txt")
    for path in [ROOT / "LICENSE", *(ROOT / "licenses").iterdir()]:
        assert read(path.relative_to(ROOT).as_posix()) == path.read_bytes()


@pytest.fixture
def wheel():
    """The one for the Python that runs the tests."""
    (path,) = (ROOT / "build/dist").glob("*-cp311-*.whl" if sys.version_info < (3, 12) else "*-abi3-*.whl")
    return path


@pytest.mark.parametrize("python", LATER_PYTHONS)
def test_one_wheel_serves_every_later_python(python, tmp_path):
    (path,) = (ROOT / "build/dist").glob("*-cp312-abi3-manylinux*.whl")
    assert (install(tmp_path, path, base=python) / "_core.abi3.so").is_file()


def test_each_wheel_has_the_licences_of_its_libraries(wheel):
    for path in wheel.parent.glob("*.whl"):
        with zipfile.ZipFile(path) as files:
            (folder,) = {name.split("/")[0] for name in files.namelist() if ".dist-info/" in name}
            libraries = re.findall(r"^saltus\.libs/(.+)$", "\n".join(files.namelist()), re.MULTILINE)
            check_licences(libraries, lambda name, folder=folder: files.read(f"{folder}/licenses/{name}"))


def test_the_archive_runs_wherever_it_is_unpacked(tmp_path):
    (path,) = (ROOT / "build/dist").glob("*.tar.gz")
    run("tar", "-xf", path, "-C", tmp_path)
    folder = (tmp_path / path.name.removesuffix(".tar.gz")).rename(tmp_path / "moved hère")
    (tmp_path / "link").symlink_to(folder / "bin/saltus")

    for example in ("permit_office.yaml", "adder.yaml"):  # These read the files beside them.
        words = ["run", folder / "examples" / example, "--replications", 2, "--json", "-"]
        assert run(tmp_path / "link", *words) == run(ROOT / "build/release/bin/saltus", *words)
    outside = [line.split()[0] for line in run("ldd", folder / "bin/saltus").splitlines() if str(folder) not in line]
    assert [name for name in outside if name.startswith("libz") or not SYSTEM_LIBRARIES.match(Path(name).name)] == []
    check_licences([file.name for file in folder.glob("lib/*")], lambda name: (folder / name).read_bytes())
    assert re.search(r"glibc 2\.\d+ or later", (folder / "README.txt").read_text())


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

"""What may include what."""

import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
INCLUDE = ROOT / "include"
LAYERS = re.search(r"foreach\(layer ([a-z\s]+)\)", (ROOT / "CMakeLists.txt").read_text())[1].split()
PUBLIC = sorted(INCLUDE.rglob("*.hpp"))
PRIVATE = sorted((ROOT / "src").rglob("*.[ch]pp"))
KINDS = {path.name for path in (ROOT / "src/models").iterdir() if path.is_dir()}
# The standard library but for its signals, and the libraries that Saltus depends on.
PORTABLE = re.compile(
    r"(?!csignal)[a-z_]+|(CLI|boost|fast_float|fmt|hwy|nanobind|nlohmann|sanitizer|yaml-cpp)/.+"
    r"|(iconv|zip|zlib)\.h|pugixml\.hpp"
)


def includes(path, brackets='""'):
    return re.findall(rf"^\s*#\s*include {brackets[0]}(.+?){brackets[1]}", path.read_text(), re.MULTILINE)


def name_of(path):
    """As an #include spells it."""
    return Path(*path.relative_to(ROOT).parts[1:]).as_posix()


def rank(name):
    """The place among the layers of "saltus/kernel/stop.hpp" or "base/node.hpp"."""
    if name == "saltus/saltus.hpp":
        return len(LAYERS)
    return LAYERS.index(Path(name.removeprefix("saltus/")).parts[0].removesuffix(".hpp"))


def kind_of(name):
    """The kind of model in whose folder it is, if any."""
    parts = Path(name).parts
    return parts[1] if parts[0] == "models" and len(parts) > 2 else None


@pytest.mark.parametrize("header", [path.relative_to(INCLUDE).as_posix() for path in PUBLIC])
def test_a_public_header_compiles_alone(header):
    words = [os.environ.get("CXX", "c++"), "-std=c++20", "-fsyntax-only", f"-I{INCLUDE}", "-xc++", "-"]
    subprocess.run(words, input=f"#include <{header}>\n", encoding="utf-8", check=True)


def test_public_headers_include_only_each_other_and_the_standard_library():
    assert PUBLIC
    for path in PUBLIC:
        assert [name for name in includes(path) if not (INCLUDE / name).is_file()] == [], path
        assert [name for name in includes(path, "<>") if not re.fullmatch("[a-z_]+", name)] == [], path


def test_all_that_is_in_src_is_a_listed_layer():
    assert sorted(path.name for path in (ROOT / "src").iterdir()) == sorted(LAYERS)


def test_a_header_is_included_by_its_whole_name():
    """Or the other rules could not tell where it is."""
    for path in PRIVATE:
        for name in includes(path):
            assert ".." not in name and ((ROOT / "src" / name).is_file() or (INCLUDE / name).is_file()), path
        assert [
            name for name in includes(path, "<>") if name.split("/")[0] in ["saltus", *LAYERS] and "/" in name
        ] == []


def test_a_layer_includes_only_those_before_it():
    for path in PUBLIC + PRIVATE:
        assert [name for name in includes(path) if rank(name) > rank(name_of(path))] == [], path


def test_only_the_list_of_kinds_reaches_into_a_kind_of_model():
    """So no kind knows another either."""
    listing = ROOT / "src/models/kinds.cpp"
    assert {kind_of(name) for name in includes(listing)} - {None} == KINDS
    for path in set(PUBLIC + PRIVATE) - {listing}:
        allowed = (None, kind_of(name_of(path)))
        assert [name for name in includes(path) if kind_of(name) not in allowed] == [], path


def test_no_kind_of_model_knows_the_list_of_kinds():
    for path in PRIVATE:
        if kind_of(name_of(path)):
            assert [name for name in includes(path) if name.startswith("models/") and not kind_of(name)] == [], path


def test_only_the_host_layer_knows_the_operating_system():
    """Its headers must not either: a port adds only a folder of sources."""
    for path in PUBLIC + PRIVATE:
        if name_of(path).startswith(("host/posix/", "host/windows/")) and path.suffix == ".cpp":
            continue
        assert [name for name in includes(path, "<>") if not PORTABLE.fullmatch(name)] == [], path
        assert re.findall(r'__linux__|__unix__|__APPLE__|_WIN32|"/(?:dev|proc|sys)/', path.read_text()) == [], path


def test_python_uses_the_command_only_to_run_a_command_line():
    for path in (ROOT / "src/python").glob("*.[ch]pp"):
        assert set(re.findall(r"cli::(\w+)", path.read_text())) <= {"Exit", "perform_command_line", "set_connector"}


def test_only_the_python_layer_knows_python():
    knowing = [path for path in PRIVATE if any("nanobind" in name for name in includes(path, "<>"))]
    assert {path.relative_to(ROOT / "src").parts[0] for path in knowing} == {"python"}

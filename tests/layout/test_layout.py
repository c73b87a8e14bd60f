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


def includes(path, brackets='""'):
    return re.findall(rf"^\s*#\s*include {brackets[0]}(.+?){brackets[1]}", path.read_text(), re.MULTILINE)


def rank(name):
    """The place among the layers of "saltus/kernel/stop.hpp" or "input/node.hpp"; last if it is in none."""
    layer = Path(name.removeprefix("saltus/")).parts[0].removesuffix(".hpp")
    return LAYERS.index(layer) if layer in LAYERS else len(LAYERS)


@pytest.mark.parametrize("header", [path.relative_to(INCLUDE).as_posix() for path in PUBLIC])
def test_a_public_header_compiles_alone(header):
    words = [os.environ.get("CXX", "c++"), "-std=c++20", "-fsyntax-only", f"-I{INCLUDE}", "-xc++", "-"]
    subprocess.run(words, input=f"#include <{header}>\n", encoding="utf-8", check=True)


def test_public_headers_include_only_each_other_and_the_standard_library():
    assert PUBLIC
    for path in PUBLIC:
        assert [name for name in includes(path) if not (INCLUDE / name).is_file()] == [], path
        assert [name for name in includes(path, "<>") if not re.fullmatch("[a-z_]+", name)] == [], path


def test_a_layer_includes_only_those_before_it():
    for path in PUBLIC + PRIVATE:
        own = rank(Path(*path.relative_to(ROOT).parts[1:]).as_posix())
        assert [name for name in includes(path) if rank(name) > own] == [], path


def test_no_kind_of_model_knows_another():
    for kind in KINDS:
        others = tuple(f"models/{other}/" for other in KINDS - {kind})
        for path in (ROOT / "src/models" / kind).rglob("*.[ch]pp"):
            assert [name for name in includes(path) if name.startswith(others)] == [], path


def test_only_the_python_layer_knows_python():
    knowing = {path.parent.name for path in PRIVATE if any("nanobind" in name for name in includes(path, "<>"))}
    assert knowing == {"python"}

"""What would give other bits on another computer, or would not compile there."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = sorted([*(ROOT / "src").rglob("*.[ch]pp"), *(ROOT / "include").rglob("*.hpp")])
# These stand in for the system, only show results, or define the portable functions.
EXEMPT = ("src/host/", "src/report/", "src/animation/", "src/serve/", "src/random/portable_math.cpp")


def uses(pattern, exempt=()):
    found = {path.relative_to(ROOT).as_posix(): re.findall(pattern, path.read_text("utf-8")) for path in SOURCES}
    assert found
    return {name: words for name, words in found.items() if words and not name.startswith(exempt)}


def test_results_take_no_inexact_function_from_the_c_library_or_boost():
    """They are in src/random/portable_math.hpp and special.hpp."""
    functions = r"std::(?:log|log1p|exp|expm1|pow|hypot|cbrt|erfc?|[lt]gamma|a?(?:sin|cos|tan)h?|atan2)\("
    assert uses(rf"{functions}|boost/math/(?:special_functions|distributions)|long double", EXEMPT) == {}


def test_nothing_is_used_that_apples_standard_library_lacks():
    assert uses(r"std::(?:jthread|stop_token|stop_source|osyncstream|execution::|chrono::zoned_time)") == {}


def test_each_library_has_its_licence():
    names = re.findall(r"saltus_fall_back\((\S+)", (ROOT / "cmake/dependencies.cmake").read_text())
    licences = {re.sub("[-_]", "", path.stem) for path in (ROOT / "licenses").iterdir()}
    assert len(names) > 5
    assert {re.sub("[-_]", "", name.lower()).replace("hwy", "highway") for name in names} - licences == set()

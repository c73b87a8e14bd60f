"""The commands on the manual's pages run as they are written."""

import re
import shlex
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs/reference/command-line.md"
# Those that are left out have no commands, or need more than `saltus`.
HOW_TOS = [
    f"how-to/{page.name}"
    for page in sorted(PAGE.parents[1].glob("how-to/*.md"))
    if page.stem not in ("index", "cluster", "install", "simpy")
]


@pytest.mark.parametrize(
    "page", [PAGE, pytest.param(PAGE.with_name("report.md"), marks=pytest.mark.unsanitized)], ids=lambda page: page.stem
)
def test_the_examples_run(saltus, page):
    lines = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.S)).splitlines()
    assert lines
    for line in lines:
        assert saltus(*shlex.split(line)[1:]).stdout


def test_every_option_is_described(saltus):
    page = PAGE.read_text(encoding="utf-8")
    for command in ("run", "optimize", "check", "new"):
        for option in re.findall(r"--[a-z-]+", saltus(command, "--help").stdout):
            assert option in page


@pytest.mark.parametrize(
    "name",
    [
        "reference/animation.md",
        "reference/event-logs.md",
        "reference/fitting.md",
        "reference/visit-logs.md",
        "tutorials/from-a-log.md",
        "tutorials/from-an-event-log.md",
        "reference/live-page.md",
        "background/methods.md",
        pytest.param("reference/input-uncertainty.md", marks=pytest.mark.unsanitized),
        *(pytest.param(name, marks=pytest.mark.unsanitized) for name in HOW_TOS),
        "index.md",
        "gallery.md",
        "../README.md",
        pytest.param("reference/sensitivity.md", marks=pytest.mark.unsanitized),
        pytest.param("reference/search.md", marks=pytest.mark.unsanitized),
        "reference/trace.md",
        pytest.param("tutorials/first-model.md", marks=pytest.mark.unsanitized),
    ],
)
def test_a_page_s_commands_print_what_it_shows(saltus, name):
    page = (PAGE.parents[1] / name).read_text(encoding="utf-8")
    blocks = re.findall(r"```(sh|text)\n(.*?)```", page, re.DOTALL)
    assert blocks
    for file, model in re.findall(r"Save this as `(.*?)`.*?```(?:yaml|csv|xml)\n(.*?)```", page, re.DOTALL):
        saltus.write(model, file)
    printed = ""
    for kind, block in blocks:
        for line in block.replace("\\\n", " ").splitlines():
            if line.startswith("./dev "):
                continue  # CI runs these itself.
            if kind == "sh":
                done = saltus(*shlex.split(line)[1:])
                printed = " ".join((done.stdout + done.stderr).split())
            else:
                assert " ".join(line.split()) in printed

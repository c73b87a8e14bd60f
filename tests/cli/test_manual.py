"""The commands on the manual's page run as they are written."""

import re
import shlex
from pathlib import Path

import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs/command-line.md"


@pytest.mark.parametrize("page", [PAGE, PAGE.with_name("report.md")], ids=lambda page: page.stem)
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

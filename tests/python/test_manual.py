"""The Python on the manual's pages runs, and prints what the page says it does."""

import contextlib
import inspect
import io
import re
from pathlib import Path

import pytest
import saltus

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.mark.parametrize(
    "name", ["reference/python.md", "reference/python-models.md", "tutorials/from-simpy.md", "tutorials/from-ciw.md"]
)
@pytest.mark.filterwarnings("error::saltus.ModelWarning")
def test_the_examples_run(name):
    blocks = re.findall(
        r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", (DOCS / name).read_text(encoding="utf-8"), re.S
    )
    assert any(expected for _, expected in blocks)
    names = {}
    for code, expected in blocks:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(code, names)
        assert not expected or output.getvalue() == expected, code


def test_every_name_and_keyword_is_described():
    page = (DOCS / "reference/python.md").read_text(encoding="utf-8")
    names = {*saltus.__all__, *saltus._request.RunOptions.__optional_keys__}
    names |= {name for kind in (saltus.Results, saltus.Fit, saltus.Check) for name in vars(kind) if name[0] != "_"}
    names |= {name for function in (saltus.run, saltus.optimize) for name in inspect.signature(function).parameters}
    assert [name for name in names - {"options"} if not re.search(rf"`(saltus\.)?{name}\b", page)] == []

"""`Results.animation`. tests/browser plays the pages."""

import datetime
import html
import json
import pickle
import re
from pathlib import Path

import pytest
import saltus

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.fixture(scope="module")
def results():
    return saltus.run(saltus.example("call_centre"), replications=3)


def test_it_is_the_page_that_a_run_writes(results):
    saltus.run(saltus.example("call_centre"), replay=3, animation="run.html", animation_until="09:00")
    animation = pickle.loads(pickle.dumps(results)).animation("later.html", replication=3, until="1h")
    assert Path("run.html").read_text("utf-8") == Path("later.html").read_text("utf-8") == animation.html


def test_a_notebook_gets_the_page_in_a_sandbox(results):
    animation = results.animation(scenarios=-1, start=datetime.timedelta(hours=1), until=90)
    framed = re.fullmatch(
        r'<div><iframe [^>]*"allow-scripts" srcdoc="([^"<]*)"[^>]*></iframe></div>', animation._repr_html_()
    )
    assert html.unescape(framed[1]) == animation.html
    (film,) = json.loads(re.search(r'id="screening">(.*?)</script>', animation.html)[1])["films"]
    assert (film["title"], film["from"], film["to"]) == ("two more at the peak", 60, 90)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"replication": 4}, "no replication 4"),
        ({"replication": 0}, "no replication 0"),
        ({"scenarios": [0, 1, 0]}, "one scenario, or two"),
        ({"scenarios": []}, "one scenario, or two"),
        ({"start": "2d"}, "but the run ends at"),
    ],
)
def test_what_the_results_lack_is_refused(results, keywords, words):
    with pytest.raises(saltus.ModelError, match=words):
        results.animation(**keywords)


def test_the_manual_s_example_runs():
    exec(re.search(r"```python\n(.*?)```", (DOCS / "reference/animation.md").read_text(encoding="utf-8"), re.S)[1], {})
    assert "Replication 3, seed 1." in Path("peak.html").read_text("utf-8")

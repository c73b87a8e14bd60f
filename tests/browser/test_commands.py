"""The reports of the examples, and of each command."""

import json
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def sections(page):
    return page.locator("section").evaluate_all("all => all.map(section => section.id)")


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_an_example(report, path):
    page = report.of_command("run", path, "--replications", 5)
    found = sections(page)
    assert (found[0], *found[-2:]) == ("answer", "metrics", "repeat")
    assert page.locator(".card").count() > 0
    assert page.locator("figure svg").count() > 0
    assert page.locator("#repeat pre").last.text_content() == path.read_text(encoding="utf-8")


def test_a_comparison_has_every_section_in_order(report):
    page = report.of_command("run", EXAMPLES / "call_centre.yaml", "--replications", 20)
    assert sections(page) == ["answer", "model", "scenarios", "time", "spreads", "timeline", "metrics", "repeat"]
    assert "“two more at the peak” does better than “today”" in page.inner_text(".lead")
    assert "Time of day" in page.text_content("#time")
    assert "target" in page.locator("#spreads .mark").all_text_contents()
    assert "09:" in page.text_content("#time .hover")


def test_a_sweep_is_a_curve_beside_the_exact_one(report):
    page = report.of_command("queue", "M/M/1", "--load", "50%:90%:10%", "--duration", 2000, "--warmup", 200)
    assert "As load went from 50% to 90%" in page.inner_text(".lead")
    assert page.locator("#scenarios path.band").count() > 0
    assert page.locator("#scenarios path.dashed").count() > 0
    # At a load of 0.8 the mean wait is 0.8 / (1 - 0.8) services.
    assert "long run 4\xa0min" in page.text_content("#scenarios")
    assert "warm-up ends" in page.text_content("#time")
    assert "Exact" in page.text_content("#spreads")


def test_a_search_shows_the_candidates_and_the_requirement(report):
    requirement = "teller.within_target >= 90%"
    words = ["--vary", "tellers=2:7", "--minimize", "tellers", "--require", requirement, "--replications", 20]
    page = report.of_command("optimize", EXAMPLES / "bank.yaml", *words)
    assert requirement in page.text_content("#search figure >> nth=1")
    assert page.locator("#search tbody tr").count() == 6


def test_a_sensitivity_analysis_draws_a_tornado_with_the_widest_bar_on_top(report):
    parameters = {"small": 1.5, "large": 8.5, "bend": 2.5, "places": 1}
    steps = [{"delay": "small + large + abs(bend - 2.5)"}, {"use": {"any": "desk"}, "for": 0.1}]
    flows = {"job": {"arrivals": {"at": [0]}, "steps": steps}}
    model = {"parameters": parameters, "resources": {"desk": {"each": "places"}}, "flows": flows}
    (report.folder / "model.yaml").write_text(json.dumps(model), encoding="utf-8")
    page = report.of_command("sensitivity", "model.yaml", "--metric", "job.time.mean")
    labels = page.locator("#sensitivity .label").all_inner_texts()
    assert [label.split()[0] for label in labels] == ["large", "small", "bend", "places"]
    down, up = (bar.bounding_box() for bar in page.locator("#sensitivity .row >> nth=0").locator("rect").all())
    assert down["x"] + down["width"] == pytest.approx(up["x"], abs=1)
    assert down["width"] == pytest.approx(up["width"], abs=1)
    # Both moves of `bend` lengthen the time, and neither bar may hide the other.
    down, up = (bar.bounding_box() for bar in page.locator("#sensitivity .row >> nth=2").locator("rect").all())
    assert down["y"] + down["height"] <= up["y"]


def test_a_fit_has_densities_quantiles_and_arrivals(report):
    page = report.of_command("fit", EXAMPLES / "permit_office_log.csv", "--model", "office.yaml")
    assert sections(page) == ["answer", "agreement", "holdout", "guesses", "fits", "arrivals", "repeat"]
    assert page.locator("#fits figure >> nth=0").locator("path.line").count() == 3
    assert page.get_by_text("Q-Q plot", exact=False).count() >= 3


@pytest.mark.chromium
def test_it_follows_the_dark_setting_but_prints_light(report):
    page = report.of_command("run", EXAMPLES / "bank.yaml", "--replications", 2)

    def brightness(**media):
        page.emulate_media(**media)
        return page.evaluate("+getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]")

    assert brightness(color_scheme="light") > 240
    assert brightness(color_scheme="dark") < 40
    assert brightness(color_scheme="dark", media="print") > 240


def test_the_check_finds_overlaps_and_sideways_scroll(report, faults):
    page = report.of_command("run", EXAMPLES / "bank.yaml", "--replications", 2)
    page.evaluate("""() => {
        const title = document.querySelector('.axis-title');
        title.after(title.cloneNode(true));
        document.querySelector('h1').style.width = '3000px';
    }""")
    found = " ".join(faults(page))
    assert "overlaps" in found
    assert "scrolls sideways" in found

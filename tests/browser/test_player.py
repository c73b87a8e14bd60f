"""The player's controls, on a model whose every moment is known."""

import re

import pytest
from player import ROOT, Player

# Guests come at 10 and 20, and are served from 10 to 40 and from 40 to 70.
MODEL = """
    resources: {desk: {}}
    flows: {guest: {arrivals: {at: [10, 20]}, steps: [{use: desk, for: 30}]}}
    run: {start: "09:00", duration: 100}
    """
FITS = """() => document.documentElement.scrollWidth <= innerWidth && [...document.querySelectorAll("#controls > *")]
    .map((one) => one.getBoundingClientRect()).every((box) => box.bottom <= innerHeight && box.right <= innerWidth)"""


def clock(player):
    return player.text("#time")[:5]


def test_it_steps_from_one_event_to_the_next(animation):
    page = animation.of_model(MODEL).page
    assert animation.text("#span") == "It holds 1.7 h, from 09:00 to the run\u2019s end (10:40)."
    times = [clock(animation.press("ArrowRight")) for _ in range(5)]
    assert times == ["09:10", "09:20", "09:40", "10:10", "10:40"]
    page.get_by_role("button", name="Step back").click()
    assert clock(animation.drawn()) == "10:10"
    assert [clock(animation.press(key)) for key in ("ArrowLeft", "Home", "End")] == ["09:40", "09:00", "10:40"]


def test_it_plays_to_the_end_and_stops_when_paused(animation):
    page = animation.of_model(MODEL).page
    page.get_by_label("Speed").select_option(index=0)
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("() => !/^0(\\.0*)? /.test(document.querySelector('.clock small').textContent)")
    page.get_by_role("button", name="Pause").click()
    stopped = animation.drawn().text(".clock")
    assert animation.drawn().drawn().text(".clock") == stopped
    page.get_by_role("button", name="Play").blur()
    animation.press(*["ArrowUp"] * 12, " ")
    page.locator("#time", has_text="10:").wait_for()
    page.get_by_role("button", name="Play").wait_for()
    assert animation.counts()["guest: completed"] == 2


def test_the_slider_and_the_chart_s_cursor_scrub(animation):
    page = animation.of_model(MODEL).page
    page.get_by_role("slider").fill("300")
    assert (clock(animation.drawn()), animation.text("#charts .legend b")) == ("09:30", "1")
    chart = page.locator(".scrubbing").bounding_box()
    assert page.locator(".cursor").bounding_box()["x"] == pytest.approx(chart["x"] + 0.3 * chart["width"], abs=2)
    page.mouse.click(chart["x"] + 0.555 * chart["width"], chart["y"] + 20)
    assert (clock(animation.drawn()), animation.text("#charts .legend b")) == ("09:55", "0")
    # The line is up from 20% to 40% of the span.
    assert re.match(r"M0,72 200,72 200,0 400,0 400,72 1000,72", page.locator("path.line").get_attribute("d"))


def test_one_of_two_scenarios_can_be_shown_alone(animation):
    page = animation.of_command("run", ROOT / "examples/call_centre.yaml", "--replications", 1).seek(120).page
    both = [animation.counts(scenario) for scenario in (0, 1)]
    assert both[0]["caller: arrived"] == both[1]["caller: arrived"] > 100
    page.get_by_label("Show", exact=True).select_option("two more at the peak")
    assert animation.drawn().counts() == both[1] != both[0]
    assert page.locator("canvas:visible").count() == page.locator("figure:visible").count() == 1
    for width in (320, 390, 768, 1280):
        assert animation.open(width, 640).page.evaluate(FITS), width


def test_a_long_run_is_cut_short_and_says_so(animation):
    model = "{flows: {job: {arrivals: {every: 0.1}, steps: [{delay: 1.05}]}}, run: {duration: 30000, replications: 1}}"
    animation.of_model(model).press("End")
    assert 4_000_000 < animation.path.stat().st_size < 5_000_000
    assert "the rest of the run is left out" in animation.text("#span")
    end = animation.page.evaluate("JSON.parse(screening.textContent).films[0].to")
    assert animation.counts()["job: arrived"] == pytest.approx(10 * end, abs=1.01)


def test_a_run_that_fails_is_played_up_to_its_failure(animation):
    model = "{flows: {job: {arrivals: {every: 1}, steps: [{delay: 4.5 - now}]}}, run: {warmup: 50, duration: 10}}"
    animation.of_model(model, status=1)
    assert animation.text("#span") == "It holds 5 min, from 0 min to 5 min, where the run fails."


@pytest.mark.chromium
def test_on_a_dark_phone_a_tap_tells_a_story(browser, tmp_path):
    page = browser.new_page(offline=True, has_touch=True, color_scheme="dark")
    player = Player(tmp_path, page, []).of_model(MODEL).open(390, 700).seek(15)
    painted = player.painted()
    assert painted["inks"]["desk"] == "#e9ebee"
    page.touchscreen.tap(*painted["dots"][0])
    assert player.drawn().text("#panel h3") == "guest 1"
    page.close()

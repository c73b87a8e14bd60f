"""The site that ./dev docs has built works from a disk, with no network."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
SITE = (ROOT / "build/site").as_uri()
PATIENCE = 60_000  # The search makes its index first.

pytestmark = pytest.mark.site


@pytest.fixture
def page(tab):
    page, heard = tab
    heard.clear()
    page.set_viewport_size({"width": 1280, "height": 800})
    yield page
    assert [line for line in heard if not line.startswith((SITE, "blob:"))] == []


def test_a_planner_s_words_find_their_page(page):
    page.goto(f"{SITE}/index.html")
    for query, name in {
        "how many staff do I need": "staffing",
        "shifts": "shifts",
        "abandoned calls": "abandonment",
        "pre-emption": "priorities",
        "breakdowns": "breakdowns",
        "warm-up": "warm-up",
        "comparing scenarios": "scenarios",
        "spreadsheet": "spreadsheet",
        "report for a manager": "share-results",
        "--replications": "replications",
    }.items():
        page.fill(".md-search__input", query)
        page.keyboard.press("End")
        best = page.locator(".md-search-result__item:nth-child(-n + 2) > a")
        expect(best.and_(page.locator(f"[href*='how-to/{name}.html']")).first, query).to_be_visible(timeout=PATIENCE)


def test_the_gallery_shows_every_example_on_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{SITE}/gallery.html")
    assert page.locator(".example").count() == len(list(ROOT.glob("examples/*.yaml")))
    widths = page.locator(".example img").evaluate_all("images => images.map(image => image.naturalWidth)")
    assert widths and all(widths)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.get_by_role("link", name="Report", exact=True).first.click()
    expect(page.locator("h1")).to_have_text("Bank")

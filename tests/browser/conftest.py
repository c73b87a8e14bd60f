"""Opens reports in Chromium, or in Firefox if $SALTUS_BROWSER says so, and looks for faults."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from player import Player
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
FAULTS = Path(__file__).with_name("faults.js").read_text(encoding="utf-8")
PHONE, DESKTOP = 390, 1280
BROWSER = os.environ.get("SALTUS_BROWSER", "chromium")
# Debian's program, and how to launch it. The channel is for a Firefox that is not Playwright's own build.
BROWSERS = {
    "chromium": ("chromium", {"args": ["--disable-gpu"]}),
    "firefox": ("firefox-esr", {"channel": "moz-firefox"}),
}


def pytest_runtest_setup(item):
    if BROWSER != "chromium" and item.get_closest_marker("chromium"):
        pytest.skip("Playwright can do this only in Chromium")


@pytest.fixture(scope="session")
def browser():
    name, options = BROWSERS[BROWSER]
    program = shutil.which(os.environ.get(BROWSER.upper(), name))
    if program is None and not os.environ.get("CI"):
        pytest.skip(f"there is no {name}; ${BROWSER.upper()} can name one")
    with sync_playwright() as playwright:
        launched = getattr(playwright, BROWSER).launch(executable_path=program, **options)
        yield launched
        launched.close()


class Reports:
    """Each call makes a report, checks all that must hold for any report, and gives its page."""

    def __init__(self, folder, page, heard):
        self.folder = folder
        self.page = page
        self.path = folder / "report.html"
        self.heard = heard

    def of_command(self, *arguments):
        binary = Path(os.environ.get("SALTUS", ROOT / "build/release/bin/saltus")).resolve()
        words = [str(word) for word in (binary, *arguments, "--report", self.path)]
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, timeout=120, check=False)
        assert done.returncode == 0, done.stderr
        return self.checked()

    def of_model(self, model, *arguments):
        (self.folder / "model.yaml").write_text(json.dumps(model, indent=1), encoding="utf-8")
        return self.of_command("run", "model.yaml", *arguments)

    def of_results(self, results):
        (self.folder / "results.json").write_text(json.dumps(results), encoding="utf-8")
        return self.of_command("report", "results.json")

    def checked(self):
        assert self.path.stat().st_size < 5_000_000
        self.heard.clear()
        self.page.emulate_media(media="screen", color_scheme="light")
        self.page.set_viewport_size({"width": PHONE, "height": 600})
        self.page.goto(self.path.as_uri())
        for width in (PHONE, DESKTOP):
            self.page.set_viewport_size({"width": width, "height": 600})
            assert self.page.evaluate(FAULTS) == [], f"at {width} pixels"
        assert self.heard == ([self.path.as_uri()] if BROWSER == "chromium" else [])
        return self.page


@pytest.fixture(scope="session")
def tab(browser):
    """One page for all the tests, with all that it has logged or asked for."""
    page = browser.new_page(offline=True)
    heard = []
    page.on("console", lambda message: heard.append(message.text))
    page.on("pageerror", lambda error: heard.append(str(error)))
    page.on("request", lambda request: heard.append(request.url))
    return page, heard


@pytest.fixture
def report(tab, tmp_path):
    return Reports(tmp_path, *tab)


@pytest.fixture
def animation(tab, tmp_path):
    return Player(tmp_path, *tab)


@pytest.fixture
def faults():
    """The check itself, as a function of a page."""
    return lambda page: page.evaluate(FAULTS)

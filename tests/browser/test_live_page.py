"""The live page, used as a planner would."""

import json
import re
import subprocess

import pytest
from live_server import BINARY, SHOP, results_of, servers
from playwright.sync_api import expect

expect.set_options(timeout=60_000)


class LivePage:
    def __init__(self, page, server):
        self.page = page
        self.server = server
        self.sheet = page.locator(".sheet:not([hidden])")
        self.command = self.sheet.locator(".repeat pre")

    def settle(self, ending):
        """Waits for the final answer whose command ends so."""
        expect(self.command).to_have_text(re.compile(re.escape(ending) + "$"))
        expect(self.sheet).to_have_attribute("data-state", "done")

    def open(self, view):
        self.page.get_by_role("tab", name=view).click()

    def slider(self, label):
        return self.page.get_by_role("slider", name=label, exact=True)

    def cards(self):
        return self.sheet.locator(".card").all_text_contents()

    def save(self, text):
        (self.server.folder / "model.yaml").write_text(text, encoding="utf-8")

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_label(name).or_(self.sheet.get_by_text(name)).click()
        path = self.server.folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def results(self):
        return json.loads(self.download("results, as JSON").read_bytes())


def retype(box, text):
    """In Firefox, Playwright's `fill` adds to what a number's box holds."""
    box.press("ControlOrMeta+a")
    box.press_sequentially(text)


@pytest.fixture
def live(browser, tmp_path):
    """Opens the page of a model. It must break no policy, throw nothing and fetch nothing from elsewhere."""
    contexts, complaints = [], []

    def start(text=SHOP, width=1280, **options):
        server = serve(text)
        contexts.append(browser.new_context(viewport={"width": width, "height": 800}, **options))
        page = contexts[-1].new_page()
        own = (f"http://127.0.0.1:{server.port}/", "blob:", "data:")
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", lambda message: "Policy" in message.text and complaints.append(message.text))
        page.on("request", lambda request: request.url.startswith(own) or complaints.append(request.url))
        page.goto(server.address)
        opened = LivePage(page, server)
        if text is not None:
            opened.settle("model.yaml")
        return opened

    with servers(tmp_path) as serve:
        yield start
        for context in contexts:
            context.close()
    assert complaints == []


def test_a_slider_gives_the_command_s_figures_bit_for_bit(live, tmp_path):
    shop = live()
    assert "token" not in shop.page.url
    before = shop.cards()
    for _ in range(2):
        shop.slider("Clerks").press("ArrowRight")
    shop.settle("{clerks: 4}'")
    cards = shop.cards()
    assert cards != before and any("Better" in card for card in cards)
    assert shop.slider("Staff, 12:00").get_attribute("aria-valuenow") == "4"

    results = shop.results()
    assert results == results_of(shop.command.text_content() + " --report by_command.html", tmp_path)
    (by_set,) = results_of("saltus run model.yaml --set clerks=4", tmp_path)["scenarios"]
    assert all(
        one["values"] == by_set["metrics"][name]["values"] for name, one in results["scenarios"][1]["metrics"].items()
    )
    assert shop.download("Download the report").read_bytes() == (tmp_path / "by_command.html").read_bytes()
    report = (tmp_path / "by_command.html").read_text(encoding="utf-8")
    read_cards = """(text) => [...new DOMParser().parseFromString(text, "text/html").querySelectorAll(".card")]
        .map((card) => card.textContent)"""
    assert shop.page.context.new_page().evaluate(read_cards, report) == cards


def test_the_page_follows_the_file_when_it_is_edited_broken_and_mended(live):
    shop = live()
    page = shop.page
    page.get_by_role("radio", name="lifo").check()
    shop.settle("{order: lifo}'")
    first = shop.cards()

    edited = SHOP.replace("name: Shop", "name: Big shop").replace("clerks: 2", "clerks: 3")
    shop.save(edited)
    expect(page.get_by_role("heading", level=1)).to_have_text("Big shop")
    expect(shop.slider("Clerks")).to_have_value("3")
    shop.settle("{order: lifo}'")
    good = shop.cards()
    assert good != first

    shop.save(edited.replace("use: packer", "use: paker"))
    expect(page.locator("#fault")).to_contain_text("model.yaml:17:")
    expect(page.locator("#fault")).to_contain_text("{use: paker, for: exponential(mean=1)}")
    expect(shop.sheet.get_by_role("status")).to_have_text("This is the last good answer.")
    assert shop.cards() == good

    shop.save(SHOP)
    expect(page.locator("#fault")).to_be_hidden()
    shop.settle("{order: lifo}'")
    assert shop.cards() == first


def test_a_refused_value_keeps_the_last_good_answer(live):
    shop = live()
    good = shop.cards()
    box = shop.page.get_by_label("Clerks, as a number")
    retype(box, "2.5")
    box.press("Enter")
    expect(shop.sheet.get_by_role("alert")).to_contain_text("whole number")
    assert shop.cards() == good
    shop.page.get_by_role("button", name="Put Clerks back to 2").click()
    expect(shop.sheet.get_by_role("alert")).to_be_hidden()


def test_a_stale_run_makes_way(live):
    shop = live(SHOP.replace("until: 7h", "until: open").replace("parameters:", "parameters:\n  open: 7h"))
    box = shop.page.get_by_label("Open, as a number")
    # More endless runs than the server has room for.
    for hours in (1e9, 2e9, 3e9, 4e9, 5):
        with shop.page.expect_request(re.compile("/run[?]")):
            retype(box, f"{hours:.0f}")
            box.press("Enter")
    shop.settle("{open: 5h}'")


def test_a_timetable_is_edited_by_key_and_by_dragging(live):
    shop = live()
    shop.slider("Staff, 09:00").press("ArrowUp")
    shop.settle("""{"09:00": 2, "12:00": clerks, "15:00": 1}}'""")
    bars = shop.page.get_by_role("group", name="Staff").bounding_box()
    shop.page.mouse.move(bars["x"] + bars["width"] / 2, bars["y"] + 1)
    shop.page.mouse.down()
    shop.page.mouse.move(bars["x"] + bars["width"] - 2, bars["y"] + 1)
    shop.page.mouse.up()
    shop.settle("""{"09:00": 2, "12:00": 5, "15:00": 5}}'""")


def test_a_value_follows_other_parameters_until_it_is_moved(live):
    shop = live(SHOP.replace("rate: 30/h", "rate: clerks * 0.25"))
    shop.slider("Clerks").press("ArrowRight")
    shop.page.get_by_role("button", name="Pin", exact=True).click()
    rate = shop.page.get_by_label("Rate, as a number")
    expect(rate).to_have_value("0.75")
    shop.slider("Staff, 09:00").press("ArrowUp")
    shop.settle("""{"09:00": 2, "12:00": clerks, "15:00": 1}}'""")
    # Each goes to the number that it has in the base, where it would otherwise be taken to follow still.
    shop.slider("Staff, 12:00").press("ArrowDown")
    shop.settle("""{"09:00": 2, "12:00": 2, "15:00": 1}}'""")
    shop.page.get_by_role("button", name="Put Staff back").click()
    retype(rate, "0.5")
    rate.press("Enter")
    shop.settle("'your settings: {clerks: 3, rate: 0.5}'")


def test_pins_are_compared_kept_and_downloaded(live, tmp_path):
    shop = live()
    name = '<img src=x style="a">'
    shop.slider("Clerks").press("ArrowRight")
    shop.page.get_by_label("A name for these settings").fill(name)
    shop.page.get_by_role("button", name="Pin", exact=True).click()
    shop.slider("Rate").press("End")
    shop.open("Compare")
    shop.page.reload()
    shop.settle("'your settings: {clerks: 3, rate: 60/h}'")
    expect(shop.sheet.locator("[data-part=scenarios]")).to_contain_text(name)
    assert shop.page.locator("img").count() == 0
    compared = shop.results()["scenarios"]
    assert [one["name"] for one in compared] == ["base", name, "your settings"]
    model = shop.download("Download the model")
    assert results_of(f"saltus run {model.name}", tmp_path)["scenarios"] == compared


def test_a_search_sets_the_sliders_and_a_sensitivity_ranks_them(live):
    shop = live()
    shop.open("Search")
    retype(shop.page.get_by_label("Clerks: from"), "2")
    shop.page.get_by_label("What must hold").select_option("clerk.wait.mean")
    retype(shop.page.get_by_label("The limit"), "1.2")
    shop.page.get_by_role("button", name="Find the best").click()
    shop.settle("--minimize clerks --require 'clerk.wait.mean <= 1.2'")
    shop.page.get_by_role("button", name="Use these settings").click()
    shop.settle("{clerks: 3}'")
    shop.open("Sensitivity")
    expect(shop.sheet.locator(".tornadoes")).to_contain_text("rate")
    assert shop.command.text_content().startswith("saltus sensitivity model.yaml --step 10%")


def test_a_search_starts_from_a_count_and_its_aim_follows_what_is_varied(live):
    rates = 'parameters:\n  door: {"09:00": 20/h, "12:00": 40/h}'
    shop = live(SHOP.replace("  rate: 30/h\n", "").replace("rate: rate", "rate: door").replace("parameters:", rates))
    shop.open("Search")
    aim = shop.page.get_by_label("What to aim for")
    expect(aim).to_have_value("parameter clerks")
    assert "Door" not in aim.text_content(), "rates have no total"
    shop.page.get_by_role("checkbox", name="Clerks").uncheck()
    shop.page.get_by_role("checkbox", name="Staff").check()
    expect(aim).to_have_value("parameter staff")
    aim.select_option("metric clerk.wait.mean")
    shop.page.get_by_role("checkbox", name="Clerks").check()
    expect(aim).to_have_value("metric clerk.wait.mean")


@pytest.mark.parametrize("width", [1280, 390])
def test_a_view_opens_at_its_top_and_a_search_s_answer_comes_into_sight(live, width):
    shop = live()
    shop.page.set_viewport_size({"width": width, "height": 400})
    shop.command.scroll_into_view_if_needed()
    shop.open("Search")
    expect(shop.page.get_by_role("checkbox", name="Clerks")).to_be_in_viewport()
    retype(shop.page.get_by_label("The limit"), "100")
    shop.page.mouse.wheel(0, 2000)
    shop.page.get_by_role("button", name="Find the best").click()
    expect(shop.sheet.locator(".lead")).to_be_in_viewport()


def test_a_pin_is_named_by_the_bars_that_were_moved(live):
    shop = live()
    name = shop.page.get_by_label("A name for these settings")
    shop.slider("Staff, 15:00").press("ArrowUp")
    expect(name).to_have_attribute("placeholder", "staff 2 at 15:00")
    for time in ("09:00", "12:00"):
        shop.slider(f"Staff, {time}").press("ArrowUp")
    expect(name).to_have_attribute("placeholder", "staff 2 3 2")


def test_on_a_phone_the_settings_make_way_for_the_animation(live):
    shop = live(width=390)
    shop.open("Animation")
    expect(shop.slider("Clerks")).to_be_hidden()
    shop.open("Answer")
    expect(shop.slider("Clerks")).to_be_visible()
    shop.page.get_by_role("button", name="Settings").click()
    shop.open("Compare")
    expect(shop.slider("Clerks")).to_be_hidden()


def test_the_call_centre_s_shifts_and_calls_are_bars(live):
    centre = live(None)
    centre.page.get_by_role("link", name=re.compile("^Call centre")).click()
    expect(centre.slider("Calls, 09:00")).to_have_attribute("aria-valuenow", "150")
    centre.slider("Peak agents").press("ArrowRight")
    expect(centre.slider("Agents, 09:00")).to_have_attribute("aria-valuenow", "13")


@pytest.mark.chromium  # Firefox saves the file, but Playwright does not hear of it here.
def test_the_animation_is_the_command_s(live, tmp_path):
    shop = live()
    shop.slider("Clerks").press("ArrowRight")
    shop.open("Animation")
    shop.page.get_by_label("beside the base").check()
    shop.settle("{clerks: 3}' --replications 1 --animation animation.html")
    expect(shop.page.frame_locator("iframe").locator("canvas")).to_have_count(2)
    subprocess.run(BINARY + shop.command.text_content().removeprefix("saltus"), shell=True, cwd=tmp_path, check=True)
    assert shop.download("Download the animation").read_bytes() == (tmp_path / "animation.html").read_bytes()


@pytest.mark.parametrize("name", ["Green wave", "Boarding school", "Latch"])
def test_the_other_kinds_of_model_answer_and_are_animated(live, name):
    example = live(None)
    example.page.get_by_role("link", name=re.compile(f"^{name}")).click()
    expect(example.sheet.locator(".card").first).to_be_visible()
    example.open("Animation")
    example.settle("--animation animation.html")
    expect(example.page.frame_locator("iframe").locator("canvas").first).to_be_visible()


def test_without_a_model_it_offers_the_examples(live):
    bank = live(None)
    bank.page.get_by_role("link", name=re.compile("^Bank")).click()
    bank.settle("saltus run bank.yaml")
    expect(bank.slider("Tellers")).to_have_value("3")


@pytest.mark.parametrize("width", [1280, 1024])
def test_nothing_overlaps_on_a_laptop(live, faults, width):
    shop = live(width=width)
    shop.slider("Clerks").press("ArrowRight")
    shop.settle("{clerks: 3}'")
    assert faults(shop.page) == []


@pytest.mark.chromium
def test_on_a_phone_a_tap_moves_a_slider_with_the_answer_in_view(live, faults):
    shop = live(
        width=390,
        has_touch=True,
        is_mobile=True,
        color_scheme="dark",
        permissions=["clipboard-read", "clipboard-write"],
    )
    slider = shop.slider("Clerks")
    slider.tap(position={"x": slider.bounding_box()["width"] - 5, "y": 20})
    shop.settle("{clerks: 5}'")
    card = shop.sheet.locator(".card").first.bounding_box()
    assert card["y"] + card["height"] < shop.page.locator("aside").bounding_box()["y"]
    shop.page.get_by_role("button", name="Copy command").tap()
    expect(shop.page.locator("#copy")).to_have_text("Copied")
    assert shop.page.evaluate("navigator.clipboard.readText()") == shop.command.text_content()
    assert faults(shop.page) == []

"""Makes docs/images/animation.gif, by playing an example's animation to a clock that is moved by hand."""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from player import ROOT, Player
from playwright.sync_api import sync_playwright

FRAMES, MILLISECONDS = 160, 64
SPAN = ("--animation-from", "40h", "--animation-until", "48h")
START = 2418


def film(page):
    page.clock.install(time=0)
    with tempfile.TemporaryDirectory() as folder:
        player = Player(Path(folder), page, [])
        player.of_command("run", ROOT / "examples/production_line.yaml", "--replications", 1, *SPAN)
        player.open(960, 590).seek(START).press("ArrowUp")
        page.clock.pause_at(3600)
        page.keyboard.press(" ")
        for _ in range(FRAMES):
            page.clock.run_for(MILLISECONDS)
            yield Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def main():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        frames = list(film(browser.new_page(offline=True)))
    # With one palette, each frame holds only what has changed.
    samples = frames[::10]
    sheet = Image.new("RGB", (frames[0].width, frames[0].height * len(samples)))
    for row, frame in enumerate(samples):
        sheet.paste(frame, (0, row * frame.height))
    palette = sheet.quantize(255, Image.Quantize.MEDIANCUT)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(ROOT / "docs/images/animation.gif", save_all=True, append_images=rest, duration=MILLISECONDS, loop=0)


if __name__ == "__main__":
    main()

"""Makes an animation, opens it, and works its player as a user would."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAINTED = Path(__file__).with_name("painted.js").read_text(encoding="utf-8")
TWO_FRAMES = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
TABLE = "(rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"


class Player:
    def __init__(self, folder, page, heard):
        self.folder = folder
        self.page = page
        self.path = folder / "animation.html"
        self.heard = heard

    def of_command(self, *arguments, status=0):
        binary = Path(os.environ.get("SALTUS", ROOT / "build/release/bin/saltus")).resolve()
        words = [str(word) for word in (binary, *arguments, "--animation", self.path)]
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True, timeout=120, check=False)
        assert done.returncode == status, done.stderr
        return self.open()

    def of_model(self, model, *arguments, status=0):
        """The model is YAML text, or a dictionary."""
        text = model if isinstance(model, str) else json.dumps(model, indent=1)
        (self.folder / "model.yaml").write_text(text, encoding="utf-8")
        return self.of_command("run", "model.yaml", *arguments, status=status)

    def open(self, width=1280, height=720):
        """Paused at its start."""
        self.page.goto("about:blank")
        self.page.set_viewport_size({"width": width, "height": height})
        self.heard.clear()
        self.page.goto(self.path.as_uri() + "#t=0")
        return self.drawn()

    def drawn(self):
        """Waits for the next frame. The page must have fetched and logged nothing."""
        self.page.evaluate(TWO_FRAMES)
        assert set(self.heard) <= {self.path.as_uri()}
        return self

    def seek(self, time):
        self.page.evaluate("(time) => location.replace(`#t=${time}&${Math.random()}`)", time)
        return self.drawn()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        return self.drawn()

    def painted(self):
        """The `words` and the solid `dots` on the stages at the time last sought, with their places in the window."""
        return self.page.evaluate(PAINTED)

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def counts(self, scenario=0):
        """What the panel of counts says of the first scenario that is shown, or the second."""
        if not self.page.locator("#panel:visible h3", has_text="Counts").count():
            self.page.get_by_role("button", name="Counts").click()
            self.drawn()
        rows = self.page.eval_on_selector_all("#panel tbody tr", TABLE)
        return {label: float(cells[scenario].replace(",", "")) for label, *cells in rows if cells[scenario]}

"""What an animation really draws, and the log to hold it against."""

import csv
from collections import Counter
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


class Painting:
    """One stage, drawn at a time. What never moves, such as a map, is not in it."""

    def __init__(self, player, time, stage=0):
        self.marks = player.seek(time).painted()["marks"][stage]
        self.texts = [mark["text"] for mark in self.marks if mark["text"] is not None]
        self.colors = Counter(mark["color"] for mark in self.marks if mark["text"] is None)

    def shapes(self, color):
        """Where on the page they are."""
        return [(mark["x"], mark["y"]) for mark in self.marks if mark["text"] is None and mark["color"] == color]


def logged(player, scenario=None):
    """The rows of log.csv."""
    with (player.folder / "log.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if scenario in (None, row["scenario"])]


def story_at(player, place):
    """The title and the lines of the story that a click there tells."""
    player.page.mouse.click(*place)
    return player.drawn().text("#panel h3"), player.page.locator("#panel li span").all_text_contents()


def chart_values(player, stage=0):
    values = player.page.locator(f'#charts [data-film="{stage}"] .legend b').all_text_contents()
    return [float(value.replace(",", "")) for value in values]

"""How results look at a prompt and in a notebook. The engine does all the rounding."""

import shutil
from collections.abc import Iterable
from html import escape
from typing import Any

from saltus import _core
from saltus._keywords import reword

_MOST_SIDE_BY_SIDE = 5
_MOST_ROWS = 60
_MOST_LINES = 500
_MOST_WARNINGS = 10
_MOST_METRICS_ACROSS = 7
_LEFT = ' style="text-align:left;vertical-align:top"'
_CELL = ' style="white-space:nowrap;vertical-align:top"'
# These colours can be read on a light page and on a dark one.
_VERDICT_STYLES = {"better": "color:#2e9144", "worse": "color:#d6453d"}
_CAUTION = "border-left:3px solid #d98e04;padding-left:0.6em"
_FAINT = "opacity:0.7"


def text_width() -> int:
    return shutil.get_terminal_size(fallback=(120, 0)).columns


def preformatted(text: str) -> str:
    return f'<pre style="font-family:monospace;white-space:pre;overflow-x:auto">{escape(text)}</pre>'


class Printed:
    """Shows itself as its text, in a notebook too."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return preformatted(str(self))


class Text(str):
    """A string that shows its lines, and not its quotes and escapes, at a prompt and in a notebook."""

    def __repr__(self) -> str:
        lines = self.splitlines()
        rest = len(lines) - _MOST_LINES
        return "\n".join(lines[:_MOST_LINES] + [f"... and {rest:,} more lines; print() shows all"] * (rest > 0))

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def check_html(
    title: str,
    scenarios: list[tuple[str, list[tuple[str, list[str], list[list[str]]]]]],
    warnings: list[tuple[str, str]],
) -> str:
    """Each scenario's tables. Of several scenarios, only the first is unfolded."""
    parts = [f"<p><strong>{escape(title)}</strong></p>{_cautions(warnings)}"]
    for place, (name, tables) in enumerate(scenarios[:_MOST_ROWS]):
        markup = "".join(_titled_table(*table) for table in tables)
        if len(scenarios) > 1:
            markup = f"<details{'' if place else ' open'}><summary>{escape(name)}</summary>{markup}</details>"
        parts.append(markup)
    more = f"These are the first {_MOST_ROWS} scenarios. " if len(scenarios) > _MOST_ROWS else ""
    note = f"{more}<code>table(name)</code> gives a table as a data frame, and <code>summary()</code> every metric."
    return f'<div>{"".join(parts)}<p style="{_FAINT}">{note}</p></div>'


def _titled_table(title: str, columns: list[str], rows: list[list[str]]) -> str:
    head = f"<thead>{_row(map(escape, columns))}</thead>" if columns else ""
    body = "".join(f"<tr>{''.join(f'<td{_LEFT}>{escape(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f"<p><strong>{escape(title)}</strong></p><table>{head}<tbody>{body}</tbody></table>"


def _cautions(warnings: list[tuple[str, str]]) -> str:
    """Python shows a warning only once, and a table may be looked at much later."""
    lines = [line for _, lines in warnings for line in lines.splitlines()]
    return "".join(f'<p style="{_CAUTION}">{escape(reword(line))}</p>' for line in lines[:_MOST_WARNINGS])


class ResultsTable:
    """The main metrics as HTML: scenarios side by side if they are few, and else one to a row."""

    def __init__(self, results: _core.Results, outline: dict[str, Any]) -> None:
        self._results = results
        self._outline = outline
        self._scenarios: list[dict[str, Any]] = outline["scenarios"]
        self._metrics: dict[str, dict[str, Any]] = {}
        self._asked = outline.get("search", {}).get("metrics", [])
        self._cells: list[tuple[int, str]] = []
        for place, scenario in enumerate(self._scenarios):
            main = {*self._asked, *results.main_metrics(place)}
            self._metrics |= {name: one for name, one in scenario["metrics"].items() if name in main}

    def html(self) -> str:
        # The command's text begins with the title and a few sentences, each on a line if there is room.
        title, *sentences = reword(self._results.text(1 << 20).split("\n\n")[0]).splitlines()
        heading = f"<p><strong>{escape(title)}</strong><br>{'<br>'.join(map(escape, sentences))}</p>"
        heading += _cautions(self._results.warnings())
        if not any(scenario["replications"] for scenario in self._scenarios):
            return f"<div>{heading}</div>"
        rows = self._side_by_side() if len(self._scenarios) <= _MOST_SIDE_BY_SIDE else self._one_to_a_row()
        note = escape(self._results.key(self._cells), quote=False)
        if 1 < len(self._scenarios) <= _MOST_SIDE_BY_SIDE:
            note += "Differences are from the first scenario. "
        if ">long run " in rows:
            note += "'long run' is the exact steady-state value, from theory. "
        note += "<code>summary()</code> has every scenario and metric."
        found = self._outline.get("input_uncertainty")
        advice = f"<p>{escape(reword(found['conclusion']))}</p>" if found else ""
        return f'<div>{heading}<table>{rows}</table>{advice}<p style="{_FAINT}">{note}</p></div>'

    def _side_by_side(self) -> str:
        names = [scenario["name"] for scenario in self._scenarios]
        head = _row(["", ""], headings=map(escape, names if len(names) > 1 else ["simulated"]))
        groups: dict[str, list[str]] = {}
        for name, metric in list(self._metrics.items())[:_MOST_ROWS]:
            groups.setdefault(metric["group"], []).append(name)
        body = "".join(
            _row(
                [escape(group) if name == members[0] else "", self._label(name)],
                cells=(self._cell(place, name) for place in range(len(names))),
            )
            for group, members in groups.items()
            for name in members
        )
        return f"<thead>{head}</thead><tbody>{body}</tbody>"

    def _one_to_a_row(self) -> str:
        # Those that the search read come first and counts last; otherwise each group has its turn.
        groups = [metric["group"] for metric in self._metrics.values()]
        turns = {name: groups[:place].count(groups[place]) for place, name in enumerate(self._metrics)}
        counts = {name for name, metric in self._metrics.items() if metric["quantity"] == "count"}
        kept = sorted(turns, key=lambda name: (name not in self._asked, name in counts, turns[name]))
        del kept[_MOST_METRICS_ACROSS:]
        names = [name for name in self._metrics if name in kept]
        head = _row([""], headings=(f"{escape(self._metrics[name]['group'])}<br>{self._label(name)}" for name in names))
        body = "".join(
            _row([escape(scenario["name"])], cells=(self._cell(place, name) for name in names))
            for place, scenario in enumerate(self._scenarios[:_MOST_ROWS])
        )
        if len(self._scenarios) > _MOST_ROWS:
            body += _row([f"and {len(self._scenarios) - _MOST_ROWS:,} more"], cells=[""] * len(names))
        return f"<thead>{head}</thead><tbody>{body}</tbody>"

    def _label(self, name: str) -> str:
        return f'<span title="{escape(name)}">{escape(self._metrics[name]["label"] or name)}</span>'

    def _cell(self, place: int, name: str) -> str:
        scenario = self._scenarios[place]
        if (metric := scenario["metrics"].get(name)) is None:
            return ""
        self._cells.append((place, name))
        words = {part: escape(text) for part, text in self._results.cell(place, name).items()}
        text = words["value"] + (", growing" if metric["diverges"] else "")
        for part, label in (("overall", "overall"), ("exact", "long run")):
            if part in words:
                text += _small(f"{label} {words[part]}")
        verdict = words.get("verdict", "unknown")
        if len(self._scenarios) <= _MOST_SIDE_BY_SIDE and verdict not in ("unknown", "same"):
            text += _small(f"{words['change']}, {verdict.replace('_', ' ')}", _VERDICT_STYLES.get(verdict, _FAINT))
            if "overall_verdict" in words:
                text += _small(f"overall {words['overall_verdict'].replace('_', ' ')}")
        return text


def _small(markup: str, style: str = _FAINT) -> str:
    return f'<br><small style="{style}">{markup}</small>'


def _row(labels: Iterable[str], headings: Iterable[str] = (), cells: Iterable[str] = ()) -> str:
    parts = [f"<th{_LEFT}>{label}</th>" for label in labels]
    parts += [f"<th>{heading}</th>" for heading in headings] + [f"<td{_CELL}>{cell}</td>" for cell in cells]
    return f"<tr>{''.join(parts)}</tr>"

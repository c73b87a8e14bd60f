"""How results look at a prompt and in a notebook. The engine does all the rounding."""

import shutil
from collections.abc import Iterable
from html import escape
from typing import Any

from saltus import _core

_MOST_SIDE_BY_SIDE = 5
_MOST_ROWS = 60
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


class Printed:
    """Shows itself as its text, in a notebook too."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return f'<pre style="font-family:monospace;white-space:pre;overflow-x:auto">{escape(str(self))}</pre>'


class ResultsTable:
    """The main metrics as HTML: scenarios side by side if they are few, and else one to a row."""

    def __init__(self, results: _core.Results, outline: dict[str, Any]) -> None:
        self._results = results
        self._outline = outline
        self._scenarios: list[dict[str, Any]] = outline["scenarios"]
        self._metrics: dict[str, dict[str, Any]] = {}
        self._asked = outline.get("search", {}).get("metrics", [])
        for scenario in self._scenarios:
            self._metrics |= {name: one for name, one in scenario["metrics"].items() if self._is_main(name, one)}

    def html(self) -> str:
        # The command's text begins with the title and a few sentences, each on a line if there is room.
        title, *sentences = self._results.text(1 << 20).split("\n\n")[0].splitlines()
        heading = f"<p><strong>{escape(title)}</strong><br>{'<br>'.join(map(escape, sentences))}</p>"
        # Python shows a warning only once, and the table may be looked at much later.
        warnings = [line for _, lines in self._results.warnings() for line in lines.splitlines()]
        heading += "".join(f'<p style="{_CAUTION}">{escape(line)}</p>' for line in warnings[:_MOST_WARNINGS])
        if not any(scenario["replications"] for scenario in self._scenarios):
            return f"<div>{heading}</div>"
        rows = self._side_by_side() if len(self._scenarios) <= _MOST_SIDE_BY_SIDE else self._one_to_a_row()
        note = f"± gives the {100 * self._outline['confidence']:g}% confidence interval. "
        if 1 < len(self._scenarios) <= _MOST_SIDE_BY_SIDE:
            note += "Differences are from the first scenario. "
        if ">long run " in rows:
            note += "'long run' is the exact steady-state value, from theory. "
        note += "<code>summary()</code> has every scenario and metric."
        return f'<div>{heading}<table>{rows}</table><p style="{_FAINT}">{note}</p></div>'

    def _is_main(self, name: str, metric: dict[str, Any]) -> bool:
        shown = metric["shown"]
        return name in self._asked or shown == "always" or (shown == "unless_zero" and bool(metric["mean"]))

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

        def rounded(mean: float | None, half_width: float | None = None) -> str:
            return escape(self._results.interval_text(place, name, mean, half_width))

        text = rounded(metric["mean"], metric["half_width"]) + (", growing" if metric["diverges"] else "")
        if metric["exact"] is not None:
            text += f'<br><small style="{_FAINT}">long run {rounded(metric["exact"])}</small>'
        difference = scenario["versus_first"].get(name)
        has_room = len(self._scenarios) <= _MOST_SIDE_BY_SIDE
        if has_room and difference and difference["verdict"] not in ("unknown", "same"):
            amount = rounded(difference["mean"], difference["adjusted_half_width"])
            words = f"{'+' if difference['mean'] > 0 else ''}{amount}, {difference['verdict'].replace('_', ' ')}"
            text += f'<br><small style="{_VERDICT_STYLES.get(difference["verdict"], _FAINT)}">{words}</small>'
        return text


def _row(labels: Iterable[str], headings: Iterable[str] = (), cells: Iterable[str] = ()) -> str:
    parts = [f"<th{_LEFT}>{label}</th>" for label in labels]
    parts += [f"<th>{heading}</th>" for heading in headings] + [f"<td{_CELL}>{cell}</td>" for cell in cells]
    return f"<tr>{''.join(parts)}</tr>"

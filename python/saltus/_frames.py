"""Results as tidy data frames. pandas is imported only when one is asked for."""

import importlib.util
import re
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from saltus import _core
from saltus._keywords import reword

if TYPE_CHECKING:
    import pandas

_SUMMARY_NUMBERS = [
    "mean",
    "half_width",
    "low",
    "high",
    "exact",
    "difference",
    "difference_half_width",
    "adjusted_half_width",
    "overall",
    "overall_low",
    "overall_high",
    "overall_difference",
    "overall_difference_low",
    "overall_difference_high",
    "overall_adjusted_low",
    "overall_adjusted_high",
]
_PRINTED_NUMBER = re.compile(r"-?(0|[1-9]\d*(,\d{3})*)(\.\d+)?(%|e[-+]?\d+)?")
_SERIES_COLUMNS = ["series", "time", "step", "cycle", "mean", "low", "high", "replications"]


def need_pandas() -> None:
    if importlib.util.find_spec("pandas") is None:
        raise ImportError("data frames need pandas: pip install pandas. to_dict() and metric() work without it.")


def _frame(data: Any, numbers: Iterable[str] = ()) -> "pandas.DataFrame":
    """The columns named in `numbers` are of floats, even if they hold nothing but None."""
    need_pandas()
    import pandas

    frame = pandas.DataFrame(data)
    return frame.astype({name: float for name in numbers if name in frame})


def _stack(parts: list[dict[str, Any]], columns: list[str]) -> "pandas.DataFrame":
    """Each part holds arrays of one length, and single values that go with them. `columns` serve if there are none."""
    import pandas

    return pandas.concat(map(_frame, parts), ignore_index=True) if parts else pandas.DataFrame(columns=columns)


def _identity(scenario: Mapping[str, Any], taken: Collection[str], heading: str = "scenario") -> dict[str, Any]:
    """The scenario's name and parameters, headed as in the command's CSV."""
    return {heading: scenario["name"]} | {
        f"parameter.{name}" if name == heading or name in taken else name: value
        for name, value in scenario["parameters"].items()
    }


def _summary_row(name: str, scenario: Mapping[str, Any], time_unit: str) -> dict[str, Any]:
    metric, difference = scenario["metrics"][name], scenario["versus_first"].get(name, {})
    mean, half_width = metric["mean"], metric["half_width"]
    overall, overall_difference = metric["overall"], difference.get("overall", {})
    has_interval = mean is not None and half_width is not None
    return {
        "metric": name,
        "mean": mean,
        "half_width": half_width,
        "low": mean - half_width if has_interval else None,
        "high": mean + half_width if has_interval else None,
        "count": metric["count"],
        "exact": metric["exact"],
        "unit": time_unit if metric["quantity"] == "time" else metric.get("unit") or None,
        "difference": difference.get("mean"),
        "difference_half_width": difference.get("half_width"),
        "adjusted_half_width": difference.get("adjusted_half_width"),
        "verdict": difference.get("verdict"),
        "overall": overall["value"],
        "overall_low": overall["low"],
        "overall_high": overall["high"],
        "overall_difference": overall_difference.get("value"),
        "overall_difference_low": overall_difference.get("low"),
        "overall_difference_high": overall_difference.get("high"),
        "overall_adjusted_low": overall_difference.get("adjusted_low"),
        "overall_adjusted_high": overall_difference.get("adjusted_high"),
        "overall_verdict": overall_difference.get("verdict"),
        "steady_state": scenario["steady_state"],
    }


def summary(outline: Mapping[str, Any]) -> "pandas.DataFrame":
    rows = []
    for scenario in outline["scenarios"]:
        own = [_summary_row(name, scenario, outline["time_unit"]) for name in scenario["metrics"]]
        rows += [_identity(scenario, row) | row for row in own]
    return _frame(rows, _SUMMARY_NUMBERS)


def exact_values(check: Mapping[str, Any]) -> "pandas.DataFrame":
    rows = []
    for scenario in check["scenarios"]:
        for name, metric in scenario["metrics"].items():
            unit = check["time_unit"] if metric["quantity"] == "time" else metric.get("unit") or None
            row = {"metric": name, "label": metric["label"], "exact": metric["exact"], "unit": unit}
            row["diverges"] = metric["diverges"]
            rows.append(_identity(scenario, row) | row)
    return _frame(rows, ["exact"])


def printed_table(check: Mapping[str, Any], title: str) -> "pandas.DataFrame":
    owners, rows = [], []
    for scenario in check["scenarios"]:
        for table in (table for table in scenario["tables"] if table["title"] == title):
            for cells in table["rows"]:
                owners.append(scenario)
                rows.append(dict(zip(table["columns"] or ["name", "text"][-len(cells) :], cells, strict=True)))
    columns = list(dict.fromkeys(column for row in rows for column in row))
    numbers = []
    for column in columns:
        filled = [row for row in rows if row.get(column, "") not in ("", "-")]
        if filled and all(_PRINTED_NUMBER.fullmatch(row[column]) for row in filled):
            numbers.append(column)
    for row in rows:
        row |= {column: _printed_number(row.get(column, "")) for column in numbers}
    return _frame([_identity(scenario, columns) | row for scenario, row in zip(owners, rows, strict=True)])


def _printed_number(text: str) -> float | None:
    digits = text.replace(",", "")
    if digits in ("", "-"):
        return None
    return int(digits) if digits.isdecimal() else float(digits.replace("%", "e-2"))


def replications(outline: Mapping[str, Any], results: _core.Results) -> "pandas.DataFrame":
    need_pandas()
    import numpy

    parts = []
    for place, scenario in enumerate(outline["scenarios"]):
        columns: dict[str, Any] = {"replication": numpy.arange(scenario["replications"]) + (outline["replay"] or 1)}
        for name, values in results.values(place).items():
            columns[f"metric.{name}" if name in ("scenario", "replication") else name] = numpy.frombuffer(values)
        parts.append(_identity(scenario, columns) | columns)
    return _stack(parts, ["scenario", "replication"])


def candidates(search: Mapping[str, Any]) -> "pandas.DataFrame":
    rows, numbers = [], set()
    for candidate in search["candidates"]:
        row = {"standing": candidate["standing"], "replications": candidate["replications"]}
        margins = {f"margin_{number}": margin for number, margin in enumerate(candidate["margins"], 1)}
        figures = {name: candidate[name] for name in ("objective", "second_objective") if name in candidate} | margins
        for name, interval in figures.items():
            row |= {name: interval["mean"], f"{name}_half_width": interval["half_width"]}
        for name, interval in figures.items():
            overall = interval.get("overall", {})
            row[f"{name}_overall"] = overall.get("value")
            row |= {f"{name}_overall_{end}": overall.get(end) for end in ("low", "high")}
        numbers |= set(row) - {"standing", "replications"}
        row["reason"] = candidate.get("reason") and reword(candidate["reason"])
        rows.append(_identity(candidate, row, heading="candidate") | row)
    return _frame(rows, numbers)


def effects(outline: Mapping[str, Any]) -> "pandas.DataFrame":
    base, rows = outline["scenarios"][0], []
    parameters = {one["name"]: one for one in outline["sensitivity"]["parameters"]}
    for ranking in outline["sensitivity"]["rankings"]:
        metric = base["metrics"][ranking["metric"]]
        suffix = ".overall" if ranking["overall"] and not base["steady_state"] else ""
        for rank, effect in enumerate(ranking["effects"], 1):
            parameter = parameters[effect["parameter"]]
            rows += [
                {
                    "metric": ranking["metric"] + suffix,
                    "rank": rank,
                    "parameter": parameter["name"],
                    "side": side,
                    "from": parameter["value"],
                    "to": parameter[side]["value"],
                    "status": parameter[side]["status"],
                    "base": ranking["base"]["value"],
                    "change": effect[side]["value"],
                    "low": effect[side]["low"],
                    "high": effect[side]["high"],
                    "unit": outline["time_unit"] if metric["quantity"] == "time" else metric.get("unit") or None,
                    "verdict": effect[side]["verdict"],
                    "unbounded": effect[side]["unbounded"],
                    "swing": effect["swing"]["value"],
                }
                for side in ("down", "up")
                if parameter[side]["status"] != "unmoved"
            ]
    return _frame(rows, ["base", "change", "low", "high", "swing"])


def input_shares(outline: Mapping[str, Any]) -> "pandas.DataFrame":
    found, rows = outline["input_uncertainty"], []
    for breakdown in found["breakdowns"]:
        scenario = outline["scenarios"][breakdown["scenario"]]
        sources = [(found["inputs"][part["input"]], part["share"]) for part in breakdown["parts"]]
        for source, share in [*sources, ({}, breakdown["simulation_share"])]:
            row = {
                "metric": breakdown["metric"],
                "is_difference": breakdown["is_difference"],
                "input": source.get("name"),
                "observations": source.get("observations"),
                "share": share,
                "narrowing": 1 - (1 - 0.75 * share) ** 0.5,
            }
            rows.append(_identity(scenario, row) | row)
    return _frame(rows, ["observations"])


def series(outline: Mapping[str, Any], charted: _core.Results) -> "pandas.DataFrame":
    import numpy

    parts = []
    for place, scenario in enumerate(outline["scenarios"]):
        for name, count, step, cycle, *arrays in charted.series(place) or ():
            mean, low, high = (numpy.frombuffer(array) for array in arrays)
            values = [name, step * numpy.arange(len(mean)), step, cycle or numpy.nan, mean, low, high, count]
            parts.append(_identity(scenario, _SERIES_COLUMNS) | dict(zip(_SERIES_COLUMNS, values, strict=True)))
    return _stack(parts, ["scenario", *_SERIES_COLUMNS])


def log(columns: Iterable[tuple[str, bytearray, bytearray, dict[int, str]]]) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame({column[0]: _log_column(*column[1:]) for column in columns}, copy=False)


def _log_column(number_bytes: bytearray, code_bytes: bytearray, texts: dict[int, str]) -> Any:
    """Text is categorical, and numbers are integers if all are whole, as they would be read from the CSV."""
    import numpy
    import pandas

    numbers = numpy.frombuffer(number_bytes)
    if not texts:
        is_whole = numpy.all(numpy.abs(numbers) < 2**53) and numpy.array_equal(numbers, numpy.floor(numbers))
        return numbers.astype(numpy.int64) if is_whole else numbers
    codes = numpy.frombuffer(code_bytes, dtype=numpy.int32)
    words = pandas.Categorical.from_codes(codes, pandas.Index([texts[code] for code in range(len(texts))]))
    return numpy.where(codes < 0, numbers.astype(object), numpy.asarray(words)) if number_bytes else words


def fits(document: Mapping[str, Any]) -> "pandas.DataFrame":
    rows = []
    samples = [(None, document), *((group["name"], group) for group in document.get("groups", ()))]
    numbers = ["mean", "sd", "log_likelihood", "aic"]
    tests = {"ks": "kolmogorov_smirnov", "ad": "anderson_darling"}
    for group, sample in samples:
        for one in sample["fits"]:
            row = {"group": group} if len(samples) > 1 else {}
            row |= {key: one[key] for key in ("distribution", "expression", *numbers)}
            for short, key in tests.items():
                test = one[key] or {}
                row |= {short: test.get("statistic"), f"{short}_p_value": test.get("p_value")}
            rows.append(row)
    return _frame(rows, [*numbers, *tests, *(f"{short}_p_value" for short in tests)])

"""Each kind of chart, from results that are written here: the report knows no kind of model."""

import math

MARKUP = "<img src=x onerror=alert(1)>\"'&lt;"


def metric(mean, group="", label="Delay", quantity="time"):
    half_width = None if mean is None else abs(mean) / 20
    return {"mean": mean, "half_width": half_width, "group": group, "label": label, "quantity": quantity}


def results(metrics, unit="minutes", **charts):
    scenario = {"name": "base", "replications": 10, "metrics": metrics, "charts": {"replications": 10, **charts}}
    return {"format": 1, "model": "Charts", "time_unit": unit, "seed": 1, "confidence": 0.95, "scenarios": [scenario]}


def town(side, placed=True):
    """A square grid of two-way roads, whose delays are worst in the middle."""
    places = [(x, y) for y in range(side) for x in range(side)]
    nodes = [{"label": f"J{x}-{y}", "shape": "point", "position": [x, y] if placed else None} for x, y in places]
    edges, metrics = [], {}
    for here, (x, y) in enumerate(places):
        for there in [here + 1] * (x + 1 < side) + [here + side] * (y + 1 < side):
            for start, end in [(here, there), (there, here)]:
                name = f"road{len(edges)}"
                delay = 9 * math.exp(-8 * math.dist((x, y), (side / 2, side / 2)) / side) / (1 + (start > end))
                metrics[name + ".delay"] = metric(delay, name)
                edges.append({"from": start, "to": end, "label": name, "metrics": [name + ".delay"]})
    entries = [{"label": edge["label"], "metrics": edge["metrics"]} for edge in edges]
    ranking = {"title": "Worst roads", "leader": "The worst road", "entries": entries}
    return results(metrics, diagram={"nodes": nodes, "edges": edges}, rankings=[ranking])


def test_a_map_of_ten_thousand_roads(report):
    page = report.of_results(town(51))
    drawn = page.locator(".roads path").evaluate_all("all => all.map(path => path.getAttribute('d')).join('')")
    assert drawn.count("M") == 2 * 2 * 51 * 50
    assert "10,100 more rank lower" in page.text_content("#model")


def test_a_network_without_positions_is_unfolded(report):
    page = report.of_results(town(5, placed=False))
    spots = page.locator(".place").evaluate_all("all => all.map(dot => [dot.cx.baseVal.value, dot.cy.baseVal.value])")
    step = math.dist(spots[0], spots[1])
    assert min(math.dist(one, other) for n, one in enumerate(spots) for other in spots[:n]) > 0.7 * step


def test_a_tangle_of_boxes_with_cycles(report):
    shapes = ["source", "station", "step", "decision", "store", "station", "sink"]
    nodes = [
        {"label": f"{shape} " + "with many words " * n, "shape": shape, "note": "3 servers " * n, "metrics": ["a", "b"]}
        for n, shape in enumerate(shapes)
    ]
    links = [(0, 1), (1, 2), (2, 3), (3, 1), (3, 3), (3, 4), (3, 5), (3, 5), (4, 6), (5, 6), (5, 2), (0, 6)]
    edges = [{"from": a, "to": b, "label": "if it goes on " * (n % 3)} for n, (a, b) in enumerate(links)]
    metrics = {"a": metric(0.8, label="Utilization", quantity="share"), "b": metric(123456.7, label="Long " * 9)}
    page = report.of_results(results(metrics, diagram={"nodes": nodes, "edges": edges}))
    assert page.get_attribute(".diagram.wide .head", "d").count("M") == len(links)


def test_series_with_periods_gaps_and_observed_points(report):
    def series(name, peak, **more):
        mean = [None if day == 7 else 40000 * math.exp(-(((day - peak) / 15) ** 2)) for day in range(120)]
        band = {side: [value and value * by for value in mean] for side, by in [("low", 0.8), ("high", 1.2)]}
        return {"name": name, "label": name, "chart": "People", "step": 1, "mean": mean, **band, **more}

    states = [series("ill", 50, observed=[[day, 700 * day] for day in range(0, 50, 5)]), series("in hospital", 65)]
    periods = [{"label": f"schools closed {n}", "from": 20 + 30 * n, "to": 60 + 28 * n, "share": 0.7} for n in range(3)]
    page = report.of_results(results({"total": metric(5)}, "days", series=states, periods=periods))
    assert page.locator("#time circle.ring").count() == 10
    assert page.locator("#time .mark").all_text_contents() == [f"schools closed {n} (70% of runs)" for n in range(3)]
    assert page.get_attribute("#time path.line >> nth=0", "d").count("M") == 2


def test_waves_and_buses(report):
    def lane(label, states, step):
        spans = [{"from": n * step, "to": (n + 1) * step, "state": state} for n, state in enumerate(states)]
        return {"group": "wires", "label": label, "wave": True, "spans": spans}

    lanes = [lane("clock", "01" * 10, 5), lane("carry", "x0101", 20), lane("sum", ["x", "0", "4294836225", "17"], 25)]
    page = report.of_results(results({"sum": metric(17)}, "ns", timeline={"end": 100, "lanes": lanes}))
    assert page.locator("#timeline .level").count() == 24
    assert page.locator("#timeline .bus-value").all_text_contents() == ["x", "x", "0", "4294836225", "17"]


def test_markup_anywhere_in_the_charts_is_shown_as_typed(report):
    words = dict.fromkeys(["name", "group", "chart", "label", "note", "state", "title", "leader"], MARKUP)
    node = {**words, "metrics": [MARKUP]}
    charts = {
        "series": [{**words, "step": 1, "mean": [1, 2, 3]}],
        "spreads": [{**words, "edges": [0, 1, 2], "shares": [0.6, 0.4]}],
        "periods": [{**words, "from": 1, "to": 2}],
        "rankings": [{**words, "entries": [node, node]}],
        "diagram": {"nodes": [node, node], "edges": [{**node, "from": 0, "to": 1}]},
        "timeline": {"end": 2, "lanes": [{**words, "spans": [{**words, "from": 0, "to": 2}]}]},
    }
    page = report.of_results(results({MARKUP: metric(1, MARKUP, MARKUP)}, MARKUP, **charts))
    for section in ("answer", "model", "time", "spreads", "timeline", "metrics"):
        assert MARKUP in page.text_content("#" + section)
    assert page.locator("img").count() == 0


def test_numbers_of_any_size(report):
    sizes = {"tiny": [1e-12, 3e-12], "huge": [1e14, 7e17], "close": [1000.0001, 1000.0002], "below": [-5, -3e4]}
    series = [{"name": name, "chart": name, "step": abs(mean[0]), "mean": mean} for name, mean in sizes.items()]
    page = report.of_results(results({name: metric(mean[1]) for name, mean in sizes.items()}, series=series))
    assert page.locator("#time figure").count() == len(sizes)

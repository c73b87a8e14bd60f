"""Large, empty and awkward models."""

MARKUP = "<img src=x onerror=alert(1)></title></svg></pre><script>alert(2)</script>&amp;\"'"


def visit(station, mean=1):
    return {"use": station, "for": f"exponential(mean={mean})"}


def model(stations, steps, **more):
    flow = {"arrivals": {"rate": "rate"}, "steps": steps}
    resources = {name: {"servers": "servers", "target": 2} for name in stations}
    run = {"duration": 200, "replications": 3}
    return {
        "parameters": {"rate": 0.6, "servers": 1},
        "resources": resources,
        "flows": {"job": flow},
        "run": run,
    } | more


def test_a_hundred_stations_in_a_line_with_rework(report):
    names = [f"station_number_{n}_of_the_long_assembly_line" if n % 7 == 0 else f"s{n}" for n in range(100)]
    steps = [visit(name, 1.5 if name == "s40" else 0.3) for name in names]
    steps[10:10] = [{"label": "again"}]
    steps[30:30] = [{"choose": [{"chance": 0.1, "steps": [{"goto": "again"}]}]}]
    page = report.of_model(model(names, steps, scenarios={"today": {}, "busier": {"rate": 0.65}}))
    assert "bottleneck in “today” is s40" in page.inner_text("#answer")
    assert page.locator(".diagram.wide >> nth=0").locator(".node.solid").count() == 100
    assert "Left out, to keep the report small" in page.text_content("#time")


def test_forty_stations_side_by_side(report):
    names = [f"desk{n}" for n in range(40)]
    page = report.of_model(model(names, [{"choose": [{"chance": 0.025, "steps": [visit(name)]} for name in names]}]))
    assert page.locator(".diagram.narrow .node.solid").count() == 40


def test_a_grid_of_two_hundred_scenarios(report):
    page = report.of_model(model(["desk"], [visit("desk")]), "--sweep", "rate=0.1:2:0.1", "--sweep", "servers=1:10")
    assert "200 scenarios" in page.inner_text(".subtitle")
    assert page.locator("#scenarios .lanes >> nth=0").locator("rect.block").count() == 200


def test_two_hundred_scenarios_by_name(report):
    scenarios = {f"plan {n} " + "with a long name " * (n % 4): {"servers": 1 + n % 2} for n in range(200)}
    page = report.of_model(model(["desk"], [visit("desk")], scenarios=scenarios))
    assert "190 more scenarios" in page.text_content("#scenarios")


def test_nothing_arrives(report):
    page = report.of_model(model(["desk"], [visit("desk")]), "--set", "rate=0")
    assert "Nothing to measure" in page.inner_text(".cards")
    assert "Check that something arrives" in page.inner_text(".more")


def test_markup_in_names_is_shown_as_typed(report):
    scenarios = {"<b>today</b>": {}, MARKUP: {"servers": 2}}
    page = report.of_model(model(["desk"], [visit("desk")], name=MARKUP, scenarios=scenarios))
    assert page.title() == MARKUP
    assert page.inner_text("h1") == MARKUP
    assert "<b>today</b>" in page.inner_text(".lead")
    assert page.locator("img, script").count() == 0

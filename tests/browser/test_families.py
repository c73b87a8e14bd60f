"""Reports of models with families, periods and costs."""

WARDS = {
    "parameters": {"extra": 0},
    "tables": {"beds": [2 + number % 3 for number in range(1, 13)]},
    "resources": {"ward": {"each": "beds", "as": "w", "servers": "beds[w] + extra", "target": "10min"}},
    "flows": {
        "patient": {
            "arrivals": {"rate": {"00:00": "1/h", "08:00": "6/h", "12:00": "1/h"}},
            "steps": [{"use": "ward[3]", "for": "exponential(mean=20)"}, {"use": "ward[integer(1, 12)]", "for": 5}],
        }
    },
    "metrics": {"cost": {"value": "100 * extra", "label": "Cost of beds", "unit": "EUR", "better": "lower"}},
    "scenarios": {"today": {}, "more beds": {"extra": 1}},
    "run": {"duration": "1d", "periods": "30min", "replications": 20},
}


def test_wards_by_half_hour_with_a_cost(report):
    page = report.of_model(WARDS)
    assert "cost of beds from 0\xa0EUR to 100\xa0EUR" in page.inner_text(".lead")
    assert "The bottleneck in “today” is ward[3]" in page.inner_text("#answer")
    assert page.locator("#model .diagram >> nth=0").locator(".node").count() == 3
    assert page.locator("#model .rows >> nth=0").locator(".label").count() == 12
    chart = page.locator("#periods figure >> nth=0")
    assert "Started within target" in chart.text_content()
    assert chart.locator("path.line").count() == 2
    assert chart.locator("path.band").count() == 2
    assert chart.locator(".hover rect").count() == 48
    assert "period[17]: 08:00 to 08:30" in chart.text_content()
    assert "ward[KEY].wait.mean" in page.text_content("#metrics")
    assert "period[N].ward.wait.mean" in page.text_content("#metrics")

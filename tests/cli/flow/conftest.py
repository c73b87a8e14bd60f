import pytest


@pytest.fixture
def gives(saltus):
    """Checks hand-worked values: `gives(text, {"desk.wait.mean": 2}, warns=["stranded"])`."""

    def check(text, expected, warns=None):
        scenario = saltus.results(text, "--replications", 1)["scenarios"][0]
        got = {name: scenario["metrics"][name]["mean"] for name in expected}
        assert got == pytest.approx(expected, abs=1e-9)
        codes = {warning["code"] for warning in scenario["warnings"]}
        assert set(warns or ()) <= codes
        assert not (codes - set(warns or ())) & {"never_served", "stranded"}
        return scenario

    return check


@pytest.fixture
def near(saltus):
    """Checks values from theory, to within four standard errors and `slack` of the value."""

    def check(text, expected, slack=0.0):
        metrics = saltus.results(text, "--replications", 20)["scenarios"][0]["metrics"]
        for name, value in expected.items():
            error = metrics[name]["half_width"] / 2.093
            assert error < 0.03 * value, f"{name} is too noisy to test"
            assert metrics[name]["mean"] == pytest.approx(value, abs=4 * error + slack * value), name

    return check

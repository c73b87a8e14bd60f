"""People in their places, against the log."""

from collections import Counter

from painting import EXAMPLES, Painting, chart_values, logged, story_at

LOGGED = ("--replications", 1, "--log", "log.csv")
TOWN = """
kind: epidemic
time_unit: days
parameters: {people: 60}
population: people
infected: round(people / 20)
places:
  home: {size: 4, infectivity: 0.3/d}
  works: {size: 20, infectivity: 0.1/d}
roles:
  worker:
    lives: home
    attends: [{place: works, hours: Mon-Fri 09:00-17:00}]
disease:
  sick: {lasts: "uniform(3, 6)", infectious: 1, next: immune}
  immune: {}
policies:
  - {close: works, when: now >= 4, until: now >= 8}
  - {vaccinate: worker, share: 20%, over: 2, becomes: immune, when: now >= 1}
run: {duration: 10}
"""


def colors_of(animation):
    """As the legend has them."""
    entries = animation.page.eval_on_selector_all(
        "#legend li", "(all) => all.map((one) => [one.textContent, one.firstChild.style.color])"
    )
    return {label: color.removeprefix("var(--").removesuffix(")") for label, color in entries}


def counts_in(rows, population, time):
    """Labelled as on the page."""
    past = [row for row in rows if row["person"] and float(row["time"]) <= time]
    states = {row["person"]: row["state"] for row in past}
    counts = Counter(states.values()) + Counter(f"Infections so far at {row['place']}" for row in past if row["place"])
    return counts + Counter(susceptible=population - len(states))


def shown(animation, time, stage=0):
    return +Counter(animation.seek(time).counts(stage))


def test_the_dots_of_a_boarding_school_are_the_boys_of_the_log(animation):
    animation.of_command("run", EXAMPLES / "boarding_school.yaml", *LOGGED)
    colors = colors_of(animation)
    ill = ["latent", "infectious", "in_bed", "convalescent"]
    for time in (0, 6.51, 11.3, 28):
        expected = counts_in(logged(animation), 763, time)
        painting = Painting(animation, time)
        for state in [*ill, "recovered"]:
            assert painting.colors[colors[state]] == expected[state], (time, state)
        assert chart_values(animation) == [expected[state] for state in ill]
        assert shown(animation, time) == expected
    assert expected["recovered"] > 600


def test_two_scenarios_show_their_own_counts_and_closures(animation):
    animation.of_command("run", EXAMPLES / "school_closure.yaml", *LOGGED)
    for stage, scenario in enumerate(["do nothing", "close schools"]):
        for time in (20.37, 61.5):
            assert shown(animation, time, stage) == counts_in(logged(animation, scenario), 5000, time)
    closing, opening, *_ = (
        float(row["time"]) for row in logged(animation, "close schools") if row["policy"] == "school closed"
    )
    for time, is_closed in ((closing - 0.001, False), (closing, True), (opening, False)):
        assert ("closed" in Painting(animation, time, 1).texts) == is_closed
    assert "closed" not in Painting(animation, closing, 0).texts


def test_a_later_span_starts_from_the_state_at_that_time(animation):
    animation.of_model(TOWN, *LOGGED, "--animation-from", 5)
    for time in (5, 9.5):
        expected = counts_in(logged(animation), 60, time)
        assert shown(animation, time) == expected
        painting = Painting(animation, time)
        assert painting.colors[colors_of(animation)["immune"]] == 2 * expected["immune"] > 0  # At home and at work.
        assert ("In force: works closed" in painting.texts) == (time < 8)


def test_a_story_tells_who_infected_whom_and_where(animation):
    animation.of_model(TOWN, *LOGGED)
    rows = logged(animation)
    told = []
    for dot in range(6):
        title, lines = story_at(animation, Painting(animation, 5).shapes(colors_of(animation)["sick"])[dot])
        person = title.removeprefix("Person ")
        expected = []
        for row in rows:
            place = f"{row['place']} {row['place_number']}"
            if row["by"] == person:
                expected.append(f"Infects person {row['person']} at {place}")
            elif row["person"] == person and row["event"] == "progressed":
                expected.append("Becomes immune")
            elif row["person"] == person:
                by = f"Is infected by person {row['by']} at {place}"
                expected.append(f"{by if row['by'] else 'Is a first case'}: sick")
        assert lines == expected
        told += lines
    assert any(line.startswith("Is infected by") for line in told)


def test_a_large_town_is_sampled_but_counted_whole(animation):
    animation.of_model(TOWN, *LOGGED, "--set", "people=20000")
    assert animation.path.stat().st_size < 1_500_000
    assert "of 20,000 people are drawn" in animation.text(".stage .aside")
    for day in (0, 3, 10):
        expected = counts_in(logged(animation), 20_000, day)
        assert shown(animation, day) == expected
    # 12,000 dots are drawn. Housemates are alike, so the share varies as that of 3,000 would: by under 1%.
    painting = Painting(animation, 10)
    assert abs(painting.colors[colors_of(animation)["immune"]] / 12_000 - expected["immune"] / 20_000) < 0.04
    assert "(1,500 of 5,000)" in painting.texts

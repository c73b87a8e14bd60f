"""What `saltus check` says of a community, and the tables that it writes."""

import collections
import csv
import json

import pytest

TOWN = """
    kind: epidemic
    time_unit: days
    population: 1003
    infected: 20
    places:
      home: {size: discrete(values=[1, 4], weights=[1, 3]), infectivity: 0.01/h}
      school:
        size: 80
        infectivity: 0.001/h
        staff: {role: adult, one_per: 16, hours: Mon-Fri 08:00-16:00}
      store:
        count: round(count(home) / 100)
        appeal: uniform(1, 5)
        infectivity: 0.01/h
        staff:
          - {role: adult, one_per: 50, hours: 06:00-14:00}
          - {role: adult, one_per: 100, hours: 14:00-22:00}
      office: {count: 4, infectivity: 0.0001/h}
    roles:
      child: {share: 20%, lives: home, attends: [{place: school, hours: Mon-Fri 08:00-15:00}]}
      adult:
        share: 80%
        lives: home
        attends: [{place: office, hours: Mon-Fri 09:00-17:00}]
        errands: [{place: store, rate: 3/week, stay: exponential(mean=30min)}]
    disease:
      sick: {lasts: 5, infectious: 1, next: recovered}
      recovered: {}
    """


def tables(saltus, *arguments, text=TOWN):
    saltus.run(text, "--table", "people=people.csv", "--table", "places=places.csv", *arguments, command="check")
    return [list(csv.DictReader((saltus.folder / name).open())) for name in ("people.csv", "places.csv")]


def column(places, kind, name):
    return [float(row[name]) for row in places if row["place"] == kind]


def test_the_places_are_as_asked(saltus):
    _, places = tables(saltus)
    homes = column(places, "home", "size")
    assert sum(homes) == 1003
    assert set(homes[:-1]) == {1, 4}
    assert homes.count(1) / len(homes) == pytest.approx(0.25, abs=4 * (0.25 * 0.75 / len(homes)) ** 0.5)
    assert column(places, "school", "size") == [80, 80, 41]
    assert column(places, "school", "staff") == [5, 5, 3]

    appeals = column(places, "store", "appeal")
    assert len(appeals) == round(len(homes) / 100)
    customers = [802 * appeal / sum(appeals) for appeal in appeals]
    staff = column(places, "store", "staff")
    assert staff == [round(each / 50) + round(each / 100) for each in customers]
    offices = column(places, "office", "size")
    assert sum(offices) == 802 - 13 - sum(staff)
    assert max(offices) - min(offices) <= 1


def test_the_people_fill_the_places(saltus):
    people, places = tables(saltus)
    found = collections.Counter((row["place"], row["place_number"], row["tie"] == "staff") for row in people)
    for row in places:
        key = row["place"], row["place_number"]
        assert (found[*key, False], found[*key, True]) == (int(row["size"]), int(row["staff"]))
    ties = collections.defaultdict(list)
    for row in people:
        ties[row["person"], row["role"]].append(row["tie"])
    assert collections.Counter(role for _, role in ties) == {"child": 201, "adult": 802}
    assert {tuple(each) for each in ties.values()} == {("lives", "attends"), ("lives", "staff")}


@pytest.mark.parametrize("flags", [(), ("--seed", 5, "--replay", 3)])
def test_the_log_is_of_the_same_community(saltus, log, flags):
    people, _ = tables(saltus, *flags)
    own = {(row["person"], row["place"], row["place_number"]) for row in people}
    infections = [row for row in log(TOWN, *flags, replications=3 if flags else 1) if row["by"]]
    assert {row["place"] for row in infections} == {"home", "school", "store", "office"}
    for row in infections:
        where = row["place"], row["place_number"]
        assert row["place"] == "store" or {(row["person"], *where), (row["by"], *where)} <= own


def test_each_replication_has_its_own_community(saltus):
    assert tables(saltus)[1] != tables(saltus, "--replay", 2)[1]


def test_the_summary_sets_what_was_built_beside_what_was_asked(saltus):
    summary = json.loads(saltus.run(TOWN, "--json", "-", command="check").stdout)["scenarios"][0]["tables"]
    rows = {table["title"].split(",")[0]: table["rows"] for table in summary}
    assert rows["People"][0] == ["child", "20%", "20%", "201", "0"]
    assert rows["Places"][1] == ["school", "size 80", "3", "67", "41", "80"]
    assert rows["Staff"][0] == ["school", "adult", "16", "15.5", "13", "201"]
    assert [row[:2] for row in rows["Sizes of home"]] == [["1", "25%"], ["2", "0%"], ["3", "0%"], ["4", "75%"]]
    _, _, asked, built, stay_asked, stay_built = rows["Errands for each person"][0]
    assert (asked, stay_asked) == ("3", "30 min")
    assert float(built) == pytest.approx(3, abs=4 * (3 / 802) ** 0.5)
    assert float(stay_built.removesuffix(" min")) == pytest.approx(30, abs=4 * 30 / 2406**0.5)


def test_a_table_is_safe_in_a_spreadsheet(saltus, epidemic):
    text = epidemic(parameters={"x": 1}, scenarios={"=1+1": {}, "b": {"x": 2}})
    lines = saltus.run(text, "--table", "places=-", command="check").stdout.splitlines()
    assert lines == [
        "scenario,replication,place,place_number,size,staff,appeal",
        "'=1+1,1,home,1,2,0,1",
        "b,1,home,1,2,0,1",
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--table", "peple=a.csv"], "did you mean 'people'?"),
        (["--table", "people"], "--table needs NAME=FILE"),
        (["--table", "people=model.yaml"], "would overwrite"),
        (["--table", "people=a.csv", "--table", "places=a.csv"], "cannot both go to"),
        (["--table", "people=a.csv", "--table", "people=b.csv"], "twice"),
    ],
)
def test_a_bad_request_for_a_table_writes_nothing(saltus, epidemic, flags, message):
    assert message in saltus.error(epidemic(), *flags, command="check")
    assert [path.name for path in saltus.folder.iterdir()] == ["model.yaml"]


def test_a_flow_model_has_no_tables(saltus, queue):
    assert "has none" in saltus.error(queue, "--table", "people=a.csv", command="check")

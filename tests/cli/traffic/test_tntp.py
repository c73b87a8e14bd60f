"""TNTP files, in the spellings that the published ones have."""

import pytest

# Zones 1 to 3. The way from 1 to 2 through zone 3 would be quickest, but is no way.
NETWORK = """<NUMBER OF ZONES> 3\t\t
<NUMBER OF NODES> 5
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 7
<ORIGINAL HEADER>~ \tInit node \tTerm node \tCapacity
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t4\t999999\t0\t0\t0.15\t4\t0\t0\t3\t;
\t4\t3\t1800\t1\t0.5\t0.15\t4\t0\t0\t1\t;
\t3\t2\t1800\t1\t0.5\t0.15\t4\t0\t0\t1\t;
\t4\t5\t900\t3\t4\t0.15\t4\t0\t0\t1\t;
\t4\t5\t1200\t0.25\t2.5\t0.15\t4\t0\t0\t1\t;
\t4\t2\t0\t1\t0\t0.15\t4\t0\t0\t0\t;
\t5\t2\t999999\t0\t0\t0.15\t4\t0\t0\t3\t;
"""
TRIPS = """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 400.5
<END OF METADATA>

Origin \t1
    1 :      0.0;     2 :    300.0;     3 :    100.0;

Origin 2

Origin 3
    2 :      0.5;
"""
NODES = "Node\tX\tY\t;\n1\t0\t0\t;\n2\t-9\t0\t;\n3\t-4\t2.5\t;\n4\t-1\t0\t;\n5\t-8\t0\t;\n"
MODEL = "network: {file: net.tntp, time_unit: minutes, nodes: node.tntp}\n"
PLATOON = MODEL + "trips: [{from: 1, to: 2, at: 0, group: 3}]\n"
DEMAND = MODEL + "demand: trips.tntp\n"


@pytest.fixture(autouse=True)
def files(saltus):
    def write(name=None, change=lambda text: text, encoding="utf-8"):
        for own, text in {"net.tntp": NETWORK, "trips.tntp": TRIPS, "node.tntp": NODES}.items():
            assert own != name or change(text) != text or encoding != "utf-8"
            (saltus.folder / own).write_bytes(change(text).encode(encoding) if own == name else text.encode())

    write()
    return write


def test_routes_keep_out_of_zones_and_closed_links_and_take_the_quicker_of_parallel_ones(traffic):
    traffic.gives(PLATOON, {"r4_5_2.vehicles": 3, "r4_3.vehicles": 0, "trips.time.mean": 153})


def test_without_a_first_through_node_every_node_can_be_passed(traffic, files):
    files("net.tntp", lambda text: text.replace("<FIRST THRU NODE> 4\n", ""))
    traffic.gives(PLATOON, {"r4_3.vehicles": 3, "trips.time.mean": 62})


def test_the_unit_of_time_and_the_period_of_capacities_are_as_stated(traffic):
    traffic.gives(PLATOON.replace("minutes", "hours, period: 2h"), {"trips.time.mean": 9006})
    traffic.gives(PLATOON.replace("minutes", "0.01h"), {"trips.time.mean": 2.5 * 36 + 3})
    assert "above 0" in traffic.error(PLATOON.replace("minutes", "0s"))
    bare = "network: net.tntp\ntrips: [{from: 1, to: 2, at: 0}]"
    traffic.gives(bare, {"trips.time.mean": 2.5}, warns=["assumed_unit"])


def test_storage_follows_a_rule_and_is_at_least_one(traffic):
    # Two fit on the quick link, so the third enters it at 150, as the first leaves.
    model = PLATOON.replace("minutes", "minutes, storage: length * capacity / (200/h)")
    assert traffic.exits(model, "r4_5_2") == [150, 153, 300]


def test_roads_can_change_links_and_add_to_them(traffic):
    traffic.gives(PLATOON + "roads: {r4_5_2: {capacity: 0}}", {"r4_5.vehicles": 3, "trips.time.mean": 244})
    traffic.gives(PLATOON + "roads: {link: {from: 4, to: 2, travel_time: 7}}", {"trips.time.max": 7 + 7200 / 999999})


@pytest.mark.parametrize(
    ("demand", "times"),
    [
        ("trips.tntp", 1),
        ("{file: trips.tntp, period: 3h, scale: 2}", 2),
        ("{file: trips.tntp, period: 2h, until: 3h}", 1.5),
        ("{file: trips.tntp, scale: {0: 50%, 1h: 2, 90min: 0}}", 1.5),
        ("trips.tntp\nrun: {duration: 30min}", 0.5),
    ],
)
def test_demand_is_poisson_with_the_means_of_the_table(saltus, traffic, demand, times):
    means = saltus.means(traffic.text(MODEL + f"demand: {demand}"), "--replications", 200)
    for name, trips in {
        "trips.started": 400.5,
        "r4_5_2.vehicles": 300,
        "r4_3.vehicles": 100,
        "r3_2.vehicles": 0.5,
    }.items():
        assert means[name] == pytest.approx(trips * times, abs=4 * (trips * times / 200) ** 0.5)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("net.tntp", lambda text: text.replace("\t;", "")),
        ("net.tntp", lambda text: text.replace("\t;", ";").replace("\t", "   ")),
        ("net.tntp", lambda text: text.replace("~\tinit", "init").replace("<END OF METADATA>", "")),
        ("net.tntp", lambda text: text.replace("\n", "\r\n").lower()),
        ("net.tntp", lambda text: text.replace("\t0.15\t4\t0\t0", "").replace(";\n", "; ~ checked\n")),
        ("net.tntp", lambda text: text.replace("1200", "1.2E+003").replace("\t4\t5\t", "\t4.0\t5.0\t")),
        ("net.tntp", lambda text: text.replace("2\t0\t1\t0\t", "2\t900\t1\tinf\t")),
        ("net.tntp", lambda text: text.replace("2\t0\t1\t0\t", "2\t0\t1\t\t")),
        ("net.tntp", lambda text: text.replace("2\t0\t1\t0\t", "2\t0\t\tnan\t")),
        ("trips.tntp", lambda text: text.replace(" :", ",").replace(";", " ; ")),
        ("trips.tntp", lambda text: text.replace("     ", "").replace(" :", ":").replace("Origin 3\n", "ORIGIN 3 ")),
        ("trips.tntp", lambda text: text.replace(";", "\n").replace("Origin 2", "~ none")),
        ("node.tntp", lambda text: text.split("\n", 1)[1].replace("\t;", "") + "77 1 1"),
    ],
)
def test_other_spellings_give_the_same_results(traffic, files, name, change):
    expected = traffic.scenario(DEMAND)
    files(name, change)
    assert traffic.scenario(DEMAND) == expected


def test_a_file_saved_as_utf_16_is_read(traffic, files):
    files("net.tntp", encoding="utf-16")
    traffic.gives(PLATOON, {"trips.time.mean": 153})


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("net.tntp", "\t2.5", "\t2,5", "net.tntp:13:16: error: expected a free-flow time, but found '2,5'"),
        ("net.tntp", "\t1200", "\t-1", "net.tntp:13:6: error: expected a capacity of 0 or more"),
        ("net.tntp", "\t1200", "\t", "net.tntp:13:2: error: this row has an empty cell"),
        ("net.tntp", "\t4\t3", "\t4.5\t3", "net.tntp:10:2: error: expected a node's number"),
        ("net.tntp", "\t900\t3\t4\t0.15\t4\t0\t0\t1", "", "net.tntp:12:2: error: a link needs five values"),
        ("net.tntp", NETWORK, TRIPS, "file of trips, not of links"),
        ("net.tntp", NETWORK, "~ nothing", "this file has no links"),
        ("trips.tntp", "300.0", "300,5", "trips.tntp:6:30: error: this number has a comma"),
        ("trips.tntp", "300.0", "nan", "trips.tntp:6:30: error: expected a number of trips"),
        ("trips.tntp", "2 :      0.5;", "2", "trips.tntp:11:5: error: expected a destination and its trips"),
        ("trips.tntp", "2 :      0.5", "9 : 0.5", "trips.tntp:11: error: no road begins or ends at a node named '9'"),
        ("trips.tntp", "2 :      0.5", "1 : 0.5", "trips.tntp:11: error: '1' is unreachable"),
        ("trips.tntp", TRIPS, NETWORK, "expected a line such as 'Origin 1'"),
        ("node.tntp", NODES, "", "this file has no nodes"),
        ("node.tntp", "5\t-8", "4\t-8", "node.tntp:6:1: error: this node is listed twice"),
    ],
)
def test_a_fault_in_a_file_is_reported_at_its_place(traffic, files, name, old, new, words):
    files(name, lambda text: text.replace(old, new))
    assert words in traffic.error(DEMAND)


@pytest.mark.parametrize(
    ("name", "old", "new", "code"),
    [
        ("net.tntp", "LINKS> 7", "LINKS> 8", "wrong_total"),
        ("trips.tntp", "400.5", "500", "wrong_total"),
        ("trips.tntp", "1 :      0.0", "1 : 0.25", "trips_within_zones"),
        ("node.tntp", "5\t-8\t0\t;\n", "", "missing_position"),
    ],
)
def test_what_is_odd_in_a_file_is_warned_of(traffic, files, name, old, new, code):
    files(name, lambda text: text.replace(old, new))
    traffic.gives(DEMAND, {}, warns=[code])


def test_capacities_that_are_all_one_are_warned_of(saltus, traffic):
    saltus.write("1 2 1 0 3 0.02 4 ;\n2 3 1 0 3 0.02 4 ;", "ones.tntp")
    model = "network: {file: ones.tntp, time_unit: s}\ntrips: [{from: 1, to: 3, at: 0}]"
    traffic.gives(model, {"trips.time.mean": 6}, warns=["placeholder_capacity"])


@pytest.mark.parametrize(
    ("text", "headway", "warns"),
    [
        ("~\ta\tb\tcapacity (per lane)\tlength\ttime\tlanes\n\t1\t2\t600\t1\t0\t3\t;", 2, []),
        ("<ORIGINAL HEADER> a b cap. per lane length time n\n~ a b c d e lanes\n1 2 600 1 0 3", 2, []),
        ("a,b,lane_capacity,length,time,num_lanes\n1,2,600,1,0,3", 2, []),
        ("~ a b capacity length time lanes\n1 2 600 1 0 3", 6, []),
        ("~ a b capacity/lane length time\n1 2 600 1 0", 6, ["capacity_per_lane"]),
    ],
)
def test_a_capacity_for_each_lane_is_multiplied_by_the_lanes(saltus, traffic, text, headway, warns):
    saltus.write(text, "lanes.tntp")
    model = "network: {file: lanes.tntp, time_unit: s}\ntrips: [{from: 1, to: 2, at: 0, group: 2}]"
    traffic.gives(model, {"trips.time.max": headway}, warns=warns)


def test_an_open_link_needs_its_time_even_in_the_first_row(saltus, traffic):
    saltus.write("~\ta\tb\tcapacity\tlength\ttime\tb\t;\n\t1\t2\t600\t1\t\t0.15\t;", "gap.tntp")
    assert "empty cell" in traffic.error("network: gap.tntp\ntrips: [{from: 1, to: 2, at: 0}]")


CSV_MODEL = "kind: traffic\nnetwork: {file: links.csv, nodes: nodes.csv, time_unit: minutes}\ndemand: trips.csv\n"
CSV_FILES = {
    "links.csv": 'from,to,capacity,length,time,name\r\n1,2,1e9,1,2.5,"High St, ~north"\r\n2,3,1e9,1,4,\r\n\r\n',
    "nodes.csv": "node, x, y\n1, 0, 0\n2, 1, 0\n3, 2, 0\n",
    "trips.csv": '"note","Trips","origin","destination"\n"two\nlines",100,1,3\n',
}


def write_tables(saltus, changed=None):
    for name, text in (CSV_FILES | (changed or {})).items():
        saltus.write(text, name)


def test_the_files_may_be_csv(saltus):
    write_tables(saltus)
    assert saltus.means(CSV_MODEL)["trips.time.mean"] == pytest.approx(2.5 + 4)


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        ("from,to,trips\n1,3,5\n", "trips.csv:1:1: error: this cannot be the demand: a table of trips needs"),
        ("origin,destination,trips\n1,3,\n", "trips.csv:2:5: error: expected a number of trips"),
        (CSV_FILES["trips.csv"] + "x,2,5,1,3\n", "trips.csv:4:1: error: this row has 5 cells, but the heading has 4"),
    ],
)
def test_a_fault_in_csv_has_its_place(saltus, trips, message):
    write_tables(saltus, {"trips.csv": trips})
    assert message in saltus.error(CSV_MODEL)

"""Families, lookup tables and loops, worked by hand."""

import pytest


def test_a_family_pools_its_members(gives):
    # Member 1 serves 0-2 and 2-4; member 2, with two servers, serves 0-6.
    gives(
        """
        resources: {desk: {each: 2, as: k, servers: k}}
        flows:
          short: {arrivals: {at: [0, 0]}, steps: [{use: "desk[1]", for: 2}]}
          long: {arrivals: {at: [0]}, steps: [{use: "desk[2]", for: 6}]}
        """,
        {
            "desk[1].wait.mean": 1,
            "desk[2].utilization": 0.5,
            "desk.started": 3,
            "desk.wait.mean": 2 / 3,
            "desk.wait.max": 2,
            "desk.utilization": 10 / 18,
            "desk.busy.mean": 10 / 6,
            "desk.queue.mean": 2 / 6,
        },
    )


def test_keys_need_no_quotes_in_braces(gives):
    gives(
        """
        tables: {takes: {a: {x: 1, y: 2}, b: {x: 3, y: 4}}}
        resources: {r: {each: takes}}
        flows: {job: {arrivals: {at: [0]}, steps: [{use: r[b], for: takes[b, y]}, {use: [r[a], r[b]], for: 1}]}}
        """,
        {"job.time.mean": 5, "r[a].utilization": 0.2},
    )


def test_stocks_variables_and_records_have_members(gives):
    gives(
        """
        stocks: {shelf: {each: [nut, bolt], initial: 5}}
        variables: {sold: {each: shelf}}
        metrics: {size: {each: shelf}}
        flows:
          order:
            arrivals: {at: [1, 2, 3]}
            steps:
              - set: {kind: 'if(now == 2, "bolt", "nut")'}
              - {take: "shelf[kind]", amount: 2}
              - set: {"sold[kind]": "sold[kind] + 2"}
              - record: {"size[kind]": "shelf[kind]"}
        run: {duration: 4}
        """,
        {"sold[nut].final": 4, "sold.final": 6, "size[nut].mean": 2, "size.mean": 7 / 3, "shelf.level.mean": 7},
    )


def test_a_diary_has_any_keys(gives):
    gives(
        """
        variables: {booked: {each: any, initial: 10}}
        flows:
          call:
            arrivals: {at: [1, 2, 3, 4]}
            steps:
              - set: {slot: "mod(now, 2)"}
              - set: {'booked["eye", slot]': 'booked["eye", slot] + 1'}
              - record: {seen: 'booked["eye", slot] + booked["ear", slot]'}
        """,
        {"seen.total": 21 + 21 + 22 + 22},
    )


ROUTES = "Product;Machine;Work time\nA;saw;1,5\nA;drill;2\nB;drill;4\n"
SHOP = """
    tables: {route: {file: routes.csv, key: Product}}
    resources: {m: {each: [saw, drill]}}
    flows:
      job:
        arrivals: {at: [0, 0]}
        steps:
          - set: {n: n + 1, kind: 'if(n == 1, "A", "B")'}
          - {for_each: "route[kind]", as: op, steps: [{use: "m[op.machine]", for: op.work_time}]}
    variables: {n: 0}
    """


def test_routes_come_from_a_spreadsheet(saltus, gives):
    # B drills from 0 to 4. A saws until 1.5, waits, and drills from 4 to 6.
    saltus.write(ROUTES, "routes.csv")
    gives(SHOP, {"job.time.mean": 5, "m[drill].wait.max": 2.5})


def test_a_key_in_a_file_that_is_no_member_is_found_before_the_run(saltus):
    saltus.write(ROUTES.replace("B;drill", "B;dril"), "routes.csv")
    message = saltus.error(SHOP)
    assert "model.yaml:8" in message
    assert "routes.csv:4" in message
    assert "did you mean 'drill'" in message


def test_a_column_that_is_not_in_the_file_is_named(saltus):
    saltus.write(ROUTES, "routes.csv")
    message = saltus.error(SHOP.replace("op.work_time", "op.work_tme"))
    assert "routes.csv" in message
    assert "did you mean 'Work time'" in message


def test_a_matrix_in_a_file_is_read_by_row_and_column(saltus, gives):
    saltus.write("from,dock,shop\ndock,0,4\nshop,6,0\n", "far.csv")
    gives(
        """
        tables: {far: {file: far.csv, key: from}}
        flows:
          van:
            arrivals: {at: [0]}
            steps: [{set: {a: '"shop"', b: '"dock"'}}, {delay: "10 * far[a, b] + far[b, a]"}]
        """,
        {"van.time.mean": 64},
    )


@pytest.mark.parametrize(
    "table", ["{a: {room: 0, life: 3}, b: {room: unlimited, life: unlimited}}", "{file: t.csv, key: k}"]
)
def test_a_cell_may_be_unlimited(saltus, gives, table):
    # At a, one balks, and the other's job is stopped from 3 to 4.
    saltus.write("k,room,life\na,0,3\nb,unlimited,unlimited\n", "t.csv")
    gives(
        f"""
        tables: {{t: {table}}}
        resources:
          crew: {{}}
          r: {{each: [b, a], as: k, waiting_room: "t[k].room", breakdowns: {{after: "t[k].life", repair: 1, use: crew}}}}
        flows:
          one: {{arrivals: {{at: [0, 0]}}, steps: [{{use: "r[a]", for: 5}}]}}
          two: {{arrivals: {{at: [0, 0]}}, steps: [{{use: "r[b]", for: 3}}]}}
        """,
        {"one.balked": 1, "one.time.mean": 6, "two.time.mean": 4.5, "crew.started": 1, "r.down": 1 / 12},
    )


def test_a_parameter_may_hold_a_key(saltus):
    text = """
        parameters: {enlarged: a}
        resources: {r: {each: [a, b], as: k, servers: "if(k == enlarged, 2, 1)"}}
        flows: {job: {arrivals: {at: [0, 0]}, steps: [{use: "r[a]", for: 2}]}}
        """
    scenarios = saltus.results(text, "--sweep", "enlarged=a,b", "--replications", 1)["scenarios"]
    assert [each["metrics"]["job.time.mean"]["mean"] for each in scenarios] == [2, 3]


def test_loops_nest_and_may_be_empty(gives):
    gives(
        """
        flows:
          job:
            arrivals: {at: [0]}
            steps: [{for_each: 3, as: i, steps: [{for_each: i - 1, as: j, steps: [{delay: 10 * i + j}]}]}]
        """,
        {"job.time.mean": 21 + 31 + 32},
    )


def test_each_key_has_arrivals_at_its_own_rate(near):
    near(
        """
        tables: {kinds: {a: {rate: 30/h, stay: 4}, "b c": {rate: 90/h, stay: 1}, d: {rate: 0, stay: 1}}}
        resources: {room: {each: kinds, servers: unlimited}}
        flows:
          guest:
            arrivals: {each: kinds, as: k, rate: "kinds[k].rate"}
            steps: [{use: "room[k]", for: "kinds[k].stay"}]
        run: {warmup: 10, duration: 2000}
        """,
        {"room[a].started": 1000, "room[b c].started": 3000, "room.busy.mean": 3.5},
    )


def test_a_larger_family_leaves_the_customers_as_they_were(saltus):
    text = """
        parameters: {n: 1}
        resources: {r: {each: n}}
        flows:
          job:
            arrivals: {rate: 1, limit: 200}
            steps:
              - {use: {any: r, line: common}, for: exponential(mean=0.8)}
        metrics: {work: job.time.mean - r.wait.mean}
        """
    one, three = saltus.results(text, "--sweep", "n=1,3", "--replications", 3)["scenarios"]
    assert one["metrics"]["work"]["mean"] == pytest.approx(three["metrics"]["work"]["mean"], rel=1e-9)
    assert one["metrics"]["r.wait.mean"]["mean"] > 10 * three["metrics"]["r.wait.mean"]["mean"]


def model(steps, extra="", arrivals="{at: [1]}"):
    return (
        "resources: {m: {each: 2}, ward: {each: [acute, rehab]}}\n"
        f"flows: {{job: {{arrivals: {arrivals}, steps: {steps}}}}}\n{extra}"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (model("[{use: 'm[3]', for: 1}]"), ["m[3]", "1 to 2"]),
        (model("[{use: 'ward[acut]', for: 1}]"), ["did you mean 'acute'"]),
        (model("[{use: 'm[1, 2]', for: 1}]"), ["key"]),
        (model("[{use: m, for: 1}]"), ["family", "any"]),
        (model("[{set: {k: 'integer(1, 3)'}}, {use: 'm[k]', for: 1}]"), ["m[3]"]),
        (model("[{delay: 't[a, b]'}]", "tables: {t: {a: 1}}"), ["key"]),
        (model("[{delay: t}]", "tables: {t: [1]}"), ["needs a key"]),
        (model("[{delay: 't[a].wieght'}]", "tables: {t: {a: {weight: 1}}}"), ["did you mean 'weight'"]),
        (model("[{delay: 't[a].x'}]", "tables: {t: {a: {x: 1, y: 2}, b: {x: 1}}}"), ["model.yaml:3", "'y'"]),
        (model("[{delay: 't[1, 1]'}]", "tables: {t: [[1, 2], [3]]}"), ["model.yaml:3"]),
        (model("[{delay: 1}]", "stocks: {s: {each: 200000}}"), ["100"]),
        (model("[{delay: 1}]", "stocks: {s: {each: 60000}, t: {each: 60000}}"), ["limit of 100000"]),
        (model("[{delay: 1}]", "stocks: {s: {each: any}}"), ["only a variable"]),
        (model("[{delay: 1}]", "stocks: {s: {each: [a, a]}}"), ["listed twice"]),
        (model("[{delay: 'book[1, 2, 3, 4, 5]'}]", "variables: {book: {each: any}}"), ["4 keys"]),
        (model("[{record: {'took[1]': 1}}]"), ["no family of records"]),
        (model("[{for_each: 2, as: i, steps: [{for_each: 2, as: i, steps: [delay: i]}]}]"), ["outer 'for_each'"]),
        (model("[{goto: in}, {for_each: 2, steps: [{label: in}, delay: 1]}]"), ["cannot enter"]),
        (model("[{delay: k}]", arrivals="{each: m, as: k, every: 1, limit: 2}"), ["constant 'rate'"]),
        (model("[{delay: 1}]", "metrics: {cost: {label: Cost}}"), ["nothing gives the metric 'cost' a value"]),
    ],
)
def test_a_fault_that_can_be_foreseen_is_refused(saltus, text, words):
    message = saltus.error(text)
    assert all(word in message for word in words), message


def test_a_key_that_is_worked_out_in_the_run_is_named(saltus):
    message = saltus.error(model("[{use: 'm[now + 2]', for: 1}]"), status=1)
    assert "m[3]" in message
    assert "model.yaml:2" in message

"""Who may ask the live page's server, for what, and what becomes of a model that runs away."""

import html.parser
import json
import os
import re
import resource
import signal
import socket
from pathlib import Path

import pytest
from live_server import PATIENCE, SHOP, until

ROUTES = [
    *((path, None) for path in ("/", "/main.js", "/model", "/examples", "/report", "/animation", "/none")),
    *((path, '{"view": "answer"}') for path in ("/run", "/model.yaml")),
]
RUNAWAY = """\
parameters: {length: 10, stay: 1}
flows:
  job:
    arrivals: {rate: 10}
    steps: [{delay: stay}, {set: {seen: 1}}]
run: {duration: length, replications: 2}
"""
ENDLESS = {"view": "answer", "settings": {"length": 1e11}}


def status_of_bytes(server, request):
    with socket.create_connection(("127.0.0.1", server.port), timeout=PATIENCE) as connection:
        connection.sendall(request)
        return int(connection.makefile("rb").readline().split()[1])


def test_it_listens_on_127_0_0_1_only(shop):
    rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()[1:]]
    listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{shop.port:04X}")]
    assert listening == [f"0100007F:{shop.port:04X}"]


def test_each_server_has_a_token_of_its_own(serve):
    one, other = serve(SHOP), serve(SHOP)
    assert re.fullmatch("[0-9a-f]{32}", one.token)
    assert one.open(f"/?token={other.token}").status == 403


def test_every_request_needs_the_token(shop):
    nearly = shop.token[:-1] + ("1" if shop.token.endswith("0") else "0")
    for path, body in ROUTES:
        for query in ("", "?token=", f"?token={nearly}", f"?token={shop.token[:-1]}", f"?token={shop.token}0"):
            response = shop.open(path + query, body)
            assert (response.status, response.getheader("Set-Cookie")) == (403, None)
            assert shop.token[:-1].encode() not in response.read()
        assert shop.open(path, body, {"Cookie": f"saltus_{shop.port}={nearly}"}).status == 403


def test_the_address_sets_a_cookie_that_then_stands_for_the_token(shop):
    cookie, *attributes = shop.fetch("/").getheader("Set-Cookie").split("; ")
    assert {"HttpOnly", "SameSite=Strict"} <= set(attributes)
    assert shop.open("/model", headers={"Cookie": f"theme=dark; {cookie}"}).status == 200
    assert shop.open("/model?token=wrong", headers={"Cookie": cookie}).status == 403


def test_the_host_must_be_right(shop):
    port = shop.port
    for host in ("other.invalid", f"other.invalid:{port}", f"127.0.0.1.invalid:{port}", "127.0.0.1", ""):
        for path, body in ROUTES:
            assert shop.open(f"{path}?token={shop.token}", body, {"Host": host}).status == 403
    assert shop.open(f"/?token={shop.token}", headers={"Host": f"localhost:{port}"}).status == 200
    start = f"GET /?token={shop.token} HTTP/1.1\r\n"
    assert status_of_bytes(shop, f"{start}\r\n".encode()) == 403
    assert status_of_bytes(shop, f"{start}Host: 127.0.0.1:{port}\r\nHost: other.invalid\r\n\r\n".encode()) == 403


def test_an_origin_must_be_the_page_s_own(shop):
    own = f"http://127.0.0.1:{shop.port}"
    for origin in ("http://other.invalid", "null", "", "http://127.0.0.1", own + "0", own.replace("http", "https")):
        for path, body in ROUTES:
            assert shop.open(f"{path}?token={shop.token}", body, {"Origin": origin}).status == 403
    response = shop.open(f"/model?token={shop.token}", headers={"Origin": own})
    assert (response.status, response.getheader("Access-Control-Allow-Origin")) == (200, None)


def test_it_serves_no_files(shop):
    secret = shop.folder / "secret.txt"
    secret.write_text("private")
    for path in ("/secret.txt", "/model.yaml", "/./secret.txt", f"/../{shop.folder.name}/secret.txt", str(secret)):
        assert shop.fetch(path).status == 404
    assert shop.fetch("/model", example="secret.txt").status == 404
    assert shop.fetch("/report", id="secret.txt").status == 410
    assert shop.open(f"/secret.txt?token={shop.token}", "new", method="PUT").status == 405


def test_a_value_is_a_number_a_choice_or_a_timetable(shop):
    for value in ("other.csv", "empirical(file='other.csv')", "3", {"file": "other.csv"}, None, True, [[1]], 1e300):
        for name in ("clerks", "order", "staff"):
            assert f"'{name}'" in shop.refusal(settings={name: value})
            assert f"'{name}'" in shop.refusal(pins=[{"name": "a pin", "settings": {name: value}}])
    assert "needs a number" in shop.refusal(settings={"staff": [1, "other.csv", 1]})
    assert "needs 3 numbers" in shop.refusal(settings={"staff": [1, 2]})
    assert "no such choice" in shop.refusal(settings={"order": 1})
    assert "no parameter" in shop.refusal(settings={"clerks: 1, rate": 1})
    assert "unknown key 'report'" in shop.refusal(report="other.html")


def test_a_search_and_a_sensitivity_take_only_the_model_s_own_names(shop):
    formula = "empirical(file='other.csv')"
    vary = [{"name": "clerks", "from": 1, "to": 3, "step": 1}]
    terms = [{"parameter": "clerks", "weight": 1}]
    for search in (
        {"vary": [vary[0] | {"to": formula}], "terms": terms},
        {"vary": vary, "terms": [{"metric": formula, "weight": 1}]},
        {"vary": vary, "terms": [{"parameter": formula, "weight": 1}]},
        {"vary": vary, "terms": terms, "requirements": [{"metric": formula, "limit": 1}]},
    ):
        assert re.search("needs a number|there is no", shop.refusal(view="search", search=search))
    assert "no metric" in shop.refusal(view="sensitivity", sensitivity={"metric": formula})


def test_a_number_that_is_a_file_s_name_gets_no_slider(serve, tmp_path):
    for name in ("2024", "2025"):
        (tmp_path / name).write_text("time\n1\n2\n")
    server = serve("parameters: {year: 2024}\nflows: {job: {arrivals: {file: year, time: time}, steps: [{delay: 1}]}}")
    assert server.results()["scenarios"]
    assert "no such choice" in server.refusal(settings={"year": 2025})


def test_a_pin_s_name_sets_nothing(shop):
    name = 'x": {clerks: 9}, "y\\'
    results = shop.results(view="scenarios", pins=[{"name": name, "settings": {"clerks": 3}}])
    assert [(one["name"], one["parameters"]["clerks"]) for one in results["scenarios"]] == [("base", 2), (name, 3)]


def test_requests_are_bounded(shop):
    start = f"POST /run?token={shop.token} HTTP/1.1\r\nHost: 127.0.0.1:{shop.port}\r\n".encode()
    chunks = (b"1000\r\n" + b" " * 4096 + b"\r\n") * 70
    assert shop.open(f"/run?token={shop.token}", " " * 300_000).status == 413
    assert status_of_bytes(shop, start + b"Content-Length: 1000000000000\r\n\r\n") == 413
    assert status_of_bytes(shop, start + b"Transfer-Encoding: chunked\r\n\r\n" + chunks) == 413
    assert status_of_bytes(shop, start + b"Note: " + b"x" * 40_000 + b"\r\n\r\n") == 431
    assert status_of_bytes(shop, b"\x00\x01 nonsense\r\n\r\n") == 400
    for body in ("", "{", "[]", "[" * 100_000, b'{"view": "\xff"}'):
        assert shop.open(f"/run?token={shop.token}", body).status == 400
    assert shop.results()["scenarios"]


def test_a_silent_connection_holds_up_no_other(shop):
    with socket.create_connection(("127.0.0.1", shop.port)) as silent:
        silent.sendall(b"GET / HT")
        assert shop.fetch("/").status == 200


def test_replications_and_pins_are_bounded(serve):
    server = serve("flows: {job: {arrivals: {rate: 1}, steps: [{delay: 1}]}}\nrun: {duration: 1, replications: 50000}")
    for count in (0, 10_001, -1, 2.5, "5"):
        assert "from 1 to 10000" in server.refusal(replications=count)
    assert "at most 8" in server.refusal(pins=[{"name": str(number)} for number in range(9)])
    results = server.results()
    assert results["scenarios"][0]["replications"] == 10_000
    assert results["command"].endswith("--replications 10000")


@pytest.mark.threads
def test_a_run_that_never_ends_leaves_it_answering_and_ends_when_it_is_dropped(serve):
    server = serve(RUNAWAY, "--threads", 1)
    threads = Path(f"/proc/{server.process.pid}/task")
    assert server.results()["scenarios"]
    runs = [server.fetch("/run", ENDLESS) for _ in range(2)]
    assert [json.loads(run.readline())["kind"] for run in runs] == ["progress"] * 2
    assert server.results()["scenarios"]
    # Each has a thread for its connection, one that watches it, and one that simulates.
    busy = len(list(threads.iterdir()))
    for run in runs:
        run.close()
    until(lambda: len(list(threads.iterdir())) <= busy - 6)


@pytest.mark.unsanitized
def test_a_run_that_takes_too_much_memory_is_stopped(serve):
    server = serve(RUNAWAY, "--max-memory", 100, "--threads", 1)
    (last,) = server.ask(settings={"length": 1e11, "stay": 1e12})
    assert "needed more than 100 MB" in last["message"]
    assert server.results()["scenarios"]
    peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.process.pid}/status").read_text())[1])
    assert peak < 800_000
    assert 0 < resource.prlimit(server.process.pid, resource.RLIMIT_DATA)[0] < 800e6


def test_a_run_that_fails_leaves_it_answering(serve):
    server = serve(RUNAWAY.replace("delay: stay", "delay: stay - now / 1000"))
    (last,) = server.ask(settings={"stay": 0.001})
    assert "model.yaml:5" in last["message"] and "To replay it: saltus run model.yaml" in last["message"]
    assert server.ask(view="animation", settings={"stay": 0.001})[-1]["final"], "it plays up to the failure"
    (last,) = server.ask(settings={"length": -1})
    assert "model.yaml:6" in last["message"] and "--add-scenario" not in last["message"]
    assert server.results()["scenarios"]


def test_names_stay_text(serve):
    markup = '<script>alert(1)</script><img src=x style="color:red">'
    server = serve(SHOP.replace("Shop", json.dumps(markup)) + f"scenarios: {{{json.dumps(markup)}: {{}}}}")
    last = server.ask(view="scenarios", pins=[{"name": markup[:59], "settings": {"clerks": 3}}])[-1]
    tags, texts = set(), []
    parser = html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.handle_data = texts.append
    parser.feed("".join(last["parts"]))
    assert "svg" in tags and not tags & {"script", "img"}
    assert any("<script>" in text for text in texts)


def test_the_policy_allows_nothing_inline_and_nothing_from_elsewhere(shop):
    for response in (shop.fetch("/"), shop.fetch("/main.js"), shop.fetch("/none"), shop.open("/")):
        rules = dict(rule.split(" ", 1) for rule in response.getheader("Content-Security-Policy").split("; "))
        assert set(rules.values()) == {"'none'", "'self'"}
        assert {rules[name] for name in ("default-src", "base-uri", "form-action", "frame-ancestors")} == {"'none'"}
        assert response.getheader("X-Content-Type-Options") == "nosniff"


def test_ctrl_c_ends_it_in_the_middle_of_a_run(serve):
    server = serve(RUNAWAY)
    run = server.fetch("/run", ENDLESS)
    assert json.loads(run.readline())["kind"] == "progress"
    server.process.send_signal(signal.SIGINT)
    assert server.process.wait(PATIENCE) == 130


def test_it_writes_no_files(shop):
    def listing():
        return {path: os.stat(path).st_mtime_ns for path in (shop.folder, *shop.folder.rglob("*"))}

    before = listing()
    last = shop.ask(settings={"clerks": 3})[-1]
    assert shop.fetch("/report", id=last["id"]).read().startswith(b"<!DOCTYPE html>")
    assert b"your settings" in shop.fetch("/model.yaml", {"settings": {"clerks": 3}}).read()
    assert listing() == before


def test_the_animation_runs_only_its_own_script_in_a_sandbox(shop):
    response = shop.fetch("/animation", id=shop.ask(view="animation")[-1]["id"])
    rules = dict(rule.split(" ", 1) for rule in response.getheader("Content-Security-Policy").split("; "))
    assert (rules["default-src"], rules["sandbox"], rules["frame-ancestors"]) == ("'none'", "allow-scripts", "'self'")
    assert re.fullmatch("'sha[0-9]+-[^ ]+'", rules["script-src"])

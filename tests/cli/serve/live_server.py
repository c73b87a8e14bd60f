"""Starts `saltus serve` on 127.0.0.1, and talks to it as the page does."""

import contextlib
import http.client
import json
import os
import shlex
import subprocess
import time
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

ROOT = Path(__file__).resolve().parents[3]
BINARY = str(Path(os.environ.get("SALTUS", ROOT / "build/release/bin/saltus")).resolve())
PATIENCE = 60

SHOP = """\
name: Shop
parameters:
  clerks: 2  # At the counter.
  rate: 30/h
  order: fifo
  staff: {"09:00": 1, "12:00": clerks, "15:00": 1}
controls:
  order: {choices: [fifo, lifo]}
resources:
  clerk: {servers: clerks, discipline: order}
  packer: {servers: staff}
flows:
  customer:
    arrivals: {rate: rate, until: 7h}
    steps:
      - {use: clerk, for: exponential(mean=3)}
      - {use: packer, for: exponential(mean=1)}
run: {start: "09:00", replications: 12}
"""


def until(condition):
    """Waits for it to give something true, and gives that."""
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def results_of(command, folder):
    """The results of a command that the page gave. Any lines before its last prepare the folder."""
    *preparations, last = (shlex.split(line)[1:] for line in command.splitlines())
    for words in (*preparations, [*last, "--charts", "--json", "-"]):
        done = subprocess.run([BINARY, *words], cwd=folder, capture_output=True, timeout=120, check=False)
        assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


class Server:
    def __init__(self, folder, *arguments, binary=BINARY, **options):
        self.folder = folder
        words = [binary, "serve", *map(str, arguments)]
        self.process = subprocess.Popen(
            words, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", **options
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self.process.stderr.read()
        self.port = urlsplit(self.address).port
        (self.token,) = parse_qs(urlsplit(self.address).query)["token"]

    def open(self, target, body=None, headers=None, method=None):
        """The response, yet to be read. Whatever the headers say, it goes to this server."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)
        connection.request(method or ("GET" if body is None else "POST"), target, body, headers or {})
        return connection.getresponse()

    def fetch(self, path, question=None, **query):
        body = None if question is None else json.dumps(question)
        return self.open(f"{path}?{urlencode(query | {'token': self.token})}", body)

    def state(self, **query):
        return json.load(self.fetch("/model", **query))

    def controls(self, **query):
        return {control["name"]: control for control in self.state(**query)["model"]["controls"]}

    def ask(self, example="", **question):
        """The answers and errors that a question gets."""
        response = self.fetch("/run", {"view": "answer"} | question, example=example)
        assert response.status == 200, response.read()
        return [message for message in map(json.loads, response) if message["kind"] != "progress"]

    def results(self, example="", **question):
        """Those of the final answer."""
        last = self.ask(example, **question)[-1]
        assert last.get("final"), last
        return json.load(self.fetch("/results", id=last["id"]))

    def refusal(self, **question):
        response = self.fetch("/run", {"view": "answer"} | question)
        assert response.status == 400
        return response.read().decode()


@contextlib.contextmanager
def servers(folder):
    """Gives a function that saves a model, if it is given one, and starts a server. They all end with this."""
    started = []

    def start(text=None, *arguments, browser=False, **options):
        if text is not None:
            (folder / "model.yaml").write_text(text, encoding="utf-8")
        model = [] if text is None else ["model.yaml"]
        started.append(Server(folder, *model, *arguments, *([] if browser else ["--no-browser"]), **options))
        return started[-1]

    try:
        yield start
    finally:
        for server in started:
            server.process.terminate()
        errors = [server.process.communicate(timeout=PATIENCE)[1] for server in started]
    # Any other status is a crash, or a sanitizer's finding.
    assert [server.process.returncode for server in started] == [130] * len(started), errors

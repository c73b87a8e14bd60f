"""Arguments, help, `new` and `check`."""

import json
import os
import pty
import re
import signal

import pytest


def test_version_is_the_one_in_the_results(saltus, queue):
    assert saltus("--version").stdout == f"saltus {saltus.results(queue)['version']}\n"


def test_every_command_has_help_with_examples(saltus):
    commands = re.findall(r"^  (\w+) ", saltus("--help").stdout.split("Commands:")[1].split("Examples:")[0], re.M)
    assert {"run", "optimize", "check", "new"} <= set(commands)
    for command in commands:
        assert f"  saltus {command}" in saltus(command, "--help").stdout.split("Examples:")[1]


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("", "Usage"),
        ("rnu model.yaml", "did you mean 'run'"),
        ("model.yaml", "saltus run model.yaml"),
        ("run", "MODEL is missing"),
        ("run absent.yaml", "absent.yaml"),
        ("run .", "folder|directory"),
        ("run model.yaml extra", "unexpected argument 'extra'"),
        ("run model.yaml --replicatons 3", "did you mean '--replications'"),
        ("run model.yaml --seed", "--seed"),
        ("run model.yaml --seed 1 --seed 2", "--seed is given twice"),
        ("run model.yaml --json --all", "--json needs a value"),
        ("run model.yaml --threads 0", "from 1 to"),
        ("run model.yaml --threads 2x", "from 1 to"),
        ("run model.yaml --replications 0", "--replications"),
        ("run model.yaml --replications 1e12", "--replications"),
        ("run model.yaml --replications 10000000", "the limit is"),
        ("run model.yaml --replications 3 --antithetic", "even number"),
        ("run model.yaml --replications 3 --batches 20", "one long run"),
        ("run model.yaml --duration -5", "--duration"),
        ("run model.yaml --confidence 95", "95% or 0.95"),
        ("run model.yaml --set rate", "NAME=VALUE"),
        ("run model.yaml --set rat=1", "did you mean 'rate'"),
        ("run model.yaml --set rate=fast", "--set"),
        ("run model.yaml --set rate=1 --sweep rate=1,2", "given twice"),
        ("run model.yaml --sweep rate=2:1", "never lead"),
        ("run model.yaml --sweep rate=1:2:0", "never lead"),
        ("run model.yaml --sweep rate=1,,2", "neither a list nor a range"),
        ("run model.yaml --sweep rate=1:1e15", "the limit is 10000"),
        ("run model.yaml --sweep rate=1:200 --sweep service=1:200", "40000 combinations"),
        ("run model.yaml --scenario x", "no scenario 'x'"),
        ("run model.yaml --precision server.wait=2%", "did you mean 'server.wait.mean'"),
        ("run model.yaml --precision server.wait.mean=0", "above 0"),
        ("run model.yaml --metric sever.wait.mean", "did you mean 'server.wait.mean'"),
        ("run model.yaml --json - --csv -", "cannot both"),
        ("run model.yaml --json a --journal ./a", "cannot both"),
        ("run model.yaml --csv ./model.yaml", "would overwrite"),
        ("new treatment_center_x_y_z_w_v", "no example"),
    ],
)
def test_bad_usage_is_explained(saltus, queue, words, says):
    saltus.write(queue)
    done = saltus(*words.split(), status=2)
    assert re.search(says, done.stderr)
    assert done.stdout == ""


def test_every_example_can_be_written_and_checked(saltus):
    names = re.findall(r"^  (\w+)", saltus("new", "--list").stdout, re.M)
    assert "starter" in names
    for name in names:
        saltus("new", name)
        assert "no errors" in saltus("check", f"{name}.yaml").stdout


def test_the_starter_runs_without_a_warning(saltus):
    assert "saltus serve model.yaml" in saltus("new").stdout
    done = saltus("run", "model.yaml")
    assert "better" in done.stdout
    assert done.stderr == ""


def test_new_never_overwrites(saltus):
    saltus.write("mine")
    assert "already exists" in saltus("new", status=2).stderr
    assert (saltus.folder / "model.yaml").read_text() == "mine"


def test_check_does_not_simulate(saltus, queue):
    report = json.loads(saltus.run(queue, "--duration", "1e15", "--json", "-", command="check").stdout)
    assert "server.wait.mean" in report["scenarios"][0]["metrics"]


def read_terminal(saltus, arguments, environment, until=None):
    """All that the command shows on a terminal. It is interrupted once it has shown `until`."""
    ours, theirs = pty.openpty()
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    shown = b""
    with saltus.start(
        *arguments, stdout=theirs, stderr=theirs, env=inherited | {"TERM": "xterm"} | environment
    ) as process:
        os.close(theirs)
        try:
            while piece := os.read(ours, 4096):
                shown += piece
                if until and until in shown:
                    process.send_signal(signal.SIGINT)
                    until = None
        except OSError:  # How Linux says that the other side has closed.
            pass
    os.close(ours)
    return shown


def test_colour_is_for_terminals_that_want_it(saltus, queue):
    arguments = ["run", saltus.write(queue)]
    assert b"\x1b[" in read_terminal(saltus, arguments, {})
    assert b"\x1b" not in read_terminal(saltus, arguments, {"NO_COLOR": "1"})
    assert "\x1b" not in saltus(*arguments).stdout


def test_a_long_run_shows_progress_on_a_terminal(saltus, queue):
    arguments = ["run", saltus.write(queue), "--duration", "1e15"]
    shown = read_terminal(saltus, arguments, {}, until=b"0 of 10 replications")
    assert b"No replication had finished" in shown

"""Nothing is lost: files, interruption and journals."""

import csv
import json
import os
import resource
import signal
import time
from pathlib import Path

import pytest

needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")


def files(saltus):
    return sorted(path.name for path in saltus.folder.iterdir())


def wait_for_records(process, journal, size=2000):
    while not journal.exists() or journal.stat().st_size < size:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


def test_csv_agrees_with_json(saltus, queue):
    results = saltus.results(queue, "--sweep", "servers=1,2", "--csv", "out.csv")
    rows = list(csv.DictReader((saltus.folder / "out.csv").read_text().splitlines()))
    row = next(r for r in rows if r["servers"] == "2" and r["metric"] == "server.wait.mean")
    second = results["scenarios"][1]
    assert len(rows) == 2 * len(second["metrics"])
    assert float(row["half_width"]) == second["metrics"]["server.wait.mean"]["half_width"]
    assert float(row["difference"]) == second["versus_first"]["server.wait.mean"]["mean"]


def test_the_log_is_in_order_of_replication_and_holds_no_pilots(saltus, queue):
    log = saltus.run(queue, "--warmup", "auto", "--replications", 3, "--log", "-").stdout
    numbers = [int(row["replication"]) for row in csv.DictReader(log.splitlines())]
    assert numbers == sorted(numbers)
    assert set(numbers) == {1, 2, 3}


def test_names_stay_text(saltus, queue):
    model = queue + 'name: "\\e]0;x\\a"\nscenarios: {"=1+1": {}, "\\e[2J": {rate: 2}}\n'
    done = saltus.run(model, "--csv", "out.csv", "--log", "log.csv")
    checked = saltus.run(model, command="check")
    tables = [(saltus.folder / name).read_text() for name in ("out.csv", "log.csv")]
    assert "\x1b" not in "".join([done.stdout, done.stderr, checked.stdout, checked.stderr, *tables])
    assert all(table.splitlines()[1].startswith("'=1+1,") for table in tables)


@pytest.mark.parametrize("flag", ["--json", "--csv", "--report", "--log", "--journal"])
@pytest.mark.parametrize("path", ["absent/out", ".", "model.yaml/out"])
def test_an_unwritable_path_is_found_before_the_run(saltus, queue, flag, path):
    assert "cannot write" in saltus.error(queue, "--duration", "1e15", flag, path, status=1)
    assert files(saltus) == ["model.yaml"]


@needs_full_device
@pytest.mark.parametrize("flag", ["--json", "--csv", "--log", "--journal"])
def test_a_full_disk_is_an_error(saltus, queue, flag):
    assert "No space left" in saltus.error(queue, flag, "/dev/full", status=1)


@needs_full_device
def test_one_failed_output_does_not_cost_the_others(saltus, queue):
    with open("/dev/full", "w") as full:
        said = saltus.error(queue, "--json", "/dev/full", "--csv", "out.csv", stdout=full, status=1)
    assert "cannot write standard output" in said
    assert "out.csv" in files(saltus)


@pytest.mark.parametrize("flag", ["--json", "--log"])
def test_a_failed_write_leaves_the_old_file(saltus, queue, flag):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    saltus.write("old", "out")
    assert "cannot write 'out'" in saltus.error(queue, flag, "out", status=1, preexec_fn=limit_files)
    assert (saltus.folder / "out").read_text() == "old"
    assert files(saltus) == ["model.yaml", "out"]


def test_replacing_a_file_keeps_its_links_and_permissions(saltus, queue):
    real = saltus.folder / saltus.write("old", "real.json")
    real.chmod(0o600)
    (saltus.folder / "link.json").symlink_to("real.json")
    saltus.run(queue, "--json", "link.json")
    assert json.loads(real.read_text())["format"] == 1
    assert real.stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_directly(saltus, queue):
    os.mkfifo(saltus.folder / "pipe")
    with saltus.start("run", saltus.write(queue), "--json", "pipe") as process:
        assert json.loads((saltus.folder / "pipe").read_text())["format"] == 1
        process.communicate()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_reports_what_has_finished(saltus, queue, how):
    flags = ["--duration", 20000, "--json", "out.json"]
    with saltus.start(
        "run",
        saltus.write(queue),
        *flags,
        "--replications",
        10**6,
        "--threads",
        1,
        "--journal",
        "j",
    ) as process:
        wait_for_records(process, saltus.folder / "j")
        process.send_signal(how)
        table, _ = process.communicate()
    assert process.returncode == 130
    assert "partial" in table
    partial = json.loads((saltus.folder / "out.json").read_text())
    finished = partial["scenarios"][0]
    whole = saltus.results(queue, "--duration", 20000, "--replications", finished["replications"])
    assert partial["partial"]
    assert finished["metrics"] == whole["scenarios"][0]["metrics"]


def test_a_killed_run_resumes_to_the_identical_result(saltus, queue):
    words = [
        "run",
        saltus.write(queue),
        "--duration",
        20000,
        "--warmup",
        "auto",
        "--replications",
        400,
        "--json",
        "out.json",
    ]
    with saltus.start(*words, "--journal", "j", "--threads", 1) as process:
        wait_for_records(process, saltus.folder / "j", 100_000)
        process.kill()
    assert files(saltus) == ["j", "model.yaml"]
    with (saltus.folder / "j").open("ab") as journal:
        journal.write(b"torn")
    saltus(*words, "--journal", "j")
    resumed = (saltus.folder / "out.json").read_bytes()
    saltus(*words)
    assert resumed == (saltus.folder / "out.json").read_bytes()


def test_a_journal_in_use_is_refused(saltus, queue):
    words = ["run", saltus.write(queue), "--duration", "1e15", "--threads", 1, "--journal", "j"]
    with saltus.start(*words) as process:
        wait_for_records(process, saltus.folder / "j", 1)
        second = saltus(*words, status=None)
        process.kill()
    assert "in use" in second.stderr


def test_a_journal_of_another_model_or_data_is_refused(saltus):
    model = "parameters: {t: 1}\nflows: {a: {arrivals: {file: times.csv, time: 1}, steps: [{delay: t}]}}\n"
    saltus.write("1\n2\n", "times.csv")
    saltus.run(model, "--journal", "j")
    saltus.run(model, "--journal", "j", "--replications", 20)
    assert "another run" in saltus.error(model, "--journal", "j", "--set", "t=2")
    assert "another run" in saltus.error(model.replace("delay: t", "delay: t + 1"), "--journal", "j")
    saltus.write("1\n3\n", "times.csv")
    assert "another run" in saltus.error(model, "--journal", "j")
    assert "would overwrite" in saltus.error(model, "--log", "times.csv")

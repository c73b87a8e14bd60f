"""A real `dask scheduler` and two `dask worker` processes. All of them listen on 127.0.0.1 only."""

import contextlib
import json
import os
import re
import shlex
import signal
import socket
import time
from pathlib import Path

import dask
import numpy as np
import psutil
import pytest
import saltus
from distributed import Client

PAGE = Path(__file__).resolve().parents[2] / "docs/how-to/cluster.md"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
pytestmark = pytest.mark.filterwarnings("ignore::saltus.ModelWarning")


def wait_until(holds, what):
    deadline = time.monotonic() + 90
    while not holds():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


class Dask:
    """Left alone, the scheduler ends itself after a while, and the workers with it."""

    def __init__(self, python, folder, stack, workers=2):
        self.python, self.folder, self.stack = python, folder, stack
        self.file = folder / "scheduler.json"
        self.processes = [self.start("scheduler", "--port", 0, "--idle-timeout", "300s")]
        for _ in range(workers):
            self.add_worker()
        wait_until(lambda: self.file.exists() and self.file.read_text().endswith("}"), "the scheduler")
        self.address = json.loads(self.file.read_text())["address"]
        if workers:
            self.client = stack.enter_context(Client(self.address, set_as_default=False, timeout=60))
            self.client.wait_for_workers(workers, timeout=90)

    def start(self, *arguments):
        words = ["-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", self.file]
        output = self.stack.enter_context((self.folder / "dask.log").open("a"))
        process = self.stack.enter_context(self.python.start(*words, cwd=self.folder, stdout=output, stderr=output))
        self.stack.callback(process.kill)
        return process

    def add_worker(self):
        options = ["--nthreads", 1, "--no-nanny", "--death-timeout", 90, "--local-directory", self.folder]
        self.processes.append(self.start("worker", *options))

    def executing(self):
        """The processes that are running a task."""
        states = self.client.run(lambda dask_worker: (os.getpid(), len(dask_worker.active_threads)))
        return [process for process, count in states.values() if count]


@pytest.fixture(scope="module")
def cluster(python, tmp_path_factory):
    with contextlib.ExitStack() as stack:
        yield Dask(python, tmp_path_factory.mktemp("dask"), stack)


@pytest.fixture
def with_data(desk):
    """Its data is too large to go with each chunk, and is in a folder that the workers do not know."""
    np.savetxt("times.csv", np.random.default_rng(1).exponential(1, 5000))
    desk["flows"]["customer"]["steps"][0]["for"] = 'empirical(file="times.csv")'
    Path("model.yaml").write_text(json.dumps(desk))
    return desk


def test_it_listens_on_loopback_only(cluster):
    for process in cluster.processes:
        sockets = psutil.Process(process.pid).net_connections() if process.poll() is None else None
        assert sockets is None or {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}


def test_precision_pilots_and_search_give_the_results_of_one_thread(cluster, with_data):
    for function, model, keywords in [
        (saltus.run, "model.yaml", {"precision": {"desk.wait.mean": "5%"}}),
        (saltus.queue, "M/M/2", {"load": 0.4, "replications": 4, "duration": 500}),
        (saltus.optimize, with_data, {"vary": {"servers": "1:4"}, "minimize": "servers + 9 * desk.wait.mean"}),
    ]:
        alone = function(model, threads=1, **keywords).to_dict()
        for executor in (cluster.client.get_executor(), cluster.client):
            assert function(model, executor=executor, **keywords).to_dict() == alone


def test_a_large_search_sensitivity_and_the_bootstrap_give_the_results_of_one_thread(cluster, with_data):
    space = {"vary": {"servers": "1:3", "rate": "0.1..0.9"}, "minimize": "servers + desk.wait.mean - 3 * rate"}
    for function, keywords, part in [
        (saltus.optimize, space | {"budget": 150}, "search"),
        (saltus.sensitivity, {"vary": {"servers": (1, 2), "rate": None}}, "sensitivity"),
        (saltus.run, {"input_uncertainty": True}, "input_uncertainty"),
    ]:
        alone = function(with_data, threads=1, **keywords).to_dict()
        assert alone[part]
        assert function(with_data, executor=cluster.client, **keywords).to_dict() == alone


def test_a_python_function_gives_the_results_of_one_thread(cluster):
    def shop(replication):
        return {"sold": min(replication.generator("demand").poisson(20), replication.parameters["stock"])}

    keywords = {"sweep": {"stock": [15, 25]}, "replications": 40}
    alone = saltus.run(shop, threads=1, **keywords).to_dict()
    assert saltus.run(shop, executor=cluster.client, **keywords).to_dict() == alone


class EnoughError(Exception):
    pass


def test_an_adaptive_cluster_is_shown_enough_work_to_grow(cluster, desk):
    """It has as many workers as `adaptive_target` says. There are many minutes of work, of which little is done."""
    desk["flows"]["customer"]["arrivals"]["until"] = 300_000

    def ask_the_scheduler(stage, done, total):
        assert done < 2000
        if cluster.client.sync(cluster.client.scheduler.adaptive_target) > 2:
            raise EnoughError

    with pytest.raises(EnoughError):
        saltus.run(desk, replications=100_000, method="events", executor=cluster.client, progress=ask_the_scheduler)
    wait_until(
        lambda: not cluster.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)), "an empty queue"
    )


@pytest.fixture
def one_lacks_saltus(cluster):
    """Gives the other's address. That one alone has the resource "licence"."""
    good, bad = cluster.client.nthreads()

    async def give_licence(dask_worker):
        await dask_worker.set_resources(licence=1)

    cluster.client.run(give_licence, workers=[good])
    hide = "sys.kept = {k: v for k, v in sys.modules.items() if k.startswith('saltus')} | {'saltus': saltus}"
    hide = f"import sys, saltus._worker; {hide}; sys.modules.update(dict.fromkeys(sys.kept))"
    cluster.client.run(exec, hide, {}, workers=[bad])
    yield good
    cluster.client.run(exec, "import sys; sys.modules.update(sys.kept)", {}, workers=[bad])


def test_only_the_workers_that_may_be_used_need_saltus(cluster, with_data, one_lacks_saltus):
    alone, good = saltus.run(with_data, threads=1).to_dict(), one_lacks_saltus
    for restrictions in ({"workers": [good]}, {"workers": good.removeprefix("tcp://")}, {"resources": {"licence": 1}}):
        assert saltus.run(with_data, executor=cluster.client.get_executor(**restrictions)).to_dict() == alone
    with dask.annotate(resources={"licence": 1}):
        assert saltus.run(with_data, executor=cluster.client).to_dict() == alone
    for restrictions in ({}, {"workers": "127.0.0.1"}, {"workers": [good], "allow_other_workers": True}):
        with pytest.raises(saltus.ClusterError, match="cannot run Saltus, which it needs installed"):
            saltus.run(with_data, executor=cluster.client.get_executor(**restrictions))


def test_a_worker_that_lacks_saltus_and_joins_late_fails_the_run_and_lives(
    cluster, desk, one_lacks_saltus, monkeypatch
):
    """Dask hands it a chunk before Saltus has noticed it."""
    (bad,) = set(cluster.client.nthreads()) - {one_lacks_saltus}
    monkeypatch.setattr("saltus._dask.usable_threads", lambda *_: {})

    def give_up_if_it_dies(*_):
        assert bad in cluster.client.nthreads()

    with pytest.raises(saltus.ClusterError, match="has just joined cannot run Saltus"):
        saltus.run(desk, executor=cluster.client.get_executor(workers=[bad]), progress=give_up_if_it_dies)
    assert bad in cluster.client.nthreads()


def test_a_run_that_no_worker_may_take_says_what_it_waits_for(cluster, desk, capsys, monkeypatch):
    def stop(*_):
        raise EnoughError

    monkeypatch.setattr("saltus._dask._SECONDS_BEFORE_NOTICE", 0)
    with pytest.raises(EnoughError):
        saltus.run(desk, executor=cluster.client.get_executor(resources={"GPU": 1}), progress=stop)
    assert "The cluster has no worker that meets resources={'GPU': 1}; waiting for one." in capsys.readouterr().err


def test_a_worker_killed_mid_run_and_one_that_joins_change_nothing(cluster, with_data):
    with_data["flows"]["customer"]["arrivals"]["until"] = 100_000
    killed = []

    def kill_a_busy_worker(stage, done, total):
        if not killed and done < total / 2 and (busy := cluster.executing()):
            killed.append(next(process for process in cluster.processes if process.pid == busy[0]))
            killed[0].kill()
            killed[0].wait()
            wait_until(lambda: len(cluster.client.nthreads()) == 1, "the scheduler to notice")
            cluster.add_worker()
            wait_until(lambda: len(cluster.client.nthreads()) == 2, "the new worker")

    results = saltus.run(with_data, replications=300, executor=cluster.client, progress=kill_a_busy_worker)
    assert killed
    assert results.to_dict() == saltus.run(with_data, replications=300, threads=1).to_dict()


def test_each_worker_is_handed_the_data_once(cluster, with_data, monkeypatch):
    handed, run = [], cluster.client.run

    def noting_parcels(function, *arguments, workers=None, **options):
        handed.extend(workers if len(arguments[-1] or b"") > 100_000 else ())
        return run(function, *arguments, workers=workers, **options)

    monkeypatch.setattr(cluster.client, "run", noting_parcels)
    for _ in range(2):
        saltus.run(with_data, replications=500, seed=77, executor=cluster.client)
    assert sorted(handed) == sorted(cluster.client.nthreads())


def test_a_worker_of_another_version_is_refused(cluster, desk):
    one = next(iter(cluster.client.nthreads()))
    cluster.client.run(exec, "import saltus; saltus.__version__ = '0.0.9'", workers=[one])
    try:
        with pytest.raises(saltus.ClusterError, match=r"has Saltus 0\.0\.9"):
            saltus.run(desk, executor=cluster.client)
    finally:
        cluster.client.run(exec, f"import saltus; saltus.__version__ = {saltus.__version__!r}")


def test_the_command_gives_the_native_commands_files(cluster, with_data, command, native):
    flags = ["run", "model.yaml", "--sweep", "servers=1,2", "--replications", 30]
    expected = native(*flags, "--threads", 1, "--json", "expected.json", "--log", "expected.csv")
    done = command(*flags, "--cluster", cluster.address, "--json", "results.json", "--log", "results.csv")
    assert (done.stdout, done.stderr) == (expected.stdout, expected.stderr)
    for ending in ("json", "csv"):
        assert Path(f"results.{ending}").read_bytes() == Path(f"expected.{ending}").read_bytes()


def test_the_command_reports_a_failure_as_the_native_one_does(cluster, fragile, command, native):
    Path("model.yaml").write_text(json.dumps(fragile))
    flags = ["run", "model.yaml", "--replications", 500]
    assert command(*flags, "--cluster", cluster.file, status=1).stderr == native(*flags, status=1).stderr


def test_ctrl_c_ends_the_command_and_frees_the_workers(cluster, endless, command):
    Path("model.yaml").write_text(json.dumps(endless))
    with command.start("run", "model.yaml", "--cluster", cluster.address, "--json", "-") as process:
        try:
            wait_until(lambda: len(cluster.executing()) == 2, "the run to start")
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == 130, errors
    assert json.loads(output)["partial"]
    wait_until(lambda: not cluster.executing(), "the workers to stop")


def test_an_abandoned_call_frees_the_workers(cluster, endless):
    def interrupt(*_):
        if len(cluster.executing()) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        saltus.run(endless, executor=cluster.client, progress=interrupt)
    wait_until(lambda: not cluster.executing(), "the workers to stop")


def test_the_manuals_examples_run(cluster, command):
    """The cluster that the page starts is this one, so only its clients are run."""
    page = PAGE.read_text(encoding="utf-8")
    Path("scheduler.json").write_bytes(cluster.file.read_bytes())
    blocks = re.findall(r"```python\n(.*?)```", page, re.S)
    exec("".join(block for block in blocks if "SLURMCluster(" not in block), {})  # test_slurm.py runs that.
    lines = "".join(re.findall(r"```sh\n(.*?)```", page, re.S)).replace("\\\n", "").splitlines()
    calls = [shlex.split(line)[1:] for line in dict.fromkeys(lines) if line.startswith("saltus ")]
    assert any("--cluster" in words for words in calls)
    for words in calls:
        assert "--cluster" not in words or words[words.index("--cluster") + 1] == "scheduler.json"
        command(*words)

    from distributed.cli import dask_scheduler, dask_worker

    for name, module in (("scheduler", dask_scheduler), ("worker", dask_worker)):
        used = re.findall(r"--[a-z-]+", "".join(line.partition(f"dask {name}")[2] for line in lines))
        assert used
        assert set(used) <= {flag for one in module.main.params for flag in one.opts + one.secondary_opts}


def test_the_command_waits_for_workers_and_fails_if_the_scheduler_dies(desk, command, python, tmp_path):
    Path("model.yaml").write_text(json.dumps(desk))
    with contextlib.ExitStack() as stack:
        empty = Dask(python, tmp_path, stack, workers=0)
        process = stack.enter_context(command.start("run", "model.yaml", "--cluster", empty.address))
        stack.callback(process.kill)
        assert "has no workers yet" in process.stderr.readline()
        empty.processes[0].kill()
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (1, "")
    assert re.fullmatch(r"error: .*scheduler.*\n", errors)


def test_a_scheduler_that_cannot_be_reached_is_a_failure(desk, command):
    Path("model.yaml").write_text(json.dumps(desk))
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))  # It does not listen, so a connection is refused.
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        patience = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "0.3s"}
        told = command("run", "model.yaml", "--cluster", address, status=1, more_environment=patience).stderr
    assert told.startswith(f"error: cannot reach a Dask scheduler at {address}")
    assert told.count("\n") == 1


def test_a_function_gives_the_same_on_dask_and_its_exception_comes_back(cluster):
    table = np.arange(10_000)  # Too large to go with each chunk.

    def model(replication):
        return {"x": replication.generator("pick").choice(table) / (replication.parameters["end"] - replication.number)}

    keywords = {"sweep": {"end": [50, 60]}, "replications": 40}
    expected = saltus.run(model, threads=1, **keywords).to_dict()
    assert saltus.run(model, executor=cluster.client, **keywords).to_dict() == expected
    with pytest.raises(saltus.ModelError, match="replication 50 of scenario 'end=50'") as caught:
        saltus.run(
            lambda one: {"x": 1 / (one.parameters["end"] - one.number)},
            sweep={"end": [50, 60]},
            replications=70,
            executor=cluster.client,
        )
    assert isinstance(caught.value.__cause__, ZeroDivisionError)

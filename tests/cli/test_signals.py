"""However a signal ends the command, no part of an output is left behind."""

import contextlib
import os
import re
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest

MANUAL = Path(__file__).resolve().parents[2] / "docs/reference/command-line.md"
ENDLESS = ["--duration", "1e15", "--threads", 1]


def files(saltus):
    return sorted(path.name for path in saltus.folder.iterdir())


def wait_for_draft(saltus, process):
    """Until some of the log has been written. A draft that only tries the folder stays empty."""
    while True:
        assert process.poll() is None
        for name in files(saltus):
            with contextlib.suppress(FileNotFoundError):
                if name.startswith(".saltus-") and (saltus.folder / name).stat().st_size > 0:
                    return
        time.sleep(0.005)


@pytest.mark.parametrize("name", ["SIGHUP", "SIGQUIT", "SIGPIPE", "SIGXCPU", "SIGUSR1", "SIGALRM"])
def test_a_signal_that_ends_the_command_leaves_the_old_file(saltus, queue, name):
    number = getattr(signal, name)

    def prepare():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(number, signal.SIG_DFL)

    saltus.write("old", "log.csv")
    with saltus.start("run", saltus.write(queue), *ENDLESS, "--log", "log.csv", preexec_fn=prepare) as process:
        wait_for_draft(saltus, process)
        process.send_signal(number)
    assert process.returncode == -number
    assert files(saltus) == ["log.csv", "model.yaml"]
    assert (saltus.folder / "log.csv").read_text() == "old"


def test_under_nohup_a_hangup_is_still_ignored(saltus, queue):
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with saltus.start("run", saltus.write(queue), *ENDLESS, "--log", "log.csv", preexec_fn=ignore) as process:
        wait_for_draft(saltus, process)
        process.send_signal(signal.SIGHUP)
        process.send_signal(signal.SIGTERM)
        process.communicate()
    assert process.returncode == 130


def test_a_second_interruption_leaves_no_draft(saltus, queue):
    """The first cannot end the run, which is stuck on a journal that is a full pipe."""
    os.mkfifo(saltus.folder / "pipe")
    words = ["run", saltus.write(queue), "--replications", 10**6, "--log", "log.csv", "--journal", "pipe"]
    with saltus.start(*words) as process, open(saltus.folder / "pipe", "rb") as pipe:
        wait_for_draft(saltus, process)
        filler = os.open(pipe.name, os.O_WRONLY | os.O_NONBLOCK)
        with contextlib.suppress(BlockingIOError):
            while True:
                os.write(filler, b"x")
        os.close(filler)
        while process.poll() is None:
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert files(saltus) == ["model.yaml", "pipe"]


def test_the_manual_s_loop_stops_at_ctrl_c(saltus, queue):
    (loop,) = re.findall(r"```bash\n(for .*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    saltus.write(queue.replace("duration: 200", "duration: 1e15"))
    script = f'saltus() {{ "$0" "$@" >/dev/null; }}\n{loop}echo $seed'
    options = {"cwd": saltus.folder, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(["bash", "-c", script, saltus.binary], **options) as shell:
        wait_for_draft(saltus, shell)
        os.killpg(shell.pid, signal.SIGINT)
        try:
            assert shell.communicate(timeout=60)[0] == b"1\n"
        finally:
            if shell.poll() is None:
                os.killpg(shell.pid, signal.SIGKILL)

"""What differs on Windows: paths, arguments, encodings, line ends, locks, the console and sockets."""

import gzip
import json
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import time
import zipfile
from pathlib import Path

import pytest
from live_server import Server

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build/cross"
# No code page has all of these, and the last takes two units of UTF-16.
FOREIGN = "Zürich Київ 東京 😀"
MODEL = f"""
name: {FOREIGN}
parameters: {{größe: 1}}
resources:
  médecin: {{servers: größe}}
flows:
  患者:
    arrivals: {{rate: 0.5}}
    steps:
      - use: médecin
        for: exponential(mean=1)
run: {{duration: 200, replications: 4}}
"""
ENDLESS = ["--replications", 10**6, "--duration", 20000, "--threads", 1]


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.yaml").write_text(MODEL, encoding="utf-8")
    return "model.yaml"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def scenarios(done):
    return json.loads(done.stdout)["scenarios"]


def wait_until(holds, process):
    while not holds():
        assert process.poll() is None
        time.sleep(0.02)


def has_records(journal):
    return lambda: journal.exists() and journal.stat().st_size > 5000


def test_it_needs_only_libraries_that_windows_has():
    words = ["x86_64-w64-mingw32-objdump", "-p", BUILD / "windows/bin/saltus.exe"]
    needed = set(re.findall(r"dll name: (\S+)\.dll", subprocess.check_output(words, text=True).lower()))
    assert {"kernel32"} <= needed <= {"advapi32", "bcrypt", "kernel32", "msvcrt", "mswsock", "shell32", "ws2_32"}


@pytest.mark.parametrize("flag", ["--json", "--csv", "--log", "--trace", "--report", "--animation"])
def test_paths_and_arguments_may_be_in_any_script(native, foreign, tmp_path, flag):
    folder = tmp_path / FOREIGN
    folder.mkdir()
    (folder / "модель.yaml").write_text(MODEL.replace("\n", "\r\n"), encoding="utf-8")
    (folder / "結果.html").write_text("old")
    foreign("run", f"{FOREIGN}\\модель.yaml", "--set", "größe=2", flag, f"{FOREIGN}\\結果.html")
    assert names(folder) == ["модель.yaml", "結果.html"]
    written = (folder / "結果.html").read_bytes()
    assert "médecin".encode() in written or rb"m\u00e9decin" in written
    if flag in ("--csv", "--log"):
        assert written == native("run", f"{FOREIGN}/модель.yaml", "--set", "größe=2", flag, "-").stdout


def test_a_pipe_gets_the_same_bytes_as_on_linux(native, foreign, model):
    assert FOREIGN.encode() in foreign("run", model).stdout
    assert foreign("check", model).stdout == native("check", model).stdout
    wrong = ["run", model, "--set", "grüße=2"]
    assert foreign(*wrong, status=2).stderr == native(*wrong, status=2).stderr


def test_a_missing_file_is_named_with_its_like(foreign, tmp_path):
    (tmp_path / "東京の窓口.yaml").write_text(MODEL, encoding="utf-8")
    said = foreign("run", "東京の窓口.yml", status=2).stderr.decode()
    assert "'東京の窓口.yml': no such file" in said
    assert "東京の窓口.yaml" in said
    assert b"it is a folder" in foreign("run", ".", status=2).stderr


@pytest.mark.parametrize(
    ("encoding", "heading", "is_named"),
    [
        ("utf-8-sig", FOREIGN, False),
        ("utf-16", FOREIGN, False),
        ("utf-16-be", "durée 😀", False),
        ("utf-32", FOREIGN, False),
        ("windows-1252", "durée €", False),
        ("windows-1251", "время", True),
        ("ISO-8859-2", "długość", True),
        ("cp850", "durée", True),
        ("KOI8-R", "время", True),
        ("Shift_JIS", "時間", True),
    ],
)
def test_a_table_may_be_in_any_encoding(foreign, tmp_path, encoding, heading, is_named):
    (tmp_path / "данные.csv").write_bytes(f"id,{heading}\r\n1,10\r\n2,20\r\n3,45\r\n".encode(encoding))
    arrivals = f"{{file: данные.csv, time: {heading}{f', encoding: {encoding}' if is_named else ''}}}"
    (tmp_path / "m.yaml").write_text(f"flows: {{a: {{arrivals: {arrivals}, steps: [{{delay: now}}]}}}}\n", "utf-8")
    assert scenarios(foreign("run", "m.yaml", "--json", "-"))[0]["metrics"]["a.time.mean"]["mean"] == 25


def test_a_workbook_is_read(foreign, tmp_path):
    rows = "".join(f"<row><c><v>{time}</v></c></row>" for time in (10, 20, 45))
    link = '<Relationships><Relationship Id="a" Type="x/{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": link.format("officeDocument", "xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": link.format("worksheet", "../xl/worksheets/sheet1.xml"),
        "xl/workbook.xml": '<workbook xmlns:r="r"><sheets><sheet name="Лист" r:id="a"/></sheets></workbook>',
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
    }
    with zipfile.ZipFile(tmp_path / "книга.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
        for name, text in parts.items():
            book.writestr(name, text)
    flow = "{arrivals: {file: книга.xlsx, sheet: Лист, time: 1}, steps: [{delay: now}]}"
    (tmp_path / "m.yaml").write_text(f"flows: {{a: {flow}}}\n", "utf-8")
    assert scenarios(foreign("run", "m.yaml", "--json", "-"))[0]["metrics"]["a.time.mean"]["mean"] == 25


def test_a_compressed_log_gives_the_same_model(native, foreign, tmp_path):
    (tmp_path / "журнал.csv.gz").write_bytes(gzip.compress((ROOT / "examples/permit_office_log.csv").read_bytes()))
    fit = ["fit", "журнал.csv.gz", "--model"]
    foreign(*fit, "модель.yaml")
    there = (tmp_path / "модель.yaml").read_bytes()
    (tmp_path / "модель.yaml").unlink()
    native(*fit, "модель.yaml")
    assert there == (tmp_path / "модель.yaml").read_bytes()


def test_a_new_example_runs_by_the_command_that_is_printed(foreign, tmp_path):
    (tmp_path / FOREIGN).mkdir()
    said = foreign("new", "job_shop", "-o", f"{FOREIGN}\\цех.yaml").stdout.decode()
    assert f'saltus run "{FOREIGN}\\цех.yaml"' in said
    assert (tmp_path / FOREIGN / "цех.yaml").read_bytes() == (ROOT / "examples/job_shop.yaml").read_bytes()
    foreign("run", f"{FOREIGN}\\цех.yaml", "--replications", 2)


def test_a_command_is_quoted_as_windows_splits_it(foreign, tmp_path):
    (tmp_path / "my model.yaml").write_text(MODEL, encoding="utf-8")
    words = ["run", "my model.yaml", "--sweep", "größe=1,2"]
    command = json.loads(foreign(*words, "--json", "-").stdout)["command"]
    assert command == 'saltus run "my model.yaml" --sweep "größe=1,2"'


def test_files_may_be_on_a_network_share(foreign, tmp_path):
    share = BUILD / "wine/dosdevices/unc/server" / f"share{os.getpid()}"
    share.parent.mkdir(parents=True, exist_ok=True)
    share.symlink_to(tmp_path)
    place = f"\\\\server\\{share.name}"
    for path in ROOT.glob("examples/job_shop*"):
        shutil.copy(path, tmp_path)
    try:
        foreign("run", f"{place}\\job_shop.yaml", "--replications", 2, "--json", f"{place}\\out.json")
    finally:
        share.unlink()
    assert json.loads((tmp_path / "out.json").read_bytes())["scenarios"][0]["replications"] == 2


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("MODEL.YAML", 2, "one of the inputs"),
        ("nowhere\\out.json", 1, "No such file or directory"),
        (".", 1, "Is a directory"),
        ("what?.json", 1, "Windows allows no such name"),
    ],
)
def test_a_bad_output_is_refused_and_leaves_nothing(foreign, model, path, status, cause):
    assert cause in foreign("run", model, "--json", path, status=status).stderr.decode()
    assert names(foreign.folder) == [model]


def test_an_output_may_be_the_null_device(foreign, model):
    foreign("run", model, "--json", "NUL")
    assert names(foreign.folder) == [model]


def test_results_come_from_standard_input_as_powershell_saves_them(foreign, model):
    results = foreign("run", model, "--json", "-").stdout.decode()
    page = foreign("report", "-", "-o", "-", input=results.replace("\n", "\r\n").encode("utf-16")).stdout
    assert FOREIGN in page.decode()


def test_a_journal_is_locked_and_goes_on_after_a_crash_on_either_system(native, foreign, model, tmp_path):
    journal = tmp_path / "日誌"
    with foreign.start("run", model, *ENDLESS, "--journal", journal.name) as process:
        try:
            wait_until(has_records(journal), process)
            assert b"in use" in foreign("run", model, *ENDLESS, "--journal", journal.name, status=2).stderr
            assert b"another program has it open" in foreign("run", model, "--csv", journal.name, status=1).stderr
        finally:
            process.kill()
    words = ["run", model, "--duration", 20000, "--replications", 3, "--json", "-"]
    recorded = journal.read_bytes()
    journal.write_bytes(recorded + b"torn")
    assert scenarios(foreign(*words, "--journal", journal.name)) == scenarios(native(*words))
    assert scenarios(native(*words, "--journal", journal.name)) == scenarios(native(*words))
    assert recorded.startswith(journal.read_bytes())  # Neither ran anything again.


def test_a_torn_journal_grows_as_it_would_have(native, foreign, model, tmp_path):
    for command, name in ((native, "here"), (foreign, "there")):
        command("run", model, "--threads", 1, "--journal", name)
        (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9])
        command("run", model, "--threads", 1, "--journal", name, "--replications", 8)
    assert (tmp_path / "there").read_bytes() == (tmp_path / "here").read_bytes()


def test_a_killed_command_leaves_no_draft(foreign, model, tmp_path):
    with foreign.start("run", model, *ENDLESS, "--log", "log.csv", "--journal", "j") as process:
        wait_until(has_records(tmp_path / "j"), process)
        assert len(names(tmp_path)) == 3
        process.kill()
    foreign("--version")  # Wine's server has then seen it end.
    assert names(tmp_path) == ["j", model]


class Console:
    """Wine makes a console of the terminal that it is started on."""

    def __init__(self, command, *arguments):
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            os.chdir(command.folder)
            os.execve(command.program, [command.program, *map(str, arguments)], os.environ | {"TERM": "xterm"})
        self.shown = b""

    def read(self):
        """False once the command has closed it."""
        try:
            if select.select([self.terminal], [], [], 0.05)[0]:
                self.shown += os.read(self.terminal, 65536)
        except OSError:
            return False
        return True

    def finish(self):
        while self.read():
            pass
        os.close(self.terminal)
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


def test_a_console_shows_any_script(foreign, model):
    console = Console(foreign, "run", model)
    assert console.finish() == 0
    assert all(word in console.shown.decode(errors="replace") for word in ("Zürich", "Київ", "médecin", "±"))


def test_ctrl_c_reports_what_has_finished(foreign, model, tmp_path):
    console = Console(foreign, "run", model, *ENDLESS, "--journal", "j", "--json", "out.json")
    while not has_records(tmp_path / "j")():
        assert console.read()
    os.kill(console.pid, signal.SIGINT)
    assert console.finish() == 130
    assert json.loads((tmp_path / "out.json").read_bytes())["partial"]


def test_the_live_page_answers_and_follows_its_file(native, foreign, model, tmp_path):
    server = Server(tmp_path, model, "--no-browser", binary=foreign.program)
    try:
        assert server.open("/model").status == 403
        assert server.results()["scenarios"] == scenarios(native("run", "model.yaml", "--charts", "--json", "-"))
        assert b"cannot listen" in foreign("serve", "--port", server.port, "--no-browser", status=1).stderr
        (tmp_path / "model.yaml").write_text(MODEL.replace("größe", "taille"), encoding="utf-8")
        wait_until(lambda: "taille" in server.controls(), server.process)
    finally:
        server.process.kill()
        server.process.communicate()

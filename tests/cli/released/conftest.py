import shlex
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
RELEASES = sorted(path for path in HERE.iterdir() if path.name[0].isdigit())


def commands_of(release):
    own = release / "commands.txt"
    lines = (own if own.exists() else HERE / "first_commands.txt").read_text(encoding="utf-8").splitlines()
    return [shlex.split(line) for line in lines if not line.startswith("#")]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, saltus):
    """The folder of what one release stored, with a copy of it as the command's own folder."""
    shutil.copytree(request.param, saltus.folder, dirs_exist_ok=True)
    return request.param


@pytest.fixture
def commands(release):
    """The arguments of each command that it was stored with."""
    return commands_of(release)


@pytest.fixture
def version(saltus):
    return saltus("--version").stdout.split()[-1]


@pytest.fixture
def this_release(version):
    """The folder of the version under test, which must leave nothing out."""
    if not (HERE / version).is_dir():
        pytest.skip(f"{version} has not been stored yet")
    return HERE / version

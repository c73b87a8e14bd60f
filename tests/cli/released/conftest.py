import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path for path in Path(__file__).parent.iterdir() if path.name[0].isdigit())


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, saltus):
    """The folder of what one release stored, with a copy of it as the command's own folder."""
    shutil.copytree(request.param, saltus.folder, dirs_exist_ok=True)
    return request.param

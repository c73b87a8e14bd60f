"""The `saltus` command. It is the native one, with Dask attached for --cluster."""

import os
import signal
import sys
from typing import TYPE_CHECKING

from saltus import _core

if TYPE_CHECKING:
    from saltus._cluster import Cluster


def _connect(address: str, parcel: bytes) -> "Cluster":
    from saltus._dask import CommandCluster

    return CommandCluster(address, parcel)


def main() -> int:
    """Performs the command line, and gives the exit status. It takes over Ctrl-C and SIGTERM for good."""
    # Python ignores this signal, but a command ends quietly when its reader has had enough.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.command([b"saltus", *map(os.fsencode, sys.argv[1:])], _connect)


if __name__ == "__main__":
    sys.exit(main())

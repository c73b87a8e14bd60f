"""The rows for other simulators, whose models are in peers/. One that is not installed gets a row that says so."""

import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from timing import HERE, PENDING, YARDSTICK, Failure, Program, Row, Setup, Turns, output_of


@dataclass(frozen=True)
class Peer:
    name: str
    package: str
    """In requirements/bench.txt; or, with a library, in requirements/debian.txt."""
    source: str
    count: int
    """Customers or events that take it a second or a few."""
    pending: Sequence[int] = ()
    library: str | None = None

    def version(self, setup: Setup) -> str | None:
        """None if it is not installed."""
        try:
            if self.library is None:
                script = f"import importlib.metadata as m; print(m.version({self.package!r}))"
                return output_of([setup.python, "-c", script]).strip()
            if shutil.which("dpkg-query") is None:
                return None
            status, _, version = output_of(
                ["dpkg-query", "-W", "-f", "${db:Status-Status} ${source:Upstream-Version}", self.package]
            ).partition(" ")
            return version if status == "installed" else None
        except (Failure, OSError):
            return None

    def program(self, setup: Setup) -> Program:
        source = HERE / "peers" / self.source
        if self.library is None:
            return Program([setup.python, "-B", source])
        built = setup.folder / source.stem
        output_of([os.environ.get("CXX", "g++"), "-std=c++17", "-O3", source, f"-l{self.library}", "-o", built])
        return Program([built])


IN_CPP = (
    Peer("ns-3", "libns3-dev", "ns3.cpp", 2_000_000, PENDING, library="ns3-core"),
    Peer("SystemC", "libsystemc-dev", "systemc.cpp", 2_000_000, PENDING[:2], library="systemc"),
)
IN_PYTHON = (
    Peer("Cimba Python", "cimba", "with_cimba.py", 3_000_000, PENDING),
    Peer("SimPy", "simpy", "with_simpy.py", 500_000, PENDING[:2]),
    Peer("Ciw", "ciw", "with_ciw.py", 200_000),
    Peer("salabim", "salabim", "with_salabim.py", 150_000, PENDING[:2]),
)


def rows(peers: Sequence[Peer], setup: Setup) -> Iterator[Row]:
    ready: dict[str, tuple[Peer, Program]] = {}
    for peer in peers:
        if version := peer.version(setup):
            ready[f"{peer.name} {version}"] = peer, peer.program(setup)
        else:
            yield Row(peer.name, meaning=f"not measured: {peer.package} is not installed")
    queues = {name: partial(program.mm1, peer.count) for name, (peer, program) in ready.items()}
    if queues:
        turns = Turns({YARDSTICK: setup.yardstick.mm1, **queues}, setup.rounds)
        yield from (turns.speed(f"M/M/1, {name}", name) for name in queues)
    for pending in PENDING:
        holds = {
            name: partial(program.hold, peer.count, pending)
            for name, (peer, program) in ready.items()
            if pending in peer.pending
        }
        if holds:
            rounds = 1 if pending == max(PENDING) else setup.rounds
            turns = Turns({YARDSTICK: partial(setup.yardstick.hold, pending), **holds}, rounds)
            yield from (turns.speed(f"Hold, {pending:,} pending, {name}", name) for name in holds)

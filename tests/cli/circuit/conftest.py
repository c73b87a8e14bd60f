import io
import textwrap

import pytest
from vcd.reader import TokenKind, tokenize

FEMTOSECONDS = {"fs": 1, "ps": 10**3, "ns": 10**6, "us": 10**9, "ms": 10**12, "s": 10**15}


def parse_vcd(path):
    """Each variable's changes as (time in ns, value), read by pyvcd. Only an instant's last value counts."""
    names, waves, now, scale = {}, {}, 0, None
    for token in tokenize(io.BytesIO(path.read_bytes())):
        if token.kind is TokenKind.TIMESCALE:
            magnitude, unit = str(token.data).split()
            scale = int(magnitude) * FEMTOSECONDS[unit]
        elif token.kind is TokenKind.VAR:
            names.setdefault(token.data.id_code, []).append(token.data.reference)
        elif token.kind is TokenKind.CHANGE_TIME:
            assert token.data * scale / 10**6 >= now
            now = token.data * scale / 10**6
        elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR):
            for name in names[token.data.id_code]:
                waves.setdefault(name, {})[now] = token.data.value
    for name, wave in waves.items():
        before = ["x", *wave.values()]
        waves[name] = [change for change, last in zip(wave.items(), before, strict=False) if change[1] != last]
    return waves


@pytest.fixture
def read_vcd():
    return parse_vcd


class Circuit:
    """Runs one replication of a circuit in nanoseconds: `circuit.waves("INPUT(a); y = NOT(a)", "delay: 2")`."""

    def __init__(self, saltus):
        self.saltus = saltus

    def text(self, gates, keys=""):
        """The netlist starts on line 4, in column 3."""
        lines = "".join(f"  {line.strip()}\n" for line in gates.strip().replace(";", "\n").splitlines())
        return f"kind: circuit\ntime_unit: ns\ngates: |\n{lines}{textwrap.dedent(keys)}"

    def scenario(self, gates, keys="", *flags):
        return self.saltus.results(self.text(gates, keys), "--replications", 1, *flags)["scenarios"][0]

    def means(self, gates, keys="", *flags):
        return {name: metric["mean"] for name, metric in self.scenario(gates, keys, *flags)["metrics"].items()}

    def warnings(self, gates, keys="", *flags):
        return {warning["code"]: warning["message"] for warning in self.scenario(gates, keys, *flags)["warnings"]}

    def waves(self, gates, keys="", *flags):
        self.scenario(gates, keys, "--vcd", "waves.vcd", *flags)
        return parse_vcd(self.saltus.folder / "waves.vcd")

    def error(self, gates, keys="", *flags, status=2):
        return self.saltus.error(self.text(gates, keys), "--replications", 1, *flags, status=status)


@pytest.fixture
def circuit(saltus):
    return Circuit(saltus)

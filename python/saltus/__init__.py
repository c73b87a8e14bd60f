"""Saltus: a fast discrete-event simulator with honest error bars.

>>> import saltus
>>> results = saltus.run(saltus.example("bank"), replications=20)
>>> print(results)  # doctest: +SKIP

`run`, `queue`, `optimize`, `sensitivity`, `fit` and `check` do what the commands of the same names do.
"""

from saltus import _core
from saltus._animation import Animation
from saltus._check import Check, check
from saltus._errors import ClusterError, ModelError, ModelWarning
from saltus._examples import example
from saltus._fit import Fit, fit
from saltus._replication import Replication
from saltus._results import Estimate, Overall, Results
from saltus._sensitivity import sensitivity
from saltus._simulate import optimize, queue, run

__version__: str = _core.version()

__all__ = [
    "Animation",
    "Check",
    "ClusterError",
    "Estimate",
    "Fit",
    "ModelError",
    "ModelWarning",
    "Overall",
    "Replication",
    "Results",
    "__version__",
    "check",
    "example",
    "fit",
    "optimize",
    "queue",
    "run",
    "sensitivity",
]

# Tracebacks and pickles then name the classes as users know them, whichever module holds them.
for _class in (Animation, Check, ClusterError, Estimate, Fit, ModelError, ModelWarning, Overall, Replication, Results):
    _class.__module__ = __name__

"""Exactly uniform random factored ideals in number fields and function fields.

>>> import idealctl
>>> run = idealctl.sample(field="x^2+1", max_norm=10**18, samples=1000, seed=1)
>>> print(run[2])
#2  norm 12078454797235021  (13, x + 5) * (929111907479617, x + 904057573542222)

Keywords are the flags of the `idealctl` command, with underscores. Bad input raises ValueError with that
command's message, and any other failure raises `Error`.
"""

from ._class_group import ClassGroup, class_group
from ._console import set_quiet
from ._field import Field
from ._files import read, replay, verify
from ._ideal import Ideal, PrimePower
from ._jobs import Coordinator, Job, connect
from ._native import VERSION, Error
from ._primes import count, split
from ._report import Plot, Stats
from ._run import Run, sample, stats

__version__: str = VERSION

__all__ = [
    "ClassGroup",
    "Coordinator",
    "Error",
    "Field",
    "Ideal",
    "Job",
    "Plot",
    "PrimePower",
    "Run",
    "Stats",
    "class_group",
    "connect",
    "count",
    "read",
    "replay",
    "sample",
    "set_quiet",
    "split",
    "stats",
    "verify",
]

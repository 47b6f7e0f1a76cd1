"""The field that ideals belong to."""

from __future__ import annotations

import dataclasses
from typing import Any

from . import _pari, _sage
from ._latex import latex


@dataclasses.dataclass(frozen=True)
class Field:
    """A number field, or a function field over F_q, as `run.field` and `ideal.field` give it.

    Generators are written in a root x of `polynomial`. If q is not prime, `modulus` is the minimal
    polynomial of the constant a.

    >>> import idealctl
    >>> idealctl.sample(field="Q(zeta_8)").field
    Field(polynomial='x^4 + 1', degree=4, q=None, modulus=None)
    """

    polynomial: str
    degree: int
    q: int | None
    modulus: str | None
    # The user's own field of Sage or PARI, if that is how this one was given.
    _home: Any = dataclasses.field(default=None, repr=False, compare=False)

    def to_pari(self) -> Any:
        """The `nf` on whose basis `Ideal.to_pari` writes its matrix. It needs cypari2."""
        return _pari.number_field(self, [])

    def to_sage(self) -> Any:
        """The field of Sage in which `Ideal.to_sage` lies."""
        return _sage.field(self, [])

    def __pari__(self) -> Any:
        return self.to_pari()

    def _sage_(self) -> Any:
        return self.to_sage()

    def _latex_(self) -> str:
        base = r"\mathbb{Q}" if self.q is None else rf"\mathbb{{F}}_{{{self.q}}}(t)"
        return rf"{base}[x] / ({latex(self.polynomial)})"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"

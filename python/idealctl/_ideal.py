"""Factored ideals."""

from __future__ import annotations

import abc
import dataclasses
import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from . import _native, _pari, _sage
from ._field import Field
from ._latex import latex
from ._law import Law

Label: TypeAlias = tuple[int, ...]


class _Product(abc.ABC):
    """A product of powers of prime ideals, with its conversions to PARI, Sage and LaTeX."""

    __slots__ = ()

    @abc.abstractmethod
    def _factored(self) -> tuple[Field, Sequence[PrimePower]]: ...

    def to_pari(self) -> Any:
        """Its Hermite form on the integral basis of `pari_field()`. It needs cypari2, and factors nothing."""
        field, factors = self._factored()
        return _pari.product(_pari.number_field(field, factors), field.polynomial, factors)

    def pari_field(self) -> Any:
        """The `nf` that `to_pari()` refers to.

        That is `field.to_pari()`, unless a prime above 10^6 lies below this ideal and divides the
        polynomial's discriminant twice.
        """
        return _pari.number_field(*self._factored())

    def to_sage(self) -> Any:
        """This ideal as an ideal of Sage, whose norm can be taken with nothing factored."""
        return _sage.product(*self._factored())

    def __pari__(self) -> Any:
        return self.to_pari()

    def _sage_(self) -> Any:
        return self.to_sage()

    def _latex_(self) -> str:
        return r" \, ".join(latex(str(factor)) for factor in self._factored()[1]) or "(1)"

    def _repr_latex_(self) -> str:
        return f"${self._latex_()}$"


@dataclasses.dataclass(frozen=True, slots=True, repr=False)
class PrimePower(_Product):
    """The prime ideal (p, gen) of the maximal order, to the power `exp`.

    It has the ramification index `e` and the residue degree `f`. In a function field p is text, a monic
    polynomial in t. With `elements=True`, `element` generates the prime ideal. With `classes=True`, `class_` is
    the label of the prime ideal itself.

    >>> import idealctl
    >>> P, = idealctl.split("x^2+1", 2)
    >>> P
    PrimePower(p=2, e=2, f=1, gen='x + 1', exp=2)
    >>> print(P, P.prime)
    (2, x + 1)^2 (2, x + 1)
    """

    p: Any
    e: int
    f: int
    gen: str
    exp: int
    element: str | None
    field: Field
    class_: Label | None = dataclasses.field(default=None, compare=False)

    @property
    def prime(self) -> PrimePower:
        """The prime ideal itself, with the exponent 1."""
        return dataclasses.replace(self, exp=1)

    def __str__(self) -> str:
        p = self._spelled_p()
        generators = self.element or (p if p == self.gen else f"{p}, {self.gen}")
        return f"({generators})" + (f"^{self.exp}" if self.exp > 1 else "")

    def __repr__(self) -> str:
        p = repr(self.p) if isinstance(self.p, str) else self._spelled_p()
        element = "" if self.element is None else f", element={self.element!r}"
        label = "" if self.class_ is None else f", class_={self.class_}"
        return f"PrimePower(p={p}, e={self.e}, f={self.f}, gen={self.gen!r}, exp={self.exp}{element}{label})"

    def _spelled_p(self) -> str:
        return self.p if isinstance(self.p, str) else _native.digits(self.p)

    def _factored(self) -> tuple[Field, Sequence[PrimePower]]:
        return self.field, [self]


class Ideal(_Product):
    """One sample. Two are equal if they are the same ideal, or the same element, whatever their indices.

    >>> import idealctl
    >>> ideal = idealctl.sample(seed=1)[2]
    >>> ideal.index, ideal.norm, [P.p for P in ideal.factors]
    (2, 12078454797235021, [13, 929111907479617])
    """

    __slots__ = ("_index", "_law", "_record")

    def __init__(self, law: Law, index: int, record: bytes) -> None:
        self._law = law
        self._index = index
        self._record = record

    @property
    def index(self) -> int:
        """Its index in the whole run, which a slice does not change."""
        return self._index

    @property
    def field(self) -> Field:
        return self._law.field

    @property
    def norm(self) -> Any:
        """An int, or in a function field the text of a monic polynomial in t."""
        return self._law.spec.norm(self._record)

    @property
    def log_norm(self) -> float:
        """The natural logarithm of the norm, which in a function field counts as q^degree."""
        return self._parts()[5]

    @property
    def degree(self) -> int | None:
        """The degree of the norm, in a function field."""
        return self._parts()[1]

    @property
    def element(self) -> str | None:
        """With `elements=True`, the product of the unit and the factors' elements."""
        return self._parts()[2]

    @property
    def unit(self) -> str | None:
        """With `elements=True`, the root of unity in that product."""
        return self._parts()[3]

    @property
    def class_(self) -> Label | None:
        """With `classes=True`, its exponent on each generator of the class group.

        >>> import idealctl
        >>> idealctl.sample(field="x^2+5", prime=True, max_norm=3, classes=True)[0].class_
        (1,)
        """
        return self._classes()[0]

    @property
    def factors(self) -> list[PrimePower]:
        """The powers of distinct prime ideals whose product it is, in order of p."""
        field, factors = self._law.field, self._law.spec.factors(self._record)
        return [
            PrimePower(*parts, field, None if label is None else tuple(label)) for parts, label in factors
        ]

    def basis(self) -> list[list[int]]:
        """The Hermite basis of its intersection with Z[x], as rows on 1, x, x^2 and so on.

        That is the ideal if Z[x] is maximal, and otherwise it warns. The field's polynomial must be monic and
        integral.

        >>> import idealctl
        >>> idealctl.sample(prime=True, min_norm=2, max_norm=2)[0].basis()
        [[2, 0], [1, 1]]
        """
        return self._law.spec.basis(self._record)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ideal) and self._record == other._record and self.field == other.field

    def __hash__(self) -> int:
        return hash(self._record)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ideal, (self._law, self._index, self._record)

    def __str__(self) -> str:
        return self._law.spec.line(self._index, self._record)

    def __repr__(self) -> str:
        return f"<Ideal {self}>"

    def _latex_(self) -> str:
        unit = self.unit
        return super()._latex_() if unit is None else rf"({latex(unit)}) \, {super()._latex_()}"

    def _parts(self) -> _native._Parts:
        return self._law.spec.parts(self._record)

    def _classes(self) -> tuple[Label | None, Iterable[Label | None]]:
        """The label of this ideal's class, and the labels of its prime ideals."""
        labels = self._law.spec.classes(self._record)
        if labels is None:
            return None, itertools.repeat(None)
        return tuple(labels[0]), map(tuple, labels[1])

    def _factored(self) -> tuple[Field, Sequence[PrimePower]]:
        return self.field, self.factors

"""Splitting primes and counting ideals."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _keywords, _native
from ._field import Field
from ._ideal import PrimePower
from ._keywords import BoundKeywords, ConstantKeywords

if TYPE_CHECKING:
    from typing_extensions import Unpack


def split(field: object, p: object, **constants: Unpack[ConstantKeywords]) -> list[PrimePower]:
    """The prime ideals above a prime, or with `q` above an irreducible polynomial in t.

    Each has its ramification index as `exp`, so their product is (p).

    >>> import idealctl
    >>> [(P.e, P.f) for P in idealctl.split("x^3-2", 5)]
    [(1, 1), (1, 2)]
    """
    texts, home = _keywords.read(field, constants, ConstantKeywords, p=p)
    prime = _keywords.text("p", texts.pop("p", None))
    field_parts, factors = _native.split(texts, prime)
    checked = Field(*field_parts, home)
    return [PrimePower(*parts, checked) for parts in factors]


def count(field: object = None, **bound: Unpack[BoundKeywords]) -> int:
    """The exact number of ideals up to `max_norm`, or with `q` up to `max_degree`.

    >>> import idealctl
    >>> idealctl.count(field="x", max_norm=1000), idealctl.count(q=2, max_degree=3)
    (1000, 15)
    """
    return _native.count(_keywords.read(field, bound, BoundKeywords).texts)

"""From keyword arguments to the text that the command line would take."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypedDict

from . import _foreign, _native

Number: TypeAlias = SupportsIndex | float | str
FilePath: TypeAlias = "str | os.PathLike[str]"
Texts: TypeAlias = dict[str, str | bool]


class ConstantKeywords(TypedDict, total=False):
    q: Number | None
    modulus: object


class BoundKeywords(ConstantKeywords, total=False):
    max_norm: Number | None
    max_degree: Number | None


class SpecKeywords(BoundKeywords, total=False):
    samples: Number | None
    seed: Number | None
    min_norm: Number | None
    min_degree: Number | None
    prime: bool
    residue_degree: Number | None
    max_prime: Number | None
    min_prime: Number | None
    squarefree: bool
    coprime_to: object
    principal: bool
    elements: bool
    algorithm: str | None
    force: bool
    table_bound: Number | None
    grid: Number | None
    stream_version: Number | None


_SWITCHES = {"prime", "squarefree", "principal", "elements", "force"}
# The variable of each keyword that may be a polynomial.
_VARIABLES = {"modulus": "a", "coprime_to": "t", "p": "t"}


class Typed(NamedTuple):
    """Keywords as text, and the user's own field if Sage or PARI can hold ideals in it."""

    texts: Texts
    home: Any


def read(field: object, keywords: Mapping[str, object], known: Any = SpecKeywords) -> Typed:
    """Refuses the keywords that are not among those of `known`."""
    texts: Texts = {}
    for name, value in keywords.items():
        if name not in known.__optional_keys__:
            names = ", ".join(sorted(known.__optional_keys__))
            raise TypeError(f"unexpected keyword argument {name!r}; the spec has field, {names}")
        if value is not None:
            texts[name] = _switch(name, value) if name in _SWITCHES else text(name, value)
    if field is None:
        return Typed(texts, None)
    if isinstance(field, str | os.PathLike):
        return Typed({**texts, "field": text("field", field)}, None)
    implied, home = _foreign.read_field(field)
    if "q" in implied and (texts.get("q", implied["q"]) != implied["q"] or "modulus" in texts):
        raise ValueError(
            f"field is over the finite field with {implied['q']} elements; leave q and modulus out"
        )
    return Typed({**texts, **implied}, home)


def text(name: str, value: Any) -> str:
    """Spells the value of a keyword exactly, or refuses it."""
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return f"@{os.fsdecode(value)}"
    if not isinstance(value, bool):
        try:
            return _native.digits(operator.index(value))
        except TypeError:
            pass
        if isinstance(value, Decimal | numbers.Rational):
            return str(value)
        if isinstance(value, numbers.Real):
            return _exact_float(name, float(value))
        if name in _VARIABLES and _foreign.is_foreign(value):
            return _foreign.spell_in(value, _VARIABLES[name])
    raise TypeError(f"{name} takes an integer or text, not {type(value).__name__}")


def optional_text(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def threads(value: object) -> int:
    return _native.threads(optional_text("threads", value))


def _exact_float(name: str, value: float) -> str:
    # Whatever was typed with up to 15 digits comes back from them.
    meant = f"{value:.15g}"
    if not value.is_integer():
        raise ValueError(f"{name}={value!r} is not a whole number")
    if abs(value) < 2**53 or Decimal(meant) == Decimal(value):
        return str(int(value))
    meant = meant.replace("e+", "e")
    digits, _, exponent = meant.partition("e")
    power = f"10**{exponent}" if digits == "1" else "10**30 or 2**256"
    raise ValueError(
        f"{name}={value!r} is a float, and cannot be exact: it is really {int(value)}. "
        f'Give an integer such as {power}, or text such as "{meant}"'
    )


def _switch(name: str, value: object) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} takes True or False, not {type(value).__name__}")
    return bool(value)

"""From keyword arguments to the text that the command line would take."""

from __future__ import annotations

import numbers
import operator
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, SupportsIndex, TypeAlias, TypedDict

from . import _foreign, _native
from ._field import Field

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
    class_: Number | Iterable[Number] | None
    classes: bool
    elements: bool
    algorithm: str | None
    force: bool
    table_bound: Number | None
    grid: Number | None
    stream_version: Number | None


_SWITCHES = {"prime", "squarefree", "principal", "classes", "elements", "force"}
# The variable of each keyword that may be a polynomial.
_VARIABLES = {"modulus": "a", "coprime_to": "t", "p": "t"}


class Typed(NamedTuple):
    """Keywords as text, and the user's own field if Sage or PARI can hold ideals in it."""

    texts: Texts
    home: Any


def read(field: Any, keywords: Mapping[str, object], known: Any = SpecKeywords, **more: object) -> Typed:
    """Turns a field and keyword arguments into the text that the command line would take.

    It refuses any of `keywords` that the TypedDict `known` lacks. Those in `more` come from this package, and
    are not held to `known`.
    """
    # `class` is a reserved word, but a run's `spec` has it under the name of the flag.
    keywords = {"class_" if name == "class" else name: value for name, value in keywords.items()}
    for name in keywords.keys() - known.__optional_keys__:
        names = ", ".join(sorted(known.__optional_keys__))
        raise TypeError(f"unexpected keyword argument {name!r}; the spec has field, {names}")
    texts: Texts = {}
    implied: dict[str, _foreign.Constants] = {}
    home = None
    if isinstance(field, Field):
        texts["field"], home = field.polynomial, field._home
        constants = {"q": field.q, "modulus": field.modulus}
        implied["field"] = {name: str(value) for name, value in constants.items() if value}
    elif _foreign.is_foreign(field):
        texts["field"], implied["field"], home = _foreign.read_field(field)
    elif isinstance(field, str | os.PathLike):
        texts["field"] = text("field", field)
    elif field is not None:
        raise TypeError(
            f"field takes text, or a polynomial or field of Sage, cypari2 or SymPy, not {type(field).__name__}"
        )
    for name, value in {**keywords, **more}.items():
        if name in _VARIABLES and _foreign.is_foreign(value) and not is_integer(value):
            polynomial = _foreign.read_polynomial(value)
            texts[name], implied[name] = polynomial.spell_in(_VARIABLES[name]), polynomial.constants
        elif name == "class_" and value is not None:
            texts["class"] = f"[{','.join(several(name, value))}]" if is_several(value) else text(name, value)
        elif value is not None:
            texts[name] = _switch(name, value) if name in _SWITCHES else text(name, value)
    for name, found in implied.items():
        _adopt_constants(texts, name, found)
    return Typed(texts, home)


def _adopt_constants(texts: Texts, name: str, constants: _foreign.Constants) -> None:
    """Takes q and the modulus from the coefficients of a polynomial, unless others are known."""
    if not constants:
        return
    q = str(texts.setdefault("q", constants["q"]))
    if "modulus" in constants:
        agrees = (
            q == constants["q"] and texts.setdefault("modulus", constants["modulus"]) == constants["modulus"]
        )
    else:
        # A prime field lies in every field of its characteristic.
        agrees = q.isdecimal() and int(q) % int(constants["q"]) == 0
    if not agrees:
        raise ValueError(
            f"{name} is over a finite field with {constants['q']} elements, which another keyword may "
            "contradict; use one finite field, and leave q and modulus out"
        )


def is_integer(value: Any) -> bool:
    """Whether a value is an integer. Its type cannot tell, since some, such as PARI's, hold much else too."""
    try:
        operator.index(value)
    except TypeError:
        return False
    return True


def is_several(value: object) -> bool:
    """Whether a value is a collection. Text is not, nor are the iterable integers of Sage and PARI."""
    return isinstance(value, Iterable) and not isinstance(value, str) and not is_integer(value)


def several(name: str, value: Any) -> list[str]:
    """Spells one number or several."""
    return [text(name, one) for one in (value if is_several(value) else [value])]


def text(name: str, value: Any) -> str:
    """Spells a number exactly, or refuses it."""
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return f"@{os.fsdecode(value)}"
    if not isinstance(value, bool):
        if is_integer(value):
            return _native.digits(operator.index(value))
        if isinstance(value, Fraction):
            return f"{_native.digits(value.numerator)}/{_native.digits(value.denominator)}"
        if isinstance(value, Decimal | numbers.Rational):
            return str(value)
        if isinstance(value, numbers.Real):
            return _exact_float(name, value)
    raise TypeError(f"{name} takes an integer or text, not {type(value).__name__}")


def optional_text(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def threads(value: object) -> int:
    return _native.threads(optional_text("threads", value))


def _exact_float(name: str, value: numbers.Real) -> str:
    double = float(value)
    if not double.is_integer():
        raise ValueError(f"{name}={value} is not a whole number")
    # Whatever was typed with up to 15 digits comes back from them.
    meant = f"{double:.15g}".replace("e+", "e")
    is_as_typed = abs(double) < 2**53 or Decimal(meant) == Decimal(double)
    # A real number of another precision may have been rounded, on the way here or before.
    if is_as_typed and Decimal(str(value)) == Decimal(double):
        return str(int(double))
    advice = "Give an integer, such as 10**30 or 2**256, or text"
    if isinstance(value, float) and float(meant) == value:
        advice = f'It is really {int(value)}. {advice}, such as "{meant}"'
    raise ValueError(f"{name}={value} is a float, and cannot be trusted to be exact. {advice}")


def _switch(name: str, value: object) -> bool:
    if value not in (True, False):
        raise TypeError(f"{name} takes True or False, not {type(value).__name__}")
    return bool(value)

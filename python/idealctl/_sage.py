"""Ideals in Sage, with nothing factored."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from . import _pari
from ._foreign import library

if TYPE_CHECKING:
    from ._field import Field
    from ._ideal import PrimePower

# Sage factors the discriminant of its own fields when it is asked for a norm. That takes milliseconds if the
# part that trial division leaves is below this bound.
_HARMLESS = 10**40


def field(field: Field, factors: Sequence[PrimePower]) -> Any:
    """The Sage field for these factors: the user's own if that is safe, and else one that knows its order."""
    home = field._home if library(field._home) == "sage" else None
    if field.q is not None:
        return _function_field(field.polynomial, field.q, field.modulus) if home is None else home
    if home is not None and (hasattr(home, "_pari_nf") or _pari.model(field.polynomial).rest < _HARMLESS):
        if hasattr(home, "_pari_nf") or home._maximize_at_primes:
            _pari.require_maximal(home.pari_nf(), field.polynomial, factors)
        return home
    return _number_field(field.polynomial, _pari.maximal_at(field.polynomial, factors))


def product(ours: Field, factors: Sequence[PrimePower]) -> Any:
    theirs = field(ours, factors)
    if ours.q is not None:
        return _product_in_function_field(ours, theirs, factors)
    from sage.rings.rational_field import QQ

    nf = _pari.order(ours.polynomial, _pari.maximal_at(ours.polynomial, factors))
    integer, element = nf.idealtwoelt(_pari.product(nf, ours.polynomial, factors))
    coefficients = [QQ(c) for c in nf.nfbasistoalg(element).lift().Vecrev()]
    y = theirs.gen() * (QQ(_pari.model(ours.polynomial).lead) if theirs is ours._home else 1)
    return theirs.ideal(QQ(integer), theirs(QQ["y"](coefficients)(y)))


@functools.lru_cache(maxsize=32)
def _number_field(polynomial: str, primes: tuple[int, ...]) -> Any:
    from sage.rings.number_field.number_field import NumberField
    from sage.rings.rational_field import QQ

    monic = QQ["y"]([QQ(c) for c in _pari.model(polynomial).monic.Vecrev()])
    known = NumberField(monic, "y", check=False, maximize_at_primes=list(primes))
    # Left to itself, Sage calls nfinit in a way that still factors the discriminant.
    known._pari_nf = _pari.order(polynomial, primes)
    return known


def _evaluate(text: str, x: Any, rational_functions: Any) -> Any:
    from sage.misc.parser import Parser
    from sage.rings.integer_ring import ZZ

    names = {"x": x, "t": rational_functions.gen(), "a": rational_functions.constant_base_field().gen()}
    return x.parent()(Parser(make_int=ZZ, make_var=names).parse(text))


@functools.lru_cache(maxsize=32)
def _function_field(polynomial: str, q: int, modulus: str | None) -> Any:
    from sage.rings.finite_rings.finite_field_constructor import GF
    from sage.rings.function_field.constructor import FunctionField
    from sage.rings.integer_ring import ZZ

    constants = GF(q) if modulus is None else GF(q, "a", modulus=GF(ZZ(q).radical())["a"](modulus))
    base = FunctionField(constants, "t")
    x = base["x"].gen()
    defining = _evaluate(polynomial, x, base)
    if defining.degree() == 1:
        return base
    return base.extension(defining(x / defining.leading_coefficient()).monic(), "y")


def _product_in_function_field(ours: Field, theirs: Any, factors: Sequence[PrimePower]) -> Any:
    base = theirs.base_field()
    defining = _evaluate(ours.polynomial, base["x"].gen(), base)
    if ours.degree == 1:
        x = theirs(-defining[0] / defining[1])
    else:
        x = theirs.gen() / (1 if theirs is ours._home else defining.leading_coefficient())
    order = theirs.maximal_order()
    ideal = order.ideal(1)
    for factor in factors:
        ideal *= order.ideal(_evaluate(str(factor.p), x, base), _evaluate(factor.gen, x, base)) ** factor.exp
    return ideal

"""Ideals in PARI, through cypari2, with nothing factored.

A discriminant is only trial-divided. The order is then maximal at every prime that is found, and at every
prime whose square does not divide what is left. If an ideal lies above any other prime, the order is made
maximal at that prime too.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ._foreign import library

if TYPE_CHECKING:
    from ._field import Field
    from ._ideal import PrimePower

_TRIAL_DIVISION = 10**6


class Model(NamedTuple):
    """A number field, given by the monic polynomial of y = lead * x."""

    monic: Any
    lead: Any
    # The discriminant is a product of powers of these primes, times the rest.
    primes: tuple[int, ...]
    rest: int


@functools.cache
def _pari() -> Any:
    import cypari2

    return cypari2.Pari()


def _evaluate(text: str, x: Any) -> Any:
    # As a parameter, x is safe from whatever the user has assigned to that name.
    return _pari()(f"(x) -> {text}")(x)


@functools.lru_cache(maxsize=32)
def model(polynomial: str) -> Model:
    pari = _pari()
    y = pari("'y")
    lead = _evaluate(polynomial, y).pollead()
    scaled = _evaluate(polynomial, y / lead)
    monic = scaled / scaled.pollead()
    primes, rest = [], 1
    for divisor, exponent in zip(*pari.factor(abs(monic.poldisc()), _TRIAL_DIVISION)):
        if divisor.ispseudoprime():
            primes.append(int(divisor))
        else:
            rest *= int(divisor**exponent)
    return Model(monic, lead, tuple(primes), rest)


def maximal_at(polynomial: str, factors: Sequence[PrimePower]) -> tuple[int, ...]:
    """The primes at which the order must be made maximal for these factors. PARI needs at least one."""
    known = model(polynomial)
    hidden = {int(factor.p) for factor in factors if known.rest % int(factor.p) ** 2 == 0}
    return tuple(sorted({2, *known.primes, *hidden}))


@functools.lru_cache(maxsize=32)
def order(polynomial: str, primes: tuple[int, ...]) -> Any:
    return _pari().nfinit([model(polynomial).monic, list(primes)])


def number_field(field: Field, factors: Sequence[PrimePower]) -> Any:
    if field.q is not None:
        raise ValueError("PARI has no ideals of function fields; use to_sage()")
    if library(field._home) == "cypari2":
        require_maximal(field._home, field.polynomial, factors)
        return field._home
    return order(field.polynomial, maximal_at(field.polynomial, factors))


def require_maximal(theirs: Any, polynomial: str, factors: Sequence[PrimePower]) -> None:
    """Refuses the user's own `nf` if it was made without factoring, and lacks one of these prime ideals."""
    discriminant = theirs.getattr("disc")
    for factor in factors:
        if discriminant.valuation(factor.p) > 1:
            ours = order(polynomial, maximal_at(polynomial, factors))
            if ours.getattr("disc").valuation(factor.p) != discriminant.valuation(factor.p):
                raise ValueError(f"the order of your field is not maximal at {factor}; give its polynomial")


def product(nf: Any, polynomial: str, factors: Sequence[PrimePower]) -> Any:
    """The Hermite form of a product of powers of prime ideals."""
    pari = _pari()
    monic = nf.getattr("pol")
    x = monic.variable() / _evaluate(polynomial, monic.variable()).pollead()
    ideal = pari.idealhnf(nf, 1)
    for factor in factors:
        generator = _evaluate(factor.gen, x) % monic
        # The order need not be maximal away from p, so the other denominators are cleared.
        denominator = generator.content().denominator()
        generator *= denominator / pari(factor.p) ** denominator.valuation(factor.p)
        prime = pari.idealhnf(nf, factor.p, generator)
        ideal = pari.idealmul(nf, ideal, pari.idealpow(nf, prime, factor.exp))
    return ideal

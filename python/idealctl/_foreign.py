"""Polynomials and fields of Sage, cypari2 and SymPy, as text. None of those is imported unless it is in use.

They are taken apart term by term. Their printed form would hide the ring of coefficients, so that x^2 + 2
over F_5 would pass for a number field, and a name in it may stand for two things.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from . import _native

# A term of a polynomial: the power of each variable, and the coefficient as text, in which a is the generator
# of F_q.
Term: TypeAlias = tuple[dict[str, int], str]
# The keywords q and modulus, as far as an object implies them.
Constants: TypeAlias = dict[str, str]

_WRONG_RING = "a polynomial's coefficients must be exact, and lie in Q, in F_q or in F_q[t]"


class Polynomial(NamedTuple):
    terms: list[Term]
    constants: Constants
    # The variable of the outer ring, if that is a ring in one variable.
    main: str | None = None

    def spell_in(self, variable: str) -> str:
        """The text of a polynomial in one variable, with that variable renamed to `variable`."""
        if len(self._variables()) > 1:
            raise ValueError(f"expected a polynomial in one variable, {variable}")
        return self._spell(dict.fromkeys(self._variables(), variable))

    def spell_field(self) -> str:
        variables = self._variables()
        main = self.main or next((name for name in ("x", "y") if name in variables), None)
        if self.main is None and len(variables) < 2:
            return self.spell_in("x")
        if self.main is None and variables == {"x", "y"}:
            # This is a curve in y over x, which the command line renames with a remark.
            return self._spell({"x": "x", "y": "y"})
        if main is None or len(variables - {main}) > 1:
            raise ValueError("field: the polynomial may have the variable x, and one more")
        return self._spell({**dict.fromkeys(variables, "t"), main: "x"})

    def _variables(self) -> set[str]:
        return {name for powers, _ in self.terms for name, power in powers.items() if power}

    def _spell(self, names: dict[str, str]) -> str:
        terms = [
            f"({coefficient})" + "".join(f"*{names[name]}^{power}" for name, power in powers.items() if power)
            for powers, coefficient in self.terms
        ]
        return " + ".join(terms) or "0"


def library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def is_foreign(value: object) -> bool:
    return library(value) in _POLYNOMIAL_READERS


def read_polynomial(value: Any) -> Polynomial:
    return _POLYNOMIAL_READERS[library(value)](value)


def read_field(value: Any) -> tuple[str, Constants, Any]:
    """The text of a field, its constants, and the field itself if it can hold ideals."""
    defining, home = _FIELD_READERS[library(value)](value)
    if isinstance(defining, str):
        return defining, {}, None
    polynomial = read_polynomial(defining)
    return polynomial.spell_field(), polynomial.constants, home


def _sage_field(value: Any) -> tuple[Any, Any]:
    from sage.structure.element import Expression
    from sage.structure.parent import Parent

    if hasattr(value, "constant_base_field"):
        return value.polynomial() if value.base_field() is not value else value["idealctl"].gen(), value
    if isinstance(value, Parent) and hasattr(value, "absolute_polynomial") and value.is_absolute():
        return value.defining_polynomial(), value
    # The command line reads what Q, orders and symbolic expressions print, and explains what it refuses.
    if isinstance(value, Expression):
        return str(value), None
    if isinstance(value, Parent):
        if value.base_ring().characteristic():
            raise ValueError("field: give a function field or a polynomial, such as defining_polynomial()")
        return str(value), None
    return value, None


def _sage_polynomial(value: Any) -> Polynomial:
    from sage.rings.finite_rings.finite_field_base import FiniteField
    from sage.rings.fraction_field import FractionField_generic
    from sage.rings.integer_ring import ZZ
    from sage.rings.polynomial.multi_polynomial import MPolynomial
    from sage.rings.polynomial.polynomial_element import Polynomial as Univariate
    from sage.rings.rational_field import QQ

    constants: Constants = {}

    def is_fraction(element: Any) -> bool:
        ring = element.parent()
        is_rational_function = hasattr(ring, "constant_base_field") and ring.base_field() is ring
        return is_rational_function or isinstance(ring, FractionField_generic)

    def terms(element: Any) -> Iterator[Term]:
        ring = element.parent()
        if isinstance(element, Univariate | MPolynomial):
            for key, coefficient in element.dict().items():
                powers = dict(zip(ring.variable_names(), [key] if isinstance(element, Univariate) else key))
                yield from ((inner | powers, text) for inner, text in terms(coefficient))
        elif is_fraction(element) and element.denominator() == 1:
            yield from terms(element.numerator())
        elif ring is ZZ or ring is QQ:
            yield {}, str(element)
        elif ring.is_finite() and ring.order() == ring.characteristic() and ring.is_field():
            constants["q"] = str(ring.order())
            yield {}, str(element)
        elif isinstance(ring, FiniteField):
            constants.update(q=str(ring.order()), modulus=_sage_polynomial(ring.modulus()).spell_in("a"))
            yield {}, _sage_polynomial(element.polynomial()).spell_in("a")
        else:
            raise ValueError(_WRONG_RING)

    if not hasattr(value, "parent") or not (
        isinstance(value, Univariate | MPolynomial) or is_fraction(value)
    ):
        raise ValueError(f"expected a polynomial or a field, not {type(value).__name__}")
    if not isinstance(value, Univariate):
        return Polynomial(list(terms(value)), constants)
    for denominator in {coefficient.denominator() for coefficient in value if is_fraction(coefficient)}:
        value *= denominator
    return Polynomial(list(terms(value)), constants, value.variable_name())


def _pari_field(value: Any) -> tuple[Any, Any]:
    from cypari2 import PariError

    if value.type() == "t_POLMOD":
        if value.lift() != value.mod().variable():
            raise ValueError("field: this is an element of a field; give the field, or its minpoly")
        return value.mod(), None
    if value.type() != "t_VEC":
        return value, None
    try:
        polynomial, home = value.getattr("pol"), value.getattr("nf")
    except PariError:
        raise ValueError("field: a PARI vector must come from nfinit or bnfinit") from None
    if polynomial != home.getattr("pol"):
        raise ValueError("field is an extension of another field; give its absolute polynomial")
    return polynomial, home


def _pari_polynomial(value: Any) -> Polynomial:
    constants: Constants = {}

    def terms(element: Any) -> Iterator[Term]:
        match element.type():
            case "t_POL":
                for power, coefficient in enumerate(element.Vecrev()):
                    powers = {str(element.variable()): power}
                    yield from ((inner | powers, text) for inner, text in terms(coefficient) if text != "0")
            case "t_INT" | "t_FRAC":
                yield {}, str(element)
            case "t_INTMOD" if element.mod().ispseudoprime():
                constants.setdefault("q", str(element.mod()))
                yield {}, str(element.lift())
            case "t_FFELT":
                modulus = element.getattr("mod")
                constants["q"] = str(element.getattr("p") ** modulus.poldegree())
                if modulus.poldegree() > 1:
                    constants["modulus"] = _pari_polynomial(modulus).spell_in("a")
                yield {}, _pari_polynomial(element.getattr("pol")).spell_in("a")
            case _:
                raise ValueError(_WRONG_RING)

    # PARI's main variable comes from its priorities, and says nothing of what the user meant.
    return Polynomial(list(terms(value)), constants)


def _sympy_field(value: Any) -> tuple[Any, Any]:
    if getattr(value, "is_QQ", False):
        return "x", None
    generator = value.ext if getattr(value, "is_AlgebraicField", False) else value
    return getattr(generator, "minpoly", value), None


def _sympy_polynomial(value: Any) -> Polynomial:
    import sympy

    ring = getattr(value, "ring", None) or getattr(value, "field", None)
    domain = getattr(ring or value, "domain", sympy.QQ)
    variables: Any = ring.symbols if ring else getattr(value, "gens", ())
    while domain.is_Composite:
        domain = domain.domain
    try:
        polynomial = sympy.Poly(value.as_expr())
    except (AttributeError, sympy.polys.polyerrors.BasePolynomialError):
        raise ValueError(f"{value} is not a polynomial with a variable") from None
    is_finite = domain.is_FiniteField and sympy.isprime(domain.mod)
    is_rational = [ground.is_ZZ or ground.is_QQ for ground in (domain, polynomial.domain)]
    if not ((is_finite or is_rational[0]) and is_rational[1] and all(it.is_Symbol for it in polynomial.gens)):
        raise ValueError(_WRONG_RING)
    terms = [
        (dict(zip(map(str, polynomial.gens), powers)), f"{_native.digits(c.p)}/{_native.digits(c.q)}")
        for powers, c in polynomial.terms()
    ]
    main = str(variables[0]) if len(variables) == 1 else None
    return Polynomial(terms, {"q": str(domain.mod)} if is_finite else {}, main)


_FIELD_READERS = {"sage": _sage_field, "cypari2": _pari_field, "sympy": _sympy_field}
_POLYNOMIAL_READERS = {"sage": _sage_polynomial, "cypari2": _pari_polynomial, "sympy": _sympy_polynomial}

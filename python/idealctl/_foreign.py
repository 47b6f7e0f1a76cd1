"""Polynomials and fields of Sage, cypari2 and SymPy, as text. None of those is imported unless it is in use.

Their own printed form would hide the ring of coefficients, so that x^2 + 2 over F_5 would pass for a number
field.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from . import _native

# The keywords field, and perhaps q and modulus, that an object stands for.
Implied = dict[str, str]

_INEXACT = "field: the coefficients must be exact, and in Q or a finite field"


def library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def is_foreign(value: object) -> bool:
    return library(value) in ("sage", "cypari2", "sympy")


def read_field(value: Any) -> tuple[Implied, Any]:
    """The keywords that a field stands for, and the field itself if it can hold ideals."""
    match library(value):
        case "sage":
            return _sage_field(value)
        case "cypari2":
            return _pari_field(value)
        case "sympy":
            return _sympy_field(value), None
    raise TypeError(
        f"field takes text, or a polynomial or field of Sage, cypari2 or SymPy, not {type(value).__name__}"
    )


def spell_in(value: Any, variable: str) -> str:
    """A polynomial in one variable, which gets this name."""
    match library(value):
        case "sage":
            return _sage_text(value, [variable])
        case "cypari2":
            return _pari_text(value, variable)["field"]
    return _sympy_text(value, variable)["field"]


def _sage_field(value: Any) -> tuple[Implied, Any]:
    home = None
    if hasattr(value, "constant_base_field"):
        home, base = value, value.base_field()
        if base is value:
            return {"field": "x", **_sage_constants(value.constant_base_field())}, home
        if base.base_field() is not base:
            raise ValueError("field is a tower of function fields; give its simple_model()")
        value = value.polynomial()
    elif hasattr(value, "absolute_polynomial") and value.is_absolute():
        home, value = value, value.defining_polynomial()
    elif not hasattr(value, "monomials"):
        # The command line reads what other fields, curves and symbolic expressions print.
        constants = getattr(value, "base_ring", lambda: None)()
        if constants is not None and constants is not value and constants.characteristic():
            raise ValueError("field: give a function field or a polynomial, such as defining_polynomial()")
        return {"field": str(value)}, None
    if not value.base_ring().is_exact():
        raise ValueError(_INEXACT)
    constants = value.parent()
    if not constants.characteristic():
        is_univariate = constants.ngens() == 1
        return {"field": str(value.change_variable_name("x") if is_univariate else value)}, home
    while not constants.is_finite():
        constants = getattr(constants, "constant_base_field", constants.base_ring)()
    if value.parent().ngens() == 1 and not value.base_ring().is_finite():
        for denominator in {coefficient.denominator() for coefficient in value}:
            value *= denominator
    return {**_sage_constants(constants), "field": _sage_text(value, ["x", "t"])}, home


def _sage_constants(constants: Any) -> Implied:
    if not (constants.is_finite() and constants.is_field()):
        raise ValueError(_INEXACT)
    implied = {"q": str(constants.order())}
    if constants.order() != constants.characteristic():
        implied["modulus"] = _sage_text(constants.modulus(), ["a"])
    return implied


def _sage_text(value: Any, variables: list[str]) -> str:
    """Names the variables of nested polynomial rings in turn, and the generator of a finite field a."""
    ring = value.parent()
    if ring.is_finite() and ring.order() != ring.characteristic():
        return _sage_text(value.polynomial(), ["a"])
    if ring.is_field() and ring.characteristic() and not ring.is_finite() and value.denominator() == 1:
        return _sage_text(value.numerator(), variables)
    if not hasattr(value, "monomials"):
        return str(value)
    if not variables:
        raise ValueError("the polynomial has too many variables")
    terms = []
    for powers, coefficient in value.dict().items():
        if ring.ngens() == 1 and not hasattr(powers, "__len__"):
            monomial = f"{variables[0]}^{powers}"
        else:
            monomial = "*".join(f"{name}^{power}" for name, power in zip(ring.variable_names(), powers))
        terms.append(f"({_sage_text(coefficient, variables[1:])})*{monomial}")
    return " + ".join(terms) or "0"


def _pari_field(value: Any) -> tuple[Implied, Any]:
    from cypari2 import PariError

    if value.type() == "t_POLMOD":
        return _pari_text(value.mod(), "x"), None
    if value.type() != "t_VEC":
        return _pari_text(value, "x"), None
    try:
        polynomial, home = value.getattr("pol"), value.getattr("nf")
    except PariError:
        raise ValueError("field: a PARI vector must come from nfinit or bnfinit") from None
    if polynomial != home.getattr("pol"):
        raise ValueError("field is an extension of another field; give its absolute polynomial")
    return _pari_text(polynomial, "x"), home


def _pari_coefficients(value: Any) -> Iterator[Any]:
    if value.type() == "t_POL":
        for coefficient in value.Vec():
            yield from _pari_coefficients(coefficient)
    else:
        yield value


def _pari_text(value: Any, variable: str) -> Implied:
    implied: Implied = {}
    names = {}
    for coefficient in _pari_coefficients(value):
        match coefficient.type():
            case "t_INT" | "t_FRAC":
                pass
            case "t_INTMOD" if coefficient.mod().ispseudoprime():
                implied.setdefault("q", str(coefficient.mod()))
            case "t_FFELT":
                modulus = coefficient.getattr("mod")
                implied["q"] = str(coefficient.getattr("p") ** modulus.poldegree())
                if modulus.poldegree() > 1:
                    implied["modulus"] = _pari_text(modulus, "a")["field"]
                    names[str(modulus.variable())] = "a"
            case _:
                raise ValueError(_INEXACT)
    if len(value.variables()) == 1:
        names[str(value.variable())] = variable
    text = re.sub(r"[A-Za-z]\w*", lambda name: names.get(name[0], name[0]), str(value.liftint()))
    return {**implied, "field": text}


def _sympy_field(value: Any) -> Implied:
    if getattr(value, "is_QQ", False):
        return {"field": "x"}
    generator = value.ext if getattr(value, "is_AlgebraicField", False) else value
    return _sympy_text(getattr(generator, "minpoly", value), "x")


def _sympy_text(value: Any, variable: str) -> Implied:
    import sympy

    domain = value.ring.domain if hasattr(value, "ring") else getattr(value, "domain", sympy.QQ)
    while domain.is_Composite:
        domain = domain.domain
    try:
        polynomial = sympy.Poly(value.as_expr())
    except (AttributeError, sympy.polys.polyerrors.BasePolynomialError):
        raise ValueError(f"{value} is not a polynomial with a variable") from None
    is_rational = polynomial.domain.is_ZZ or polynomial.domain.is_QQ
    is_ring = domain.is_FiniteField and not sympy.isprime(domain.mod)
    if is_ring or not (is_rational and all(gen.is_Symbol for gen in polynomial.gens)):
        raise ValueError(_INEXACT)
    names = [variable] if len(polynomial.gens) == 1 else polynomial.gens
    terms = [
        f"({_native.digits(coefficient.p)}/{_native.digits(coefficient.q)})"
        + "".join(f"*{name}^{power}" for name, power in zip(names, powers))
        for powers, coefficient in polynomial.terms()
    ]
    constants = {"q": str(domain.mod)} if domain.is_FiniteField else {}
    return {**constants, "field": " + ".join(terms)}

"""Fields come from Sage, and ideals go there. These run only where passagemath or Sage is installed."""

import pytest

import idealctl

pytest.importorskip("sage.all__sagemath_singular")

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.function_field.constructor import FunctionField
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import CyclotomicField, NumberField
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR

z = QQ["z"].gen()
F9 = GF(9, "g")
s = FunctionField(F9, "s").gen()
w = s.parent()["w"].gen()
CURVE = {"q": 9, "modulus": "a^2+2a+2", "field": "x^2-t^3-a*t"}
u, v = GF(5)["x", "y"].gens()


@pytest.mark.parametrize(
    ("field", "spec"),
    [
        (QQ, {"field": "x"}),
        (z**3 / 2 - 1, {"field": "x^3-2"}),
        (NumberField(z**3 - 2, "b"), {"field": "x^3-2"}),
        (NumberField(z**3 - 2, "b").maximal_order(), {"field": "x^3-2"}),
        (CyclotomicField(16), {"field": "x^8+1"}),
        (GF(5)["z"](z**2 + 2), {"field": "x^2+2", "q": 5}),
        (v**2 - u**3 - u, {"field": "x^2-t^3-t", "q": 5}),
        (GF(5)["r"]["z"]("z^2 - r"), {"field": "x^2-t", "q": 5}),
        (F9["x", "a"]("x^2 - a^3") - F9.gen() * F9["x", "a"]("a"), CURVE),
        (w**2 / s - s**2 - F9.gen(), CURVE),
        (s.parent().extension(w**2 - s**3 - F9.gen() * s), CURVE),
        (s.parent(), {**CURVE, "field": "x"}),
    ],
    ids=str,
)
def test_a_field_of_sage_is_the_one_that_its_text_would_be(field, spec):
    bound = {"max_degree": ZZ(4)} if "q" in spec else {}
    assert idealctl.sample(field, **bound).spec == idealctl.sample(**spec, **bound).spec


def test_what_is_not_absolute_or_not_exact_is_refused():
    base = NumberField(z**2 - 2, "b")
    for field in [
        base.extension(base["z"](z**2 - 3), "c"),
        base["z"](z**2 - 3),
        base.gen() + 1,
        RR["z"](z**2 + 1),
        Zmod(4)["z"](z**2 + z + 1),
        GF(5)["u"]["x", "t"]("x^2 - t^3 - u"),
        GF(5)["z"].quotient(z**2 + 2, "r")["w"].gen(),
    ]:
        with pytest.raises(ValueError):
            idealctl.sample(field)
    with pytest.raises(ValueError, match="exact"):
        idealctl.sample(max_norm=RR("1e30"))


@pytest.mark.parametrize(
    "field",
    ["x", "6x^3+5x+4", NumberField(z**3 - z**2 - 2 * z - 8, "b"), NumberField(2 * z**2 + 3, "b")],
    ids=str,
)
def test_sage_factors_an_ideal_as_we_do(field):
    run = idealctl.sample(field, max_norm=10**4, samples=20, seed=1)
    assert isinstance(field, str) or run.field.to_sage() is field
    for ideal in run:
        assert ideal.to_sage().number_field() is run.field.to_sage()
        assert dict(ideal.to_sage().factor()) == {P.prime._sage_(): P.exp for P in ideal.factors}
        assert ideal.to_sage().norm() == ideal.norm


def test_a_large_ideal_in_a_field_of_unknown_discriminant_needs_no_factoring():
    hard = NumberField(
        z**2 - (ZZ(3) ** 400).next_probable_prime() * (ZZ(5) ** 300).next_probable_prime(), "b"
    )
    ideal = idealctl.sample(hard, min_norm=2**1023, max_norm=2**1024, seed=1)[0]
    assert ideal.to_sage().norm() == ideal.norm


@pytest.mark.parametrize(
    "spec",
    [
        CURVE,
        {"q": 5},
        {"q": 5, "field": "t*x^2+x+1"},
        {"field": s.parent().extension(w**2 - s**3 - F9.gen() * s)},
    ],
    ids=str,
)
def test_ideals_of_function_fields_have_their_degrees(spec):
    for ideal in idealctl.sample(max_degree=6, samples=5, seed=1, **spec):
        assert ideal.to_sage().divisor().degree() == ideal.degree


def test_a_field_whose_order_lacks_the_prime_is_refused():
    partial = NumberField(z**2 + 1000003**2 * 1000033 * 1000037, "b", maximize_at_primes=[2])
    with pytest.raises(ValueError, match="not maximal"):
        idealctl.split(partial, 1000003)[0].to_sage()

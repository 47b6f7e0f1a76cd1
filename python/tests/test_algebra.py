"""Fields come from PARI and SymPy, and ideals go to PARI and fplll."""

import cypari2
import fpylll
import pytest
import sympy

import idealctl

pari = cypari2.Pari(size=2**26)
x, y, t = sympy.symbols("x y t")
CURVE = {"field": "x^2-t^3-a*t", "q": 9, "modulus": "a^2+a+2"}
# Nobody could factor the product of these.
P, Q = (int(pari.nextprime(pari(power))) for power in ("3^400", "5^300"))


@pytest.mark.parametrize(
    ("field", "spec"),
    [
        (pari("y^3 - 2"), {"field": "x^3-2"}),
        (pari("alpha^2/2 + 3"), {"field": "x^2+6"}),
        (pari("nfinit(y^3 - 2)"), {"field": "x^3-2"}),
        (pari("bnfinit(y^2 + 5)"), {"field": "x^2+5"}),
        (pari("Mod(y, y^2 + 5)"), {"field": "x^2+5"}),
        (pari("Mod(1, 5) * (x^2 + 2)"), {"field": "x^2+2", "q": 5}),
        (pari("Mod(1, 5) * (y^2 - x^3 - x)"), {"field": "x^2-t^3-t", "q": 5}),
        (pari("x^2 - t^3 - ffgen(Mod(1, 3) * (g^2 + g + 2), 'g) * t"), CURVE),
        (pari("x^2 - a^3 - ffgen(Mod(1, 3) * (g^2 + g + 2), 'a) * a"), CURVE),
        (pari("y^2 - x^3 - ffgen(Mod(1, 3) * (g^2 + g + 2), 'x) * x"), CURVE),
        (sympy.field("z", sympy.GF(5))[1] ** 2 + 2, {"field": "x^2+2", "q": 5}),
        (sympy.Poly(t**2 - x**3 - 1, t, domain=sympy.GF(5)[x]), {"field": "x^2-t^3-1", "q": 5}),
        (idealctl.sample(**CURVE, max_degree=1).field, CURVE),
        (y**3 / 2 - 1, {"field": "x^3-2"}),
        (sympy.Poly(x**3 - 2), {"field": "x^3-2"}),
        (sympy.ring("z", sympy.ZZ)[1] ** 2 + 5, {"field": "x^2+5"}),
        (sympy.QQ.algebraic_field(sympy.sqrt(2) + sympy.sqrt(3)), {"field": "x^4-10x^2+1"}),
        (sympy.QQ, {"field": "x"}),
        (sympy.Poly(x**2 + 2, modulus=5), {"field": "x^2+2", "q": 5}),
        (sympy.Poly(x**2 - t**3 - t, x, domain=sympy.GF(5)[t]), {"field": "x^2-t^3-t", "q": 5}),
    ],
    ids=str,
)
def test_a_foreign_field_is_the_one_that_its_text_would_be(field, spec):
    bound = {"max_degree": 4} if "q" in spec else {}
    assert idealctl.sample(field, **bound).spec == idealctl.sample(**spec, **bound).spec


@pytest.mark.parametrize(
    "field",
    [
        pari("x^2 + 0.1"),
        pari("x^2 - Mod(y, y^2 - 2)"),
        pari("Mod(1, 4) * (x^2 + x + 1)"),
        pari("rnfinit(nfinit(y^2 - 2), x^2 - 3)"),
        pari("[1, 2]"),
        pari(5),
        pari("Mod(y^2 + 1, y^4 - 2)"),
        pari("Mod(1, 5) * (x^2 - t^3 - u)"),
        sympy.Poly(x**2 - 3, x, gaussian=True),
        x**2 + 0.1,
        x**2 - sympy.sqrt(2),
        1 / x,
        sympy.Integer(3),
    ],
    ids=lambda field: str(field)[:30],
)
def test_what_is_no_absolute_exact_field_is_refused(field):
    with pytest.raises(ValueError):
        idealctl.sample(field)


def test_constants_that_contradict_the_field_are_refused():
    with pytest.raises(ValueError, match="5 elements"):
        idealctl.sample(pari("Mod(1, 5) * (x^2 - t)"), q=7, max_degree=3)
    with pytest.raises(ValueError, match="7 elements"):
        idealctl.sample(q=5, max_degree=3, coprime_to=pari("Mod(1, 7) * t + 6"))
    prime = pari("t + ffgen(Mod(1, 3) * (g^2 + g + 2))")
    assert idealctl.split("x", prime, q=9)[0].field.modulus == "a^2 + a + 2"
    with pytest.raises(ValueError, match="9 elements"):
        idealctl.split("x", prime, q=9, modulus="a^2+1")


def test_a_field_whose_order_lacks_the_prime_is_refused():
    nf = pari("nfinit([x^2 + 1000003^2 * 1000033 * 1000037, 100])")
    assert pari.idealnorm(nf, idealctl.split(nf, 2)[0].prime) == 2 ** idealctl.split(nf, 2)[0].f
    with pytest.raises(ValueError, match="not maximal"):
        idealctl.split(nf, 1000003)[0].to_pari()


def test_foreign_numbers_and_primes_are_taken():
    assert idealctl.count("x", max_norm=pari(10)) == idealctl.count("x", max_norm=sympy.Integer(10)) == 10
    assert idealctl.sample(max_norm=9).stats(smooth=pari(9))["smooth"][0]["share"]["value"] == 1
    for prime in [t**2 + 2, pari("u^2 + 2")]:
        assert idealctl.split("x", prime, q=5)[0].p == "t^2 + 2"


@pytest.mark.parametrize("field", ["x", "2x-3", "x^3-x^2-2x-8", "6x^3+5x+4", "x^4+2^11", "Q(zeta_15)"])
def test_pari_factors_an_ideal_as_we_do(field):
    run = idealctl.sample(field, max_norm=10**4, samples=40, seed=1)
    nf = pari(run.field)
    for ideal in run:
        theirs = {(str(pari.idealhnf(nf, P)), int(e)) for P, e in zip(*pari.idealfactor(nf, ideal))}
        assert theirs == {(str(P.prime.to_pari()), P.exp) for P in ideal.factors}
        assert pari.idealnorm(nf, ideal) == ideal.norm


def test_an_ideal_lies_in_the_users_own_field():
    nf = pari("bnfinit(z^3 - 11)")
    prime = idealctl.split(nf, 5)[0]
    assert prime.pari_field().getattr("pol") == pari("z^3 - 11")
    assert prime.to_pari() == pari.idealhnf(nf, 5, pari(prime.gen.replace("x", "z")))


def test_a_large_ideal_in_a_field_of_unknown_discriminant_needs_no_factoring():
    pari("x = 3; y = 4")
    try:
        ideal = idealctl.sample(f"x^2 - {P * Q}", min_norm=2**1023, max_norm=2**1024, seed=1)[0]
        assert pari.idealnorm(ideal.pari_field(), ideal.to_pari()) == ideal.norm
    finally:
        pari("x = 'x; y = 'y")


def test_a_large_prime_that_divides_the_index_is_found_from_the_ideal():
    (prime,) = idealctl.split(f"x^3 - {P**2 * Q}", P)
    assert pari.idealnorm(prime.pari_field(), prime.prime) == P


def test_pari_has_no_ideals_of_function_fields():
    with pytest.raises(ValueError, match="to_sage"):
        idealctl.sample(q=5, max_degree=3)[0].to_pari()


def test_fplll_reduces_a_basis_to_one_of_the_same_ideal():
    ideal = idealctl.sample("Q(zeta_16)", prime=True, min_norm=2**1023, max_norm=2**1024, seed=1)[0]
    rows = [list(row) for row in fpylll.LLL.reduction(fpylll.IntegerMatrix.from_matrix(ideal.basis()))]
    assert abs(pari.matrix(8, 8, [entry for row in rows for entry in row]).matdet()) == ideal.norm
    assert max(abs(entry) for row in rows for entry in row) < 2**132
    nf = ideal.pari_field()
    assert all(pari.idealadd(nf, ideal, pari.Polrev(row, "y")) == ideal.to_pari() for row in rows)

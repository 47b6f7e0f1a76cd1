"""Keywords mean what the flags do."""

import re
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy
import pytest
from conftest import as_printed, command, printed

import idealctl
from idealctl._keywords import SpecKeywords

SPECS = [
    {},
    {"field": "x^3-2", "max_norm": 10**30, "start": 7},
    {"field": "2x^2+3", "max_norm": "2^70", "min_norm": 2**69, "squarefree": True, "coprime_to": 6},
    {"field": "x^2+5", "principal": True, "table_bound": 1000, "grid": 3},
    {"field": "x^2+21", "class_": "1,0", "classes": True},
    {"elements": True, "max_norm": 1000},
    {"field": "x^3-2", "prime": True, "residue_degree": 2, "max_norm": 2**100},
    {"field": "x", "max_prime": 10**4, "min_prime": 3, "max_norm": 10**50},
    {"field": "x", "algorithm": "kalai", "force": True, "max_norm": 10**6},
    {"field": "x", "stream_version": 2, "max_norm": 2**200},
    {"q": 9, "modulus": "a^2+a+2", "field": "x^2-t^3-a*t", "max_degree": 6, "min_degree": 5},
    {"q": 2, "max_degree": 0},
]


@pytest.mark.parametrize("spec", SPECS, ids=str)
def test_samples_are_those_of_the_command_line(spec):
    run = idealctl.sample(samples=20, seed=2**64 - 1, **spec)
    assert [as_printed(ideal) for ideal in run] == printed(samples=20, seed=2**64 - 1, **spec)
    again = idealctl.sample(samples=20, seed=run.seed, start=run[0].index, **run.spec)
    assert list(again) == list(run)


def test_every_spec_flag_is_a_keyword_and_is_tested():
    spec_help = command("sample", "--help").stdout.split("What to sample:")[1].split("Examples:")[0]
    names = {flag.replace("-", "_") for flag in re.findall(r"^ +--([a-z-]+)", spec_help, re.MULTILINE)}
    assert names - {"quiet", "log_format"} == {
        "field",
        *(name.rstrip("_") for name in SpecKeywords.__optional_keys__),
    }
    assert {"field", *SpecKeywords.__optional_keys__} <= {"samples", "seed"}.union(*SPECS)
    assert all(name in idealctl.sample.__doc__ for name in SpecKeywords.__optional_keys__)


@pytest.mark.parametrize(
    "spec",
    [
        {"field": "x^2-1"},
        {"field": "x^2+\x1b[2J"},
        {"max_norm": -5},
        {"max_norm": "2^5000"},
        {"q": 6, "max_degree": 3},
        {"samples": 10**16},
        {"seed": 2**64},
        {"threads": 0},
        {"grid": 2**40},
        {"start": 10**15},
        {"field": "@missing.txt"},
        {"prime": True, "stream_version": 1},
        {"prime": True, "min_norm": 3, "max_norm": 4},
    ],
    ids=str,
)
def test_bad_input_raises_the_message_of_the_command_line(spec):
    refusal = command("--quiet", "sample", check=False, **spec)
    with pytest.raises(ValueError) as raised:
        idealctl.sample(**spec)[0]
    assert (refusal.returncode, refusal.stderr) == (2, f"error: {raised.value}\n")


@pytest.mark.parametrize(
    "bound",
    [10**18, 1e18, "1e18", numpy.int64(10**18), numpy.float64(1e18), Decimal("1e18"), Fraction(10**18)],
)
def test_exact_numbers_of_any_type_are_taken(bound):
    assert idealctl.sample(max_norm=bound, samples=1e3).spec["max_norm"] == str(10**18)


@pytest.mark.parametrize(
    "bound",
    [
        1e30,
        1e23,
        9007199254740993.0,
        2.0**64,
        2.5,
        float("inf"),
        float("nan"),
        numpy.float32(1e15),
        numpy.longdouble(10**18) + 1,
    ],
)
def test_a_float_that_may_not_be_what_was_typed_is_refused(bound):
    with pytest.raises(ValueError, match="max_norm=.*(to be exact.*Give an integer|not a whole number)"):
        idealctl.sample(max_norm=bound)


@pytest.mark.parametrize(
    "spec", [{"max_norm": True}, {"max_norm": [1]}, {"prime": "no"}, {"field": 5}, {"maxnorm": 5}], ids=str
)
def test_a_wrong_type_or_name_is_a_type_error(spec):
    with pytest.raises(TypeError, match=next(iter(spec))):
        idealctl.sample(**spec)


def test_integers_pass_the_limit_on_digits_both_ways():
    # This is a Mersenne prime of 1,332 digits.
    prime, limit = 2**4423 - 1, sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        ideal = idealctl.sample(field="x", prime=True, min_norm=prime, max_norm=prime)[0]
        assert ideal.norm == ideal.factors[0].p == ideal.basis()[0][0] == prime
        shown = [repr(ideal), repr(ideal.factors), str(ideal.factors[0])]
        assert "1316" in ideal._repr_latex_()
    finally:
        sys.set_int_max_str_digits(limit)
    assert all(str(prime) in text for text in shown)
    assert len(idealctl.sample(field="x", max_norm=2**16384).spec["max_norm"]) == 4933
    with pytest.raises(ValueError, match="far past the limit"):
        idealctl.sample(max_norm=2**10**7)


def test_a_field_may_be_in_a_file_and_its_reading_is_told(capsys):
    Path("field.txt").write_text("x^3\n- 2\n")
    with pytest.warns(UserWarning, match="2 lines") as warned:
        assert idealctl.sample(field=Path("field.txt")).field.polynomial == "x^3 - 2"
    assert warned[0].filename == __file__
    assert [P.f for P in idealctl.split("y^2 = x^3 + x + 1", "x", q=5)] == [1, 1]
    assert "t^3" in capsys.readouterr().err


def test_counts_and_splittings_are_those_of_theory():
    assert idealctl.count(max_norm=100) == sum(a * a + b * b <= 100 for a in range(1, 11) for b in range(11))
    assert [(P.e, P.f, P.exp) for P in idealctl.split("Q(zeta_16)", 2)] == [(8, 1, 8)]
    with pytest.raises(ValueError, match="prime"):
        idealctl.split("x^2+1", 15)

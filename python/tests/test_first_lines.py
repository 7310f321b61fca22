"""What people type first, coming from NumPy, SymPy, FLINT and mpmath."""

import copy
import doctest
import pickle
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import flint
import gmpy2
import hcroots as hc
import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from sympy import I, Poly, Rational
from sympy.abc import x, y

THIRD = Fraction(1, 3)
# A binary number with more bits than any package works with by default.
LONG = Fraction(2**200 + 1, 2**200)


def assert_exact_root(f, re, im=0):
    """A box of one point has a root only if that is exactly there."""
    point = Rational(*re.as_integer_ratio()) + I * Rational(*im.as_integer_ratio())
    assert sum(hc.count(f, box=(point, point))) == 1
    nearby = point + Rational(1, 2**300)
    assert hc.count(f, box=(nearby, nearby)) == (0, 0, 0)


def test_sympy_is_taken_exactly():
    long = sympy.Float(Rational(LONG), 100)
    assert hc.roots(Poly(x**2 - 2).all_coeffs()) == pytest.approx([-(2**0.5), 2**0.5])
    for f in (
        3 * x - 1,
        Poly(3 * x - 1),
        sympy.Eq(3 * x, 1),
        sympy.Lambda(x, 3 * x - 1),
        3 * sympy.ring("t", sympy.QQ)[1] - 1,
        [sympy.Integer(1), -Rational(1, 3)],
        (3 * y - 1) * (y**2 + 1) ** 2,
    ):
        assert_exact_root(f, THIRD)
    assert_exact_root(x - long, LONG)
    assert_exact_root([1, -long - I / 3], LONG, THIRD)
    assert_exact_root(x - sympy.Float(0.1), Fraction(0.1))
    assert hc.disks((x - 1) ** 100_000 * (x + 1))[1].multiplicity == 100_000
    assert hc.roots(x - sympy.sqrt(2).evalf(50)) == pytest.approx([2**0.5])
    assert hc.roots(x**2 - 4, box=(0, sympy.oo)) == pytest.approx([2])


@pytest.mark.parametrize(
    "f, message",
    [
        (x - sympy.sqrt(2), "round it first"),
        (Poly(x - sympy.pi, x), "coefficient 1 .*round it first"),
        (x * y - 1, "one variable"),
        (Poly(x * y - 1), "one variable"),
        (Poly(x - y, x), "has a variable"),
        (Poly(1 / x - 4), "is a symbol"),
        (Poly(sympy.sin(x) ** 2 - 4), "is a symbol"),
        (sympy.Eq(x, x), "not a polynomial"),
        (list(hc.solve([1, 0, -2])), "disks are not numbers"),
        (hc.disks([1, 0, -2])[0], "disks are not numbers"),
        (lambda t: t if t > 0 else -t, "cannot compare"),
        (sympy.sin(x), "not a polynomial"),
        (sympy.sqrt(x) - 1, "not a polynomial"),
        (Poly(x + 1, modulus=5), "no complex roots"),
        ([1, sympy.nan], "coefficient 1"),
        (flint.nmod_poly([1, 1], 5), "nmod_poly"),
        (flint.fmpz_series([1, 1]), "fmpz_series"),
        ([1, flint.nmod(1, 5)], "coefficient 1"),
        (flint.arb_poly([flint.arb(1) / 3, 1]), "coefficient 0: the ball"),
        ([1, mpmath.mpf(2) ** 10**12], "out of range"),
    ],
)
def test_what_has_no_exact_value_is_refused(f, message):
    with pytest.raises((TypeError, ValueError), match=message):
        hc.roots(f)


def test_bars_need_an_order():
    assert hc.disks(hc.with_errors(Poly(x - 100), each=[0, 0.01]))[0].radius < 0.02
    with pytest.raises(ValueError, match="no order"):
        hc.with_errors(x - 100, each=[0, 0.01])


def test_flint_and_gmpy2_are_taken_exactly():
    for f in (
        flint.fmpz_poly([-1, 3]),
        flint.fmpq_poly([flint.fmpq(-1, 3), 1]),
        flint.arb_poly([-1, 3]),
        [flint.fmpz(3), flint.fmpz(-1)],
        [gmpy2.mpz(1), gmpy2.mpq(-1, 3)],
    ):
        assert_exact_root(f, THIRD)
    assert_exact_root([flint.arb(2**200), flint.arb(-(2**200) - 1)], LONG)
    assert_exact_root(flint.acb_poly([flint.acb(0, -1), 3]), Fraction(0), THIRD)
    minus_long = gmpy2.mpfr(gmpy2.mpq(-LONG), 300)
    assert_exact_root([1, minus_long], LONG)
    assert_exact_root([1, gmpy2.mpc(minus_long, minus_long, precision=300)], LONG, LONG)


def test_none_of_those_packages_is_imported():
    code = (
        "import sys, hcroots; hcroots.roots(['1', 2]); print(*{'sympy', 'flint', 'gmpy2'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_a_traced_function_mixes_with_arrays():
    a = np.array([1.0, 2, 4])
    for f in (
        lambda x: np.prod(x - a),
        lambda x: np.prod(a - x),
        lambda x: np.prod(x / a - 1),
        lambda x: np.prod(x - pd.Series(a)),
        lambda x: np.poly(a) @ x ** np.arange(3, -1, -1),
        lambda x: np.sum(x ** np.arange(4) * np.poly(a)[::-1]),
    ):
        assert hc.roots(f) == pytest.approx(a)
    with pytest.raises(TypeError, match="one value"):
        hc.roots(lambda x: x - a)


@pytest.mark.parametrize("bits", [40, 200])
def test_roots_are_a_sequence_that_can_be_pickled(bits):
    found = hc.solve("(x - 1/3)^2 (x^2 + 1)", bits=bits)
    for own in found, pickle.loads(pickle.dumps(found)), copy.deepcopy(found):
        assert list(own) == hc.disks(found) == own[:] and own[-1].multiplicity == 2 and len(own) == 3
        assert str(hc.roots(own)) == str(hc.roots(found))
        assert hc.realroots(own).astype(float) == pytest.approx([1 / 3, 1 / 3])
        with pytest.raises(IndexError):
            own[3]
    assert hc.refine(copy.deepcopy(found), 300)[2].radius < 1e-90
    with pytest.raises(ValueError, match="lost their polynomial"):
        hc.refine(pickle.loads(pickle.dumps(found)), 300)


def test_an_old_pickle_loads():
    """The first release that could pickle roots wrote this file. It must never be written anew."""
    stored = pickle.loads(Path(__file__).with_name("roots.pickle").read_bytes())
    for found, bits in zip(stored, (40, 200), strict=True):
        assert [disk.multiplicity for disk in found] == [1, 1, 2] and found[2].real
        with mpmath.workprec(400):
            assert abs(found[2].center - mpmath.mpf(1) / 3) <= found[2].radius <= 2.0**-bits


def test_realroots_refuses_a_solve_that_does_not_tell():
    with pytest.raises(ValueError, match="left open"):
        hc.realroots(hc.solve(hc.with_errors([1, -2, 1], absolute=1e-6)))


def test_none_is_the_default():
    nones = dict.fromkeys(hc.Keywords.__annotations__)
    f = [1, 0, -4]
    for call in hc.roots, hc.realroots, hc.disks, hc.count, hc.condition:
        assert str(call(f, **nones)) == str(call(f))
    assert hc.batch_roots([f], invalid=None, **nones)[2] == [2]
    assert hc.evaluate(hc.Approximation(f, **nones), 3, quantity=None)[0] == pytest.approx(5)
    assert len(hc.gauss("legendre", 3, **nones).nodes) == 3
    assert len(hc.refine(hc.solve(f), 50, threads=None, time_limit=None)) == 2
    for poly in (
        hc.parse("-4 0 1", basis=None, descending=None),
        hc.chebyshev(f, interval=None),
        hc.with_errors(f, relative=None, each=None),
        hc.Polynomial("x^2", time_limit=None),
    ):
        assert poly.degree == 2
    with pytest.raises(TypeError, match="digits"):
        hc.roots(f, digits=None)


def test_a_memory_limit_may_be_a_float():
    assert len(hc.roots("x^9000 - x - 1", memory_limit=1e9)) == len(
        hc.roots("x^9000 - 2", memory_limit=np.inf)
    )
    with pytest.raises(hc.HCRootsError, match="memory limit of 10000"):
        hc.roots("x^9000 - x - 1", memory_limit=1e4)


def test_a_box_may_have_infinite_sides():
    f, inf = [1, 0, -3, 0, -4], np.inf
    assert hc.roots(f, box=(0, inf)) == pytest.approx([2])
    assert hc.roots(f, box=(-mpmath.inf, 0)) == pytest.approx([-2])
    assert hc.roots(f, box=(complex(-inf, 0.5), complex(inf, inf))) == pytest.approx([1j])
    assert hc.batch_roots([f], box=(0, inf))[2] == [1]
    for box in (inf, inf), (0, np.nan), (1, 0):
        with pytest.raises(hc.HCRootsError):
            hc.roots(f, box=box)


@pytest.mark.parametrize(
    "keywords", [{"threads": 1}, {"time_limit": 60}, {"memory_limit": 1e9}, {"bits": 40, "real": False}]
)
def test_a_keyword_that_asks_for_the_same_changes_no_bit(keywords):
    rng = np.random.default_rng(2)
    for f in [1, 2, 1, 2], [1, -2, 1], *(rng.standard_normal(length) for length in (3, 9, 40, 64, 65, 400)):
        assert hc.roots(f, **keywords).tobytes() == hc.roots(f).tobytes()


@pytest.mark.parametrize("bits", [40, 100])
def test_invalid_rows_become_nan(bits):
    rows = np.array([[1, 0, -4], [0, 0, 0], [1, np.nan, 1], [0, 1, -3], [1e-300, 1e300, 1]])
    centers, radii, degrees = hc.batch_roots(rows, invalid="nan", bits=bits)
    assert list(degrees) == [2, 0, 0, 1, 0 if bits == 40 else 2]
    unused = np.arange(2) >= degrees[:, None]
    assert (np.isnan(centers.astype(complex)) == unused).all() and (
        np.isnan(radii.astype(float)) == unused
    ).all()
    assert centers[:4][~unused[:4]].astype(complex) == pytest.approx([-2, 2, 3])
    with pytest.raises(hc.HCRootsError, match="polynomial 1"):
        hc.batch_roots(rows, bits=bits)
    with pytest.raises(ValueError, match="invalid must be"):
        hc.batch_roots(rows, invalid="skip")


def test_results_print_with_the_digits_that_were_asked_for():
    digits = "1.41421356237309504880168872420969807856967187537694807317668"
    root = hc.roots([1, 0, -2], bits=200)[1]
    assert str(root) == f"{root}" == digits and repr(root) == f"mpf('{digits}')"
    assert isinstance(root, mpmath.mpf) and str(root + 0) == "1.4142135623731" and mpmath.mp.prec == 53
    assert f"{root:.28f}" == digits[:30]
    assert str(pickle.loads(pickle.dumps(root))) == digits
    center = hc.disks("x^2 - 2x + 3", bits=200)[0].center
    assert (
        str(center) == f"(1.0 - {digits}j)"
        and str(center.imag) == f"-{digits}"
        and isinstance(center, mpmath.mpc)
    )
    assert "0.33333333333333333333333333" in str(hc.evaluate(hc.Approximation([1, 0], bits=100), THIRD)[0])
    assert "0.55555555555555555555555555" in str(hc.gauss("legendre", 3, bits=100).weights)
    assert digits[:-2] in str(hc.batch_roots([[1, 0, -2]], bits=200)[0])


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: hc.roots([1, np.nan, 3, 4]), r"^coefficient 1 \(of x\^2\)"),
        (lambda: hc.roots([THIRD, "one", 3, 4]), r"^coefficient 1 \(of x\^2\)"),
        (lambda: hc.roots([None, 2, 3, 4]), r"^coefficient 0 \(of x\^3\)"),
        (lambda: hc.roots(np.polynomial.Polynomial([1, np.nan, 3, 4])), "^coefficient 1:"),
        (lambda: hc.batch_roots([[1, 2, 3], [np.inf, 2, 3]]), r"^polynomial 1: coefficient 0 \(of x\^2\)"),
        (
            lambda: hc.batch_roots([[1, 2, 3], [np.inf, 2, 3]], bits=99),
            r"^polynomial 1: coefficient 0 \(of x\^2\)",
        ),
        (lambda: hc.with_errors([1, 2, 3], each=[np.nan, 0, 0]), r"^error 0 \(of x\^2\)"),
        (lambda: hc.evaluate([1, 2], [THIRD, None]), "^point 1:"),
        (lambda: hc.tridiagonal([1, 2, 3], [1, np.nan]), r"^lower\[1\]"),
        (lambda: hc.tridiagonal([THIRD, 2, 3], [1, 1], [1, "q"]), r"^upper\[1\]"),
        (lambda: hc.secular([1, 2], [3, "q"]), r"^poles\[1\]"),
        (lambda: hc.recurrence([1, 1], [0, "q"], [0, 1]), r"^b\[1\]"),
    ],
)
def test_an_error_counts_as_the_user_did(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_the_help_starts_with_examples_that_run():
    failed, tried = doctest.testmod(hc)
    assert failed == 0 and tried >= 5 and hc.__doc__.splitlines()[2].startswith(">>>")

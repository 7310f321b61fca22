"""The installed package, as its users call it."""

import copy
import gc
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import hcroots as hc
import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy import polynomial as npp

RNG = np.random.default_rng(1)
ENDLESS = "x^3000 - x - 1", 3_000_000


def assert_same(found, expected, tolerance=1e-9):
    assert len(found) == len(expected)
    assert all(abs(np.asarray(found) - z).min() <= tolerance * max(1, abs(z)) for z in expected)


@pytest.mark.parametrize("degree", [1, 2, 3, 10, 23, 24, 63, 64, 200])
@pytest.mark.parametrize("turn", [0, 1j])
def test_roots_agree_with_numpy(degree, turn):
    p = RNG.standard_normal(degree + 1) + turn * RNG.standard_normal(degree + 1)
    assert_same(hc.roots(p), np.roots(p))
    assert hc.roots(p).dtype == np.roots(p).dtype


def test_roots_take_what_numpy_takes():
    assert hc.roots([0, 0, 1, -2, 1, 0]).tolist() == [0, 1, 1]
    assert hc.roots((1, -3, 3, -1)).tolist() == [1, 1, 1]
    assert hc.roots([5]).shape == (0,)
    for p in (
        np.poly1d([1, -3, 2]),
        np.array([1, 9, -3, 9, 2], np.float32)[::2],
        np.array([1, -3, 2], ">i2"),
    ):
        assert_same(hc.roots(p), [1, 2])


@pytest.mark.parametrize(
    "kind", [npp.Polynomial, npp.Chebyshev, npp.Legendre, npp.Laguerre, npp.Hermite, npp.HermiteE]
)
@pytest.mark.parametrize("domain", [None, [2, 7], [7, 2]])
def test_series_keep_their_basis_and_domain(kind, domain):
    series = kind(RNG.standard_normal(8), domain=domain)
    assert_same(hc.roots(series), series.roots())


def test_numbers_go_in_exactly_and_come_back_without_loss():
    with mpmath.workprec(300):
        third = mpmath.mpf(1) / 3
    cases = [
        (x, Fraction(x)) for x in (2**53 + 1, 10**5000 + 1, Fraction(1, 3), Decimal("0.1"), "0.1", "1/3", 0.1)
    ]
    for given, value in [*cases, (third, Fraction(int(third.man), 2**-third.exp))]:
        (disk,) = hc.disks([-1.0, given], bits=20_000)
        with mpmath.workprec(40_000):
            expected = mpmath.mpf(value.numerator) / value.denominator
            assert abs(disk.center - expected) <= disk.radius < expected * mpmath.mpf(2) ** -20_000
    assert hc.roots(np.array([-1, 2**62 + 1]), bits=100)[0] > 2**62 + 0.5
    assert abs(hc.roots([1, mpmath.mpc(-1, -2)], bits=99)[0] - mpmath.mpc(1, 2)) < 1e-25


def test_regions_counts_and_refinement():
    f = "(x^2 - 2)(x - 1)^2 (x^2 + 1)"
    assert_same(hc.realroots(f), [-(2**0.5), 1, 1, 2**0.5])
    assert hc.count(f, disk=(0, 1)) == (0, 4, 0)
    assert [(d.multiplicity, d.real, d.on_border) for d in hc.disks(f, box=(1, 2))] == [
        (2, True, True),
        (1, True, False),
    ]
    assert hc.count(f, half_plane=(1, 0, "-0.1")).inside == 1
    with mpmath.workprec(600):
        assert abs(hc.roots(hc.refine(hc.solve(f), 500))[-1] - mpmath.sqrt(2)) < mpmath.mpf(2) ** -499
    assert hc.condition([1, 0, -16])[0].relative_1 > 0


def test_forms_and_error_bars():
    assert_same(hc.roots(lambda x: (x**2 + 0.25j) ** 2 - x / 2), np.roots([1, 0, 0.5j, -0.5, -1 / 16]))
    assert_same(hc.roots(lambda x: np.polyval([1.0, -3, 2], x)), [1, 2])
    assert_same(hc.roots(hc.chebyshev([0, 0, 1], interval=(0, 2))), [1 - 0.5**0.5, 1 + 0.5**0.5])
    assert_same(hc.roots(hc.secular([2], [3])), hc.roots(hc.secular(["2"], [3])))
    assert_same(hc.roots(hc.parse("a,b\n1,-2\n3,1", column="b")), [2])
    rounded = np.poly([0.3, 0.3, 0.3, 5])
    assert [d.multiplicity for d in hc.disks(hc.with_errors(rounded, relative=1e-13))] == [3, 1]
    for each in ([0, 0.01], [0, "0.01"]):
        assert 0.01 <= hc.disks(hc.with_errors([1, -100], each=each))[0].radius < 0.02


def test_batches_and_evaluation():
    rows = RNG.standard_normal((50, 6))
    centers, _, counts = hc.batch_roots(rows, box=(0, 1))
    for row, own, filled in zip(rows, centers, counts, strict=True):
        assert_same(own[:filled], [z for z in np.roots(row) if z.imag == 0 and 0 <= z.real <= 1])
    points = RNG.random((3, 4))
    values, errors = hc.evaluate(rows[0], points)
    assert (abs(values - np.polyval(rows[0], points)) <= errors + 1e-14).all()
    assert abs(hc.Approximation("x^2")("0.5") - 0.25) < 1e-12
    value, error = hc.evaluate(hc.Approximation("x^3", bits=200), Fraction(1, 3), quantity="derivative")
    with mpmath.workprec(400):
        assert abs(value - mpmath.mpf(1) / 3) <= error < 2.0**-190


def test_precise_callbacks_in_several_threads_keep_their_precision():
    def precise(z):
        precision = mpmath.mp.prec
        time.sleep(0.001)
        return z * z - 2, mpmath.ldexp(abs(z) ** 2 + 2, 4 - precision)

    f = hc.callback(lambda z: (z * z - 2, 1e-15 * (abs(z) ** 2 + 2)), 2, real=True, precise=precise)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda bits: hc.disks(f, bits=bits)[1], [100, 3000, 300, 1000] * 5))
    assert mpmath.mp.prec == 53
    with mpmath.workprec(20000):
        assert all(abs(disk.center - mpmath.sqrt(2)) <= disk.radius for disk in found)


def test_callbacks():
    def rough(z):
        assert len(hc.roots([1, 0, -1])) == 2
        return z**3 - 2, 1e-15 * (abs(z) ** 3 + 2)

    def precise(z):
        return z**3 - 2, 16 * mpmath.eps * (abs(z) ** 3 + 2)

    assert_same(hc.roots(hc.callback(rough, 3)), np.roots([1, 0, 0, -2]))
    found = hc.solve(hc.callback(rough, 3, real=True, precise=precise), real=True)
    gc.collect()
    with mpmath.workprec(400):
        assert abs(hc.roots(hc.refine(found, 300))[0] - mpmath.cbrt(2)) < 2.0**-299
    with pytest.raises(hc.HCRootsError, match="too loose") as loose:
        hc.solve(hc.callback(rough, 3), bits=100)
    assert len(loose.value.proved) == 3
    with pytest.raises(hc.HCRootsError, match="ZeroDivisionError") as failed:
        hc.solve(hc.callback(lambda z: (1 / 0, 0), 3))
    assert isinstance(failed.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: hc.roots([1, np.nan, 1]), "NaN"),
        (lambda: hc.roots([0, 0]), "zero polynomial"),
        (lambda: hc.roots([[1, 2], [3, 4]]), "flat"),
        (lambda: hc.roots([1, None]), "not a real number"),
        (lambda: hc.roots("x^2 +"), "end"),
        (lambda: hc.roots([1, 2], bits=-1), "bits"),
        (lambda: hc.roots([1, 2], digit=3), "digit"),
        (lambda: hc.roots(lambda x: 1 / (x + 1)), "divi"),
        (lambda: hc.roots(lambda x: x if x == 0 else 1), "compare"),
        (lambda: hc.roots(ENDLESS[0], bits=ENDLESS[1], time_limit=0.05), "time limit|memory"),
        (lambda: copy.deepcopy(hc.Polynomial("x")), "copied"),
    ],
)
def test_errors_name_their_cause(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


@pytest.mark.parametrize(
    "series",
    [
        npp.Polynomial([-0.5, 1], domain=[0, 0.001]),
        npp.Polynomial.fit([0, 1, 2], [-1, 0.1, 1], 1),
        *(kind([-0.5, 1]) for kind in (npp.Legendre, npp.Hermite, npp.HermiteE, npp.Laguerre)),
    ],
)
@pytest.mark.parametrize("bars", [{"each": [0, 0.01]}, {"relative": 0.01}, {"absolute": "0.01"}])
def test_bars_land_on_the_own_coefficients_of_a_series(series, bars):
    sizes = bars.get("each", 0.01 * abs(series.coef) if "relative" in bars else [0.01, 0.01])
    corners = [series.coef + np.multiply(sizes, [a, b]) for a in (-1, 1) for b in (-1, 1)]
    members = np.array([type(series)(c, series.domain, series.window).roots()[0] for c in corners])
    for given in (series, hc.Polynomial(hc.Polynomial(series)), hc.with_errors(series)):
        (disk,) = hc.disks(hc.with_errors(given, **bars))
        furthest = abs(members - disk.center).max()
        assert furthest <= disk.radius < 2 * furthest


def test_bars_follow_the_order_of_a_text():
    for f in (hc.parse("1 -100", descending=True), hc.parse("poly1d([1, -100])"), "x - 100"):
        assert 0.01 <= hc.disks(hc.with_errors(f, each=[0, 0.01]))[0].radius < 0.02


def test_bare_roots_are_never_undecided():
    f = hc.with_errors(np.poly([0.5, 0.5, 1]), relative=1e-9)
    for region in ({"real": True}, {"box": (0, 2)}, {"disk": (0, 1)}):
        assert any(disk.undecided for disk in hc.disks(f, **region))
        with pytest.raises(ValueError, match="use `disks`"):
            hc.roots(f, **region)
    assert_same(hc.roots(f, disk=(0, 0.75)), [0.5, 0.5], 1e-3)


def test_a_callback_that_contradicts_its_premises_is_stopped():
    def scaled(z):
        return 1e-6 * (z * z - 2), 1e-21 * (abs(z) ** 2 + 2)

    with pytest.raises(hc.HCRootsError, match=r"leading coefficient is about 1\.0*e-6, not 1") as stop:
        hc.disks(hc.callback(scaled, 2))
    assert len(stop.value.proved) == 0 and stop.value.__cause__ is None
    assert [disk.real for disk in hc.disks(hc.callback(scaled, 2, leading=1e-6, real=True))] == [True, True]


def test_no_number_changes_in_silence():
    centers, radii, degrees = hc.batch_roots(
        [[[1, 0, -2], [0, 1, -3]], [[1, -2, 1], [1, 0, 1]]], bits=100, real=True
    )
    assert degrees.tolist() == [[2, 1], [2, 0]] and centers.shape == radii.shape == (2, 2, 2)
    with mpmath.workprec(300):
        assert abs(centers[0, 0, 1] - mpmath.sqrt(2)) <= radii[0, 0, 1] < 2.0**-99
        third, close = mpmath.mpf(1) / 3, gmpy2.mpfr(2**200 + 1, 300)
    with pytest.raises(hc.HCRootsError, match="polynomial 1: every coefficient is zero"):
        hc.batch_roots([[1, 2], [0, 0]], bits=100)
    for call in (lambda: hc.roots([1, mpmath.pi]), lambda: hc.count([1, 1], disk=(0, mpmath.e))):
        with pytest.raises(TypeError, match="no exact value"):
            call()
    assert hc.disks(hc.with_errors([1, -1], relative=mpmath.eps))[0].radius < 1e-14
    assert_same(hc.roots([1, gmpy2.mpfr(0), gmpy2.mpfr(-4)]), [-2, 2])
    assert hc.count([-1, close], disk=(0, 2**200 + 1)).on_border == 1
    for lost in (gmpy2.mpfr("nan"), gmpy2.mpfr("-inf"), mpmath.inf):
        with pytest.raises(ValueError, match="not finite"):
            hc.roots([1, lost])
    with pytest.raises(TypeError, match="no exact value"):
        hc.roots([1, flint.arb(2, 0.5)])
    with pytest.raises(ValueError, match="that doubles hold"):
        hc.batch_roots(pd.DataFrame({"a": [-1.0], "b": [2**60 + 1]}))
    # A domain that runs backward negates every other coefficient, which must not round it.
    series = npp.Chebyshev([third, third], domain=[1, -1])
    assert hc.count(series, disk=(0, 1)).on_border == 1


def test_notes_on_a_text_come_as_warnings():
    with pytest.warns(UserWarning, match="blank line"):
        assert hc.parse("1\n-6\n11\n\n1\n-7\n10").degree == 5
    with pytest.warns(UserWarning, match="negative powers"):
        hc.roots("1 - 1.5 z^-1")


def test_a_callback_may_give_its_derivative():
    def value(z):
        return z * z - 2, 1e-15 * (abs(z) ** 2 + 2)

    def precise(z):
        return z * z - 2, 8 * mpmath.eps * (abs(z) ** 2 + 2)

    calls = []
    f = hc.callback(value, 2, real=True, derivative=lambda z: calls.append(z) or (2 * z, 0))
    assert np.allclose(hc.roots(f), [-(2**0.5), 2**0.5]) and calls
    f = hc.callback(value, 2, precise=precise, precise_derivative=lambda z: (2 * z, 0))
    with mpmath.workprec(300):
        assert abs(hc.roots(f, bits=200)[1] - mpmath.sqrt(2)) < 1e-59
    with pytest.raises(hc.HCRootsError, match="derivative"):
        hc.roots(hc.callback(value, 2, derivative=lambda z: (z, 0)))


def test_each_instruction_set_finds_the_same_roots():
    f = np.random.default_rng(5).standard_normal(700)
    best, avx2, portable = (hc.disks(f, bits=200, instructions=name) for name in ("best", "avx2", "portable"))
    with mpmath.workprec(300):
        for a, b in [*zip(best, avx2, strict=True), *zip(best, portable, strict=True)]:
            assert abs(a.center - b.center) <= a.radius + b.radius
    with pytest.raises(ValueError, match="instructions must be one of"):
        hc.roots(f, instructions="sse")


def test_shares_divide_the_roots():
    f = np.random.default_rng(6).standard_normal(3000)
    shares = [hc.roots(f, share=(index, 8)) for index in range(8)]
    assert np.allclose(np.sort_complex(np.concatenate(shares)), hc.roots(f), rtol=1e-11, atol=0)
    assert sum(len(hc.roots([1, 0, 0, -1], share=(index, 2))) for index in range(2)) == 3
    with pytest.raises(hc.HCRootsError, match="no share 8 of 8"):
        hc.roots(f, share=(8, 8))
    for share in (3, (0.5, 4)):
        with pytest.raises(TypeError, match="share"):
            hc.roots(f, share=share)
    for bits in (40, 54):
        with pytest.raises(ValueError, match="batch"):
            hc.batch_roots([[1.0, 0, -1]], share=(0, 2), bits=bits)

"""Polynomials of every form, with roots of a chosen kind planted among ordinary ones."""

import cmath
import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

import hcroots as hc
import mpmath
import numpy as np
from numpy.random import Generator

# Returns the polynomial, or the function that the library traces. Tracing is part of what is timed.
Maker = Callable[[], Any]

EPSILON = 2.0**-53
TENTH = Fraction(1, 10)
# Each root is a real and an imaginary part. One that is not real stands for a pair.
ROOTS: dict[str, list[tuple[Fraction, Fraction]]] = {
    name: [(Fraction(re), Fraction(im)) for re, im in roots]
    for name, roots in dict[str, list[tuple[Any, Any]]](
        plain=[(7 * TENTH, 0), (4 * TENTH, TENTH)],
        multiple=[(7 * TENTH, 0)] * 3 + [(4 * TENTH, TENTH)] * 2,
        clustered=[(7 * TENTH + k * TENTH**30, 0) for k in range(3)],
        border=[(0.75, 0), (0.3125, 0.25)],
        zero=[(0, 0), (4 * TENTH, TENTH)],
        huge=[(10**100, 0), (4 * TENTH, TENTH)],
        tiny=[(TENTH**100, 0), (4 * TENTH, TENTH)],
    ).items()
}


def factor(root: str) -> list[Fraction]:
    """The monic polynomial with those roots, the highest power first."""
    parts = [[1, -2 * re, re * re + im * im] if im else [1, -re] for re, im in ROOTS[root]]
    product: Any = np.ones(1, object)
    for part in parts:
        product = np.convolve(product, np.array(part, object))
    return list(product)


def horner(coefficients: list[Fraction], x: Any) -> Any:
    return reduce(lambda value, c: value * x + c, coefficients)


def noise(length: int, rng: Generator) -> Any:
    """Python's integers, none of them zero."""
    return (2 * rng.integers(-500, 500, length) + 1).astype(object)


def whole(coefficients: list[Fraction]) -> Any:
    common = math.lcm(*(Fraction(c).denominator for c in coefficients))
    return np.array([int(c * common) for c in coefficients], object)


def monomial(root: str, degree: int, rng: Generator) -> Maker:
    f = hc.Polynomial(np.convolve(noise(degree, rng), whole(factor(root))))
    return lambda: f


def chebyshev(root: str, degree: int, rng: Generator) -> Maker:
    """A product of two series is that of their palindromes."""
    own, others = (
        whole(list(np.polynomial.chebyshev.poly2cheb(np.array(factor(root)[::-1], object)))),
        noise(degree, rng),
    )
    palindromes = [np.concatenate([c[:0:-1], [2 * c[0]], c[1:]]) for c in (own, others)]
    product = np.convolve(palindromes[0], palindromes[1])
    coefficients = 2 * product[len(product) // 2 :]
    coefficients[0] //= 2
    f = hc.chebyshev(coefficients)
    return lambda: f


def legendre(root: str, degree: int, rng: Generator) -> Maker:
    """Horner's rule on series, with `x P[k] = ((k + 1) P[k + 1] + k P[k - 1]) / (2k + 1)`."""
    others, own = noise(degree, rng), factor(root)
    total = np.zeros(degree + len(own) - 1, object)
    k = np.arange(len(total)).astype(object)
    for c in own:
        shares = total * Fraction(1) / (2 * k + 1)
        total = np.roll(shares * (k + 1), 1) + np.roll(shares * k, -1)
        total[:degree] += c * others
    f = hc.series(total, "legendre")
    return lambda: f


def tridiagonal(root: str, degree: int, rng: Generator) -> Maker:
    """A symmetric matrix, and then a block for each root. Those that need not be exact are coupled to the rest."""
    diagonal, lower = list(rng.standard_normal(degree)), list(rng.standard_normal(degree - 1))
    upper = list(lower)
    coupling = 0 if root in ("multiple", "border", "zero") else TENTH**60 if root == "tiny" else TENTH**31
    for re, im in ROOTS[root]:
        diagonal += [re, re] if im else [re]
        lower += [coupling, im] if im else [coupling]
        upper += [coupling, -im] if im else [coupling]
    f = hc.tridiagonal(diagonal, lower, upper)
    return lambda: f


def secular(root: str, degree: int, rng: Generator) -> Maker:
    """A pole is a root if its weight is zero, and is next to one if its weight is far below the gaps."""
    pairs = [(re, sign * im) for re, im in ROOTS[root] for sign in ((1, -1) if im else (1,))]
    rows = [f"{a:.6f} 0 {b:.9f} 0" for a, b in rng.standard_normal((degree, 2))]
    weight = 0 if root in ("multiple", "border", "zero") else "1e-120" if root == "tiny" else "1e-3"
    rows += [f"{weight} 0 {re} {im}" for re, im in pairs]
    text = f"Degree={len(rows)};\nSecular;\nComplex;\n" + "\n".join(rows)
    f = hc.parse(text)
    return lambda: f


def iterate(x: Any, degree: int, c: float) -> Any:
    return reduce(lambda z, _: z * z + c, range(degree.bit_length() - 1), x)


def product(root: str, degree: int, rng: Generator) -> Maker:
    """A formula that shows its factors."""
    c = round(rng.uniform(-0.7, 0.2), 2)
    return lambda: lambda x: (iterate(x, degree, c) - 2 * x - 1) * horner(factor(root), x)


def formula(root: str, degree: int, rng: Generator) -> Maker:
    """The same as a sum, which does not."""
    c = round(rng.uniform(-0.7, 0.2), 2)
    own = factor(root)
    return lambda: lambda x: iterate(x, degree, c) * horner(own, x) - (2 * x + 1) * horner(own, x)


def callback(root: str, degree: int, _: Generator) -> Maker:
    """`x^degree - 2` times the factor, root by root: in doubles with an exponent, and in mpmath."""
    pairs = [(re, sign * im) for re, im in ROOTS[root] for sign in ((1, -1) if im else (1,))]
    rough = [complex(re, im) for re, im in pairs]

    def enclose(z: complex) -> tuple[complex, float, int]:
        # The power is exp(w). Its rounding is that of the logarithm, times the degree.
        w = degree * cmath.log(z) if z else complex(-1000)
        exponent = max(0, math.floor(w.real / math.log(2)))
        power = cmath.exp(w - exponent * math.log(2))
        value = power - math.ldexp(2, -exponent)
        error = 8 * EPSILON * ((abs(w) + degree) * abs(power) + abs(value))
        for own in rough:
            slip = 4 * EPSILON * (abs(z) + abs(own))
            error = error * (abs(z - own) + slip) + abs(value) * slip
            value *= z - own
            shift = math.frexp(abs(value) + error)[1]
            value, error, exponent = value * 2.0**-shift, math.ldexp(error, -shift), exponent + shift
        return value, error, exponent

    def precise(z: Any) -> tuple[Any, Any]:
        power = z**degree
        value, error = power - 2, 8 * mpmath.eps * (abs(power) + 2)
        for re, im in pairs:
            own = mpmath.mpc(*(mpmath.mpf(part.numerator) / part.denominator for part in (re, im)))
            slip = 8 * mpmath.eps * (abs(z) + abs(own))
            value, error = value * (z - own), error * (abs(z - own) + slip) + abs(value) * slip
        return value, error

    return lambda: hc.callback(enclose, degree + len(pairs), real=True, precise=precise)


FORMS: dict[str, Callable[[str, int, Generator], Maker]] = {
    make.__name__: make
    for make in (monomial, chebyshev, legendre, tridiagonal, secular, product, formula, callback)
}

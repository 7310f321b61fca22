"""Polynomials, taken exactly."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ._exact import Array, exact, exact_parts, fraction, strings, text, vector
from ._formula import Term, trace
from ._library import Handle, library

# For each of NumPy's bases, `a, b, c` in `P[k + 1] = (a t + b) P[k] - c P[k - 1]`.
RECURRENCES: dict[type, Callable[[int], tuple[Fraction | int, ...]]] = {
    np.polynomial.Polynomial: lambda k: (1, 0, 0),
    np.polynomial.Legendre: lambda k: (Fraction(2 * k + 1, k + 1), 0, Fraction(k, k + 1)),
    np.polynomial.Laguerre: lambda k: (Fraction(-1, k + 1), Fraction(2 * k + 1, k + 1), Fraction(k, k + 1)),
    np.polynomial.Hermite: lambda k: (2, 0, 2 * k),
    np.polynomial.HermiteE: lambda k: (1, 0, k),
}


class Polynomial:
    """An exact polynomial. The functions of this package take one, or anything that makes one.

    It comes from coefficients with the highest power first, a `numpy.polynomial` object, an expression, or a
    function, which is called once while its sums, products and whole powers are traced.
    """

    def __init__(self, source: Any) -> None:
        self.handle: Handle
        # Whether its coefficients were given with the highest power first.
        self.descends: bool = False
        if isinstance(source, Polynomial):
            self.handle, self.descends = source.handle, source.descends
        elif isinstance(source, Handle):
            self.handle = source
        elif isinstance(source, str):
            self.handle = Handle("poly").fill(library.hcroots_poly_from_expression, text(source), None)
        elif isinstance(source, (np.polynomial.Chebyshev, *RECURRENCES)):
            self.handle = of_series(source)
        elif callable(source) and not isinstance(source, np.poly1d):
            self.handle = trace(source)
        else:
            self.handle, self.descends = of_powers(vector(source)[::-1]), True

    @property
    def degree(self) -> int:
        """The degree, after zero leading coefficients are dropped."""
        return int(library.hcroots_poly_degree(self.handle))

    def __repr__(self) -> str:
        return f"<hcroots.Polynomial of degree {self.degree}>"


def in_form(form: int, numbers: Any) -> Handle:
    re, im = exact_parts(numbers)
    return Handle("poly").fill(library.hcroots_poly_from_form, form, re, im, len(re), None)


def of_powers(ascending: Array) -> Handle:
    if ascending.dtype == object:
        return in_form(0, ascending)
    packed = np.ascontiguousarray(ascending)
    make = library.hcroots_poly_from_real if packed.dtype == float else library.hcroots_poly_from_complex
    return Handle("poly").fill(make, packed.ctypes, len(packed))


def of_series(series: Any) -> Handle:
    """Its window and domain give `t = offset + scale x`, exactly."""
    (left, right), (low, high) = map(fraction, series.window), map(fraction, series.domain)
    if left == right or low == high:
        raise ValueError("the domain and the window of a series need two different ends")
    scale, coefficients = (right - left) / (high - low), vector(series.coef)
    offset = left - scale * low
    if isinstance(series, np.polynomial.Chebyshev):
        signs = 1 if scale > 0 else 1 - 2 * (np.arange(len(coefficients)) % 2)
        ends = sorted([(-1 - offset) / scale, (1 - offset) / scale])
        return chebyshev(
            coefficients if scale > 0 else coefficients * signs, interval=(ends[0], ends[1])
        ).handle
    if isinstance(series, np.polynomial.Polynomial) and offset == 0 and scale == 1:
        return of_powers(coefficients)
    recurrence = next(rule for kind, rule in RECURRENCES.items() if isinstance(series, kind))

    def clenshaw(x: Term) -> Term:
        t, upper, lower = x * scale + offset, x.own(0), x.own(0)
        for k in reversed(range(len(coefficients))):
            a, b, _ = recurrence(k)
            upper, lower = lower, (t * a + b) * lower - upper * recurrence(k + 1)[2] + coefficients[k]
        return lower

    return trace(clenshaw)


def parse(contents: str | bytes, *, column: str | int | None = None, descending: bool = False) -> Polynomial:
    """Reads what the command reads: a list, a table, an expression, or a `.pol` or `.npy` file."""
    data, name = (
        contents.encode() if isinstance(contents, str) else contents,
        None if column is None else text(str(column)),
    )
    return Polynomial(
        Handle("poly").fill(library.hcroots_poly_parse_column, data, len(data), name, bool(descending), None)
    )


def chebyshev(coefficients: Any, *, interval: tuple[Any, Any] = (-1, 1)) -> Polynomial:
    """The Chebyshev series on `interval` with these coefficients, that of T_0 first."""
    given = vector(coefficients)
    if given.dtype == object:
        series = in_form(1, given)
    else:
        packed = np.ascontiguousarray(given, complex)
        series = Handle("poly").fill(
            library.hcroots_poly_from_chebyshev_complex, packed.ctypes, len(packed), -1, 1
        )
    low, high = interval
    return Polynomial(Handle("poly").fill(library.hcroots_poly_on_interval, series, exact(low), exact(high)))


def secular(weights: Any, poles: Any) -> Polynomial:
    """The numerator of `1 - sum(weights / (x - poles))`."""
    a, b = vector(weights), vector(poles)
    if len(a) != len(b):
        raise ValueError("the lists differ in length")
    if object in (a.dtype, b.dtype):
        return Polynomial(in_form(2, [number for pair in zip(a, b, strict=True) for number in pair]))
    a, b = np.ascontiguousarray(a, complex), np.ascontiguousarray(b, complex)
    return Polynomial(Handle("poly").fill(library.hcroots_poly_from_secular, a.ctypes, b.ctypes, len(a)))


def with_errors(f: Any, *, relative: Any = 0, absolute: Any = 0, each: Any = ()) -> Polynomial:
    """All the polynomials whose coefficients are within these error bars of those of `f`.

    The three add up. `each` is in the order that the coefficients were given in.
    """
    poly = Polynomial(f)
    bars, handle = vector(each)[:: -1 if poly.descends else 1], poly.handle
    if bars.dtype == float and len(bars):
        packed, bars = np.ascontiguousarray(bars), bars[:0]
        handle = Handle("poly").fill(
            library.hcroots_poly_with_errors, handle, 0, 0, packed.ctypes, len(packed)
        )
    poly.handle = Handle("poly").fill(
        library.hcroots_poly_with_errors_strings,
        handle,
        exact(relative),
        exact(absolute),
        strings(map(exact, bars)),
        len(bars),
    )
    return poly

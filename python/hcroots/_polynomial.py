"""Polynomials, taken exactly."""

import math
import time
import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from ._exact import Array, Opposite, exact, exact_parts, fraction, strings, text, vector
from ._formula import Term, trace
from ._library import Handle, library
from ._options import Keywords, Options, time_left

# For each of NumPy's bases, `a, b, c` in `P[k + 1] = (a t + b) P[k] - c P[k - 1]`.
RECURRENCES: dict[type, Callable[[int], tuple[Fraction | int, ...]]] = {
    np.polynomial.Polynomial: lambda k: (1, 0, 0),
    np.polynomial.Legendre: lambda k: (Fraction(2 * k + 1, k + 1), 0, Fraction(k, k + 1)),
    np.polynomial.Laguerre: lambda k: (Fraction(-1, k + 1), Fraction(2 * k + 1, k + 1), Fraction(k, k + 1)),
    np.polynomial.Hermite: lambda k: (2, 0, 2 * k),
    np.polynomial.HermiteE: lambda k: (1, 0, k),
}

# The values of `hcroots_parse_flag`.
PARSE_DESCENDING = 1
PARSE_DECIMAL_COMMA = 2
PARSE_COMMA_SEPARATES = 4
PARSE_EMPTY_AS_ZERO = 8
PARSE_CHEBYSHEV = 16
# With this flag, the library's messages name the keywords of `parse`.
CALLER_IS_PYTHON = 1 << 30


class ReadingNote(UserWarning):
    """Something in a text was passed over, or could be read in another way. The command prints the same notes."""


class Polynomial:
    """An exact polynomial. The functions of this package take one, or anything that makes one.

    It comes from coefficients with the highest power first, a `numpy.polynomial` object, an expression, or a
    function, which is called once while its sums, products and whole powers are traced. `time_limit` bounds the
    seconds that building an expression or a function may take.
    """

    def __init__(self, source: Any, *, time_limit: float = math.inf) -> None:
        self.handle: Handle
        # Whether its coefficients were given with the highest power first.
        self.descends: bool = False
        # Whether it is a NumPy series that the library only has multiplied out, without its own coefficients.
        self._is_converted: bool = False
        if isinstance(source, Polynomial):
            self.handle, self.descends, self._is_converted = (
                source.handle,
                source.descends,
                source._is_converted,
            )
        elif isinstance(source, Handle):
            self.handle = source
        elif isinstance(source, str):
            self.handle = read(time_limit, library.hcroots_poly_from_expression, text(source))
        elif isinstance(source, (np.polynomial.Chebyshev, *RECURRENCES)):
            self.handle, self._is_converted = of_series(source, time_limit)
        elif callable(source) and not isinstance(source, np.poly1d):
            self.handle = trace(source, time_limit)
        else:
            self.handle, self.descends = of_powers(vector(source)[::-1]), True

    @property
    def degree(self) -> int:
        """The degree, after zero leading coefficients are dropped."""
        return int(library.hcroots_poly_degree(self.handle))

    def __repr__(self) -> str:
        return f"<hcroots.Polynomial of degree {self.degree}>"


def built(f: Any, keywords: Keywords) -> Handle:
    """The polynomial of a call. The time that it takes to build comes off the limit in `keywords`."""
    if "time_limit" not in keywords:
        return Polynomial(f).handle
    start = time.monotonic()
    handle = Polynomial(f, time_limit=keywords["time_limit"]).handle
    keywords["time_limit"] = time_left(keywords["time_limit"], start)
    return handle


def read(time_limit: float, reader: Any, *arguments: object) -> Handle:
    """Reads a text, and gives each of the reader's notes as a warning."""
    handle = Options({"time_limit": time_limit}).build(reader, *arguments)
    for note in library.hcroots_poly_notes(handle).decode(errors="replace").splitlines():
        warnings.warn(note, ReadingNote, stacklevel=3)
    return handle


def in_form(form: int, numbers: Any) -> Handle:
    re, im = exact_parts(numbers)
    return Handle("poly").fill(library.hcroots_poly_from_form, form, re, im, len(re), None)


def of_powers(ascending: Array) -> Handle:
    if ascending.dtype == object:
        return in_form(0, ascending)
    packed = np.ascontiguousarray(ascending)
    make = library.hcroots_poly_from_real if packed.dtype == float else library.hcroots_poly_from_complex
    return Handle("poly").fill(make, packed.ctypes, len(packed))


def of_series(series: Any, time_limit: float) -> tuple[Handle, bool]:
    """A NumPy series, and whether it had to be converted. Its window and domain give `t = offset + scale x`, exactly."""
    (left, right), (low, high) = map(fraction, series.window), map(fraction, series.domain)
    if left == right or low == high:
        raise ValueError("the domain and the window of a series need two different ends")
    scale, coefficients = (right - left) / (high - low), vector(series.coef)
    offset = left - scale * low
    if isinstance(series, np.polynomial.Chebyshev):
        start, end = sorted([(-1 - offset) / scale, (1 - offset) / scale])
        return chebyshev(
            coefficients if scale > 0 else reflected(coefficients), interval=(start, end)
        ).handle, False
    if isinstance(series, np.polynomial.Polynomial) and offset == 0 and scale == 1:
        return of_powers(coefficients), False
    recurrence = next(rule for kind, rule in RECURRENCES.items() if isinstance(series, kind))

    def clenshaw(x: Term) -> Term:
        t, upper, lower = x * scale + offset, x.own(0), x.own(0)
        for k in reversed(range(len(coefficients))):
            a, b, _ = recurrence(k)
            upper, lower = lower, (t * a + b) * lower - upper * recurrence(k + 1)[2] + coefficients[k]
        return lower

    return trace(clenshaw, time_limit), True


def reflected(coefficients: Array) -> Array:
    """The Chebyshev coefficients of `f(-t)`."""
    mirrored = coefficients.copy()
    if mirrored.dtype != object:
        mirrored[1::2] *= -1
    else:
        mirrored[1::2] = [Opposite(c) for c in mirrored[1::2]]
    return mirrored


def parse(
    contents: str | bytes,
    *,
    column: str | int | None = None,
    descending: bool = False,
    decimal_comma: bool = False,
    comma_separates: bool = False,
    empty_as_zero: bool = False,
    basis: Literal["monomial", "chebyshev"] = "monomial",
) -> Polynomial:
    """Reads what the command reads: a list, a table, an expression, or a `.pol` or `.npy` file.

    The keywords are the command's flags. `column` picks a column of a table, by its name or its number from 1.
    A list starts with the constant term unless it is `descending`. `decimal_comma` reads `1,5` as one number, and
    `comma_separates` as two. `empty_as_zero` accepts empty cells. With `basis="chebyshev"`, a list has the
    coefficients of a Chebyshev series on -1 to 1.

    Whatever the command would note comes as a `ReadingNote` warning.
    """
    if basis not in ("monomial", "chebyshev"):
        raise ValueError(f'basis is "monomial" or "chebyshev", not {basis!r}')
    if decimal_comma and comma_separates:
        raise ValueError("decimal_comma and comma_separates cannot both be true")
    chosen = {
        PARSE_DESCENDING: descending,
        PARSE_DECIMAL_COMMA: decimal_comma,
        PARSE_COMMA_SEPARATES: comma_separates,
        PARSE_EMPTY_AS_ZERO: empty_as_zero,
        PARSE_CHEBYSHEV: basis == "chebyshev",
    }
    flags = CALLER_IS_PYTHON | sum(flag for flag, is_chosen in chosen.items() if is_chosen)
    data = contents.encode() if isinstance(contents, str) else contents
    name = None if column is None else text(str(column))
    return Polynomial(read(math.inf, library.hcroots_poly_parse_column, data, len(data), name, flags))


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

    The three add up. `each` is in the order that the coefficients were written in, in a list, a series or a text. A
    product or a function has no such order: its bars are on the coefficients of its expansion, the constant term first.
    """
    poly = Polynomial(f)
    bars = vector(each)[:: -1 if poly.descends else 1]
    if poly._is_converted and (relative or absolute or bars.any()):
        raise ValueError(
            "error bars need a Chebyshev series, or a Polynomial whose domain is its window. The bars of this series"
            " would land on other coefficients than its own"
        )
    if bars.dtype == float:
        packed = np.ascontiguousarray(bars)
        listed = Handle("poly").fill(
            library.hcroots_poly_with_listed_errors, poly.handle, packed.ctypes, len(bars)
        )
    else:
        texts = strings(map(exact, bars))
        listed = Handle("poly").fill(
            library.hcroots_poly_with_listed_errors_strings, poly.handle, texts, len(bars)
        )
    poly.handle = Handle("poly").fill(
        library.hcroots_poly_with_errors_strings, listed, exact(relative), exact(absolute), None, 0
    )
    return poly

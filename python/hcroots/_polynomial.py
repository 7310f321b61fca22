"""Polynomials, taken exactly."""

import math
import time
import warnings
from typing import Any

import numpy as np

from ._exact import (
    Array,
    Opposite,
    ends,
    exact,
    exact_parts,
    fraction,
    is_symbolic,
    package_of,
    strings,
    text,
    vector,
)
from ._foreign import flint_coefficients, is_from_flint, sympy_coefficients, sympy_function
from ._formula import trace
from ._library import Handle, counted_from_the_top, counted_in_lists, library, naming
from ._options import Keywords, Options, none_is_default, time_left
from ._recurrence import Recurrence, of_basis, recurrence

# The name of each of NumPy's bases.
BASES: dict[type, str] = {
    np.polynomial.Polynomial: "monomial",
    np.polynomial.Chebyshev: "chebyshev",
    np.polynomial.Legendre: "legendre",
    np.polynomial.Laguerre: "laguerre",
    np.polynomial.Hermite: "hermite",
    np.polynomial.HermiteE: "hermite_e",
}

# The values of `hcroots_parse_flag`.
PARSE_DESCENDING = 1
PARSE_DECIMAL_COMMA = 2
PARSE_COMMA_SEPARATES = 4
PARSE_EMPTY_AS_ZERO = 8
PARSE_CHEBYSHEV = 16
PARSE_SERIES = 32
# With this flag, the library's messages name the keywords of `parse`.
CALLER_IS_PYTHON = 1 << 30


class ReadingNote(UserWarning):
    """Something in a text was passed over, or could be read in another way. The command prints the same notes."""


class Polynomial:
    """An exact polynomial. The functions of this package take one, or anything that makes one.

    It comes from coefficients with the highest power first, a `numpy.polynomial` object, a polynomial of SymPy or
    python-flint, an expression, or a function, which is called once while its sums, products and whole powers are
    traced. `time_limit` bounds the seconds that building an expression or a function may take.
    """

    @none_is_default
    def __init__(self, source: Any, *, time_limit: float = math.inf) -> None:
        self.handle: Handle
        # Whether its coefficients were given with the highest power first.
        self.descends: bool = False
        # Whether it is a SymPy expression, whose terms SymPy has put in an order of its own.
        self.is_reordered: bool = False
        if package_of(source) == "sympy" and hasattr(source, "ring"):
            source = source.as_expr()
        if isinstance(source, Polynomial):
            self.handle, self.descends, self.is_reordered = (
                source.handle,
                source.descends,
                source.is_reordered,
            )
        elif isinstance(source, Handle):
            self.handle = source
        elif isinstance(source, str):
            self.handle = read(time_limit, library.hcroots_poly_from_expression, text(source))
        elif isinstance(source, tuple(BASES)):
            self.handle = of_series(source).handle
        elif is_from_flint(source):
            self.handle = of_powers(vector(flint_coefficients(source)))
        elif is_symbolic(source) and source.is_Poly:
            self.handle, self.descends = of_descending(vector(sympy_coefficients(source))), True
        elif is_symbolic(source) and not hasattr(source, "__len__"):
            self.handle, self.is_reordered = trace(sympy_function(source), time_limit), True
        elif callable(source) and not isinstance(source, np.poly1d):
            self.handle = trace(source, time_limit)
        else:
            self.handle, self.descends = of_descending(vector(source)), True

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
        warnings.warn(note, ReadingNote, stacklevel=4)
    return handle


def in_form(form: int, numbers: Any) -> Handle:
    re, im = exact_parts(numbers, "coefficient")
    return Handle("poly").fill(library.hcroots_poly_from_form, form, re, im, len(re), None)


def of_powers(ascending: Array) -> Handle:
    if ascending.dtype == object:
        return in_form(0, ascending)
    packed = np.ascontiguousarray(ascending)
    make = library.hcroots_poly_from_real if packed.dtype == float else library.hcroots_poly_from_complex
    return Handle("poly").fill(make, packed.ctypes, len(packed))


def of_descending(descending: Array) -> Handle:
    with counted_from_the_top(len(descending)):
        return of_powers(descending[::-1])


def of_series(given: Any) -> Polynomial:
    """A NumPy series. Its window and domain give `t = offset + scale x`, exactly."""
    if np.iscomplexobj(given.window) or np.iscomplexobj(given.domain):
        raise TypeError("the domain and the window of a series must be real")
    (left, right), (low, high) = map(fraction, given.window), map(fraction, given.domain)
    if left == right or low == high:
        raise ValueError("the domain and the window of a series need two different ends")
    scale, coefficients = (right - left) / (high - low), vector(given.coef)
    offset = left - scale * low
    name = next(name for kind, name in BASES.items() if isinstance(given, kind))
    start, end = ((0 if name == "laguerre" else -1) - offset) / scale, (1 - offset) / scale
    if name == "chebyshev" and scale < 0:
        return chebyshev(reflected(coefficients), interval=(end, start))
    if name == "chebyshev":
        return chebyshev(coefficients, interval=(start, end))
    if name != "monomial":
        return series(coefficients, name, interval=(start, end))
    if offset == 0 and scale == 1:
        return Polynomial(of_powers(coefficients))
    zeros = np.zeros(len(coefficients))
    return series(coefficients, recurrence(zeros + 1, zeros, zeros), interval=(start, end))


def reflected(coefficients: Array) -> Array:
    """The Chebyshev coefficients of `f(-t)`."""
    mirrored = coefficients.copy()
    if mirrored.dtype != object:
        mirrored[1::2] *= -1
    else:
        mirrored[1::2] = [Opposite(c) for c in mirrored[1::2]]
    return mirrored


@none_is_default
def parse(
    contents: str | bytes,
    *,
    column: str | int | None = None,
    descending: bool = False,
    decimal_comma: bool = False,
    comma_separates: bool = False,
    empty_as_zero: bool = False,
    basis: str | Recurrence = "monomial",
    alpha: Any = None,
    beta: Any = None,
) -> Polynomial:
    """Reads what the command reads: a list, a table, an expression, or the contents of a `.pol` or `.npy` file.

    It takes the contents, not the name of a file: `parse(Path(name).read_bytes())`.

    The keywords are the command's flags. `column` picks a column of a table, by its name or its number from 1.
    A list starts with the constant term unless it is `descending`. `decimal_comma` reads `1,5` as one number, and
    `comma_separates` as two. `empty_as_zero` accepts empty cells. With a `basis`, and perhaps `alpha` and
    `beta`, a list has the coefficients of that `series`.

    Whatever the command would note comes as a `ReadingNote` warning.
    """
    is_read_directly = basis in ("monomial", "chebyshev") and alpha is None and beta is None
    if basis == "monomial" and not is_read_directly:
        raise ValueError("alpha and beta need a basis")
    own = None if is_read_directly else of_basis(basis, alpha, beta)
    if decimal_comma and comma_separates:
        raise ValueError("decimal_comma and comma_separates cannot both be true")
    chosen = {
        PARSE_DESCENDING: descending,
        PARSE_DECIMAL_COMMA: decimal_comma,
        PARSE_COMMA_SEPARATES: comma_separates,
        PARSE_EMPTY_AS_ZERO: empty_as_zero,
        PARSE_CHEBYSHEV: basis == "chebyshev",
        PARSE_SERIES: own is not None,
    }
    flags = CALLER_IS_PYTHON | sum(flag for flag, is_chosen in chosen.items() if is_chosen)
    data = contents.encode() if isinstance(contents, str) else contents
    name = None if column is None else text(str(column))
    handle = read(math.inf, library.hcroots_poly_parse_column, data, len(data), name, flags)
    return Polynomial(
        handle if own is None else Handle("poly").fill(library.hcroots_poly_as_series, handle, own, None)
    )


@none_is_default
def chebyshev(coefficients: Any, *, interval: tuple[Any, Any] = (-1, 1)) -> Polynomial:
    """The Chebyshev series on `interval` with these coefficients, that of T_0 first."""
    given = vector(coefficients)
    if given.dtype == object:
        handle = in_form(1, given)
    else:
        packed = np.ascontiguousarray(given, complex)
        handle = Handle("poly").fill(
            library.hcroots_poly_from_chebyshev_complex, packed.ctypes, len(packed), -1, 1
        )
    return on_interval(handle, interval)


def on_interval(handle: Handle, interval: tuple[Any, Any]) -> Polynomial:
    return Polynomial(Handle("poly").fill(library.hcroots_poly_on_interval, handle, *ends(interval)))


def series(
    coefficients: Any,
    basis: str | Recurrence,
    *,
    alpha: Any = None,
    beta: Any = None,
    interval: tuple[Any, Any] | None = None,
) -> Polynomial:
    """The series with these coefficients, that of `P[0]` first.

    `basis` is "chebyshev", "legendre", "jacobi", "laguerre", "hermite", "hermite_e" or a `recurrence`. Jacobi's has the
    parameters `alpha` and `beta`, and Laguerre's has `alpha`. `interval` is NumPy's `domain`: it takes the place of
    -1 to 1, or of 0 to 1 for Laguerre's.
    """
    arguments = of_powers(vector(coefficients)), of_basis(basis, alpha, beta), None
    handle = Handle("poly").fill(library.hcroots_poly_as_series, *arguments)
    return Polynomial(handle) if interval is None else on_interval(handle, interval)


def tridiagonal(diagonal: Any, lower: Any, upper: Any = None) -> Polynomial:
    """`det(x I - T)`, whose roots are the eigenvalues of the tridiagonal matrix `T`. `upper` defaults to `lower`."""
    lists = [vector(diagonal), vector(lower), vector(lower if upper is None else upper)]
    order = len(lists[0])
    if order == 0:
        raise ValueError("the diagonal is empty")
    for name, own in ("lower", lists[1]), ("upper", lists[2]):
        if len(own) != order - 1:
            raise ValueError(
                f"a diagonal of length {order} needs {name} to have length {order - 1}, and it has {len(own)}"
            )
    if any(own.dtype == object for own in lists):
        with counted_in_lists(diagonal=order, lower=order - 1, upper=order - 1):
            return Polynomial(in_form(3, [number for own in lists for number in own]))
    packed: list[object] = [np.ascontiguousarray(own, complex).ctypes for own in lists]
    if upper is None:
        packed[2] = None
    return Polynomial(Handle("poly").fill(library.hcroots_poly_from_tridiagonal_complex, *packed, order))


def secular(weights: Any, poles: Any) -> Polynomial:
    """The numerator of `1 - sum(weights / (x - poles))`."""
    a, b = vector(weights), vector(poles)
    if len(a) != len(b):
        raise ValueError("the lists differ in length")
    if object in (a.dtype, b.dtype):
        with naming(lambda _, index: f"{('weights', 'poles')[index % 2]}[{index // 2}]"):
            return Polynomial(in_form(2, [number for pair in zip(a, b, strict=True) for number in pair]))
    a, b = np.ascontiguousarray(a, complex), np.ascontiguousarray(b, complex)
    return Polynomial(Handle("poly").fill(library.hcroots_poly_from_secular, a.ctypes, b.ctypes, len(a)))


def with_listed_errors(poly: Handle, bars: Array) -> Handle:
    if bars.dtype == float:
        packed = np.ascontiguousarray(bars)
        return Handle("poly").fill(library.hcroots_poly_with_listed_errors, poly, packed.ctypes, len(bars))
    texts = strings(map(exact, bars))
    return Handle("poly").fill(library.hcroots_poly_with_listed_errors_strings, poly, texts, len(bars))


@none_is_default
def with_errors(f: Any, *, relative: Any = 0, absolute: Any = 0, each: Any = ()) -> Polynomial:
    """All the polynomials whose coefficients are within these error bars of those of `f`.

    The three add up. `each` is in the order that the coefficients were written in, in a list, a series or a text. A
    product or a function has no such order: its bars are on the coefficients of its expansion, the constant term first.
    """
    poly = Polynomial(f)
    bars = vector(each)
    if poly.is_reordered and len(bars):
        raise ValueError(
            "a SymPy expression has no order for `each`; give its `Poly`, which has the highest power first"
        )
    if poly.descends:
        with counted_from_the_top(len(bars)):
            listed = with_listed_errors(poly.handle, bars[::-1])
    else:
        listed = with_listed_errors(poly.handle, bars)
    poly.handle = Handle("poly").fill(
        library.hcroots_poly_with_errors_strings, listed, exact(relative), exact(absolute), None, 0
    )
    return poly

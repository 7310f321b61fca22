"""Many small polynomials in one call."""

import time
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from . import _mpfr
from ._exact import Array, array
from ._library import HCRootsError, check, counted_from_the_top, library
from ._options import DEFAULT_BITS, Keywords, Options, none_is_default, time_left
from ._polynomial import of_powers
from ._roots import solved

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The statuses of a row that is not finite, and of one that is zero.
INVALID_ROW = (4, 5)


def solve_rows(
    ascending: Array, options: Options | None, fills_with_nan: bool = False
) -> tuple[Array, Array, Array]:
    *rows, length = ascending.shape
    shape = (*rows, max(length - 1, 0))
    centers, radii, degrees = np.empty(shape, complex), np.empty(shape), np.empty(rows, np.int64)
    name = "hcroots_solve_batch_real" if ascending.dtype == float else "hcroots_solve_batch_complex"
    outputs: list[Array] = [centers, radii, degrees]
    if fills_with_nan:
        name += "_with_statuses"
        outputs.append(np.empty(rows, np.intc))
    arguments = (ascending.ctypes.data, length, degrees.size, options, *[own.ctypes.data for own in outputs])
    if options:
        options.call(getattr(library, name), *arguments)
    else:
        check(getattr(library, name)(*arguments))
    return centers, radii, degrees


def solve_rows_in_mpmath(
    ascending: Array, keywords: Keywords, fills_with_nan: bool
) -> tuple[Array, Array, Array]:
    """Solves a batch row by row, for more bits than the library's arrays of doubles hold."""
    shape = (*ascending.shape[:-1], ascending.shape[-1] - 1)
    unused = _mpfr.mpmath().mpf("nan" if fills_with_nan else 0)
    centers = np.full(shape, _mpfr.mpmath().mpc(unused, unused), object)
    radii = np.full(shape, unused, object)
    degrees = np.zeros(shape[:-1], np.int64)
    start = time.monotonic()
    time_limit = keywords.get("time_limit", np.inf)
    for number, index in enumerate(np.ndindex(degrees.shape)):
        keywords["time_limit"] = time_left(time_limit, start)
        try:
            found = solved(library.hcroots_solve, of_powers(ascending[index]), keywords)
        except HCRootsError as error:
            if fills_with_nan and error.status in INVALID_ROW:
                continue
            raise HCRootsError(f"polynomial {number}: {error}", error.status) from None
        own_centers, own_radii, counts = found.arrays()
        degrees[index] = counts.sum()
        centers[index][: degrees[index]] = np.repeat(own_centers, counts)
        radii[index][: degrees[index]] = np.repeat(own_radii, counts)
    return centers, radii, degrees


@none_is_default
def batch_roots(
    coefficients: Any, *, invalid: Literal["raise", "nan"] = "raise", **keywords: "Unpack[Keywords]"
) -> tuple[Array, Array, Array]:
    """`centers, radii, degrees` for each row of doubles. Row `k` has `degrees[k]` roots, and then zeros.

    A row that is zero or not finite, or has a root too large for a double, raises an error. With `invalid="nan"` it
    gets no roots instead, and every place that holds no root is NaN.

    With a region, those are its roots there, and an interval `box=(low, high)` is the quickest. Above 53 bits they are mpmath
    numbers, and each row takes as long as a `solve`.
    """
    if invalid not in ("raise", "nan"):
        raise ValueError(f'invalid must be "raise" or "nan", not {invalid!r}')
    given = array(coefficients)
    if given.dtype == object or given.ndim < 2:
        raise ValueError("a batch needs rows of floats, complex numbers, or ints that doubles hold")
    options = Options(keywords)
    if tuple(keywords.get("share", (0, 1))) != (0, 1):
        raise ValueError("a batch cannot be solved in shares of the plane; divide its rows instead")
    ascending = np.ascontiguousarray(given[..., ::-1])
    with counted_from_the_top(given.shape[-1]):
        if keywords.get("bits", DEFAULT_BITS) > 53 and given.shape[-1] > 1:
            return solve_rows_in_mpmath(ascending, keywords, invalid == "nan")
        return solve_rows(ascending, options, invalid == "nan")

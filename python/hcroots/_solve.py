"""Roots and their condition."""

import ctypes
import time
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _mpfr
from ._exact import Array, array
from ._library import Handle, HCRootsError, check, library
from ._options import DEFAULT_BITS, Keywords, Options, time_left
from ._polynomial import built

if TYPE_CHECKING:
    from typing_extensions import Unpack

# With so few doubles a solve is over before anyone could interrupt it.
QUICK_LENGTH = 64
REAL, NOT_REAL, ON_BORDER, UNDECIDED, LIMITED = 1, 2, 4, 8, 16


class Disk(NamedTuple):
    """A closed disk that holds one distinct root or, with error bars, `multiplicity` roots.

    `real` is None where that is not known. Error bars may leave it `undecided` if its roots are in the region, and
    `limited` to fewer bits than asked.
    """

    center: Any
    radius: Any
    multiplicity: int
    real: bool | None
    on_border: bool
    undecided: bool
    limited: bool


class Count(NamedTuple):
    """Roots with multiplicity. Only error bars leave any undecided."""

    inside: int
    on_border: int
    undecided: int


class Condition(NamedTuple):
    """Base-2 logarithms of the condition numbers of a root, in the 1-norm and the 2-norm."""

    absolute_1: float
    absolute_2: float
    relative_1: float
    relative_2: float


class Roots:
    """The result of `solve`: sorted disks."""

    def __init__(self, handle: Handle, bits: int) -> None:
        self.handle, self.bits = handle, bits

    def __len__(self) -> int:
        return int(library.hcroots_roots_len(self.handle))

    def __repr__(self) -> str:
        return f"<hcroots.Roots in {len(self)} disks>"

    def arrays(self) -> tuple[Array, Array, Array]:
        """The centres, radii and multiplicities: in doubles up to 53 bits, and as mpmath numbers above."""
        size, is_big = len(self), self.bits > 53
        centers, radii = (
            np.empty(size, object if is_big else complex),
            np.empty(size, object if is_big else float),
        )
        counts = np.empty(size, np.int64)
        doubles = (None, None) if is_big else (centers.ctypes, radii.ctypes)
        check(library.hcroots_roots_copy(self.handle, *doubles, counts.ctypes, size))
        for index in range(size if is_big else 0):
            bits = ctypes.c_uint32()
            check(library.hcroots_roots_get_precision(self.handle, index, ctypes.byref(bits)))
            ball = _mpfr.Numbers(3, max(bits.value, 53))
            check(library.hcroots_roots_get_mpfr(self.handle, index, ball[0], ball[1], ball[2]))
            centers[index], radii[index] = _mpfr.read_complex(ball[0], ball[1]), _mpfr.read(ball[2])
        return centers, radii, counts

    def flags(self) -> Array:
        """The `hcroots_root_flag` values of each disk."""
        flags = np.empty(len(self), np.uint32)
        check(library.hcroots_roots_copy_flags(self.handle, flags.ctypes, len(flags)))
        return flags


def run(solver: Any, source: Handle, keywords: Keywords) -> Roots:
    options, found = Options(keywords), Roots(Handle("roots", source), keywords.get("bits", DEFAULT_BITS))
    out = found.handle._as_parameter_
    options.call(solver, source, options, ctypes.byref(out), on=source, proved=lambda: found if out else None)
    return found


def solve(f: Any, **keywords: "Unpack[Keywords]") -> Roots:
    """Every root in a proved disk of relative radius `2**-bits`, where `bits` is 40 unless it is given.

    `real=True`, `disk=(center, radius)`, `box=(lower_left, upper_right)` and `half_plane=(a, b, c)`, for
    `a z.real + b z.imag <= c`, each narrow the search. `share=(index, count)` keeps one of `count` sectors, from 0
    up, so that processes can divide a solve. `threads`, `time_limit` in seconds and `memory_limit` in bytes
    bound the work, and `instructions` picks a lower instruction set.
    """
    if not isinstance(f, Roots):
        return run(library.hcroots_solve, built(f, keywords), keywords)
    if keywords:
        raise TypeError("roots that are already solved take no keywords; see `refine`")
    return f


def refine(
    found: Roots, bits: int, *, threads: int = 0, time_limit: float = np.inf, instructions: str = "best"
) -> Roots:
    """The same roots to more bits, from where they left off."""
    return run(
        library.hcroots_roots_refine,
        found.handle,
        {"bits": bits, "threads": threads, "time_limit": time_limit, "instructions": instructions},
    )


def roots(f: Any, **keywords: "Unpack[Keywords]") -> Array:
    """The sorted roots, each repeated by its multiplicity. It takes what `solve` takes, or its result.

    As from `numpy.roots`, the array is real if every root is. It fails if error bars leave open whether some roots are
    in the region, since bare numbers cannot say which; `disks` does.
    """
    if not keywords and isinstance(f, list | tuple | np.ndarray):
        given = array(f)
        if (
            given.dtype != object
            and given.ndim == 1
            and 2 < len(given) <= QUICK_LENGTH
            and given[0]
            and given[-1]
        ):
            centers = solve_rows(given[::-1].copy(), None)[0]
            return centers if centers.imag.any() else centers.real.copy()
    found = solve(f, **keywords)
    centers, _, counts = found.arrays()
    flags = found.flags()
    if (flags & UNDECIDED).any():
        raise ValueError(
            f"the error bars leave open whether {counts[flags & UNDECIDED != 0].sum()} roots are in the region; use `disks`"
        )
    if (flags & REAL).all():
        centers = np.array([z.real for z in centers], object) if centers.dtype == object else centers.real
    return np.repeat(centers, counts)


def realroots(f: Any, **keywords: "Unpack[Keywords]") -> Array:
    """The real roots. It fails if error bars leave that undecided for some; `disks` tells which."""
    keywords["real"] = True
    found = solve(f, **keywords)
    if (found.flags() & UNDECIDED).any():
        raise ValueError("the error bars leave open whether some roots are real; use `disks`")
    return roots(found)


def disks(f: Any, **keywords: "Unpack[Keywords]") -> list[Disk]:
    """A `Disk` for each distinct root. `Roots.arrays` has the same without a Python object for each."""
    found = solve(f, **keywords)
    flags = found.flags()
    reality = np.array([None, True, False])[flags & (REAL | NOT_REAL)]
    columns = (*found.arrays(), reality, *(flags & flag != 0 for flag in (ON_BORDER, UNDECIDED, LIMITED)))
    return list(map(Disk, *(column.tolist() for column in columns)))


def count(f: Any, **keywords: "Unpack[Keywords]") -> Count:
    """How many roots are in the region. It refines no further than that takes."""
    if isinstance(f, Roots):
        raise TypeError("count takes a polynomial, not roots that are already solved")
    handle = built(f, keywords)
    options = Options(keywords)
    counts = [ctypes.c_size_t() for _ in Count._fields]
    options.call(library.hcroots_count_with_undecided, handle, options, *map(ctypes.byref, counts), on=handle)
    return Count(*(own.value for own in counts))


def condition(f: Any, **keywords: "Unpack[Keywords]") -> list[Condition]:
    """The `Condition` of each distinct root, in the order of `disks`."""
    found, options = solve(f, **keywords), Options({})
    each = np.empty((len(found), len(Condition._fields)))
    options.call(
        library.hcroots_roots_condition, found.handle, options, each.ctypes, len(each), None, on=found.handle
    )
    return list(map(Condition._make, each.tolist()))


def solve_rows(ascending: Array, options: Options | None) -> tuple[Array, Array, Array]:
    *rows, length = ascending.shape
    shape = (*rows, max(length - 1, 0))
    centers, radii, degrees = np.empty(shape, complex), np.empty(shape), np.empty(rows, np.int64)
    solver = (
        library.hcroots_solve_batch_real if ascending.dtype == float else library.hcroots_solve_batch_complex
    )
    arguments = (
        ascending.ctypes.data,
        length,
        degrees.size,
        options,
        centers.ctypes.data,
        radii.ctypes.data,
        degrees.ctypes.data,
    )
    if options:
        options.call(solver, *arguments)
    else:
        check(solver(*arguments))
    return centers, radii, degrees


def solve_rows_in_mpmath(rows: Array, keywords: Keywords) -> tuple[Array, Array, Array]:
    """Solves a batch row by row, for more bits than the library's arrays of doubles hold."""
    shape = (*rows.shape[:-1], rows.shape[-1] - 1)
    centers = np.full(shape, _mpfr.mpmath().mpc(0), object)
    radii = np.full(shape, _mpfr.mpmath().mpf(0), object)
    degrees = np.zeros(shape[:-1], np.int64)
    start = time.monotonic()
    time_limit = keywords.get("time_limit", np.inf)
    for number, index in enumerate(np.ndindex(degrees.shape)):
        keywords["time_limit"] = time_left(time_limit, start)
        try:
            own_centers, own_radii, counts = solve(rows[index], **keywords).arrays()
        except HCRootsError as error:
            raise HCRootsError(f"polynomial {number}: {error}", error.status) from None
        degrees[index] = counts.sum()
        centers[index][: degrees[index]] = np.repeat(own_centers, counts)
        radii[index][: degrees[index]] = np.repeat(own_radii, counts)
    return centers, radii, degrees


def batch_roots(coefficients: Any, **keywords: "Unpack[Keywords]") -> tuple[Array, Array, Array]:
    """`centers, radii, degrees` for each row of doubles. Row `k` has `degrees[k]` roots, and then zeros.

    With `box=(low, high)` for two real numbers, those are its roots in that interval. Above 53 bits they are mpmath
    numbers, and each row takes as long as a `solve`.
    """
    given = array(coefficients)
    if given.dtype == object or given.ndim < 2:
        raise ValueError("a batch needs rows of numbers that doubles hold")
    options = Options(keywords)
    if tuple(keywords.get("share", (0, 1))) != (0, 1):
        raise ValueError("a batch cannot be solved in shares of the plane; divide its rows instead")
    if keywords.get("bits", DEFAULT_BITS) > 53 and given.shape[-1] > 1:
        return solve_rows_in_mpmath(given, keywords)
    return solve_rows(np.ascontiguousarray(given[..., ::-1]), options)

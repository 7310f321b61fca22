"""Roots and their condition."""

import ctypes
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._batch import solve_rows
from ._exact import Array, array
from ._library import HCRootsError, library
from ._options import DEFAULT_BITS, Keywords, Options, none_is_default
from ._polynomial import built
from ._roots import NOT_REAL, REAL, UNDECIDED, Disk, Roots, solved

if TYPE_CHECKING:
    from typing_extensions import Unpack

# With so few doubles a solve is over before anyone could interrupt it.
QUICK_LENGTH = 64
# Keywords that only bound the work, and the defaults of the others. None of them may change a bit of the result.
RESOURCES = ("threads", "time_limit", "memory_limit", "instructions", "relative")
DEFAULTS: dict[str, Any] = {"bits": DEFAULT_BITS, "real": False, "share": (0, 1)}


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


@none_is_default
def solve(f: Any, **keywords: "Unpack[Keywords]") -> Roots:
    """Every root in a proved disk of relative radius `2**-bits`, where `bits` is 40 unless it is given.

    `real=True`, `disk=(center, radius)`, `box=(lower_left, upper_right)` and `half_plane=(a, b, c)`, for
    `a z.real + b z.imag <= c`, each narrow the search. A side of a box may be infinite.
    `share=(index, count)` keeps one of `count` sectors, from 0
    up, so that processes can divide a solve. `threads`, `time_limit` in seconds and `memory_limit` in bytes
    bound the work, and `instructions` picks a lower instruction set.
    """
    if not isinstance(f, Roots):
        return solved(library.hcroots_solve, built(f, keywords), keywords)
    if keywords:
        raise TypeError("roots that are already solved take no keywords; see `refine`")
    return f


@none_is_default
def refine(
    found: Roots,
    bits: int,
    *,
    threads: int = 0,
    time_limit: float = np.inf,
    memory_limit: float = 0,
    instructions: str = "best",
) -> Roots:
    """The same roots to more bits, from where they left off."""
    keywords = Keywords(
        bits=bits,
        threads=threads,
        time_limit=time_limit,
        memory_limit=memory_limit,
        instructions=instructions,
    )
    return solved(library.hcroots_roots_refine, found.handle, keywords)


def quick_roots(f: Any, keywords: Keywords) -> Array | None:
    """All the roots of a short list of doubles, as a batch of one row. `None` if that way does not apply."""
    if not isinstance(f, list | tuple | np.ndarray):
        return None
    for name, value in keywords.items():
        if name not in RESOURCES and not (name in DEFAULTS and np.array_equal(value, DEFAULTS[name])):  # type: ignore[arg-type]
            return None
    given = array(f)
    if (
        given.dtype == object
        or given.ndim != 1
        or not (2 < len(given) <= QUICK_LENGTH and given[0] and given[-1])
    ):
        return None
    try:
        centers = solve_rows(given[::-1].copy(), Options(keywords) if keywords else None)[0]
    except HCRootsError:
        # The ordinary way fails too, and has the right words for it.
        return None
    return centers if centers.imag.any() else centers.real.copy()


def real_parts(centers: Array) -> Array:
    return np.array([z.real for z in centers], object) if centers.dtype == object else centers.real


@none_is_default
def roots(f: Any, **keywords: "Unpack[Keywords]") -> Array:
    """The sorted roots, each repeated by its multiplicity. It takes what `solve` takes, or its result.

    The array is real if every root is proved real, which with complex coefficients may not be known. It fails if error bars leave open whether some roots are
    in the region, since bare numbers cannot say which; `disks` does.
    """
    if (centers := quick_roots(f, keywords)) is not None:
        return centers
    found = solve(f, **keywords)
    centers, _, counts = found.arrays()
    flags = found.flags()
    if (flags & UNDECIDED).any():
        raise ValueError(
            f"the error bars leave open whether {counts[flags & UNDECIDED != 0].sum()} roots are in the region; use `disks`"
        )
    return np.repeat(real_parts(centers) if (flags & REAL).all() else centers, counts)


@none_is_default
def realroots(f: Any, **keywords: "Unpack[Keywords]") -> Array:
    """The real roots, also from the result of `solve`. It fails if some may or may not be real; `disks` tells which."""
    if not isinstance(f, Roots):
        keywords["real"] = True
    found = solve(f, **keywords)
    flags = found.flags()
    if (flags & UNDECIDED).any():
        raise ValueError(
            "the error bars leave open whether some roots are real, or in the region; use `disks`"
        )
    if not (flags & (REAL | NOT_REAL)).all():
        raise ValueError("this solve left open whether some roots are real; give `realroots` the polynomial")
    centers, _, counts = found.arrays()
    return np.repeat(real_parts(centers), np.where(flags & REAL, counts, 0))


@none_is_default
def disks(f: Any, **keywords: "Unpack[Keywords]") -> list[Disk]:
    """A `Disk` for each distinct root. `Roots.arrays` has the same without a Python object for each."""
    return list(solve(f, **keywords))


@none_is_default
def count(f: Any, **keywords: "Unpack[Keywords]") -> Count:
    """How many roots are in the region. It refines no further than that takes."""
    if isinstance(f, Roots):
        raise TypeError("count takes a polynomial, not roots that are already solved")
    handle = built(f, keywords)
    options = Options(keywords)
    counts = [ctypes.c_size_t() for _ in Count._fields]
    options.call(library.hcroots_count_with_undecided, handle, options, *map(ctypes.byref, counts), on=handle)
    return Count(*(own.value for own in counts))


@none_is_default
def condition(f: Any, **keywords: "Unpack[Keywords]") -> list[Condition]:
    """The `Condition` of each distinct root, in the order of `disks`."""
    found, options = solve(f, **keywords), Options({})
    each = np.empty((len(found), len(Condition._fields)))
    options.call(
        library.hcroots_roots_condition, found.handle, options, each.ctypes, len(each), None, on=found.handle
    )
    return list(map(Condition._make, each.tolist()))

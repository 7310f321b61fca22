"""The disks that a solve has proved."""

import ctypes
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple, overload

import numpy as np

from . import _mpfr
from ._exact import Array
from ._library import Handle, HCRootsError, check, library
from ._options import DEFAULT_BITS, Keywords, Options

# The values of `hcroots_root_flag`.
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


class Roots:
    """The result of `solve`: a sorted sequence with a `Disk` for each distinct root.

    It can be pickled. The copy has the disks without their polynomial, so `refine` and `condition` refuse it.
    """

    def __init__(self, handle: Handle, bits: int) -> None:
        self.handle, self.bits = handle, bits

    def __len__(self) -> int:
        return int(library.hcroots_roots_len(self.handle))

    def __iter__(self) -> Iterator[Disk]:
        return iter(self._disks)

    @overload
    def __getitem__(self, index: int) -> Disk: ...
    @overload
    def __getitem__(self, index: slice) -> list[Disk]: ...
    def __getitem__(self, index: int | slice) -> Disk | list[Disk]:
        return self._disks[index]

    def __repr__(self) -> str:
        return f"<hcroots.Roots in {len(self)} disks>"

    def __reduce__(self) -> tuple[Any, ...]:
        return StoredRoots, (self.bits, *self.arrays(), self.flags())

    def __copy__(self) -> "Roots":
        """Nothing can change it, so a copy is the same object."""
        return self

    def __deepcopy__(self, _: object) -> "Roots":
        return self

    @functools.cached_property
    def _disks(self) -> list[Disk]:
        flags = self.flags()
        reality = np.array([None, True, False])[flags & (REAL | NOT_REAL)]
        columns = (*self.arrays(), reality, *(flags & flag != 0 for flag in (ON_BORDER, UNDECIDED, LIMITED)))
        return list(map(Disk, *(column.tolist() for column in columns)))

    def arrays(self) -> tuple[Array, Array, Array]:
        """The centres, radii and multiplicities: in doubles up to 53 bits, and as mpmath numbers above."""
        size, is_big = len(self), self.bits > 53
        centers, radii = (
            np.empty(size, object if is_big else complex),
            np.empty(size, object if is_big else float),
        )
        counts = np.empty(size, np.int64)
        doubles = (None, None) if is_big else (centers.ctypes, radii.ctypes)
        try:
            check(library.hcroots_roots_copy(self.handle, *doubles, counts.ctypes, size))
        except HCRootsError as error:
            raise HCRootsError(
                f"{error}; above 53 bits, roots of any size can be read", error.status
            ) from None
        for index in range(size if is_big else 0):
            bits = ctypes.c_uint32()
            check(library.hcroots_roots_get_precision(self.handle, index, ctypes.byref(bits)))
            ball = _mpfr.Numbers(3, max(bits.value, 53))
            check(library.hcroots_roots_get_mpfr(self.handle, index, ball[0], ball[1], ball[2]))
            centers[index], radii[index] = _mpfr.result(self.bits, ball[0], ball[1]), _mpfr.read(ball[2])
        return centers, radii, counts

    def flags(self) -> Array:
        """The `hcroots_root_flag` values of each disk."""
        flags = np.empty(len(self), np.uint32)
        check(library.hcroots_roots_copy_flags(self.handle, flags.ctypes, len(flags)))
        return flags


class StoredRoots(Roots):
    """What a pickle of `Roots` loads as. Pickles name this class and its arguments, so both must stay as they are."""

    def __init__(self, bits: int, centers: Array, radii: Array, counts: Array, flags: Array) -> None:
        self.bits, self._arrays, self._flags = bits, (centers, radii, counts), flags

    @property
    def handle(self) -> Handle:  # type: ignore[override]
        raise ValueError("roots from a pickle have lost their polynomial; solve it again")

    def __len__(self) -> int:
        return len(self._flags)

    def arrays(self) -> tuple[Array, Array, Array]:
        centers, radii, counts = self._arrays
        return centers.copy(), radii.copy(), counts.copy()

    def flags(self) -> Array:
        return self._flags.copy()


def solved(solver: Any, source: Handle, keywords: Keywords) -> Roots:
    """Calls a function of the library that makes roots from a polynomial, or from other roots."""
    options, found = Options(keywords), Roots(Handle("roots", source), keywords.get("bits", DEFAULT_BITS))
    out = found.handle._as_parameter_
    options.call(solver, source, options, ctypes.byref(out), on=source, proved=lambda: found if out else None)
    return found

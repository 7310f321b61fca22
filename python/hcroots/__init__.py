"""Certified polynomial roots and multipoint evaluation.

A list or an array has the highest power first, as for `numpy.roots`. Every number is taken exactly.
"""

from ._callback import callback
from ._evaluate import Approximation, evaluate
from ._library import HCRootsError, version
from ._options import Keywords
from ._polynomial import Polynomial, ReadingNote, chebyshev, parse, secular, with_errors
from ._solve import (
    Condition,
    Count,
    Disk,
    Roots,
    batch_roots,
    condition,
    count,
    disks,
    realroots,
    refine,
    roots,
    solve,
)

__version__ = version()
__all__ = [
    "Approximation",
    "Condition",
    "Count",
    "Disk",
    "HCRootsError",
    "Keywords",
    "Polynomial",
    "ReadingNote",
    "Roots",
    "batch_roots",
    "callback",
    "chebyshev",
    "condition",
    "count",
    "disks",
    "evaluate",
    "parse",
    "realroots",
    "refine",
    "roots",
    "secular",
    "solve",
    "with_errors",
]

"""Certified polynomial roots and multipoint evaluation.

A list or an array has the highest power first, as for `numpy.roots`. Every number is taken exactly.
"""

from ._callback import callback
from ._evaluate import Approximation, evaluate
from ._library import HCRootsError, version
from ._options import Keywords
from ._polynomial import Polynomial, ReadingNote, chebyshev, parse, secular, series, tridiagonal, with_errors
from ._recurrence import Recurrence, Rule, gauss, recurrence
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
    "Recurrence",
    "Roots",
    "Rule",
    "batch_roots",
    "callback",
    "chebyshev",
    "condition",
    "count",
    "disks",
    "evaluate",
    "gauss",
    "parse",
    "realroots",
    "recurrence",
    "refine",
    "roots",
    "secular",
    "series",
    "solve",
    "tridiagonal",
    "with_errors",
]

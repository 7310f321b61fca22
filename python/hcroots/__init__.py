"""Polynomial roots, each in a disk that is proved to hold it.

>>> import hcroots as hc
>>> hc.roots([1, 0, -4])  # x^2 - 4, with the highest power first as for numpy.roots
array([-2.,  2.])
>>> print(hc.realroots("x^5 - x - 1", bits=100)[0])
1.16730397826141868425604589985
>>> [disk.multiplicity for disk in hc.disks(lambda x: (x - 1) ** 3 * (x + 2))]
[1, 3]
>>> hc.count("x^100 - x - 1", disk=(0, 1)).inside
33

Every number is taken exactly. `solve` describes the keywords that these functions share, and a keyword that is
`None` has its default. `Polynomial` describes all that can stand for a polynomial.
"""

from ._batch import batch_roots
from ._callback import callback
from ._evaluate import Approximation, evaluate
from ._library import HCRootsError, version
from ._options import Keywords
from ._polynomial import Polynomial, ReadingNote, chebyshev, parse, secular, series, tridiagonal, with_errors
from ._recurrence import Recurrence, Rule, gauss, recurrence
from ._roots import Disk, Roots
from ._solve import Condition, Count, condition, count, disks, realroots, refine, roots, solve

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

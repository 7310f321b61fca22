"""Times hcroots or its peer on a problem with a three-term recurrence, on one thread, and prints the seconds.

Usage: recurrences.py CASE DEGREE hcroots|peer
"""

import os
import sys
import timeit
from collections.abc import Callable


def prepare(case: str, degree: int) -> tuple[Callable[[], object], Callable[[], object]]:
    """The work for hcroots, and that for the peer."""
    # The number of threads of NumPy is fixed when it is loaded.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import hcroots
    import numpy as np
    from scipy.linalg import eigvalsh_tridiagonal
    from scipy.special import roots_legendre

    first, second = np.random.default_rng(1).standard_normal((2, degree + 1))
    match case:
        case "roots":
            basis = np.polynomial.Legendre.basis(degree)
            return lambda: hcroots.roots(basis, threads=1), lambda: roots_legendre(degree)
        case "rule":
            return lambda: hcroots.gauss("legendre", degree, threads=1), lambda: roots_legendre(degree)
        case "matrix":
            matrix = first[1:], second[2:]
            return lambda: hcroots.roots(
                hcroots.tridiagonal(*matrix), threads=1
            ), lambda: eigvalsh_tridiagonal(*matrix)
    series = np.polynomial.Legendre(first)
    return lambda: hcroots.roots(series, threads=1), series.roots


if __name__ == "__main__":
    work = prepare(sys.argv[1], int(sys.argv[2]))[sys.argv[3] == "peer"]
    print(min(timeit.repeat(work, number=1, repeat=3)))

"""Times one of the solvers that are not called from C, and prints the seconds.

Usage: peers.py numpy|wheel|chebpy|flint|gp FILE DEGREE BITS, or peers.py finufft|arb - DEGREE BITS
"""

import subprocess
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np


def prepare(peer: str, path: Path, degree: int, bits: int) -> tuple[Callable[[], object], int]:
    """The work to time, and the number of polynomials in it."""
    rng = np.random.default_rng(1)
    angles = rng.uniform(-np.pi, np.pi, degree)
    if peer == "finufft":
        import finufft

        modes = rng.standard_normal(degree).astype(complex)
        return lambda: finufft.nufft1d2(angles, modes, eps=2.0**-bits, nthreads=2), 1
    if peer == "chebpy":
        from chebpy.chebtech import Chebtech

        return Chebtech(np.fromfile(path)).roots, 1
    if peer in ("numpy", "wheel"):
        import hcroots

        rows = np.fromfile(path).reshape(-1, degree + 1)[:, ::-1]
        if path.name.startswith("interpolant"):
            return lambda: hcroots.roots(hcroots.chebyshev(rows[0, ::-1]), box=(-1, 1)), 1
        roots: Callable[[Any], object] = np.roots if peer == "numpy" else hcroots.roots
        return lambda: [roots(row) for row in rows], len(rows)

    import flint

    flint.ctx.prec, flint.ctx.threads = bits or 40, 2
    if peer == "arb":
        poly = flint.acb_poly(rng.standard_normal(degree + 1).tolist())
        moduli = np.where(
            np.arange(degree) % 2, np.sqrt(rng.random(degree)), 1 + rng.uniform(-10, 10, degree) / degree
        )
        points = [flint.acb(z.real, z.imag) for z in moduli * np.exp(1j * angles)]
        return lambda: [poly(z) for z in points], 1
    sys.set_int_max_str_digits(0)
    numbers = (
        path.read_text().split()[3:] if path.suffix == ".pol" else np.fromfile(path)[: degree + 1].tolist()
    )
    exact = flint.fmpq_poly([flint.fmpq(*Fraction(x).as_integer_ratio()) for x in numbers]).numer()
    return exact.complex_roots, 1


def real_roots_in_gp(path: Path) -> float:
    coefficients = ",".join(path.read_text().split()[3:])
    script = f"f = Polrev([{coefficients}]);\nprint(vecmin(vector(3, k, t = getabstime(); polrootsreal(f); getabstime() - t)))"
    return int(subprocess.check_output(["gp", "-q", "-f", "-s", "1G"], input=script.encode())) / 1000


def main() -> None:
    if sys.argv[1] == "gp":
        return print(real_roots_in_gp(Path(sys.argv[2])))

    work, count = prepare(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
    laps: list[float] = []
    while sum(laps) < 0.15:
        start = time.perf_counter()
        work()
        laps.append(time.perf_counter() - start)
    print(min(laps) / count)


if __name__ == "__main__":
    main()

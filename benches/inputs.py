"""The seeded polynomials of the benchmarks, as files."""

import math
from pathlib import Path

import numpy as np

DOUBLES = ("gaussian", "complex", "sparse")
INTEGERS = ("wilkinson", "nested")


def log10_sizes(family: str, degree: int) -> list[float]:
    """The standard deviation of each Weyl or Kostlan coefficient."""
    logs = [math.lgamma(k + 1) for k in range(degree + 1)]
    if family == "weyl":
        return [-x / math.log(100) for x in logs]
    return [(logs[degree] - x - y) / math.log(100) for x, y in zip(logs, reversed(logs), strict=True)]


def exact_coefficients(family: str, degree: int) -> list[str]:
    if family in INTEGERS:
        product = [1]
        for k in range(1, degree + 1):
            p, q = (k, 1) if family == "wilkinson" else (1000**k + 1, 1000**k)
            product = [q * a - p * b for a, b in zip([0, *product], [*product, 0], strict=True)]
        return [str(c) for c in product]
    draws = np.random.default_rng(degree).standard_normal(degree + 1)
    sizes = log10_sizes(family, degree)
    return [f"{x * 10 ** (size % 1):.15f}e{math.floor(size)}" for x, size in zip(draws, sizes, strict=True)]


def write(folder: Path, family: str, degree: int) -> Path:
    """Raw doubles, several polynomials of them at small degrees, or one exact .pol file."""
    path = folder / f"{family}{degree}.{'bin' if family in DOUBLES else 'pol'}"
    if path.exists():
        return path
    if family not in DOUBLES:
        header = f"Degree={degree};\nReal;\n{'Integer' if family in INTEGERS else 'FloatingPoint'};\n\n"
        path.write_text(header + "\n".join(exact_coefficients(family, degree)) + "\n")
        return path
    rng = np.random.default_rng(degree)
    draws = rng.standard_normal((max(1, 500 // degree), (degree + 1) * (2 if family == "complex" else 1)))
    if family == "sparse":
        draws[:, 1:-1] *= rng.random(degree - 1) < 6 / degree
    draws.tofile(path)
    return path

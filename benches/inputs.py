"""The seeded polynomials of the benchmarks, as files."""

import math
from pathlib import Path

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

SIGNALS = ("kaiser", "blackman", "hann", "lowpass", "pulse")
PRODUCTS = ("wilkinson-noise", "near-double", "one-double", "all-double", "mignotte")
BATCHES = ("batch", "real-batch")
FORMS = ("chebyshev", "secular", "mandelbrot")
DOUBLES = ("gaussian", "complex", "sparse", "interpolant", *BATCHES, *SIGNALS)
INTEGERS = ("wilkinson", "exponential", "nested", *PRODUCTS)


def log10_sizes(family: str, degree: int) -> list[float]:
    """The standard deviation of each Weyl or Kostlan coefficient."""
    logs = [math.lgamma(k + 1) for k in range(degree + 1)]
    if family == "weyl":
        return [-x / math.log(100) for x in logs]
    return [(logs[degree] - x - y) / math.log(100) for x, y in zip(logs, reversed(logs), strict=True)]


def signal(family: str, degree: int) -> NDArray[np.float64]:
    """A filter, a window, filtered noise or a pulse."""
    time, hann = np.arange(degree + 1) - degree / 2, np.hanning(degree + 3)[1:-1]
    match family:
        case "kaiser":
            taps = np.sinc(0.31 * time) * np.kaiser(degree + 1, 14)
        case "blackman":
            taps = np.sinc(0.1 * time) * np.blackman(degree + 1)
        case "lowpass":
            noise = np.random.default_rng(degree).standard_normal(degree + 1) * hann
            taps = np.convolve(noise, np.sinc(0.2 * np.arange(-40, 41)) * np.kaiser(81, 25), "same")
        case "pulse":
            taps = np.exp(-((10 * time / degree) ** 2)) * np.cos(0.7 * time)
        case _:
            taps = hann
    return np.asarray(taps, dtype=np.float64)


def with_clusters(family: str, degree: int) -> fmpz_poly:
    """Integer coefficients, with roots that are multiple or close together."""
    x, rng = fmpz_poly([0, 1]), np.random.default_rng(degree)

    def noise(length: int) -> fmpz_poly:
        return fmpz_poly([*rng.integers(-999_999, 999_999, length).tolist(), 999_999])

    match family:
        case "wilkinson-noise":
            return math.prod((60 * x - k for k in range(1, 61)), start=noise(degree - 60))
        case "near-double":
            return (10**15 * noise(degree // 2)) ** 2 + 1
        case "one-double":
            return noise(degree - 2) * (7 * x - 5) ** 2
        case "all-double":
            return noise(degree // 2) ** 2
        case _:
            return x**degree - 2 * (100 * x - 1) ** 2


def exact_coefficients(family: str, degree: int) -> list[str]:
    if family in PRODUCTS:
        return [str(c) for c in with_clusters(family, degree).coeffs()]
    if family == "exponential":
        return [str(math.perm(degree, degree - k)) for k in range(degree + 1)]
    if family in INTEGERS:
        product = [1]
        for k in range(1, degree + 1):
            p, q = (k, 1) if family == "wilkinson" else (1000**k + 1, 1000**k)
            product = [q * a - p * b for a, b in zip([0, *product], [*product, 0], strict=True)]
        return [str(c) for c in product]
    draws = np.random.default_rng(degree).standard_normal(degree + 1)
    sizes = log10_sizes(family, degree)
    return [f"{x * 10 ** (size % 1):.15f}e{math.floor(size)}" for x, size in zip(draws, sizes, strict=True)]


def in_form(family: str, degree: int) -> str:
    if family == "mandelbrot":
        return f"uri 0 {degree}\n"
    is_secular = family == "secular"
    draws = np.random.default_rng(degree).standard_normal(4 * degree if is_secular else degree + 1)
    kind = "Secular;\nComplex" if is_secular else "Chebyshev;\nReal"
    return f"Degree={degree};\n{kind};\nFloatingPoint;\n\n" + "\n".join(f"{x:.15f}" for x in draws) + "\n"


def interpolant(degree: int) -> NDArray[np.float64]:
    """The Chebyshev coefficients of an oscillating function that this degree just resolves."""
    x = np.cos(np.pi * np.arange(2 * degree) / degree)
    frequency = degree - 12 * degree ** (1 / 3)
    series = np.fft.rfft(np.sin(frequency * x + 0.3) + 0.5 * np.cos(0.37 * frequency * x)).real / degree
    series[[0, -1]] /= 2
    return np.asarray(series, dtype=np.float64)


def write(folder: Path, family: str, degree: int) -> Path:
    """Raw doubles, several polynomials of them at small degrees, or one exact .pol file."""
    path = folder / f"{family}{degree}.{'bin' if family in DOUBLES else 'pol'}"
    if path.exists():
        return path
    if family in FORMS:
        path.write_text(in_form(family, degree))
        return path
    if family not in DOUBLES:
        header = f"Degree={degree};\nReal;\n{'Integer' if family in INTEGERS else 'FloatingPoint'};\n\n"
        path.write_text(header + "\n".join(exact_coefficients(family, degree)) + "\n")
        return path
    if family in (*SIGNALS, "interpolant"):
        (signal(family, degree) if family in SIGNALS else interpolant(degree)).tofile(path)
        return path
    rng = np.random.default_rng(degree)
    count = 200_000 // degree**2 * 2 if family in BATCHES else max(1, 500 // degree)
    draws = rng.standard_normal((count, (degree + 1) * (2 if family == "complex" else 1)))
    if family == "real-batch":
        draws = np.array([np.poly(roots)[::-1] for roots in rng.random((count, degree))])
    if family == "sparse":
        draws[:, 1:-1] *= rng.random(degree - 1) < 6 / degree
    draws.tofile(path)
    return path

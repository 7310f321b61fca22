"""Seeded families of polynomials, and the ways in which a user can write one down."""

import io
import random
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

# For each basis, `a, b, c` in `P[k + 1] = (a t + b) P[k] - c P[k - 1]`, from the textbook.
RECURRENCES = {
    "Polynomial": lambda k: (1, 0, 0),
    "Chebyshev": lambda k: (2 if k else 1, 0, 1),
    "Legendre": lambda k: (Fraction(2 * k + 1, k + 1), 0, Fraction(k, k + 1)),
    "Laguerre": lambda k: (Fraction(-1, k + 1), Fraction(2 * k + 1, k + 1), Fraction(k, k + 1)),
    "Hermite": lambda k: (2, 0, 2 * k),
    "HermiteE": lambda k: (1, 0, k),
}
WINDOWS = {basis: (0, 1) if basis == "Laguerre" else (-1, 1) for basis in RECURRENCES}


@dataclass
class Family:
    """Coefficients from the lowest up, with their bars. Every number is a double, and so also a finite decimal."""

    basis: str
    domain: tuple[float, float]
    coefficients: list[complex]
    each: list[float]
    relative: float
    absolute: float

    @property
    def is_real(self):
        return not any(c.imag for c in self.coefficients)

    @property
    def is_series(self):
        return self.basis == "Chebyshev"

    @property
    def is_native(self):
        """Whether the library has its basis and domain, and not only Python."""
        return (
            self.domain[0] < self.domain[1]
            if self.is_series
            else (self.basis, self.domain) == ("Polynomial", (-1, 1))
        )


def family(seed):
    rng = random.Random(seed)
    basis = rng.choice(["Polynomial"] * 5 + ["Chebyshev"] * 3 + list(RECURRENCES))
    domain = rng.choice([(-1, 1), (0, 2**-10), (2, 7), (7, 2)])
    domain = (-1, 1) if basis == "Polynomial" and rng.random() < 0.8 else domain
    is_real = rng.random() < 0.7

    def part():
        return rng.choice([-1, 1]) * rng.randint(1, 999) * 2.0 ** rng.randint(-6, 0)

    coefficients = [complex(part(), 0 if is_real else part()) for _ in range(rng.choice([1, 2, 3, 4, 5, 7]))]
    coefficients[1:-1] = [c * (rng.random() < 0.7) for c in coefficients[1:-1]]
    coefficients += [0j] * rng.choice([0] * 5 + [1, 2])
    # The bars differ by large factors, so that one on the wrong coefficient shows.
    sizes = [0, 2.0**-30, 2.0**-20, 2.0**-10]
    each = [rng.choice(sizes if c else [0, 0, 0, 2.0**-30]) for c in coefficients]
    kind = rng.choice(["none", "each", "each", "each", "relative", "absolute", "all"])
    return Family(
        basis,
        domain,
        coefficients,
        each if kind in ("each", "all") else [],
        2.0**-16 * (kind in ("relative", "all")),
        2.0**-12 * (kind in ("absolute", "all")),
    )


def exactly(x):
    return format(Decimal(x + 0.0), "f")


def number(z, unit="j"):
    return f"({exactly(z.real)}{'-+'[z.imag > 0]}{exactly(abs(z.imag))}{unit})" if z.imag else exactly(z.real)


@dataclass
class Text:
    """The contents of a file, and the powers of its coefficients in the order in which it has them."""

    name: str
    contents: bytes
    powers: list[int]
    descending: bool = False
    # Whether it names its basis, and whether it holds the bars too.
    has_basis: bool = False
    has_bars: bool = False

    def bars(self, f):
        return [f.each[k] for k in self.powers] if f.each and not self.has_bars else []


def sparse_powers(f, rng):
    """The powers in any order, without some inner ones whose coefficient and own bar are zero."""
    last = len(f.coefficients) - 1
    powers = [k for k in range(last + 1) if f.coefficients[k] or k == last or f.each and f.each[k]]
    return rng.sample(powers, len(powers))


def texts(f, rng):
    """Every format that can hold the family."""
    c, up = f.coefficients, list(range(len(f.coefficients)))
    down, mixed = up[::-1], sparse_powers(f, rng)

    def text(name, contents, powers, **more):
        return Text(name, contents.encode(), powers, **more)

    def pair(k, separator):
        return exactly(c[k].real) + separator + exactly(c[k].imag)

    def array(powers):
        file, values = io.BytesIO(), np.array([c[k] for k in powers])
        np.save(file, values.real if f.is_real else values)
        return file.getvalue()

    for powers, descending in ((up, False), (down, True)):
        lists = [
            text("row", " ".join(number(c[k]) for k in powers), powers),
            text("column", "\n".join(number(c[k], "i") for k in powers), powers),
            text("brackets", f"array([{', '.join(number(c[k]) for k in powers)}])", powers),
            text("parts", "re,im\n" + "\n".join(pair(k, ",") for k in powers), powers),
            Text("npy", array(powers), powers),
        ]
        if f.each:
            rows = "\n".join(f"{pair(k, ',')},{exactly(f.each[k])}" for k in powers)
            lists.append(text("error column", "re,im,error\n" + rows, powers, has_bars=True))
        yield from (replace(own, descending=descending) for own in lists)
    for powers in (up, down, mixed):
        yield text("powers", "re,im,power\n" + "\n".join(f"{pair(k, ',')},{k}" for k in powers), powers)
    header = f"Degree={len(c) - 1};\n" + "Chebyshev;\n" * f.is_series
    yield text("pol", header + "\n".join(pair(k, " ") for k in up), up, has_basis=True)
    terms = "\n".join(f"{k} {pair(k, ' ')}" for k in mixed)
    yield text("sparse pol", header + "Sparse;\n" + terms, mixed, has_basis=True)
    if not f.is_series:
        for wrapper, powers in (("poly1d", down), ("Pol", down), ("Polynomial", up), ("Polrev", up)):
            yield text(wrapper, f"{wrapper}([{', '.join(number(c[k]) for k in powers)}])", powers)
        for powers in (up, down, mixed):
            yield text("sum", " + ".join(f"({number(c[k], 'i')})*x^{k}" for k in powers), powers)

"""Numbers on their way to the library. Each arrives exactly, or is refused."""

import ctypes
import math
import numbers
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Strings = ctypes.Array[ctypes.c_char_p]

# A binary number with a larger exponent is past every limit of the library, and its fraction would fill the memory.
LARGEST_EXPONENT = 2**29


class NotFinite(ValueError):
    """NaN or an infinity. `spelling` is its text for the library."""

    def __init__(self, number: Any) -> None:
        super().__init__(f"{number} is not finite")
        self.spelling = str(float(number))


def package_of(x: Any) -> str:
    """The package that defines the type of `x`. It tells the numbers of packages that this one never imports."""
    return type(x).__module__.partition(".")[0]


def is_symbolic(x: Any) -> bool:
    """Whether it is a number, an expression or a `Poly` of SymPy."""
    return "sympy" in sys.modules and isinstance(x, sys.modules["sympy"].Basic)


def text(string: str) -> bytes:
    if "\0" in string:
        raise ValueError("the text holds a NUL")
    return string.encode()


def check_fixed(x: Any) -> None:
    """Refuses what would pass for a number by rounding itself: a ball, or a constant such as `mpmath.pi`."""
    if hasattr(x, "rad") and hasattr(x, "mid") and x.rad() != 0:
        raise TypeError(f"the ball {x} has no exact value; give its midpoint, and its radius as an error bar")
    # mpmath's constants are called with a precision. Of those only `eps` is exact.
    if hasattr(x, "_mpf_") and callable(x) and x is not getattr(getattr(x, "context", None), "eps", None):
        raise TypeError(
            f"{x!r} has no exact value; round it first, as with `+mpmath.pi` at the precision that you want"
        )


def binary(mantissa: int, exponent: int) -> Fraction:
    if abs(exponent) > LARGEST_EXPONENT:
        raise ValueError(f"a number of about 2^{exponent} is out of range")
    return Fraction(mantissa) * Fraction(2) ** exponent


def fraction(x: Any) -> Fraction:
    check_fixed(x)
    flint_type = type(x).__name__ if package_of(x) == "flint" else None
    if isinstance(x, numbers.Rational) or flint_type in ("fmpz", "fmpq"):
        return Fraction(int(x.numerator), int(x.denominator))
    if flint_type in ("arb", "arf"):
        if not x.is_finite():
            raise NotFinite(x)
        return binary(*map(int, x.man_exp()))
    if is_symbolic(x) and not x.is_Float:
        if x.is_Number:
            raise NotFinite(x)
        if x.free_symbols:
            raise TypeError(f"{x} is not a number, since it has a variable")
        raise TypeError(f"{x} is not a fraction or a float; round it first, as with `.evalf(50)`")
    # gmpy2 has `_mpf_` too, but spells zero and infinity in its own way there.
    if hasattr(x, "as_integer_ratio"):
        try:
            top, bottom = x.as_integer_ratio()
        except (ValueError, OverflowError):
            raise NotFinite(x) from None
        return Fraction(int(top), int(bottom))
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, _ = x._mpf_
        if not mantissa and exponent:
            raise NotFinite(x)
        return binary(-int(mantissa) if sign else int(mantissa), int(exponent))
    raise TypeError(f"{x!r} is not a real number of a kind that hcroots can take exactly")


def exact(x: Any, may_be_infinite: bool = False) -> bytes:
    """A real number as text that the library reads exactly."""
    if isinstance(x, str | Decimal) or isinstance(x, float | np.floating) and not np.isfinite(x):
        return text(str(x))
    try:
        ratio = fraction(x)
    except NotFinite as error:
        if may_be_infinite:
            return text(error.spelling)
        raise
    # Python's own `str` refuses long integers.
    return f"{Decimal(ratio.numerator):f}/{Decimal(ratio.denominator):f}".removesuffix("/1").encode()


def ends(interval: Iterable[Any]) -> list[bytes]:
    both = [exact(end) for end in interval]
    if len(both) != 2:
        raise ValueError(f"an interval has two ends, not {len(both)}")
    return both


class Opposite:
    """Minus a number, exactly. Negating an mpmath number or a `Decimal` itself would round it."""

    def __init__(self, number: Any) -> None:
        self.number = number


def parts(z: Any, may_be_infinite: bool = False) -> tuple[bytes, bytes]:
    if isinstance(z, Opposite):
        re, im = (part[1:] if part.startswith(b"-") else b"-" + part for part in parts(z.number))
        return re, im
    if is_symbolic(z):
        x, y = symbolic_parts(z)
    elif isinstance(z, numbers.Complex) or package_of(z) == "flint" and type(z).__name__ == "acb":
        x, y = z.real, z.imag
    else:
        return exact(z, may_be_infinite), b"0"
    return exact(x, may_be_infinite), exact(y, may_be_infinite)


def symbolic_parts(z: Any) -> tuple[Any, Any]:
    """The parts of a SymPy constant. Its floats become fractions first, or SymPy would round as it splits them."""
    if z.is_Number or z.free_symbols or not hasattr(z, "as_real_imag"):
        return z, 0
    sympy = sys.modules["sympy"]
    fractions = {x: sympy.Rational(*fraction(x).as_integer_ratio()) for x in z.atoms(sympy.Float)}
    re, im = z.xreplace(fractions).expand().as_real_imag()
    return re, im


def strings(texts: Iterable[bytes]) -> Strings:
    listed = list(texts)
    return (ctypes.c_char_p * len(listed))(*listed)


def exact_parts(values: Iterable[Any], name: str) -> tuple[Strings, Strings]:
    """The real and the imaginary parts. An error has the `name` and the index of the bad value."""
    pairs: list[tuple[bytes, bytes]] = []
    try:
        for z in values:
            pairs.append(parts(z))
    except (TypeError, ValueError) as error:
        error.args = (f"{name} {len(pairs)}: {error}",)
        raise
    return strings(re for re, _ in pairs), strings(im for _, im in pairs)


def array(values: Any) -> Array:
    """In real or complex doubles if those hold every value, and otherwise as objects."""
    first = values[0] if isinstance(values, list) and values else values
    if package_of(first) == "hcroots" and hasattr(first, "__getitem__"):
        raise TypeError("disks are not numbers; `roots` gives their centres")
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call, unused-ignore]
        raise ValueError("the array has masked entries")
    given = np.asarray(values)
    kind, size = given.dtype.kind, given.dtype.itemsize
    if kind in "biuf" and size <= 8 or kind == "c" and size <= 16:
        converted = given.astype(complex if kind == "c" else float, copy=False)
        # NumPy rounds a long integer in a list with floats.
        is_as_given = kind in "fc" and isinstance(values, np.ndarray)
        if is_as_given or not given.size or not 2.0**53 <= abs(converted).max() < math.inf:
            return converted
        if all(not isinstance(x, numbers.Integral) or float(x) == int(x) for x in objects(values).flat):
            return converted
    return objects(values)


def objects(values: Any) -> Array:
    """Each value as it was given. A data frame must convert itself first, or its columns meet in a common type."""
    return np.array(values.astype(object) if hasattr(values, "dtypes") else values, dtype=object)


def vector(values: Any) -> Array:
    given = array(values)
    if given.ndim > 1:
        raise ValueError(f"expected a flat list of numbers, not the shape {given.shape}")
    return given.reshape(-1)

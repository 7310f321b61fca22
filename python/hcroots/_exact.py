"""Numbers on their way to the library. Each arrives exactly, or is refused."""

import ctypes
import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Strings = ctypes.Array[ctypes.c_char_p]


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


def fraction(x: Any) -> Fraction:
    check_fixed(x)
    if isinstance(x, numbers.Rational):
        return Fraction(int(x.numerator), int(x.denominator))
    # gmpy2 has `_mpf_` too, but spells zero and infinity in its own way there.
    if hasattr(x, "as_integer_ratio"):
        try:
            top, bottom = x.as_integer_ratio()
        except (ValueError, OverflowError):
            raise ValueError(f"{x} is not finite") from None
        return Fraction(int(top), int(bottom))
    if hasattr(x, "_mpf_"):
        sign, mantissa, exponent, _ = x._mpf_
        if not mantissa and exponent:
            raise ValueError(f"{x} is not finite")
        return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent)
    raise TypeError(f"{x!r} is not a real number with an exact value")


def exact(x: Any) -> bytes:
    """A real number as text that the library reads exactly."""
    if isinstance(x, str | Decimal) or isinstance(x, float | np.floating) and not np.isfinite(x):
        return text(str(x))
    ratio = fraction(x)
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


def parts(z: Any) -> tuple[bytes, bytes]:
    if isinstance(z, Opposite):
        re, im = (part[1:] if part.startswith(b"-") else b"-" + part for part in parts(z.number))
        return re, im
    return (exact(z.real), exact(z.imag)) if isinstance(z, numbers.Complex) else (exact(z), b"0")


def strings(texts: Iterable[bytes]) -> Strings:
    listed = list(texts)
    return (ctypes.c_char_p * len(listed))(*listed)


def exact_parts(values: Iterable[Any]) -> tuple[Strings, Strings]:
    pairs = [parts(z) for z in values]
    return strings(re for re, _ in pairs), strings(im for _, im in pairs)


def array(values: Any) -> Array:
    """In real or complex doubles if those hold every value, and otherwise as objects."""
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

"""MPFR's numbers to mpmath's and back, exactly. mpmath is imported when it is first needed."""

import ctypes
from typing import Any

from ._exact import check_fixed
from ._library import library


def mpmath() -> Any:
    import mpmath

    return mpmath


def read(pointer: object) -> Any:
    exponent = ctypes.c_long()
    spelt = library.mpfr_get_str(None, ctypes.byref(exponent), 16, 0, pointer, 0)
    digits = ctypes.string_at(spelt).decode()
    library.mpfr_free_str(spelt)
    if "@" in digits:
        return mpmath().mpf(digits.replace("@", "").lower())
    power = 4 * (exponent.value - len(digits.lstrip("-")))
    return mpmath().mp.make_mpf(mpmath().libmp.from_man_exp(int(digits, 16), power))


def read_complex(re: object, im: object) -> Any:
    return mpmath().mp.make_mpc((read(re)._mpf_, read(im)._mpf_))


def write(pointer: object, x: Any) -> None:
    """For an mpmath number, a float or an int. The target takes its precision."""
    if not isinstance(x, float | int) and not hasattr(x, "_mpf_"):
        raise TypeError(f"{x!r} is not a binary number")
    check_fixed(x)
    sign, mantissa, exponent, bits = mpmath().mp.convert(x)._mpf_
    special = "@nan@" if x != x else "@inf@" if exponent and not mantissa else ""
    library.mpfr_set_prec(pointer, max(bits, 1))
    library.mpfr_set_str(pointer, ("-" * sign + (special or f"{int(mantissa):x}p{exponent}")).encode(), 16, 0)


class Numbers:
    """Consecutive MPFR numbers for the library to write to."""

    def __init__(self, count: int, bits: int) -> None:
        self._as_parameter_ = (ctypes.c_uint64 * 4 * count)()
        for number in self._as_parameter_:
            library.mpfr_init2(number, max(bits, 1))

    def __del__(self) -> None:
        for number in self._as_parameter_:
            library.mpfr_clear(number)

    def __getitem__(self, index: int) -> object:
        return self._as_parameter_[index]

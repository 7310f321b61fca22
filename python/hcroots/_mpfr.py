"""MPFR's numbers to mpmath's and back, exactly. mpmath is imported when it is first needed."""

import ctypes
from typing import Any

from ._exact import check_fixed
from ._library import library, types_of


def of_mpfr(name: str, signature: str) -> Any:
    """A function of the MPFR that the library calls, which in the wheel is a private copy."""
    prototype = ctypes.CFUNCTYPE(*types_of(signature))
    return prototype(library.hcroots_mpfr_function(f"mpfr_{name}".encode()))


clear = of_mpfr("clear", "- p")
free_str = of_mpfr("free_str", "- p")
get_prec = of_mpfr("get_prec", "l p")
get_str = of_mpfr("get_str", "p ppinpi")
init2 = of_mpfr("init2", "- pl")
set_prec = of_mpfr("set_prec", "- pl")
set_str = of_mpfr("set_str", "i psii")


class Layout(ctypes.Structure):
    """That of `mpfr_t`, for its size."""

    _fields_ = [
        ("precision", ctypes.c_long),
        ("sign", ctypes.c_int),
        ("exponent", ctypes.c_long),
        ("limbs", ctypes.c_void_p),
    ]


def mpmath() -> Any:
    import mpmath

    return mpmath


def read(pointer: object) -> Any:
    exponent = ctypes.c_long()
    spelt = get_str(None, ctypes.byref(exponent), 16, 0, pointer, 0)
    digits = ctypes.string_at(spelt).decode()
    free_str(spelt)
    if "@" in digits:
        return mpmath().mpf(digits.replace("@", "").lower())
    power = 4 * (exponent.value - len(digits.lstrip("-")))
    return mpmath().mp.make_mpf(mpmath().libmp.from_man_exp(int(digits, 16), power))


def read_complex(re: object, im: object) -> Any:
    return mpmath().mp.make_mpc((read(re)._mpf_, read(im)._mpf_))


def result(bits: int, re: object, im: object = None) -> Any:
    """A real or a complex number that prints with the digits of so many bits."""
    from ._printing import complex_number, real_number

    if im is None:
        return real_number(read(re)._mpf_, bits)
    return complex_number((read(re)._mpf_, read(im)._mpf_), bits)


def write(pointer: object, x: Any) -> None:
    """For an mpmath number, a float or an int. The target takes its precision."""
    if not isinstance(x, float | int) and not hasattr(x, "_mpf_"):
        raise TypeError(f"{x!r} is not a binary number")
    check_fixed(x)
    sign, mantissa, exponent, bits = mpmath().mp.convert(x)._mpf_
    special = "@nan@" if x != x else "@inf@" if exponent and not mantissa else ""
    set_prec(pointer, max(bits, 1))
    set_str(pointer, ("-" * sign + (special or f"{int(mantissa):x}p{exponent}")).encode(), 16, 0)


class Numbers:
    """Consecutive MPFR numbers for the library to write to."""

    def __init__(self, count: int, bits: int) -> None:
        self._as_parameter_ = (Layout * 1 * count)()
        for number in self._as_parameter_:
            init2(number, max(bits, 1))

    def __del__(self) -> None:
        for number in self._as_parameter_:
            clear(number)

    def __getitem__(self, index: int) -> object:
        return self._as_parameter_[index]

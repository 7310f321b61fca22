"""Polynomials by callback."""

import ctypes
import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _mpfr
from ._exact import array
from ._library import Complex, Handle, library, whole
from ._options import none_is_default
from ._polynomial import Polynomial
from ._watch import guarded

InDoubles = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.c_void_p, *map(ctypes.POINTER, (Complex, Complex, ctypes.c_double, ctypes.c_int64))
)
InMpfr = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 6)

Enclose = Callable[[complex], tuple[Any, ...]]
EnclosePrecisely = Callable[[Any], tuple[Any, Any]]

# mpmath has one precision for all threads. If two callbacks ran at once, each would change it under the other, and their
# error bounds would be false. So they take turns.
precision_lock = threading.RLock()


def _renew_lock() -> None:
    """After a fork, the thread that held the lock is gone."""
    global precision_lock
    precision_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def _in_doubles(enclose: Enclose) -> Any:
    def call(z: Any, value: Any, error: Any, exponent: Any) -> None:
        ball, bound, *power = enclose(complex(z[0].re, z[0].im))
        if complex(ball) != ball and ball == ball or float(bound) < bound:
            raise ValueError("the value or its bound is not a double")
        value[0], error[0] = Complex(ball.real, ball.imag), bound
        exponent[0] = max(-(2**62), min(power[0], 2**62)) if power else 0

    return InDoubles(guarded(call))


def _in_mpfr(enclose: EnclosePrecisely) -> Any:
    def call(re: int, im: int, value_re: int, value_im: int, error: int) -> None:
        with precision_lock, _mpfr.mpmath().workprec(_mpfr.get_prec(value_re)):
            ball, bound = enclose(_mpfr.read_complex(re, im))
        for target, x in ((value_re, ball.real), (value_im, ball.imag), (error, bound)):
            _mpfr.write(target, x)

    return InMpfr(guarded(call))


@none_is_default
def callback(
    enclose: Enclose,
    degree: int,
    *,
    leading: complex = 1,
    real: bool = False,
    starts: Any = None,
    precise: EnclosePrecisely | None = None,
    derivative: Enclose | None = None,
    precise_derivative: EnclosePrecisely | None = None,
) -> Polynomial:
    """A polynomial that `enclose` evaluates.

    Its disks are proved only if the bounds, the `degree`, `real` and the `leading` coefficient, to 10 digits, are right.
    A solve tests the last three against a few values, and raises if they disagree.

    `enclose(z)` returns `f(z)`, a bound on its error, and optionally a power of two that multiplies both. For more
    bits than doubles give, `precise` does the same for an mpmath number, at mpmath's working precision, which is set
    for it. `derivative` and `precise_derivative` enclose `f'(z)` in the same two ways, and are optional.
    `real` says that every coefficient is real, and `starts` has a hint for each root.

    mpmath has one precision for all threads. So precise functions run one at a time, and must not wait for each other.
    While one runs, no other thread may change that precision.
    """
    hints = None if starts is None else np.ascontiguousarray(array(starts), complex)
    if hints is not None and hints.shape != (degree,):
        raise ValueError("a callback needs a start for each root, or none")
    try:
        top = complex(leading)
    except OverflowError:
        raise ValueError("the leading coefficient is too large for a double; scale the polynomial") from None
    handle = Handle("poly")
    function = _in_doubles(enclose)
    handle.keeps.append(function)
    handle.fill(
        library.hcroots_poly_from_callback,
        whole(degree, "the degree"),
        Complex(top.real, top.imag),
        bool(real),
        None if hints is None else hints.ctypes,
        function,
        None,
        None,
    )
    for attach, function in (
        (library.hcroots_poly_with_mpfr_callback, precise and _in_mpfr(precise)),
        (library.hcroots_poly_with_derivative, derivative and _in_doubles(derivative)),
        (library.hcroots_poly_with_mpfr_derivative, precise_derivative and _in_mpfr(precise_derivative)),
    ):
        if function is not None:
            handle = Handle("poly", handle).fill(attach, handle, function, None, None)
            handle.keeps.append(function)
    return Polynomial(handle)

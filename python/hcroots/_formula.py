"""Functions as polynomials: each operation on the variable becomes a step of a formula."""

import cmath
import ctypes
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from ._exact import parts
from ._library import Complex, Handle, HCRootsError, check, library, whole
from ._options import Options, time_left

TIME_LIMIT = 10
# As in the library, a time limit does not stop a trace that takes fewer seconds than these.
UNNOTICED = 0.1


class Formula(Handle):
    """The steps of one trace, which must end by its deadline."""

    def __init__(self, deadline: float) -> None:
        super().__init__("formula")
        self.fill(library.hcroots_formula_new, None)
        self.deadline = deadline


def is_array(x: Any) -> bool:
    """Whether an operation is best left to `x`, which applies it to each of its entries."""
    return hasattr(x, "__array_ufunc__") and x.ndim > 0


def operation(code: int, is_reflected: bool = False) -> Callable[["Term", Any], "Term"]:
    def apply(self: "Term", other: Any) -> "Term":
        if is_array(other):
            return NotImplemented  # type: ignore[no-any-return]
        steps = (self.step, self.own(other).step)
        return self.extend(library.hcroots_formula_operation, code, *(steps[::-1] if is_reflected else steps))

    return apply


class Term:
    """A value in a function that is being traced."""

    def __init__(self, formula: Formula, step: int) -> None:
        self.formula, self.step = formula, step

    def extend(self, call: Any, *arguments: object) -> "Term":
        if time.monotonic() > self.formula.deadline:
            raise HCRootsError("the time limit ran out", TIME_LIMIT)
        step = ctypes.c_size_t()
        check(call(self.formula, *arguments, ctypes.byref(step)))
        return Term(self.formula, step.value)

    def own(self, x: Any) -> "Term":
        if is_array(x):
            raise TypeError(f"a traced function must return one value, not an array of shape {x.shape}")
        # NumPy wraps its operands in arrays of no dimension.
        x = x[()] if isinstance(x, np.ndarray) else x
        if isinstance(x, float | complex) and cmath.isfinite(x):
            return self.extend(library.hcroots_formula_constant, Complex(x.real, x.imag))
        if not isinstance(x, Term):
            return self.extend(library.hcroots_formula_constant_strings, *parts(x))
        if x.formula is not self.formula:
            raise ValueError("the values belong to different traces")
        return x

    __add__, __radd__ = operation(0), operation(0, True)
    __sub__, __rsub__ = operation(1), operation(1, True)
    __mul__, __rmul__ = operation(2), operation(2, True)
    __truediv__, __rtruediv__ = operation(3), operation(3, True)

    def __pos__(self) -> "Term":
        return self

    def __neg__(self) -> "Term":
        return self.own(0) - self

    def __pow__(self, n: int) -> "Term":
        return NotImplemented if is_array(n) else self.power(n)

    def power(self, n: int) -> "Term":
        if n < 0:
            return (self.own(1) / self).power(-n)
        if n != int(n):
            raise ValueError(f"the power {n} does not give a polynomial")
        return self.extend(library.hcroots_formula_power, self.step, whole(int(n), "a power", 64))

    def __bool__(self) -> bool:
        raise TypeError("a traced function cannot test its values")

    def __eq__(self, other: object) -> bool:
        raise TypeError("a traced function cannot compare its values")

    __lt__ = __le__ = __gt__ = __ge__ = __eq__


def trace(function: Callable[[Term], Any], time_limit: float) -> Handle:
    start = time.monotonic()
    x = Term(Formula(start + max(time_limit, UNNOTICED)), 0)
    result = x.own(function(x))
    options = Options({"time_limit": time_left(time_limit, start)})
    return options.build(library.hcroots_poly_from_formula_within, x.formula, result.step)

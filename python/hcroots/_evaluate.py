"""Values with error bounds."""

import ctypes
import threading
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np

from . import _mpfr
from ._exact import Array, array, exact_parts
from ._library import Handle, library, whole
from ._options import DEFAULT_BITS, Keywords, Options, none_is_default
from ._polynomial import Polynomial

if TYPE_CHECKING:
    from typing_extensions import Unpack

Quantity = Literal["value", "derivative", "scaled"]


class Approximation:
    """`f` made ready to be evaluated many times. Call it on a point or on an array of points.

    Errors are within `2**-bits` of the 1-norm of `f` in the unit disk or, if `relative`, of the largest term.
    The keywords that choose among roots, such as a region or a share, have no effect on it.
    """

    @none_is_default
    def __init__(self, f: Any, **keywords: "Unpack[Keywords]") -> None:
        self.bits, self.options = whole(keywords.get("bits", DEFAULT_BITS), "bits"), Options(keywords)
        self.lock = threading.Lock()
        self.handle = Handle("approx")
        out = ctypes.byref(self.handle._as_parameter_)
        poly = Polynomial(f, time_limit=keywords.get("time_limit", np.inf))
        self.options.call(library.hcroots_approx_new, poly.handle, self.bits, self.options, out)

    def _call(self, function: Any, *arguments: object) -> None:
        # Its options can watch only one call at a time.
        with self.lock:
            self.options.call(function, self.handle, *arguments)

    def __call__(self, points: Any) -> Any:
        return evaluate(self, points)[0]


@none_is_default
def evaluate(f: Any, points: Any, *, quantity: Quantity = "value") -> tuple[Any, Any]:
    """The values and bounds on their errors, in the shape of `points`. Above 53 bits they are mpmath numbers.

    `f` is an `Approximation`, or anything that makes one. `"scaled"` is `f(z) / z**degree`.
    """
    if quantity not in get_args(Quantity):
        raise ValueError(f"the quantity must be one of {get_args(Quantity)}")
    ready, given = f if isinstance(f, Approximation) else Approximation(f), array(points)
    which, flat, size = get_args(Quantity).index(quantity), given.reshape(-1), given.size
    values: Array = np.empty(size, object if ready.bits > 53 else complex)
    errors: Array = np.empty(size, object if ready.bits > 53 else float)
    if ready.bits > 53:
        re, im, bounds = (_mpfr.Numbers(size, bits) for bits in (ready.bits + 8, ready.bits + 8, 53))
        ready._call(
            library.hcroots_approx_eval_strings_mpfr, which, *exact_parts(flat, "point"), size, re, im, bounds
        )
        for k in range(size):
            values[k], errors[k] = _mpfr.result(ready.bits, re[k], im[k]), _mpfr.read(bounds[k])
    else:
        is_exact = flat.dtype == object
        call = library.hcroots_approx_eval_strings if is_exact else library.hcroots_approx_eval_quantity
        inputs = exact_parts(flat, "point") if is_exact else [np.ascontiguousarray(flat, complex).ctypes]
        ready._call(call, which, *inputs, size, values.ctypes, errors.ctypes, None)
    return values.reshape(given.shape)[()], errors.reshape(given.shape)[()]

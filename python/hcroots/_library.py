"""Loading the library, its errors and its handles."""

import contextlib
import ctypes
import functools
import operator
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any


class Complex(ctypes.Structure):
    _fields_ = [("re", ctypes.c_double), ("im", ctypes.c_double)]


FILE_NAME = {"win32": "hcroots.dll", "darwin": "libhcroots.dylib"}.get(sys.platform, "libhcroots.so")
try:
    library = ctypes.CDLL(str(Path(__file__).with_name(FILE_NAME)))
except OSError as error:
    raise ImportError(f"hcroots cannot load its library: {error}") from error

TYPES: dict[str, Any] = {
    "p": ctypes.c_void_p,
    "s": ctypes.c_char_p,
    "n": ctypes.c_size_t,
    "u": ctypes.c_uint32,
    "q": ctypes.c_uint64,
    "i": ctypes.c_int,
    "l": ctypes.c_long,
    "d": ctypes.c_double,
    "z": Complex,
    "-": None,
}
# The result and the arguments of each function, in the letters of TYPES.
SIGNATURES = {
    "hcroots_approx_eval_quantity": "i pupnppp",
    "hcroots_approx_eval_strings_mpfr": "i puppnppp",
    "hcroots_approx_eval_strings": "i puppnppp",
    "hcroots_approx_free": "- p",
    "hcroots_approx_new": "i pupp",
    "hcroots_callback_fail": "i s",
    "hcroots_count_with_undecided": "i ppppp",
    "hcroots_formula_constant_strings": "i pssp",
    "hcroots_formula_constant": "i pzp",
    "hcroots_formula_free": "- p",
    "hcroots_formula_new": "i pp",
    "hcroots_formula_operation": "i punnp",
    "hcroots_formula_power": "i pnqp",
    "hcroots_gauss": "i pnssspp",
    "hcroots_last_error": "s ",
    "hcroots_mpfr_function": "p s",
    "hcroots_options_free": "- p",
    "hcroots_options_new": "i p",
    "hcroots_options_restrict_box_strings": "i pssss",
    "hcroots_options_restrict_disk_strings": "i psss",
    "hcroots_options_restrict_half_plane_strings": "i psss",
    "hcroots_options_restrict_real": "i p",
    "hcroots_options_set_bits": "i pu",
    "hcroots_options_set_error_scale": "i pu",
    "hcroots_options_set_limit": "i puq",
    "hcroots_options_set_progress": "i ppp",
    "hcroots_options_set_share": "i puu",
    "hcroots_options_set_threads": "i pu",
    "hcroots_options_set_instructions": "i pu",
    "hcroots_options_set_time_limit": "i pd",
    "hcroots_poly_as_series": "i pppp",
    "hcroots_poly_degree": "n p",
    "hcroots_poly_free": "- p",
    "hcroots_poly_from_callback": "i nzuppppp",
    "hcroots_poly_from_chebyshev_complex": "i pnddp",
    "hcroots_poly_from_complex": "i pnp",
    "hcroots_poly_from_expression": "i spp",
    "hcroots_poly_from_form": "i uppnpp",
    "hcroots_poly_from_formula_within": "i pnpp",
    "hcroots_poly_from_real": "i pnp",
    "hcroots_poly_from_secular": "i ppnp",
    "hcroots_poly_from_tridiagonal_complex": "i pppnp",
    "hcroots_poly_notes": "s p",
    "hcroots_poly_on_interval": "i pssp",
    "hcroots_poly_parse_column": "i snsupp",
    "hcroots_poly_with_errors_strings": "i psspnp",
    "hcroots_poly_with_listed_errors_strings": "i ppnp",
    "hcroots_poly_with_listed_errors": "i ppnp",
    "hcroots_poly_with_derivative": "i ppppp",
    "hcroots_poly_with_mpfr_callback": "i ppppp",
    "hcroots_poly_with_mpfr_derivative": "i ppppp",
    "hcroots_recurrence_free": "- p",
    "hcroots_recurrence_from_complex": "i pppnp",
    "hcroots_recurrence_from_strings": "i ppnpp",
    "hcroots_recurrence_named": "i sssp",
    "hcroots_roots_condition": "i pppnp",
    "hcroots_roots_copy_flags": "i ppn",
    "hcroots_roots_copy": "i ppppn",
    "hcroots_roots_free": "- p",
    "hcroots_roots_get_mpfr": "i pnppp",
    "hcroots_roots_get_precision": "i pnp",
    "hcroots_roots_len": "n p",
    "hcroots_roots_refine": "i ppp",
    "hcroots_rule_copy": "i pppppn",
    "hcroots_rule_free": "- p",
    "hcroots_rule_get_mpfr": "i pnpppp",
    "hcroots_solve_batch_complex": "i pnnpppp",
    "hcroots_solve_batch_complex_with_statuses": "i pnnppppp",
    "hcroots_solve_batch_real_with_statuses": "i pnnppppp",
    "hcroots_solve_batch_real": "i pnnpppp",
    "hcroots_solve": "i ppp",
    "hcroots_version": "s ",
}


def types_of(signature: str) -> list[Any]:
    """The type of the result, and then those of the arguments."""
    return [TYPES[letter] for letter in signature if letter != " "]


for name, signature in SIGNATURES.items():
    function = getattr(library, name)
    function.restype, *function.argtypes = types_of(signature)


def version() -> str:
    return str(library.hcroots_version().decode())


class HCRootsError(ValueError):
    """A failure in the library. `status` is its `hcroots_status`; after a stopped solve, `proved` holds the `Roots` so far."""

    def __init__(self, message: str, status: int = 0, proved: Any = None) -> None:
        super().__init__(message)
        self.status, self.proved = status, proved

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.status)


def check(status: int, proved: Any = None) -> None:
    if status:
        raise HCRootsError(library.hcroots_last_error().decode(errors="replace"), status, proved)


@contextlib.contextmanager
def naming(place: Callable[[str, int], str]) -> Iterator[None]:
    """Around a call that got the user's numbers in another order. `place` names an entry as the user would, from the
    word and the index that an error has for it."""
    try:
        yield
    except (TypeError, ValueError) as error:
        entry = re.compile(r"\b(coefficient|error|number) (\d+)(?=:)")
        error.args = (entry.sub(lambda found: place(found[1], int(found[2])), str(error), count=1),)
        raise


def counted_from_the_top(length: int) -> contextlib.AbstractContextManager[None]:
    """For a list that was reversed."""
    return naming(lambda word, power: f"{word} {length - 1 - power} (of x^{power})")


def counted_in_lists(**lengths: int) -> contextlib.AbstractContextManager[None]:
    """For named lists that were joined."""
    return naming(lambda _, index: [f"{name}[{k}]" for name in lengths for k in range(lengths[name])][index])


def whole(value: int, name: str, bits: int = 32) -> int:
    """ctypes would wrap it around."""
    if not hasattr(value, "__index__"):
        raise TypeError(f"{name} takes whole numbers, not {value!r}")
    if not 0 <= value < 2**bits:
        raise ValueError(f"{name} cannot be {value}")
    return value.__index__()


class Handle:
    """Owns a C handle, and keeps alive the Python functions that it calls back."""

    def __init__(self, kind: str, parent: "Handle | None" = None) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        self.free = functools.partial(getattr(library, f"hcroots_{kind}_free"), self._as_parameter_)
        self.keeps: list[object] = list(parent.keeps) if parent else []

    # This calls `self.free` with no Python code. A Ctrl-C that arrived in a Python finalizer would be lost.
    __del__ = property(operator.attrgetter("free"))

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a handle of the library cannot be copied or pickled")

    def fill(self, make: Any, *arguments: object) -> "Handle":
        check(make(*arguments, ctypes.byref(self._as_parameter_)))
        return self

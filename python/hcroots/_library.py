"""Loading the library, its errors, its handles and its options."""

import ctypes
from collections.abc import Generator
from pathlib import Path
from typing import Any, TypedDict

from ._exact import exact, parts


class Complex(ctypes.Structure):
    _fields_ = [("re", ctypes.c_double), ("im", ctypes.c_double)]


try:
    library = ctypes.CDLL(str(Path(__file__).with_name("libhcroots.so")))
except OSError as error:
    raise ImportError(f"{error}; hcroots needs the GMP and MPFR libraries of the system") from error

TYPES: dict[str, Any] = {
    "p": ctypes.c_void_p,
    "s": ctypes.c_char_p,
    "n": ctypes.c_size_t,
    "u": ctypes.c_uint32,
    "i": ctypes.c_int,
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
    "hcroots_formula_free": "- p",
    "hcroots_formula_new": "i pp",
    "hcroots_formula_operation": "i punnp",
    "hcroots_formula_power": "i pnnp",
    "hcroots_last_error": "s ",
    "hcroots_options_free": "- p",
    "hcroots_options_new": "i p",
    "hcroots_options_restrict_box_strings": "i pssss",
    "hcroots_options_restrict_disk_strings": "i psss",
    "hcroots_options_restrict_half_plane_strings": "i psss",
    "hcroots_options_restrict_real": "i p",
    "hcroots_options_set_bits": "i pu",
    "hcroots_options_set_error_scale": "i pu",
    "hcroots_options_set_limit": "i pun",
    "hcroots_options_set_progress": "i ppp",
    "hcroots_options_set_threads": "i pu",
    "hcroots_options_set_time_limit": "i pd",
    "hcroots_poly_degree": "n p",
    "hcroots_poly_free": "- p",
    "hcroots_poly_from_callback": "i nzuppppp",
    "hcroots_poly_from_chebyshev_complex": "i pnddp",
    "hcroots_poly_from_complex": "i pnp",
    "hcroots_poly_from_expression": "i spp",
    "hcroots_poly_from_form": "i uppnpp",
    "hcroots_poly_from_formula": "i pnp",
    "hcroots_poly_from_real": "i pnp",
    "hcroots_poly_from_secular": "i ppnp",
    "hcroots_poly_on_interval": "i pssp",
    "hcroots_poly_parse_column": "i snsupp",
    "hcroots_poly_with_errors_strings": "i psspnp",
    "hcroots_poly_with_errors": "i pddpnp",
    "hcroots_poly_with_mpfr_callback": "i ppppp",
    "hcroots_roots_condition": "i pppnp",
    "hcroots_roots_copy_flags": "i ppn",
    "hcroots_roots_copy": "i ppppn",
    "hcroots_roots_free": "- p",
    "hcroots_roots_get_mpfr": "i pnppp",
    "hcroots_roots_get_precision": "i pnp",
    "hcroots_roots_len": "n p",
    "hcroots_roots_refine": "i ppp",
    "hcroots_solve_batch_complex": "i pnnpppp",
    "hcroots_solve_batch_real": "i pnnpppp",
    "hcroots_solve": "i ppp",
    "hcroots_version": "s ",
    "mpfr_clear": "- p",
    "mpfr_free_str": "- p",
    "mpfr_get_prec": "n p",
    "mpfr_get_str": "p ppinpi",
    "mpfr_init2": "- pn",
    "mpfr_set_prec": "- pn",
    "mpfr_set_str": "i psii",
}
for name, signature in SIGNATURES.items():
    function = getattr(library, name)
    function.restype, function.argtypes = TYPES[signature[0]], [TYPES[letter] for letter in signature[2:]]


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


def whole(value: int, name: str, bits: int = 32) -> int:
    """ctypes would wrap it around."""
    if not 0 <= value < 2**bits:
        raise ValueError(f"{name} cannot be {value}")
    return value.__index__()


class Handle:
    """Owns a C handle, and keeps alive what that calls back. `raised` gets what the callbacks raise."""

    def __init__(self, kind: str, parent: "Handle | None" = None) -> None:
        self._as_parameter_, self.free = ctypes.c_void_p(), getattr(library, f"hcroots_{kind}_free")
        self.keeps: list[object] = list(parent.keeps) if parent else []
        self.raised: list[BaseException] = parent.raised if parent else []

    def __del__(self) -> None:
        self.free(self)

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a handle of the library cannot be copied or pickled")

    def fill(self, make: Any, *arguments: object) -> "Handle":
        check(make(*arguments, ctypes.byref(self._as_parameter_)))
        return self


class Keywords(TypedDict, total=False):
    """What every solving function takes; see `solve`."""

    bits: int
    threads: int
    time_limit: float
    memory_limit: int
    real: bool
    disk: tuple[Any, Any]
    box: tuple[Any, Any]
    half_plane: tuple[Any, Any, Any]
    relative: bool


def watch(raised: list[BaseException]) -> Generator[int, object, None]:
    """Answers the progress reports. Python runs its signal handlers as this resumes, which is inside the `try`."""
    while True:
        try:
            while True:
                yield len(raised)
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)


# The other two arguments are left in their registers.
Progress = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)


class Options(Handle):
    """They stop the work when a signal handler raises, as for Ctrl-C."""

    def __init__(self, keywords: Keywords) -> None:
        super().__init__("options")
        self.fill(library.hcroots_options_new)
        for name, value in dict[str, Any](keywords).items():
            check(self.set(name, value))
        watcher = watch(self.raised)
        next(watcher)
        self.keeps.append(Progress(watcher.send))
        check(library.hcroots_options_set_progress(self, self.keeps[-1], None))

    def set(self, name: str, value: Any) -> Any:
        match name:
            case "bits" | "threads":
                return getattr(library, f"hcroots_options_set_{name}")(self, whole(value, name))
            case "time_limit":
                return library.hcroots_options_set_time_limit(self, value)
            case "memory_limit":
                return library.hcroots_options_set_limit(self, 6, whole(value, name, 64))
            case "relative":
                return library.hcroots_options_set_error_scale(self, bool(value))
            case "real":
                return library.hcroots_options_restrict_real(self) if value else 0
            case "disk":
                center, radius = value
                return library.hcroots_options_restrict_disk_strings(self, *parts(center), exact(radius))
            case "box":
                low, high = value
                return library.hcroots_options_restrict_box_strings(self, *parts(low), *parts(high))
            case "half_plane":
                a, b, c = value
                return library.hcroots_options_restrict_half_plane_strings(self, exact(a), exact(b), exact(c))
        raise TypeError(f"unexpected keyword {name!r}")

    def check(self, status: int, of: Handle | None = None, proved: Any = None) -> None:
        """An interrupt comes out as it is, and any other exception of a callback as the cause."""
        raised = [*self.raised, *(of.raised if of else [])]
        for source in filter(None, (self, of)):
            source.raised.clear()
        if raised and (not isinstance(raised[0], Exception) or status != CALLBACK_FAILED and status):
            raise raised[0]
        try:
            check(status, proved)
        except HCRootsError as error:
            raise error from (raised[0] if raised else None)


CALLBACK_FAILED = 16

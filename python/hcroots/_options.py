"""The keywords of a call, and the call itself."""

import ctypes
import functools
import inspect
import math
import time
from collections.abc import Callable
from typing import Any, ParamSpec, TypedDict, TypeVar

import numpy as np

from ._exact import exact, parts
from ._library import Handle, HCRootsError, check, library, whole
from ._watch import Watch, describe

DEFAULT_BITS = 40
CALLBACK_FAILED = 16
# In the order of `hcroots_instructions`.
INSTRUCTIONS = ("best", "avx2", "portable")
REGIONS = {"disk": "(center, radius)", "box": "(lower_left, upper_right)", "half_plane": "(a, b, c)"}
# The other two arguments are left in their registers.
Progress = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p)


class Keywords(TypedDict, total=False):
    """What every solving function takes; see `solve`."""

    bits: int
    threads: int
    instructions: str
    time_limit: float
    memory_limit: float
    real: bool
    disk: tuple[Any, Any]
    box: tuple[Any, Any]
    half_plane: tuple[Any, Any, Any]
    share: tuple[int, int]
    relative: bool


Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def none_is_default(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same function, except that a keyword that is `None` is left out. One that it does not know is still refused."""
    parameters = inspect.signature(function).parameters
    optional = {name for name, parameter in parameters.items() if parameter.default is not parameter.empty}
    if "keywords" in parameters:
        optional |= Keywords.__optional_keys__

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for name, value in tuple(keywords.items()):
            if value is None and name in optional:
                del keywords[name]
        return function(*arguments, **keywords)

    return call


def time_left(time_limit: float, start: float) -> float:
    """What is left of a limit that began at `start`. One that is not valid is left for the library to refuse."""
    return max(time_limit - (time.monotonic() - start), 0) if time_limit > 0 else time_limit


class Options(Handle):
    """The options of one call at a time. They stop the work when a signal handler raises, as for Ctrl-C."""

    def __init__(self, keywords: Keywords) -> None:
        super().__init__("options")
        self.fill(library.hcroots_options_new)
        for name, value in dict[str, Any](keywords).items():
            check(self.set(name, value))
        self.watch = Watch()
        self.keeps.append(Progress(self.watch.progress()))
        check(library.hcroots_options_set_progress(self, self.keeps[-1], None))

    def set(self, name: str, value: Any) -> Any:
        if name in REGIONS and len(value := tuple(value)) != REGIONS[name].count(",") + 1:
            raise ValueError(f"{name} must be {REGIONS[name]}, not {value!r}")
        match name:
            case "bits" | "threads":
                return getattr(library, f"hcroots_options_set_{name}")(self, whole(value, name))
            case "instructions":
                if value not in INSTRUCTIONS:
                    raise ValueError(f"instructions must be one of {INSTRUCTIONS}, not {value!r}")
                return library.hcroots_options_set_instructions(self, INSTRUCTIONS.index(value))
            case "share":
                if np.shape(value) != (2,):
                    raise TypeError(f"share must be a pair (index, count), not {value!r}")
                index, count = value
                return library.hcroots_options_set_share(self, whole(index, name), whole(count, name))
            case "time_limit":
                return library.hcroots_options_set_time_limit(self, value)
            case "memory_limit":
                if isinstance(value, float | np.floating) and value >= 0:
                    value = math.ceil(min(float(value), 2**63))
                return library.hcroots_options_set_limit(self, 6, whole(value, name, 64))
            case "relative":
                return library.hcroots_options_set_error_scale(self, bool(value))
            case "real":
                return library.hcroots_options_restrict_real(self) if value else 0
            case "disk":
                center, radius = value
                return library.hcroots_options_restrict_disk_strings(self, *parts(center), exact(radius))
            case "box":
                low, high = (parts(corner, may_be_infinite=True) for corner in value)
                return library.hcroots_options_restrict_box_strings(self, *low, *high)
            case "half_plane":
                a, b, c = value
                return library.hcroots_options_restrict_half_plane_strings(self, exact(a), exact(b), exact(c))
        raise TypeError(f"unexpected keyword {name!r}")

    def build(self, make: Callable[..., int], *arguments: object) -> Handle:
        """Calls a function of the library that makes a polynomial under these options."""
        poly = Handle("poly")
        self.call(make, *arguments, self, ctypes.byref(poly._as_parameter_))
        return poly

    def call(
        self,
        function: Callable[..., int],
        *arguments: object,
        on: Handle | None = None,
        proved: Callable[[], Any] = lambda: None,
    ) -> None:
        """Calls a function of the library that works under these options, `on` a polynomial or its roots.

        An interrupt comes out as it is. What a callback raised is the cause of the error, if it caused that.
        """
        watch = self.watch
        status = watch.run(function, arguments) if on and on.keeps else function(*arguments)
        failure, watch.failure = watch.failure, None
        if watch.interrupts:
            interrupt = watch.interrupts[0]
            watch.interrupts.clear()
            raise interrupt
        try:
            check(status, proved() if status else None)
        except HCRootsError as error:
            is_cause = status == CALLBACK_FAILED and failure is not None and describe(failure) in str(error)
            raise error from (failure if is_cause else None)

"""Exceptions that arise while the library is running, which cannot pass through its C frames.

ctypes prints and drops an exception that leaves a callback. Python runs signal handlers between any two
statements, also before a function has entered its `try`. So Ctrl-C needs more care than a `try` gives.
"""

import signal
import threading
from collections.abc import Callable, Generator
from types import FrameType
from typing import Any

from ._library import library

Handler = Callable[[int, FrameType | None], Any]

# `running.watch` belongs to this thread's innermost call that has callbacks. They run on the calling thread.
running = threading.local()


def describe(error: BaseException) -> str:
    """The cause that the library's message gives for an exception in a callback."""
    return repr(error).replace("\0", " ").encode(errors="replace").decode()


class Watch:
    """Keeps what is raised during a call until the call has returned."""

    def __init__(self) -> None:
        # What signal handlers raised, and what a callback raised that is no `Exception`. Each stops the work.
        self.interrupts: list[BaseException] = []
        # The last `Exception` of a callback. The library allows a few calls to fail.
        self.failure: Exception | None = None
        # Whether a signal handler may raise now: outside the library, or inside the `try` around a callback.
        self.may_raise = True

    def progress(self) -> Callable[[object], int]:
        """A function for the progress reports, which asks to stop once there is an interrupt."""
        reports = answers(self.interrupts)
        next(reports)
        return reports.send

    def run(self, function: Callable[..., int], arguments: tuple[object, ...]) -> int:
        """Calls a function of the library that calls back into Python."""
        outer = getattr(running, "watch", None)
        replaced: dict[int, tuple[Handler, Handler]] = {}
        try:
            running.watch, self.may_raise = self, False
            if threading.current_thread() is threading.main_thread():
                for number in signal.valid_signals():
                    if callable(handler := signal.getsignal(number)):
                        replaced[number] = handler, self.deferring(handler)
                        signal.signal(number, replaced[number][1])
            return function(*arguments)
        finally:
            running.watch = outer
            try:
                for signum, (original, deferring) in replaced.items():
                    if signal.getsignal(signum) is deferring:
                        signal.signal(signum, original)
            finally:
                self.may_raise = True

    def deferring(self, handler: Handler) -> Handler:
        """The same signal handler, except that what it raises is kept, and goes on only where it will be caught."""

        def handle(number: int, frame: FrameType | None) -> None:
            try:
                handler(number, frame)
            except BaseException as error:
                self.interrupts.append(error)
                if self.may_raise:
                    raise

        return handle


def answers(interrupts: list[BaseException]) -> Generator[int, object, None]:
    """Answers the progress reports. Python runs its signal handlers as this resumes, which is inside the `try`."""
    while True:
        try:
            while True:
                yield len(interrupts)
        except GeneratorExit:
            return
        except BaseException as error:
            interrupts.append(error)


def guarded(work: Callable[..., None]) -> Callable[..., int]:
    """`work` as a callback of a polynomial: it returns 0 on success, and lets no exception out."""

    def call(_: object, *arguments: Any) -> int:
        watch: Watch = running.watch
        if watch.interrupts:
            return 1
        try:
            try:
                watch.may_raise = True
                work(*arguments)
            finally:
                watch.may_raise = False
            return 0
        except BaseException as error:
            watch.may_raise = False
            if isinstance(error, Exception):
                watch.failure = error
            else:
                watch.interrupts.append(error)
            return int(library.hcroots_callback_fail(describe(error).encode()))

    return call

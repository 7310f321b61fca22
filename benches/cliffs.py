"""Looks for cliffs: every form, with every kind of hard root, under every kind of request.

Each cell runs at two degrees, on one thread, beside the same form and request with a plain root in place of the
hard one. A cell is listed if it fails, if it costs over 30 times that neighbour, or if it grows faster than
docs/guarantee.md says. It then runs at a large degree with a time limit, and is listed if it overruns that.
"""

import argparse
import math
import multiprocessing
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

import hcroots as hc
import numpy as np
from planted import FORMS, ROOTS, Maker

LARGE_DEGREE = 32768
# A cell may take so many times its neighbour, and so many seconds that noise could explain.
TIMES, SPARE = 30, 0.03
# What four times the degree may cost: d log d with room for caches, and the same for d^2 and d^3.
NEARLY_LINEAR, QUADRATIC, CUBIC = 8, 24, 80
QUADRATIC_FORMS = ("callback", "legendre", "tridiagonal")
TIME_LIMIT, OVERRUN = 1.0, 1.0
PATIENCE = 20
STOPPED_BY_TIME = 10

POINTS = np.concatenate([np.exp(1j * np.arange(200)) * 0.999, [0, 0.75, 0.3125 + 0.25j]])
# The roots on a border are 3/4 and 5/16 + i/4.
REQUESTS: dict[str, Callable[[Any, dict[str, Any]], object]] = {
    "all": lambda f, limits: hc.solve(f, **limits),
    "real": lambda f, limits: hc.solve(f, real=True, **limits),
    "region": lambda f, limits: hc.solve(f, box=(0.3125 - 0.5j, 0.75 + 0.25j), **limits),
    "count": lambda f, limits: hc.count(f, disk=(0.5, 0.3125), half_plane=(1, 0, 0.75), **limits),
    "digits": lambda f, limits: hc.solve(f, bits=200, **limits),
    "bars": lambda f, limits: hc.solve(hc.with_errors(f, relative=1e-13), **limits),
    "values": lambda f, limits: hc.evaluate(hc.Approximation(f, bits=64, **limits), POINTS),
}


@dataclass(frozen=True)
class Cell:
    form: str
    root: str
    request: str

    def exists(self) -> bool:
        """docs/guarantee.md, "Costs in the nature of the problem", has the reason for each that does not."""
        if self.form == "callback":
            return self.request not in ("bars", "values") and self.root not in ("multiple", "border")
        return self.request != "bars" or self.form not in ("secular", "tridiagonal")

    def is_expanded(self) -> bool:
        return self.request == "bars" and self.form in ("product", "formula")

    def degrees(self) -> tuple[int, int]:
        """Lower where the cost is not close to linear."""
        low = 32 if self.is_expanded() else 128 if self.form in QUADRATIC_FORMS else 512
        return low, 4 * low

    def growth(self) -> float:
        """The most that four times the degree may cost, by the same section."""
        return CUBIC if self.is_expanded() else QUADRATIC if self.form in QUADRATIC_FORMS else NEARLY_LINEAR


def work(make: Maker, request: str, limits: dict[str, Any], pipe: Connection) -> None:
    """Sends the seconds that building the polynomial and answering take, and any fault."""
    clock = time.monotonic if "time_limit" in limits else time.process_time
    start = clock()
    fault = ""
    try:
        REQUESTS[request](make(), limits)
    except hc.HCRootsError as error:
        fault = "" if error.status == STOPPED_BY_TIME else str(error)
    pipe.send((clock() - start, fault))


def run(make: Maker, request: str, **limits: Any) -> tuple[float, str]:
    """In a process of its own, so that a hang or a crash is only a line of the report."""
    ours, theirs = multiprocessing.Pipe()
    arguments = (make, request, {"threads": 1, **limits}, theirs)
    child = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    child.start()
    answer: tuple[float, str] = ours.recv() if ours.poll(PATIENCE) else (math.inf, "no answer")
    child.kill()
    child.join()
    return answer


class Grid:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.makers: dict[tuple[str, str, int], Maker] = {}
        self.times: dict[tuple[Cell, int], tuple[float, str]] = {}

    def maker(self, cell: Cell, degree: int) -> Maker:
        key = cell.form, cell.root, degree
        if key not in self.makers:
            self.makers[key] = FORMS[cell.form](cell.root, degree, np.random.default_rng([self.seed, degree]))
        return self.makers[key]

    def measure(self, cell: Cell, degree: int) -> tuple[float, str]:
        if (cell, degree) not in self.times:
            self.times[cell, degree] = run(self.maker(cell, degree), cell.request)
        return self.times[cell, degree]

    def cliff(self, cell: Cell) -> str:
        """What is wrong with the cost of a cell, if anything."""
        for degree in cell.degrees():
            seconds, fault = self.measure(cell, degree)
            plain, _ = self.measure(Cell(cell.form, "plain", cell.request), degree)
            if fault:
                return f"degree {degree}: {fault}"
            if seconds > TIMES * plain + SPARE:
                return f"degree {degree}: {seconds:.2f} s, {seconds / plain:.0f} times its neighbour"
        low, high = (self.measure(cell, degree)[0] for degree in cell.degrees())
        return f"grows from {low:.2f} s to {high:.2f} s" if high > cell.growth() * low + SPARE else ""

    def overrun(self, cell: Cell) -> str:
        """Whether it overruns a time limit. A refusal in time, as for a limit on input, is no fault here."""
        seconds, _ = run(self.maker(cell, LARGE_DEGREE), cell.request, time_limit=TIME_LIMIT)
        return (
            f"takes {seconds:.1f} s under a limit of {TIME_LIMIT} s" if seconds > TIME_LIMIT + OVERRUN else ""
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "words", nargs="*", help="only the cells that have all these forms, roots or requests"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=["costs", "limits"], help="one of the two passes")
    parser.add_argument("--verbose", action="store_true", help="print the seconds of every cell")
    arguments = parser.parse_args()
    cells = [Cell(form, root, request) for form in FORMS for root in ROOTS for request in REQUESTS]
    cells = [cell for cell in cells if cell.exists() and set(arguments.words) <= set(vars(cell).values())]
    grid = Grid(arguments.seed)
    passes = {"costs": grid.cliff, "limits": grid.overrun}
    listed = 0
    for cell in cells:
        faults = [test(cell) for name, test in passes.items() if arguments.only in (None, name)]
        if any(faults) or arguments.verbose:
            seconds = [f"{grid.times[cell, d][0]:.3f}" for d in cell.degrees() if (cell, d) in grid.times]
            print(cell.form, cell.root, cell.request, *seconds, *filter(None, faults), sep="\t", flush=True)
        listed += any(faults)
    print(f"{listed} of {len(cells)} cells are listed")
    raise SystemExit(listed > 0)


if __name__ == "__main__":
    main()

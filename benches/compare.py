"""Runs hcroots beside its peers, and prints the tables. With --docs it also writes them, and a plot."""

import argparse
import platform
import re
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from inputs import FORMS, PRODUCTS, SIGNALS
from measure import Bench, Result

PEERS = ("mpsolve", "flint", "numpy", "gsl")
DIGITS = {0: "12", 53: "16", 73: "22", 133: "40", 333: "100", 3322: "1,000"}
# The family, the bits (0 for the default goal) and the degrees.
SERIES = [
    ("gaussian", 0, [3, 5, 10, 20, 50, 100, 300, 1000, 5000, 25_000, 10**5, 10**6, 10**7]),
    ("gaussian", 53, [10, 100, 1000, 5000, 50_000]),
    ("gaussian", 333, [10, 100, 1000, 5000, 50_000]),
    ("gaussian", 3322, [10, 100, 1000]),
    ("weyl", 0, [100, 1000, 10**5]),
    ("kostlan", 0, [100, 1000, 10**5]),
    ("sparse", 0, [100, 1000, 10**5]),
    ("sparse", 333, [100, 1000]),
    ("wilkinson", 0, [20, 80, 320]),
    ("wilkinson", 333, [20, 80, 320]),
    ("nested", 53, [20, 50]),
]
# The runs of MPSolve that are worth a long wait, by family, degree and bits.
PATIENT = {("gaussian", 5000, 0): 10.0, ("gaussian", 25_000, 0): 120.0, ("gaussian", 5000, 53): 35.0}


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    scale, unit = (1e9, "ns") if seconds < 0.9995e-6 else (scale, unit)
    return f"{seconds * scale:.3g} {unit}"


def ratio(value: float) -> str:
    return f"{value:,.0f}x" if value >= 10 else f"{value:.2g}x"


def versus(peer: Result, own: Result) -> str:
    if not peer.finished:
        return (
            f"> {duration(peer.seconds)} (> {ratio(peer.seconds / own.seconds)})"
            if peer.seconds
            else "failed"
        )
    gain = ratio(peer.seconds / own.seconds)
    return f"{duration(peer.seconds)} ({gain if peer.seconds >= own.seconds else f'**{gain}, a loss**'})"


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def heading(title: str, *columns: str) -> Iterator[str]:
    yield from ("", f"### {title}", "", row(*columns), row(*["---"] * len(columns)))


def roots_table(bench: Bench, quick: bool) -> Iterator[str]:
    own_columns = ("Family", "Digits", "Degree", "hcroots", "1 thread", "MB")
    yield from heading("Roots", *own_columns, "MPSolve", "its MB", "FLINT", "NumPy", "GSL")
    for family, bits, degrees in SERIES:
        going = set(PEERS if family in ("gaussian", "sparse") and not bits else PEERS[:2])
        for degree in degrees[: -1 if quick else None]:
            own, cells = bench.solve("hcroots", family, degree, bits), []
            alone = (
                "" if degree > 10**6 else duration(bench.solve("hcroots", family, degree, bits, 1).seconds)
            )
            for peer in PEERS:
                patience = 0 if quick or peer != "mpsolve" else PATIENT.get((family, degree, bits), 0)
                if not patience and (peer not in going or degree > 5000):
                    cells += [""] * (2 if peer == "mpsolve" else 1)
                    continue
                result = bench.solve(peer, family, degree, bits, limit=patience)
                # The next degree would take it past the limit.
                if not result.finished or result.seconds > bench.limit / 6:
                    going.discard(peer)
                cells.append(versus(result, own))
                if peer == "mpsolve":
                    cells.append(f"{result.megabytes:.0f}" if result.finished else "")
            yield row(
                family,
                DIGITS[bits],
                f"{degree:,}",
                duration(own.seconds),
                alone,
                f"{own.megabytes:.0f}",
                *cells,
            )


def growth_table(bench: Bench, quick: bool) -> Iterator[str]:
    degrees = (1000, 10**4) if quick else (1000, 10**4, 10**5)
    columns = ("Family", *(f"{degree:,}" for degree in degrees), "Growth", "Over Gaussian", "MB")
    yield from heading("Beyond doubles", *columns, "MPSolve at 1,000", "NumPy at 1,000")
    noise = bench.solve("hcroots", "gaussian", degrees[-1])
    for family, bits in [*((name, 0) for name in SIGNALS + PRODUCTS), ("gaussian", 73), ("gaussian", 133)]:
        own = [bench.solve("hcroots", family, degree, bits) for degree in degrees]
        peers = ("mpsolve", "numpy") if family in SIGNALS else ("mpsolve",)
        beside = [versus(bench.solve(peer, family, 1000, bits), own[0]) for peer in peers]
        yield row(
            f"{family}, {DIGITS[bits]} digits" if bits else family,
            *(duration(result.seconds) for result in own),
            ", ".join(ratio(after.seconds / before.seconds) for before, after in pairwise(own)),
            ratio(own[-1].seconds / noise.seconds),
            f"{own[-1].megabytes:.0f}",
            *[*beside, ""][:2],
        )


def forms_table(bench: Bench, quick: bool) -> Iterator[str]:
    degrees = (1000, 10**4) if quick else (1000, 10**4, 10**5)
    yield from heading(
        "Forms that are not expanded", "Form", *(f"{degree:,}" for degree in degrees), "Growth", "Beside"
    )
    for family in (*FORMS, "interpolant"):
        sizes = [2 ** (10 + 3 * k) - 1 for k in range(len(degrees))] if family == "mandelbrot" else degrees
        solver, peer = ("wheel", "chebpy") if family == "interpolant" else ("hcroots", "mpsolve")
        own = [bench.solve(solver, family, degree, limit=60) for degree in sizes]
        beside = (
            versus(bench.solve(peer, family, sizes[k], limit=10), own[k])
            for k in range(1 + (peer == "chebpy"))
        )
        yield row(
            family,
            *(duration(result.seconds) for result in own),
            ", ".join(ratio(after.seconds / before.seconds) for before, after in pairwise(own)),
            f"{'chebpy' if peer == 'chebpy' else 'MPSolve'} {', '.join(beside)}",
        )


def recurrence_table(bench: Bench) -> Iterator[str]:
    yield from heading("Recurrences, from Python on 1 thread", "Case", "Degree", "hcroots", "Beside")
    for name, case, degree, peer in [
        ("The roots of Legendre's polynomial", "roots", 4500, "SciPy"),
        ("The Gauss-Legendre rule", "rule", 4500, "SciPy"),
        ("A symmetric tridiagonal matrix", "matrix", 10_000, "SciPy"),
        ("A Legendre series", "series", 1000, "NumPy"),
    ]:
        own, other = (bench.recurrence(case, degree, solver) for solver in ("hcroots", "peer"))
        yield row(name, f"{degree:,}", duration(own.seconds), f"{peer} {versus(other, own)}")


def batch_table(bench: Bench) -> Iterator[str]:
    yield from heading("Batches, for each polynomial on 1 thread", "Degree", "Roots", "hcroots", "Beside")
    for family, degree in [*(("batch", degree) for degree in (2, 3, 4, 5, 10, 20)), ("real-batch", 8)]:
        own, peer = (bench.solve(solver, family, degree, 0, 1, "b") for solver in ("hcroots", "gsl"))
        kind = "all" if family == "batch" else "all, uniform in [0, 1]"
        yield row(degree, kind, duration(own.seconds), f"GSL {versus(peer, own)}")
    for degree in (3, 5, 8):
        own, peer = (bench.yardstick(case, degree, 0, 1) for case in ("interval", "poly-cool"))
        yield row(degree, "those in [0, 1]", duration(own.seconds), f"poly-cool {versus(peer, own)}")


def special_table(bench: Bench) -> Iterator[str]:
    fft = bench.yardstick("fft").seconds
    yield from heading("Other solves", "Case", "hcroots", "MB", "Beside")
    for name, family, mode in [
        ("real", "gaussian", ""),
        ("complex", "complex", ""),
        ("real roots only", "gaussian", "r"),
    ]:
        own = bench.solve("hcroots", family, 10**6, mode=mode)
        yield row(
            f"Degree 10^6, {name}",
            duration(own.seconds),
            f"{own.megabytes:.0f}",
            f"{own.seconds / fft:.0f} FFTs",
        )
    own = bench.solve("hcroots", "kaiser", 10**6)
    yield row(
        "Degree 10^6, Kaiser filter",
        duration(own.seconds),
        f"{own.megabytes:.0f}",
        f"{own.seconds / fft:.0f} FFTs",
    )
    two, one = (bench.solve("hcroots", "gaussian", 10**6, threads=threads) for threads in (2, 1))
    gain = f"2 threads are {one.seconds / two.seconds:.2f}x faster"
    yield row("Degree 10^6, real, 1 thread", duration(one.seconds), f"{one.megabytes:.0f}", gain)
    whole = bench.solve("hcroots", "gaussian", 10**6, mode="n")
    for name, mode in [("a box 0.01 wide", "nx"), ("a wedge of 0.1", "nhH"), ("a half plane", "nh")]:
        own = bench.solve("hcroots", "gaussian", 10**6, mode=mode)
        share = f"{own.seconds / whole.seconds:.2f} of all roots"
        yield row(f"Degree 10^6, counting {name}", duration(own.seconds), f"{own.megabytes:.0f}", share)
    for name, family, degree in [
        ("truncated exponential", "exponential", 1001),
        ("Wilkinson", "wilkinson", 500),
    ]:
        own, peer = (
            bench.solve("hcroots", family, degree, 0, 1, "r"),
            bench.solve("gp", family, degree, limit=30),
        )
        yield row(
            f"Degree {degree:,}, {name}, real roots, 1 thread",
            duration(own.seconds),
            "",
            f"gp {versus(peer, own)}",
        )
    for degree in (3, 10, 100):
        own, peer = (bench.solve(solver, "gaussian", degree) for solver in ("wheel", "numpy"))
        yield row(f"Degree {degree}, from Python", duration(own.seconds), "", f"NumPy {versus(peer, own)}")
    own, peer = (bench.solve(solver, "kostlan", 20, 332_193, limit=15) for solver in ("hcroots", "mpsolve"))
    yield row("Degree 20, Kostlan, 100,000 digits", duration(own.seconds), "", f"MPSolve {versus(peer, own)}")


def evaluation_table(bench: Bench) -> Iterator[str]:
    fft = bench.yardstick("fft").seconds
    yield from heading("Evaluation", "Degree and points", "Bits", "hcroots", "MB", "Beside")
    for degree, bits in [(25_000, 30), (10**6, 30), (10**5, 100), (5000, 200)]:
        own = bench.yardstick("evaluate", degree, bits, 2)
        if bits == 100:
            beside = f"{own.seconds / fft:.0f} FFTs"
        elif bits > 53:
            beside = f"Arb {versus(bench.python('arb', '-', degree, bits, 60), own)}"
        else:
            horner = (
                f"Horner {versus(bench.yardstick('horner', degree, bits, 2), own)}" if degree < 10**5 else ""
            )
            finufft = versus(bench.python("finufft", "-", degree, bits, 60), own)
            beside = f"{horner or f'{own.seconds / fft:.0f} FFTs'}; FINUFFT {finufft}"
        yield row(f"{degree:,}", bits, duration(own.seconds), f"{own.megabytes:.0f}", beside)
    draws = [[bench.yardstick("few", 10**6, bits, seed) for bits in (45, 53)] for seed in range(4)]
    lower, own = max(draws, key=lambda pair: pair[1].seconds / pair[0].seconds)
    worst = f"{ratio(own.seconds / lower.seconds)} the time for 45 bits, in the worst of 4 draws"
    yield row("1,000,000 and 1,000", 53, duration(own.seconds), f"{own.megabytes:.0f}", worst)


def tables(bench: Bench, quick: bool) -> Iterator[str]:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    yield f"{processor[1] if processor else platform.machine()}, 2 threads."
    yield from roots_table(bench, quick)
    yield from growth_table(bench, quick)
    yield from forms_table(bench, quick)
    yield from recurrence_table(bench)
    yield from batch_table(bench)
    yield from special_table(bench)
    yield from evaluation_table(bench)


def plot(bench: Bench, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for solver, name in zip(
        ("hcroots", *PEERS), ("hcroots", "MPSolve", "FLINT", "NumPy", "GSL"), strict=True
    ):
        results = ((d, bench.results.get((solver, "gaussian", d, 0, 2, ""))) for d in SERIES[0][2])
        degrees, seconds = zip(*((d, r.seconds) for d, r in results if r and r.finished), strict=True)
        axes.loglog(
            degrees,
            seconds,
            "o-",
            markersize=3,
            label=name + ("" if name[0] in "hMF" else " (not certified)"),
        )
    axes.set(xlabel="degree", ylabel="seconds", title="All roots, Gaussian coefficients, 2 threads")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, required=True, help="the folder with libhcroots.so")
    parser.add_argument("--docs", type=Path, help="the folder with benchmarks.md")
    parser.add_argument("--quick", action="store_true", help="leave out the longest runs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench, lines = Bench(arguments.release, Path(folder), 2 if arguments.quick else 4), []
        for line in tables(bench, arguments.quick):
            print(line, flush=True)
            lines.append(line)
    if arguments.docs:
        page, mark = arguments.docs / "benchmarks.md", "<!-- make bench -->\n"
        before, _, after = page.read_text().split(mark)
        page.write_text(mark.join([before, "\n".join(lines) + "\n", after]))
        plot(bench, arguments.docs / "images/benchmarks.png")


if __name__ == "__main__":
    main()

"""One family of polynomials, given in every basis, domain, order, file format and language, with and without bars.

`HCROOTS_PREFIX` names an installed copy, for the command, C, C++ and Julia. `JULIA` names Julia.

The drivers read a job from each line: the way (text, sparse, strings or doubles), a path, the parse flags, the
relative and the absolute error, and then five lists, each after its length: the ends of the interval, the real and
the imaginary parts, the powers and the bars. They answer with the status, and four numbers for each disk.
"""

import json
import os
import subprocess
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import hcroots as hc
import numpy as np
import pytest
from judging import Answer, assert_alike, assert_holds, assert_value_holds, mp
from writing import exactly, family, sparse_powers, texts

HERE = Path(__file__).parent
SEEDS = range(int(os.environ.get("EVERY_WAY_COUNT", 120)))
NATIVE = [seed for seed in SEEDS if family(seed).is_native]
UNENCLOSED, DESCENDING, CHEBYSHEV = 15, 1, 16
POINT = "1.0004"


def with_bars(f, given, each):
    return hc.with_errors(given, relative=f.relative, absolute=f.absolute, each=each)


def solved(poly):
    try:
        found, is_complete = hc.solve(poly), True
    except hc.HCRootsError as error:
        assert error.status == UNENCLOSED
        found, is_complete = error.proved, False
    return Answer(
        is_complete, [(mp.mpc(d.center), mp.mpf(d.radius), d.multiplicity) for d in hc.disks(found)]
    )


@cache
def reference(seed):
    f = family(seed)
    return solved(with_bars(f, getattr(np.polynomial, f.basis)(f.coefficients, domain=f.domain), f.each))


def judge(seed, answer, way):
    assert_holds(seed, answer, way)
    assert_alike(seed, answer, reference(seed), way)


def test_the_families_cover_each_outcome():
    outcomes = {(family(seed).is_series, reference(seed).is_complete) for seed in NATIVE if family(seed).each}
    assert len(outcomes) == 4 and sum(reference(seed).is_complete for seed in NATIVE) > len(NATIVE) / 2


def python_ways(f, rng):
    """Each way with what it gives to hcroots, and its list of bars."""
    kind = getattr(np.polynomial, f.basis)
    values = [c.real for c in f.coefficients] if f.is_real else f.coefficients
    exact = [rng.choice([Fraction, Decimal, mp.mpf])(c) if f.is_real else mp.mpc(c) for c in values]
    yield "series", kind(values, domain=f.domain), np.array(f.each)
    yield (
        "exact series",
        kind([mp.mpmathify(c) for c in values], domain=f.domain),
        list(map(Fraction, f.each)),
    )
    if f.is_native and f.is_series:
        yield "chebyshev", hc.chebyshev(values, interval=f.domain), f.each
        yield "exact chebyshev", hc.chebyshev(exact, interval=f.domain), list(map(exactly, f.each))
    elif f.is_native:
        yield "list", values[::-1], f.each[::-1]
        yield "exact list", hc.Polynomial(exact[::-1]), list(map(exactly, f.each[::-1]))
        if values[-1]:
            yield "poly1d", np.poly1d(values[::-1]), f.each[::-1]
        for text in texts(f, rng):
            yield text.name, hc.parse(text.contents, descending=text.descending), text.bars(f)
            if text.name == "sum":
                yield "expression", text.contents.decode(), text.bars(f)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python():
    for seed in SEEDS:
        f = family(seed)
        for way, given, each in python_ways(f, Random(seed)):
            poly = with_bars(f, given, each)
            judge(seed, solved(poly), way)
            value, error = hc.evaluate(hc.Approximation(poly, bits=4), POINT)
            assert_value_holds(seed, mp.mpf(POINT), mp.mpc(value), error, way)


def installed(path):
    return Path(os.environ["HCROOTS_PREFIX"], path)


def test_the_command(tmp_path):
    (tmp_path / "points").write_text(POINT)
    for seed in NATIVE:
        f, rng = family(seed), Random(seed)
        for text in texts(f, rng):
            flags = [
                "--format",
                "json",
                "--relative-error",
                exactly(f.relative),
                "--absolute-error",
                exactly(f.absolute),
            ]
            flags += ["--descending"] * text.descending + ["--basis", "chebyshev"] * (
                f.is_series and not text.has_basis
            )
            flags += ["--interval", ",".join(map(exactly, f.domain))] * f.is_series
            if bars := text.bars(f):
                by_power = "power,error\n" + "\n".join(
                    f"{k},{exactly(f.each[k])}" for k in sparse_powers(f, rng)
                )
                (tmp_path / "errors").write_text(rng.choice(["\n".join(map(exactly, bars))] * 3 + [by_power]))
                flags += ["--errors", tmp_path / "errors"]

            def run(*words, flags=flags, text=text, seed=seed):
                done = subprocess.run(
                    [installed("bin/hcroots"), *words, *flags], input=text.contents, capture_output=True
                )
                assert done.returncode in (0, 3), (seed, text, done.stderr)
                return json.loads(done.stdout)

            printed = run("solve")
            disks = [(mp.mpc(d["re"], d["im"]), mp.mpf(d["radius"]), d["count"]) for d in printed["roots"]]
            judge(seed, Answer(printed["complete"], disks), text.name)
            (ball,) = run("eval", "--digits", "1", "--points", tmp_path / "points")["values"]
            assert_value_holds(
                seed, mp.mpf(POINT), mp.mpc(ball["re"], ball["im"]), mp.mpf(ball["error"]), text.name
            )


def jobs(folder, is_julia):
    """Each seed and way with its line. Julia has no sparse lists, and reads no series from a text."""
    for seed in NATIVE:
        f, rng = family(seed), Random(seed)
        up, mixed = list(range(len(f.coefficients))), sparse_powers(f, rng)

        def line(way, powers, bars, path="-", flags=0, f=f):
            values = [f.coefficients[k] for k in powers]
            lists = [f.domain * f.is_series, [c.real for c in values], [c.imag for c in values], powers, bars]
            words = [way, path, flags, exactly(f.relative), exactly(f.absolute)]
            return " ".join(
                map(str, words + [word for own in lists for word in (len(own), *map(exactly, own))])
            )

        yield from ((seed, way, line(way, up, f.each)) for way in ("doubles", "strings"))
        if not f.is_series and not is_julia:
            yield seed, "sparse", line("sparse", mixed, [f.each[k] for k in mixed if f.each])
        for index, text in enumerate([] if f.is_series and is_julia else texts(f, rng)):
            path = folder / f"{seed}-{index}"
            path.write_bytes(text.contents)
            flags = DESCENDING * text.descending + CHEBYSHEV * (f.is_series and not text.has_basis)
            yield seed, text.name, line("text", [], text.bars(f), path, flags)


def judge_driver(command, folder, is_julia=False):
    listed = list(jobs(folder, is_julia))
    environment = {**os.environ, "LD_LIBRARY_PATH": str(installed("lib"))}
    output = subprocess.check_output(
        command, input="\n".join(job[2] for job in listed) + "\n", text=True, env=environment
    )
    for (seed, way, _), line in zip(listed, output.splitlines(), strict=True):
        status, *numbers = map(float, line.split())
        assert status in (0, UNENCLOSED), (seed, way)
        disks = [
            (mp.mpc(*numbers[k : k + 2]), mp.mpf(numbers[k + 2]), numbers[k + 3])
            for k in range(0, len(numbers), 4)
        ]
        judge(seed, Answer(status == 0, disks), way)


@pytest.mark.parametrize(("compiler", "source"), [("cc", "driver.c"), ("c++", "driver.cpp")])
def test_c_and_cpp(compiler, source, tmp_path):
    flags = ["-Wall", "-Wextra", "-Werror", f"-I{installed('include')}", f"-L{installed('lib')}", "-lhcroots"]
    subprocess.run([compiler, HERE / source, *flags, "-o", tmp_path / "driver"], check=True)
    judge_driver([tmp_path / "driver"], tmp_path)


@pytest.mark.skipif(not os.environ.get("JULIA"), reason="JULIA is not set")
def test_julia(tmp_path):
    command = [os.environ["JULIA"], f"--project={installed('share/hcroots/julia')}", HERE / "driver.jl"]
    judge_driver(command, tmp_path, is_julia=True)

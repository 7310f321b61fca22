"""Runs each solver in a process of its own, for its time and its peak memory."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import inputs

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Result:
    seconds: float
    megabytes: float
    finished: bool = True


def run(command: list[str], limit: float, always_repeat: bool = False) -> Result:
    """The best of three processes for a case so short that one burst of noise can cover it."""
    results = [run_once(command, limit)]
    if results[0].finished and (always_repeat or results[0].seconds < 1e-3):
        results += [run_once(command, limit) for _ in range(2)]
    return min(results, key=lambda result: (not result.finished, result.seconds))


def run_once(command: list[str], limit: float) -> Result:
    """An unfinished result holds the time after which the process was stopped, or 0 if it failed."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    # A child of this process would start from its peak memory, so GNU time stands between.
    watched = ["time", "-f", "%M", "timeout", "--foreground", str(limit), *command]
    done = subprocess.run(watched, capture_output=True, text=True, env=environment)
    if done.returncode:
        return Result(limit if done.returncode == 124 else 0, 0, finished=False)
    return Result(float(done.stdout.split()[-1]), int(done.stderr.split()[-1]) / 1024)


class Bench:
    def __init__(self, release: Path, folder: Path, limit: float) -> None:
        self.folder, self.limit = folder, limit
        self.results: dict[tuple[str, str, int, int, int, str], Result] = {}
        libraries = {
            "hcroots": [f"-I{HERE.parent}/include", f"-L{release}", f"-Wl,-rpath,{release}", "-lhcroots"],
            "mpsolve": ["-lmps", "-lgmp"],
            "gsl": ["-lgsl", "-lgslcblas"],
        }
        for name, flags in libraries.items():
            compiler = [
                "cc",
                "-O2",
                "-Wall",
                "-Wextra",
                "-Werror",
                f"-D{name.upper()}",
                str(HERE / "driver.c"),
            ]
            subprocess.run([*compiler, *flags, "-lm", "-o", str(folder / name)], check=True)
        build = ["cargo", "bench", "--locked", "--bench", "yardsticks", "--no-run", "--message-format=json"]
        messages = map(json.loads, subprocess.check_output(build, cwd=HERE).splitlines())
        self.yardsticks = next(
            m["executable"] for m in messages if m.get("target", {}).get("name") == "yardsticks"
        )

    def yardstick(self, *arguments: object) -> Result:
        return run([self.yardsticks, *map(str, arguments)], 600)

    def python(self, peer: str, path: object, degree: int, bits: int, limit: float) -> Result:
        return run([sys.executable, str(HERE / "peers.py"), peer, str(path), str(degree), str(bits)], limit)

    def recurrence(self, case: str, degree: int, solver: str) -> Result:
        return run([sys.executable, str(HERE / "recurrences.py"), case, str(degree), solver], 60)

    def solve(
        self,
        solver: str,
        family: str,
        degree: int,
        bits: int = 0,
        threads: int = 2,
        mode: str = "",
        limit: float = 0,
    ) -> Result:
        """Each case is measured once. For MPSolve it is the faster of its two algorithms."""
        key = solver, family, degree, bits, threads, mode
        if key not in self.results:
            path, limit = inputs.write(self.folder, family, degree), limit or self.limit
            command = [str(self.folder / solver), str(path), str(degree), str(bits), str(threads)]
            if solver == "mpsolve":
                first = run([*command, "s"], limit)
                count = path.stat().st_size // (8 * degree + 8) if path.suffix == ".bin" else 1
                second = run(
                    [*command, "u"], min(limit, count * first.seconds + 1.2) if first.finished else limit
                )
                self.results[key] = min(first, second, key=lambda r: (not r.finished, r.seconds or limit * 2))
            elif solver in ("numpy", "flint", "wheel", "chebpy", "gp"):
                self.results[key] = self.python(solver, path, degree, bits, limit)
            else:
                letters = mode + ("c" if family == "complex" else "-")
                limit = 600 if solver == "hcroots" else limit
                self.results[key] = run([*command, letters], limit, always_repeat=degree == 10**6)
        return self.results[key]

"""Runs the sectors program on this machine, and compares its ranks' disks with those of a single solve.

Usage: check.py PROGRAM DEGREE
"""

import bisect
import os
import random
import struct
import subprocess
import sys
import tempfile
from array import array
from pathlib import Path

Disk = tuple[float, float, float, int]
# Shared memory alone, and as many ranks as are asked for.
MPIRUN = "mpirun --oversubscribe --bind-to none --mca btl self,vader --mca pml ob1 --mca oob_tcp_if_include lo".split()
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def launch(ranks: int, *arguments: str) -> subprocess.CompletedProcess[str]:
    command = [*MPIRUN, "-n", str(ranks), sys.argv[1], *arguments]
    return subprocess.run(command, env=os.environ | AS_ROOT, capture_output=True, text=True, timeout=3600)


def write_polynomial(path: Path, family: str, degree: int) -> None:
    """As a .npy array. The Gaussian one has the root 0."""
    draw = random.Random(1).gauss
    if family == "gaussian":
        coefficients = array("d", [0, *(draw(0, 1) for _ in range(degree))])
    else:
        coefficients = array("d", [-1, *[0] * (degree - 1), 1])
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': ({degree + 1},), }}".ljust(117) + "\n"
    path.write_bytes(
        b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header.encode() + coefficients.tobytes()
    )


def disks(polynomial: Path, ranks: int) -> list[Disk]:
    with tempfile.TemporaryDirectory() as folder:
        run = launch(ranks, str(polynomial), folder)
        if run.returncode:
            sys.exit(run.stderr)
        print(f"{polynomial.stem}: {run.stdout}", end="", flush=True)
        rows = (line.split(",") for file in Path(folder).iterdir() for line in file.read_text().splitlines())
        return sorted((float.fromhex(x), float.fromhex(y), float.fromhex(r), int(n)) for x, y, r, n in rows)


def partner(disk: Disk, others: list[Disk]) -> int:
    """The index of the one disk that meets it."""
    x, y, radius, count = disk
    near = range(
        bisect.bisect(others, (x - 1e-11 * (1 + abs(x)),)), bisect.bisect(others, (x + 1e-11 * (1 + abs(x)),))
    )
    met = [k for k in near if abs(complex(x - others[k][0], y - others[k][1])) <= radius + others[k][2]]
    if len(met) != 1 or others[met[0]][3] != count:
        sys.exit(f"the disk {disk} has no partner in the single solve")
    return met[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for family in ("gaussian", "unity"):
            polynomial = Path(folder, f"{family}.npy")
            write_polynomial(polynomial, family, int(sys.argv[2]))
            whole = disks(polynomial, 1)
            for ranks in (2, 8):
                if sorted(partner(disk, whole) for disk in disks(polynomial, ranks)) != list(
                    range(len(whole))
                ):
                    sys.exit(f"on {ranks} ranks, some root has no rank or two")
        Path(folder, "1.csv").mkdir()
        run = launch(2, str(polynomial), folder)
        if not run.returncode or "rank 1:" not in run.stderr:
            sys.exit("a rank that cannot write did not fail the run with a message")
    print("the ranks give the roots of a single solve")


if __name__ == "__main__":
    main()

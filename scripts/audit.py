"""Shows that the tests can see an unsound bound: each error term is removed in turn, and a test must fail.

A copy of the crate is built once, with every term behind a switch. Usage: audit.py WORK_FOLDER
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
NONE = "Mag::ZERO"
# The name, the file under src, an expression there, and what takes its place.
TERMS = [
    ("sums round up", "arithmetic/mag.rs", "(large.mantissa + small.aligned_to(large)).next_up()", "large.mantissa + small.aligned_to(large)"),
    ("products round up", "arithmetic/mag.rs", "(self.mantissa * other.mantissa).next_up()", "self.mantissa * other.mantissa"),
    ("quotients round up", "arithmetic/mag.rs", "(self.mantissa / other.mantissa).next_up()", "self.mantissa / other.mantissa"),
    ("products round down", "arithmetic/mag.rs", "(self.mantissa * other.mantissa).next_down()", "self.mantissa * other.mantissa"),
    ("differences round down", "arithmetic/mag.rs", "(self.mantissa - other.aligned_to(self)).next_down()", "self.mantissa - other.aligned_to(self)"),
    ("a modulus from above", "arithmetic/wide.rs", "1.0 + 8.0 * U", "1.0"),
    ("a modulus from below", "arithmetic/wide.rs", "1.0 - 8.0 * U", "1.0"),
    ("double-double rounding", "arithmetic/double_double.rs", "Mag::exp2(-Self::BITS)", NONE),
    ("dropped columns of limbs", "arithmetic/limbs.rs", "self.len as f64 + 2.0", "0.25"),
    ("terms below the window", "polynomial/newton_polygon.rs", "low > first", "false"),
    ("terms above the window", "polynomial/newton_polygon.rs", "high < last", "false"),
    ("higher orders", "approximation/ring.rs", "norm * tail", NONE),
    ("the FFT", "approximation/double.rs", "24.0 * f64::from(twos) + 64.0 * f64::from((len >> twos).ilog(3))", "0.0"),
    ("rounding in a ring", "approximation/double.rs", "bounds.size * rounding", NONE),
    ("truncation in a ring", "approximation/double.rs", "bounds.truncation", NONE),
    ("rounding in a precise ring", "approximation/precise.rs", "rounding.total(operations, depth)", NONE),
    ("truncation in a precise ring", "approximation/precise.rs", "ring.bounds(f.polygon(), &norms, scale).truncation", NONE),
    ("Horner in a precise ring", "approximation/precise.rs", "3.0 * order + 3.0", "0.0"),
    ("packed Horner", "evaluation/band.rs", "unit.shift(self.exponent(0))", NONE),
    ("its slope", "evaluation/band.rs", "error * (self.high as f64 + 2.0)", NONE),
    ("Horner in MPFR", "evaluation/band.rs", "16.0 * self.terms()", "0.0"),
    ("terms outside a band", "evaluation/band.rs", "errors[0] + outside", "errors[0]"),
    ("their slope", "evaluation/band.rs", "outside * f.degree() as f64", NONE),
    ("Horner's rounding in a value", "evaluation/double.rs", "NOISE * sizes[i / LANES][i % LANES]", "0.0"),
    ("the ring's error in a value", "evaluation/double.rs", "self.error.to_f64()", "0.0"),
    ("the ring's error in a sample", "evaluation/sampler.rs", "built.error + rounding", NONE),
    ("Horner's rounding in a disk", "isolation/certificate.rs", "1.134 * NOISE * size", "0.0"),
    ("curvature from Horner", "isolation/certificate.rs", "1.134 * terms * size", "1e-9"),
    ("curvature in Rouché's test", "isolation/certificate.rs", "self.curvature * (1.0 + 2e-5)", "1e-9"),
    ("the reach of a model", "isolation/certificate.rs", "self.reach * (1.0 - 2e-5)", "9.0"),
    ("the centre's rounding", "isolation/cell.rs", "UNIT_ROOT_ERROR + 6.0 * U", "0.0"),
    ("the ring's error in a disk", "isolation/cell.rs", "landing.value + noise + self.error", "landing.value + noise"),
    ("the number of nodes", "isolation/certificate.rs", "nodes.len() as f64", "1.0"),
    ("known roots off their centres", "isolation/certificate.rs", "4.0 / 3.0", "1.0"),
    ("other roots in a Newton step", "isolation/certificate.rs", "pull * step.length / Mag::ONE.sub_down(pull)", NONE),
    ("the error of a Newton step", "isolation/certificate.rs", "step.error", NONE),
    ("rounding to double", "isolation/disk.rs", "radius + lost", "radius"),
    ("rounding to decimal", "formats/decimal.rs", "1.125 * 1.006", "1.0"),
]  # fmt: skip
SWITCH = """
fn dropped(term: usize) -> bool {
    static TERM: std::sync::OnceLock<Option<usize>> = std::sync::OnceLock::new();
    *TERM.get_or_init(|| std::env::var("DROP").ok().and_then(|text| text.parse().ok())) == Some(term)
}
"""


def build(work: Path) -> list[str]:
    """The test binaries of the crate with its switches: the unit tests, then the suite."""
    crate = work / "crate"
    shutil.rmtree(crate, ignore_errors=True)
    shutil.copytree(ROOT, crate, ignore=shutil.ignore_patterns("target", ".git"))
    for index, (name, file, term, weaker) in enumerate(TERMS):
        path, pattern = crate / "src" / file, r"\s*".join(map(re.escape, term.split()))
        text, count = re.subn(
            pattern, f"(if crate::dropped({index}) {{ {weaker} }} else {{ {term} }})", path.read_text()
        )
        if not count:
            sys.exit(f"{name}: `{term}` is no longer in src/{file}")
        path.write_text(text)
    with (crate / "src/lib.rs").open("a") as lib:
        lib.write(SWITCH)
    command = [
        "cargo",
        "test",
        "--release",
        "--no-run",
        "--message-format=json",
        f"--target-dir={work / 'target'}",
    ]
    messages = map(
        json.loads, subprocess.check_output([*command, "--lib", "--test=suite"], cwd=crate).splitlines()
    )
    return sorted(m["executable"] for m in messages if m.get("executable") and m["profile"]["test"])


def failing(binaries: list[str], term: object) -> list[str]:
    for command in ([binaries[0]], [binaries[1], "evaluation::"]):
        output = subprocess.run(
            command, env={**os.environ, "DROP": str(term)}, capture_output=True, text=True
        ).stdout
        if failed := re.findall(r"^test (\S+) \.\.\. FAILED", output, re.MULTILINE):
            return failed
    return []


def main() -> None:
    binaries = build(Path(sys.argv[1]))
    if failed := failing(binaries, None):
        sys.exit(f"these fail with nothing removed: {failed}")
    unseen = 0
    for index, (name, *_) in enumerate(TERMS):
        failed = failing(binaries, index)
        unseen += not failed
        print(f"{name}: {failed[0] if failed else 'NO TEST FAILS'}", flush=True)
    sys.exit(f"{unseen} of {len(TERMS)} terms can go unseen" if unseen else 0)


if __name__ == "__main__":
    main()

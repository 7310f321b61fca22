"""Writes the notices that the licences of the dependencies ask a binary to carry.

Usage: notices.py [--check]
"""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
NOTICES = ROOT / "packaging/licenses/NOTICES.txt"
TARGETS = ("x86_64-unknown-linux-gnu", "aarch64-apple-darwin", "x86_64-pc-windows-gnu")
OPENING = """\
The binaries of hcroots contain the work below. Some of the crates are in the command alone.

GMP (https://gmplib.org) and MPFR (https://www.mpfr.org), copyright the Free Software Foundation, are used under the
GNU LGPL, version 3 or later: see LGPL-3.0.txt and GPL-3.0.txt. The wheel and the archive contain them, as they come
in the crate gmp-mpfr-sys. To use changed versions of them or of the crates under that licence, build hcroots from its
source against those versions.

The Rust standard library is used under the Apache 2.0 licence, as is each crate that offers that among others: see
LICENSE-APACHE. A portable build for Linux also contains LLVM's libunwind (Apache-2.0 WITH LLVM-exception). The command
embeds pictures of the font Noto Sans Mono, copyright the Noto Project Authors: see OFL-1.1.txt.

The source of each crate is at https://crates.io.
"""


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked", "--quiet"], cwd=ROOT, text=True)


def notices() -> str:
    tree = ["tree", "--package=hcroots", "--edges=normal,no-proc-macro", "--prefix=none"]
    lines = cargo(*tree, *(f"--target={target}" for target in TARGETS)).splitlines()
    linked = {tuple(line.split()[:2]) for line in lines}
    crates, texts = [], dict[str, list[str]]()
    for package in json.loads(cargo("metadata", "--format-version=1"))["packages"]:
        name, licence = package["name"], package["license"]
        if package["source"] is None or (name, "v" + package["version"]) not in linked:
            continue
        crates.append(f"{name} {package['version']}: {licence}\n")
        if "Apache-2.0" not in licence and "LGPL" not in licence:
            for file in sorted(Path(package["manifest_path"]).parent.glob("LICEN[CS]E*")):
                texts.setdefault(file.read_text().strip(), []).append(name)
    own = (f"\n==== {', '.join(names)}\n\n{text}\n" for text, names in texts.items())
    return "".join([OPENING, "\n", *crates, *own])


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        NOTICES.write_text(notices())
    elif NOTICES.read_text() != notices():
        sys.exit("the notices are stale; run scripts/notices.py")

"""Builds the shared library with cargo, and puts it in the wheel."""

import json
import os
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUILD = "cargo build --release --locked --lib --message-format=json-render-diagnostics"
NAMES = ("libhcroots.so", "libhcroots.dylib", "hcroots.dll")


class BuildLibrary(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        try:
            features = subprocess.check_output(
                ["bash", "scripts/gmp.sh", "features"], cwd=self.root, text=True
            )
            build = [*BUILD.split(), *features.split()]
            messages = map(json.loads, subprocess.check_output(build, cwd=self.root).splitlines())
        except (OSError, subprocess.CalledProcessError) as error:
            raise SystemExit(
                f"{error}\nhcroots needs Rust 1.89 or later, a C compiler, and either GMP 6.2 and MPFR 4.2 or make and m4"
            ) from error
        files = (Path(file) for message in messages for file in message.get("filenames", []))
        library = next(file for file in files if file.name in NAMES)
        build_data["force_include"][str(library)] = f"hcroots/{library.name}"
        build_data["pure_python"] = False
        # packaging/portable.sh names the oldest system that its build runs on.
        platform = os.environ.get("HCROOTS_WHEEL_PLATFORM", sysconfig.get_platform())
        build_data["tag"] = "py3-none-" + platform.replace("-", "_").replace(".", "_")

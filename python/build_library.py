"""Builds libhcroots.so with cargo, and puts it in the wheel."""

import json
import subprocess
import sysconfig
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildLibrary(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        build = [
            "cargo",
            "build",
            "--release",
            "--locked",
            "--lib",
            "--message-format=json-render-diagnostics",
        ]
        try:
            messages = map(json.loads, subprocess.check_output(build, cwd=self.root).splitlines())
        except (OSError, subprocess.CalledProcessError) as error:
            raise SystemExit(
                f"{error}\nhcroots needs Rust 1.89 or later, and GMP and MPFR with their headers"
            ) from error
        files = (file for message in messages for file in message.get("filenames", []))
        library = next(file for file in files if file.endswith("/libhcroots.so"))
        build_data["force_include"][library] = "hcroots/libhcroots.so"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_")

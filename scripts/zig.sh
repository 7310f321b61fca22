#!/usr/bin/env bash
# Installs Zig into a folder, and writes C and C++ compilers for one of its targets, as FOLDER/TARGET-cc and -c++.
# Zig carries the C libraries of other systems, old versions of glibc among them.
# Usage: zig.sh FOLDER TARGET
set -euo pipefail
folder=$1 target=$2

if [[ ! -x $folder/venv/bin/cargo-zigbuild ]]; then
  "$(dirname "$0")/setup.sh" python
  python3 -m venv "$folder/venv"
  "$folder/venv/bin/pip" install -q 'ziglang==0.17.*' 'cargo-zigbuild==0.24.*'
fi
# cargo-zigbuild rewrites the flags that rustc means for GCC.
for compiler in cc c++; do
  cat >"$folder/$target-$compiler" <<END
#!/bin/sh
CARGO_ZIGBUILD_PYTHON_PATH="$folder/venv/bin/python" exec "$folder/venv/bin/cargo-zigbuild" zig $compiler -- -target $target "\$@"
END
  chmod +x "$folder/$target-$compiler"
done

#!/usr/bin/env bash
# Runs a command so that what it builds needs little of the machine that runs it: no GMP or MPFR, and on Linux with
# glibc, only version 2.17 of that. The builds go into a folder of their own.
# Usage: portable.sh BUILD_FOLDER COMMAND...
set -euo pipefail
export CARGO_TARGET_DIR=$1 GMP=own
shift

host=$(rustc -vV | sed -n 's/^host: //p')
if [[ $host == *-linux-gnu ]]; then
  processor=${host%%-*}
  "$(dirname "$0")/../scripts/zig.sh" "$CARGO_TARGET_DIR/zig" "$processor-linux-gnu.2.17"
  export CC=$CARGO_TARGET_DIR/zig/$processor-linux-gnu.2.17-cc
  export "CARGO_TARGET_$(tr a-z- A-Z_ <<<"$host")_LINKER=$CC"
  export HCROOTS_WHEEL_PLATFORM=manylinux_2_17_$processor
fi
exec "$@"

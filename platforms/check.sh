#!/usr/bin/env bash
# Checks hcroots for other systems, on x86-64 Debian 12. `make platform-check` installs what this needs.
# Usage: check.sh WORK_FOLDER [SYSTEM...]
set -euo pipefail
cd "$(dirname "$0")/.."
mkdir -p "$1"
work=$(cd "$1" && pwd -P)
shift
(($#)) || set -- macos windows musl aarch64 old-linux crate

for system; do
  echo "== $system"
  case $system in
    macos | windows | musl | aarch64) platforms/cross.sh "$work" "$system" ;;
    old-linux | crate) "platforms/$system.sh" "$work" ;;
    *) echo "there is no check named $system" >&2; exit 1 ;;
  esac
done
echo "these pass: $*"

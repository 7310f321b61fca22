#!/usr/bin/env bash
# Chooses between the system's GMP and MPFR and the copies that gmp-mpfr-sys builds. GMP=system or GMP=own decides it.
# Usage: gmp.sh choice, which prints one of those two words; or gmp.sh features, which prints the flags for cargo.
set -euo pipefail

system_is_new_enough() (
  folder=$(mktemp -d)
  trap 'rm -rf "$folder"' EXIT
  cat >"$folder/probe.c" <<'END'
#include <mpfr.h>
#if __GNU_MP_RELEASE < 60200 || MPFR_VERSION < MPFR_VERSION_NUM(4, 2, 0)
#error
#endif
int main(void) { return !mpfr_get_version(); }
END
  ${CC:-cc} "$folder/probe.c" -lmpfr -lgmp -o "$folder/probe" 2>/dev/null
)

choice=${GMP:-$(system_is_new_enough && echo system || echo own)}
case $1-$choice in
  choice-system | choice-own) echo "$choice" ;;
  features-system) ;;
  # The test suites of GMP and MPFR take longer than all the rest of the build.
  features-own) echo --no-default-features --features hcroots/cli,gmp-mpfr-sys/c-no-tests ;;
  *) echo "GMP must be system or own, not $choice" >&2; exit 1 ;;
esac

#!/usr/bin/env bash
# Installs the Debian packages that one job needs, if they are missing. Elsewhere it names them.
# Usage: setup.sh build|test|bench|drop-in|mpi|platforms|python
set -euo pipefail

# Each entry is a package, and a command or a header that shows it is there.
needs=(gcc:gcc libc6-dev:stdio.h binutils:strip)
# Whether apt has an MPFR that is new enough. Every release that does also has such a GMP.
apt_has_mpfr() {
  command -v apt-cache >/dev/null || return
  local version
  version=$(apt-cache policy libmpfr6 | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
  [[ -n $version ]] && dpkg --compare-versions "$version" ge 4.2
}
if [[ ${GMP-} == system ]] || { [[ -z ${GMP-} ]] && apt_has_mpfr; }; then
  needs+=(libgmp-dev:gmp.h libmpfr-dev:mpfr.h)
elif [[ $("$(dirname "$0")/gmp.sh" choice) == own ]]; then
  needs+=(m4:m4 diffutils:cmp)
fi
case $1 in
  test) [[ $(uname) != Linux ]] || needs+=(g++:c++ valgrind:valgrind cmake:cmake pkg-config:pkg-config git:git libmpc-dev:mpc.h locales:/usr/share/i18n/locales/de_DE) ;;
  bench) needs+=(time:/usr/bin/time mpsolve:mpsolve libmps-dev:mps/mps.h libgsl-dev:gsl/gsl_poly.h pari-gp:gp) ;;
  drop-in) needs+=(g++:c++ valgrind:valgrind libmps-dev:mps/mps.h mandelbrot-solver:mandelbrot-solver macaulay2:M2 python3-mpsolve:/usr/lib/python3/dist-packages/mpsolve.py) ;;
  mpi) needs+=(libopenmpi-dev:/usr/lib/$(uname -m)-linux-gnu/openmpi/include/mpi.h openmpi-bin:mpirun python3:python3) ;;
  platforms) needs+=(m4:m4 gcc-mingw-w64-x86-64-posix:x86_64-w64-mingw32-gcc-posix g++-mingw-w64-x86-64-posix:x86_64-w64-mingw32-g++-posix
    wine:wine wine64:/usr/lib/wine/wine64 musl:/lib/ld-musl-x86_64.so.1 g++-aarch64-linux-gnu:aarch64-linux-gnu-g++ qemu-user:qemu-aarch64 debootstrap:debootstrap) ;;
  python) needs=(python3-venv:ensurepip) ;;
esac

present() {
  case $1 in
    *.h) echo "#include <$1>" | cc -E -xc - ;;
    /*) test -e "$1" ;;
    ensurepip) python3 -c 'import ensurepip' ;;
    *) command -v "$1" ;;
  esac >/dev/null 2>&1
}

command -v cargo >/dev/null || { echo "hcroots needs Rust 1.89 or later: see https://rustup.rs" >&2; exit 1; }
missing=()
for need in "${needs[@]}"; do present "${need#*:}" || missing+=("${need%%:*}"); done
((${#missing[@]})) || exit 0

as_root=(env)
((EUID == 0)) || as_root=(sudo)
if ! command -v apt-get >/dev/null || { ((EUID != 0)) && ! command -v sudo >/dev/null; }; then
  echo "Please install these packages, or what your system calls them: ${missing[*]}" >&2
  exit 1
fi
echo "Installing ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"

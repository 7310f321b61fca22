#!/usr/bin/env bash
# Uses hcroots as a newcomer would: from an empty folder, with only an installed prefix, an unpacked
# archive, a wheel or a git URL. It runs the manual's examples too.
set -euo pipefail
if ! getconf GNU_LIBC_VERSION >/dev/null 2>&1; then
  echo "SKIPPED: the tests of installation and of the wrappers, which need Linux with glibc"
  exit
fi
source=$(cd "$(dirname "$0")/.." && pwd)
target=${CARGO_TARGET_DIR:-$source/target}
julia=${JULIA:-$(command -v julia || true)}
# A hang becomes a failure.
ulimit -t 900
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() { echo "FAILED: $*" >&2; exit 1; }
prints() { local text; text=$("${@:2}"); [[ $text == *"$1"* ]] || fail "${*:2} printed: $text"; }

use() (
  prefix=$1 examples=$1/share/hcroots/examples
  cd "$(mktemp -d -p "$work")"
  export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
  prints 1.41421356237 "$prefix/bin/hcroots" solve -p 'x^2-2'
  prints 0.141421356237 "$prefix/lib/hcroots/compat/bin/mpsolve" -p 'x^2-2'
  # shellcheck disable=SC2046
  cc "$examples/real_interval.c" $(pkg-config --cflags --libs hcroots) -o shared
  prints libhcroots.so.0 readelf -d shared
  LD_LIBRARY_PATH=$prefix/lib prints 1.41421356237 ./shared
  # shellcheck disable=SC2046
  cc -static "$examples/real_interval.c" $(pkg-config --static --cflags --libs hcroots) -o static 2>link.log || fail "$(cat link.log)"
  prints 1.41421356237 ./static
  {
    echo 'cmake_minimum_required(VERSION 3.16)'
    echo 'project(app CXX)'
    echo "add_executable(app $examples/roots.cpp)"
    awk '/^```/ { inside = $0 == "```cmake"; next } inside' "$source/docs/cpp.md"
  } >CMakeLists.txt
  cmake -B build -DCMAKE_PREFIX_PATH="$prefix" >/dev/null && cmake --build build >/dev/null
  prints 'multiplicity 2' build/app
  [[ -z $julia ]] || prints 1.41421356237 "$julia" --project="$prefix/share/hcroots/julia" -e 'using HCRoots; print(roots([-2, 0, 1]))'
)

make -s -C "$source" install DESTDIR="$work/root" PREFIX=/opt/hc
prefix=$work/root/opt/hc
use "$prefix"
if nm -D --defined-only "$prefix/lib/libhcroots.so" | grep -v ' hcroots_'; then fail "the library exports other names"; fi
if nm -g --defined-only "$prefix/lib/libhcroots.a" | grep -vE ' hcroots_|^$|:$'; then fail "the static library shows other names"; fi
for page in "$prefix"/share/doc/hcroots/{README,docs/*}.md; do
  for link in $(grep -oP '\]\((?!https?:)\K[^)# ]+(?=[)#])' "$page"); do
    [[ -e ${page%/*}/$link ]] || fail "$page links to $link, which is not installed"
  done
done
"$source/compat/tests/run.sh" "$prefix"

if [[ -n $julia ]]; then
  export HCROOTS_LIBRARY=$prefix/lib/libhcroots.so
  "$julia" --threads 2 --project="$prefix/share/hcroots/julia" "$source/julia/test/runtests.jl"
  prints 1.2599210498 "$julia" "$source/julia/examples/bare_ccall.jl"
  unset HCROOTS_LIBRARY
  # A package outside the prefix has only the loader's path to go by.
  LD_LIBRARY_PATH=$prefix/lib prints 1.41421356237 "$julia" --project="$source/julia" -e 'using HCRoots; print(roots([-2, 0, 1]))'
else
  echo "SKIPPED: the Julia tests, because there is no julia on PATH and JULIA is not set"
fi

rm -f "$prefix/share/hcroots/julia/Manifest.toml"
make -s -C "$source" uninstall DESTDIR="$work/root" PREFIX=/opt/hc
[[ -z $(find root ! -type d) ]] || fail "uninstall left $(find root ! -type d)"

archive=$(make -s -C "$source" local-dist | tail -n 1)
mkdir unpacked && tar -xf "$archive" -C unpacked --strip-components=1
use "$work/unpacked"

make -s -C "$source" local-wheel
python3 -m venv venv
venv/bin/pip install -q "$target"/wheels/hcroots-*.whl pytest gmpy2 pandas python-flint sympy
HCROOTS_PREFIX=$work/unpacked JULIA=$julia venv/bin/pytest -q -p no:cacheprovider --rootdir=. "$source"/{python/tests,tests/every_way,tests/manual}

# The files as they are now, committed or not, in a repository of their own.
mkdir repository
tar -C "$source" --exclude=./target --exclude=./.git -c . | tar -C repository -x
git -C repository init -q && git -C repository add -A
git -C repository -c user.name=test -c user.email=test@example.invalid commit -qm snapshot
# The build folder is shared so that dependencies are not compiled again.
export CARGO_TARGET_DIR=$target/installed
mkdir -p "$CARGO_TARGET_DIR"
[[ -d $CARGO_TARGET_DIR/release ]] || cp -a "$target/release" "$CARGO_TARGET_DIR/"
# Cargo takes a git source to be unchanged, and would reuse the library of an earlier run.
rm -rf "$CARGO_TARGET_DIR"/release/.fingerprint/hcroots-*
# These check the packaging alone, so the library is not optimised. Cargo looks above each clone for this file.
mkdir .cargo tmp
echo 'profile.release.package.hcroots.opt-level = 0' >.cargo/config.toml
cargo install -q --locked --config .cargo/config.toml --git "file://$work/repository" --root cargo \
  --features "$([[ $("$source/scripts/gmp.sh" choice) == own ]] || echo system-gmp)"
prints 1.41421356237 cargo/bin/hcroots solve -p 'x^2-2'
git clone -q "file://$work/repository" clone
make -s -C clone install PREFIX="$work/cloned"
use "$work/cloned"
TMPDIR=$work/tmp venv/bin/pip install -q --force-reinstall --no-deps "git+file://$work/repository"
prints 1.41421356 venv/bin/python -c 'import hcroots; print(hcroots.roots([1, 0, -2]))'
echo "the installed prefix, the archive, the wheel and the git URL all work"

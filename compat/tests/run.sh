#!/usr/bin/env bash
# Tests the drop-in that is installed under the prefix given. With --beside-mpsolve, it also builds the
# same programs against Debian's MPSolve, and runs Macaulay2 and python3-mpsolve on our library.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
compat=$1/lib/hcroots/compat
# A hang becomes a failure.
ulimit -t 600
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

flags=(-g -Wall -Wextra -Werror -I"$here/../../c_tests")
libs=(-lmps -lgmp -lm -pthread)
ours() { LD_LIBRARY_PATH=$compat/lib "$@"; }
# A detached thread may still be ending when the program does, so only definite leaks count.
checked() { ours valgrind -q --error-exitcode=9 --fair-sched=yes --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite "$@"; }
fail() { echo "FAILED: $*" >&2; exit 1; }

for build in "cc -xc callers.c" "c++ -xc++ callers.c" "cc -xc user.c" "c++ -xc++ user.c" "cc -xc faults.c" "cc -xc later.c"; do
  read -r compiler language source <<<"$build"
  $compiler "${flags[@]}" -I"$compat/include" "$language" "$here/$source" -L"$compat/lib" "${libs[@]}" -o ours
  checked ./ours | tee printed
done
[[ $(grep -c '^(' printed) == 1 ]] && grep -q '^(0.14142135623730950488[0-9]*e1, 0)$' printed || fail "the search set was not kept to"

# Runs our mpsolve, and matches all that it prints, with `|` for line ends, against a pattern.
expect() {
  local pattern=$1 output
  shift
  output=$("$compat/bin/mpsolve" "$@" 2>&1 | tr '\n\t' '|>') || output+="exit 1"
  [[ $output =~ ^$pattern$ ]] || fail "mpsolve $*: $output"
}
echo 'dri 0 5 0 -1 0 0 0 1' >a.pol
expect '\(0, 0\)\|\(-0.2e1, 0.e0\)\|\(0.2e1, 0.e0\)\|' -p 'x^3-4*x'
expect '0.14142135623730950488016887242[0-9]*e1 0.e0\|' -Ob -Ga -o=30 -Sr -au -j 1 -b -dt -p 'x^2-2'
expect 'Root\(0\) = 0.5e0 - I \* 0.25e0\|' -Ov -p 'x-1/2+1/4i'
expect '(\(0.1e1, 0\)\| 0\.[0-9]{14}x-0[0-9]{2}\|Status: Approximated in a cluster, Real, In\|\|){2}' -Of -Dr -p '(x-1)^2'
expect '-0.50000000000000e-001> 1.20000000000000e\+001\|' -Og -p 'x+0.05-12i'
expect "(#[^|]*\|){3}set pointsize 0.3\|plot '-' title 'Computed roots' with points\|([^>]*>){3}[^>]*\|e\|pause mouse close\|(#[^|]*\|){2}" -Ogp -p x-1
expect '0 0\|0 -0.1e1\|0 0.1e1\|' a.pol -SI -Ob
expect '1 roots are inside;\|4 roots are outside;\|0 roots are uncertain.\|' -Gc -Si a.pol
expect '2 roots are inside;\|3 roots are outside;\|0 roots are uncertain.\|' -G c -S u a.pol
expect ' Warning: MPSolve.s precedence[^|]*\|0 -0.2e1\|0 0.2e1\|' -Ob -Di -p '-x^2+4'
expect '\(0.e(0|-[0-9]+), -0.1e1\)\|\(0.e(0|-[0-9]+), 0.1e1\)\|\(0.2e1, 0.e0\)\|' -p 'x^3-2*x^2+x-2'
expect 'MPSolve 3.2.1\|' -v
expect 'Usage: .*exit 1' -h
expect '! MPSolve encountered an error: .z. is not a value of -G\|exit 1' -Gz a.pol
expect '! MPSolve encountered an error: cannot read missing.*exit 1' missing
echo "the drop-in passes"

[[ ${2-} == --beside-mpsolve ]] || exit 0

# Runs a program on our library, and proves from the loader's own log that it was ours.
on_ours() {
  rm -f loader.*
  LD_DEBUG=libs LD_DEBUG_OUTPUT=$work/loader ours "$@"
  grep -qh "calling init: $compat/lib/libmps.so.3" loader.* || fail "$1 did not load our library"
  if grep -h 'calling init: .*libmps' loader.* | grep -qv "$compat"; then fail "$1 loaded MPSolve"; fi
}

for build in "cc -xc callers.c" "c++ -xc++ callers.c" "cc -xc user.c" "c++ -xc++ user.c"; do
  read -r compiler language source <<<"$build"
  $compiler "${flags[@]}" "$language" "$here/$source" "${libs[@]}" -o theirs
  ./theirs
  on_ours ./theirs
  checked ./theirs
done
# The manual lists the C names that MPSolve's library exports and ours does not.
exported() { nm -D --defined-only "$1" | awk '$3 !~ /^(_|yy)/ { print $3 }' | LC_ALL=C sort; }
LC_ALL=C comm -23 <(exported "$(cc -print-file-name=libmps.so)") <(exported "$compat/lib/libmps.so.3") |
  diff - "$here/../left_out.txt" || fail "compat/left_out.txt is out of date"
# It prints a root on each line, as `(re, im)`.
mandelbrot-solver 9 >mandelbrot.theirs
on_ours mandelbrot-solver 9 >mandelbrot.ours
awk -F '[(), ]+' 'NR == FNR { re[NR] = $2; im[NR] = $3; count = NR; next }
  { for (k = 1; k <= count; k++) if (!(k in met) && (re[k] - $2)^2 + (im[k] - $3)^2 < 1e-16) { met[k]; found++; break } }
  END { exit !(count == 511 && FNR == 511 && found == 511) }' mandelbrot.{theirs,ours} || fail "mandelbrot-solver has other roots"
on_ours M2 --script "$here/roots.m2"
on_ours /usr/bin/python3 "$here/bindings.py"
echo "the same programs pass on MPSolve and on hcroots"

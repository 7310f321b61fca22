#!/usr/bin/env bash
# Fuzzes every parser at once with cargo fuzz. Usage: run.sh WORK_FOLDER SECONDS
# The package is written here, because a second one with binaries would confuse `cargo install --git`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd) work=$1
read -ra targets <<<"${FUZZ_TARGETS:-pol list npy expression}"
command -v cargo-fuzz >/dev/null || cargo install --debug --locked cargo-fuzz
mkdir -p "$work"/corpus/{pol,list,npy,expression}
{
  printf '[package]\nname = "hcroots-fuzz"\nedition = "2024"\n[package.metadata]\ncargo-fuzz = true\n[workspace]\n'
  printf '[dependencies]\nlibfuzzer-sys = "0.4"\nrug = { version = "=1.19.2", default-features = false }\nhcroots = { path = "%s", default-features = false, features = ["system-gmp"] }\n' "$root"
  printf '[profile.release]\nopt-level = 1\n'
  for target in "${targets[@]}"; do printf '[[bin]]\nname = "%s"\npath = "%s/fuzz/targets.rs"\n' "$target" "$root"; done
} >"$work/Cargo.toml"

seeds=0
seed() { printf "$2" >"$work/corpus/$1/seed$((++seeds))"; }
seed pol '\0Degree=2;\nReal;\nSparse;\nRational;\nPrecision=9;\n2 1/3 ! c\n0 -4e2\n'
seed pol '\200Degree=1;\nSecular;\nChebyshev;\nComplex;\n1 2 3 4\n'
seed pol '\0scq 0 2 1 2 1 2 3 4 uri 0 7'
seed list '\0# re im\npower,re,im,count\n1,"2.5",3,1\n'
seed list '\4[1+2i; (3,4)\t5.0 - 6im,\n 1D3]'
seed npy "\0\1\0\x39\0{'descr': '<f8', 'fortran_order': True, 'shape': (1, 2),}0123456789abcdef"
seed expression '\0-(x-1.5e2i)^3(2x+1/3)**2/7'

seed list '\0p = np.poly1d([ 1.  +0.j  , np.float64(2.5`9*^-3),\n Fraction(1, 3)], dtype=x);'
seed list '\0b =\n 1.0e+03 *\n Columns 1 through 2:\n[1] 1+ 2i 3\n[3] 4~'
seed list '\0,0,note\n0,2.0,a\n1,-3,\ndtype: float64'
seed expression '\0f(z) = \\frac{1.5 E-3}{z_1} \\cdot z_1^{-2} + z_1\302\262 == 1\\\n2;'
seed expression '\0      2\no3 = x  - 2ii\n + 1//2\no3 : R'

seed expression '\0a = x^2 + 0.3i; p1 := a^9 (a - x); a = p1^9 - a; a == x;'

cd "$root"
fuzz() { cargo fuzz "$1" --fuzz-dir "$work" --sanitizer none "${@:2}"; }
fuzz build
jobs=()
for target in "${targets[@]}"; do
  fuzz run "$target" -- -max_total_time="$2" -max_len=400 -timeout=20 >"$work/$target.log" 2>&1 &
  jobs+=($!)
done
status=0
for index in "${!targets[@]}"; do
  wait "${jobs[index]}" || status=1
  echo "${targets[index]}: $(tail -n 1 "$work/${targets[index]}.log")"
done
exit $status

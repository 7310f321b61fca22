#!/usr/bin/env bash
# Tries the archive and the wheel in a fresh Debian 11, which has no headers of GMP or MPFR and no Rust, and runs the error
# audit on their build. Then it lends that system this machine's Rust, and runs `make run` there. It must run as root.
# Usage: old-linux.sh WORK_FOLDER
set -euo pipefail
work=$1 root=$1/debian-11
fail() { echo "FAILED: $*" >&2; exit 1; }

archive=$(make -s dist | tail -n 1)
make -s wheel
wheel=$(echo "$(dirname "$archive")"/wheels/*.whl)
python3 -m venv "$work/venv"
"$work/venv/bin/pip" install -q auditwheel twine pytest gmpy2 pandas python-flint sympy
"$work/venv/bin/twine" check --strict "$wheel"
report=$("$work/venv/bin/auditwheel" show "$wheel" | tr '\n' ' ')
[[ $report == *'platform tag: "manylinux_2_17_'* && $wheel == *manylinux_2_17_* ]] || fail "$report"
"$work/venv/bin/pip" install -q "$wheel"
"$work/venv/bin/pip" install -q --force-reinstall --no-deps "$wheel"
"$work/venv/bin/pytest" -q -p no:cacheprovider python/tests

if [[ ! -e $root.tar ]]; then
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  debootstrap --variant=minbase --include=gcc,libc6-dev,make,m4,python3 bullseye "$root" "$mirror" >"$work/debootstrap.log"
  tar -C "$root" -cf "$root.tar" .
fi
rm -rf "$root" && mkdir -p "$root"/opt/{archive,wheel,source,rust,cargo}
tar -C "$root" -xf "$root.tar"
[[ -z $(find "$root/usr/include" -name gmp.h -o -name mpfr.h) ]] || fail "the system has the headers"

# The mounts last only as long as the command.
inside() {
  unshare --mount bash -ec 'mount -t proc proc "$0/proc"; mount --bind "$1" "$0/opt/rust"; mount --bind "$2" "$0/opt/cargo"; shift 2
    exec chroot "$0" env -i HOME=/root CARGO_HOME=/opt/cargo CARGO_NET_OFFLINE=true PATH=/opt/rust/bin:/usr/sbin:/usr/bin:/sbin:/bin bash -ec "$1"' \
    "$root" "${rust:-$root/opt/rust}" "${cargo:-$root/opt/cargo}" "$1"
}
prints() { local text; text=$(inside "$2"); [[ $text == *"$1"* ]] || fail "$2 printed: $text"; }

tar -C "$root/opt/archive" --strip-components=1 -xf "$archive"
python3 -m zipfile -e "$wheel" "$root/opt/wheel"
prints 1.41421356237 '/opt/archive/bin/hcroots solve -p x^2-2'
prints 0.141421356237 '/opt/archive/lib/hcroots/compat/bin/mpsolve -p x^2-2'
for library in '-Llib -Wl,-rpath,/opt/archive/lib -lhcroots' 'lib/libhcroots.a -lm -ldl -lpthread'; do
  prints 1.41421356237 "cd /opt/archive; cc -Iinclude share/hcroots/examples/real_interval.c $library -o /tmp/program; /tmp/program"
done
# This program brings the GMP and MPFR of the machine that it is built on, beside the copies in the static library.
cc -static -DSHARES_GMP=0 -I"$root/opt/archive/include" c_tests/gmp.c -lmpfr -lgmp "$root/opt/archive/lib/libhcroots.a" -lm -o "$root/opt/gmp" 2>"$work/link.log" ||
  fail "$(cat "$work/link.log")"
prints 'checks passed' /opt/gmp
# Debian 11 has Python 3.9, and the package needs 3.10. So its library is called directly.
cp platforms/wheel_library.py "$root/opt/"
prints 'threads work' 'python3 /opt/wheel_library.py /opt/wheel/hcroots/libhcroots.so'

read -ra features <<<"$(GMP=own scripts/gmp.sh features)"
units=$(packaging/portable.sh "$(dirname "$archive")/portable" cargo test --release --locked --no-run --workspace --lib "${features[@]}" 2>&1 |
  sed -n 's/.*Executable.*(\(.*\/hcroots-[^/]*\))$/\1/p')
cp "$units" "$root/opt/units"
inside '/opt/units audit::'

git ls-files --cached --others --exclude-standard | tar -cf - --ignore-failed-read -T - | tar -C "$root/opt/source" -xf -
cargo fetch -q --locked
rust=$(rustc --print sysroot) cargo=${CARGO_HOME:-$HOME/.cargo} prints '1000000 roots' 'make -C /opt/source run'

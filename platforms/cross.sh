#!/usr/bin/env bash
# Builds hcroots for another system, and runs its tests there: those in Rust, which include the error audit and the
# command's, and the C and C++ programs against an installed copy. For macOS it only compiles.
# Usage: cross.sh WORK_FOLDER macos|windows|musl|aarch64
set -euo pipefail
work=$1 system=$2
export CARGO_TARGET_DIR=$work/target

# Debian's Rust comes with the source of its standard library, and so can build for any target.
rust=$work/rust
if [[ ! -x $rust/rustc ]]; then
  mkdir -p "$rust"
  (
    cd "$rust"
    needed() { apt-cache depends "$1" | awk -v name="$2" '$1 == "Depends:" && $2 ~ name { print $2 }'; }
    std=$(needed libstd-rust-web-dev '^libstd-rust')
    apt-get download -qq -o APT::Sandbox::User=root rustc-web rust-web-src libstd-rust-web-dev "$std" "$(needed "$std" '^libllvm')"
    for package in *.deb; do dpkg-deb -x "$package" . && rm "$package"; done
  )
  printf '#!/bin/sh\nLD_LIBRARY_PATH=%s exec %s "$@"\n' "$rust/usr/lib/x86_64-linux-gnu:$rust/usr/lib" "$rust/usr/bin/rustc" >"$rust/rustc"
  chmod +x "$rust/rustc"
fi
export RUSTC=$rust/rustc RUSTC_BOOTSTRAP=1

if [[ $system == macos ]]; then
  # Nothing is linked, so this machine's GMP can stand in.
  exec cargo check --locked -Zbuild-std --workspace --features gmp-mpfr-sys/force-cross \
    --target aarch64-apple-darwin --target x86_64-apple-darwin --config 'build.rustflags=["-Dwarnings"]'
fi

# `runner` starts a program of that system. host.c and unload.c are about what glibc lets a host do.
runner=env suffix= link_flags=() programs=(solve.c errors.c evaluate.c gmp.c wrapper.cpp)
case $system in
  windows)
    target=x86_64-pc-windows-gnu CC=x86_64-w64-mingw32-gcc-posix CXX=x86_64-w64-mingw32-g++-posix
    runner=wine suffix=.exe link_flags=(-static-libgcc -static-libstdc++)
    export WINEPREFIX=$work/wine WINEDEBUG=-all
    mkdir -p "$work/dlls"
    # The locked gmp-mpfr-sys passes on Rust's name for the target, which GMP's configure does not know.
    export CONFIG_SITE=$work/mingw.site
    echo 'host_alias=x86_64-w64-mingw32 ac_tool_prefix=x86_64-w64-mingw32-' >"$CONFIG_SITE"
    $CC -Wall -Wextra -Werror -shared platforms/process_prng.c -ladvapi32 -o "$work/dlls/bcryptprimitives.dll"
    export WINEPATH="$work/dlls;$work/$system/bin;$(dirname "$($CC -print-file-name=libwinpthread-1.dll)")"
    ;;
  musl)
    target=x86_64-unknown-linux-musl CC=$work/zig/x86_64-linux-musl-cc CXX=$work/zig/x86_64-linux-musl-c++
    scripts/zig.sh "$work/zig" x86_64-linux-musl
    # Rust links musl statically by default, and then makes no shared library.
    export CARGO_TARGET_X86_64_UNKNOWN_LINUX_MUSL_RUSTFLAGS=-Ctarget-feature=-crt-static
    link_flags=(-dynamic)
    ;;
  aarch64)
    target=aarch64-unknown-linux-gnu CC=aarch64-linux-gnu-gcc CXX=aarch64-linux-gnu-g++
    runner=qemu-aarch64
    export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu HCROOTS_TEST_RUNNER=$runner
    # QEMU can deadlock if one test forks to start the command while another is running.
    export RUST_TEST_THREADS=1
    ;;
esac
setting=CARGO_TARGET_$(tr a-z- A-Z_ <<<"$target")
export CC "${setting}_LINKER=$CC" "${setting}_RUNNER=$runner"
read -ra features <<<"$(GMP=own scripts/gmp.sh features),gmp-mpfr-sys/force-cross"
for_target() { cargo "$1" --release --locked -Zbuild-std --target "$target" "${features[@]}" --workspace "${@:2}"; }

# Built apart from its tests, the library would be compiled twice.
for_target build --lib --bins --tests
release=$CARGO_TARGET_DIR/$target/release prefix=$work/$system
packaging/stage.sh "$release" "$prefix" "$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)"

# gmp.c gets a second copy of GMP and MPFR, as a user's program would.
gmp=("$release"/build/gmp-mpfr-sys-*/out/include/..)
for source in "${programs[@]}"; do
  compile=("$CC" -std=c11)
  [[ $source == *.c ]] || compile=("$CXX" -std=c++17)
  program=$work/program$suffix
  "${compile[@]}" -O1 -Wall -Wextra -Werror -DSHARES_GMP=0 -I"$prefix/include" -isystem "${gmp[0]}/include" "c_tests/$source" -o "$program" \
    "${link_flags[@]}" -L"$prefix/lib" -Wl,-rpath,"$prefix/lib" -lhcroots "${gmp[0]}"/lib/lib{mpfr,gmp}.a -lm
  printf '%s: ' "$source"
  $runner "$program"
done

for_target test --no-fail-fast --lib --test suite -- --skip c_abi

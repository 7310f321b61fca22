# A BinaryBuilder recipe for hcroots_jll, from which Julia's package manager would get the library.
# It has not been run: BinaryBuilder must fetch its own compilers and packages from Julia's registry.
# Usage, from the root of a checkout with no build folder: julia packaging/build_tarballs.jl --verbose
using BinaryBuilder

root = dirname(@__DIR__)
version = VersionNumber(match(r"^version = \"(.*)\""m, read(joinpath(root, "Cargo.toml"), String))[1])

# gmp-mpfr-sys tests a system's GMP by running a program, which a cross build cannot do. So it builds its own copies.
# Those also keep Julia's allocator out, so that every solve can use threads.
script = raw"""
cd ${WORKSPACE}/srcdir/hcroots
if [[ ${target} == *-mingw* ]]; then
    export CONFIG_SITE=${WORKSPACE}/mingw.site
    echo "host_alias=${target} ac_tool_prefix=${target}-" >${CONFIG_SITE}
fi
export CC_FOR_BUILD=${HOSTCC} RUSTFLAGS=-Ctarget-feature=-crt-static
cargo build --release --locked --package hcroots --lib --no-default-features \
    --features gmp-mpfr-sys/force-cross,gmp-mpfr-sys/c-no-tests
install -Dvm 755 target/${rust_target}/release/*hcroots.${dlext} -t ${libdir}
install -Dvm 644 include/* -t ${includedir}
install_license LICENSE-* packaging/licenses/*
"""

platforms = [
    Platform("x86_64", "linux"; libc = "glibc"), Platform("x86_64", "linux"; libc = "musl"),
    Platform("aarch64", "linux"; libc = "glibc"),
    Platform("x86_64", "macos"), Platform("aarch64", "macos"),
    Platform("x86_64", "windows"),
]

build_tarballs(ARGS, "hcroots", version, [DirectorySource(root; target = "hcroots")], script, platforms,
    [LibraryProduct(["libhcroots", "hcroots"], :libhcroots)], Dependency[];
    compilers = [:c, :rust], julia_compat = "1.6")

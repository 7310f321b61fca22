#!/usr/bin/env bash
# Lays out everything that is installed under the folder given, from a release build.
# Usage: stage.sh RELEASE_FOLDER STAGE VERSION
set -euo pipefail
release=$1 stage=$2 version=$3 major=${3%%.*}
compat=$stage/lib/hcroots/compat
cc=${CC:-cc}
flags=(-O2 -Wall -Wextra -Werror -fPIC -Icompat/include -s -Wl,--gc-sections)
libs=(-lmpfr -lgmp -lm -ldl -pthread)

# Cargo's shared library has no soname, so that it works from the build folder. This links a
# versioned one from a static library, and exports only the names that match the patterns.
link_shared() {
  local output=$1 soname=$2 archive=$3 prefixes=$4
  shift 4
  local wanted
  wanted=$(nm -g --defined-only "$archive" 2>/dev/null | awk -v p="^(${prefixes// /|})_" '$3 ~ p { print "-Wl,-u," $3 }')
  # shellcheck disable=SC2086
  $cc "${flags[@]}" -shared -o "$output" -Wl,-soname,"$soname" -Wl,-z,nodelete -Wl,-z,defs -Wl,-Bsymbolic-functions \
    -Wl,--version-script=<(echo "{ global: ${prefixes// /_*; }_*; local: *; };") $wanted "$@" "$archive" "${libs[@]}"
}

rm -rf "$stage"
mkdir -p "$stage"/{bin,lib/pkgconfig,lib/cmake/hcroots,share/hcroots,share/doc/hcroots} "$compat"/{bin,lib}
cp -R include "$stage/"
cp -R julia examples "$stage/share/hcroots/"
cp -R README.md LICENSE-* docs "$stage/share/doc/hcroots/"
strip -o "$stage/bin/hcroots" "$release/hcroots"
objcopy --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd "$release/libhcroots.a" "$stage/lib/libhcroots.a"
link_shared "$stage/lib/libhcroots.so.$version" "libhcroots.so.$major" "$stage/lib/libhcroots.a" hcroots
ln -s "libhcroots.so.$version" "$stage/lib/libhcroots.so.$major"
ln -s "libhcroots.so.$major" "$stage/lib/libhcroots.so"
for file in pkgconfig/hcroots.pc cmake/hcroots/hcrootsConfig{,Version}.cmake; do
  sed "s/@VERSION@/$version/; s/@MAJOR@/$major/" "packaging/${file##*/}.in" >"$stage/lib/$file"
done

cp -R compat/include "$compat/"
for name in approximation chebyshev context debug gmptools interface link matrix monomial-matrix-poly monomial-poly mpc mt mt-types \
  nroots-polynomial parser polynomial regeneration-driver secular-equation types; do
  printf '/* Programs may include this by name. Everything is in mps.h. */\n#include "mps.h"\n' >"$compat/include/mps/$name.h"
done
objcopy --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd "$release/libhcroots_mps.a" "$stage/mps.a"
link_shared "$compat/lib/libmps.so.3" libmps.so.3 "$stage/mps.a" \
  "mps mpc mpf cplx rdpe cdpe RDPE _ZN3mps10Polynomial10fromStringEP11mps" compat/c/{calls,numbers,user}.c
ln -s libmps.so.3 "$compat/lib/libmps.so"
$cc "${flags[@]}" -o "$compat/bin/mpsolve" compat/c/mpsolve.c "$stage/mps.a" "${libs[@]}"
rm "$stage/mps.a"
chmod -R u+w,go+rX,go-w "$stage"

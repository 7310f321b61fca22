#!/usr/bin/env bash
# Lays out everything that is installed under the folder given, from a release build. CC says which system it is for.
# Usage: stage.sh RELEASE_FOLDER STAGE VERSION
set -euo pipefail
release=$1 stage=$2 version=$3 major=${3%%.*}
compat=$stage/lib/hcroots/compat
cc=${CC:-cc}
# Zig does not answer this for an old glibc.
machine=$($cc -dumpmachine 2>/dev/null || echo linux)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

flags=(-O2 -Wall -Wextra -Werror -fPIC -Icompat/include)
case $machine in
  *-darwin*)
    system=macos shared=lib/libhcroots.$version.dylib soname=libhcroots.$major.dylib
    libs="-lm"
    flags+=(-Wl,-dead_strip)
    ;;
  *-mingw32 | *-windows-*)
    system=windows shared=bin/hcroots.dll soname=hcroots.dll
    libs="-lws2_32 -luserenv -lntdll -ldbghelp"
    ;;
  *)
    system=linux shared=lib/libhcroots.so.$version soname=libhcroots.so.$major
    libs="-lm -ldl -lpthread"
    flags+=(-s -Wl,--gc-sections)
    ;;
esac

# The version of a tool from binutils that is for that system.
tool() { command -v "$machine-$1" || command -v "$1"; }

# A build with its own GMP and MPFR has them inside its static libraries.
if "$(tool nm)" -g "$release/libhcroots.a" 2>/dev/null | awk '/ T _*mpfr_init2$/ { found = 1 } END { exit !found }'; then
  headers=("$release"/build/gmp-mpfr-sys-*/out/include/gmp.h)
  flags+=(-isystem "$(dirname "${headers[0]}")")
else
  libs="-lmpfr -lgmp $libs"
fi

# Copies a static library without its debugging information and its bitcode.
slim() {
  case $system in
    macos) strip -S -o "$2" "$1" ;;
    *) "$(tool objcopy)" --strip-debug --remove-section=.llvmbc --remove-section=.llvmcmd "$1" "$2" ;;
  esac
}

# Cargo's shared library has no soname, so that it works from the build folder. This links a
# versioned one from a static library, and exports only the names that start with the prefixes.
link_shared() {
  local output=$1 soname=$2 archive=$3 prefixes=$4 exports
  shift 4
  # A file that refers to each of those names draws it out of the archive.
  "$(tool nm)" -g "$archive" 2>/dev/null |
    awk -v mark="$([[ $system != macos ]] || echo _)" -v prefixes="${prefixes// /|}" 'NF == 3 && $3 ~ "^" mark "(" prefixes ")_" {
      name = substr($3, length(mark) + 1)
      printf "extern char %s[]; void *kept%d = %s;\n", name, NR, name
    }' >"$work/kept.c"
  if [[ $system == macos ]]; then
    # shellcheck disable=SC2086
    printf '_%s_*\n' $prefixes >"$work/exports"
    exports=(-dynamiclib -Wl,-install_name,"@rpath/$soname" -Wl,-exported_symbols_list,"$work/exports")
  else
    echo "{ global: ${prefixes// /_*; }_*; local: *; };" >"$work/exports"
    exports=(-shared -Wl,-soname,"$soname" -Wl,-z,nodelete -Wl,-z,defs -Wl,--version-script="$work/exports")
    # Zig's linker lacks this flag.
    if $cc -fPIC -shared -Wl,-Bsymbolic-functions "$work/kept.c" -o "$work/probe" 2>/dev/null; then exports+=(-Wl,-Bsymbolic-functions); fi
  fi
  link_with "$archive" -o "$output" "${exports[@]}" "$work/kept.c" "$@"
}

# Merges a static library into one object, in which only the names of hcroots are global. Otherwise its copies of GMP,
# MPFR and the C library's maths would clash with those of a program, or take their place.
seal() {
  "$(tool ld)" -r --force-group-allocation --whole-archive "$1" -o "$work/hcroots.o"
  "$(tool objcopy)" --wildcard --keep-global-symbol='hcroots_*' "$work/hcroots.o"
  rm "$1"
  "$(tool ar)" rcs "$1" "$work/hcroots.o"
}

# Rust unwinds through libgcc_s, which not every compiler for Linux adds.
link_with() {
  # shellcheck disable=SC2046,SC2086
  $cc "${flags[@]}" "${@:2}" "$1" $libs $([[ $system != linux ]] || echo -lgcc_s)
}

stage_library() {
  slim "$release/libhcroots.a" "$stage/lib/libhcroots.a"
  if [[ $system == windows ]]; then
    for file in hcroots.exe hcroots.dll; do "$(tool strip)" -o "$stage/bin/$file" "$release/$file"; done
    cp "$release/libhcroots.dll.a" "$stage/lib/"
  else
    "$(tool strip)" -o "$stage/bin/hcroots" "$release/hcroots"
    link_shared "$stage/$shared" "$soname" "$stage/lib/libhcroots.a" hcroots
    ln -s "${shared#lib/}" "$stage/lib/$soname"
    ln -s "$soname" "$stage/lib/${soname/.$major/}"
  fi
  [[ $system != linux ]] || seal "$stage/lib/libhcroots.a"
  for file in pkgconfig/hcroots.pc cmake/hcroots/hcrootsConfig{,Version}.cmake; do
    sed "s,@VERSION@,$version,; s,@SHARED@,$shared,; s,@SONAME@,$soname,; s,@LIBS@,$libs,; s,@LIB_LIST@,${libs// /;}," \
      "packaging/${file##*/}.in" >"$stage/lib/$file"
  done
}

stage_drop_in() {
  local name soname=libmps.so.3
  [[ $system != macos ]] || soname=libmps.3.dylib
  mkdir -p "$compat"/{bin,lib}
  cp -R compat/include compat/left_out.txt "$compat/"
  for name in approximation chebyshev context debug gmptools interface link matrix monomial-matrix-poly monomial-poly mpc mt mt-types \
    nroots-polynomial parser polynomial regeneration-driver secular-equation types; do
    printf '/* Programs may include this by name. Everything is in mps.h. */\n#include "mps.h"\n' >"$compat/include/mps/$name.h"
  done
  slim "$release/libhcroots_mps.a" "$work/mps.a"
  link_shared "$compat/lib/$soname" "$soname" "$work/mps.a" \
    "mps mpc mpf mpq mpz cplx rdpe cdpe RDPE _ZN3mps10Polynomial10fromStringEP11mps" compat/c/{calls,numbers,user}.c
  ln -s "$soname" "$compat/lib/${soname/.3/}"
  link_with "$work/mps.a" -o "$compat/bin/mpsolve" compat/c/mpsolve.c
}

# Links into the checkout come to lead to the installed files. Where there is none, the words stay.
stage_manual() {
  local page manual=$stage/share/doc/hcroots
  cp -R LICENSE-* packaging/licenses docs "$manual/"
  for page in README.md docs/*.md; do
    sed -E 's,\]\((\.\./)?packaging/licenses,](\1licenses,g
      s,\[([^]]*)\]\(\.\./(src|packaging)/[^)]*\),\1,g
      s,\]\(\.\./include/,](../../../../include/,g
      s,\]\(\.\./compat/,](../../../../lib/hcroots/compat/,g
      s,\]\(\.\./(examples|julia),](../../../hcroots/\1,g' "$page" >"$manual/$page"
  done
}

rm -rf "$stage"
mkdir -p "$stage"/{bin,lib/pkgconfig,lib/cmake/hcroots,share/hcroots,share/doc/hcroots}
cp -R include "$stage/"
cp -R julia examples "$stage/share/hcroots/"
stage_manual
stage_library
[[ $system == windows ]] || stage_drop_in
chmod -R u+w,go+rX,go-w "$stage"

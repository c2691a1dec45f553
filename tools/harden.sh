#!/usr/bin/env bash
# Runs the tests under sanitizers, tries builds with unusual flags, and runs the core as on
# Windows and on ARM. Needs Linux on x86-64 and GCC. In Debian's names, the part "flags" also
# needs g++-multilib, and "platforms" needs g++-mingw-w64-x86-64-posix, wine, wine64,
# g++-aarch64-linux-gnu and qemu-user.
#
#   bash tools/harden.sh [address | thread | flags | platforms]
set -euo pipefail
shopt -s extglob
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
R_LIBS=$(Rscript -e 'source("tools/setup.R")' \
  -e 'install_missing(declared(c("Imports", "LinkingTo", "Suggests")))' \
  -e 'cat(Sys.getenv("R_LIBS"))' | tail -n 1)
export R_LIBS=$scratch:$R_LIBS MAKEFLAGS=-j2

# Installs a copy with the given sanitizers.
build() {
  printf '%s\n' "CXX17 = $(command -v ccache || true) g++ $1" \
    'CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS' >"$scratch/Makevars"
  (cd "$scratch" && R CMD build --no-build-vignettes "$OLDPWD")
  R_MAKEVARS_USER=$scratch/Makevars \
    R CMD INSTALL --no-test-load --library="$scratch" "$scratch"/outseq_*.tar.gz
}
runtime() { echo "$(g++ -print-file-name="lib$1.so") $(g++ -print-file-name=libstdc++.so)"; }
tests='testthat::test_dir("tests/testthat", package = "outseq", load_package = "installed",
  reporter = "summary")'

if [ "${1:-address}" = address ]; then
  build '-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all'
  # R itself is not instrumented, and keeps memory until it exits.
  NOT_CRAN=true ASAN_OPTIONS=detect_leaks=0 LD_PRELOAD=$(runtime asan) Rscript -e "$tests"
fi

if [ "${1:-thread}" = thread ]; then
  build -fsanitize=thread
  # The shell that starts R cannot take this runtime, so only R's own binary gets
  # it. Without NOT_CRAN, no test starts another R, though one forks.
  echo "Sys.unsetenv('LD_PRELOAD'); $tests" >"$scratch/tests.R"
  # Drawing text starts Pango's threads, whose locks are in GLib, where the sanitizer cannot see them.
  printf 'race:%s\n' libfontconfig libpango libglib-2 libgobject-2 >"$scratch/foreign"
  TSAN_OPTIONS=halt_on_error=1:die_after_fork=0:suppressions=$scratch/foreign R CMD setarch -R \
    env "LD_PRELOAD=$(g++ -print-file-name=libtsan.so)" \
    "$(R RHOME)/bin/exec/R" --no-echo --no-restore "--file=$scratch/tests.R"
fi

armadillo=$(Rscript -e "cat(system.file('include', package = 'RcppArmadillo'))")

if [ "${1:-flags}" = flags ]; then
  compile=(g++ -std=c++17 -DARMA_32BIT_WORD -isystem "$armadillo" -fsyntax-only)
  for flag in -ffast-math -Ofast -ffinite-math-only -mfpmath=387 -m32; do
    said=$("${compile[@]}" "$flag" src/core/base/context.cpp 2>&1 || true)
    grep -q 'outseq gives wrong numbers' <<<"$said"
    echo "$flag stops the build"
  done
  find src/core -name '*.cpp' -print0 |
    xargs -0 -n 1 -P 2 "${compile[@]}" -m32 -msse2 -mfpmath=sse -Wall -Werror
  echo "The core compiles for 32 bits"
fi

# Builds tools/driver.cpp with the given compiler, as the program $scratch/$2.
build_driver() {
  mkdir "$scratch/$2.objects"
  local files=("$PWD"/tools/driver.cpp "$PWD"/src/joined/!(glue).cpp "$PWD"/src/core/base/simd/*.cpp)
  (
    cd "$scratch/$2.objects"
    printf '%s\0' "${files[@]}" |
      xargs -0 -n 1 -P 2 "$1" -std=c++17 -O2 -pthread -DARMA_32BIT_WORD -isystem "$armadillo" -c
    "$1" -static -pthread ./*.o -o "../$2"
  )
}

if [ "${1:-platforms}" = platforms ]; then
  build_driver g++ native
  "$scratch/native" >"$scratch/decisions"
  build_driver x86_64-w64-mingw32-g++-posix windows.exe
  WINEPREFIX=$scratch/wine WINEDEBUG=-all wine "$scratch/windows.exe" |
    tr -d '\r' | diff "$scratch/decisions" -
  build_driver aarch64-linux-gnu-g++ arm
  qemu-aarch64 "$scratch/arm" | diff "$scratch/decisions" -
  echo "$(wc -l <"$scratch/decisions") decisions are the same natively, under Wine and on ARM"
fi

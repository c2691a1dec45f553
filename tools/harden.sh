#!/usr/bin/env bash
# Runs the tests on a build with AddressSanitizer and UBSan, and on one without
# OpenMP. Needs Linux and GCC.
#
#   bash tools/harden.sh [sanitizers | serial]
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
R_LIBS=$(Rscript -e 'source("tools/setup.R")' \
  -e 'install_missing(declared(c("Imports", "LinkingTo", "Suggests")))' \
  -e 'cat(Sys.getenv("R_LIBS"))' | tail -n 1)
export R_LIBS=$scratch:$R_LIBS NOT_CRAN=true MAKEFLAGS=-j2

# Installs a copy with the given lines of Makevars.
build() {
  printf '%s\n' "$@" >"$scratch/Makevars"
  (cd "$scratch" && R CMD build --no-build-vignettes "$OLDPWD")
  R_MAKEVARS_USER=$scratch/Makevars \
    R CMD INSTALL --no-test-load --library="$scratch" "$scratch"/outseq_*.tar.gz
}
tests='testthat::test_dir("tests/testthat", package = "outseq",
  load_package = "installed", reporter = "check")'

if [ "${1:-sanitizers}" = sanitizers ]; then
  sanitize='-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all'
  build "CXX17 = g++ $sanitize" 'CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS'
  # R itself is not instrumented, and keeps memory until it exits.
  ASAN_OPTIONS=detect_leaks=0 \
    LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)" \
    Rscript -e "$tests"
fi
if [ "${1:-serial}" = serial ]; then
  build 'SHLIB_OPENMP_CXXFLAGS ='
  Rscript -e 'stopifnot(outseq:::cpp_capabilities(outseq:::new_work(2))$threads == 1)' -e "$tests"
fi

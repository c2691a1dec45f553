#!/usr/bin/env bash
# Runs the tests under sanitizers, and tries builds with unusual flags. Needs Linux
# on x86-64 and GCC; the part "flags" also needs g++-multilib.
#
#   bash tools/harden.sh [address | thread | flags]
set -euo pipefail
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
  TSAN_OPTIONS=halt_on_error=1:die_after_fork=0 R CMD setarch -R \
    env "LD_PRELOAD=$(g++ -print-file-name=libtsan.so)" \
    "$(R RHOME)/bin/exec/R" --no-echo --no-restore "--file=$scratch/tests.R"
fi

if [ "${1:-flags}" = flags ]; then
  armadillo=$(Rscript -e "cat(system.file('include', package = 'RcppArmadillo'))")
  compile=(g++ -std=c++17 -DARMA_32BIT_WORD -isystem "$armadillo" -fsyntax-only)
  for flag in -ffast-math -Ofast -ffinite-math-only -mfpmath=387 -m32; do
    said=$("${compile[@]}" "$flag" src/core/context.cpp 2>&1 || true)
    grep -q 'outseq gives wrong numbers' <<<"$said"
    echo "$flag stops the build"
  done
  find src/core -name '*.cpp' -print0 |
    xargs -0 -n 1 -P 2 "${compile[@]}" -m32 -msse2 -mfpmath=sse -Wall -Werror
  echo "The core compiles for 32 bits"
fi

# Every figure of docs/benchmarks.md.
#
#   Rscript tools/bench/speed.R [group ...] [folder with the public data] [--write]
#
# The groups are the names of `groups` below; the default is all of them.

source("tools/setup.R")
use_outseq(also = any_version("withr"))
source("tools/bench/page.R")
source("tools/bench/timing.R")
source("tools/bench/cases.R")
source("tools/bench/speed-peers.R")
source("tools/bench/speed-scale.R")
source("tools/bench/speed-default.R")
source("tools/bench/speed-engines.R")
options(outseq.threads = 1, outseq.progress = FALSE)

arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[dir.exists(arguments)][1]
groups <- list(
  default = function() bench_default(folder), context = bench_context, fleet = bench_fleet,
  watch = bench_watch, backtest = function() bench_backtest(folder),
  exact = bench_exact, duckdb = bench_duckdb,
  calibrate = function() bench_calibrate(folder),
  mmd = bench_mmd, linear = bench_linear, threads = bench_threads, search = bench_search,
  simulate = bench_simulate, monitor = bench_monitor, sketch = bench_sketch,
  # Last, since its peer may fail to install.
  energy = bench_energy
)
with_head <- function(group) {
  function() {
    cat("\n")
    table_head(c("measure", "figure", "from"))
    group()
  }
}

cat(R.version.string, "on", R.version$platform, "with")
cat("", outseq:::cpp_capabilities(outseq:::new_work(1))$simd, "code\n")
run_parts(lapply(groups, with_head), setdiff(arguments, folder), "docs/benchmarks.md")

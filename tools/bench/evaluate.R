# Every figure of docs/evaluation.md.
#
#   Rscript tools/bench/evaluate.R [part ...] [folder with the public data] [runs] [--write]
#
# The parts are the names of `parts` below; the default is all of them. The files
# cases.R and context.R beside the folder add their simulated cases.

source("tools/setup.R")
use_outseq(also = any_version("fdaoutlier"))
source("tests/testthat/helper-ordinary.R")
parts_in <- paste0(
  "evaluate-", c("fields", "simulated", "time", "watch", "fleets", "exact", "counts")
)
for (file in c("page", "cases", "assembled", "rivals", parts_in)) {
  source(file.path("tools/bench", paste0(file, ".R")))
}
options(outseq.progress = FALSE, outseq.threads = 1)

arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[dir.exists(arguments)][1]
runs <- as.integer(c(grep("^[0-9]+$", arguments, value = TRUE), 200)[1])
with_data <- function(evaluate) {
  function() if (is.na(folder)) cat("\nNo folder of data was given.\n") else evaluate(folder)
}
parts <- list(
  fields = with_data(show_fields), each_field = with_data(show_each_field),
  views = with_data(evaluate_views), real = with_data(evaluate_real),
  ordinary = function() evaluate_ordinary(15 * runs), level = function() evaluate_level(runs / 2),
  simulated = function() evaluate_simulated(runs, dirname(folder)),
  episodes = with_data(evaluate_episodes), past = with_data(evaluate_past),
  backtest = with_data(evaluate_backtest),
  watch = with_data(evaluate_watch), feeds = function() evaluate_feeds(3 * runs),
  exact = function() evaluate_exact(runs / 2),
  counts = with_data(function(folder) evaluate_counts(runs / 4, folder)),
  units = function() evaluate_units(runs / 2), fleets = function() evaluate_fleets(runs / 20)
)
run_parts(
  parts, setdiff(arguments, c(folder, runs)),
  c("docs/evaluation.md", "docs/evaluation-data.md", "docs/exact.md")
)

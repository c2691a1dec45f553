# Every figure of docs/evaluation.md.
#
#   Rscript tools/bench/evaluate.R [part ...] [folder with the public data] [runs]
#
# The parts are the names of `parts` below; the default is all of them. A file
# cases.R beside the folder adds its simulated cases.

source("tools/setup.R")
use_outseq()
for (file in c("cases", "rivals", "evaluate-fields", "evaluate-simulated", "evaluate-time")) {
  source(file.path("tools/bench", paste0(file, ".R")))
}
options(outseq.progress = FALSE, outseq.threads = 1, width = 120)

arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[dir.exists(arguments)][1]
runs <- as.integer(c(grep("^[0-9]+$", arguments, value = TRUE), 200)[1])
with_data <- function(evaluate) {
  function() if (is.na(folder)) cat("\nNo folder of data was given.\n") else evaluate(folder)
}
parts <- list(
  fields = with_data(evaluate_fields), left_out = with_data(evaluate_left_out),
  real = with_data(evaluate_real),
  simulated = function() evaluate_simulated(runs, file.path(dirname(folder), "cases.R")),
  level = function() evaluate_level(runs), episodes = with_data(evaluate_episodes),
  watch = with_data(evaluate_watch), fleets = function() evaluate_fleets(runs)
)
chosen <- setdiff(arguments, c(folder, runs))
if (!all(chosen %in% names(parts))) {
  stop("Give a folder, a number, or any of ", toString(names(parts)), call. = FALSE)
}
for (name in if (length(chosen) > 0) chosen else names(parts)) {
  set.seed(1)
  parts[[name]]()
}

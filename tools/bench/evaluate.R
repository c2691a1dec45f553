# Every figure of docs/evaluation.md.
#
#   Rscript tools/bench/evaluate.R [part ...] [folder with the public data] [runs] [--write]
#
# The parts are the names of `parts` below; the default is all of them. A file
# cases.R beside the folder adds its simulated cases.

source("tools/setup.R")
use_outseq()
parts_in <- paste0("evaluate-", c("fields", "simulated", "time"))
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
  fields = with_data(function(folder) evaluate_fields(labelled_sets(folder))),
  left_out = with_data(evaluate_left_out),
  assembled = function() {
    evaluate_fields(assembled_sets(seen_fields), "In view while the rule was made")
    evaluate_fields(assembled_sets(unseen_fields), "Never in view")
  },
  real = with_data(evaluate_real),
  simulated = function() evaluate_simulated(runs, file.path(dirname(folder), "cases.R")),
  level = function() evaluate_level(runs), episodes = with_data(evaluate_episodes),
  watch = with_data(evaluate_watch), fleets = function() evaluate_fleets(runs)
)
run_parts(parts, setdiff(arguments, c(folder, runs)), "docs/evaluation.md")

# Runs the tests: Rscript tools/test.R [pattern of the files to run]

source("tools/setup.R")
# These need system libraries or a long build. Tests use them if they are there.
optional <- c("knitr", "rmarkdown", "DBI", "RSQLite", "dplyr", "haven", "units")
for_tests <- declared("Suggests")
use_outseq(also = for_tests[!names(for_tests) %in% optional])

Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0) pattern[1],
  package = "outseq", load_package = "installed", reporter = "summary",
  stop_on_failure = FALSE
))
failed <- results$failed > 0 | results$error
if (any(results$skipped)) cat(sum(results$skipped), "skipped\n")
cat(sum(!failed & !results$skipped), " passed, ", sum(failed), " failed\n", sep = "")
quit(status = as.integer(any(failed) || nrow(results) == 0))

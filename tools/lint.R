# Runs lintr on the package, its tests, vignettes and tools.

source("tools/setup.R")
use_outseq(also = any_version("lintr"))

# lintr reads a file at a time, so it must be told what the files share.
shared <- attach(NULL, name = "shared")
helpers <- c(
  "tools/setup.R", Sys.glob("tests/testthat/helper-*.R"),
  Sys.glob("tools/bench/speed-*.R"), Sys.glob("tools/bench/evaluate-*.R"),
  file.path("tools/bench", c("assembled.R", "cases.R", "page.R", "rivals.R", "timing.R"))
)
for (file in helpers) sys.source(file, shared)
library(testthat)

lints <- lintr::lint_dir(".", pattern = "\\.(R|Rmd)$")
print(lints)
cat(length(lints), "lints\n")
quit(status = as.integer(length(lints) > 0))

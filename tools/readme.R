# Writes README.md and its picture from README.Rmd: Rscript tools/readme.R [--check]
# The check compares the text alone, as pictures differ with the machine's fonts.

source("tools/setup.R")
use_outseq(also = any_version("knitr"))
options(width = 90, outseq.progress = FALSE)

copy <- tempfile()
dir.create(copy)
stopifnot(file.copy(c("README.Rmd", "docs"), copy, recursive = TRUE))
made <- c("README.md", "man/figures/readme-test-1.png")
checkout <- setwd(copy)
invisible(knitr::knit("README.Rmd", quiet = TRUE))
# Releases of knitr differ in their spaces.
text <- gsub("\n{3,}", "\n\n", paste(sub("^``` r", "```r", readLines(made[1])), collapse = "\n"))
writeLines(text, made[1])
setwd(checkout)

if (!"--check" %in% commandArgs()) stopifnot(file.copy(file.path(copy, made), made, TRUE))
if (!identical(readLines(file.path(copy, made[1])), readLines(made[1]))) {
  stop("README.md is stale. Run Rscript tools/readme.R.", call. = FALSE)
}

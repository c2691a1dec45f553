# Installs outseq, with its vignettes, into your own R library.

source("tools/setup.R")

own <- .libPaths()[1]
if (file.access(own, 2) != 0) {
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
}
for_vignettes <- any_version(c("knitr", "rmarkdown"))
install_missing(c(declared(c("Imports", "LinkingTo")), for_vignettes), own)
if (!rmarkdown::pandoc_available()) {
  stop("The vignettes need pandoc. Install it, and run this again.", call. = FALSE)
}

checkout <- getwd()
setwd(tempdir())
run_r(c("CMD build", shQuote(checkout)))
run_r(c("CMD INSTALL", paste0("--library=", shQuote(own)), Sys.glob("outseq_*.tar.gz")))

# Installs outseq, with its vignettes, into your own R library.

source("tools/setup.R")

own <- .libPaths()[1]
if (file.access(own, 2) != 0) {
  own <- strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1]
  dir.create(own, recursive = TRUE, showWarnings = FALSE)
}
has_pandoc <- nzchar(Sys.which("pandoc"))
for_vignettes <- any_version(c("knitr", if (has_pandoc) "rmarkdown" else "markdown"))
install_missing(c(declared(c("Imports", "LinkingTo")), for_vignettes), own)

copy <- copy_package()
stopifnot(file.copy("vignettes", copy, recursive = TRUE))
# Without pandoc, the package markdown makes plainer pages of the same text.
for (file in if (!has_pandoc) Sys.glob(file.path(copy, "vignettes", "*.Rmd"))) {
  lines <- sub("knitr::rmarkdown", "knitr::knitr", readLines(file), fixed = TRUE)
  writeLines(lines[!startsWith(lines, "output:")], file)
}

setwd(dirname(copy))
run_r(c("CMD build", "outseq"))
install_outseq(Sys.glob("outseq_*.tar.gz"), own)

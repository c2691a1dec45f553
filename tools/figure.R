# Draws the README's figure, which is Figure 3 of the vignette on the paper.

source("tools/setup.R")
use_outseq(also = any_version("knitr"))

target <- file.path(getwd(), "man", "figures", "errors.png")
source <- normalizePath("vignettes/paper.Rmd")
setwd(tempdir())
knitr::knit(source, quiet = TRUE)
stopifnot(file.copy("figure/figure-3-1.png", target, overwrite = TRUE))

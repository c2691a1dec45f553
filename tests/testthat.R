library(testthat)
library(outseq)

test_check("outseq")

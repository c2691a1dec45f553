# Progress messages depend on the machine's speed.
withr::local_options(
  outseq.progress = FALSE, .local_envir = testthat::teardown_env()
)

# oht_save() and oht_report() replace a file in the same way.

writers <- list(
  save = function(file) oht_save(1:3, file),
  report = function(file) oht_report(oht_test(Speed ~ Expt, morley), file)
)

test_that("a private file stays private, and no draft is left", {
  skip_on_os("windows")
  for (write in writers) {
    file <- file.path(withr::local_tempdir(), "kept")
    writeLines("old", file)
    Sys.chmod(file, "600")
    write(file)
    expect_gt(file.size(file), 4)
    expect_identical(format(file.mode(file)), "600")
    expect_identical(list.files(dirname(file)), "kept")
  }
})

test_that("a pipe is not replaced", {
  skip_on_os("windows")
  path <- withr::local_tempfile()
  withr::local_connection(fifo(path, "w+b"))
  for (write in writers) expect_error(write(path), "no plain file")
})

test_that("a draft is private, and one that fails leaves the old file", {
  skip_on_os("windows")
  file <- file.path(withr::local_tempdir(), "kept")
  writeLines("old", file)
  mode <- NULL
  loses_bytes <- function(path, how) {
    if (how == "wb") return(file(path, how))
    mode <<- format(file.mode(path))
    rawConnection(raw(1))
  }
  expect_error(replace_file(file, raw(9), loses_bytes), "incomplete")
  expect_identical(c(mode, readLines(file), list.files(dirname(file))), c("600", "old", "kept"))
})

test_that("a report shows names as they were typed, in any locale", {
  set.seed(1)
  x <- matrix(rnorm(300), 50) + rep(c(5, 0), c(50, 250))
  file <- withr::local_tempfile()
  for (locale in c(Sys.getlocale("LC_CTYPE"), "C")) {
    name <- "CORP\\m\u00fcller"
    colnames(x) <- c(rawToChar(charToRaw(name)), letters[1:5])
    withr::with_locale(c(LC_CTYPE = locale), oht_report(oht_test(x), file))
    page <- readBin(file, "raw", file.size(file))
    expect_length(grepRaw(charToRaw(paste0(">", name, "<")), page, fixed = TRUE), 1)
  }
})

# Each call of the given functions in a piece of code.
calls_to <- function(code, names) {
  if (is.function(code)) code <- body(code)
  if (!is.call(code)) return(list())
  inner <- lapply(Filter(Negate(rlang::is_missing), as.list(code)), calls_to, names)
  c(if (is.name(code[[1]]) && as.character(code[[1]]) %in% names) list(code), unlist(inner, FALSE))
}

package_code <- Filter(is.function, as.list(asNamespace("outseq")))

test_that("no code raises a condition but through the three that give it classes", {
  raw <- c("stop", "warning", "message", "stopifnot", "match.arg")
  raising <- names(Filter(function(fun) length(calls_to(fun, raw)) > 0, package_code))
  expect_setequal(raising, c("abort", "warn", "inform"))
})

test_that("every condition has a kind that the help lists", {
  kinds <- c(
    "argument", "data", "time", "formula", "limit", "object", "function", "dropped", "guess",
    "calibration", "finished", "untested", "file", "progress", "unused"
  )
  calls <- unlist(lapply(package_code, calls_to, c("abort", "warn", "inform")))
  first <- lapply(calls, `[[`, 2)
  expect_gt(length(first), 80)
  expect_identical(setdiff(unlist(Filter(is.character, first)), kinds), character())
  expect_lte(sum(!vapply(first, is.character, NA)), 2)
})

test_that("conditions carry what they are about, also those of the core", {
  x <- withr::with_seed(1, shifted(20, 4))
  caught <- function(code) tryCatch(code, condition = identity)
  infinite <- caught(oht_test(replace(x, 25, Inf)))
  expect_s3_class(
    infinite, c("outseq_error_data", "outseq_error", "error", "condition"), exact = TRUE
  )
  expect_identical(infinite[c("sequences", "rows")], list(sequences = "s2", rows = 5))
  expect_identical(caught(oht_test(replace(x, c(1, 41), NA)))$sequences, c("s1", "s3"))
  expect_identical(caught(oht_test(x, alpha = 2))$argument, "alpha")
  text <- caught(oht_test(transform(as.data.frame(x), s4 = replace(s4, c(7, 9), "n/a"))))
  expect_identical(text[c("rows", "columns")], list(rows = c(7L, 9L), columns = "s4"))
  expect_s3_class(caught(oht_test(1e200 * x)), "outseq_error_data")
  expect_s3_class(caught(mmd2(1e200 * x[, 1], x[, 2] * 1e200)), "outseq_error_data")
  failing <- design_fixed(0.1, kernel = kernel_custom(function(x, y) stop("no"), 1))
  expect_s3_class(caught(oht_test(x, design = failing)), "outseq_error_function")
})

test_that("a missing argument is one of the package's errors too", {
  for (name in getNamespaceExports("outseq")) {
    fun <- get(name, asNamespace("outseq"))
    if (!identical(environment(fun), asNamespace("outseq"))) next
    outcome <- tryCatch(fun(), error = identity)
    if (inherits(outcome, "error")) expect_s3_class(outcome, "outseq_error")
  }
})

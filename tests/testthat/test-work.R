heavy_results <- function(threads) {
  set.seed(1)
  several <- replicate(5, matrix(rnorm(900), 300), simplify = FALSE)
  laplace <- design_fixed(kernel = kernel_laplace())
  list(
    oht_test(shifted(3e4), permutations = 39, threads = threads),
    oht_test(shifted(3e4), NULL, laplace, permutations = 39, threads = threads),
    oht_test(several, permutations = 39, threads = threads)
  )
}

test_that("the threads change no result", {
  expect_identical(heavy_results(2), heavy_results(1))
})

test_that("a forked child works after its parent has used threads", {
  skip_on_os("windows")
  expected <- heavy_results(2)
  job <- parallel::mcparallel(heavy_results(2))
  withr::defer(tools::pskill(job$pid))
  expect_identical(parallel::mccollect(job, wait = FALSE, timeout = 120)[[1]], expected)
})

test_that("OUTSEQ_SIMD=off takes the portable path", {
  withr::local_envvar(OUTSEQ_SIMD = "off")
  expect_identical(cpp_capabilities(new_work(1))$simd, "portable")
})

test_that("long work reports progress, and can be left from there", {
  withr::local_options(outseq.progress = 0)
  x <- withr::with_seed(2, matrix(rnorm(4e5), ncol = 10))
  expect_match(tryCatch(mmd2(x, x), message = conditionMessage), "s so far")
  expected <- oracle_mmd2(1:3, 2:5, oracle_kernel("laplace", 1))
  expect_close(suppressMessages(mmd2(1:3, 2:5, kernel_laplace(1))), expected)
})

test_that("a matrix is not copied", {
  skip_if_not(capabilities("profmem"))
  x <- withr::with_seed(3, shifted(1e5))
  log <- withr::local_tempfile()
  utils::Rprofmem(log, threshold = 8e5)
  result <- oht_test(x, design = given())
  utils::Rprofmem(NULL)
  expect_identical(result$outliers, "s3")
  expect_identical(grep("^[0-9]", readLines(log), value = TRUE), character())
})

test_that("input past a limit is refused, with the way round", {
  wide <- function(m, ...) quiet_test(matrix(c(1, 2), 2, m), ...)
  laplace <- kernel_laplace(1)
  expect_error(wide(50001), "limit is 50,000. Test them in groups")
  expect_error(wide(5001, NULL, design_fixed(0.1, kernel = laplace)), "limit is 5,000")
  expect_error(wide(1001, NULL, design_fixed(kernel = laplace)), "Give `lambda`")
  expect_error(mmd2(matrix(0, 2, 2001), matrix(0, 2, 2001)), "limit is 2,000")
  expect_error(mmd2(matrix(0, 4e5, 2), matrix(0, 4e5, 2)), "outseq.max_work")
})

test_that("a sequential test is only refused for the work it comes to need", {
  withr::local_options(outseq.max_work = 2e4)
  x <- withr::with_seed(4, shifted(100, 4, by = 5))
  design <- function(lower) design_sequential(5, 0.5, lower, kernel = kernel_laplace(1))
  expect_identical(oht_test(x, design = design(0.1))$outliers, "s3")
  expect_error(oht_test(x[, -3], design = design(-1)), "outseq.max_work")
})

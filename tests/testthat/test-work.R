heavy_results <- function(threads) {
  set.seed(1)
  several <- replicate(5, matrix(rnorm(900), 300), simplify = FALSE)
  laplace <- design_fixed(kernel = kernel_laplace())
  list(
    quiet_test(shifted(3e4), permutations = 39, threads = threads),
    quiet_test(shifted(3e4), NULL, laplace, permutations = 39, threads = threads),
    quiet_test(several, permutations = 39, threads = threads),
    oht_test(several, peers = "identical", permutations = 39, threads = threads),
    oht_test(shifted(4e4) + sin(1:4e4) * 5, center = TRUE, threads = threads)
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
  expect_error(
    wide(12, NULL, design_fixed(kernel = laplace), peers = "identical"), "`max_outliers = 3`"
  )
  expect_error(oht_test(as.data.frame(matrix(0, 2, 60000))), "limit is 50,000")
  expect_error(oht_simulate(given(n = 5), 5, 0, runs = 1e13), class = "outseq_error_limit")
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

test_that("a tiny bandwidth is refused before its sums are stored", {
  skip_on_cran()
  x <- withr::with_seed(5, matrix(runif(4.5e6), ncol = 3))
  expect_error(
    oht_test(x, NULL, design_fixed(0.1, kernel = kernel_gaussian(1e-12))),
    class = "outseq_error_limit"
  )
})

test_that("a seed near the largest integer serves a simulation", {
  job <- list(
    n_sequences = 4, outliers = 0, sources = list(nominal = rnorm), n_variables = 1, runs = 20,
    keep_runs = FALSE, threads = 1, length = 5, batch_runs = 5, batches = 4, rng_kind = RNGkind(),
    seed = as.double(.Machine$integer.max)
  )
  job$tests <- list(
    simulated_test(given(n = 5), job, NULL, list(alpha = 0.05, peers = "identical"))
  )
  done <- expect_silent(simulate_batches(job, 1L, 4L, function() NULL, function(share) NULL))
  expect_identical(sum(done$tallies[, names(outcome_codes)]), 20)
})

test_that("no worker goes on after another has failed", {
  skip_on_cran()
  local_workers()
  log <- withr::local_tempfile()
  work <- function(fails, log, heartbeat) {
    if (fails) stop("broken")
    for (step in 1:600) {
      cat("x", file = log, append = TRUE)
      heartbeat(0)
      Sys.sleep(0.05)
    }
  }
  environment(work) <- baseenv()
  expect_error(
    on_workers(work, function(i) list(i == 2, log), 2, list(), function(share) NULL), "broken"
  )
  # This waits for a free worker, and the second time for both.
  future::value(lapply(1:2, function(i) future::future(Sys.sleep(0.2))))
  expect_lt(max(0, file.size(log), na.rm = TRUE), 600)
})

test_that("the reference rates of the paper's setting are met", {
  fixed <- function(...) paper_design("fixed", lambda = 0.3, ...)
  zou <- paper_design("zou", lambda = 0.3, n = 20)
  two_phase <- function(...) {
    paper_design(
      "two_phase",
      n = 10, k = 3, lambda1 = 0.6, lambda2 = 0.2, lambda3 = 0.3, ...
    )
  }
  sequential <- paper_design(
    "sequential",
    n_min = 10, lambda1 = 0.6, lambda2 = 0.2, max_outliers = 1
  )
  one <- list(
    fixed(n = 10, max_outliers = 1), fixed(n = 20, max_outliers = 1), zou,
    sequential, two_phase(max_outliers = 1)
  )
  two <- list(fixed(n = 20), fixed(n = 20, n_outliers = 2), zou, two_phase())
  # From a separate implementation that tries every set, with 40,000 runs each.
  reference <- rbind(
    c(0.0339, 0.0007, 0.0474, 0.0092, 0.0071, 0.0316, 0.0020, 0.2088, 0.0308),
    c(0.0518, 0.0077, 0.0050, 0.0305, 0.0179, 0.0009, 0.0222, 0.0004, 0.0020),
    c(0.1901, 0.0160, 0.0277, 0.0203, 0.0170, 0.0167, 0.0001, 0.0283, 0.0122)
  )
  set.seed(1)
  runs <- n_cases(10000)
  found <- rbind(
    oht_simulate(one, 10, 1, anomalous = paper_outlier, runs = runs),
    oht_simulate(two, 10, 2, anomalous = paper_outlier, runs = runs)
  )
  alarms <- oht_simulate(c(one, two), 10, 0, runs = runs)$false_alarm
  rates <- rbind(found$misclassification, found$false_reject, alarms)
  noise <- sqrt(1 / runs + 1 / 40000)
  expect_lt(max(abs(rates - reference) / (sqrt(reference) * noise)), 3.5)
  expect_close(
    found$mean_n, c(10, 20, 20, 11.53, 14.62, 20, 20, 20, 22.66), 35 * noise
  )
})

test_that("runs that are made longer are tested on their own data", {
  # Only the first four values of every other run's outlier stand out.
  design <- design_two_phase(4, 5, Inf, -Inf, 0.01, kernel_gaussian(1))
  early <- design_fixed(0.5, 4, kernel_gaussian(1))
  coin <- function(n) {
    if (n %% 4 != 0 || n > 200) return(cbind(double(n), 0))
    cbind(0, rep(9 * (seq_len(n / 4) %% 2), each = 4))
  }
  flat <- function(n) cbind(double(n), 0)
  found <- oht_simulate(list(early, design), 3, 1, flat, coin, 50, keep_runs = TRUE)
  expected <- rep(c("correct", "false_reject"), 25)
  for (runs in found$per_run) expect_identical(as.character(runs$outcome), expected)
  expect_identical(found$mean_n, c(4, 20))
})

test_that("designs in a list see the same data", {
  design <- design_sequential(4, 0.4, 0.02)
  set.seed(2)
  found <- oht_simulate(list(a = design, b = design), 5, 0, runs = 300, keep_runs = TRUE)
  expect_identical(found$per_run[[1]], found$per_run[[2]])
  expect_identical(found$design, c("a", "b"))
  stops <- found$per_run[[1]]$n
  expect_equal(
    c(found$mean_n_lower[1], found$mean_n_upper[1]), c(t.test(stops)$conf.int)
  )
  alarms <- sum(found$per_run[[1]]$outcome == "false_alarm")
  expect_equal(
    c(found$false_alarm_lower[1], found$false_alarm_upper[1]),
    c(binom.test(alarms, 300)$conf.int)
  )
})

test_that("a run that never stops ends at the cap, undecided", {
  endless <- design_sequential(5, Inf, -1, kernel = kernel_gaussian(1))
  found <- oht_simulate(endless, 3, 0, runs = 20)
  expect_identical(c(found$undecided, found$mean_n, found$error), c(1, 1000, 0))
  expect_equal(found$error_upper, 1 - 0.025^(1 / 20))
  expect_match(printed(oht_simulate(endless, 3, 0, runs = 2, cap = 30)), "ended at 30")
})

test_that("threads and workers change nothing", {
  skip_on_cran()
  # A function that needs the workspace, which workers do not share.
  assign("outlier_mean", 1, globalenv())
  withr::defer(rm("outlier_mean", envir = globalenv()))
  anomalous <- eval(quote(function(n) rnorm(n, outlier_mean)), globalenv())
  simulate <- function(threads) {
    set.seed(3)
    design <- design_sequential(30, 0.2, 0.02, kernel = kernel_gaussian(1))
    list(
      oht_simulate(design, 6, 1, rnorm, anomalous, 6000, keep_runs = TRUE, threads = threads),
      next_draw = runif(1)
    )
  }
  alone <- simulate(1)
  expect_identical(simulate(2), alone)
  withr::defer(future::plan("sequential"))
  future::plan("multisession", workers = 2)
  expect_identical(simulate(1), alone)
})

test_that("progress is signalled for each batch", {
  withr::local_options(progressr.enable = TRUE)
  steps <- 0
  progressr::with_progress(
    withCallingHandlers(
      oht_simulate(given(n = 20000), 10, 0, runs = 6),
      progression = function(p) steps <<- steps + (p$type == "update")
    ),
    handlers = progressr::handler_void()
  )
  expect_identical(steps, 3)
})

test_that("bad settings are named", {
  simulate <- function(...) oht_simulate(given(n = 5), 5, ..., runs = 10)
  expect_error(simulate(3), "`outliers`")
  expect_error(simulate(1), "`anomalous` is missing")
  expect_error(simulate(0, 1), "`nominal` must be a function")
  expect_error(simulate(0, function(n) 1:3), "must return n numbers")
  expect_error(simulate(0, function(n) rep(NA_real_, n)), "missing or infinite")
  expect_error(simulate(1, rnorm, function(n) stop("no")), "`anomalous` failed: no")
  expect_error(simulate(1, rnorm, function(n) cbind(1:n, 1)), "same variables")
  expect_error(oht_simulate(given(), 5, 0), "no `n`")
  expect_error(oht_simulate(given(n = 1e9), 5, 0), "the limit is")
})

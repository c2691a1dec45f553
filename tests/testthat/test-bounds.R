test_that("the fixed bounds for one outlier are the appendix's", {
  found <- oht_bounds(design_fixed(0.15, 20000, max_outliers = 1), 0.4, 10, 1)
  tail <- exp(-20000 * c(0.15, 0.25, 0.15)^2 / 36)
  expect_equal(log(unname(unlist(found[1:3]))), log(c(9, 90, 810) * tail))
  expect_identical(found$mean_n, 20000)
})

test_that("the sequential bounds add up every look", {
  design <- design_sequential(2e4, 0.25, 0.15, max_outliers = 1)
  looks <- function(deviation) sum(exp(-(2e4:1e5) * deviation^2 / 36))
  found <- oht_bounds(design, 0.4, 10, 1)
  expect_equal(log(found$false_alarm), log(810 * looks(0.25)))
  expect_equal(found$mean_n - 2e4, 90 * looks(0.15))
})

test_that("the two-phase bounds count both looks", {
  design <- design_two_phase(2e4, 4, 0.3, 0.1, 0.15, max_outliers = 1)
  found <- oht_bounds(design, 0.4, 10, 1)
  expect_equal(log(found$misclassification), log(2 * 9 * exp(-2e4 * 0.09 / 36)))
  expect_equal(found$mean_n, 2e4 + 6e4 * 90 * exp(-2e4 * 0.01 / 36))
})

test_that("huge counts of sets neither overflow nor pass 1", {
  long <- oht_bounds(design_fixed(0.1, 1e8), 0.4, 5000, 20)
  expect_true(all(unlist(long[1:3]) < 1e-100))
  short <- oht_bounds(design_fixed(0.1, 100), 0.4, 5000, 20)
  expect_identical(unname(unlist(short[1:3])), c(1, 1, 1))
  expect_match(short$note, "too short")
})

test_that("bounds fall at the rate of the exponents", {
  design <- function(n) design_two_phase(n, 2, 0.13, 0.07, 0.1)
  for (s in 0:2) {
    log_bounds <- function(n) log(unlist(oht_bounds(design(n), 0.4, 10, s)[1:3]))
    exponents <- unlist(oht_exponents(design(2), 0.4, 10, s)[1:3])
    slope <- (log_bounds(1e5) - log_bounds(2e5)) / 1e5
    expect_close(na.omit(slope / exponents), rep(1, if (s == 0) 1 else 3), 0.01)
  }
})

test_that("bounds lie above simulated rates, also where they are below 1", {
  set.seed(1)
  kernel <- kernel_gaussian(1)
  gap <- mmd2_normal(0, 0.2, 4, 0.2)
  for (n in c(3, 12000)) {
    designs <- list(
      design_fixed(0.45, n, kernel), design_sequential(n, 0.6, 0.3, Inf, kernel),
      design_two_phase(n, 2, 0.6, 0.3, 0.45, kernel)
    )
    for (s in 0:2) {
      rates <- oht_simulate(
        designs, 10, s, function(n) rnorm(n, 0, 0.2), function(n) rnorm(n, 4, 0.2), 10
      )
      bounds <- do.call(rbind, lapply(designs, oht_bounds, gap, 10, s))
      expect_true(all(rates[names(bounds)[1:4]] <= bounds[1:4], na.rm = TRUE))
      expect_identical(all(bounds[1:3] < 1, na.rm = TRUE), n > 3)
    }
  }
})

# The theorems, written out for 10 sequences, a gap of 0.4 and a bound of 1.
g1 <- function(y, most) y^2 / (32 * (1 + 1 / (10 - most - 1)))
g2 <- function(y, s) g1(c(0.4, (1 - 2 / 7)^2 * 0.4)[s] - y, s)

expect_exponents <- function(design, s, expected) {
  found <- oht_exponents(design, 0.4, 10, s)
  testthat::expect_equal(unname(unlist(found[1:4])), c(expected, min(expected)))
  testthat::expect_identical(grepl("no guarantee", found$note), any(expected == 0))
}

test_that("Theorems 1 to 3 hold for at most one outlier", {
  expect_exponents(
    design_fixed(0.1, max_outliers = 1), 1, c(0.01, 0.09, 0.01) / 36
  )
  expect_exponents(
    design_sequential(9, 0.3, 0.05, max_outliers = 1), 1, c(0.09, 0.1225, 0.09) / 36
  )
  expect_exponents(
    design_two_phase(9, 2, 0.3, 0.05, 0.2, max_outliers = 1), 1, rep(0.08 / 36, 3)
  )
})

test_that("Theorems 4 to 6 hold for an unknown number", {
  expect_exponents(design_fixed(0.15), 1, c(g1(0.15, 4), g2(0.15, 1), g1(0.15, 4)))
  expect_exponents(design_fixed(0.15), 2, c(g2(0.15, 2), g2(0.15, 2), g1(0.15, 4)))
  expect_exponents(
    design_sequential(9, 0.2, 0.001), 2, c(g1(0.2, 4), g2(0.001, 2), g1(0.2, 4))
  )
  expect_exponents(
    design_two_phase(9, 3, 0.15, 0.02, 0.12), 2,
    c(3 * g2(0.12, 2), 3 * g2(0.12, 2), g1(0.15, 4))
  )
})

test_that("a known number has no false reject in its misclassification", {
  expect_exponents(
    design_fixed(0.15, n_outliers = 2), 2, c(g1(0.15, 2), g2(0.15, 2), g1(0.15, 2))
  )
})

test_that("outside the conditions there is no guarantee, and a reason", {
  expect_exponents(design_fixed(0.5, max_outliers = 1), 1, c(1, 0, 1) * g1(0.5, 1))
  expect_exponents(design_fixed(0.3), 2, c(0, 0, g1(0.3, 4)))
  expect_exponents(design_sequential(9, 0.5, 0.1), 1, c(0, 0, g1(0.5, 4)))
  expect_exponents(design_fixed(0.1, max_outliers = 1), 2, c(0, 0, g1(0.1, 1)))
  expect_exponents(design_sequential(9, 3:2 / 10, 0.1), 1, c(0, 0, 0))
  expect_exponents(design_zou(0.1), 1, c(0, 0, 0))
  note <- function(design, ...) oht_exponents(design, 0.4, ...)$note
  expect_match(note(design_fixed(0.01), 5, 2), "2 * outliers + 1", fixed = TRUE)
  expect_match(note(design_fixed(0.3), 10, 2), "lambda must be below 0.204")
  expect_match(note(design_sequential(9, 0.2, 0), 10, 1), "lambda2 must be positive")
})

test_that("a first look out of reach leaves the exponents of the second", {
  design <- design_two_phase(9, 3, 0.5, 0.1, 0.15, max_outliers = 1)
  expect_exponents(design, 1, c(g1(0.15, 1), g2(0.15, 1), 3 * g1(0.15, 1)))
  expect_match(oht_exponents(design, 0.4, 10, 1)$note, "second look")
})

test_that("the kernel's bound enters squared", {
  doubled <- design_fixed(0.1, kernel = kernel_custom(outer, 2), max_outliers = 1)
  expect_exponents(doubled, 1, c(0.01, 0.09, 0.01) / 36 / 4)
})

test_that("the best exponents are reached, and not beaten", {
  best <- oht_best_exponents(0.4, 10, 1, max_outliers = 1, k = 3, epsilon = 0.01)
  expect_equal(best$printed, c(0.16, 0.39^2, 0.39^2) / 36)
  expect_equal(best$bayes, c(0.04, 0.39^2, 0.12) / 36)
  bayes <- function(lambda) {
    oht_exponents(design_fixed(lambda, max_outliers = 1), 0.4, 10, 1)$bayes
  }
  expect_equal(max(vapply(1:39 / 100, bayes, 0)), best$bayes[1])

  row <- oht_best_exponents(0.4, 10, 2, k = 3, epsilon = 0.01)[3, ]
  design <- design_two_phase(9, 3, row$lambda1, row$lambda2, row$lambda3)
  expect_equal(oht_exponents(design, 0.4, 10, 2)$bayes, row$bayes)
})

# Healthy peers that differ by factors, and several variables about shared curves.

alarm_rate <- function(runs, draw) mean(replicate(runs, length(oht_test(draw())$outliers) > 0))

by_factors <- function(sizes, load = 0) {
  x <- sapply(sizes, function(size) size * rlnorm(200, load * sin(1:200 / 9), 0.2))
  `colnames<-`(x, paste0("s", seq_along(sizes)))
}

test_that("the largest of peers that differ by factors is no outlier", {
  set.seed(1)
  expect_lte(alarm_rate(60, function() by_factors(rlnorm(30, 0, 0.7))), 0.1)
  expect_lte(alarm_rate(500, function() by_factors(rlnorm(12, 0, 0.7), load = 0.5)), 0.06)
})

test_that("among such peers, a far larger one is named in any units", {
  set.seed(2)
  sizes <- qlnorm(ppoints(19), 0, 0.7)
  for (case in list(list(9, character()), list(100, "s1"))) {
    x <- by_factors(c(case[[1]], sizes))
    result <- oht_test(x)
    expect_identical(result$outliers, case[[2]])
    expect_close(tidy(oht_test(32 - 1.8 * x))$strength, tidy(result)$strength, 1e-3)
  }
})

test_that("among peers with their own gains, one that ignores the load is named", {
  set.seed(3)
  x <- by_factors(c(1, qlnorm(ppoints(11), 0, 0.1)), load = 1.5)
  x[, 1] <- sample(x[, 1])
  expect_identical(oht_test(x)$outliers, "s1")
})

about_curves <- function(m, variables, stray) {
  curves <- 20 * sin(outer(1:100, seq_len(variables)) / 16)
  x <- lapply(seq_len(m), function(j) curves + stray(j))
  stats::setNames(x, paste0("s", seq_len(m)))
}

test_that("the distance from the curves is pooled over variables, and told in one", {
  set.seed(4)
  x <- about_curves(9, 8, function(j) {
    matrix(rnorm(800), 100) %*% diag(if (j == 1) c(4, 4, 9, rep(4, 5)) else rlnorm(8, 0, 0.2))
  })
  reason <- oht_test(x, views = "curves")$reasons
  expect_identical(c(reason$sequence, reason$variable, reason$direction), c("s1", "V3", "wider"))
  third <- sapply(x, function(one) one[, 3])
  left <- sapply(1:9, function(j) third[, j] - apply(third[, -j], 1, median))
  distances <- sqrt(colMeans(left^2))
  expect_equal(c(reason$value, reason$peers), c(distances[1], median(distances)), tolerance = 0.1)
  expect_output(print(oht_test(x, views = "curves")), "V3 wider about the shared curve")
})

test_that("one lasting offset in all variables is not taken for many", {
  set.seed(5)
  offsets <- function() about_curves(5, 4, function(j) rnorm(400) + rnorm(1, sd = 5))
  expect_lte(alarm_rate(100, offsets), 0.1)
})

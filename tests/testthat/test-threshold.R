count_alarms <- function(runs, draw, ...) {
  sum(vapply(seq_len(runs), function(run) {
    quiet_test(draw(), permutations = 99, ...)$decision == "outliers"
  }, NA))
}

test_that("identical peers have false alarms at the level asked for", {
  set.seed(1)
  runs <- n_cases(150)
  for (draw in hard_samplers) {
    alarms <- count_alarms(
      runs, function() matrix(draw(90), 15),
      peers = "identical", alpha = 0.2, views = "values"
    )
    expect_gte(alarms, qbinom(0.0005, runs, 0.2))
    expect_lte(alarms, qbinom(0.9995, runs, 0.2))
  }
})

test_that("the p-value is that of permuting in plain R", {
  set.seed(2)
  x <- shifted(6, 4, by = 1.2)
  statistic <- function(x) {
    oracle_levels_by_table(asplit(x, 2), oracle_kernel("gaussian", 1), 1)[[1]]$h
  }
  expected <- mean(replicate(1500, statistic(matrix(sample(x), 6))) >= statistic(x))
  for (kernel in list(kernel_gaussian(1), kernel_custom(oracle_kernel("gaussian", 1), 1))) {
    result <- oht_test(
      x, NULL, design_fixed(kernel = kernel),
      peers = "identical", permutations = 20000
    )
    expect_close(result$p_value, expected, 4 * sqrt(expected / 1500))
  }
})

test_that("the p-value is never 0, and agrees with the decision", {
  set.seed(3)
  expect_identical(oht_test(shifted(by = 5), peers = "identical")$p_value, 1 / 1000)
  expect_gt(oht_test(shifted(by = 1e100))$p_value, 0)
  for (case in seq_len(n_cases(60))) {
    result <- quiet_test(
      shifted(20, 5, by = runif(1, 0.5, 2)),
      peers = pick(c("similar", "identical")), permutations = 39
    )
    expect_identical(result$p_value <= 0.05, result$decision == "outliers")
  }
  expect_error(quiet_test(shifted(), alpha = 0.001, permutations = 99), "999")
})

test_that("Michelson's first experiment is named among identical peers", {
  set.seed(4)
  expect_identical(oht_test(Speed ~ Expt, morley, peers = "identical")$outliers, "1")
})

test_that("similar peers may depend in time, and differ a little", {
  set.seed(5)
  dependent <- function() replicate(10, ar1(500, 0.9))
  scattered <- function() replicate(10, rnorm(500, rnorm(1, sd = 0.15)))
  for (draw in list(dependent, scattered)) {
    expect_lte(count_alarms(30, draw), 1)
    expect_gte(count_alarms(10, draw, peers = "identical"), 8)
  }
})

test_that("subtle outliers are found, and described", {
  set.seed(6)
  changes <- list(
    higher = function(x) x + 1.5, lower = function(x) x - 1.5,
    wider = function(x) 2.5 * x, narrower = function(x) 0.4 * x,
    `another shape` = function(x) 0.3 * x + c(-1.5, 1.5)
  )
  for (direction in names(changes)) {
    x <- shifted(300, 10, by = 0)
    x[, 4] <- changes[[direction]](x[, 4])
    expect_identical(oht_test(x)$direction, c(s4 = direction))
  }
})

test_that("a short sequence is not named for being short, nor hides a long one", {
  set.seed(7)
  lengths <- c(10, 10, 30, 100, 1000, 1000)
  for (peers in c("similar", "identical")) {
    alarms <- count_alarms(100, function() lapply(lengths, rnorm), peers = peers)
    expect_lte(alarms, qbinom(0.999, 100, 0.05))
  }
  found <- function(shift) {
    sum(replicate(100, identical(oht_test(Map(rnorm, lengths, shift * (1:6 == 6)))$outliers, "6")))
  }
  expect_gte(found(1), 75)
  expect_gte(found(2), 90)
})

test_that("the tolerance ignores the shift that the help says", {
  set.seed(8)
  x <- shifted(20000, 6, by = 0)
  shift <- function(by) x + by * 2.3 * sqrt(0.05) * (col(x) == 2)
  below <- oht_test(shift(0.85))
  expect_identical(below$decision, "none")
  expect_identical(
    below$runner_up[c("sequence", "detectable")], list(sequence = "s2", detectable = TRUE)
  )
  expect_identical(oht_test(shift(1.15))$outliers, "s2")
})

test_that("data that cannot reveal an outlier says so, and what to try", {
  set.seed(9)
  apart <- oht_test(sapply(c(0, 2, 4, 6, 8), rnorm, n = 200))
  expect_false(apart$conclusive)
  expect_match(printed(apart), "inconclusive.*peers differ too much")
  expect_match(printed(oht_test(matrix(rnorm(8), 2))), "too short")
  expect_match(
    printed(oht_test(matrix(rnorm(300, rep(0:2, each = 100)), 100))), "too few sequences"
  )
  expect_true(oht_test(shifted(by = 0))$conclusive)
})

test_that("the variables that drive an outlier are shown", {
  set.seed(10)
  x <- lapply(1:6, function(j) {
    cbind(heat = 1e6 * rnorm(80), flow = rnorm(80, 3 * (j == 2)) / 1e6, idle = 0)
  })
  result <- oht_test(x)
  expect_identical(result$outliers, "2")
  expect_identical(result$drivers$variable[1], "flow")
  expect_gt(result$drivers$share[1], 0.9)
  expect_match(printed(result), "flow higher")
})

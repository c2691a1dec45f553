test_that("similar peers may depend in time, and differ a little", {
  set.seed(5)
  dependent <- function() replicate(10, ar1(500, 0.9))
  scattered <- function() replicate(10, rnorm(500, rnorm(1, sd = 0.15)))
  for (draw in list(dependent, scattered)) {
    expect_lte(count_alarms(30, draw), 1)
    expect_lt(oht_test(draw(), peers = "identical")$proof$p_all_alike, 0.05)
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
  expect_identical(below$runner_up$sequence, "s2")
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
  expect_match(printed(oht_test(x)), "^1 of 6 .* 2 flow higher")
  result <- oht_test(x, design = design_fixed(0.1))
  expect_identical(result$outliers, "2")
  expect_identical(result$drivers$variable[1], "flow")
  expect_gt(result$drivers$share[1], 0.9)
  expect_match(printed(result), "flow: higher")
})

test_that("a p-value is never 0", {
  expect_gt(oht_test(withr::with_seed(3, shifted(by = 1e100)))$p_value, 0)
})

test_that("peers that take a step of the load a little early or late are healthy", {
  set.seed(22)
  draw <- function() replicate(12, 4 * (1:400 + rnorm(1, 0, 6) > 200) + rnorm(400))
  expect_lte(count_alarms(100, draw), 5)
})

test_that("rare events keep the level where their size follows a load", {
  set.seed(23)
  draw <- function() {
    n <- pick(c(12, 60))
    phi <- pick(c(0, 0.8))
    load <- pick(list(exp(sin(1:n / 3)), pmax(0, sin(1:n / 3))))
    replicate(pick(c(6, 12)), load * qpois(pnorm(ar1(n, phi)), 0.05))
  }
  alarms <- replicate(300, length(suppressMessages(oht_test(draw()))$outliers) > 0)
  expect_lte(sum(alarms), qbinom(0.95, 300, 0.05))
})

types <- c("distribution", "scores", "series", "witness")

expect_draws <- function(x, ...) {
  withr::local_pdf(NULL)
  testthat::expect_silent(drawn <- plot(x, ...))
  testthat::expect_s3_class(drawn, "ggplot")
}

test_that("every plot draws, for every kind of result", {
  set.seed(1)
  several <- lapply(1:5, function(j) cbind(a = rnorm(30), b = rnorm(30, 3 * (j == 2))))
  results <- list(
    oht_test(shifted(30)), oht_test(matrix(1, 5, 4)), oht_test(several),
    oht_test(shifted(20, 20, 1:8, 4), design = given()),
    oht_test(sapply(1:3 * 9, rnorm, n = 9), design = design_zou(0.01))
  )
  for (result in results) for (type in types) expect_draws(result, type)
  expect_error(plot(results[[1]], "path"), "looks once")
  expect_error(plot(results[[1]], "pie"), "`type`")
  expect_error(plot(results[[3]], variable = "c"), "`variable`")
  expect_identical(autoplot(results[[3]])$labels$x, "b")
})

test_that("so do those of monitors and sketches", {
  set.seed(2)
  design <- design_sequential(5, Inf, -1, kernel = kernel_gaussian(1))
  monitor <- oht_monitor(design, 4)
  for (rows in c(1, 4, 100)) {
    expect_draws(monitor)
    expect_draws(monitor, "scores")
    monitor <- update(monitor, matrix(rnorm(4 * rows), rows))
  }
  sketched <- oht_test(oht_sketch(shifted(), kernel = kernel_gaussian(1)), NULL, given())
  for (type in c("distribution", "witness")) {
    expect_draws(monitor, type)
    expect_draws(sketched, type)
  }
  expect_error(plot(sketched, "series"), "only their sums")
})

test_that("the curves are the distribution and the witness function", {
  set.seed(3)
  x <- shifted(50)
  result <- oht_test(x, design = given())
  curve <- autoplot(result)$data
  curve <- curve[curve$group == "s3", ][-1, ]
  expect_close(curve$y, ecdf(x[, 3])(curve$x))
  curve <- autoplot(result, "witness")$data
  near <- function(values) rowMeans(oracle_kernel("gaussian", 1)(curve$x, values))
  expect_close(curve$y, near(x[, 3]) - near(c(x[, -3])))
})

test_that("500 sequences keep a short legend and every outlier", {
  set.seed(4)
  result <- quiet_test(shifted(50, 500, c(7, 400), 3), design = given())
  curves <- autoplot(result)$data
  expect_identical(levels(droplevels(curves$group)), c("the rest", "s7", "s400"))
  expect_lte(max(curves$curve), 102)
})

test_that("a simulation plots, also rates of zero", {
  set.seed(5)
  designs <- lapply(c(3, 6, 80), function(n) given(n = n))
  rates <- oht_simulate(designs, 5, 1, anomalous = paper_outlier, runs = 100)
  expect_identical(rates$error[3], 0)
  expect_draws(rates)
  expect_draws(rates, c("misclassification", "false_reject"))
  expect_error(plot(rates, "false_alarm"), "outliers = 0")
})

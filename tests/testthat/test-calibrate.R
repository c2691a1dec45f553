three_designs <- function(n) {
  list(design_fixed(), design_sequential(5), design_two_phase(n, 3))
}

test_that("calibrated designs hold their rates on fresh data", {
  skip_on_cran()
  set.seed(1)
  for (draw in list(rexp, rnorm)) {
    pilot <- matrix(draw(5000), ncol = 10)
    designs <- suppressMessages(
      lapply(three_designs(15), oht_calibrate, pilot, peers = "identical")
    )
    none <- oht_simulate(designs, 10, 0, draw)
    one <- oht_simulate(designs, 10, 1, draw, function(n) draw(n) + 1)
    expect_lte(max(none$false_alarm), 0.065)
    expect_gte(min(none$false_alarm), 0.02)
    expect_lte(max(one$error), 0.13)
    expect_identical(c(none$undecided, one$undecided), double(6))
  }
  expect_lte(max(none$mean_n[2], one$mean_n[2]), 0.8 * designs[[1]]$n)
  measured <- designs[[2]]$calibration$measured
  expect_close(measured[["mean_n_outlier"]], one$mean_n[2], 1)
  expect_match(printed(designs[[2]]), "for 10 identical peers: false alarms 0.0")
})

test_that("similar peers keep their false alarms under dependence", {
  skip_on_cran()
  set.seed(2)
  draw <- function(n) ar1(n, 0.5)
  pilot <- replicate(10, draw(500))
  designs <- lapply(three_designs(60), oht_calibrate, pilot, runs = 1000)
  naive <- oht_calibrate(design_fixed(), pilot, peers = "identical", runs = 1000)
  alarms <- oht_simulate(c(designs, list(naive)), 10, 0, draw, runs = 2000)$false_alarm
  expect_lte(max(alarms[1:3]), 0.065)
  expect_gt(alarms[4], 0.2)
})

calibrate <- function(design, pilot, ...) {
  oht_calibrate(design, pilot, peers = "identical", runs = 1000, ...)
}

test_that("an outlier in the pilot is left out", {
  set.seed(3)
  pilot <- shifted(300, 6, by = 8)
  expect_message(design <- calibrate(design_fixed(), pilot), "\"s3\"")
  expect_identical(design$calibration$n_sequences, 6)
  expect_equal(design$kernel$bandwidth, median(dist(c(pilot[, -3]))))
})

test_that("threads change nothing, and several variables serve", {
  pilot <- withr::with_seed(4, replicate(4, matrix(rnorm(200), 100), simplify = FALSE))
  found <- lapply(1:2, function(threads) {
    withr::with_seed(5, calibrate(design_fixed(), pilot, shift = c(2, 0), threads = threads))
  })
  expect_identical(found[[1]], found[[2]])
  shifted_first <- function(n) cbind(rnorm(n, 2), rnorm(n))
  rates <- withr::with_seed(6, oht_simulate(
    found[[1]], 4, 1, function(n) cbind(rnorm(n), rnorm(n)), shifted_first, 2000
  ))
  expect_lt(rates$error, 0.13)
})

test_that("a request that cannot be met says so", {
  set.seed(7)
  pilot <- shifted(200, 4, by = 0)
  short <- list(
    design_fixed(n = 4), design_sequential(3, n_max = 6), design_two_phase(3, 2)
  )
  for (design in short) {
    expect_warning(found <- calibrate(design, pilot), "cannot be met")
    expect_false(found$calibration$met)
    expect_lt(oht_simulate(found, 4, 0, runs = 2000)$false_alarm, 0.075)
  }
  expect_error(oht_calibrate(design_fixed(), pilot, shift = 0.2), "`tolerance`")
})

test_that("a design used for another number of sequences says so", {
  set.seed(8)
  design <- calibrate(design_fixed(n = 50), shifted(200, 4, by = 0))
  expect_match(oht_test(shifted(), design = design)$notes, "calibrated for 4")
})

test_that("bad requests are named", {
  pilot <- shifted(by = 0)
  expect_error(calibrate(design_zou(0.1), pilot), "baseline")
  expect_error(calibrate(design_fixed(), pilot, shift = 0), "`shift`")
  expect_error(calibrate(design_fixed(), pilot, power = 1), "`power`")
  expect_error(calibrate(design_fixed(), pilot, alpha = 0.001), "`runs`")
  expect_error(calibrate(design_fixed(), matrix(1, 9, 4)), "standard deviation")
})

test_that("a request is met only if fresh resamples show it", {
  skip_on_cran()
  set.seed(9)
  for (spread in c(0.1, 0.25, 0.4)) {
    pilot <- replicate(12, ar1(600, 0.5) + rnorm(1, sd = spread))
    design <- suppressMessages(suppressWarnings(oht_calibrate(design_sequential(20), pilot)))
    found <- design$calibration
    expect_identical(
      found$met, found$measured[["power"]] >= 0.9 && found$measured[["false_alarm"]] <= 0.05
    )
    expect_lte(found$measured[["false_alarm"]], 0.05)
    expect_close(found$standard_error, sqrt(found$measured[1:2] * (1 - found$measured[1:2]) / 4000))
  }
})

test_that("its rates are those of resampling blocks in plain R", {
  skip_on_cran()
  set.seed(10)
  pilot <- replicate(6, ar1(400, 0.5) + rnorm(1, sd = 0.1))
  design <- suppressWarnings(oht_calibrate(design_fixed(n = 40), pilot, tolerance = 0))
  power <- mean(replicate(600, {
    x <- apply(pilot[, sample(6)], 2, function(own) {
      own[(outer(0:16, sample(400, 3, TRUE), "+")[1:40] - 1) %% 400 + 1]
    })
    x[, 1] <- x[, 1] + sqrt(mean(apply(pilot, 2, var)))
    identical(oht_test(x, design = design)$outliers, "1")
  }))
  expect_close(design$calibration$measured[["power"]], power, 0.07)
})

test_that("a request that cannot be met names a shift that can", {
  set.seed(11)
  pilot <- replicate(8, ar1(400, 0.3) + rnorm(1, sd = 0.1))
  short <- design_fixed(n = 30)
  needed <- tryCatch(
    oht_calibrate(short, pilot, shift = 0.5), outseq_warning_calibration = identity
  )
  expect_gt(needed$smallest_shift, 0.5)
  expect_true(oht_calibrate(short, pilot, shift = needed$smallest_shift)$calibration$met)
  expect_warning(oht_calibrate(short, pilot, shift = 0.7 * needed$smallest_shift), "cannot be met")
  expect_warning(oht_calibrate(design_sequential(10), pilot, shift = 0.2), "smallest `shift`")
})

test_that("the power holds for the outlier that is named: both ways, a rate, or a function", {
  set.seed(21)
  plan <- function(draw, ...) {
    pilot <- matrix(draw(8000), ncol = 5)
    oht_calibrate(design_fixed(), pilot, peers = "identical", runs = 1000, ...)
  }
  power <- function(design, draw, odd) 1 - oht_simulate(design, 5, 1, draw, odd, runs = 1000)$error
  both <- plan(rexp)
  expect_match(printed(both), "a shift of 1 sd up or down")
  for (by in c(-1, 1)) expect_gt(power(both, rexp, function(n) rexp(n) + by), 0.86)
  expect_lt(plan(rexp, alternative = "greater")$n, both$n)
  failures <- function(n, rate = 0.1) rbinom(n, 1, rate)
  by_rate <- plan(failures)
  expect_match(printed(by_rate), "a rate that is higher")
  expect_gt(power(by_rate, failures, function(n) failures(n, 0.4)), 0.86)
  wider <- plan(rnorm, shift = function(x) 3 * x)
  expect_gt(power(wider, rnorm, function(n) rnorm(n, 0, 3)), 0.86)
  expect_error(plan(rnorm, shift = function(x) x[1]), class = "outseq_error_function")
})

test_that("centering subtracts the median at each time, across gaps", {
  set.seed(1)
  x <- shifted(30, 6) + 10 * sin(1:30)
  x[cbind(1:8, c(1:6, 1:2))] <- NA
  long <- na.omit(as_long(x))
  by_hand <- x - apply(x, 1, median, na.rm = TRUE)
  expected <- scores_of(quiet_test(by_hand, design = given()))
  from_long <- oht_test(value ~ id, long, given(), time = "at", center = TRUE)
  expect_close(scores_of(from_long), expected)
  expect_close(scores_of(quiet_test(x, NULL, given(), center = TRUE)), expected)
})

test_that("it reveals an outlier under a shared load with idle hours", {
  set.seed(2)
  load <- pmax(0, 100 * sin(1:600 / 10))
  x <- load * (1 + shifted(600, 10, by = -2) / 100)
  expect_identical(oht_test(x, center = FALSE)$decision, "none")
  expect_identical(oht_test(x)$direction, c(s3 = "lower"))
  expect_identical(oht_test(x, center = TRUE)$direction, c(s3 = "lower"))
  expect_message(oht_test(x, design = design_fixed(0.1), center = TRUE), "read the same")
})

test_that("it keeps the level of the permutation test", {
  set.seed(3)
  alarms <- replicate(200, oht_test(
    matrix(rnorm(100), 20) + 5 * rnorm(20),
    peers = "identical", center = TRUE, permutations = 19
  )$decision == "outliers")
  expect_lte(sum(alarms), qbinom(0.999, 200, 0.05))
})

test_that("data that cannot be aligned is refused", {
  expect_error(oht_test(list(1:3, 1:4, 1:5), center = TRUE), "`time`")
  apart <- data.frame(id = rep(1:3, 5), at = 1:15, value = sin(1:15))
  expect_error(oht_test(value ~ id, apart, given(), time = "at", center = TRUE), "grid")
})

test_that("any number of sequences is centered as plain R does it", {
  set.seed(4)
  for (m in c(3, 4, 7, 16, 33, 600)) {
    x <- matrix(rnorm(70 * m), 70)
    result <- quiet_test(x, NULL, given(max_outliers = 1), center = TRUE)
    expect_close(c(result$data$values), c(x - apply(x, 1, median)), 1e-14)
  }
})

test_that("clocks a little apart are one clock", {
  set.seed(5)
  long <- as_long(shifted(60, 9) + 20 * sin(1:60))
  expected <- scores_of(oht_test(value ~ id, long, given(), time = "at", center = TRUE))
  for (lag in list(7 * (long$id > "s6"), runif(nrow(long), -40, 40))) {
    apart <- transform(long, at = 300 * at + lag)
    expect_close(
      scores_of(oht_test(value ~ id, apart, given(), time = "at", center = TRUE)), expected
    )
  }
})

test_that("a sequence that saw only the peak of a load is not named for it", {
  set.seed(6)
  long <- as_long(shifted(288, by = 0) + 8 * exp(-((1:288 - 200) / 30)^2))
  late <- long[long$id != "s5" | long$at %in% 170:230, ]
  expect_identical(oht_test(value ~ id, late, time = "at")$decision, "none")
  late$value <- late$value + 3 * (late$id == "s5")
  expect_identical(oht_test(value ~ id, late, time = "at")$direction, c(s5 = "higher"))
})

test_that("nor is one named for the noise of the load that it saw", {
  set.seed(7)
  smooth <- exp(sin(1:600 / 95))
  sudden <- rep(c(1, 10), c(400, 200))
  named <- function(x, absent) {
    x[absent, 1] <- NA
    suppressMessages(oht_test(x))$outliers
  }
  for (load in list(smooth, sudden)) {
    for (absent in list(1:410, 380:600, 80:260)) {
      noise <- peers(600)
      expect_identical(named((20 + noise) * load, absent), character())
      expect_identical(named((20 + with_first(noise, function(x) 4 * x)) * load, absent), "s1")
    }
  }
})

test_that("gains that differ a little make no episode of a peak that all share", {
  set.seed(8)
  for (load in list(rep(c(1, 6, 1), c(300, 50, 250)), rep(c(1, 10), c(400, 200)))) {
    draw <- function() {
      x <- (20 + peers(600)) * load
      sweep(x, 2, rnorm(ncol(x), 1, 0.02), `*`)
    }
    expect_lte(sum(replicate(40, length(oht_test(draw())$outliers) > 0)), 3)
    x <- draw()
    in_peak <- which.max(load) + 10:39
    x[in_peak, 1] <- 1.5 * x[in_peak, 1]
    expect_identical(oht_test(x)$outliers, "s1")
  }
})

test_that("a step that each peer takes a little early or late is no episode", {
  set.seed(9)
  draw <- function() replicate(12, 10 * (1:400 > 200 + rnorm(1, 0, 4)) + rnorm(400))
  expect_lte(sum(replicate(60, length(oht_test(draw())$outliers) > 0)), 4)
  x <- draw()
  colnames(x) <- paste0("s", 1:12)
  x[301:340, 1] <- x[301:340, 1] + 4
  expect_identical(oht_test(x)$outliers, "s1")
})

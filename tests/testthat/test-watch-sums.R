# The formulas of docs/watch.md, in plain R. Each step starts from the models and the sums that the
# watch held before a moment, and the curve and the volatility that it found at that moment.

sensor_fields <- function(watch) as.data.frame(t(watch$state[[1]]$sensors$fields))

bank <- function(watch, name) unname(as.matrix(sensor_fields(watch)[paste0(name, ".", 1:8)]))

plain_z <- function(before, after, values) {
  own <- sensor_fields(before)
  shared <- after$state[[1]]$shared
  slot <- (after$moments - 1) %% 256 + 1
  move <- shared$curves[slot] - own$model.curve
  noise <- own$model.values.noise * shared$scales[slot]
  (values - own$model.level - own$model.values.gain * move) /
    sqrt(noise^2 + own$model.values.gain_variance * move^2)
}

plain_scores <- function(before, z) {
  vapply(z, function(one) {
    side <- paste0("values.normal_scores.", 1 + (one > 0), ".", 1:12)
    known <- before$state[[1]]$shared$fields[side, 1]
    tail <- approx(log(2 * 1.5^(0:11)), known, log(abs(one)), rule = 2)$y
    sign(one) * min(abs(one), max(2, tail))
  }, 0)
}

test_that("the watch's sums are those of its page", {
  set.seed(1)
  x <- replicate(6, ar1(340, 0.3)) + 3 * sin(1:340 / 20)
  x[321:340, 2] <- x[321:340, 2] + 2
  watch <- update(oht_watch(), x[1:300, ])
  highest <- 0
  for (row in 301:330) {
    after <- update(watch, x[row, ])
    z <- plain_z(watch, after, x[row, ])
    u <- plain_scores(watch, z)
    new <- pmin(u^2, (u - sensor_fields(watch)$last_score)^2)
    gains <- bank(watch, "slopes") * (cbind(-u, -u, -u, u, u, u, new, 0) - bank(watch, "slacks"))
    for (j in which(z > 5)) {
      gross <- 1.2 * log(z[j] / 5) / (1 + 80 / sensor_fields(watch)$model.count[j])
      gains[j, 6] <- max(gains[j, 6], gross)
    }
    sums <- pmax(bank(watch, "sums") + pmin(gains, 0.4 * log(6e6)), 0)
    expect_close(c(bank(after, "sums")[, 1:7]), c(sums[, 1:7]), 1e-6)
    highest <- max(highest, sums[2, 5])
    watch <- after
  }
  expect_gt(highest, 2)
})

test_that("for independent readings, a sum is nearly the log likelihood ratio of its shift", {
  set.seed(3)
  watch <- update(oht_watch(), matrix(rnorm(20 * 3000), 3000))
  expect_equal(apply(bank(watch, "slopes")[, 4:6], 2, max), 2 * c(0.4, 1.25, 5.2), tolerance = 0.1)
  expect_close(apply(bank(watch, "slacks")[, 4:6], 2, min), c(0.4, 1.25, 5.2), 0.1)
})

test_that("no two readings can alarm, however wild", {
  set.seed(2)
  x <- replicate(8, rnorm(620))
  watch <- update(oht_watch(), x[1:600, ])
  expect_close(watch$state[[1]]$shared$fields[["threshold", 1]], log(1e6 * 8))
  x[601:620, 1] <- x[601:620, 1] + 1000
  expect_identical(update(watch, x[601:620, ])$episodes$alarm, 603)
})

test_that("the sum for rates is a binomial's log likelihood ratio", {
  rows <- expand.grid(id = 1:4, at = 1:5001)
  rows$n <- 1000
  rows$y <- replace(rep(20, nrow(rows)), nrow(rows) - 3, 36)
  watch <- update(oht_watch(), y ~ id, rows, time = "at", exposure = n)
  # The memory holds 2,000 readings of the 15 events in Mantel and Haenszel's sum. The model that
  # judges the last reading is that of the last survey.
  events <- 15 * 2000 * (1 - (1 - 1 / 2000)^4993)
  ratio <- 2 * exp(2 / sqrt(events + 1))
  likelihood <- function(odds) dbinom(36, 96, odds / (odds + 3), log = TRUE)
  expect_equal(
    bank(watch, "sums")[1, 4], (likelihood(ratio) - likelihood(1)) / (1 + 150 / 4993),
    tolerance = 1e-6
  )
})

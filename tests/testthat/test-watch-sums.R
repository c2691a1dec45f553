# The formulas of docs/watch.md, in plain R. Each step starts from the models and the sums that the
# watch held before a moment, and the curve and the load that it found at that moment.

sensor_fields <- function(watch) {
  fields <- as.data.frame(t(watch$state[[1]]$sensors$fields))
  names(fields) <- sub("^models.1.", "", names(fields))
  names(fields) <- sub("^sums.1.(.*).sum$", "\\1_down", names(fields))
  stats::setNames(fields, sub("^sums.2.(.*).sum$", "\\1_up", names(fields)))
}

shared_fields <- function(watch) {
  shared <- watch$state[[1]]$shared
  slot <- (watch$moments - 1) %% 256 + 1
  fields <- as.list(shared$fields[, 1])
  names(fields) <- sub("^typical_|^gap_", "", names(fields))
  replace(fields, c("curve", "load"), list(shared$curves[slot], shared$loads[slot]))
}

plain_sums <- function(before, after, values) {
  own <- sensor_fields(before)
  was <- shared_fields(before)
  now <- shared_fields(after)
  move <- now$curve - own$curve
  youth <- 40 / (own$count + 1)
  noise <- pmax(sqrt(own$variance), was$noise * pmin(1, own$scale), own$step / 128) * now$load
  noise <- sqrt(pmax(noise, now$least_noise)^2 * (1 + youth) + own$gain_variance * move^2)
  z <- (values - own$level - own$gain * move) / noise
  doubt <- min(1, was$usual_wander + 40 / (was$looks + 1))
  usual <- pmin(pmax(own$wander, was$wander) + youth * doubt, 1)
  w <- sqrt(pmax(usual, was$present_wander^2) + 0.12^2)
  add <- function(sum, gain, most) pmax(0, sum + pmin(pmax(gain, -4), most))
  side <- function(sign, name) {
    inside <- pmin(0, (sign * (own$gap - was$centre) - 2 * was$gap) / noise)
    list(
      add(own[[paste0("mild_", name)]], sign * z + inside - 0.3 - 0.7 * w, 1.5),
      add(own[[paste0("clear_", name)]], sign * z - 1 - 2 * w, 3)
    )
  }
  unlist(c(side(-1, "down"), side(1, "up")))
}

test_that("the watch's sums are those of its page", {
  set.seed(1)
  x <- replicate(6, ar1(340, 0.3)) + 3 * sin(1:340 / 20)
  x[321:340, 2] <- x[321:340, 2] + 2
  watch <- update(oht_watch(), x[1:300, ])
  highest <- 0
  for (row in 301:330) {
    after <- update(watch, x[row, ])
    sums <- sensor_fields(after)[c("mild_down", "clear_down", "mild_up", "clear_up")]
    expect_close(unlist(sums, use.names = FALSE), plain_sums(watch, after, x[row, ]))
    highest <- max(highest, sums$clear_up)
    watch <- after
  }
  expect_gt(highest, 2)
})

test_that("a gross fault alarms when its logs add up to the height, and never before the third", {
  set.seed(2)
  x <- replicate(8, rnorm(620))
  watch <- update(oht_watch(), x[1:600, ])
  expect_close(shared_fields(watch)$caution, log(1e6 * 8) / log(1.2e7))
  x[601:620, 1] <- x[601:620, 1] + 1000
  expect_identical(update(watch, x[601:620, ])$episodes$alarm, 603)
})

test_that("the sum for rates is a binomial's log likelihood ratio", {
  rows <- expand.grid(id = 1:4, at = 1:5001)
  rows$n <- 1000
  rows$y <- replace(rep(20, nrow(rows)), nrow(rows) - 3, 36)
  watch <- update(oht_watch(), y ~ id, rows, time = "at", exposure = n)
  # The memory holds 2,000 readings of the 15 events in Mantel and Haenszel's sum.
  events <- 15 * sum(exp(-(0:4999) / 2000))
  ratio <- 2 * exp(2 / sqrt(events + 1))
  likelihood <- function(odds) dbinom(36, 96, odds / (odds + 3), log = TRUE)
  expect_equal(
    sensor_fields(watch)$clear_up[1], (likelihood(ratio) - likelihood(1)) / (1 + 150 / 5001),
    tolerance = 1e-6
  )
})

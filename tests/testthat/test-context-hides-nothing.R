# A past or a covariate must neither hide a plain fault nor name a healthy sequence.

mostly <- function(holds, runs = 10) expect_gte(mean(replicate(runs, holds())), 0.9)

test_that("a newcomer among unlike peers is not named for lacking a past", {
  set.seed(1)
  mostly(function() {
    x <- peers(600) + rep(c(0, 8 * rnorm(9)), each = 600)
    length(quiet_test(x[401:600, ], baseline = x[1:400, -1])$outliers) == 0
  }, 20)
})

test_that("a load that differs from the past's may multiply or add", {
  set.seed(2)
  for (change in list(function(x) 0.3 * x, function(x) 3 * x, function(x) x + 500)) {
    mostly(function() {
      x <- (30 + peers(500)) * rep(rlnorm(10, 0, 0.6), each = 500)
      now <- with_first(x[401:500, ], function(y) 1.12 * y)
      identical(oht_test(change(now), baseline = x[1:400, ])$direction, c(s1 = "higher"))
    })
  }
})

test_that("a routine is excused at its hour, and is a fault at another", {
  set.seed(3)
  hours <- as.POSIXct("2024-06-01", "UTC") + 900 * 0:959
  backup <- as.integer(format(hours, "%H")) %in% 1:2
  named <- function(busy) {
    rows <- data.frame(hours, with_first(peers(960), function(y) y + 15 * busy))
    oht_test(rows[865:888, ], time = "hours", baseline = rows[1:864, ])$outliers
  }
  mostly(function() length(named(backup)) == 0)
  mostly(function() identical(named(backup & seq_len(960) > 864), "s1"))
})

test_that("an incident in the past is left out, or said to be in doubt", {
  set.seed(4)
  x <- peers(700) + rep(5 * 1:10, each = 700)
  x[, 1] <- x[, 1] + 80 * (1:700 %in% 201:240) + 4 * (1:700 > 600)
  result <- oht_test(x[601:700, ], baseline = x[1:600, ])
  expect_identical(result$direction, c(s1 = "higher"))
  expect_match(printed(result), "Left out an incident in the baseline of s1")
  expect_match(printed(oht_test(x[601:700, ], baseline = x[1:240, ])), "s1 may not be healthy")
})

test_that("pasts from times of their own serve, and a short one widens the interval", {
  set.seed(5)
  draw <- function() {
    as_long(with_first(peers(400) + rep(9 * 1:10, each = 400), in_rows(301:400, function(y) y + 4)))
  }
  size <- function(rows) tidy(oht_test(value ~ id, rows, time = "at", baseline = at <= 300))[1, ]
  expect_true(size(transform(draw(), at = at - (at <= 300) * 500 * match(id, unique(id))))$outlier)
  covered <- replicate(60, with(size(subset(draw(), at > 275)), conf.low < 4 && 4 < conf.high))
  expect_gte(mean(covered), 0.87)
})

test_that("a covariate without an effect changes nothing", {
  set.seed(6)
  mostly(function() {
    rows <- as_long(1 * (with_first(peers(), function(y) y + 1) > 2))
    rows$noise <- runif(nrow(rows))
    adjusted <- quiet_test(value ~ id, rows, adjust = ~noise)
    identical(tidy(adjusted)$p_value, tidy(oht_test(value ~ id, rows))$p_value) &&
      grepl("No effect of noise", printed(adjusted))
  })
})

test_that("an outlier bends neither its small class nor a slope over the sequences", {
  set.seed(7)
  rows <- as_long(peers(100, 12))
  j <- match(rows$id, unique(rows$id))
  rows$kind <- ifelse(j <= 4, "old", "new")
  rows$age <- c(14, 1:11)[j]
  named <- function(value, adjust) {
    rows$value <- rows$value + value + 25 * (j == 1)
    quiet_test(value ~ id, rows, adjust = adjust)
  }
  expect_identical(named(12 * (j <= 4), ~kind)$outliers, "s1")
  rows$age <- c(13, 1:11)[j]
  expect_identical(named(3 * rows$age, ~age)$outliers, "s1")
  rows$kind <- ifelse(j <= 2, "old", "new")
  expect_match(printed(named(12 * (j <= 2), ~kind)), "\"old\" differ from each other")
})

test_that("a curve with a knee is followed, under a shared load too", {
  set.seed(8)
  rows <- as_long(peers(800))
  rows$demand <- runif(nrow(rows), 0, 100)
  limit <- ifelse(rows$id == "s1", 62, 70)
  rows$value <- rows$value / 2 + pmin(rows$demand, limit) + 10 * sin(rows$at / 20)
  expect_identical(quiet_test(value ~ id, rows, time = "at", adjust = ~demand)$outliers, "s1")
})

test_that("a fault that moves a covariate is not left out with it", {
  set.seed(21)
  rows <- expand.grid(at = 1:300, id = paste0("s", 1:6))
  slow_noise <- function() c(replicate(6, stats::filter(rnorm(300, sd = 0.2), 0.98, "recursive")))
  faulty <- rows$id == "s2" & rows$at > 200
  named <- replicate(20, {
    rows$heat <- slow_noise() + 12 * faulty
    rows$value <- slow_noise() + 15 * faulty
    identical(quiet_test(value ~ id, rows, time = "at", adjust = ~heat)$outliers, "s2")
  })
  expect_gte(sum(named), 17)
})

test_that("the busiest peer is not blamed for an effect that turns beyond the others' loads", {
  set.seed(22)
  named <- replicate(20, {
    rows <- expand.grid(at = 1:200, id = paste0("s", 1:8))
    rows$load <- runif(1600) * ifelse(rows$id == "s1", 1, 0.5)
    rows$value <- 1 + 8 * rows$load * (1 - rows$load) + rnorm(1600, sd = 0.1)
    length(quiet_test(value ~ id, rows, time = "at", adjust = ~load)$outliers)
  })
  expect_lte(sum(named), 2)
})

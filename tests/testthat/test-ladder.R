test_that("a plain fault is named at every rung, whatever else is going on", {
  set.seed(1)
  ladders <- replicate(n_cases(150), climb_ladder(draw_traits(ladder_traits)))
  expect_gt(mean(apply(ladders["plain", , ], 2, any)), 0.6)
  expect_lte(mean(apply(ladders["plain", , ] & !ladders["named", , ], 2, any)), 0.02)
  expect_lte(mean(ladders["other", 1, ] | ladders["named", 1, ]), 0.05)
  expect_lte(mean(ladders["other", 4, ]), 0.05)
})

failing_at <- function(rates, n = 250) sapply(rates, function(rate) 1 * (runif(n) < rate))

test_that("more failures are never less evidence, as numbers or as text", {
  set.seed(2)
  peers <- failing_at(rep(0.02, 9))
  u <- runif(250)
  for (rate in c(0.25, 0.5, 0.75, 0.95, 1)) {
    x <- cbind(1 * (u < rate), peers)
    expect_lt(tidy(oht_test(x))$p_value[1], 1e-4)
    states <- as.data.frame(ifelse(as.data.frame(x) == 1, "down", "up"))
    expect_identical(oht_test(states)$outliers, "V1")
  }
})

test_that("a doubled or halved rate is named, also beside a gross fault", {
  set.seed(3)
  for (factor in c(2, 0.5)) {
    x <- failing_at(0.04 * c(factor, rep(1, 11)), 8000)
    expect_identical(oht_test(x)$outliers, "1")
    expect_identical(oht_test(cbind(x, 1))$outliers, c("1", "13"))
  }
})

test_that("steady peers hide no jump, but one degree is rounding", {
  x <- matrix(1000, 50, 12)
  expect_identical(oht_test(with_first(x, function(y) y / 10))$direction, c(`1` = "lower"))
  expect_identical(oht_test(cbind(100, 10, x))$outliers, c("1", "2"))
  expect_identical(oht_test(cbind(1, 0 * x))$outliers, "1")
  expect_identical(oht_test(with_first(x, function(y) y + 1))$outliers, character())
  glitch <- with_first(replace(x, row(x) == 9, -99999), in_rows(26:50, function(y) y + 40))
  expect_identical(oht_test(glitch)$outliers, "1")
})

test_that("a difference that only the tolerance excuses is mentioned", {
  set.seed(4)
  x <- shifted(4000, 8, by = 0.3)
  expect_match(printed(oht_test(x)), "None of 8.*less than the tolerance: s3")
  expect_identical(oht_test(x, tolerance = 0.005)$outliers, "s3")
  expect_length(oht_test(shifted(4000, 8, by = 0))$notes, 0)
})

test_that("with `time = FALSE`, shuffling the rows changes nothing", {
  set.seed(5)
  rows <- as_long(with_first(peers(60), in_rows(1:30, function(y) y + 4)))
  rows$load <- runif(600)
  rows$value <- round(rows$value + 3 * rows$load, 1)
  found <- function(rows, ...) {
    table <- tidy(quiet_test(value ~ id, rows, time = FALSE, ...))
    as.list(table[order(table$sequence), c("outlier", "p_value", "estimate", "conf.low")])
  }
  expect_true(found(rows)$outlier[1])
  expect_equal(found(rows[sample(600), ]), found(rows))
  expect_false("stretch" %in% oht_test(value ~ id, rows, time = FALSE)$views)
  expect_equal(found(rows[sample(600), ], adjust = ~load), found(rows, adjust = ~load))
  expect_error(oht_test(value ~ id, rows, time = FALSE, center = TRUE), "have no order")
})

daylight <- function(days) pmax(0, sinpi(seq_len(48 * days) / 24))

test_that("a size is taken at matched times, and an outage within a loss is dated", {
  set.seed(6)
  x <- with_first(100 * daylight(4) * exp(peers(192) / 50), function(y) 0.8 * y)
  rows <- as_long(x)
  rows <- rows[rows$id != "s1" | rows$value > 0, ]
  size <- tidy(oht_test(value ~ id, rows, time = "at"))[1, ]
  expect_close(size$estimate / mean(-20 * daylight(4)[x[, 1] > 0]), 1, 0.05)
  result <- oht_test(with_first(x, in_rows(105:112, function(y) y / 20)))
  expect_identical(c(result$episodes$start, result$episodes$end), c(1, 105, 192, 112))
  expect_match(printed(result), "lower throughout, and worst")
})

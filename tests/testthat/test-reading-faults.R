# Input that was once misread.

loaded_rows <- function() {
  set.seed(1)
  rows <- expand.grid(t = 1:120, id = letters[1:8], stringsAsFactors = FALSE)
  rows$load <- runif(960, 1, 10) + 4 * (rows$t > 90)
  rows$y <- 2 * rows$load + rnorm(960)
  rows$day <- as.Date("2025-03-01") + (rows$t - 1) %/% 24
  rows
}

test_that("covariates are checked, and have one basis", {
  rows <- loaded_rows()
  with_first_load <- function(x, ...) {
    oht_test(y ~ id, transform(rows, load = replace(load, 1, x)), adjust = ~load, ...)
  }
  expect_error(with_first_load("n/a"), "n/a")
  expect_error(with_first_load(NA, na.action = na.fail), "na.action")
  expected <- function(adjust) {
    augment(quiet_test(y ~ id, rows, time = "t", baseline = t <= 90, adjust = adjust))$.expected
  }
  expect_lt(max(abs(expected(~ poly(load, 2)) - expected(~ poly(load, 2, raw = TRUE)))), 0.5)
})

test_that("a baseline may be embraced, and one past serves all later days", {
  rows <- loaded_rows()
  before <- function(column) oht_test(y ~ id, rows, baseline = {{ column }} <= 60)$p_value
  expect_identical(before(t), oht_test(y ~ id, rows, baseline = .data$t <= 60)$p_value)
  rows$y <- rnorm(960, 10 * match(rows$id, letters) + 6 * (rows$id == "c" & rows$t > 96))
  fleet <- oht_groups(y ~ id | day, rows, time = "t", baseline = t <= 60)
  expect_identical(getElement(fleet, "2025-03-05")$outliers, "c")
})

test_that("what cannot be done is refused, and a unit that stops is told", {
  rows <- loaded_rows()
  result <- oht_test(I(y - 2 * load) ~ id, rows, baseline = t <= 40)
  expect_identical(is.na(augment(result, rows)$.odd), rows$t <= 40)
  expect_error(tidy(result, conf.level = 0.5), "0.95")
  units <- oht_units(oht_groups(y ~ id, rows[rows$id != "h" | rows$t <= 48, ], by = "day"))
  expect_match(printed(units), "Not tested in the latest period: h")
})

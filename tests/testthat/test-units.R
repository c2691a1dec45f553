# `shifts(day)` gives each of 12 units its shift on that day.
by_days <- function(shifts, days = 30, ...) {
  rows <- do.call(rbind, lapply(seq_len(days), function(day) {
    x <- shifted(40, 12, by = 0) + rep(shifts(day), each = 40)
    cbind(as_long(x), day = as.Date("2025-01-01") + day)
  }))
  oht_groups(value ~ id, rows[!is.na(rows$value), ], by = "day", ...)
}

test_that("a unit that is a little odd every day is named though few days suffice", {
  set.seed(1)
  units <- oht_units(by_days(function(day) 0.6 * (1:12 == 3)))
  expect_identical(units$sequence[units$outlier], "s3")
  expect_identical(units$direction[1], "higher")
  expect_lte(units$named[1], 10)
})

test_that("standing offsets like the peers' are no fault", {
  set.seed(2)
  alarms <- replicate(n_cases(30), {
    offsets <- rnorm(12, sd = pick(c(0, 0.3, 1)))
    any(oht_units(by_days(function(day) offsets, 10))$outlier)
  })
  expect_lte(mean(alarms), 0.1)
})

test_that("it counts each unit's periods, and says what is new", {
  set.seed(3)
  shifts <- function(day) {
    c(5 * (day %in% 3:6), 5 * (day == 8), 5 * (day == 2), if (day > 5) 0 else NA, double(8))
  }
  fleet <- by_days(shifts, 8)
  units <- oht_units(fleet, over = day)
  own <- as.data.frame(units)[match(paste0("s", 1:4), units$sequence), ]
  expect_identical(own$outlier, c(TRUE, TRUE, FALSE, FALSE))
  expect_identical(own$periods, c(8L, 8L, 8L, 3L))
  expect_identical(own$named, c(4L, 1L, 1L, 0L))
  expect_identical(own$new, c(FALSE, TRUE, FALSE, FALSE))
  expect_identical(c(own$first[1], own$last[1]), as.Date("2025-01-01") + c(3, 6))
  expect_match(printed(fleet), "^2 of 12 units differ .* Newly named in the latest period: s2")
  expect_identical(sum(autoplot(units)$data$shade != "not named"), sum(units$named))
  expect_equal(as.data.frame(oht_units(c(fleet[5:8], fleet[1:4]))), as.data.frame(units))
  set.seed(3)
  expect_identical(oht_units(by_days(shifts, 8, keep_data = FALSE)), units)
  expect_error(oht_units(fleet, "week"), "`over`")
  expect_error(oht_units(by_days(shifts, 2, design = given())), "without given thresholds")
})

test_that("a fleet works as a list of results", {
  set.seed(4)
  fleet <- oht_groups(list(a = peers(), b = shifted(), c = peers()))
  expect_identical(names(fleet[c("c", "a")]), c("c", "a"))
  expect_identical(names(head(fleet, 2)), c("a", "b"))
  expect_identical(names(Filter(function(one) length(one$outliers) > 0, fleet)), "b")
  expect_identical(lapply(fleet, `[[`, "outliers")$b, "s3")
  expect_identical(fleet$b, fleet[["b"]])
  expect_null(fleet$outliers)
  seen <- character()
  for (result in fleet) seen <- c(seen, result$decision)
  expect_identical(seen, c("none", "outliers", "none"))
  expect_identical(lengths(fleet), vapply(fleet, length, 0L))
  expect_identical(tidy(stats::setNames(fleet, c("x", "y", "z")))$sequence, tidy(fleet)$sequence)
  expect_identical(as.data.frame(fleet), tidy(fleet))
  expect_match(printed(summary(fleet)), "Groups, the strongest first")
  expect_error(fleet["z"], class = "outseq_error_argument")
})

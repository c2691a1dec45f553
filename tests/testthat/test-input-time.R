# The order in which the rows of one sequence are read, given their times.
order_read <- function(times) {
  data <- data.frame(
    id = rep(1:3, each = length(times)), value = seq_along(times)
  )
  data$at <- rep(times, 3)
  result <- oht_test(value ~ id, data, given(), time = "at")
  result$data$values[seq_along(times)]
}

test_that("text times are ordered as times", {
  in_order <- list(
    c("9", "10", "100"), c("9:05", "10:00", "23:59:30"),
    c("11:00 AM", "12:30 PM", "1:00 PM"),
    c("31-05-2020 23:45", "01-06-2020 00:00", "13-06-2020 06:15"),
    c("9/30/2020", "10/1/2020", "1/2/2021"),
    c("28 Feb 2020", "1 April 2020", "3 Jan 2021"),
    c("2020-01-01T12:00:00+05:00", "2020-01-01T08:00:00Z", "2020-01-01 09:00")
  )
  for (times in in_order) {
    expect_identical(order_read(times[c(2, 3, 1)]), c(3, 1, 2), info = times[1])
    expect_identical(order_read(factor(times)), c(1, 2, 3), info = times[1])
  }
})

test_that("times that cannot be read, or read two ways, say so", {
  expect_error(order_read(c("early", "late")), "cannot be read as a time")
  expect_error(order_read(c("01/02/2020", "02/01/2020", "03/01/2020")), "day or the month")
  expect_error(order_read(paste0("2020-01-01 1", 1:3, ":00 CST")), "zone is ambiguous")
  expect_error(order_read(format(as.Date("2020-11-13") + 0:9, "%y/%m/%d")), "first or last")
  expect_error(order_read(c("23:00", "23:30", "00:00", "00:30")), "passes midnight")
  expect_error(oht_test(Speed ~ Expt, morley, time = "day"), "no column \"day\"")
  expect_error(oht_test(Speed ~ Expt, morley, time = 2), "`time`")
})

test_that("repeated times are kept, and missing ones dropped", {
  expect_identical(order_read(c(2, 1, 2)), c(2, 1, 3))
  expect_message(order_read(c(2, NA, 1)), "3 observations with a missing time")
})

test_that("shuffled rows give a sequential test the same path", {
  set.seed(1)
  x <- shifted(by = 0.8)
  design <- design_sequential(5, 0.3, -0.01, kernel = kernel_gaussian(1))
  long <- as_long(x)[sample(length(x)), ]
  expect_equal(
    oht_test(value ~ id, long, design, time = "at")$path,
    oht_test(x, design = design)$path
  )
})

test_that("ordinary forms of time give the same instants", {
  at <- as.POSIXct("2024-03-30 22:00", "UTC") + 1800 * 0:60
  forms <- c(
    "%Y-%m-%d %H:%M:%S %Z", "%Y-%m-%d %H:%M:%S %z %Z", "%Y%m%dT%H%M%S%z", "%FT%T.000%z",
    "%d.%m.%y %H:%M Europe/Paris", "%m/%d/%Y %H:%M GMT%z"
  )
  for (form in forms) {
    read <- suppressMessages(read_times(format(at, form, tz = "Europe/Paris"), "at"))
    expect_identical(read$time, as.double(at), info = form)
  }
  withr::local_locale(c(LC_TIME = "C"))
  forms <- c(
    "%Y%m%dT%H%M%SZ", "%m/%d/%y %I:%M %p", "%a, %d %b %Y %T GMT", "%B %d, %Y %I:%M:%S%p"
  )
  for (form in forms) {
    expect_identical(
      suppressMessages(read_times(format(at, form), "at"))$time, as.double(at), info = form
    )
  }
  expect_identical(
    format_times(with(read_times("2024-01-01 13:42 CET", "at"), as_user_time(time, like))), "13:42"
  )
  expect_error(
    read_times(c("2024-01-01 10:00 XYZ", "2024-01-01 10:00 ABC"), "at"), class = "outseq_error_time"
  )
  expect_error(read_times(c("2024-01-30", "2024-02-30"), "at"), "row 2")
})

test_that("dates with a year of two digits at the end are read", {
  days <- as.Date("2020-11-01") + 0:199
  for (form in c("%d/%m/%y", "%m-%d-%y")) {
    expect_identical(read_times(format(days, form), "day")$time, 86400 * as.double(days))
  }
})

test_that("zones, months and weeks are read as such", {
  seconds <- function(text) read_times(text, "at")$time
  expect_identical(
    seconds("2025-07-02 01:00:00 America/Lima"), as.double(as.POSIXct("2025-07-02 06:00", "UTC"))
  )
  days <- function(...) 86400 * as.double(as.Date(c(...)))
  expect_identical(seconds(c("2025-03", "2024-12")), days("2025-03-01", "2024-12-01"))
  expect_identical(seconds(c("2021-W01", "2020-W53")), days("2021-01-04", "2020-12-28"))
})

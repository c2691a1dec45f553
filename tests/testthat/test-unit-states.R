# "a" was at double long ago, "b" has been 30% low lately, and "c" stopped reporting.
unit_rows <- function() {
  rows <- expand.grid(t = 1:50, id = letters[1:10], day = as.Date("2025-01-01") + 0:19)
  day <- as.integer(rows$day - rows$day[1]) + 1
  factor <- ifelse(rows$id == "a" & day <= 8, 2, ifelse(rows$id == "b" & day > 16, 0.7, 1))
  rows$v <- factor * (20 + 5 * sin(rows$t / 8)) + rnorm(nrow(rows))
  rows[rows$id != "c" | day < 15, ]
}

test_that("units say who to act on, and by how much it is off", {
  set.seed(1)
  rows <- unit_rows()
  rows <- rows[runif(nrow(rows)) > 0.1, ]
  units <- oht_units(oht_groups(v ~ id, rows, by = "day", time = "t"))
  table <- tidy(units)
  expect_identical(class(table), "data.frame")
  expect_identical(table$sequence[1:2], c("b", "a"))
  expect_identical(
    table$status[order(table$sequence)], c("recovered", "active", "gone", rep(NA, 7))
  )
  expect_equal(table$ratio, c(0.7, 2, rep(1, 8)), tolerance = 0.01)
  expect_equal(table$estimate[1:2], c(-6, 20), tolerance = 0.02)
  expect_match(printed(units), "b +lower by 30%.*a +higher by (99|100)%.*recovered")
  light <- oht_groups(v ~ id, rows, by = "day", time = "t", keep_data = FALSE)
  expect_identical(tidy(oht_units(light)), table)
  tiles <- autoplot(units)$data
  expect_setequal(as.character(tiles$shade[tiles$row == "b"]), c("not named", "lower"))
})

test_that("with an exposure, the ratio is that of the rates", {
  set.seed(2)
  rows <- unit_rows()
  rows$n <- 100 * as.integer(rows$id)
  rows$v <- rpois(nrow(rows), rows$n * ifelse(rows$id == "b", 0.15, 0.05))
  units <- oht_units(oht_groups(v ~ id, rows, by = "day", time = "t", exposure = n))
  expect_equal(units$ratio, c(3, rep(1, 9)), tolerance = 0.03)
})

test_that("long daily curves are drawn as each day's ratio, in the colours of the other plots", {
  set.seed(3)
  rows <- expand.grid(at = as.POSIXct("2025-01-01", "UTC") + 900 * 0:1343, id = letters[1:9])
  sun <- pmax(0, -cospi(as.double(rows$at) / 43200))
  rows$v <- 100 * sun * rlnorm(nrow(rows), 0, 0.02) * c(0.9, 0.5, rep(1, 7))[rows$id]
  result <- oht_test(v ~ id, rows, time = "at")
  lines <- autoplot(result)$data
  expect_equal(lines$y, rep(c(0.9, 0.5), 14), tolerance = 0.02)
  colours <- lapply(c("ratio", "series", "distribution", "scores"), function(type) {
    ggplot2::ggplot_build(autoplot(result, type))$plot$scales$get_scales("colour")$map(c("a", "b"))
  })
  expect_length(unique(colours), 1)
})

test_that("augment() finds the tested rows without times", {
  set.seed(4)
  rows <- expand.grid(t = 1:160, id = letters[1:6])
  rows$v <- rnorm(nrow(rows), 20 + 8 * (rows$id == "c" & rows$t %in% 101:120))
  for (past in list(rows$t <= 60, rows$t > 130, rows$t %in% 31:60)) {
    added <- augment(oht_test(log(v) ~ id, rows, baseline = past), rows)
    expect_identical(is.na(added$.odd), past)
    expect_identical(range(added$t[which(added$.odd)]), c(101L, 120L))
  }
  rows$v <- round(rows$v)
  added <- augment(oht_test(v ~ id, rows, baseline = t %in% 31:60), rows)
  expect_identical(is.na(added$.odd), rows$t %in% 31:60)
})

# Many units with few readings in no order, as in a proficiency round or a trial.

lab_round <- function(labs = 20, replicates = 5, analytes = 4) {
  rows <- data.frame(lab = rep(paste0("L", seq_len(labs)), each = replicates))
  of_labs <- function(values) rep(values, each = replicates)
  for (analyte in letters[seq_len(analytes)]) {
    noise <- rnorm(nrow(rows), 0, of_labs(rlnorm(labs, -1.5, 0.6)))
    rows[[analyte]] <- 10 + of_labs(rnorm(labs, 0, 0.3)) + noise
  }
  rows
}

round_test <- function(rows) quiet_test(. ~ lab, rows, time = FALSE)

test_that("neither noise, few readings nor many variables excuse a gross gap", {
  set.seed(1)
  outcomes <- replicate(n_cases(60), {
    rows <- lab_round(pick(c(12, 30)), pick(c(1, 2, 5)), pick(c(1, 10)))
    healthy <- length(round_test(rows)$outliers) > 0
    own <- rows$lab == "L3"
    rows$a[own] <- 30 +
      4 * (rows$a[own] - mean(rows$a[own])) / max(sd(rows$a[own]), 0.1, na.rm = TRUE)
    c(healthy = healthy, named = "L3" %in% round_test(rows)$outliers)
  })
  expect_true(all(outcomes["named", ]))
  expect_lte(sum(outcomes["healthy", ]), qbinom(0.99, ncol(outcomes), 0.05))
  rows <- lab_round(analytes = 1)[-(2:5), ]
  expect_identical(round_test(transform(rows, a = replace(a, 1, 30)))$outliers, "L1")
})

test_that("one value each will do, and the last digit is no gap", {
  rows <- data.frame(lab = letters[1:14], result = 7.2)
  named <- function(first) round_test(transform(rows, result = replace(result, 1, first)))$outliers
  expect_identical(lapply(c(7.2, 7.3, 14.4), named), list(character(), character(), "a"))
  expect_error(oht_test(a ~ b, data.frame(a = 1:20, b = sqrt(2:21))), "needs no formula")
})

test_that("the table of variables has every unit's figures, as plain R gives them", {
  set.seed(2)
  rows <- lab_round(12)
  rows$b[rows$lab == "L3"] <- rows$b[rows$lab == "L3"] + 8
  rows$c[1:2] <- NA
  result <- round_test(rows)
  table <- tidy(result, component = "variables")
  expect_identical(table$variable[table$outlier & table$sequence == "L3"], "b")
  healthy <- which(!tidy(result)$outlier)
  means <- sapply(rows[-1], tapply, factor(rows$lab, unique(rows$lab)), mean, na.rm = TRUE)
  expect_close(table$value, c(means))
  expect_close(table$peers, rep(apply(means[healthy, ], 2, median), each = 12))
  expect_close(table$z[1], (means[1] - median(means[healthy, 1])) / sd(means[healthy[-1], 1]))
  expect_identical(table$n + table$missing, rep(5, 48))
  expect_true(all(table$conf.low < table$estimate & table$estimate < table$conf.high))

  fleet <- suppressMessages(oht_groups(. ~ lab, cbind(rows, site = "x"), by = "site", time = FALSE))
  expect_identical(tidy(fleet, component = "variables")[-1], table)
  expect_identical(nrow(ggplot2::layer_data(autoplot(result))), 48L)
  expect_close(
    sort(ggplot2::layer_data(autoplot(result, "profile", "b"), 3)$x), sort(table$estimate[13:24])
  )
  for (answer in list(result, fleet)) {
    page <- paste(
      readLines(oht_report(answer, withr::local_tempfile(fileext = ".html"))), collapse = ""
    )
    expect_length(gregexpr("data-title=\"z\"", page)[[1]], 48)
  }
  rows$status <- ifelse(runif(60) < 0.3, "late", "on time")
  expect_identical(nrow(tidy(round_test(rows), component = "variables")), 60L)
})

test_that("a unit that lacks far more values, or whose rows stop, is noted", {
  set.seed(3)
  rows <- as_long(shifted(100, by = 0))
  lacking <- transform(rows, value = replace(value, runif(800) < ifelse(id == "s4", 0.5, 0.03), NA))
  expect_match(quiet_test(value ~ id, lacking)$notes, "are missing .*: s4 \\([^,]*$")
  stopped <- oht_test(value ~ id, rows[rows$id != "s2" | rows$at <= 40, ], time = "at")
  expect_match(stopped$notes, "s2 after 40")
  expect_identical(quiet_test(value ~ id, rows[-sample(800, 80), ], time = "at")$notes, character())
})

test_that("units over analytes treat them all alike", {
  set.seed(4)
  rows <- expand.grid(replicate = 1:5, lab = paste0("L", 1:12), analyte = c("As", "Cd", "Cr", "Cu"))
  rows$y <- rlnorm(240, 0, 0.03) * ifelse(rows$lab == "L9" & rows$analyte == "As", 3, 1)
  units <- function(rows) {
    oht_units(oht_groups(y ~ lab, rows, by = "analyte", time = FALSE), "analyte")
  }
  found <- units(rows)
  expect_identical(c(found$sequence[found$outlier], found$status[1]), c("L9", "active"))
  expect_close(found$ratio[1], 3, 0.2)
  reversed <- units(transform(rows, analyte = factor(analyte, rev(levels(analyte)))))
  expect_equal(reversed$p_value, found$p_value)
})

test_that("a total has the noise of its count, and a weighted mean is refused", {
  set.seed(5)
  rows <- expand.grid(minute = 1:120, pod = paste0("p", 1:9))
  rows$n <- 1 + rpois(1080, ifelse(rows$pod == "p1", 7, 400))
  rows$total <- 80 * rgamma(1080, rows$n) * ifelse(rows$pod == "p5", 1.4, 1)
  expect_identical(oht_test(total ~ pod, rows, time = "minute", exposure = n)$outliers, "p5")
  for (digits in c(0, 9)) {
    means <- transform(rows, ms = round(total / n, digits))
    expect_error(oht_test(ms ~ pod, means, time = "minute", weights = n), "look like means")
  }
})

test_that("a backtest plants its faults on the readings' grid", {
  set.seed(6)
  for (step in c(0.1, 0.25, 5)) {
    column <- 20 + step * rpois(300, 2)
    planted <- like_readings(column * 1.03, column, column, list(name = "times"))
    expect_close(planted / step, round(planted / step))
    expect_close(mean(planted), 1.03 * mean(column), step / 5)
  }
})

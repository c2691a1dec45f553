# Exposures, weights and histograms.

hospitals <- function(times = 1, count = 25) {
  n <- c(600, round(exp(runif(count - 1, log(20), log(4000)))))
  rate <- 0.05 * c(times, rlnorm(count - 1, 0, 0.1))
  data.frame(id = paste0("h", seq_len(count)), n, died = rbinom(count, n, rate))
}

buckets <- function(slower = 1) {
  edges <- c(10, 30, 100, 300, Inf)
  rows <- expand.grid(le = edges, t = 1:30, id = paste0("p", 1:8), stringsAsFactors = FALSE)
  below <- function(edge) pgamma(edge, 2, scale = ifelse(rows$id == "p1", 25 * slower, 25))
  traffic <- ifelse(rows$id == "p2", 8000, 300)
  share <- below(rows$le) - below(c(0, edges)[match(rows$le, edges)])
  rows$n <- rpois(nrow(rows), traffic * share)
  rows
}

test_that("one row for each unit will do, and size alone names none", {
  set.seed(1)
  named <- function(...) oht_test(died ~ id, hospitals(...), exposure = n)$outliers
  expect_lte(sum(replicate(200, length(named()) > 0)), qbinom(0.99, 200, 0.05))
  expect_gte(mean(replicate(50, identical(named(3), "h1"))), 0.9)
  set.seed(2)
  rows <- hospitals(4)
  result <- oht_test(died ~ id, rows, exposure = "n")
  expect_equal(result$reasons$value[1], rows$died[1] / rows$n[1])
  expect_match(printed(result), "rate [0-9.]+% against")
  drawn <- ggplot2::ggplot_build(ggplot2::autoplot(result))$data
  expect_equal(drawn[[2]]$y, rows$died[1] / rows$n[1])
  expect_identical(oht_test(died ~ id, rows, exposure = 0.05 * n)$outliers, "h1")
  offset <- oht_test(died ~ id, rows, adjust = ~ offset(log(n)))
  expect_identical(offset$p_value, result$p_value)
  rows$log_n <- log(rows$n)
  expect_error(oht_test(died ~ id, rows, adjust = ~ offset(log_n)), "exposure = exp\\(log_n\\)")
})

test_that("a past excuses a rate, and a fleet follows one", {
  set.seed(2)
  rows <- expand.grid(t = 1:80, id = letters[1:8], stringsAsFactors = FALSE)
  rows$n <- rpois(nrow(rows), 400)
  rate <- 0.02 * ifelse(rows$id == "a", 4, 1) * ifelse(rows$id == "b" & rows$t > 40, 4, 1)
  rows$errors <- rbinom(nrow(rows), rows$n, rate)
  result <- oht_test(errors ~ id, rows, time = "t", exposure = n, baseline = t <= 40)
  expect_identical(result$outliers, "b")
  expect_s3_class(ggplot2::ggplot_build(ggplot2::autoplot(result)), "ggplot_built")
  rows$week <- (rows$t - 1) %/% 20
  units <- oht_units(oht_groups(errors ~ id, rows, by = "week", exposure = n), "week")
  expect_setequal(units$sequence[units$outlier], c("a", "b"))
})

test_that("bad amounts are refused by their row", {
  set.seed(3)
  rows <- hospitals()
  with_n <- function(x) oht_test(died ~ id, transform(rows, n = replace(n, 1, x)), exposure = n)
  for (bad in c(-1, Inf)) expect_error(with_n(bad), "in row 1\\.", class = "outseq_error")
  expect_match(printed(suppressMessages(with_n(NA))), "Left out \"h1\"")
  expect_error(with_n(0), "events without exposure in row 1")
  expect_error(oht_test(died ~ id, rows, exposure = n, weights = n), "not both")
  expect_error(oht_test(cbind(died, n - died) ~ id, rows), "exposure = n")
  expect_error(oht_test(died ~ id, rows, adjust = ~ offset(n)), "I\\(value - n\\)")
  rows <- buckets()
  expect_error(oht_test(le ~ id, transform(rows, n = -n), weights = n), "negative in rows")
  rows$le[rows$id == "p3" & rows$le == 30] <- 50
  expect_error(oht_test(le ~ id, rows, time = "t", weights = n), "same edges")
})

test_that("histograms name the slow unit and not the busy one, also when cumulative", {
  set.seed(4)
  test <- function(rows) oht_test(le ~ id, rows, time = "t", weights = n)
  expect_lte(sum(replicate(20, length(test(buckets())$outliers))), 2)
  rows <- buckets(1.8)
  result <- test(rows)
  expect_identical(result$outliers, "p1")
  expect_match(result$reasons$variable[1], "^le above")
  expect_identical(test(transform(rows, n = n + 0.01))$p_value, result$p_value)
  expect_error(test(transform(rows, n = n / 1000)), "counts of readings")
  rows <- transform(rows, n = ave(n, id, t, FUN = cumsum), le = sub("Inf", "+Inf", le))
  expect_message(cumulative <- test(rows), "read as cumulative")
  expect_identical(cumulative$p_value, result$p_value)
})

test_that("a factor of numbers is a set of categories, with or without weights", {
  set.seed(5)
  rows <- data.frame(id = rep(letters[1:8], each = 300))
  fails <- runif(2400) < ifelse(rows$id == "c", 0.3, 0.05)
  rows$code <- ifelse(fails, 404, sample(200:201, 2400, TRUE))
  expect_identical(oht_test(factor(code) ~ id, rows)$outliers, "c")
  expect_identical(oht_test(code ~ id, as.data.frame(table(rows)), weights = Freq)$outliers, "c")
})

test_that("with given thresholds, weights are repeated rows", {
  set.seed(6)
  rows <- data.frame(id = rep(letters[1:5], each = 30), v = c(1e19, rt(149, 2)), n = rpois(150, 3))
  repeated <- rows[rep(1:150, rows$n), ]
  for (kernel in list(kernel_gaussian(0.8), kernel_laplace(1))) {
    score <- function(...) tidy(oht_test(v ~ id, ..., design = design_fixed(0.1, kernel = kernel)))
    expect_equal(score(rows, weights = n)$score, score(repeated)$score, tolerance = 1e-10)
  }
  huge <- oht_sketch(v ~ id, rows, kernel_gaussian(1), weights = n * 1e9)
  expect_identical(sum(huge$sums$lengths), 1e9 * sum(rows$n))
})

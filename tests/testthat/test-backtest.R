history_rows <- function(groups = 12, n = 60, draw = function(n) rnorm(n, 20)) {
  rows <- expand.grid(t = seq_len(n), id = letters[1:6], host = seq_len(groups))
  rows$v <- draw(nrow(rows))
  rows
}

tried <- function(rows, ...) oht_backtest(v ~ id, rows, by = "host", time = "t", ...)

test_that("with every sequence planted, the shares are those of the same done by hand", {
  set.seed(1)
  rows <- history_rows(5)
  as_is <- tidy(oht_groups(v ~ id, rows, by = "host", time = "t"))
  free <- as_is[!as_is$outlier, ]
  by_hand <- function(size) {
    mean(mapply(function(host, id) {
      own <- rows[rows$host == host, ]
      own$v <- own$v * ifelse(own$id == id & own$t > 30, size, 1)
      id %in% oht_test(v ~ id, own, time = "t")$outliers
    }, free$host, free$sequence))
  }
  trial <- tried(rows, faults = list(times = c(1.1, 1.5)), from = 0.5)
  expect_identical(trial$runs, c(5L, nrow(free), nrow(free)))
  expect_equal(trial$found[-1], c(by_hand(1.1), by_hand(1.5)))
  expect_equal(trial$found[1], length(unique(as_is$host[as_is$outlier])) / 5)
  expect_match(printed(trial), "A lasting rise of 50% is found every time")
  expect_s3_class(ggplot2::ggplot_build(autoplot(trial)), "ggplot_built")
  expect_identical(class(tidy(trial)), "data.frame")
})

test_that("a watch's backtest gives the delay, and leaves out faults that were there", {
  set.seed(2)
  rows <- history_rows(3, 300)
  rows$v <- rows$v + 100 * (rows$host == 1 & rows$id == "a" & rows$t > 100)
  trial <- tried(rows, faults = list(shift = c(0, 1000), stuck = TRUE), watch = oht_watch())
  expect_identical(trial$runs, c(3L, 17L, 17L, 17L))
  expect_equal(trial$found, c(1 / 3, 0, 1, 1))
  delays <- mapply(function(host, id) {
    own <- rows[rows$host == host, ]
    own$v <- own$v + 1000 * sd(own$v[own$id == id]) * (own$id == id & own$t > 150)
    episodes <- update(oht_watch(), v ~ id, own, time = "t")$episodes
    episodes$alarm[episodes$sequence == id][1] - 150
  }, rep(1:3, each = 6)[-1], rep(letters[1:6], 3)[-1])
  expect_identical(trial$delay[1:3], c(NA, NA, median(delays)))
  expect_error(tried(rows, watch = oht_watch(), alpha = 0.1), "does not take `alpha`")
  expect_error(tried(rows, watch = update(oht_watch(), matrix(1:8, 2))), "no readings yet")
})

test_that("counts stay counts, with the mean that was asked for", {
  set.seed(3)
  planted <- function(values, faults) {
    data <- new_panel(values, c(20000, 20000), c("a", "b"))
    plant_fault(data, 1, 1, fault_list(faults)[[1]], "value")$values[1:20000]
  }
  counts <- as.double(rpois(40000, 3))
  for (faults in list(list(times = 1.3), list(shift = -1), list(noise = 2.5))) {
    changed <- planted(counts, faults)
    expect_true(all(changed == round(changed) & changed >= 0))
  }
  expect_equal(mean(planted(counts, list(times = 1.3))), 3.9, tolerance = 0.02)
  for (size in c(0.5, 3)) {
    changed <- planted(as.double(rbinom(40000, 1, 0.2)), list(times = size))
    expect_setequal(changed, 0:1)
    expect_equal(mean(changed), 0.2 * size, tolerance = 0.06)
  }
})

test_that("the interval holds its level where groups differ, and is otherwise the binomial's", {
  set.seed(4)
  group <- rep(1:20, each = 10)
  covered <- replicate(400, {
    ends <- clustered_interval(runif(200) < rbeta(20, 0.7, 0.3)[group], group)
    ends[1] <= 0.7 && 0.7 <= ends[2]
  })
  expect_gt(mean(covered), 0.93)
  expect_close(clustered_interval(1:20 <= 7, 1:20), c(binom.test(7, 20)$conf.int))
})

test_that("it takes rates, histograms, a past, wide tables and lists", {
  set.seed(5)
  gross <- list(times = c(1, 6))
  finds <- function(trial) expect_equal(trial$found[-1], c(0, 1), tolerance = 0.1)
  rows <- history_rows(3, 300)
  rows$n <- rpois(nrow(rows), 200 * as.integer(rows$id))
  rates <- transform(rows, v = rbinom(length(n), n, 0.02))
  finds(tried(rates, exposure = n, faults = gross))
  finds(tried(rates, exposure = n, faults = gross, watch = oht_watch()))
  totals <- data.frame(id = 1:20, n = 1000, died = rbinom(20, 1000, 0.05))
  finds(oht_backtest(died ~ id, totals, exposure = n, faults = gross))
  finds(tried(rows, baseline = t <= 100, faults = gross, control = "fdr"))
  finds(tried(rows, baseline = t <= 100, faults = gross, watch = oht_watch()))
  buckets <- merge(history_rows(2, 10)[1:3], data.frame(v = c(1, 2, 4, 8, Inf)))
  buckets$n <- rpois(nrow(buckets), 100 / pmin(buckets$v, 16))
  finds(tried(buckets, weights = n, faults = gross))
  expect_error(tried(buckets, weights = n, faults = list(stuck = TRUE)), "only `times`")
  wide <- function() matrix(rnorm(600, 20), 100)
  finds(oht_backtest(wide(), faults = gross))
  finds(oht_backtest(list(a = wide(), b = wide()), faults = gross))
  expect_identical(oht_backtest(wide(), faults = function(x) -x)$found[2], 1)
})

test_that("a seed gives one result, whatever the threads and workers", {
  set.seed(6)
  rows <- history_rows(4, 100, function(n) rpois(n, 20))
  seeded <- function(...) {
    set.seed(7)
    list(tried(rows, runs = 9, ...), tried(rows, runs = 5, watch = oht_watch()))
  }
  alone <- seeded(threads = 1)
  expect_identical(seeded(threads = 2), alone)
  skip_if_not(future::supportsMulticore())
  before <- future::plan(future::multicore, workers = 2)
  withr::defer(future::plan(before))
  expect_identical(seeded(), alone)
})

test_that("bad faults are refused by name", {
  rows <- history_rows(2)
  expect_error(tried(rows, faults = list(drift = 1)), 'no kind "drift"')
  expect_error(tried(rows, faults = list(times = -1)), "faults\\$times")
  expect_error(tried(rows, faults = 2), "named list")
  expect_error(tried(rows, faults = list(short = function(x) x[-1])), '"short" must give')
  expect_error(tried(rows, from = 1), "`from`")
  expect_error(tried(rows, variable = "w"), "`variable`")
})

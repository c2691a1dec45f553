test_that("alpha holds on ordinary data of every kind", {
  set.seed(1)
  runs <- n_cases(500)
  p <- replicate(runs, test_ordinary(ordinary_data(draw_traits()))$p_value)
  expect_lte(sum(p <= 0.05), qbinom(0.99, runs, 0.05))
  expect_lte(sum(p <= 0.001), qbinom(0.99, runs, 0.005))
})

test_that("a gross fault is named, or the result says that it could not be", {
  set.seed(2)
  outcomes <- replicate(n_cases(150), {
    result <- test_ordinary(ordinary_data(draw_traits(), onset = 1))
    if ("s1" %in% result$outliers) "named" else if (result$conclusive) "missed" else "inconclusive"
  })
  expect_lte(mean(outcomes == "missed"), 0.02)
  expect_gte(mean(outcomes == "named"), 0.6)
})

test_that("a name appears exactly where the p-value, which ignores alpha, is within alpha", {
  set.seed(3)
  for (case in seq_len(n_cases(40))) {
    rows <- ordinary_data(draw_traits(), onset = pick(c(1, 20, Inf)))
    tables <- lapply(c(0.3, 0.05, 1e-4), function(alpha) {
      result <- test_ordinary(rows, alpha = alpha)
      table <- tidy(result)
      expect_identical(table$outlier, table$p_value <= alpha)
      expect_identical(table$outlier, table$strength > 1)
      expect_identical(result$p_value, min(table$p_value))
      table$p_value
    })
    expect_length(unique(tables), 1)
  }
})

test_that("neither the unit nor the order of the sequences changes a p-value", {
  set.seed(4)
  p_values <- function(rows) with(tidy(test_ordinary(rows)), log(p_value)[order(sequence)])
  for (case in seq_len(n_cases(60))) {
    rows <- ordinary_data(replace(draw_traits(), "scale", 1), onset = pick(c(1, 20, Inf)))
    changed <- rows[order(match(rows$id, sample(unique(rows$id)))), ]
    changed[-(1:2)] <- 459.67 + 1.8 * changed[-(1:2)]
    expect_equal(p_values(changed), p_values(rows), tolerance = 0.01, info = case)
  }
})

plain_measures <- list(
  mean = mean, median = median, sd = sd, steps = function(x) mean(abs(diff(x))),
  `longest run` = function(x) max(rle(x)$lengths),
  `reach of a tail` = function(x) max(abs(quantile(x, c(0.02, 0.98)) - median(x)))
)

# A figure of a reason, for each sequence of a matrix.
plain_figures <- function(x, reason, rows) {
  x <- x[rows, ]
  gaps <- function() sapply(seq_len(ncol(x)), function(j) x[, j] - apply(x[, -j], 1, median))
  switch(reason$measure,
    `rate of events` = colMeans(abs(sweep(x, 2, apply(x, 2, median))) > reason$limit),
    `gap from the curve` = colMeans(gaps()), `distance from the curve` = sqrt(colMeans(gaps()^2)),
    `farthest reading` = apply(x, 2, if (reason$direction == "higher") max else min),
    apply(x, 2, plain_measures[[reason$measure]])
  )
}

test_that("each figure is what plain R gives on the rows that are named", {
  set.seed(5)
  faults <- list(
    function(x) x + 6, function(x) 0.3 * x, function(x) 4 * x, function(x) rep(x[1], length(x)),
    function(x) x + 30 * (runif(length(x)) < 0.03), function(x) stats::runmed(x, 15), rev
  )
  seen <- character()
  for (case in seq_len(n_cases(60))) {
    load <- pick(c(0, 8)) * sin(1:400 / 13)
    x <- with_first(20 + peers() + load, in_rows(pick(list(1:400, 251:400)), pick(faults)))
    result <- oht_test(x)
    reasons <- result$reasons
    for (i in which(!is.na(reasons$measure))) {
      own <- result$episodes[result$episodes$sequence == reasons$sequence[i], ]
      main <- !duplicated(reasons$sequence)[i]
      rows <- if (main) unlist(Map(seq, own$start, own$end)) else 1:400
      figures <- plain_figures(x, reasons[i, ], rows)
      expected <- c(
        figures[colnames(x) == reasons$sequence[i]], median(figures[!tidy(result)$outlier])
      )
      expect_close(c(reasons$value[i], reasons$peers[i]), expected, 1e-9, reasons$measure[i])
      counted <- reasons$measure[i] %in% c("longest run", "rate of events")
      side <- c(higher = 1, wider = 1, lower = -1, narrower = -1)[reasons$direction[i]]
      if (!is.na(side)) expect_gt(diff(rev(expected)) * if (counted) 1 else side, 0)
    }
    seen <- union(seen, reasons$measure)
  }
  expect_gte(length(seen), 7)
})

test_that("the interval of a finding covers its true size about as often as it says", {
  set.seed(6)
  covered <- replicate(n_cases(100), {
    size <- tidy(oht_test(with_first(replicate(10, ar1(300, 0.5)), function(x) x + 3)))[1, ]
    size$conf.low < 3 && 3 < size$conf.high
  })
  expect_gte(mean(covered), 0.87)
})

test_that("rounding, short sequences and a hundredth raise no alarm", {
  set.seed(7)
  draws <- list(
    function() round(sapply(rnorm(8, 35), rnorm, n = 100, sd = 0.1)),
    function() lapply(c(rep(30, 10), 4, 4), rnorm),
    function() with_first(round(peers(100, 12)), function(x) x + 0.01)
  )
  for (draw in draws) expect_lte(sum(replicate(100, quiet_test(draw())$p_value <= 0.05)), 10)
})

test_that("a curve that lacks a peak is named, among ragged curves that are a little out of step", {
  set.seed(8)
  curve <- function(second) {
    at <- seq_len(sample(130:140, 1)) + rnorm(1, sd = 2)
    rlnorm(1, 0, 0.1) * (60 * dnorm(at, 20, 4) - second * 30 * dnorm(at, 90, 4)) +
      rnorm(length(at), sd = 0.05)
  }
  named <- replicate(20, identical(oht_test(lapply(1:15 != 4, curve))$outliers, "4"))
  expect_gte(sum(named), 17)
})

test_that("two populations are called that, and counters are judged by their increases", {
  set.seed(9)
  mixed <- oht_test(shifted(100, 30, 1:12, 20))
  expect_match(printed(mixed), "two populations, of 18 and 12.*`by`.*`adjust`")
  long <- as_long(matrix(rpois(2400, rep(c(5, 20, 20, 20, 20, 20), each = 400)), 400,
                         dimnames = list(NULL, letters[1:6])))
  long$value <- ave(long$value, long$id, long$at > 250, FUN = cumsum)
  expect_message(result <- oht_test(value ~ id, long, time = "at"), "counter")
  expect_identical(result$direction, c(a = "lower"))
  expect_close(c(result$reasons$value[1], result$reasons$peers[1]), c(5, 20), 0.5)
})

test_that("steady readings in whole degrees share no curve", {
  set.seed(16)
  p <- replicate(300, {
    oht_test(round(matrix(rnorm(800, rep(rnorm(8, 35), each = 100), 0.1), 100)))$p_value
  })
  expect_gt(min(p), 1e-4)
})

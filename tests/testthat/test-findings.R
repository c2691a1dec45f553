# What the default rule tells is held against the readings, in plain R.

stepped <- function(m, draw, sign, start, codes, load) {
  x <- matrix(draw(600 * m), 600)
  step <- sign * 12 * sd(x)
  x <- x + load * sin(row(x) / 30)
  x[start:600, 1] <- x[start:600, 1] + step
  list(x = replace(x, runif(600 * m) < codes, 9999), step = step)
}

test_that("a plain step is told with its direction, start and size, and never the other way", {
  set.seed(1)
  right <- replicate(n_cases(80), {
    sign <- pick(c(-1, 1))
    start <- pick(c(1, 61, 181, 421))
    draw <- pick(hard_samplers[c("normal", "counts", "skewed")])
    case <- stepped(pick(c(5, 12)), draw, sign, start, pick(c(0, 0.02)), pick(c(0, 5)))
    result <- oht_test(case$x)
    expect_identical(result$direction[["1"]], if (sign > 0) "higher" else "lower")
    other_way <- oht_test(case$x, alternative = if (sign > 0) "less" else "greater")
    expect_false("1" %in% other_way$outliers)
    main <- result$reasons[1, ]
    c(
      alone = length(result$outliers) == 1, start = abs(result$episodes$start[1] - start) <= 30,
      size = abs((main$value - main$peers) / case$step - 1) < 0.3
    )
  })
  expect_true(all(rowMeans(right) >= 0.95))
})

test_that("a fault that grows is dated from where it became plain, not from half its height", {
  set.seed(9)
  for (by in list(rep(c(8, 60), each = 150), 1:300 / 5, -(1:300)^2 / 200)) {
    result <- oht_test(with_first(shifted(600, 8, by = 0), in_rows(301:600, function(y) y + by)))
    expect_gte(result$episodes$start, 295)
    expect_lte(result$episodes$start, 300 + match(TRUE, abs(by) >= 8))
  }
})

test_that("every shift that is told lies on that side of the peers, over its episodes", {
  set.seed(2)
  told <- replicate(n_cases(150), {
    rows <- pick(list(1:300, 31:300, 200:300, 100:115))
    by <- pick(c(-8, -2, 2, 8))
    x <- with_first(peers(300, 8), in_rows(rows, function(y) pick(c(1, 3)) * y + by))
    result <- oht_test(x, alternative = pick(c("two.sided", "greater", "less")))
    way <- c(higher = 1, lower = -1)[result$direction["s1"]]
    if (is.na(way)) return(FALSE)
    own <- result$episodes[result$episodes$sequence == "s1", ]
    during <- unique(unlist(Map(seq, own$start, own$end)))
    expect_gt(way * (mean(x[during, 1]) - mean(x[during, -1])), 0)
    TRUE
  })
  expect_gt(mean(told), 0.4)
})

test_that("wild values that all have alike name nobody, and far more of them are named", {
  set.seed(3)
  coded <- function(shares) replace(shifted(300, 10, by = 0), runif(3000) < shares, -999)
  results <- replicate(n_cases(40), oht_test(coded(pick(c(0.005, 0.02, 0.05)))), FALSE)
  expect_lte(sum(lengths(lapply(results, `[[`, "outliers")) > 0), n_cases(2))
  expect_match(printed(results[[1]]), "wild values that the peers have alike, such as -999")
  expect_identical(oht_test(coded(rep(c(0.25, 0.02), c(300, 2700))))$outliers, "s1")
  long <- replace(matrix(rt(2e5, 2), ncol = 4), c(7, 60007, 110007, 150009), 1e9)
  expect_match(printed(oht_test(long)), "None of 4 .* Left out 4 wild values")
  # A state that all are in now and then is no wild value.
  on <- (row(shifted(600)) + 40 * col(shifted(600))) %% 200 < 12
  expect_no_match(printed(oht_test(shifted(600, by = 0) + 100 * on)), "wild")
})

test_that("a gross excursion is named and dated, however short it is and in long data", {
  set.seed(4)
  for (n in c(200, 8000, 60000)) {
    for (length in c(1, 2, 10)) {
      first <- sample(n - 20, 1) + 5
      rows <- first + seq_len(length) - 1
      result <- oht_test(with_first(shifted(n, 6, by = 0), in_rows(rows, function(y) y - 100)))
      expect_identical(result$direction, c(s1 = "lower"))
      expect_equal(c(result$episodes$start, result$episodes$end), range(rows))
      expect_close(result$reasons$value[1], -100, 3)
    }
  }
})

test_that("so is one among three sequences, with light tails or heavy ones", {
  set.seed(10)
  for (draw in list(rnorm, rlnorm, function(n) rt(n, 3), function(n) rpois(n, 3))) {
    for (rows in list(500, 501:510)) {
      x <- with_first(matrix(draw(3000), 1000), in_rows(rows, function(y) y + 2000))
      expect_identical(oht_test(x)$direction, c(`1` = "higher"))
    }
  }
})

test_that("so is one that stays within the range of a load, or has no time", {
  set.seed(6)
  for (n in c(3000, 60000)) {
    load <- 500 * sin(seq_len(n) / 400)
    for (rows in list(1885, 1885:1887)) {
      x <- with_first(shifted(n, 6, by = 0) + load, in_rows(rows, function(y) y + 100))
      result <- oht_test(x)
      expect_identical(result$direction, c(s1 = "higher"))
      expect_equal(c(result$episodes$start, result$episodes$end), range(rows))
      expect_close(result$reasons$value[1] - result$reasons$peers[1], 100, 4)
    }
  }
  round <- data.frame(lab = rep(letters[1:12], each = 5), y = rnorm(60, 24, 0.3))
  round$y[8] <- 240
  result <- oht_test(y ~ lab, round, time = FALSE)
  expect_identical(result$direction, c(b = "higher"))
  highest <- tapply(round$y, round$lab, max)
  expect_close(c(result$reasons$value, result$reasons$peers), c(240, median(highest[-2])))
  margin <- qt(0.975, 10) * sd(highest[-2]) * sqrt(1 + 2 / 11)
  expect_close(tidy(result)$conf.high[2] - tidy(result)$estimate[2], margin, 1e-6)
  expect_length(oht_test(y ~ lab, round, time = FALSE, alternative = "less")$outliers, 0)
})

test_that("a spike names nobody if a peer has one too, now or in the past, or if tails are heavy", {
  set.seed(7)
  x <- replace(shifted(300, 6, by = 0), 50, 500)
  past <- shifted(600, 6, by = 0)
  expect_match(printed(oht_test(x)), "s1 +spikes up at row 50 +farthest reading 500 against")
  expect_identical(oht_test(x, baseline = past)$outliers, "s1")
  expect_identical(oht_test(x, baseline = replace(past, 1500, 500))$outliers, character())
  expect_identical(oht_test(replace(x, 700, -500))$outliers, character())
  odd <- list(c(rnorm(20), 1e300), rnorm(2), rnorm(2), rnorm(2))
  expect_false(anyNA(tidy(oht_test(odd))$p_value))
  for (draw in list(rcauchy, function(n) rlnorm(n, 0, 2))) {
    alarms <- count_alarms(100, function() matrix(draw(1200), 150), views = "spike")
    expect_lte(alarms, 5)
  }
})

test_that("those who lack an error code that most send at once are not named for it", {
  set.seed(8)
  for (load in c(0, 5)) {
    for (rows in list(20, 20:21)) {
      x <- shifted(200, 10, by = 0) + load * sin(1:200 / 9)
      x[rows, -(1:pick(1:2))] <- -9999
      expect_identical(oht_test(x)$outliers, character())
    }
  }
})

test_that("a step in one of three is a step, and switching more often is no shift", {
  set.seed(5)
  x <- shifted(1000, 3, by = 0) + 20 * sin(1:1000 / 50)
  result <- oht_test(with_first(x, in_rows(501:1000, function(y) y + 20)))
  expect_identical(result$direction, c(s1 = "higher"))
  cycles <- sapply(c(10, 50, 50, 50, 50, 50, 50, 50), function(period) {
    rep(rep(1:0, 300), round(period * c(0.4, 0.6) * rlnorm(600, 0, 0.15)))[20 + 1:1440]
  })
  expect_match(printed(oht_test(cycles)), " 1 switches more often")
})

test_that("what the user calls negligible names nobody, in a test, a fleet and a watch", {
  set.seed(6)
  x <- shifted(400, 10, 1:2, rep(c(4, 12), each = 400)) + 100
  named <- function(...) oht_test(x, ...)$outliers
  expect_identical(named(), c("s1", "s2"))
  expect_identical(named(min_difference = 5), "s2")
  expect_identical(named(min_ratio = 1.06), "s2")
  expect_identical(named(min_difference = 13), character())
  expect_identical(oht_groups(list(a = x), min_difference = 5)$a$outliers, "s2")
  rows <- transform(as_long(x), other = value - 4 * (id == "s1") + 4 * (id == "s3"))
  both <- oht_test(cbind(value, other) ~ id, rows, min_difference = c(value = 5))
  expect_identical(both$outliers, c("s2", "s3"))
  expect_error(named(min_ratio = 0.5), "`min_ratio` must be")
  expect_error(named(min_difference = c(heat = 1)), "names \"heat\"")
  expect_error(named(min_difference = 1, peers = "identical"), "cannot be used")

  later <- rbind(shifted(400, 10, by = 0) + 100, x)
  watched <- function(rows, ...) sort(update(oht_watch(...), rows)$outliers)
  expect_identical(watched(later), c("s1", "s2"))
  expect_identical(watched(later, min_difference = 6), "s2")
  expect_identical(watched(rbind(later, x + 8 * (col(x) == 1)), min_ratio = 1.06), c("s1", "s2"))
})

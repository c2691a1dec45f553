load_curve <- function(n = 400) 3 * sin(seq_len(n) / 17) + 2 * ar1(n, 0.95)

# Each case changes s1, and gives the direction that must be reported.
view_cases <- list(
  level = list("higher", function() with_first(peers() + load_curve(), function(x) x + 1.5)),
  spread = list(
    "wider", function() with_first(peers() + load_curve(), function(x) x + rnorm(400, sd = 3))
  ),
  shape = list("higher", function() {
    x <- with_first(5 * peers() + 1400, function(x) x + 50)
    replace(x, runif(length(x)) < 0.4, 0)
  }),
  tails = list("wider", function() {
    x <- replicate(10, sin(1:1000 / 3 + runif(1, 0, 6)) * rnorm(1, 1, 0.003))
    with_first(`colnames<-`(x, paste0("s", 1:10)), function(x) 1.25 * x)
  }),
  rare = list(
    "higher", function() with_first(peers(2000), function(x) x + 10 * (runif(2000) < 0.025))
  ),
  steps = list("narrower", function() with_first(peers(), function(x) rep(x[1:40], each = 10))),
  stuck = list("narrower", function() with_first(peers(), in_rows(101:160, function(x) x[1]))),
  stretch = list("lower", function() with_first(peers(1000), in_rows(401:500, function(x) x - 3))),
  spike = list("lower", function() with_first(peers(), in_rows(77, function(x) x - 60)))
)

test_that("each view finds its kind of fault, alone and among all", {
  set.seed(1)
  for (view in names(view_cases)) {
    x <- view_cases[[view]][[2]]()
    expected <- c(s1 = view_cases[[view]][[1]])
    expect_identical(oht_test(x, views = view)$direction, expected, info = view)
    result <- oht_test(x)
    expect_identical(result$outliers, "s1", info = view)
    expect_true(view %in% result$reasons$view, info = view)
  }
  expect_setequal(names(view_words), cpp_view_names())
})

test_that("one variable of many, all a little, or a link between two is enough", {
  set.seed(3)
  one <- oht_test(several(20, function(x) `[<-`(x, , 7, x[, 7] + 2.5)))
  expect_identical(c(one$outliers, one$reasons$variable[1]), c("s1", "v7"))
  all_a_little <- several(20, function(x) x + 0.8)
  expect_identical(oht_test(all_a_little)$direction, c(s1 = "higher"))
  x <- several(4, function(x) `[<-`(x, , 4, 0.95 * x[, 2] + 0.3 * x[, 4]))
  link <- oht_test(x)$reasons[1, ]
  expect_identical(
    unlist(link[c("sequence", "view", "variable", "with")], FALSE, FALSE),
    c("s1", "link", "v2", "v4")
  )
  expect_close(link$value, cor(x$s1[, 2], x$s1[, 4]), 0.01)
})

test_that("counts, failures, sentinels and a handful of readings serve", {
  set.seed(4)
  draws <- list(
    function(odd) rpois(300, if (odd) 4 else 2),
    function(odd) rbinom(2000, 1, if (odd) 0.1 else 0.01),
    function(odd) rbinom(2000, 1, if (odd) 0.3 else 0.1), function(odd) rlnorm(500, 3 * odd, 2),
    function(odd) replace(rnorm(200, 4 * odd), 1:70, -9999),
    function(odd) rnorm(5, 1 + 999 * odd, 0.1)
  )
  for (draw in draws) {
    expect_identical(oht_test(lapply(1:8 == 2, draw))$direction, c(`2` = "higher"))
    expect_identical(oht_test(lapply(logical(8), draw))$outliers, character())
  }
})

test_that("one glitch is a spike and nothing else, however large", {
  set.seed(5)
  others <- setdiff(cpp_view_names(), "spike")
  for (n in c(8, 30, 400)) {
    alarms <- replicate(30, {
      x <- peers(n)
      glitch <- replace(x, sample(length(x), 1), pick(c(-1e300, 1e4, 25)))
      named <- function(x) length(oht_test(x, views = others)$outliers)
      named(glitch) > named(x)
    })
    expect_lte(sum(alarms), 1)
  }
})

test_that("false alarms stay within alpha however the peers' offsets spread", {
  set.seed(6)
  runs <- n_cases(150)
  for (m in c(3, 5, 12)) {
    for (sd in c(0.3, 1, 5)) {
      alarms <- replicate(
        runs, oht_test(matrix(rnorm(50 * m, rep(rnorm(m, sd = sd), each = 50)), 50))$p_value <= 0.05
      )
      expect_lte(sum(alarms), qbinom(0.995, runs, 0.05))
    }
  }
})

test_that("outliers do not raise the threshold, and two faults do not hide each other", {
  set.seed(8)
  found <- replicate(40, identical(oht_test(shifted(50, 10, 1:4, 1.5))$outliers, paste0("s", 1:4)))
  expect_gte(sum(found), 35)
  x <- with_first(peers(), function(x) x + 1000)
  x[, 2] <- 0
  x[, 3] <- x[, 3] - 3
  expect_identical(oht_test(x)$direction, c(s1 = "higher", s2 = "narrower", s3 = "lower"))
  expect_identical(oht_test(x, NULL, design_fixed(max_outliers = 1))$outliers, "s1")
})

test_that("names do not change with units, sign, or the order of sequences and variables", {
  set.seed(9)
  for (case in seq_len(n_cases(60))) {
    x <- if (case %% 3 == 0) several(3, function(x) x * runif(1, 1, 3), 60) else
      as.list(as.data.frame(pick(view_cases)[[2]]() + rnorm(1) * (case %% 2)))
    if (case %% 4 == 0) x <- lapply(x, round)
    strength <- function(x) {
      with(tidy(oht_test(x)), stats::setNames(strength, sequence))[paste0("s", 1:10)]
    }
    expected <- strength(x)
    changes <- list(
      lapply(x, function(one) 1000 * one + 273), lapply(x, `-`), sample(x),
      lapply(x, function(one) if (is.matrix(one)) one[, 3:1] else one / 1e6)
    )
    for (changed in changes) expect_identical(strength(changed) > 1, expected > 1, info = case)
  }
})

test_that("long and wide data agree, and sorted values have no order", {
  set.seed(10)
  x <- with_first(peers() + load_curve(), in_rows(301:400, function(x) x + 4))
  fields <- c("sequences", "reasons", "episodes")
  long <- as_long(x)
  expect_identical(oht_test(value ~ id, long)[fields], oht_test(x)[fields])
  expect_identical(
    oht_test(value ~ id, long[order(-long$at), ], time = "at")[fields], oht_test(x)[fields]
  )
  expect_match(oht_test(x)$notes, "order of the rows")
  expect_length(oht_test(value ~ id, long, time = "at")$notes, 0)
  sorted <- oht_test(apply(peers(), 2, sort))
  expect_false(any(c("steps", "stuck", "stretch") %in% sorted$views))
  expect_match(sorted$notes, "came sorted")
  expect_identical(oht_test(with_first(peers(), sort))$decision, "none")
})

test_that("an episode has the fault's start and end, in the user's times", {
  set.seed(11)
  at <- as.POSIXct("2024-05-01 08:00", "Europe/Paris") + 15 * 1:700
  faults <- list(
    higher = function(x) x + 4, lower = function(x) x - 40, wider = function(x) 12 * x,
    stuck = function(x) x[1]
  )
  for (direction in names(faults)) {
    for (rows in list(301:380, 491:700, 1:120)) {
      result <- oht_test(
        data.frame(at, with_first(peers(700), in_rows(rows, faults[[direction]]))), time = at
      )
      expect_identical(result$episodes$direction, direction)
      expect_close(match(c(result$episodes$start, result$episodes$end), at), range(rows), 4)
    }
  }
  expect_match(printed(result), "s1 stuck until 08:30")
  twice <- oht_test(with_first(peers(700), in_rows(c(101:200, 501:600), function(x) x + 6)))
  expect_close(c(twice$episodes$start, twice$episodes$end), c(101, 501, 200, 600), 2)
  expect_identical(unlist(oht_test(shifted())$episodes[c("start", "end")]), c(start = 1, end = 100))
})

test_that("samples of long data stay within their stated error", {
  set.seed(12)
  x <- shifted(1e5, 5, by = 1.5)
  result <- oht_test(x)
  expect_close(result$reasons$value[1], mean(x[, 3]), 0.04)
})

test_that("thousands of sequences serve, also with several variables", {
  skip_on_cran()
  set.seed(13)
  expect_identical(quiet_test(shifted(30, 10000, c(5, 9000), 3))$outliers, c("s5", "s9000"))
  x <- lapply(1:1200, function(j) cbind(a = rnorm(20), b = rnorm(20, 4 * (j == 7))))
  result <- oht_test(x)
  expect_identical(result$outliers, "7")
  expect_false("values" %in% result$views)
  expect_match(printed(summary(result)), "b higher")
})

test_that("skewed noise that grows is called wider, though its mean rises too", {
  set.seed(31)
  x <- with_first(exp(0.15 * peers(300)), function(x) x^5)
  result <- oht_test(x)
  expect_true("level" %in% result$reasons$view)
  expect_identical(result$direction, c(s1 = "wider"), ignore_attr = TRUE)
})

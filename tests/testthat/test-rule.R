random_peers <- function(lengths) {
  m <- pick(c(3, 4, 6, 11, 30))
  odd <- seq_len(m) <= sample(0:(m %/% 3), 1)
  levels <- rnorm(m, sd = pick(c(0, 0.3, 2))) + odd * pick(c(0, 3, 30))
  scales <- rlnorm(m, 0, pick(c(0, 0.2, 1))) * pick(c(1, 0.2, 5))^odd
  phi <- pick(c(0, 0.7))
  draw <- function(n, level, scale) level + scale * ar1(n, phi)
  Map(draw, sample(lengths, m, TRUE), levels, scales)
}

expect_rule <- function(x, views, comparisons, case) {
  table <- tidy(oht_test(x, views = views, center = FALSE))
  expect_close(log(table$p_value), log(rule_p_values(comparisons)), 1e-6, paste(views[1], case))
  any(table$outlier)
}

test_that("level and spread give the p-values of the rule in plain R", {
  set.seed(1)
  named <- vapply(seq_len(n_cases(200)), function(case) {
    x <- random_peers(c(15, 60, 200))
    each <- rule_summaries(x)
    expect_rule(x, c("level", "spread"), c(plain_views$level(each), plain_views$spread(each)), case)
  }, NA)
  expect_gt(sum(named), 40)
})

test_that("so does every other view of one variable, alone and with the rest", {
  set.seed(2)
  faults <- list(
    shape = function(y) 4 * sign(y) + y / 9, tails = function(y) 9 * y,
    rare = function(y) y + 40 * sd(y) * (runif(length(y)) < 0.04),
    steps = function(y) cumsum(y - mean(y)) / 40,
    stuck = function(y) replace(y, 11:60, mean(y[8:11])),
    stretch = function(y) y + 9 * sd(y) * (seq_along(y) %in% 21:45)
  )
  for (view in names(faults)) {
    named <- vapply(seq_len(n_cases(10)), function(case) {
      x <- lapply(sample(c(150, 260), pick(c(5, 9)), TRUE), ar1, pick(c(0, 0.5)))
      x[[1]] <- faults[[view]](x[[1]])
      comparisons <- lapply(plain_views, do.call, list(rule_summaries(x)))
      expect_rule(x, names(plain_views), do.call(c, comparisons), case)
      expect_rule(x, view, comparisons[[view]], case)
    }, NA)
    expect_gt(sum(named), 0, label = view)
  }
})

test_that("so does a spike", {
  set.seed(5)
  p <- replicate(n_cases(40), {
    x <- lapply(sample(c(20, 150, 400), pick(c(3, 7)), TRUE), rt, pick(c(2, 30)))
    x[[1]][9] <- pick(c(-1, 1)) * pick(c(10, 100, 1000))
    c(oht_test(x, views = "spike", center = FALSE)$p_value, plain_spike(rule_summaries(x)))
  })
  expect_close(log(p[1, ]), log(p[2, ]), 1e-6)
  expect_gt(sum(p[1, ] < 0.05), 10)
})

test_that("so does the link between two variables", {
  set.seed(3)
  for (case in seq_len(n_cases(15))) {
    x <- lapply(c(0.9, runif(6, -0.2, 0.2)), function(r) {
      cbind(ar1(120, 0.4), ar1(120, 0.4)) %*% chol(matrix(c(1, r, r, 1), 2))
    })
    expect_rule(x, "link", plain_link(x), case)
  }
})

# What has no plain R version is pinned, so that a change to it is a decision.
test_that("curves, coarse readings, pasts and covariates keep their p-values", {
  set.seed(4)
  at <- seq_len(150)
  noise <- function() matrix(rnorm(1200), 150)
  raise <- function(x, by) with_first(x, function(y) y + by)
  rows <- as_long(`colnames<-`(raise(noise(), 1), letters[1:8]))
  rows$load <- runif(1200)
  results <- list(
    curve = oht_test(raise(noise() + 4 * sin(at / 9), 1)),
    curves = oht_test(raise(noise() + 9 * sin(at / 9), 4 * sin(at / 5)), views = "curves"),
    pooled = oht_test(several(4, function(x) x + 0.7)),
    failures = oht_test(1 * (raise(noise(), 1.5) > 2)),
    rounded = oht_test(round(30 + raise(noise(), 9) / 3)),
    past = oht_test(raise(noise(), 1.5) + col(noise()), baseline = noise() + col(noise())),
    covariate = oht_test(I(value + 9 * load^2) ~ id, rows, adjust = ~load)
  )
  pinned <- c(
    curve = -3.7364, curves = -4.8361, pooled = -1.5110, failures = -4.9948, rounded = -5.0249,
    past = -3.6194, covariate = -6.2083
  )
  expect_equal(log10(vapply(results, `[[`, 0, "p_value")), pinned, tolerance = 1e-3)
})

test_that("the worked example is Student's test with Bonferroni's correction", {
  x <- outer(rep(c(-1, 1), 50), c(-10, 0, 10, 150), `+`)
  result <- oht_test(x, views = "level", center = FALSE, tolerance = 0)
  # The look for gross gaps has 0.04 of the weight, and takes the error of 0.1 for one more peer.
  usual <- 4 * 2 * pt(-150 / (10 * sqrt(4 / 3)), 2)
  gross <- 4 * 2 * pt(-150 / sqrt((200 + var(x[, 2]) / 100) / 3 * 4 / 3), 3)
  p <- 1.04 / (1 / usual + 0.04 / gross)
  expect_close(c(result$p_value, tidy(result)$strength[4]), c(p, log1p(1 / p) / log(21)))
})

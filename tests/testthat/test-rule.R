test_that("the core's p-values are those of the rule's help page in plain R", {
  set.seed(1)
  named <- 0
  for (case in seq_len(n_cases(200))) {
    m <- pick(c(3, 4, 6, 11, 30))
    lengths <- sample(c(15, 60, 200), m, TRUE)
    odd <- seq_len(m) <= sample(0:(m %/% 3), 1)
    levels <- rnorm(m, sd = pick(c(0, 0.3, 2))) + odd * pick(c(0, 3, 30))
    scales <- rlnorm(m, 0, pick(c(0, 0.2, 1))) * pick(c(1, 0.2, 5))^odd
    phi <- pick(c(0, 0.7))
    x <- Map(function(n, level, scale) level + scale * ar1(n, phi), lengths, levels, scales)
    table <- tidy(oht_test(x, views = c("level", "spread"), center = FALSE))
    expect_close(log(table$p_value), log(rule_p_values(x)), 1e-6, paste("case", case))
    named <- named + any(table$outlier)
  }
  expect_gt(named, 40)
})

test_that("the worked example is Student's test with Bonferroni's correction", {
  x <- outer(rep(c(-1, 1), 50), c(-10, 0, 10, 150), `+`)
  result <- oht_test(x, views = "level", center = FALSE)
  p <- 4 * 2 * pt(-150 / (10 * sqrt(4 / 3)), 2)
  expect_close(c(result$p_value, tidy(result)$strength[4]), c(p, log1p(1 / p) / log(21)))
})

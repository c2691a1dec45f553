test_that("with few sets, the p-values are those of closed testing in plain R", {
  set.seed(2)
  x <- Map(rnorm, c(14, 12, 15, 12), c(1.6, 0, 0, 0))
  expected <- plain_closed_test(x, 1, 600)
  # The permutations have 0.9 of alpha.
  found <- 0.9 * tidy(exact_test(x, permutations = 20000))$p_value
  expect_lt(expected[1], 0.1)
  expect_close(found[1], expected[1], 4 * sqrt(found[1] / 600))
  expect_true(all(found[-1] >= pmin(expected[-1], 0.25) - 0.05 & expected[-1] > 0.05))
})

test_that("a given kernel is permuted as in plain R, or refused past 400 sets", {
  set.seed(2)
  x <- shifted(8, 4, 1, 1.8)
  gram <- outer(c(x), c(x), function(a, b) exp(-(a - b)^2 / 2))
  gram <- scale(t(scale(gram, scale = FALSE)), scale = FALSE)
  expected <- closed_p_values(4, 1, function(set) {
    own <- gram[col(x) %in% set, col(x) %in% set]
    own <- scale(t(scale(own, scale = FALSE)), scale = FALSE)
    df <- sum(diag(gram))^2 / sum(gram^2)
    statistic <- function(id) {
      ratio <- diag(rowsum(t(rowsum(own, id)), id)) / (8 - 8 / length(set)) / mean(diag(own))
      ratio <- pmax(1, ratio * (1 - 1 / length(id)))
      mean(exp(df * (ratio - 1 - log(ratio)) / 2) * (1 + sqrt(pi * df) * (ratio - 1)))
    }
    mean(replicate(1000, statistic(sample(rep(set, 8)))) >= statistic(rep(set, each = 8)) - 1e-9)
  })
  for (kernel in list(kernel_gaussian(1), kernel_custom(oracle_kernel("gaussian", 1), 1))) {
    found <- exact_test(x, design = design_fixed(kernel = kernel), permutations = 20000)
    expect_close(tidy(found)$p_value[1], expected[1], 4 * sqrt(expected[1] / 1000))
  }
  expect_error(
    exact_test(shifted(9, 30), design = design_fixed(kernel = kernel_gaussian(1))),
    "`max_outliers = 1`", class = "outseq_error_limit"
  )
})

test_that("near alpha the seed hardly matters, and a p-value is never 0", {
  named <- lapply(1:8, function(seed) withr::with_seed(seed, exact_test(Speed ~ Expt, morley)))
  expect_identical(unique(lapply(named, `[[`, "outliers")), list("1"))
  set.seed(3)
  expect_gt(exact_test(shifted(5000, by = 50))$p_value, 0)
  expect_error(exact_test(shifted(), alpha = 0.001, permutations = 99), "999")
})

test_that("without a majority nobody is named, and with a memory nothing is proven", {
  set.seed(9)
  for (means in list(0:4, 0:11, rep(c(0, 3), 6))) {
    result <- exact_test(sapply(means, rnorm, n = 100))
    expect_identical(result$outliers, character())
    expect_match(printed(result), "too few of them are alike.* no majority")
  }
  expect_match(printed(exact_test(shifted())), "proven if healthy readings are independent")
  expect_match(printed(exact_test(replicate(5, ar1(200, 0.8)))), "not proven.* follow its earlier")
})

test_that("alpha holds for any law, for any lengths, and beside outliers", {
  set.seed(3)
  runs <- n_cases(200)
  named <- function(x, healthy) any(tidy(exact_test(x, permutations = 99))$outlier[healthy])
  none <- replicate(runs, named(lapply(sample(c(4, 30, 250), 6, TRUE), pick(hard_samplers)), 1:6))
  crowded <- replicate(runs, named(shifted(40, 9, 1:4, -0.8), 5:9))
  searched <- replicate(runs / 2, named(shifted(30, 24, 1:8, 1), 9:24))
  expect_lte(sum(none), qbinom(0.99, runs, 0.05))
  expect_lte(sum(crowded), qbinom(0.99, runs, 0.05))
  expect_lte(sum(searched), qbinom(0.99, runs / 2, 0.05))
})

test_that("each kind of difference is named and told, with an interval that agrees", {
  set.seed(4)
  kinds <- list(
    list(function(y) y + 1, "higher mean"), list(function(y) y / 3, "narrower sd"),
    list(function(y) sign(y) + y / 9 - sign(y) / 9, "another shape .*% of readings"),
    list(function(y) y + 9 * (runif(length(y)) < 0.15), "higher")
  )
  for (kind in kinds) {
    result <- exact_test(with_first(shifted(150, 7, by = 0), kind[[1]]))
    expect_match(printed(result), paste("^1 of 7 .* s1", kind[[2]]))
    table <- tidy(result)
    expect_identical(table$conf.low > 0 | table$conf.high < 0, table$outlier)
    expect_identical(table$p_value <= 0.05, table$outlier)
  }
  x <- lapply(1:7, function(j) matrix(rnorm(300), 100, dimnames = list(NULL, c("a", "b", "c"))))
  x[[2]][, "c"] <- 0.8 * x[[2]][, "a"] + 0.6 * x[[2]][, "c"]
  expect_match(printed(exact_test(x)), "2 a linked differently to c correlation 0.[78]")
  status <- lapply(c(0.4, rep(0.05, 6)), function(p) ifelse(runif(90) < p, "down", "up"))
  expect_match(printed(exact_test(status)), "1 more often \"down\"")
})

test_that("many outliers among many sequences are all named", {
  set.seed(5)
  expect_identical(exact_test(shifted(60, 120, 1:25, 2))$outliers, paste0("s", 1:25))
})

test_that("blocks are permuted apart, so their mix is no difference", {
  set.seed(6)
  rows <- data.frame(id = rep(letters[1:6], each = 60))
  rows$kind <- ifelse(runif(360) < ifelse(rows$id == "a", 0.8, 0.2), "high", "low")
  rows$y <- rnorm(360) + 10 * (rows$kind == "high") - 1.2 * (rows$id == "b")
  expect_true("a" %in% exact_test(y ~ id, rows)$outliers)
  result <- exact_test(y ~ id, rows, adjust = ~kind)
  expect_identical(result$direction, c(b = "lower"))
  expect_close(tidy(result)$estimate[2], -1.2, 0.4)
  expect_error(exact_test(y ~ id, transform(rows, kind = y), adjust = ~kind), "factor\\(\\)")
})

test_that("a setting that takes no part is told, or refused", {
  set.seed(7)
  x <- shifted()
  unused <- function(code, name) expect_message(code, name, class = "outseq_message_unused")
  unused(oht_test(x, design = design_fixed(kernel = kernel_gaussian(2))), "`kernel`")
  unused(oht_test(x, design = given(), alpha = 0.01), "`alpha`")
  unused(exact_test(x, tolerance = 1), "`tolerance`")
  expect_error(exact_test(x, views = "level"), "`views` cannot be used")
})

test_that("the seed fixes the result for any threads, and too much is refused quickly", {
  x <- withr::with_seed(8, shifted(300, 9, by = 0.35))
  tables <- lapply(1:2, function(n) withr::with_seed(1, tidy(exact_test(x, threads = n))))
  expect_identical(tables[[1]], tables[[2]])
  wide <- rep(list(matrix(0, 200, 1500)), 5)
  expect_error(exact_test(wide, permutations = 1e6), class = "outseq_error_limit")
  expect_error(
    oht_test(matrix(0, 3, 1001), design = design_sequential()), class = "outseq_error_limit"
  )
})

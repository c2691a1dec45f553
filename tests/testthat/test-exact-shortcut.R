shortcut_p <- function(x, ...) {
  core_answer(x, ..., alpha = 1e-9, changed = list(permutations = 0))$rows$p_value
}

test_that("the shortcut is never bolder than listing every set and permutation", {
  set.seed(1)
  ratios <- replicate(n_cases(12), {
    change <- pick(list(function(y) y + 3, function(y) y - 9, function(y) y / 30 + 1))
    x <- with_first(matrix(rnorm(20), 4), change)
    x[, 2] <- x[, 2] + pick(c(0, 0, 9))
    most <- pick(1:2)
    listed <- closed_p_values(5, most, function(set) plain_set_p(x, set))
    found <- shortcut_p(x, design_fixed(max_outliers = most))
    expect_true(all(found >= listed * (1 - 1e-9)))
    min(found) / min(listed)
  })
  expect_lt(median(ratios), 1.05)
})

test_that("for long and unequal sequences, a shift has the p-value of the worst rank-sum test", {
  set.seed(2)
  for (case in seq_len(n_cases(4))) {
    x <- lapply(sample(25:45, 5), rnorm)
    x[[1]] <- qnorm(ppoints(30), 1.5)
    listed <- closed_p_values(5, 2, function(set) {
      if (!1 %in% set) return(0)
      peers <- unlist(x[set[-1]])
      length(set) * pwilcox(sum(outer(x[[1]], peers, "<")), 30, length(peers)) / (0.55 / 2)
    })
    expect_gte(shortcut_p(x)[1] / listed[1], 1 - 1e-6)
    expect_gt(log(shortcut_p(x)[1]) / log(listed[1]), 0.85)
  }
})

test_that("events have the p-value of the worst binomial test", {
  set.seed(3)
  rows <- data.frame(id = 1:11, hours = 4.3, k = c(45, rpois(10, 15)))
  listed <- closed_p_values(11, 5, function(set) {
    if (1 %in% set) 2 * length(set) * pbinom(44, sum(rows$k[set]), 1 / length(set), FALSE) else 0
  })
  expect_close(
    tidy(exact_test(k ~ id, rows, exposure = hours))$p_value[1] / listed[1], 1.015, 0.016
  )
})

test_that("alpha holds beside outliers of two kinds, for any law, lengths, blocks and gaps", {
  set.seed(4)
  runs <- n_cases(150)
  wrong <- replicate(runs, {
    draw <- pick(hard_samplers)
    rows <- data.frame(id = rep(1:12, pick(list(rep(30, 12), sample(c(5, 30, 90), 12, TRUE)))))
    rows$block <- sample(c("p", "q"), nrow(rows), TRUE)
    rows$a <- draw(nrow(rows)) + 3 * (rows$id <= 3)
    rows$b <- replace(draw(nrow(rows)) * (1 + 2 * (rows$id %in% 4:5)), runif(nrow(rows)) < 0.1, NA)
    result <- quiet_test(
      cbind(a, b) ~ id, rows, peers = "identical", alpha = 0.2, adjust = pick(list(NULL, ~block))
    )
    any(as.integer(result$outliers) > 5)
  })
  expect_lte(sum(wrong), qbinom(0.99, runs, 0.2))
})

test_that("a short outlier, a short run and a histogram's last bucket are seen", {
  set.seed(5)
  expect_identical(exact_test(c(list(rnorm(3) + 9), replicate(4, rnorm(900), FALSE)))$outliers, "1")
  glitch <- with_first(shifted(200, 12, by = 0), in_rows(1:7, function(y) y + 9))
  expect_identical(exact_test(glitch)$outliers, "s1")
  rows <- expand.grid(le = c(1, 5, Inf), id = letters[1:7])
  rows$n <- rpois(21, c(300, 50, 3) + 50 * (rows$id == "d" & rows$le == Inf))
  expect_identical(exact_test(le ~ id, rows, weights = n)$outliers, "d")
  expect_error(exact_test(le ~ id, rows, design_fixed(n = 50), weights = n), "no order")
})

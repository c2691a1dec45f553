exact_test <- function(...) oht_test(..., peers = "identical")

test_that("the evidence of many kernels is that of the help page in plain R", {
  set.seed(1)
  for (case in seq_len(n_cases(20))) {
    variables <- pick(1:2)
    draw <- pick(hard_samplers)
    lengths <- sample(20:60, pick(3:8), TRUE)
    x <- lapply(seq_along(lengths), function(j) {
      matrix(draw(lengths[j] * variables) + (j == 1), ncol = variables)
    })
    expected <- plain_evidence(plain_kernels(do.call(rbind, x)), rep(seq_along(x), lengths))
    expect_close(core_answer(x, peers = "identical")$proof$log_evidence, log(expected), 1e-8)
  }
})

test_that("its p-values are those of closed testing in plain R", {
  set.seed(2)
  x <- Map(rnorm, c(14, 12, 15, 12), c(1.6, 0, 0, 0))
  expected <- plain_closed_test(x, 1, 600)
  found <- tidy(exact_test(x, permutations = 20000))$p_value
  expect_lt(expected[1], 0.1)
  expect_close(found[1], expected[1], 4 * sqrt(found[1] / 600))
  # Hopeless p-values are given as 1, which may overstate them and never understates them.
  expect_true(all(found[-1] >= expected[-1] - 0.05 & expected[-1] > 0.05))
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

test_that("a result says what stands behind it, and what took no part", {
  set.seed(7)
  x <- shifted()
  results <- list(oht_test(x, design = given()), exact_test(x), oht_test(x))
  glances <- do.call(rbind, lapply(results, glance))
  expect_identical(glances$method, c("paper", "exact", "views"))
  expect_true(all(glances$strength > 1))
  words <- c("paper's test", "measured beside", "measured level")
  Map(expect_match, lapply(results, printed), words)
  expect_match(printed(exact_test(x, design = design_fixed(max_outliers = 1))), "0.05, proven$")
  withr::with_options(list(outseq.permuted_sets = 100), expect_true(exact_test(x)$proof$every_set))
  expect_null(exact_test(x, design = design_fixed(kernel = kernel_gaussian()))$proof)
  unused <- function(code, name) expect_message(code, name, class = "outseq_message_unused")
  unused(oht_test(x, design = design_fixed(kernel = kernel_gaussian(2))), "`kernel`")
  unused(oht_test(x, design = given(), alpha = 0.01), "`alpha`")
  unused(exact_test(x, tolerance = 1), "`tolerance`")
  unused(exact_test(x, views = c("values", "level")), "no longer exact")
  unused(oht_test(x, design = design_sequential(), peers = "similar"), "`peers`")
})

test_that("the seed fixes the result for any threads, and too much is refused quickly", {
  x <- withr::with_seed(8, shifted(300, 9, by = 0.35))
  tables <- lapply(1:2, function(n) withr::with_seed(1, tidy(exact_test(x, threads = n))))
  expect_identical(tables[[1]], tables[[2]])
  wide <- rep(list(matrix(0, 200, 1500)), 60)
  expect_error(exact_test(wide), class = "outseq_error_limit")
  expect_error(
    oht_test(matrix(0, 3, 1001), design = design_sequential()), class = "outseq_error_limit"
  )
})

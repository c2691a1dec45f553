expect_levels <- function(scores, levels, label) {
  sets <- lapply(levels, function(level) as.character(level$set))
  gaps <- c(
    scores$score - vapply(levels, `[[`, 0, "score"),
    scores$h - vapply(levels, `[[`, 0, "h")
  )
  testthat::expect_identical(
    list(scores$set, max(abs(gaps)) < 1e-10, all(scores$certified)),
    list(sets, TRUE, TRUE),
    label = label
  )
}

test_that("the reference values for morley hold", {
  scores <- oht_scores(Speed ~ Expt, morley, kernel_gaussian(100))
  expect_identical(scores$t, 1:2)
  expect_identical(scores$set, list("1", c("1", "3")))
  expect_close(scores$score[1], 0.01825361655)
  expect_close(scores$h, c(0.2129989334, 0.0241353787))
})

test_that("scores agree with the formulas on hard data", {
  for (seed in seq_len(n_cases(300))) {
    set.seed(seed)
    x <- hard_case(sample(2:30, sample(3:7, 1)))
    bandwidth <- hard_bandwidth()
    scores <- oht_scores(x, kernel = kernel_gaussian(bandwidth))
    levels <- oracle_levels(x, oracle_kernel("gaussian", bandwidth), scores$t)
    expect_levels(scores, levels, paste("seed", seed))
  }
})

# Weak and unlike outliers, twins, and unequal lengths.
search_case <- function(m) {
  n <- if (runif(1) < 0.5) rep(sample(3:15, 1), m) else sample(2:20, m, TRUE)
  odd <- sample.int(m, sample(0:(ceiling(m / 2) - 1), 1))
  shift <- pick(list(0.5, 1, 2, 4, runif(m, -3, 3))) * (seq_len(m) %in% odd)
  x <- Map(rnorm, n, shift)
  if (runif(1) < 0.3) x[[m]] <- x[[1]] + pick(c(0, 1e-6))
  if (runif(1) < 0.15) lapply(x, round) else x
}

test_that("the proofs never differ from trying every set", {
  work <- new_work(1)
  for (seed in seq_len(n_cases(300))) {
    set.seed(seed)
    x <- search_case(pick(c(5:13, 5:16)))
    family <- pick(c("gaussian", "gaussian", "laplace", "custom"))
    design <- design_fixed(kernel = package_kernel(family, 1))
    panel <- read_panel(new_input(x, NULL))
    summed <- sum_sequences(panel, design$kernel, work)
    settings <- core_design(design)
    settings$list_up_to <- 0
    scores <- score_table(summed, settings, work)
    plain <- oracle_kernel(if (family == "gaussian") family else "laplace", 1)
    levels <- oracle_levels_by_table(x, plain, scores$t)
    expect_levels(scores, levels, paste("seed", seed))

    # Thresholds just beside an h_t leave the proofs no room.
    near <- sort(sample(scores$h, 2, TRUE) + sample(c(-1e-7, 1e-7), 2, TRUE))
    # Only sums can be given an interim look at unequal lengths.
    for (lower in c(list(NULL), if (family == "gaussian") near[1])) {
      settings$schedule <- list(
        first = 0, step = 0, looks = 1, rule = if (is.null(lower)) "final" else "interim",
        upper = near[2], lower = near[1]
      )
      request <- list(
        kind = "paper", design = settings, alternative = "two.sided", center = FALSE, alpha = 0,
        seed = 0
      )
      look <- if (is.null(lower)) {
        cpp_test(list(panel), list(request), work)[[1]]
      } else {
        cpp_test_sums(for_core(summed), request, work)
      }
      expected <- oracle_decision(levels, near[2], lower)
      expect_identical(
        list(look$decision, which(look$rows$outlier), look$certified),
        list(expected$decision, expected$set, TRUE),
        label = paste("look, seed", seed)
      )
    }
  }
})

test_that("the two oracles agree", {
  set.seed(1)
  x <- search_case(7)
  plain <- oracle_kernel("gaussian", 1)
  expect_close(
    unlist(oracle_levels_by_table(x, plain, 1:3)),
    unlist(oracle_levels(x, plain, 1:3))
  )
})

test_that("a kernel that is not positive definite is searched without proofs", {
  box <- function(x, y) 1 * (abs(outer(x[, 1], y[, 1], "-")) < 1)
  for (seed in 1:10) {
    set.seed(seed)
    x <- search_case(11)
    scores <- oht_scores(x, kernel = kernel_custom(box, 1))
    expect_levels(scores, oracle_levels_by_table(x, box, 1:5), seed)
  }
})

test_that("among tied sets the first wins", {
  x <- rep(list(c(0, 1, 3)), 12)
  scores <- oht_scores(x, kernel = kernel_gaussian(1))
  expect_identical(scores$set, lapply(1:5, function(t) as.character(1:t)))
})

test_that("very unequal lengths lose no digits", {
  set.seed(1)
  x <- list(rnorm(1e6), rnorm(2), rnorm(3), rnorm(1e6, 3), rnorm(2))
  result <- oht_test(x, design = design_fixed(0, kernel = kernel_gaussian(1)))
  summed <- result$data |> sum_sequences(kernel_gaussian(1), new_work(1))
  score <- cpp_sequence_scores(summed, 4L, new_work(1))[1]
  expect_close(score, mmd2(x[[1]], unlist(x[c(2, 3, 5)]), kernel_gaussian(1)))
})

test_that("many sequences are searched without a table, and certified", {
  set.seed(1)
  odd <- sort(sample.int(300, 12))
  x <- unname(shifted(100, 300, odd, 1.5))
  design <- design_fixed(0.108, kernel = kernel_gaussian(1))
  result <- suppressMessages(oht_test(x, design = design))
  expect_identical(result$outliers, as.character(odd))
  expect_true(result$certified)
  expect_close(
    result$sequences$score[odd[1]],
    mmd2(x[, odd[1]], c(x[, -odd]), kernel_gaussian(1))
  )

  # A constant second variable changes no distance, but calls for the table.
  few <- lapply(1:260, function(j) x[1:8, j])
  by_features <- oht_scores(few, kernel = design$kernel, max_outliers = 2)
  by_table <- oht_scores(
    lapply(few, cbind, 0), kernel = design$kernel, max_outliers = 2
  )
  expect_equal(by_features, by_table, tolerance = 1e-10)
})

test_that("an answer past the budget says that it is not certified", {
  set.seed(1)
  x <- shifted(30, 40, 1:15, 1.5)
  withr::local_options(outseq.search_budget = 100)
  result <- oht_test(x, design = given())
  expect_false(result$certified)
  expect_output(print(result), "Not certified")
  expect_false(all(oht_scores(x)$certified))
})

test_that("centered scores are those of the values less each row's median", {
  set.seed(20)
  x <- shifted(40, 5) + 9 * sin(1:40)
  scores <- function(x, ...) oht_scores(x, kernel = kernel_gaussian(1), ...)$h
  expect_close(scores(x, center = TRUE), scores(x - apply(x, 1, median)))
})

check_against_oracle <- function(seed, family, n_variables) {
  set.seed(seed)
  type <- c("fixed", "sequential", "two_phase", "zou")[seed %% 4 + 1]
  m <- sample(3:7, 1)
  uneven <- type %in% c("fixed", "zou") && runif(1) < 0.5
  x <- hard_case(if (uneven) sample(4:25, m) else rep(12, m), n_variables)
  bandwidth <- hard_bandwidth()
  design <- random_design(type, m, package_kernel(family, bandwidth))
  plain <- oracle_kernel(if (family == "custom") "laplace" else family, bandwidth)

  expected <- oracle_test(x, design, plain)
  result <- oht_test(x, design = design)
  testthat::expect_identical(
    list(result$decision, result$outliers, result$n_used, result$certified),
    list(
      expected$decision, as.character(expected$set), as.double(expected$n), TRUE
    ),
    label = paste("seed", seed)
  )
  result$decision
}

test_that("every design decides as the formulas do", {
  decisions <- vapply(
    seq_len(n_cases(400)), check_against_oracle, "", "gaussian", 1
  )
  expect_setequal(decisions, c("outliers", "none", "undecided"))
})

test_that("so it does on the portable path", {
  withr::local_envvar(OUTSEQ_SIMD = "off")
  expect_identical(cpp_capabilities(new_work(1))$simd, "portable")
  for (seed in 1000 + seq_len(n_cases(60))) {
    check_against_oracle(seed, "gaussian", 1)
    check_against_oracle(seed, "laplace", 1 + seed %% 3)
  }
})

test_that("so it does with other kernels and several variables", {
  for (seed in 2000 + seq_len(n_cases(60))) {
    check_against_oracle(seed, "gaussian", 2 + seed %% 3)
    check_against_oracle(seed, "laplace", 1 + seed %% 3)
    check_against_oracle(seed, "custom", 1 + seed %% 3)
  }
})

test_that("given thresholds use no random numbers", {
  set.seed(1)
  x <- shifted()
  before <- .Random.seed
  result <- oht_test(x, design = given())
  expect_identical(.Random.seed, before)
  expect_identical(result$p_value, NA_real_)
})

test_that("data that runs out is undecided, and the result says why", {
  set.seed(1)
  x <- shifted(20)
  for (design in list(
    given(n = 21), design_sequential(5, 9, -9), design_sequential(30, 0.2, 0.1),
    design_two_phase(10, 3, 9, -9, 0.1)
  )) {
    result <- oht_test(x, design = design)
    expect_identical(result$decision, "undecided")
    expect_identical(result$outliers, character())
    expect_match(result$notes, "ran out")
  }
  capped <- oht_test(x, design = design_sequential(5, 9, -9, n_max = 8))
  expect_identical(capped$n_used, 8)
  expect_match(capped$notes, "n_max")
})

test_that("a sequential bandwidth comes from the first look alone", {
  set.seed(1)
  x <- shifted(40)
  result <- oht_test(x, design = design_sequential(6, 9, -9))
  expect_equal(result$design$kernel$bandwidth, median(dist(c(x[1:6, ]))))
})

test_that("constant data has no outlier", {
  for (value in c(0, 7.3, 1e300)) {
    x <- matrix(value, 20, 6)
    for (result in list(
      oht_test(x), oht_test(x, peers = "identical"), oht_test(x, center = TRUE),
      oht_test(x, design = design_fixed(0))
    )) {
      expect_identical(result$decision, "none")
    }
    expect_identical(result$sequences$score, double(6))
  }
})

test_that("a resolved design gives the same answer again", {
  set.seed(2)
  x <- lapply(c(a = 8, b = 200, c = 150, d = 200, e = 40), rnorm)
  x$c <- x$c + 1.5
  first <- oht_test(x)
  again <- oht_test(x, design = first$design)
  expect_identical(first$outliers, "c")
  of_the_paper <- c("sequence", "n", "score", "threshold", "outlier", "direction")
  expect_identical(again$sequences[of_the_paper], first$sequences[of_the_paper])
})

test_that("one direction can be asked for", {
  set.seed(3)
  x <- shifted(200, 9, c(2, 5), rep(c(2, -2), each = 200))
  expect_identical(oht_test(x)$direction, c(s2 = "higher", s5 = "lower"))
  greater <- oht_test(x, alternative = "greater")
  expect_identical(greater$outliers, "s2")
  expect_match(greater$notes, "s5 (lower)", fixed = TRUE)
  none <- oht_test(x[, -5], alternative = "less")
  expect_identical(none$decision, "none")
  expect_gt(none$p_value, 0.05)
})

test_that("bad arguments are named", {
  x <- matrix(rnorm(60), 10)
  expect_error(oht_test(x, alpha = 1), "`alpha` must be")
  expect_error(oht_test(x, peers = "same"), "`peers` must be")
  expect_error(oht_test(x, tolerance = -1), "`tolerance` must be")
  expect_error(oht_test(x, views = "colour"), "`views` must be")
  expect_error(oht_test(x, design = given(), views = "level"), "a design with thresholds")
  expect_error(oht_test(x, colour = 1), "no argument `colour`")
  expect_error(oht_test(x, threads = 0), "`threads` must be")
  expect_error(oht_test(x, center = NA), "`center` must be")
  expect_error(oht_test(x, peers = "identical", permutations = 9), "at least 19 permutations")
  expect_error(oht_test(x, design = "fixed"), "`design` must be")
  expect_error(oht_test(x, design_fixed()), "`data` is only used")
  expect_error(oht_test(x, design = given(max_outliers = 3)), "at most 2")
  expect_error(oht_test(list(x, x, x), alternative = c(heat = "less")), "`alternative`")
})

test_that("data too short for any design is undecided, with or without a threshold", {
  designs <- list(
    design_fixed(n = 101), design_fixed(0.1, 101), design_zou(0.1, 101),
    design_sequential(101, 0.2, 0.1), design_two_phase(101, 2, 0.2, 0.1, 0.1)
  )
  for (design in designs) {
    expect_match(printed(oht_test(shifted(), design = design)), "^Undecided.*needs 101")
  }
})

test_that("merged sketches give the scores of the whole, in any order", {
  set.seed(1)
  for (case in seq_len(n_cases(40))) {
    x <- hard_case(sample(5:60, sample(3:7, 1)))
    long <- data.frame(id = rep(seq_along(x), lengths(x)), value = unlist(x))
    bandwidth <- hard_bandwidth()
    chunks <- split(long, sample(pick(c(2, 30)), nrow(long), TRUE))
    sketches <- lapply(chunks, function(chunk) {
      oht_sketch(value ~ id, chunk, kernel_gaussian(bandwidth))
    })
    merged <- Reduce(c, sample(sketches))
    expected <- oracle_levels(x, oracle_kernel("gaussian", bandwidth), 1)[[1]]
    found <- oht_scores(merged)
    expect_close(c(found$score[1], found$h[1]), c(expected$score, expected$h))
    expect_close(oht_scores(do.call(c, sketches))$h, found$h)
  }
})

test_that("a sketch is tested as its data is", {
  set.seed(2)
  x <- shifted(500, by = -1.5)
  kernel <- kernel_gaussian(1)
  sketch <- c(oht_sketch(x[, 1:2], kernel = kernel), oht_sketch(x[, 3:8], kernel = kernel))
  expected <- oht_test(x, NULL, given())[c("outliers", "direction", "evidence", "sequences")]
  # A sketch has no readings to take a figure from.
  expected$sequences[3, c("measure", "estimate", "conf.low", "conf.high")] <- NA
  expect_equal(oht_test(sketch, NULL, given())[names(expected)], expected)
  expect_match(printed(sketch), "4,000 observations in 8 sequences")
  expect_identical(oht_test(sketch, NULL, given(n = 501))$decision, "undecided")
  expect_match(oht_test(sketch, NULL, given(n = 30))$notes, "all were used")
})

test_that("an empty chunk adds nothing", {
  kernel <- kernel_gaussian(100)
  whole <- oht_sketch(Speed ~ Expt, morley, kernel)
  empty <- oht_sketch(Speed ~ Expt, morley[0, ], kernel)
  expect_identical(oht_scores(c(empty, whole)), oht_scores(whole))
})

test_that("what a sketch cannot do is refused", {
  x <- shifted()
  sketch <- oht_sketch(x, kernel = kernel_gaussian(1))
  expect_error(c(sketch, oht_sketch(x, kernel = kernel_gaussian(2))), "different kernels")
  expect_error(c(sketch, x), "must be a sketch")
  expect_error(oht_sketch(x, kernel = kernel_gaussian()), "given bandwidth")
  expect_error(oht_sketch(x, kernel = kernel_laplace(1)), "Gaussian")
  expect_error(oht_sketch(list(x, x), kernel = kernel_gaussian(1)), "one variable")
  expect_error(oht_test(sketch), "oht_calibrate")
  expect_error(oht_test(sketch, design = design_sequential(5, 1, 0)), "order")
  expect_error(oht_scores(sketch, kernel = kernel_gaussian(2)), "another")
})

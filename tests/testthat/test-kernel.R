bandwidth_of <- function(x, ...) {
  quiet_test(x, design = design_fixed(0.1, ...))$design$kernel$bandwidth
}

test_that("the default bandwidth is the median distance of unequal values", {
  set.seed(1)
  for (draw in c(hard_samplers, function(n) rbinom(n, 1, 0.05) * rexp(n))) {
    x <- matrix(draw(303), ncol = 3)
    distances <- dist(c(x))
    expect_equal(bandwidth_of(x), median(distances[distances > 0]))
  }
})

test_that("one value among very many zeros still gives a bandwidth", {
  x <- matrix(0, 30000, 3)
  x[17, 2] <- 5
  expect_identical(bandwidth_of(x), 5)
})

test_that("units and the order of sequences change no score", {
  set.seed(2)
  design <- design_fixed(0.1)
  for (size in list(c(40, 1), c(4000, 1), c(30, 3), c(400, 3))) {
    x <- lapply(1:5, function(j) matrix(rlnorm(prod(size), j == 2), size[1]))
    names(x) <- letters[1:5]
    units <- 10^runif(size[2], -6, 6)
    other <- lapply(rev(x), function(one) t(t(one + 7) * units))
    expect_close(
      scores_of(oht_test(other, design = design))[names(x)],
      scores_of(oht_test(x, design = design)), 1e-9
    )
  }
})

test_that("a constant variable does no harm", {
  set.seed(3)
  x <- lapply(1:5, function(j) cbind(a = rnorm(40, j == 2), b = rnorm(40)))
  expect_close(
    scores_of(oht_test(lapply(x, cbind, c = 1e9), design = design_fixed(0.1))),
    scores_of(oht_test(x, design = design_fixed(0.1)))
  )
})

test_that("a scaled kernel meets its variables by name", {
  set.seed(4)
  x <- lapply(1:5, function(j) cbind(a = rnorm(30), b = 1e4 * rnorm(30)))
  first <- oht_test(x, design = design_fixed(0.1))
  swapped <- oht_test(lapply(x, function(one) one[, 2:1]), design = first$design)
  expect_close(scores_of(swapped), scores_of(first))
  renamed <- lapply(x, `colnames<-`, c("a", "z"))
  expect_error(oht_test(renamed, design = first$design), "scaled for")
})

test_that("a custom kernel is called in blocks", {
  largest <- 0
  kernel <- kernel_custom(function(x, y) {
    largest <<- max(largest, nrow(x) * nrow(y))
    oracle_kernel("gaussian", 1)(x, y)
  }, 1)
  set.seed(5)
  x <- rnorm(1500)
  y <- rnorm(1100, 1)
  expect_close(mmd2(x, y, kernel), mmd2(x, y, kernel_gaussian(1)))
  expect_lt(largest, 1500^2 / 2)
})

test_that("a faulty custom kernel gives a clear error", {
  faulty <- function(fun) mmd2(1:4, 1:5, kernel_custom(fun, 1))
  filled <- function(value) function(x, y) matrix(value, nrow(x), nrow(y))
  expect_error(faulty(function(x, y) 1), "must return a numeric matrix")
  expect_error(faulty(filled("a")), "must return a numeric matrix")
  expect_error(faulty(filled(NA_real_)), "NA")
  expect_error(faulty(filled(2)), "past its `bound`")
  expect_error(faulty(function(x, y) stop("100% broken")), "failed: 100% broken")
  expect_error(faulty(function(x, y) 1 * outer(c(x), c(y), ">")), "symmetric")
})

test_that("bad kernels are refused", {
  for (bad in list(0, -1, NA, Inf, "1", 1:2)) {
    expect_error(kernel_gaussian(bad), "`bandwidth`")
    expect_error(kernel_custom(outer, bad), "`bound`")
  }
  expect_error(kernel_custom("outer", 1), "`fun`")
  expect_error(mmd2(1:3, 1:3, "gaussian"), "`kernel` must be a kernel")
})

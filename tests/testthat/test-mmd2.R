test_that("the reference values hold", {
  speed <- split(morley$Speed, morley$Expt)
  expect_close(mmd2(speed[[1]], speed[[2]], kernel_gaussian(100)), 0.174533119542)
  expect_close(mmd2(speed[[1]], speed[[2]], kernel_laplace(100)), 0.141744076727)
  expect_close(mmd2_normal(0, 1, c(1.5, 1), 1), c(0.361087238137, 0.17726763492))
})

test_that("the values that eummd documents hold", {
  x <- c(7.1, 1.2, 4.3, 0.4)
  y <- c(5.5, 2.6, 8.7)
  expect_close(mmd2(x, y, kernel_laplace(10)), -0.0594780368951533)
  expect_close(mmd2(x, y, kernel_laplace(3.2)), -0.129327129453085)
})

test_that("every path agrees with the formula, at every vector width", {
  set.seed(1)
  for (case in seq_len(n_cases(120))) {
    withr::local_envvar(OUTSEQ_SIMD = pick(c("on", "avx2", "off")))
    x <- hard_case(sample(c(2:20, 130, 300), 2), pick(c(1, 1, 2, 11)))
    family <- pick(c("gaussian", "laplace"))
    bandwidth <- hard_bandwidth()
    expect_close(
      mmd2(x[[1]], x[[2]], package_kernel(family, bandwidth)),
      oracle_mmd2(x[[1]], x[[2]], oracle_kernel(family, bandwidth)),
      label = paste("case", case)
    )
  }
})

test_that("the kernel keeps its digits at every distance and vector width", {
  gaps <- c(0, 1e-9, seq(0.01, 8, length.out = 60), 37.6, 40, 1e200)
  for (simd in c("on", "avx2", "off")) {
    withr::local_envvar(OUTSEQ_SIMD = simd)
    found <- vapply(gaps, function(gap) {
      mmd2(matrix(0, 2, 2), cbind(c(gap, gap), 0), kernel_gaussian(1))
    }, 0)
    expect_close(found, 2 - 2 * exp(-gaps^2 / 2), 5e-15)
  }
})

test_that("long data agrees with a weighted sum over its distinct values", {
  set.seed(2)
  levels <- c(rt(300, 1), 1e12)
  x <- sample(levels, 6e5, TRUE)
  y <- sample(levels, 3e5, TRUE, prob = runif(301))
  counts <- sapply(list(x, y), function(z) tabulate(match(z, levels), 301))
  n <- colSums(counts)
  for (family in c("gaussian", "laplace")) {
    sums <- t(counts) %*% oracle_kernel(family, 0.7)(levels, levels) %*% counts
    expected <- sum((diag(sums) - n) / (n * (n - 1))) - 2 * sums[1, 2] / prod(n)
    expect_close(mmd2(x, y, package_kernel(family, 0.7)), expected)
  }
})

test_that("values at the ends of the doubles are told apart", {
  x <- c(-1.7e308, 1.7e308, 1.7e308, 0, 1e-300)
  y <- c(1.7e308, 1e17, 1e17 + 16, 1)
  for (family in c("gaussian", "laplace")) {
    expect_close(
      mmd2(x, y, package_kernel(family, 8)),
      oracle_mmd2(x, y, oracle_kernel(family, 8))
    )
  }
  expect_error(mmd2(x, y), "Change the units")
})

test_that("the closed form is the integral", {
  mean_kernel <- function(gap, sd) {
    integrate(function(z) exp(-z^2 / 8) * dnorm(z, gap, sd), -Inf, Inf)$value
  }
  expected <- mean_kernel(0, sqrt(2) * 0.5) + mean_kernel(0, sqrt(2) * 3) -
    2 * mean_kernel(1.2, sqrt(0.5^2 + 3^2))
  expect_close(mmd2_normal(1, 0.5, 2.2, 3, bandwidth = 2), expected, 1e-7)
})

test_that("bad samples are refused", {
  expect_error(mmd2(1, 1:3), "\"x\" has 1 usable value")
  expect_error(mmd2(1:3, c(1, Inf)), "\"y\" has an infinite value")
  expect_error(mmd2(1:3, cbind(1:3, 1:3)), "same variables")
  expect_error(mmd2(1:3, letters), "not numeric")
  expect_error(mmd2_normal(0, -1, 0, 1), "`sd1`")
  expect_error(mmd2_normal(1:2, 1, 1:3, 1), "lengths")
})

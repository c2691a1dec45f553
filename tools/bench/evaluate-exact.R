# The power of the tests with a proof, for docs/exact.md.

# The outlier's law, and the healthy one.
exact_alternatives <- function(shift) {
  stats::setNames(list(
    c(function(n) rnorm(n, shift), rnorm), c(function(n) rt(n, 3) + 1, function(n) rt(n, 3)),
    c(function(n) rnorm(n, 0, 2), rnorm), c(function(n) rnorm(n, 0, 0.5), rnorm),
    c(function(n) rexp(n) - 1, rnorm), c(function(n) rnorm(n, 5 * (runif(n) < 0.1)), rnorm),
    c(rnorm, rnorm)
  ), c(
    paste("a shift of", shift), "a shift of 1 in Student's t3", "twice the sd", "half the sd",
    "skew alone", "a tenth 5 sd higher", "no outlier (named none)"
  ))
}

max_t <- function(x) abs(colMeans(x) - mean(x)) / sqrt(mean(apply(x, 2, var)))

# Each sequence's Anderson-Darling distance from the pooled readings.
anderson_darling <- function(x) {
  total <- length(x)
  owner <- col(x)[order(x)][-total]
  place <- seq_along(owner)
  vapply(seq_len(ncol(x)), function(j) {
    sum((total * cumsum(owner == j) - place * nrow(x))^2 / (place * (total - place)))
  }, 0)
}

power_table <- function(runs, count, n, shift) {
  rivals <- list(`max-t` = max_t, `Anderson-Darling` = anderson_darling)
  rates <- vapply(exact_alternatives(shift), function(laws) {
    # A rival names its farthest sequence if that passes the 95% point among alike ones.
    limits <- lapply(rivals, function(rival) {
      quantile(replicate(1000, max(rival(matrix(laws[[2]](count * n), n)))), 0.95)
    })
    truth <- if (!identical(laws[[1]], laws[[2]])) 1
    100 * rowMeans(replicate(runs, {
      x <- matrix(c(laws[[1]](n), laws[[2]]((count - 1) * n)), n)
      right <- function(...) setequal(oht_test(x, ...)$outliers, truth)
      c(
        exact = right(peers = "identical"),
        `exact, at most one` = right(
          peers = "identical", design = design_fixed(max_outliers = 1), permutations = 199
        ),
        sequential = right(peers = "identical", design = design_sequential(n_max = n)),
        mapply(function(rival, limit) {
          distances <- rival(x)
          setequal(which.max(distances)[max(distances) > limit], truth)
        }, rivals, limits),
        default = right()
      )
    }))
  }, double(6))
  show(
    paste(count, "sequences of", n, "readings, percent of", runs, "runs exactly right"),
    round(t(rates))
  )
}

evaluate_exact <- function(runs) {
  power_table(runs, 10, 50, 0.6)
  power_table(runs, 3, 50, 0.6)
  set.seed(1)
  power_table(0.4 * runs, 50, 20, 1)
}

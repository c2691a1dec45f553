# The power of the tests with a proof, for docs/exact.md.

exact_alternatives <- function() {
  clusters <- function(sd) {
    function(n) {
      cluster <- sample(4, n, TRUE)
      rnorm(n, 20 * cluster, ifelse(cluster == 1, sd, 1))
    }
  }
  list(
    `a shift of 0.6` = list(function(n) rnorm(n, 0.6), rnorm, 50),
    `a shift of 1 in Student's t3` = list(function(n) rt(n, 3) + 1, function(n) rt(n, 3), 50),
    `twice the sd` = list(function(n) rnorm(n, 0, 2), rnorm, 50),
    `half the sd` = list(function(n) rnorm(n, 0, 0.5), rnorm, 50),
    `skew alone` = list(function(n) rexp(n) - 1, rnorm, 50),
    `a tenth 5 sd higher` = list(function(n) rnorm(n, 5 * (runif(n) < 0.1)), rnorm, 50),
    `one of four clusters narrower, 500 rows` = list(clusters(0.6), clusters(1), 500),
    `no outlier (named none)` = list(NULL, rnorm, 50)
  )
}

# Each sequence's Anderson-Darling distance from the pooled readings. The largest is named if it
# passes the 95% point of the largest among alike sequences, which is free of their law.
anderson_darling <- function(x) {
  total <- length(x)
  owner <- col(x)[order(x)][-total]
  place <- seq_along(owner)
  vapply(seq_len(ncol(x)), function(j) {
    sum((total * cumsum(owner == j) - place * nrow(x))^2 / (place * (total - place)))
  }, 0)
}

evaluate_exact <- function(runs) {
  rates <- vapply(exact_alternatives(), function(case) {
    n <- case[[3]]
    limit <- quantile(replicate(1000, max(anderson_darling(matrix(runif(10 * n), n)))), 0.95)
    truth <- if (!is.null(case[[1]])) 1
    100 * rowMeans(replicate(runs, {
      x <- matrix(c((case[[1]] %||% case[[2]])(n), case[[2]](9 * n)), n)
      right <- function(...) setequal(oht_test(x, ...)$outliers, truth)
      distances <- anderson_darling(x)
      c(
        exact = right(peers = "identical"),
        `exact, at most one` = right(peers = "identical", design = design_fixed(max_outliers = 1)),
        sequential = right(design = design_sequential(n_max = n)),
        `Anderson-Darling` = setequal(which.max(distances)[max(distances) > limit], truth),
        default = right()
      )
    }))
  }, double(5))
  show(paste("Percent exactly right,", runs, "runs"), t(rates))
}

`%||%` <- function(x, y) if (is.null(x)) y else x

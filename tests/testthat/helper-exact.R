# The tests of help("outseq-exact") in plain R.

# ---- Many kernels, for sequences of under 96 rows, which are dealt row by row ----

bumps <- function(z, cells) {
  place <- cells * pmin(pmax((z / 2.4 + 1) / 2, 0), 1)
  splines::splineDesign(seq(-2, cells + 2), place, ord = 3, outer.ok = TRUE)
}

# Each kernel's features and weight, for a matrix with a column for each variable.
plain_kernels <- function(y) {
  share <- (apply(y, 2, rank) - 0.5) / nrow(y)
  z <- 4.91 * (share^0.14 - (1 - share)^0.14)
  kernel <- function(features, weight) list(list(features = cbind(features), weight = weight))
  kernels <- do.call(c, lapply(seq_len(ncol(z)), function(v) {
    features <- list(z[, v], z[, v]^2, pmax(0, z[, v] - 1.7), pmax(0, -z[, v] - 1.7))
    features <- c(features, lapply(c(5, 10), bumps, z = z[, v]))
    do.call(c, Map(kernel, features, c(0.38, 0.12, 0.07, 0.07, 0.15, 0.3) / ncol(z)))
  }))
  if (ncol(z) == 1) return(kernels)
  c(kernels, kernel(z, 0.4), kernel(z^2, 0.1), kernel(z[, 1] * z[, 2], 0.4))
}

# Each sequence's evidence among the rows `used`, whose owners are `id`.
plain_evidence <- function(kernels, id, used = TRUE) {
  weights <- prop.table(vapply(kernels, `[[`, 0, "weight"))
  Reduce(`+`, Map(function(kernel, weight) {
    all <- cov(kernel$features)
    df <- max(1, sum(diag(all))^2 / sum(all^2), na.rm = TRUE)
    own <- scale(kernel$features[used, , drop = FALSE], scale = FALSE)
    n <- tabulate(factor(id))
    ratio <- rowSums(rowsum(own, id)^2) / (n * (1 - n / sum(n)) * sum(own^2) / (sum(n) - 1))
    ratio <- pmax(ratio, 1, na.rm = TRUE)
    weight * exp(df * (ratio - 1 - log(ratio)) / 2) * (1 + sqrt(pi * df) * (ratio - 1))
  }, kernels, weights))
}

plain_closed_test <- function(x, most, permutations) {
  id <- rep(seq_along(x), lengths(x))
  kernels <- plain_kernels(cbind(unlist(x)))
  sets <- unlist(lapply(length(x) - 0:most, combn, x = length(x), simplify = FALSE), FALSE)
  p <- vapply(sets, function(set) {
    used <- id %in% set
    statistic <- function(owners) mean(plain_evidence(kernels, owners, used))
    mean(replicate(permutations, statistic(sample(id[used]))) >= statistic(id[used]) - 1e-9)
  }, 0)
  vapply(seq_along(x), function(j) max(p[vapply(sets, is.element, NA, el = j)]), 0)
}

# ---- Betting, on a matrix of one variable, until the first name ----

scaled_rows <- function(x) {
  outer <- (ncol(x) + 1) %/% 4
  scale <- 0
  t(vapply(seq_len(nrow(x)), function(i) {
    gaps <- x[i, ] - mean(sort(x[i, ])[(outer + 1):(ncol(x) - outer)])
    deviation <- mean(pmin(1.25 * abs(gaps), if (scale > 0) 4 * scale else Inf))
    scale <<- scale + (deviation - scale) / min(i, 32)
    if (scale > 0) pmin(pmax(gaps / scale, -4), 4) else 0 * gaps
  }, x[1, ]))
}

# The weights of sequence j's nine bets on row i, with a row for each sequence.
plain_bets <- function(u, i, j) {
  now <- u[i, ]
  past <- u[seq_len(i - 1), , drop = FALSE]
  nodes <- seq(-4, 4, 0.25)
  learnt <- vapply(c(0.8, 0.3), function(bandwidth) {
    density <- function(y) {
      heights <- vapply(nodes, function(at) sum(pmax(0, 1 - (at - y)^2 / (5 * bandwidth^2))), 0)
      approx(nodes, heights, now)$y
    }
    all <- density(past) / ncol(u)
    prior <- 6 * all / max(i - 1, 1) + 0.01
    (density(past[, j]) + prior) / (all + prior)
  }, now)
  cbind(
    exp(outer(now, c(0.8, -0.8, 1.5, -1.5))), exp(0.4 * now^2), exp(-now^2), learnt,
    exp(sum(past[, j]) / (i - 1 + 6) * now)
  )
}

# After the last row: the bound on sequence j's stakes, and their least total over every set.
plain_stakes <- function(x, j, most) {
  u <- scaled_rows(x)
  m <- ncol(x)
  stakes <- prop.table(c(0.12, 0.12, 0.14, 0.14, 0.16, 0.08, 0.08, 0.08, 0.08))
  bets <- lapply(seq_len(nrow(x)), plain_bets, u = u, j = j)
  sets <- unlist(lapply(m - 0:most, combn, x = m, simplify = FALSE), FALSE)
  over_sets <- function(gain) {
    vapply(Filter(function(set) j %in% set, sets), function(set) {
      Reduce(`+`, lapply(bets, function(w) gain(w, colMeans(w[set, ]))))
    }, stakes)
  }
  exact <- over_sets(function(w, mean) log(w[j, ] / mean))
  bound <- over_sets(function(w, mean) {
    c <- (w[j, ] + (m - most - 1) * colMeans(w[-j, ])) / (m - most)
    log(w[j, ] / c) + 1 - mean / c
  })
  c(bound = sum(stakes * exp(apply(bound, 1, min))), least = min(colSums(stakes * exp(exact))))
}

# The core's answer, which holds more than a result shows.
core_answer <- function(x, ...) {
  plan <- new_plan(...)
  test_data(prepare_data(read_observations(new_source(x, NULL, NULL)), plan), plan, new_work(1))
}

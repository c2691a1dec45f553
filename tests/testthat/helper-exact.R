# The tests of help("outseq-exact") in plain R.

exact_test <- function(...) oht_test(..., peers = "identical")

# The core's answer, which holds more than a result shows. `changed` replaces parts of the request.
core_answer <- function(x, ..., changed = list()) {
  method <- new_method(..., peers = "identical")
  panel <- prepare_panel(read_panel(new_input(x, NULL)), method)
  request <- utils::modifyList(core_request(method, panel), changed)
  cpp_test(list(panel), list(request), new_work(1))[[1]]
}

candidate_sets <- function(count, most) {
  unlist(lapply(count - 0:most, combn, x = count, simplify = FALSE), FALSE)
}

# Closed testing: a sequence's p-value is the largest of the sets that hold it.
closed_p_values <- function(count, most, p_of_set) {
  sets <- candidate_sets(count, most)
  p <- vapply(sets, p_of_set, 0)
  vapply(seq_len(count), function(j) min(1, max(p[vapply(sets, is.element, NA, el = j)])), 0)
}

# ---- The contrasts, for a small matrix without ties ----

# Each column of `own` has the places of a sequence's readings among those of a set, whose ranks
# among all `total` readings are `ranks`. Gives a column for each contrast, and their weights.
plain_contrasts <- function(own, ranks, total) {
  n <- nrow(own)
  cells <- diff(rbind(0, own, length(ranks) + 1)) - 1
  at <- (2 * 0:n - n) / (n + 1)
  in_turn <- ifelse(pmin(0:n, n:0) %% 2 == 1, 1e-12, -1e-12) * at
  polynomials <- cbind(at, at^2, 5 * at^3 - 3 * at, 7 * at^4 - 6 * at^2) + in_turn
  run <- function(cells) colSums(apply(cells, 2, cumsum)[-(n + 1), ] == 0)
  ends <- floor((total - 1) * c(1, 3, 4, 5, 7) / 8) + 1
  ranges <- list(c(ends[3], Inf), ends[c(1, 5)], ends[1:2], ends[c(2, 4)], ends[4:5])
  counts <- vapply(ranges, function(range) {
    colSums(matrix(ranks[own] > range[1] & ranks[own] <= range[2], n))
  }, own[1, ] + 0)
  two_sided <- cbind(crossprod(cells, apply(polynomials, 2, rank)), counts)
  weights <- c(0.55, 0.14, 0.08, 0.02, 0.18 * prop.table(c(1, 5, 5, 5, 5)))
  list(
    statistics = cbind(two_sided, -two_sided, run(cells), run(cells[(n + 1):1, ])),
    weights = c(weights, weights, 0.03, 0.03) / 2
  )
}

# Bonferroni over a set's members and contrasts, whose tails come from listing every way to give a
# member its readings.
plain_set_p <- function(x, set) {
  ranks <- matrix(rank(x), nrow(x))[, set]
  ways <- combn(length(ranks), nrow(x))
  all <- plain_contrasts(ways, sort(ranks), length(x))
  places <- apply(matrix(rank(ranks), nrow(x)), 2, sort)
  observed <- plain_contrasts(places, sort(ranks), length(x))$statistics
  min(apply(observed, 1, function(one) {
    length(set) * rowMeans(t(all$statistics) >= one - 1e-9) / all$weights
  }))
}

# ---- Many kernels, for sequences of under 96 rows, which are permuted row by row ----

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
  closed_p_values(length(x), most, function(set) {
    used <- id %in% set
    statistic <- function(owners) mean(plain_evidence(kernels, owners, used))
    mean(replicate(permutations, statistic(sample(id[used]))) >= statistic(id[used]) - 1e-9)
  })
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

# After the last row: the bound on sequence j's stakes, and their least total over every set. Both
# are times M / |S|, as a set's bar is |S| / alpha.
plain_stakes <- function(x, j, most) {
  u <- scaled_rows(x)
  m <- ncol(x)
  stakes <- prop.table(c(0.12, 0.12, 0.14, 0.14, 0.16, 0.08, 0.08, 0.08, 0.08))
  bets <- lapply(seq_len(nrow(x)), plain_bets, u = u, j = j)
  sets <- Filter(function(set) j %in% set, candidate_sets(m, most))
  over_sets <- function(gain) {
    vapply(sets, function(set) {
      Reduce(`+`, lapply(bets, function(w) gain(w, colMeans(w[set, ])))) + log(m / length(set))
    }, stakes)
  }
  exact <- over_sets(function(w, mean) log(w[j, ] / mean))
  bound <- over_sets(function(w, mean) {
    c <- (w[j, ] + (m - most - 1) * colMeans(w[-j, ])) / (m - most)
    log(w[j, ] / c) + 1 - mean / c
  })
  by_size <- vapply(split(seq_along(sets), lengths(sets)), function(alike) {
    sum(stakes * exp(apply(bound[, alike, drop = FALSE], 1, min)))
  }, 0)
  c(bound = min(by_size), least = min(colSums(stakes * exp(exact))))
}

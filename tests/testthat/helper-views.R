# The views of the default rule in plain R, for continuous readings without a shared curve.
# Each takes the summaries of rule_summaries(), and gives a list of comparisons.

pulled_in <- function(y) {
  outer <- max(1, floor(0.02 * length(y)))
  pmin(pmax(y, sort(y)[outer + 1]), rev(sort(y))[outer + 1])
}

lower_quantile <- function(x, share) sort(x)[1 + floor(share * (length(x) - 1))]

rule_summaries <- function(x) {
  each <- as.list(as.data.frame(t(vapply(x, function(raw) {
    y <- pulled_in(raw)
    n <- length(y)
    r <- 1 - mean(diff(y)^2) / (2 * var(y))
    c(
      n = n, m = mean(y), s = sd(y), d = mean(abs(diff(y))), phi = r + 2 * (1 + r) / n,
      tail = sqrt(mean((scale(y)^2 - 1)^2)) / 2, deviation = mean(abs(y - median(raw)))
    )
  }, double(7)))))
  each$phi <- min(max(median(each$phi), 0), 0.85)
  each$worth <- 1 + (each$n - 1) * (1 - each$phi) / (1 + each$phi)
  each$usual_tail <- max(0.7, median(each$tail))
  unlike <- mad(log(each$s))^2 - each$usual_tail^2 / median(each$worth)
  c(each, list(x = x, most_df = if (unlike > 0) min(14, 1 + 8 / unlike) else 14))
}

comparison <- function(each, x, e, share, tolerance, nu, sides = 2, ...) {
  list(utils::modifyList(list(
    x = x, as_peer = x, e = rep_len(e, length(x)), share = share, tolerance = tolerance, nu = nu,
    sides = sides, worth = each$worth, most_df = each$most_df, means = FALSE, distances = FALSE,
    gross_gap = 0, prior_sd = tolerance
  ), list(...)))
}

# A look that only the peers' scatter can excuse, at gaps of at least `gap`.
gross_look <- function(each, x, e, share, tolerance, gap, ...) {
  comparison(
    each, x, e, 0.04 * share, tolerance, 1, gross_gap = gap, prior_sd = median(e), most_df = 14, ...
  )
}

gross_levels <- function(each) {
  s <- median(each$s)
  g <- (each$m - median(each$m)) / s
  rise <- cor(rank(each$m), log(each$s)) * sqrt(length(g) - 1)
  growth <- s / (median(each$m) - range(unlist(each$x))[1 + (rise < 0)])
  logs <- if (rise^2 > 3) log(pmax(1 + g * growth, 0.02)) / growth else g
  gross_look(
    each, ifelse(g * growth > 0, logs, g), 1 / sqrt(each$worth), 0.3, 0.15, 1.8, as_peer = logs
  )
}

excursions <- function(each) {
  do.call(c, lapply(c(1, -1), function(side) {
    heights <- vapply(each$x, function(y) {
      held <- max(pmin(side * y[-1], side * y[-length(y)]))
      held - max(side * c(median(y), median(each$m)))
    }, 0)
    x <- soft_log(pmax(0, heights) / median(each$s), 1)
    gross_look(each, x, 0.1, 0.2 / 2, 0.08, log(6), sides = 1)
  }))
}

shrunk <- function(q, n) sqrt(((n - 1) * q^2 + 1) / n)
log_mean <- function(a, b = 1) ifelse(abs(a / b - 1) < 1e-8, b, (a - b) / log(a / b))
soft_log <- function(q, least) log(q^2 + least^2) / 2

# The largest contrast of a window of `width` parts with the rest, downwards and upwards.
window_contrasts <- function(y, width, unit) {
  parts <- min(length(y), 64)
  ends <- (0:parts * length(y)) %/% parts
  windows <- lapply(seq_len(parts - width + 1), function(b) (ends[b] + 1):ends[b + width])
  contrasts <- vapply(windows, function(rows) {
    share <- length(rows) / length(y)
    (mean(y[rows]) - mean(y[-rows])) * sqrt(share * (1 - share))
  }, 0)
  vapply(c(-1, 1), function(sign) {
    outside <- y[-windows[[which.max(sign * contrasts)]]]
    max(0, sign * contrasts) / max(unit, sqrt(mean((outside - mean(outside))^2)))
  }, 0)
}

# A reading counts for less in and near the blocks of time in which the peers scatter widely.
block_weights <- function(x, unit) {
  moments <- max(lengths(x))
  blocks <- min(moments, 64)
  block <- floor((seq_len(moments) - 1) * blocks / moments) + 1
  variances <- sapply(x, function(y) {
    tapply((y - median(y))^2, factor(block[seq_along(y)], seq_len(blocks)), mean)
  })
  own <- apply(variances, 1, function(v) {
    if (sum(!is.na(v)) < 3) 1 else unit / sqrt(lower_quantile(v[!is.na(v)], 0.5))
  })
  vapply(seq_len(blocks), function(b) min(1, own[abs(seq_len(blocks) - b) <= 4]), 0)[block]
}

plain_views <- list(
  level = function(each) {
    s <- median(each$s)
    u <- min(max(lower_quantile(each$s, 0.75), s), 4 * s)
    g <- (each$m - median(each$m)) / u
    q <- shrunk(each$d / median(each$d), each$n)
    x <- g / log_mean(pmax(1, q * s / u))
    quieter <- q < 1 & x * sum(pmin(pmax(g, -1), 1) * log(q)) < 0
    c(comparison(
      each, x, 1 / sqrt(each$worth), 0.3, 0.15, 0,
      means = TRUE, as_peer = ifelse(quieter, g / log_mean(q), x)
    ), gross_levels(each))
  },
  spread = function(each) {
    q <- shrunk(each$s / median(each$s), each$n)
    worth <- 1 + (each$n - 1) * (1 - each$phi^2) / (1 + each$phi^2)
    error <- pmax(each$usual_tail, each$tail) / sqrt(worth)
    c(
      comparison(each, soft_log(q, 0.4), error, 0.2, 0.1, 2),
      gross_look(each, soft_log(q, 0.4), 0.7 / sqrt(each$worth), 0.2, 0.1, log(2.2), sides = 1)
    )
  },
  shape = function(each) {
    pooled <- sort(unlist(each$x))
    count <- 1 + min(max(floor(sqrt(median(each$n))), 3), 16)
    knots <- pooled[1 + ((2 * seq_len(count) - 1) * length(pooled)) %/% (2 * count)]
    roots <- sapply(each$x, function(y) {
      sqrt(apply(diag(count), 2, function(hat) mean(approx(knots, hat, y, rule = 2)$y)))
    })
    x <- sqrt(colSums((roots - apply(roots, 1, median))^2))
    comparison(each, x, 0.7 / sqrt(each$worth), 0.2, 0.1, 0, sides = 1, distances = TRUE)
  },
  tails = function(each) {
    reach <- function(times) {
      vapply(each$x, function(y) {
        outer <- min((length(y) - 1) %/% 2, times * max(1, floor(0.02 * length(y))))
        rev(sort(y))[outer + 1] - sort(y)[outer + 1]
      }, 0)
    }
    softness <- sqrt((4 * median(reach(1) - reach(3)) / median(reach(1)))^2 + 0.16^2)
    x <- soft_log(reach(1) / median(reach(1)), 0.1) / softness
    comparison(each, x, 1.4 / sqrt(each$worth), 0.03, 0.11, 2, sides = 1)
  },
  rare = function(each) {
    fences <- 4 * pmax(median(each$s), sqrt(pi / 2) * each$deviation)
    runs <- mapply(function(y, fence) sum(rle(abs(y - median(y)) > fence)$values), each$x, fences)
    expected <- median(runs / each$n) * each$n
    least <- 0.5 + sqrt(expected)
    comparison(
      each, log((runs + least) / (expected + least)),
      1 / sqrt(log_mean(runs + least, expected + least)), 0.05, 0.25, 2, sides = 1
    )
  },
  steps = function(each) {
    x <- soft_log(shrunk(each$d / median(each$d), each$n), 0.1)
    comparison(each, x, (each$n * each$worth)^(-1 / 4), 0.05, 0.18, 2)
  },
  stuck = function(each) {
    longest <- vapply(each$x, function(y) max(rle(y)$lengths), 0)
    repeats <- vapply(each$x, function(y) sum(diff(y) == 0), 0)
    share <- median(repeats / each$n)
    comparison(each, log(longest + 6), share / (1 - share) / 4, 0.05, 0.25, 2, sides = 1)
  },
  stretch = function(each) {
    unit <- median(each$s)
    weights <- block_weights(each$x, unit)
    weighted <- lapply(each$x, function(y) (pulled_in(y) - median(y)) * weights[seq_along(y)])
    windows <- do.call(c, lapply(c(3, 6, 12, 24), function(width) {
      contrasts <- sapply(weighted, window_contrasts, width, unit)
      do.call(c, lapply(1:2, function(side) {
        x <- soft_log(contrasts[side, ] / pmin(1, 2.5 / sqrt(each$worth)), 1)
        comparison(each, x, sqrt(0.04 + 0.49 / each$worth), 0.2 / 8, 0.08, 1, sides = 1)
      }))
    }))
    c(windows, excursions(each))
  }
)

# For sequences of two variables.
plain_link <- function(x) {
  both <- lapply(1:2, function(v) rule_summaries(lapply(x, function(one) one[, v])))
  worth <- pmax(both[[1]]$worth, both[[2]]$worth)
  products <- lapply(x, function(one) {
    apply(scale(apply(one, 2, pulled_in)), 1, prod) / (nrow(one) - 1)
  })
  r <- vapply(products, sum, 0)
  heaviness <- pmax(1, vapply(products, function(p) length(p) * sum(p^2), 0) / (1 + 2 * r^2))
  each <- list(worth = worth, most_df = min(both[[1]]$most_df, both[[2]]$most_df))
  comparison(each, atanh(0.98 * r), sqrt(heaviness / (worth - 3)), 0.05, 0.18, 2)
}

# The p-value of the sequence with the farthest reading, where `spike` is the only view.
plain_spike <- function(each) {
  reach <- function(y) {
    middles <- c(median(y), median(each$m))
    soft_log(max(0, max(y) - max(middles), min(middles) - min(y)) / median(each$s), 1)
  }
  logs <- vapply(each$x, reach, 0)
  beyond <- logs - vapply(lapply(each$x, pulled_in), reach, 0)
  first <- which.max(logs)
  gap <- logs[first] - max(logs[-first])
  if (min(gap, beyond[first]) < log(6)) return(1)
  k <- sum(1 / sequence(pmax(1, floor(0.02 * each$n[-first]))))
  min(1, max((1 + gap / sum(beyond[-first]))^-k, exp(-3 * gap)) / 0.3)
}

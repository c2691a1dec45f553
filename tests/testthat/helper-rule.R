# The default rule in plain R. helper-views.R has the numbers that it judges.

two_tailed <- function(t, df) 2 * pt(-abs(t), df)

# Test 1, of sequence j against those that are `kept`.
rule_noise_test <- function(view, j, kept) {
  centre <- if (view$distances) 0 else weighted.mean(view$x[kept], 1 / view$v[kept])
  gap <- if (view$sides == 2) abs(view$x[j] - centre) else max(0, view$x[j] - centre)
  t <- gap / sqrt(view$e[j]^2 + median(view$e)^2 / sum(1 / view$v[kept]) + view$tolerance^2)
  tails <- if (view$distances) 1 else view$sides / 2
  p <- if (view$gross_gap > 0) gap < view$gross_gap else tails * two_tailed(t, 4 + view$worth[j])
  list(gap = gap, t = t, p = p)
}

weighted_squares <- function(x, v) sum((x - weighted.mean(x, 1 / v))^2 / v)

# Test 2 for a distance, on its logarithm.
rule_distance_test <- function(view, j, kept) {
  logs <- log(view$x / sqrt(view$v) + 0.1 * view$tolerance^2)
  k <- length(kept)
  t <- (logs[j] - mean(logs[kept])) / sqrt(((k - 1) * var(logs[kept]) + 0.1) / k * (1 + 1 / k))
  two_tailed(max(0, t), min(k, view$most_df)) / 2
}

rule_peers_test <- function(view, j, kept, gap) {
  if (view$distances) return(rule_distance_test(view, j, kept))
  k <- length(kept)
  df <- k - 1 + view$nu
  squares <- weighted_squares(view$as_peer[kept], view$v[kept])
  scatter <- (squares + view$nu * view$prior_sd^2) / df
  variance <- scatter * (view$v[j] + 1 / sum(1 / view$v[kept]))
  if (view$means) {
    noise <- min(1, median(view$e)^2 / scatter)
    variance <- variance + (1 - noise) * view$tolerance^2 / 2
    df <- max(df, min(8, df + 2 * noise * max(0, k - 3)))
  }
  if (view$gross_gap > 0 && gap < 8 * sqrt(variance)) return(1)
  p <- view$sides / 2 * two_tailed(gap / sqrt(variance), min(df, view$most_df))
  m <- length(view$x)
  if (view$gross_gap > 0) return(max(p, 0.01 * (8 * sqrt(variance) / gap)^3 * view$share / m))
  if (!view$means || k > min(16, m - 2)) return(p)
  far <- seq_len(m)[-kept]
  pooled <- (squares + weighted_squares(view$x[far], view$v[far])) / (m - 2)
  centre <- function(set) weighted.mean(view$x[set], 1 / view$v[set])
  apart <- (centre(far) - centre(kept)) /
    sqrt(pooled * (1 / sum(1 / view$v[kept]) + 1 / sum(1 / view$v[far])))
  min(p, 2 * choose(m, k) * ((m - 1) %/% 2) / m * two_tailed(apart, min(m - 2, view$most_df)))
}

# Each sequence's p-value in one comparison, the t of its first test, and whether its gap is slight.
rule_judge <- function(view) {
  m <- length(view$x)
  gaps <- view$x - if (view$distances) 0 else median(view$x)
  beyond <- sort((1.4826 * gaps)^2 - view$e^2)[ceiling(length(gaps) / 2)]
  usual <- median(view$e)^2 + max(beyond, view$tolerance^2 / 4)
  view$v <- pmax(if (view$means) 0.16 else 1, 1 + (view$e^2 - median(view$e)^2) / usual)
  ranked <- order((if (view$sides == 2) abs(gaps) else gaps) / sqrt(view$v))
  majority <- ranked[seq_len(m %/% 2 + 1)]
  out <- list(p = rep(Inf, m), t = double(m), slight = logical(m))
  best <- list(p = Inf, gap = 0)
  for (place in seq(length(majority) + 1, m)) {
    j <- ranked[place]
    first <- rule_noise_test(view, j, majority)
    out$t[j] <- first$t
    out$slight[j] <- first$gap < 10 * view$tolerance
    if (first$t < 1 || first$gap < view$gross_gap) next
    kept <- ranked[seq_len(place - 1)]
    noise <- rule_noise_test(view, j, kept)
    here <- max(noise$p, rule_peers_test(view, j, kept, noise$gap))
    gap <- first$gap / sqrt(view$v[j])
    own <- best$p * (1 + min(1, best$gap / gap))
    if (here < best$p) {
      own <- min(own, if (place == m) here else 2 * here)
      best <- list(p = here, gap = gap)
    }
    out$p[j] <- m * max(own, first$p)
  }
  out
}

rule_p_values <- function(comparisons) {
  judged <- lapply(comparisons, rule_judge)
  field <- function(name) sapply(judged, `[[`, name)
  p <- sweep(field("p"), 2, prop.table(vapply(comparisons, `[[`, 0, "share")), "/")
  combined <- 1 / rowSums(1 / p)
  strongest <- which.min(combined)
  gross <- max(0, field("t")[strongest, p[strongest, ] <= 0.05])
  doubt <- 100^(min(max(gross / 6 - 1, 0), 1) * (field("slight") & field("t") < gross / 2))
  combined[-strongest] <- 1 / rowSums(1 / (p * doubt))[-strongest]
  ifelse(rank(combined, ties.method = "first") < nrow(p) / 2, pmin(combined, 1), 1)
}

# The default rule in plain R, from help("outseq-rule"): the views "level" and "spread" of one
# continuous variable without a shared curve.

rule_summaries <- function(x) {
  each <- as.data.frame(t(vapply(x, function(y) {
    n <- length(y)
    outer <- max(1, floor(0.02 * n))
    y <- pmin(pmax(y, sort(y)[outer + 1]), sort(y)[n - outer])
    r <- 1 - mean(diff(y)^2) / (2 * var(y))
    c(
      n = n, m = mean(y), s = sd(y), d = mean(abs(diff(y))), phi = r + 2 * (1 + r) / n,
      sway = sqrt(mean((scale(y)^2 - 1)^2)) / 2
    )
  }, double(6))))
  phi <- min(max(median(each$phi), 0), 0.85)
  each$worth <- 1 + (each$n - 1) * (1 - phi) / (1 + phi)
  each
}

rule_views <- function(each) {
  shrunk <- function(q) sqrt(((each$n - 1) * q^2 + 1) / each$n)
  log_mean <- function(q) ifelse(q == 1, 1, (q - 1) / log(q))
  s <- median(each$s)
  u <- min(max(sort(each$s)[1 + floor(0.75 * (nrow(each) - 1))], s), 4 * s)
  g <- (each$m - median(each$m)) / u
  q <- shrunk(each$d / median(each$d))
  level <- g / log_mean(pmax(1, q * s / u))
  quieter <- q < 1 & level * sum(pmin(pmax(g, -1), 1) * log(q)) < 0
  spread <- log(shrunk(each$s / s)^2 + 0.4^2) / 2
  list(
    level = list(
      x = level, as_peer = ifelse(quieter, g / log_mean(q), level), e = 1 / sqrt(each$worth),
      share = 0.3, tolerance = 0.15, nu = 0, least = 0.16, two_sample = TRUE
    ),
    spread = list(
      x = spread, as_peer = spread, e = pmax(0.7, each$sway, median(each$sway)) / sqrt(each$worth),
      share = 0.15, tolerance = 0.1, nu = 2, least = 1, two_sample = FALSE
    )
  )
}

two_tailed <- function(t, df) 2 * pt(-abs(t), df)

# The tests of sequence j against those that are `kept`.
rule_tests <- function(view, j, kept, worth, most_df) {
  m <- length(view$x)
  k <- length(kept)
  centre <- function(x, set) weighted.mean(x[set], 1 / view$v[set])
  squares <- function(x, set) sum((x[set] - centre(x, set))^2 / view$v[set])
  weight <- function(set) sum(1 / view$v[set])
  gap <- abs(view$x[j] - centre(view$x, kept))
  t <- gap / sqrt(view$e[j]^2 + median(view$e)^2 / weight(kept) + view$tolerance^2)
  variance <- (squares(view$as_peer, kept) + view$nu * view$tolerance^2) / (k - 1 + view$nu)
  peers <- two_tailed(
    gap / sqrt(variance * (view$v[j] + 1 / weight(kept))), min(k - 1 + view$nu, most_df)
  )
  if (view$two_sample && k <= min(16, m - 2)) {
    far <- seq_len(m)[-kept]
    pooled <- (squares(view$as_peer, kept) + squares(view$x, far)) / (m - 2)
    apart <- (centre(view$x, far) - centre(view$x, kept)) /
      sqrt(pooled * (1 / weight(kept) + 1 / weight(far)))
    sets <- 2 * choose(m, k) * ((m - 1) %/% 2) / m
    peers <- min(peers, sets * two_tailed(apart, min(m - 2, most_df)))
  }
  list(t = t, noise = two_tailed(t, 4 + worth[j]), peers = peers, gap = gap / sqrt(view$v[j]))
}

# Each sequence's p-value in one view, and the t of its first test.
rule_judge <- function(view, worth, most_df) {
  m <- length(view$x)
  offsets <- median((1.4826 * (view$x - median(view$x)))^2 - view$e^2)
  usual <- median(view$e)^2 + max(offsets, view$tolerance^2 / 4)
  view$v <- pmax(view$least, 1 + (view$e^2 - median(view$e)^2) / usual)
  ranked <- order(abs(view$x - median(view$x)) / sqrt(view$v))
  majority <- ranked[seq_len(m %/% 2 + 1)]
  out <- list(p = rep(Inf, m), t = double(m))
  best <- list(p = Inf, gap = 0)
  for (place in seq(length(majority) + 1, m)) {
    j <- ranked[place]
    first <- rule_tests(view, j, majority, worth, most_df)
    out$t[j] <- first$t
    if (first$t < 1) next
    here <- rule_tests(view, j, ranked[seq_len(place - 1)], worth, most_df)
    here <- max(here$noise, here$peers)
    own <- best$p * (1 + min(1, best$gap / first$gap))
    if (here < best$p) {
      own <- min(own, if (place == m) here else 2 * here)
      best <- list(p = here, gap = first$gap)
    }
    out$p[j] <- m * max(own, first$noise)
  }
  out
}

rule_p_values <- function(x) {
  each <- rule_summaries(x)
  unlike <- mad(log(each$s))^2 - 0.49 / median(each$worth)
  views <- rule_views(each)
  judged <- lapply(views, rule_judge, each$worth, if (unlike > 0) min(14, 1 + 8 / unlike) else 14)
  w <- rep(prop.table(vapply(views, `[[`, 0, "share")), each = length(x))
  p <- sapply(judged, `[[`, "p") / w
  t <- sapply(judged, `[[`, "t")
  combined <- 1 / rowSums(1 / p)
  strongest <- which.min(combined)
  shadow <- min(2, max(0, t[strongest, p[strongest, ] <= 0.05]) / 6)
  if (shadow > 1) {
    shaded <- pmax(p, length(x) / w * 2 * pnorm(-t / shadow))
    combined[-strongest] <- 1 / rowSums(1 / shaded)[-strongest]
  }
  ifelse(rank(combined, ties.method = "first") < length(x) / 2, pmin(combined, 1), 1)
}

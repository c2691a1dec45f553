# Healthy data of many kinds, for the tests and for tools/bench/evaluate.R. Each draw picks every
# trait anew, since a wrong model often shows only where two traits meet.

# Each law maps uniform numbers to readings.
ordinary_laws <- list(
  normal = function(u) qnorm(u, 50, 3), gamma = function(u) qgamma(u, 0.7),
  lognormal = qlnorm, student = function(u) 30 + qt(u, 4), beta = function(u) qbeta(u, 5, 1),
  overdispersed = function(u) qnbinom(u, 1.5, mu = 6), rare = function(u) qpois(u, 0.1),
  failures = function(u) as.double(u > 0.85), halves = function(u) round(qnorm(u, 43.3, 0.6)) / 2,
  two_modes = function(u) 10 + qnorm(u) / 2 + 3 * (u > 0.6),
  capped = function(u) pmin(100, qnorm(u, 97, 3))
)

# Each load changes readings by the share of time that has gone.
ordinary_loads <- list(
  none = function(x, when) x, trend = function(x, when) x + 6 * when,
  cycle = function(x, when) x + 4 * cospi(5 * when),
  gain = function(x, when) x * 2^cospi(5 * when),
  shifts = function(x, when) x * (1 + 2 * (when %% 0.4 > 0.2)),
  nights = function(x, when) x * pmax(0, sinpi(7 * when))
)

ordinary_traits <- list(
  sequences = c(3, 5, 9, 25), rows = c(8, 30, 150, 700), law = names(ordinary_laws),
  load = names(ordinary_loads), phi = c(0, 0.5, 0.85), offset = c(0, 0.3, 1),
  variables = c(1, 1, 4),
  missing = c("none", "scattered", "late_start", "one_short"), scale = c(1, 1e-4, -250)
)

draw_traits <- function(traits = ordinary_traits) {
  lapply(traits, function(values) values[[sample.int(length(values), 1)]])
}

# Long data with `at`, `id` and the variables V1, V2 and so on. With `onset`, V1 of s1 is raised
# from that row on, by twelve standard deviations or twice the range, if that is more.
ordinary_data <- function(traits, onset = Inf) {
  n <- traits$rows
  rows <- data.frame(at = seq_len(n), id = rep(paste0("s", seq_len(traits$sequences)), each = n))
  for (v in seq_len(traits$variables)) {
    latent <- c(replicate(traits$sequences, {
      innovations <- rnorm(n, sd = sqrt(1 - traits$phi^2))
      stats::filter(innovations, traits$phi, "recursive", init = rnorm(1)) +
        rnorm(1, sd = traits$offset)
    }))
    x <- ordinary_laws[[traits$law]](pnorm(pmin(latent, 8)))
    jump <- max(12 * sd(x), 2 * diff(quantile(x, c(0.002, 0.998))), 1)
    x <- x + jump * (v == 1 & rows$id == "s1" & rows$at >= onset)
    rows[[paste0("V", v)]] <- traits$scale * ordinary_loads[[traits$load]](x, rows$at / max(n, 40))
  }
  last <- rows$id == rows$id[nrow(rows)]
  rows[switch(traits$missing,
    none = TRUE, scattered = runif(nrow(rows)) > 0.15 | rows$at <= 3,
    late_start = !last | rows$at > n / 2, one_short = !last | rows$at <= 4
  ), ]
}

test_ordinary <- function(rows, ...) suppressMessages(oht_test(. ~ id, rows, time = "at", ...))

# A ladder of faults: the same healthy noise, with a fault in s1 that grows rung by rung.

# Each law maps uniform numbers to readings.
ladder_laws <- c(ordinary_laws, list(
  link_speed = function(u) ifelse(u > 1 - 1e-6, 100, 2500),
  seldom_down = function(u) as.double(u < 0.985), queue = function(u) qgeom(u, 0.8)
))

# Each fault changes the normal noise behind the readings. All make them higher or wider.
ladder_faults <- list(
  offset = function(z, size) z + size, drift = function(z, size) z + 2 * size * ppoints(z),
  spells = function(z, size) z + size * (seq_along(z) %/% 7 %% 3 == 0),
  jitter = function(z, size) z * (1 + size),
  midday = function(z, size) z + size * (abs(ppoints(z) - 0.5) < 0.2)
)

# Each context gives arguments of oht_test(), from long data whose rows with at <= 0 are healthy.
ladder_contexts <- local({
  now <- function(rows) rows[rows$at > 0, ]
  with_past <- function(rows) list(data = now(rows), baseline = rows[rows$at <= 0, ])
  of_each <- function(rows, draw) draw(nlevels(factor(rows$id)))[factor(rows$id)]
  list(
    none = function(rows) list(data = now(rows)),
    past = with_past,
    other_gauges = function(rows) {
      with_past(transform(rows, value = value * of_each(rows, function(m) 2^runif(m, -2, 2))))
    },
    replaced_peer = function(rows) with_past(rows[rows$id != "s4" | rows$at > 0, ]),
    idle_age = function(rows) {
      list(data = now(transform(rows, age = of_each(rows, runif))), adjust = ~age)
    },
    shift_work = function(rows) {
      rows$crew <- sample(3, nrow(rows), TRUE)
      rows <- transform(rows, value = value + crew * sd(value), crew = letters[rows$crew])
      list(data = now(rows), adjust = ~crew)
    }
  )
})

ladder_traits <- list(
  sequences = c(7, 16), rows = c(80, 300), law = names(ladder_laws), load = names(ordinary_loads),
  phi = c(0, 0.5), fault = names(ladder_faults), context = names(ladder_contexts),
  trouble = c("none", "glitch", "other_fault")
)

# In a quarter of the rows or more, s1 is farther from the peers than any of them nearly ever is.
is_plain <- function(x, healthy) {
  gaps <- abs(x - apply(x[, healthy], 1, median))
  mean(gaps[, 1] > 2 * quantile(gaps[, healthy], 0.98) + 1e-9) >= 0.25
}

# For each rung: whether the fault is plain, whether it is named, and whether a healthy one is.
climb_ladder <- function(traits, sizes = c(0, 2, 5, 12)) {
  n <- traits$rows
  z <- replicate(traits$sequences, ar1(3 * n, traits$phi) + rnorm(1, sd = 0.15))
  colnames(z) <- paste0("s", seq_len(ncol(z)))
  now <- 2 * n + seq_len(n)
  odd <- c("s1", if (traits$trouble == "other_fault") "s2")
  z[now, odd[-1]] <- z[now, odd[-1]] + 8
  if (traits$trouble == "glitch") z[now[n / 2], ] <- 8
  seed <- sample.int(1e6, 1)
  vapply(sizes, function(size) {
    z[now, 1] <- ladder_faults[[traits$fault]](z[now, 1], size)
    z[] <- ladder_laws[[traits$law]](pnorm(pmin(pmax(z, -7), 7)))
    z[] <- ordinary_loads[[traits$load]](z, row(z) / n)
    rows <- transform(as_long(z), at = as_long(z)$at - 2 * n)
    arguments <- withr::with_seed(seed, ladder_contexts[[traits$context]](rows))
    named <- do.call(quiet_test, c(list(value ~ id, time = "at"), arguments))$outliers
    c(
      plain = is_plain(z[now, ], !colnames(z) %in% odd), named = "s1" %in% named,
      other = any(!named %in% odd)
    )
  }, logical(3))
}

# How a sequence differs from the rest. Long data is thinned for this: the
# description needs far fewer observations than the decision did.

# Steps of the golden ratio cover a range evenly, and keep clear of any period
# that the data may have.
scattered <- function(n, most) {
  if (n <= most) return(seq_len(n))
  sort(floor((seq_len(most) * (sqrt(5) - 1) / 2) %% 1 * n) + 1)
}

# A matrix of up to `most` observations of the given sequences together.
sample_of <- function(data, sequences, most = 2000) {
  lengths <- data$lengths[sequences]
  before <- cumsum(lengths) - lengths
  picked <- scattered(sum(lengths), most) - 1
  from <- findInterval(picked, before)
  values_at(data, first_rows(data)[sequences][from] + picked - before[from])
}

# What a sketch knows of its data: evenly spaced quantiles, slightly blurred.
sequences_from_features <- function(summed) {
  count <- if (length(summed$names) > 1000) 50 else 500
  quantiles <- cpp_feature_quantiles(summed, (seq_len(count) - 0.5) / count)
  data <- new_sequences(quantiles, rep(count, ncol(quantiles)), summed$names)
  data$blurred <- TRUE
  data
}

# A sequence is higher if its ranks among the rest are higher nearly all along
# its range. Otherwise it is wider or narrower if stretching the rest explains
# most of the difference.
direction_of <- function(x, rest) {
  x <- sort(x)
  rest <- sort(rest)
  mid_rank <- function(among) {
    below <- findInterval(x, among, left.open = TRUE)
    (below + findInterval(x, among)) / (2 * length(among))
  }
  lead <- mid_rank(rest) - mid_rank(x)
  if (all(lead == 0)) lead <- mean(x) - mean(rest)
  higher <- sum(pmax(lead, 0)^2) / sum(lead^2)
  if (isTRUE(higher >= 0.85)) return("higher")
  if (isTRUE(higher <= 0.15)) return("lower")
  scale_direction(x, rest)
}

scale_direction <- function(x, rest) {
  centred <- lapply(list(x, rest), function(sorted) {
    quantiles <- sorted[ceiling(seq(0.03, 0.97, by = 0.02) * length(sorted))]
    quantiles - mean(quantiles)
  })
  widths <- sqrt(vapply(centred, function(q) sum(q^2), 0))
  explained <- diff(widths)^2 / sum((centred[[1]] - centred[[2]])^2)
  if (!isTRUE(explained >= 0.7)) return("another shape")
  if (widths[1] > widths[2]) "wider" else "narrower"
}

directions <- function(data, outliers) {
  rest <- sort(sample_of(data, -outliers, 10000))
  vapply(outliers, function(j) direction_of(sample_of(data, j), rest), "")
}

# Each variable alone, on its own median distance, so that units play no part.
find_drivers <- function(data, outliers, work) {
  rest <- sample_of(data, -outliers, 5000)
  samples <- c(lapply(outliers, sample_of, data = data), list(rest))
  by_variable <- lapply(seq_len(data$n_variables), function(v) {
    columns <- lapply(samples, function(x) x[, v])
    one <- new_sequences(unlist(columns), lengths(columns), seq_along(columns))
    summed <- sum_sequences(one, kernel_gaussian(), work)
    list(
      mmd2 = cpp_pairwise(summed, length(columns), work)$mmd2[-length(columns)],
      direction = vapply(
        columns[-length(columns)], direction_of, "", sort(rest[, v])
      )
    )
  })
  outlier <- rep(seq_along(outliers), data$n_variables)
  mmd2 <- unlist(lapply(by_variable, `[[`, "mmd2"))
  positive <- ifelse(mmd2 > 1e-12, mmd2, 0)
  drivers <- data.frame(
    sequence = data$names[outliers][outlier],
    variable = rep(data$variables, each = length(outliers)), mmd2 = mmd2,
    share = positive / pmax(rowsum(positive, outlier)[outlier], 1e-300),
    direction = unlist(lapply(by_variable, `[[`, "direction"))
  )[order(outlier, -mmd2), ]
  rownames(drivers) <- NULL
  drivers
}

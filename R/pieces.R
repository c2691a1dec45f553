# Cutting the data into the pieces that a permutation deals out again.

# Under independence, dealing blocks of equal size is as exact as dealing single
# observations. So long data is dealt in blocks, which bounds time and memory.
smallest_block <- function(data, kernel) {
  n_sequences <- length(data$lengths)
  most_pieces <- if (has_features(kernel, data$n_variables)) {
    max(8 * n_sequences, min(256 * n_sequences, 32768))
  } else {
    max(4 * n_sequences, 1024)
  }
  ceiling(sum(data$lengths) / most_pieces)
}

cut_pieces <- function(data, block, in_step) {
  pieces <- if (isTRUE(data$centered)) {
    pieces_by_time(data, block)
  } else {
    pieces_by_size(data$lengths, block)
  }
  even <- max(data$lengths) <= 1.25 * stats::median(data$lengths)
  if (in_step && even && !isTRUE(data$centered)) {
    # Whole blocks then keep their place in time, so a shared load is no noise.
    whole <- pieces$lengths == block
    pieces$stratum[whole] <- block + sequence(pieces$per_sequence)[whole]
  }
  c(pieces, data[c("values", "n_variables")])
}

# Pieces trade places with others of their size, so each sequence keeps its
# length. Unequal remainders are cut into powers of two to give them partners.
pieces_by_size <- function(lengths, block) {
  distinct <- unique(lengths)
  powers <- 2^(floor(log2(block)):0)
  sizes <- lapply(distinct, function(n) {
    rest <- n %% block
    ends <- if (length(distinct) == 1) rest else powers[rest %/% powers %% 2 == 1]
    c(rep(block, n %/% block), ends[ends > 0])
  })[match(lengths, distinct)]
  flat <- unlist(sizes)
  list(lengths = flat, per_sequence = lengths(sizes), stratum = flat)
}

# Centering ties the sequences together at each time, so pieces only trade
# places within a stretch of time. Single observations trade among themselves:
# no sequence is then left with fewer than two.
pieces_by_time <- function(data, block) {
  time <- as.double(data$time)
  moments <- sort(unique(time))
  block <- ceiling(block * max(1, length(moments) / max(data$lengths)))
  stretch <- (match(time, moments) - 1) %/% block
  owner <- owners(data)
  starts <- which(c(TRUE, diff(stretch) != 0 | diff(owner) != 0))
  sizes <- diff(c(starts, length(time) + 1))
  list(
    lengths = sizes, per_sequence = tabulate(owner[starts]),
    stratum = 2 * stretch[starts] + (sizes > 1)
  )
}

# The lag-one autocorrelation of a typical sequence, on ranks so that single
# spikes and the units do not matter. With several variables, their mean.
autocorrelation <- function(data) {
  picked <- spaced(length(data$lengths), 50)
  lengths <- pmin(data$lengths[picked], 2000)
  values <- values_at(data, sequence(lengths, first_rows(data)[picked]))
  owner <- rep(seq_along(picked), lengths)
  neighbours <- diff(owner) == 0
  each <- apply(values, 2, function(x) {
    x <- rank(x)
    x <- x - (rowsum(x, owner)[, 1] / lengths)[owner]
    sum((x[-1] * x[-length(x)])[neighbours]) / sum(x^2)
  })
  each <- each[is.finite(each)]
  if (length(each) == 0) 0 else min(0.999, max(0, mean(each)))
}

# Six times the number of observations that are worth one independent one.
dependent_block <- function(data, phi = autocorrelation(data)) {
  longest <- stats::median(data$lengths) / 10
  max(1, floor(min(6 * (1 + phi) / (1 - phi), longest)))
}

# Up to `most` evenly spaced numbers from 1 to n.
spaced <- function(n, most) unique(round(seq(1, n, length.out = min(n, most))))

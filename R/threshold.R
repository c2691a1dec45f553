# A threshold from the data. docs/thresholds.md gives the reasons.

check_request <- function(alpha, peers, tolerance, permutations) {
  if (!is.null(permutations)) {
    check_count(permutations, "permutations", most = 1e7)
  }
  list(
    alpha = check_share(alpha, "alpha"),
    peers = check_choice(peers, "peers", c("similar", "identical")),
    tolerance = check_number(
      tolerance, "tolerance", "a number of at least 0",
      function(x) x >= 0 && x < Inf
    ),
    permutations = permutations
  )
}

check_permutable <- function(data, kernel) {
  most <- limits$permuted_table_sequences
  if (has_features(kernel, data$n_variables) || length(data$names) <= most) {
    return(invisible())
  }
  abort(
    "The data has ", big(length(data$names)), " sequences; to choose a ",
    "threshold with this kernel and ", counted(data$n_variables, "variable"),
    " the limit is ", big(most), ". Give `lambda`, perhaps from a test of ",
    "some of them, or test one variable at a time with kernel_gaussian()."
  )
}

count_permutations <- function(request, n_sequences) {
  needed <- ceiling(signif(1 / request$alpha, 15)) - 1
  count <- request$permutations %||%
    max(if (n_sequences > 100) 199 else 999, min(5 * needed + 4, 1e6))
  if (count < needed) {
    abort(
      "`alpha` of ", request$alpha, " needs at least ", big(needed),
      " permutations, and there are ", big(count),
      ". Raise `permutations` or `alpha`."
    )
  }
  count
}

# How noisy each sequence's score is against the others, up to a factor.
score_noise <- function(lengths) {
  1 / sqrt(lengths * (lengths - 1)) + 1 / (sum(lengths) - lengths)
}

# What a short sequence's score must exceed the threshold by.
length_allowance <- function(design, lengths) {
  allowance <- design[["length_allowance"]]
  if (is.null(allowance)) return(NULL)
  check_intact(
    is.numeric(allowance) && length(allowance) == 2, "design",
    "length_allowance"
  )
  allowance[[1]] * pmax(0, score_noise(lengths) - allowance[[2]])
}

permute <- function(data, design, block, request, work) {
  count <- count_permutations(request, length(data$lengths))
  # Evidence above this order statistic is the same as a p-value within alpha.
  rank <- count + 1 - floor(signif(request$alpha * (count + 1), 15))
  uneven <- max(data$lengths) > 1.1 * min(data$lengths)
  noise <- if (uneven) score_noise(data$lengths)
  design$length_allowance <- NULL
  block <- max(block, smallest_block(data, design$kernel))
  dealt <- cpp_permute(
    cut_pieces(data, block, in_step = request$peers == "similar"),
    core_kernel(design$kernel), search_settings(design, data$lengths),
    list(permutations = count, rank = rank, noise = noise, seed = draw_seed()),
    work
  )
  h <- sort(dealt$h)
  list(
    permuted = h, noise = max(0, h[max(1, rank)]),
    length_allowance = if (uneven) c(rate = dealt$rate, from = min(noise))
  )
}

choose_threshold <- function(data, summed, design, request, work) {
  similar <- request$peers == "similar"
  block <- if (similar) dependent_block(data) else 1
  chance <- permute(data, design, block, request, work)
  chance[c("tolerance", "spread")] <- 0
  picked <- typical_sequences(summed, work)
  pairs <- cpp_pairwise(for_core(summed), picked, work)
  # The score of a sequence that shares no range of values with the rest.
  chance$most <- 2 * stats::median(pairs$within)
  if (similar) {
    chance$tolerance <- request$tolerance * design$kernel$bound
    chance$spread <- spread_allowance(
      pairs$mmd2[picked, ], chance, request$alpha / length(data$names)
    )
  }
  chance$lambda <- chance$noise + chance$tolerance + chance$spread
  c(chance, request[c("alpha", "peers")])
}

# Up to 101 sequences that span the range of scores, whatever their order.
typical_sequences <- function(summed, work) {
  count <- length(summed$names)
  if (count <= 101) return(seq_len(count))
  scores <- cpp_sequence_scores(for_core(summed), integer(), work)
  order(scores)[spaced(count, 101)]
}

low_median <- function(x) {
  middle <- ceiling(length(x) / 2)
  sort.int(x, partial = middle)[middle]
}

# Each sequence's median MMD² with another. The low median stays with the
# healthy ones as long as they are the majority.
typical_distances <- function(pairs) {
  vapply(seq_len(ncol(pairs)), function(j) low_median(pairs[-j, j]), 0)
}

# The score that a healthy peer passes with chance `level`, if lasting offsets
# are normal and two peers are typically `distance` apart. Scores grow with the
# square of an offset at first, and level off at `most`.
healthy_reach <- function(distance, level, most) {
  if (distance <= 0 || most <= 0) return(0)
  ratio <- stats::qchisq(level, 1, lower.tail = FALSE) /
    (2 * stats::qchisq(0.5, 1))
  most * (1 - max(0, 1 - distance / most)^ratio)
}

# Outliers raise even a median, so it is taken again without the far sequences.
spread_allowance <- function(pairs, chance, level) {
  distances <- typical_distances(pairs)
  near <- distances <= chance$noise + chance$tolerance +
    healthy_reach(stats::median(distances), 0.01, chance$most)
  if (sum(near) >= 2) distances <- typical_distances(pairs[near, near])
  healthy_reach(stats::median(distances), level, chance$most)
}

p_value <- function(chance, evidence, bound) {
  if (is.null(chance)) return(NA_real_)
  excess <- evidence - chance$tolerance - chance$spread
  as_strong <- if (excess > 1e-12 * bound) {
    sum(chance$permuted >= excess - 1e-12 * bound)
  } else {
    length(chance$permuted)
  }
  (1 + as_strong) / (1 + length(chance$permuted))
}

# With normal data and the default bandwidth, a shift of 2 standard deviations
# scores half of the most.
is_conclusive <- function(chance) {
  is.null(chance) || chance$lambda < chance$most / 2 || chance$most <= 0
}

inconclusive_note <- function(chance) {
  parts <- unlist(chance[c("noise", "spread", "tolerance")])
  cause <- switch(names(which.max(parts)),
    noise = paste(
      "the sequences are too short, or change too slowly. Try more data, or",
      "`center = TRUE` if they share a trend."
    ),
    spread = paste(
      "the peers differ too much from each other. Try groups of more alike",
      "peers, or more of them."
    ),
    tolerance = "the tolerance is too wide. Try a smaller `tolerance`."
  )
  paste(
    "This data", if (chance$lambda >= chance$most) {
      "cannot reveal an outlier:"
    } else {
      "cannot reveal an outlier short of a gross one:"
    },
    cause
  )
}

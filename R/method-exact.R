# The fixed-length test for identical peers. help("outseq-exact") has the proof.

# Up to this many sets are each permuted. A given kernel has no shortcut, and so may take more.
most_permuted_sets <- c(many_kernels = 64, own_kernel = 400)

exact_method <- list(
  name = "exact", title = "`peers = \"identical\"`", by_p_values = TRUE,
  roles = c("adjust", "exposure", "weights"),
  settings = function(method) c("alpha", "peers", "permutations", "center", "kernel"),
  unused = "identical peers have no tolerance", categories = TRUE, draws = TRUE,

  prepare = function(panel, past, method) {
    kernel <- has_given_kernel(method$design)
    panel <- without_copies(with_terms(panel), strict = TRUE)
    if (!is.null(panel$weights)) panel <- exact_weights(panel, method$design)
    panel <- with_exposure(panel)
    if (!is.null(panel$exposure)) check_exact_events(panel, kernel)
    fewest <- if (is.null(panel$exposure)) 2 else 1
    panel <- testable(panel, jointly = kernel, fewest)
    counters <- counter_variables(panel)
    if (any(counters)) report_counters(panel, counters)
    with_blocks(with_indicators(with_increases(panel, counters)), fewest)
  },

  request = function(method, panel) exact_request(method, panel),

  describe = function(result) {
    setting <- result$setting
    if (!is.null(setting[["origin"]])) return(setting$origin)
    blocks <- c(
      as_text(as.character(setting[["covariates"]])), if (isTRUE(setting[["center"]])) "each moment"
    )
    paste0(
      "Exact test",
      if (has_given_kernel(result$design)) {
        paste0(" of one kernel (", format(result$design$kernel), ")")
      },
      if (length(blocks) > 0) paste(", within", listed(blocks))
    )
  },

  level = function(result) {
    if (!result$proof$proven) return("not proven for these data")
    rates <- any(result$sequences$measure %in% "rate")
    paste(
      "proven if healthy",
      if (rates) "events are independent, at one rate" else "readings are independent and alike"
    )
  },

  notes = function(result, answer, panel) {
    c(
      majority_note(result, answer$proof), if (answer$proof$shows_dependence) dependence_note(panel)
    )
  }
)

# Rows are repeated where that can be done. Buckets up to Inf, and very many readings, are compared
# by their counts above each edge.
exact_weights <- function(panel, design) {
  if (!is.null(design[["n"]])) {
    abort(
      "argument", "`weights` cannot be used with a design that takes the first `n` readings, as ",
      "the readings of a histogram have no order. Leave out `n`.",
      argument = "weights"
    )
  }
  refuse_weighted_means(panel)
  weights <- panel$weights
  counted <- any(panel$values == Inf, na.rm = TRUE) || sum(weights) > most_repeated_rows ||
    any(weights != round(weights))
  if (counted) as_histograms(panel) else replace(with_repeated_rows(panel), "unordered", TRUE)
}

check_exact_events <- function(panel, kernel) {
  if (kernel) {
    abort(
      "argument",
      "A given kernel compares readings, and not counts out of an `exposure` or in the ",
      "buckets of `weights`. Leave out the kernel.",
      argument = "kernel"
    )
  }
  events <- value_matrix(panel)[, panel$exposed, drop = FALSE]
  refuse_rows(
    panel$row[rowSums(events != round(events), TRUE) > 0], "exposure",
    "The exact test of an `exposure` needs whole counts of events, and there is a fraction"
  )
}

exact_request <- function(method, panel) {
  count <- length(panel$lengths)
  kernel <- has_given_kernel(method$design)
  sets <- cumsum(choose(count, 0:outlier_range(method$design, count)[2]))
  most <- most_permuted_sets[[1 + kernel]]
  if (kernel && max(sets) > most) {
    fitting <- sum(sets <= most) - 1
    abort(
      "limit", "With a given kernel, the level is proven by permuting every set that could be the ",
      "healthy sequences, and there are more than ", most, ". ",
      if (fitting > 0) {
        c("Give `max_outliers = ", fitting, "` or less, or leave")
      } else {
        "No `max_outliers` brings that down, so leave"
      },
      " out the kernel.",
      argument = "max_outliers"
    )
  }
  permutations <- count_permutations(method, if (kernel) 1 else 0.9)
  if (max(sets) > most) permutations <- 0
  check_exact_work(panel$lengths, panel$n_variables, permutations, kernel)
  list(
    permutations = permutations, may_draw_more = is.null(method$permutations), own_kernel = kernel,
    center = isTRUE(method$center)
  )
}

# The permutations have this `share` of alpha.
count_permutations <- function(method, share) {
  needed <- ceiling(signif(1 / method$alpha, 15)) - 1
  count <- method$permutations %||% max(999, min(ceiling(20 * needed / share), 1e6))
  if (count >= needed || is.null(method$permutations) && share < 1) return(count)
  abort(
    "argument", "`alpha` of ", method$alpha, " needs at least ", big(needed),
    " permutations, and there are ", big(count), ". Raise `permutations` or `alpha`.",
    argument = "permutations"
  )
}

majority_note <- function(result, proof) {
  alpha <- result$setting$alpha
  if (proof$lacks_majority) {
    most <- result$design[["n_outliers"]] %||% result$design[["max_outliers"]]
    if (!is.null(most)) {
      return(paste0(
        "Nobody is named, as more than ", big(most), " of the sequences differ from the rest. ",
        "Allow for more with `max_outliers`."
      ))
    }
    return(paste(
      "Nobody is named, as no majority of the sequences was found to be alike. If they are never",
      "quite identical, use the default of similar peers."
    ))
  }
  if (!isTRUE(proof$p_rest_alike <= alpha)) return(NULL)
  found <- !all(is.na(result$sequences$direction))
  paste0(
    if (found) "The rest are not all alike either" else "The sequences are not all alike", " (p = ",
    short(proof$p_rest_alike), "), but it is not clear which differ. More readings, or a lower ",
    "`max_outliers`, would help."
  )
}

dependence_note <- function(panel) {
  if (!is.null(panel$exposure)) {
    return(paste(
      "A sequence's counts scatter from row to row more than independent events would, so healthy",
      "sequences may be named. The default of similar peers allows for that."
    ))
  }
  paste(
    "Each sequence's readings follow its earlier ones, so healthy sequences may be named. If all",
    "follow one load, give `center = TRUE`. Otherwise use the default of similar peers."
  )
}

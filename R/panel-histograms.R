# `weights`: rows that stand for many readings. They are repeated, or become a row for each
# histogram, with its counts above each edge as events and its total as their exposure.

most_repeated_rows <- 1e7
least_rounded_total <- 10
most_rounded_away <- 0.001

whole_weights <- function(panel) {
  weights <- panel$weights
  refuse_rows(panel$row[weights != round(weights)], "weights", "`weights` is not a whole number")
  weights
}

with_repeated_rows <- function(panel) {
  weights <- whole_weights(panel)
  if (sum(weights) > most_repeated_rows) {
    abort(
      "limit", "This test repeats each row as often as its weight, which would make ",
      big(sum(weights)), " rows; the limit is ", big(most_repeated_rows), ". The default test ",
      "has no such limit, nor has design_fixed() with a threshold and a Gaussian bandwidth.",
      argument = "weights"
    )
  }
  lengths <- tabulate(rep.int(owners(panel), weights), length(panel$lengths))
  panel <- replace(
    take_rows(panel, rep.int(seq_along(weights), weights), lengths), "weights", list(NULL)
  )
  if (any(lengths == 0)) leave_out(panel, lengths == 0, "with no weight") else panel
}

# Histograms of the panel, at the `cuts` that an earlier one had, or else at its own. Where more
# are to come, `every` edge counts, even if no reading is there yet.
as_histograms <- function(panel, cuts = NULL, every = FALSE) {
  buckets <- read_buckets(panel)
  levels <- if (identical(panel$family, "category")) panel$levels[[1]]
  cuts <- cuts %||% histogram_cuts(buckets$value, buckets$weight + every, levels)
  # Prometheus extrapolates its counts to fractions, and the noise of rates is that of whole ones.
  total_of <- function(weight) round(as.vector(rowsum(weight, buckets$histogram)))
  total <- total_of(buckets$weight)
  refuse_small_fractions(buckets$weight, total)
  counts <- vapply(cuts, function(cut) {
    if (!is.null(levels)) return(total_of(buckets$weight * (levels[buckets$value] %in% cut)))
    above <- total_of(buckets$weight * (buckets$value > cut))
    # Cumulative counts say nothing of an edge that their histogram lacks.
    if (buckets$cumulative) above[total_of(as.double(buckets$value == cut)) == 0] <- NA
    above
  }, total)
  counts <- matrix(counts, length(total))
  if (buckets$cumulative) counts[total_of(as.double(buckets$value == Inf)) == 0, ] <- NA
  counts[total == 0, ] <- NA
  name <- panel$variables
  words <- if (is.null(levels) && !is.null(panel$levels)) {
    quoted(panel$levels[[1]][cuts])
  } else if (is.null(levels)) {
    signif(cuts, 10)
  }
  if (is.character(words)) names(cuts) <- words
  first <- buckets$first
  panel <- take_rows(panel, first, tabulate(owners(panel)[first], length(panel$lengths)))
  panel[variable_fields] <- list(NULL)
  panel[c("values", "n_variables", "variables", "family", "edge", "exposed")] <- list(
    counts, length(cuts),
    make.unique(if (is.null(levels)) paste(name, "above", words) else with_category(name, cuts)),
    rep("category", length(cuts)), cuts, rep(TRUE, length(cuts))
  )
  replace(panel, c("exposure", "weights"), list(total, NULL))
}

# Rounding must keep the readings of the rarer buckets too.
refuse_small_fractions <- function(weight, total) {
  if (all(weight == round(weight))) return(invisible())
  lost <- sum(weight[weight < 0.5]) / sum(weight)
  if (stats::median(total) >= least_rounded_total && lost <= most_rounded_away) return(invisible())
  abort(
    "data", "`weights` holds small fractions, like shares or rates. Give the counts of readings.",
    argument = "weights"
  )
}

# The categories, or the edges above which readings are counted. Of many values, those at
# quantiles that are evenly spaced in the log odds are kept, so that the tails are seen too.
histogram_cuts <- function(value, weight, labels) {
  value <- value[weight > 0]
  weight <- weight[weight > 0]
  levels <- sort(unique(value))
  if (length(levels) < 2) abort("data", "The rows with weight have fewer than 2 different values.")
  if (!is.null(labels)) return(labels[if (length(levels) == 2) levels[2] else levels])
  if (length(levels) <= most_edges + 1) return(levels[-length(levels)])
  below <- cumsum(rowsum(weight, match(value, levels))) / sum(weight)
  shares <- stats::plogis(seq(stats::qlogis(0.001), stats::qlogis(0.999), length.out = most_edges))
  levels[unique(pmin(findInterval(shares, below) + 1, length(levels) - 1))]
}

# `weights`: rows that stand for many readings. They are repeated, or become a row for each
# histogram, with its counts above each edge as events and its total as their exposure.

most_edges <- 20
most_repeated_rows <- 1e7
least_rounded_total <- 10
# rate() and increase() extrapolate each bucket on its own, so cumulative counts can dip a little.
most_dip_share <- 0.01

whole_weights <- function(panel) {
  weights <- panel$weights
  refuse_rows(panel$row[weights != round(weights)], "weights", "`weights` is not a whole number")
  weights
}

# Values that many readings have are shared among the sequences. Means are not, or come one at a
# time.
refuse_weighted_means <- function(panel) {
  values <- panel$values
  if (!is.null(panel$levels) || panel$n_variables > 1 || stats::median(panel$weights) < 3) {
    return(invisible())
  }
  distinct <- length(unique(values))
  one_at_a_time <- panel$timed && distinct > most_edges && !cpp_repeats_a_time(panel)
  if (distinct <= 0.9 * length(values) && !one_at_a_time) return(invisible())
  abort(
    "data", "With `weights`, each row stands for so many equal readings, but the values of ",
    quoted(panel$variables), " look like means. Give their totals and counts, as in ",
    "`I(mean * n) ~ id` with `exposure = n`.",
    argument = "weights"
  )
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
  if (any(buckets$weight != round(buckets$weight)) && stats::median(total) < least_rounded_total) {
    abort(
      "data", "`weights` holds small fractions, like shares or rates. Give the counts of readings.",
      argument = "weights"
    )
  }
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

# A row for each `value` of each `histogram`, with the `weight` that it has alone. The rows of one
# sequence, time and covariates make up a histogram, and the panel's `first` row of each is given.
read_buckets <- function(panel) {
  if (panel$n_variables > 1) {
    abort("formula", "With `weights`, this test takes one variable, as in `edge ~ id`.")
  }
  refuse_rows(panel$row[is.na(panel$values)], "weights", "The value is missing")
  keys <- c(list(owners(panel), if (panel$timed) times_at(panel)), panel$covariates)
  histogram <- number_keys(keys)
  rows <- order(histogram$index, panel$values)
  bucket <- number_keys(list(histogram$index[rows], panel$values[rows]))
  first <- rows[bucket$first]
  buckets <- list(
    histogram = histogram$index[first], value = panel$values[first], first = histogram$first,
    weight = as.vector(rowsum(panel$weights[rows], bucket$index)), cumulative = FALSE
  )
  if (!is.null(panel$levels)) return(buckets)
  refuse_weighted_means(panel)
  buckets <- without_cumulation(buckets)
  if (!buckets$cumulative && any(buckets$value == Inf)) {
    check_edges(buckets, owners(panel)[first], panel$names)
  }
  buckets
}

# Counts that end at the edge Inf, and do not fall as the edge rises, are cumulative.
without_cumulation <- function(buckets) {
  follows <- c(FALSE, diff(buckets$histogram) == 0)
  weight <- buckets$weight
  steps <- (weight - c(0, weight[-length(weight)]))[follows]
  last <- c(!follows[-1], TRUE)
  if (!any(steps > 0) || -sum(pmin(steps, 0)) > most_dip_share * sum(weight[last])) return(buckets)
  if (!any(buckets$value == Inf)) {
    if (sum(follows) < 2 * sum(!follows) || any(steps < 0)) return(buckets)
    abort(
      "data", "The weights never fall as the value rises, so they may be cumulative. If they are, ",
      "add the bucket with the edge Inf. If not, add it with the weight 0.",
      argument = "weights"
    )
  }
  inform("guess", "The weights do not fall as the edge rises, and are read as cumulative counts.")
  if (any(steps < 0)) weight <- stats::ave(weight, buckets$histogram, FUN = cummax)
  buckets$weight <- weight - follows * c(0, weight[-length(weight)])
  replace(buckets, "cumulative", TRUE)
}

# Empty buckets may be left out. So an edge is foreign if few sequences have it inside the common
# range, and a sequence lacks one if it never has a bucket that should have held many readings.
check_edges <- function(buckets, owner, names) {
  edges <- sort(unique(buckets$value))
  counts <- tapply(
    buckets$weight, list(factor(owner, seq_along(names)), factor(buckets$value, edges)), sum
  )
  has <- !is.na(counts)
  common <- colSums(has) > sum(rowSums(has) > 0) / 2
  inner <- which(common & edges < Inf)
  if (length(inner) == 0) return(invisible())
  inside <- t(
    apply(has, 1, function(own) cumsum(own) > 0 & rev(cumsum(rev(own & edges < Inf))) > 0)
  )
  due <- outer(rowSums(counts, TRUE), colSums(counts, TRUE)) / sum(counts, na.rm = TRUE)
  foreign <- !common & seq_along(edges) > min(inner) & seq_along(edges) < max(inner)
  wrong <- which(
    has & foreign[col(has)] | !has & inside & common[col(has)] & due > 50, arr.ind = TRUE
  )
  if (nrow(wrong) == 0) return(invisible())
  abort(
    "data", "The sequences' buckets must have the same edges, and ", quoted(names[wrong[1, 1]]),
    " differs at the edge ", format(edges[wrong[1, 2]]), ". Merge buckets until they agree, or ",
    "give cumulative counts.",
    sequences = unique(names[wrong[, 1]]), argument = "weights"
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

# Weighted rows as the buckets of histograms, however they were scraped.

most_edges <- 20
# rate() and increase() extrapolate each bucket on its own, so cumulative counts can dip a little.
most_dip_share <- 0.01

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
  buckets <- without_cumulation(buckets, tabulate(bucket$index))
  if (any(buckets$value == Inf)) {
    check <- if (buckets$cumulative) check_shared_edge else check_edges
    check(buckets, owners(panel)[buckets$first][buckets$histogram], panel$names)
  }
  buckets
}

# Counts that end at the edge Inf, and do not fall as the edge rises, are cumulative. A bucket is
# the sum of so many `rows`, one for each further label, and is useless if a label lacks its edge.
without_cumulation <- function(given, rows) {
  whole <- rows == stats::ave(rows, given$histogram, FUN = max)
  buckets <- given
  fields <- c("histogram", "value", "weight")
  if (mean(whole) > 0.5) buckets[fields] <- take_records(given[fields], which(whole))
  follows <- c(FALSE, diff(buckets$histogram) == 0)
  weight <- buckets$weight
  steps <- (weight - c(0, weight[-length(weight)]))[follows]
  last <- c(!follows[-1], TRUE)
  if (!any(steps > 0)) return(given)
  if (-sum(pmin(steps, 0)) > most_dip_share * sum(weight[last])) {
    refuse_deep_dips(buckets, which(last & follows))
    return(given)
  }
  if (!any(buckets$value == Inf)) {
    if (sum(follows) < 2 * sum(!follows) || any(steps < 0)) return(given)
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

# The `last` cumulative bucket is the largest, and the one before is seldom far below.
refuse_deep_dips <- function(buckets, last) {
  largest <- stats::ave(buckets$weight, buckets$histogram, FUN = max)[last]
  near <- function(rows, share) sum(buckets$weight[rows]) > share * sum(largest)
  if (!any(buckets$value == Inf) || !near(last, 0.9) || !near(last - 1, 0.7)) return(invisible())
  abort(
    "data", "The weights look cumulative, but fall by over ", 100 * most_dip_share, "% as the ",
    "edge rises. Give cumulative counts that were read at one time, and have the same edges.",
    argument = "weights"
  )
}

# Cumulative counts are compared at the edges that most sequences have.
check_shared_edge <- function(buckets, owner, names) {
  finite <- buckets$value < Inf
  has <- table(owner[finite], buckets$value[finite]) > 0
  apart <- as.integer(rownames(has)[rowSums(has[, colMeans(has) > 0.5, drop = FALSE]) == 0])
  if (length(apart) == 0) return(invisible())
  abort(
    "data", "The buckets of ", listed(quoted(names[apart])), " have none of the edges that most ",
    "sequences have. Test those with like edges together.",
    sequences = names[apart], argument = "weights"
  )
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

# `weights`: rows that stand for many readings. The default test gets a row for each histogram,
# with its counts above each edge as events and its total as their exposure.

most_edges <- 20
most_repeated_rows <- 1e7
least_rounded_total <- 10

with_weights <- function(source, argument, plan, by = NULL) {
  if (!plan$by_views) return(with_repeated_rows(source, argument))
  now <- read_buckets(source, argument, by)
  past <- if (!is.null(source$past)) in_baseline(read_buckets(source$past, argument, by))
  cuts <- histogram_cuts(c(now$value, past$value), c(now$weight, past$weight))
  source <- as_histograms(source, now, cuts)
  if (!is.null(past)) source$past <- as_histograms(source$past, past, cuts)
  source
}

# For the tests that take the readings as they are.
with_repeated_rows <- function(source, argument) {
  weights <- whole_weights(argument, source)
  if (sum(weights) > most_repeated_rows) {
    abort(
      "limit", "This test repeats each row as often as its weight, which would make ",
      big(sum(weights)), " rows; the limit is ", big(most_repeated_rows), ". The default test ",
      "has no such limit, nor has design_fixed() with a threshold and a Gaussian bandwidth.",
      argument = "weights"
    )
  }
  source$data <- source$data[rep.int(seq_along(weights), weights), , drop = FALSE]
  source
}

whole_weights <- function(argument, source) {
  weights <- row_amounts(argument, source, "weights")
  refuse_rows(weights != round(weights), source$data, "weights", "`weights` is not a whole number")
  weights
}

# Each row's `value`, `weight` and `histogram`, and the `keys` that tell the histograms apart.
read_buckets <- function(source, argument, by) {
  weight <- row_amounts(argument, source, "weights")
  table <- source$data
  parts <- formula_parts(source$x)
  if (identical(parts$values, quote(.)) || length(value_terms(parts$values)) > 1) {
    abort("formula", "With `weights`, the default test takes one variable, as in `edge ~ id`.")
  }
  evaluate <- function(term) evaluate_term(term, table, environment(source$x))
  value <- bucket_values(evaluate(parts$values), parts$values)
  refuse_rows(is.na(value), table, "weights", "The value is missing")
  named <- c(all.vars(source$x[[3]]), source$time, by, grouping_columns(table), source$covariates)
  keys <- as.list(table)[intersect(named, names(table))]
  check_same_rows(c(keys, list(value)))
  histogram <- number_rows(lapply(keys, function(x) match(x, x)))
  buckets <- list(value = value, weight = weight, histogram = histogram$index)
  if (is.numeric(value) && any(value == Inf)) {
    check_edges(value, number_rows(lapply(parts$ids, evaluate), blank = "NA"), table)
  }
  if (is.numeric(value)) buckets$weight <- without_cumulation(buckets)
  c(buckets, list(keys = lapply(keys, `[`, histogram$first)))
}

# Prometheus writes edges as text, with "+Inf" last. Other text, and factors, are categories.
bucket_values <- function(x, term) {
  if (!is_text(x)) return(as_numbers(x, paste("Column", quoted(deparse1(term)))))
  text <- enc2utf8(valid_text(as.character(x)))
  numbers <- suppressWarnings(as.double(text))
  all_numbers <- identical(is.na(numbers), is.na(text))
  if (all_numbers && (!is.factor(x) || any(numbers == Inf, na.rm = TRUE))) numbers else text
}

# Empty buckets may be left out, so only an edge that a minority has inside their range is foreign.
check_edges <- function(value, id, table) {
  edge <- match(value, sort(unique(value)))
  pairs <- !duplicated(edge + max(edge) * as.double(id$index))
  common <- tabulate(edge[pairs]) > length(id$names) / 2
  finite <- which(common & sort(unique(value)) < Inf)
  if (length(finite) == 0) return(invisible())
  refuse_rows(
    !common[edge] & edge > min(finite) & edge < max(finite), table, "weights",
    "The sequences' buckets must have the same edges, and there is one that most lack"
  )
}

# Counts that never fall as the edge rises are cumulative. Without an edge at Inf, that could be
# a rising law, so it is only said.
without_cumulation <- function(buckets) {
  rows <- order(buckets$histogram, buckets$value)
  weight <- buckets$weight[rows]
  follows <- c(FALSE, diff(buckets$histogram[rows]) == 0)
  steps <- weight - follows * c(0, weight[-length(weight)])
  rising <- sum(follows) >= 2 * sum(!follows) && all(steps >= -1e-9 * weight) &&
    any(steps[follows] > 0)
  if (!rising) return(buckets$weight)
  if (!any(buckets$value == Inf)) {
    inform(
      "guess", "The weights never fall as the value rises. If they are cumulative, add the ",
      "bucket with the edge Inf, or give their differences."
    )
    return(buckets$weight)
  }
  inform("guess", "The weights never fall as the edge rises, and are read as cumulative counts.")
  replace(weight, rows, pmax(steps, 0))
}

# The categories, or the edges above which readings are counted. Of many values, those at
# quantiles that are evenly spaced in the log odds are kept, so that the tails are seen too.
histogram_cuts <- function(value, weight) {
  levels <- sort(unique(value[weight > 0]), method = "radix")
  if (length(levels) < 2) abort("data", "The rows with weight have fewer than 2 different values.")
  if (is.character(value)) {
    if (length(levels) <= most_categories) return(if (length(levels) == 2) levels[2] else levels)
    abort(
      "limit", "There are ", big(length(levels)), " categories; the limit is ", most_categories,
      ". Merge the rare ones."
    )
  }
  if (length(levels) <= most_edges + 1) return(levels[-length(levels)])
  below <- cumsum(rowsum(weight[weight > 0], match(value[weight > 0], levels))) / sum(weight)
  shares <- stats::plogis(seq(stats::qlogis(0.001), stats::qlogis(0.999), length.out = most_edges))
  levels[unique(pmin(findInterval(shares, below) + 1, length(levels) - 1))]
}

as_histograms <- function(source, buckets, cuts) {
  # Prometheus extrapolates its counts to fractions, and the noise of rates is that of whole ones.
  total_of <- function(weight) round(as.vector(rowsum(weight, buckets$histogram)))
  categories <- is.character(cuts)
  counts <- lapply(cuts, function(cut) {
    total_of(buckets$weight * if (categories) buckets$value == cut else buckets$value > cut)
  })
  name <- deparse1(formula_parts(source$x)$values, backtick = FALSE)
  labels <- if (categories) paste0(": ", cuts) else paste0(" above ", signif(cuts, 10))
  names(counts) <- make.unique(paste0(name, labels))
  total <- total_of(buckets$weight)
  if (any(buckets$weight != round(buckets$weight)) && stats::median(total) < least_rounded_total) {
    abort(
      "data", "`weights` holds small fractions, like shares or rates. Give the counts of readings.",
      argument = "weights"
    )
  }
  empty <- sum(total == 0)
  if (empty > 0) inform("dropped", "Left out ", counted(empty, "empty histogram"), ".")
  table <- new_table(c(buckets$keys, counts, list(`total weight` = total)))
  source$data <- table[total > 0, , drop = FALSE]
  source$x[[2]] <- as.call(c(quote(cbind), lapply(names(counts), as.name)))
  source$cuts <- stats::setNames(cuts, names(counts))
  with_offset(source, "total weight")
}

# The source with its exposure or its weights, from given_amounts().
with_amounts <- function(source, amounts, plan, by = NULL) {
  if (!is.null(amounts$exposure)) return(with_exposure(source, amounts$exposure))
  if (!is.null(amounts$weights)) return(with_weights(source, amounts$weights, plan, by))
  if (plan$by_views && inherits(source$x, "formula")) check_not_trials(source$x)
  source
}

# The rules that outseq is compared with. Each takes a list of sequences and
# gives the names of those it flags.

each_variable <- function(x, rule) {
  flagged <- lapply(seq_len(NCOL(x[[1]])), function(v) {
    rule(lapply(x, function(one) as.matrix(one)[, v]))
  })
  intersect(names(x), unlist(flagged))
}

# A column for each sequence, cut or padded to the median length.
whole_series <- function(values) {
  rows <- seq_len(floor(median(lengths(values))))
  stats::na.omit(sapply(values, function(one) one[pmin(rows, length(one))]))
}

# Over 20% of the readings lie more than three MADs from the median of their time. The MAD is
# that of all the gaps from those medians.
rule_mad <- function(x) {
  each_variable(x, function(values) {
    series <- whole_series(values)
    gaps <- abs(series - apply(series, 1, median))
    names(values)[colMeans(gaps > 3 * mad(gaps, 0)) > 0.2]
  })
}

# The magnitude-shape plot of Dai and Genton, with its defaults. Where it fails, as it does with
# few sequences or tied values, it names none.
rule_msplot <- function(x) {
  series <- lapply(seq_len(NCOL(x[[1]])), function(v) {
    t(whole_series(lapply(x, function(one) as.matrix(one)[, v])))
  })
  rows <- unique(round(seq(1, min(vapply(series, ncol, 0)), length.out = 200)))
  curves <- drop(simplify2array(lapply(series, function(one) one[, rows])))
  found <- tryCatch(
    suppressWarnings(fdaoutlier::msplot(curves, plot = FALSE)$outliers), error = function(e) NULL
  )
  names(x)[found]
}

# Single linkage on whole series of the median length, within three times the median
# distance to the pointwise median. Outliers lie outside the largest cluster.
rule_dbscan <- function(x) {
  each_variable(x, function(values) {
    series <- whole_series(values)
    centre <- apply(series, 1, median)
    radius <- 3 * median(sqrt(colSums((series - centre)^2)))
    cluster <- cutree(hclust(dist(t(series)), "single"), h = radius)
    names(values)[cluster != which.max(tabulate(cluster))]
  })
}

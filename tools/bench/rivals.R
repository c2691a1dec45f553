# The rules that outseq is compared with. Each takes a list of sequences and
# gives the names of those it flags.

each_variable <- function(x, rule) {
  flagged <- lapply(seq_len(NCOL(x[[1]])), function(v) {
    rule(lapply(x, function(one) as.matrix(one)[, v]))
  })
  intersect(names(x), unlist(flagged))
}

# Over 20% of the points lie more than three MADs from the pooled median.
rule_mad <- function(x) {
  each_variable(x, function(values) {
    pooled <- stats::na.omit(unlist(values))
    centre <- median(pooled)
    reach <- 3 * mad(pooled)
    far <- vapply(values, function(one) mean(abs(one - centre) > reach, na.rm = TRUE), 0)
    names(values)[far > 0.2]
  })
}

# Single linkage on whole series of the median length, within three times the median
# distance to the pointwise median. Outliers lie outside the largest cluster.
rule_dbscan <- function(x) {
  each_variable(x, function(values) {
    rows <- seq_len(floor(median(lengths(values))))
    series <- stats::na.omit(sapply(values, function(one) one[pmin(rows, length(one))]))
    centre <- apply(series, 1, median)
    radius <- 3 * median(sqrt(colSums((series - centre)^2)))
    cluster <- cutree(hclust(dist(t(series)), "single"), h = radius)
    names(values)[cluster != which.max(tabulate(cluster))]
  })
}

# The rules that outseq is compared with. Each takes a list of sequences and
# gives the names of those it flags.

# Sequences side by side at their median length, with variables on one scale.
aligned_series <- function(x) {
  x <- lapply(x, as.matrix)
  scale <- apply(do.call(rbind, x), 2, sd, na.rm = TRUE)
  rows <- seq_len(floor(median(vapply(x, nrow, 0))))
  series <- sapply(x, function(one) {
    t(one[pmin(rows, nrow(one)), scale > 0, drop = FALSE]) / scale[scale > 0]
  })
  series[stats::complete.cases(series), ]
}

# Single linkage on whole series, within three times the median distance to the
# pointwise median. Outliers lie outside the largest cluster.
rule_dbscan <- function(x) {
  series <- aligned_series(x)
  centre <- apply(series, 1, median)
  radius <- 3 * median(sqrt(colSums((series - centre)^2)))
  cluster <- cutree(hclust(dist(t(series)), "single"), h = radius)
  names(x)[cluster != which.max(tabulate(cluster))]
}

each_variable <- function(x, rule) {
  flagged <- lapply(seq_len(NCOL(x[[1]])), function(v) {
    rule(lapply(x, function(one) c(stats::na.omit(as.matrix(one)[, v]))))
  })
  intersect(names(x), unlist(flagged))
}

# Over 20% of the points lie more than three MADs from the pooled median.
rule_mad <- function(x) {
  each_variable(x, function(values) {
    pooled <- unlist(values)
    centre <- median(pooled)
    reach <- 3 * mad(pooled)
    far <- vapply(values, function(one) mean(abs(one - centre) > reach), 0)
    names(values)[far > 0.2]
  })
}

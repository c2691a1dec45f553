# The finding of a histogram as a percentile, which is how engineers quote latency.

quoted_percentiles <- c(50, 90, 95, 99, 99.9)

# The `reasons` with a `percentile`, and its value as `quantile` and `peer_quantile`. They are of
# the times of the sequence's `episodes`, and of a typical peer that is not `named`.
with_quantiles <- function(reasons, panel, episodes, named) {
  if (!is.numeric(panel$edge) || !is.null(names(panel$edge)) || nrow(reasons) == 0) return(reasons)
  times <- times_at(panel)
  found <- vapply(seq_len(nrow(reasons)), function(i) {
    own <- match(reasons$sequence[i], panel$names)
    spans <- which(episodes$sequence == own)
    during <- length(spans) == 0
    for (k in spans) during <- during | times >= episodes$start[k] & times <= episodes$end[k]
    above <- shares_above(panel, during)
    telling_quantile(
      above[own, ], apply(above[!named, , drop = FALSE], 2, stats::median, na.rm = TRUE),
      panel$edge, match(reasons$variable[i], panel$variables), reasons$direction[i]
    )
  }, double(3))
  new_table(c(
    as.list(reasons),
    list(percentile = found[1, ], quantile = found[2, ], peer_quantile = found[3, ])
  ))
}

# A row for each sequence, and a column for each edge.
shares_above <- function(panel, rows) {
  counts <- value_matrix(panel) * rows
  total <- function(x) rowsum(x, owners(panel), na.rm = TRUE)
  total(counts) / total((!is.na(counts)) * rows * panel$exposure)
}

# Of the percentiles that show the finding's direction, the nearest to its edge in log odds.
telling_quantile <- function(own, peers, edges, edge, direction) {
  both <- cbind(bucket_quantiles(own, edges), bucket_quantiles(peers, edges))
  shows <- which(sign(both[, 1] - both[, 2]) == c(higher = 1, lower = -1)[direction])
  if (length(shows) == 0) return(rep(NA_real_, 3))
  at_edge <- stats::qlogis(1 - (own[edge] + peers[edge]) / 2)
  best <- shows[order(abs(stats::qlogis(quoted_percentiles[shows] / 100) - at_edge))[1]]
  c(quoted_percentiles[best], both[best, ])
}

# Linear within a bucket, as in Prometheus. The two outer buckets give their upper edge.
bucket_quantiles <- function(above, edges) {
  known <- !is.na(above)
  below <- cummax(1 - above[known])
  edges <- edges[known]
  p <- quoted_percentiles / 100
  lower <- findInterval(p, below, left.open = TRUE)
  inner <- lower > 0 & lower < length(edges)
  found <- c(edges, Inf)[lower + 1]
  k <- lower[inner]
  found[inner] <- edges[k] + diff(edges)[k] * (p[inner] - below[k]) / diff(below)[k]
  found
}

# The paper's formulas in plain R, written for clarity and sharing no code with
# the package. Sequences are a list of vectors, or of matrices.

oracle_kernel <- function(family, bandwidth) {
  function(x, y) {
    x <- as.matrix(x)
    y <- as.matrix(y)
    distance <- 0
    for (v in seq_len(ncol(x))) {
      gap <- abs(outer(x[, v], y[, v], "-")) / bandwidth
      distance <- distance + if (family == "gaussian") gap^2 / 2 else gap
    }
    exp(-distance)
  }
}

# From a kernel matrix, and the rows of it that make each sample.
oracle_mmd2_rows <- function(gram, a, b) {
  within <- function(rows) {
    block <- gram[rows, rows]
    (sum(block) - sum(diag(block))) / (length(rows) * (length(rows) - 1))
  }
  within(a) + within(b) - 2 * mean(gram[a, b])
}

oracle_pool <- function(x, kernel) {
  all <- do.call(rbind, lapply(x, as.matrix))
  list(gram = kernel(all, all), owner = rep(seq_along(x), vapply(x, NROW, 0)))
}

oracle_mmd2 <- function(x, y, kernel) {
  oracle_against(oracle_pool(list(x, y), kernel), 1, 2)
}

oracle_against <- function(pool, j, others) {
  oracle_mmd2_rows(
    pool$gram, which(pool$owner == j), which(pool$owner %in% others)
  )
}

# combn() lists the sets in input order, so the first of tied sets wins.
oracle_level <- function(sets, scores) {
  best <- which(scores <= min(scores) + 1e-12)[1]
  list(set = sets[[best]], score = min(scores), h = sort(scores)[2])
}

oracle_levels <- function(x, kernel, sizes) {
  pool <- oracle_pool(x, kernel)
  lapply(sizes, function(t) {
    sets <- utils::combn(length(x), t, simplify = FALSE)
    oracle_level(sets, vapply(sets, function(set) {
      kept <- setdiff(seq_along(x), set)
      max(vapply(kept, function(j) {
        oracle_against(pool, j, setdiff(kept, j))
      }, 0))
    }, 0))
  })
}

# The same from sums between sequences, quick enough for 16 of them.
oracle_levels_by_table <- function(x, kernel, sizes) {
  pool <- oracle_pool(x, kernel)
  diag(pool$gram) <- 0
  table <- rowsum(t(rowsum(pool$gram, pool$owner)), pool$owner)
  n <- tabulate(pool$owner)
  lapply(sizes, function(t) {
    sets <- utils::combn(length(x), t)
    kept <- matrix(1, length(x), ncol(sets))
    kept[cbind(c(sets), rep(seq_len(ncol(sets)), each = t))] <- 0
    with_kept <- table %*% kept
    by_set <- function(totals) rep(totals, each = length(x))
    others <- by_set(colSums(kept * n)) - n
    cross <- with_kept - diag(table)
    inside <- by_set(colSums(kept * with_kept)) - 2 * cross - diag(table)
    scores <- diag(table) / (n * (n - 1)) + inside / (others * (others - 1)) -
      2 * cross / (n * others)
    scores[kept == 0] <- -Inf
    oracle_level(asplit(sets, 2), do.call(pmax, asplit(scores, 1)))
  })
}

oracle_decision <- function(levels, upper, lower = NULL) {
  h <- vapply(levels, `[[`, 0, "h")
  passing <- which(if (is.null(lower)) h > upper else h >= lower)
  if (length(passing) == 0) return(list(decision = "none", set = integer()))
  if (h[max(passing)] <= upper) {
    return(list(decision = "undecided", set = integer()))
  }
  list(decision = "outliers", set = c(levels[[max(passing)]]$set))
}

oracle_looks <- function(design, available) {
  switch(design$type,
    sequential = lapply(design$n_min:available, function(n) {
      at <- function(x) x[min(n - design$n_min + 1, length(x))]
      list(n = n, upper = at(design$lambda1), lower = at(design$lambda2))
    }),
    two_phase = list(
      list(n = design$n, upper = design$lambda1, lower = design$lambda2),
      list(n = ceiling(design$k * design$n), upper = design$lambda3)
    ),
    list(list(n = design[["n"]], upper = design$lambda))
  )
}

oracle_baseline <- function(x, kernel, lambda) {
  pool <- oracle_pool(x, kernel)
  set <- which(vapply(seq_along(x), function(j) {
    oracle_against(pool, j, seq_along(x)[-j]) > lambda
  }, NA))
  list(decision = if (length(set) > 0) "outliers" else "none", set = set)
}

oracle_test <- function(x, design, kernel) {
  lengths <- vapply(x, NROW, 0)
  most <- design$max_outliers
  sizes <- seq_len(if (is.null(most)) ceiling(length(x) / 2) - 1 else most)
  if (!is.null(design$n_outliers)) sizes <- design$n_outliers
  for (look in oracle_looks(design, min(lengths))) {
    if (isTRUE(look$n > min(lengths))) break
    n <- if (is.null(look$n)) max(lengths) else look$n
    seen <- lapply(x, utils::head, n)
    found <- if (design$type == "zou") {
      oracle_baseline(seen, kernel, look$upper)
    } else {
      oracle_decision(oracle_levels(seen, kernel, sizes), look$upper, look$lower)
    }
    if (found$decision != "undecided") return(c(found, n = n))
  }
  list(decision = "undecided", set = integer(), n = min(lengths))
}

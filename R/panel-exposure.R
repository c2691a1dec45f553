# `exposure`: the trials, requests or hours behind each count or total.

# Settles which variables the exposure applies to, unless the `blueprint` has, and their families.
# Where the exposure is missing, so are their readings. So they are where it is 0, unless such rows
# serve as a sign of life.
with_exposure <- function(panel, blueprint = NULL, keep_idle = FALSE) {
  if (is.null(panel$exposure) || !is.null(panel$exposed) || sum(panel$lengths) == 0) return(panel)
  values <- value_matrix(panel)
  exposure <- panel$exposure
  exposed <- blueprint[["exposed"]] %||% exposed_variables(panel, values)
  events <- values[, exposed, drop = FALSE]
  refuse_rows(
    panel$row[rowSums(events < 0, TRUE) > 0], "exposure", "The count of events is negative"
  )
  refuse_rows(
    panel$row[which(exposure == 0 & rowSums(events, TRUE) > 0)], "exposure",
    "There are events without exposure"
  )
  unexposed <- is.na(exposure) | exposure == 0 & !keep_idle
  if (any(unexposed)) {
    values[unexposed, exposed] <- NA
    panel$values <- values
    panel$exposure[unexposed] <- 0
  }
  # A few fractions, as from a reading that was filled in, do not make a count a total.
  whole <- colSums(events > 0 & events == round(events), TRUE) >= colSums(events > 0, TRUE) / 2
  family <- panel$family %||% rep("continuous", panel$n_variables)
  family[exposed][whole] <- "count"
  replace(panel, c("exposed", "family"), list(exposed, blueprint[["family"]] %||% family))
}

# Among several variables, some may be plain measurements, such as the age of each patient.
exposed_variables <- function(panel, values) {
  numeric <- lengths(panel$levels %||% vector("list", ncol(values))) == 0
  if (!any(numeric)) {
    abort(
      "data", "With `exposure`, ", quoted(panel$variables[1]), " must hold counts or totals.",
      argument = "exposure"
    )
  }
  if (ncol(values) == 1) return(TRUE)
  follows <- numeric & apply(values, 2, follows_exposure, panel$exposure)
  if (!any(follows)) return(numeric)
  if (any(numeric & !follows)) {
    inform(
      "guess", "Compared as it is, and not as a rate, since it does not grow with the exposure: ",
      listed(quoted(panel$variables[numeric & !follows])), ".",
      columns = panel$variables[numeric & !follows], whole = TRUE
    )
  }
  follows
}

# A count or a total rises with its exposure n, and its rate y / n does not depend on n. For a
# measurement it is the other way round. Rare events show neither, and are counts.
follows_exposure <- function(y, n) {
  rows <- which(!is.na(y) & n > 0)
  if (any(y[rows] < 0)) return(FALSE)
  rows <- rows[spaced(length(rows), 5000)]
  y <- y[rows]
  n <- n[rows]
  if (length(y) < 5 || all(n == n[1]) || mean(y == 0) > 0.1) return(TRUE)
  rank_correlation <- function(x) if (all(x == x[1])) 0 else stats::cor(x, n, method = "spearman")
  of_rate <- rank_correlation(y / n)
  of_rate * sqrt(length(y) - 1) > -2 || abs(rank_correlation(y)) > -of_rate
}

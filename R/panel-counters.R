# Cumulative counters. Their readings say how old each is, and their increases how it does.

# The variables that are counters. Growth curves rise too, but start close together and are never
# reset. So does a
# sample that came sorted, which takes its largest steps at the ends. With an exposure that counts
# up, the events do so as well.
counter_variables <- function(panel) {
  if (panel$unordered) return(FALSE)
  found <- cpp_counts_up(panel)
  for (v in which(found)) found[v] <- start_apart(panel, v)
  if (is.null(panel$exposure)) return(found)
  totals <- new_panel(panel$exposure, panel$lengths, panel$names)
  if (!cpp_counts_up(totals)) return(found & !panel$exposed)
  same <- owners(panel)[-1] == owners(panel)[-length(panel$exposure)] & diff(panel$exposure) >= 0
  falls <- colMeans((diff(value_matrix(panel)) < 0)[same, , drop = FALSE], TRUE)
  ifelse(panel$exposed, all(falls[panel$exposed] <= 0.02, na.rm = TRUE), found)
}

start_apart <- function(panel, v) {
  traits <- vapply(seq_along(panel$lengths), function(j) {
    x <- stats::na.omit(values_at(panel, rows_of(panel, j))[, v])
    steps <- pmax(0, diff(x))
    if (sum(steps) == 0) return(rep(NA_real_, 4))
    reset <- any(x[-1] < x[-length(x)] / 2 & x[-length(x)] > 10 * mean(steps))
    c(x[1], sum(steps), max(steps[c(1, length(steps))]) / mean(steps), reset)
  }, double(4))
  sorted <- !panel$timed && stats::median(traits[3, ], TRUE) > 5
  apart <- diff(range(traits[1, ], na.rm = TRUE)) > stats::median(traits[2, ], TRUE) / 4
  !sorted && (apart || any(traits[4, ] > 0, na.rm = TRUE))
}

# Each reading of the `counters` less the one before, or itself after a reset. Without an exposure,
# an increase over a gap is scaled to the usual step of time.
with_increases <- function(panel, counters) {
  if (!any(counters)) return(panel)
  values <- value_matrix(panel)
  owner <- owners(panel)
  time <- times_at(panel)
  step <- stats::median(diff(time)[diff(owner) == 0])
  exposed <- panel$exposed %||% logical(length(counters))
  exposure <- panel$exposure
  increases <- function(x, rows, reset) {
    ifelse(diff(reset[rows]) < 0, x[rows][-1], pmax(0, diff(x[rows])))
  }
  if (any(counters & exposed)) {
    panel$exposure <- c(0, increases(exposure, seq_along(owner), exposure))
  }
  for (v in which(counters)) {
    x <- values[, v]
    rows <- if (exposed[v]) seq_along(x) else which(!is.na(x))
    scale <- if (exposed[v]) panel$exposure[-1] > 0 else diff(time[rows]) / step
    found <- increases(x, rows, if (exposed[v]) exposure else x) / scale
    values[rows, v] <- c(NA, replace(found, diff(owner[rows]) != 0 | !is.finite(found), NA))
  }
  panel[c("values", "increases")] <- list(values, counters)
  panel <- keep_rows(panel, rowSums(!is.na(values)) > 0)
  replace(panel, "has_gaps", anyNA(panel$values))
}

report_counters <- function(panel, counters) {
  inform(
    "guess", "The values of ", listed(quoted(panel$variables[counters])),
    " hardly ever fall, like ",
    "a cumulative counter's, so their increases were compared.",
    columns = panel$variables[counters], whole = TRUE
  )
}

refuse_counters <- function(panel) {
  counters <- counter_variables(panel)
  if (!any(counters)) return(panel)
  abort(
    "data", "The values of ", listed(quoted(panel$variables[counters])), " hardly ever fall, like ",
    "a cumulative counter's. Give their increases, as from diff() of each sequence, or use ",
    "design_fixed(), which works them out.",
    columns = panel$variables[counters]
  )
}

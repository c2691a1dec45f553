# How far each unit of a fleet lies from its peers, and whether it still does.

# A matrix with a row for each sequence of each variable: its mean, a typical peer's, its
# standard deviation, and a typical peer's.
sequence_figures <- function(data) {
  if (is.null(data[["values"]])) return(data[["figures"]])
  matrix(in_core(cpp_unit_figures(data)), ncol = 4, byrow = TRUE)
}

# For each cell, its unit's `value` and its `peers`', in the variable that the unit was most often
# named for. That is the standard deviation for a unit whose spread differs, and otherwise the mean.
cell_sizes <- function(fleet, cells, by_spread) {
  groups <- unique(cells$group)
  data <- fleet$data[groups]
  counts <- lengths(lapply(data, `[[`, "names"))
  variables <- lapply(data, variable_names_of)
  reasons <- unlist(Map(function(answer, count, names) {
    names[as.integer(answer$reasons$variable)[match(seq_len(count), answer$reasons$sequence)]]
  }, fleet$answers[groups], counts, variables), use.names = FALSE)
  variable <- rep(variables[[1]][1], length(by_spread))
  told <- split(reasons[!is.na(reasons)], cells$unit[!is.na(reasons)])
  variable[as.integer(names(told))] <- vapply(
    told, function(x) x[which.max(tabulate(match(x, x)))], ""
  )
  wanted <- split(variable[cells$unit], rep(seq_along(groups), counts))
  figures <- do.call(rbind, Map(function(one, names, wanted) {
    figures <- sequence_figures(one)
    if (is.null(figures)) return(matrix(NA_real_, length(wanted), 4))
    figures[(match(wanted, names) - 1) * length(wanted) + seq_along(wanted), , drop = FALSE]
  }, data, variables, wanted))
  column <- 1 + 2 * by_spread[cells$unit]
  rows <- seq_along(column)
  list(
    value = figures[cbind(rows, column)], peers = figures[cbind(rows, column + 1)],
    variable = variable
  )
}

# The columns `status`, `variable`, `estimate` and `ratio`. The sizes are means over the periods
# from the first to the last in which the unit was named, or over all if there is none.
unit_states <- function(fleet, cells, outlier, direction) {
  count <- length(outlier)
  sizes <- cell_sizes(fleet, cells, direction %in% c("wider", "narrower"))
  named <- split(cells$period[cells$named], factor(cells$unit[cells$named], seq_len(count)))
  some <- lengths(named) > 0 & outlier
  of_named <- function(summary, otherwise) {
    replace(rep(otherwise, count), some, vapply(named[some], summary, 0))
  }
  last <- of_named(max, Inf)
  mean_over <- function(x, chosen) {
    chosen <- chosen & !is.na(x)
    c(rowsum(replace(x, !chosen, 0), cells$unit)) / tabulate(cells$unit[chosen], count)
  }
  after <- cells$period > last[cells$unit]
  during <- cells$period >= of_named(min, 0)[cells$unit] & !after
  gap <- sizes$value - sizes$peers
  estimate <- mean_over(gap, during)
  peers <- mean_over(sizes$peers, during)
  # It has recovered if it has been quiet for longer than ever between two of its named periods,
  # and has lost at least half of its gap, where that was what it was named for.
  quiet <- tabulate(cells$unit[after], count) >= of_named(function(x) max(1, diff(sort(x))), Inf)
  lasts <- mean_over(gap, after) / estimate > 0.5 & direction != "another shape"
  status <- ifelse(outlier, ifelse(quiet & !lasts %in% TRUE, "recovered", "active"), NA_character_)
  status[!seq_len(count) %in% cells$unit[cells$period == max(cells$period)]] <- "gone"
  list(
    status = status, variable = sizes$variable, estimate = replace(estimate, is.nan(estimate), NA),
    ratio = ifelse(peers > 0 & peers + estimate >= 0, 1 + estimate / peers, NA_real_)
  )
}

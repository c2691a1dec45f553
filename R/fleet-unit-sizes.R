# How far each unit of a fleet lies from its peers, and whether it still does.

location_measures <- c("mean", "median", "share", "rate", "gap from the curve")

commonest <- function(x) x[which.max(tabulate(match(x, x)))]

# For each unit, the `variable` and `measure` in which it was most often named. For each cell, the
# `value` and the `peers`' figure that its group's result has for those, where they compare.
unit_sizes_of <- function(results, variables, cells, direction) {
  found <- stacked_columns(lapply(results, `[[`, "sequences"), c("variable", "category", "measure"))
  found$variable <- match(with_category(found$variable, found$category), variables$label)
  of_units <- function(x, chosen, otherwise) {
    chosen <- chosen & !is.na(x)
    own <- split(x[chosen], cells$unit[chosen])
    replace(otherwise, as.integer(names(own)), unlist(lapply(own, commonest)))
  }
  variable <- rep(1L, length(direction))
  if (length(variables$label) > 1) {
    variable <- of_units(
      found$variable, cells$named, of_units(found$variable, !is.na(direction[cells$unit]), variable)
    )
  }
  wanted <- variable[cells$unit]
  sizes <- lapply(results, result_sizes)
  counts <- tabulate(match(cells$group, unique(cells$group)))
  own <- unlist(Map(match, split(wanted, rep(seq_along(counts), counts)), variables$of_result))
  before <- cumsum(c(0, lengths(lapply(sizes, `[[`, "n"))))[seq_along(sizes)]
  before[vapply(sizes, is.null, NA)] <- NA
  places <- rep(before, counts) + (own - 1) * rep(counts, counts) + sequence(counts)
  sizes <- stacked_columns(sizes, c("measure", "value", "peers", "sd", "peers_sd"))
  sizes <- take_records(lapply(sizes, `%||%`, NA_real_), places)
  plain <- of_units(sizes$measure, !cells$named, rep("mean", length(direction)))
  plain[direction %in% c("wider", "narrower")] <- "sd"
  measure <- of_units(sizes$measure, cells$named & found$variable == wanted, plain)
  wanted <- measure[cells$unit]
  alike <- sizes$measure == wanted | sizes$measure %in% location_measures &
    wanted %in% location_measures
  figure <- function(own, of_sd) ifelse(alike, own, ifelse(wanted == "sd", of_sd, NA_real_))
  category <- variables$category[variable]
  list(
    value = figure(sizes$value, sizes$sd), peers = figure(sizes$peers, sizes$peers_sd),
    variable = variables$variable[variable], measure = category_measures(measure, category),
    category = if (!all(is.na(variables$category))) category
  )
}

# The columns from `status` on. The sizes are means over the periods
# from the first to the last in which the unit was named, or over all if there is none.
unit_states <- function(cells, outlier, direction, sizes, in_order) {
  count <- length(outlier)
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
  if (!in_order) during <- cells$named | !some[cells$unit]
  gap <- sizes$value - sizes$peers
  estimate <- mean_over(gap, during)
  peers <- mean_over(sizes$peers, during)
  # It has recovered if it has been quiet for longer than ever between two of its named periods,
  # and has lost at least half of its gap, where that was what it was named for.
  quiet <- tabulate(cells$unit[after], count) >= of_named(function(x) max(1, diff(sort(x))), Inf)
  lasts <- mean_over(gap, after) / estimate > 0.5 & direction != "another shape"
  status <- ifelse(outlier, ifelse(quiet & !lasts %in% TRUE, "recovered", "active"), NA_character_)
  status[!seq_len(count) %in% cells$unit[cells$period == max(cells$period)]] <- "gone"
  if (!in_order) status <- ifelse(outlier, "active", NA_character_)
  columns <- list(
    status = status, variable = sizes$variable, estimate = replace(estimate, is.nan(estimate), NA),
    ratio = ifelse(peers > 0 & peers + estimate >= 0, 1 + estimate / peers, NA_real_),
    measure = sizes$measure
  )
  c(columns, if (!is.null(sizes$category)) sizes["category"])
}

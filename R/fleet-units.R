# The units of a fleet: each sequence, followed over the periods.

# The first `by` column that holds dates or times, if the fleet has several of them.
period_column <- function(fleet) {
  dated <- Position(is_time_column, fleet$keys)
  if (!is.na(dated) && length(unique(fleet$keys[[dated]])) > 1) names(fleet$keys)[dated]
}

# One rule at one level must have judged all groups, each of which is one period of its peers.
can_pool <- function(fleet) {
  parts <- fleet$parts[unique(fleet$part)]
  all(vapply(parts, function(part) method_type(part$kind)$by_p_values, NA)) &&
    length(unique(lapply(parts, `[`, c("alpha", "alternative")))) == 1 && anyNA(fleet$problems)
}

# Numbers the periods in order. Labels that are no times keep the order of their levels, or of
# their first appearance.
period_order <- function(x, name) {
  time <- if (is.factor(x) && !is_time_column(x)) {
    as.integer(x)
  } else {
    tryCatch(suppressMessages(read_times(x, name))$time, outseq_error = function(e) match(x, x))
  }
  match(time, sort(unique(time), na.last = FALSE))
}

# Times, numbers and ordered factors are periods. Other labels, such as analytes, have no order.
has_order <- function(x) is.numeric(x) || is.ordered(x) || is_time_column(x)

pool_units <- function(fleet, over) {
  period <- period_order(fleet$keys[[over]], over)
  tested <- intersect(order(period), which(is.na(fleet$problems)))
  others <- fleet$keys[names(fleet$keys) != over]
  set <- if (length(others) > 0) joined_keys(others)[tested] else character(length(tested))
  set <- match(set, unique(set))
  results <- lapply(fleet$results[tested], unclass)
  tables <- lapply(results, `[[`, "sequences")
  names <- lapply(tables, .subset2, "sequence")

  # A cell is one sequence in one group. The units are numbered set by set.
  group <- rep(seq_along(tested), lengths(names))
  names <- unlist(names, use.names = FALSE)
  key <- set[group] + max(set) * as.double(match(names, names))
  first <- which(!duplicated(key))
  first <- first[order(set[group][first])]
  unit <- match(key, key[first])
  sizes <- tabulate(set[group][first], max(set))
  part <- fleet$parts[[fleet$part[tested[1]]]]
  variables <- pooled_variables(results)
  plan <- c(
    part[c("alpha", "tolerance")],
    list(
      alternative = alternative_by_variable(part$alternative, variables$variable),
      in_order = has_order(fleet$keys[[over]])
    )
  )
  answers <- Map(function(result, own) {
    direction <- match(result$sequences$direction, direction_words)
    c(result$setting$pooling, list(direction = direction, variables = own - 1))
  }, results, variables$of_result)
  local <- split(unit - (cumsum(sizes) - sizes)[set[group]], group)
  judge <- function(plan) in_core(cpp_units(answers, local, set, sizes, plan))
  verdicts <- judge(plan)
  if (part$control != "group" && max(set) > 1) {
    least <- pmin(1, vapply(split(verdicts$p_value, set[group][first]), min, 0))
    named <- if (part$control == "fdr") sum(stats::p.adjust(least, "BH") <= plan$alpha) else 1
    plan$alpha <- cpp_fleet_level(plan$alpha, max(named, 1), max(set), TRUE)
    verdicts <- judge(plan)
  }
  cells <- c(
    list(unit = unit, group = tested[group], period = period[tested][group]),
    stats::setNames(
      stacked_columns(tables, c("outlier", "strength", "direction")),
      c("named", "strength", "direction")
    )
  )
  sizes <- function(direction) unit_sizes_of(results, variables, cells, direction)
  new_units(fleet, over, names[first], cells$group[first], verdicts, cells, sizes)
}

# In the order of the core's Direction.
direction_words <- c("higher", "lower", "wider", "narrower", "another shape")

# The `variable` and `category` of all that any result has, and the numbers of each result's.
pooled_variables <- function(results) {
  variable <- lapply(results, function(result) result$setting$variables)
  category <- Map(function(result, own) {
    result$setting[["category"]] %||% rep(NA_character_, length(own))
  }, results, variable)
  labels <- with_category(unlist(variable), unlist(category))
  first <- !duplicated(labels)
  list(
    variable = unlist(variable)[first], category = unlist(category)[first], label = labels[first],
    of_result = split(match(labels, labels[first]), rep(seq_along(results), lengths(variable)))
  )
}

# `group` is some group of each unit, and `sizes(direction)` is from unit_sizes_of().
new_units <- function(fleet, over, names, group, verdicts, cells, sizes) {
  count <- length(names)
  named <- take_records(cells, which(cells$named)[order(cells$period[cells$named])])
  from_end <- rev(seq_along(named$unit))
  periods <- fleet$keys[[over]]
  in_order <- has_order(periods)
  latest <- utils::head(sort(unique(cells$period), decreasing = TRUE), 2)
  named_in <- function(period) seq_len(count) %in% named$unit[named$period %in% period]
  outlier <- verdicts$strength > 1
  columns <- list(
    sequence = names, outlier = outlier, strength = verdicts$strength,
    direction = replace(direction_words[verdicts$direction], !outlier, NA),
    periods = tabulate(cells$unit, count), named = tabulate(named$unit, count),
    first = periods[named$group[match(seq_len(count), named$unit)]],
    last = periods[named$group[from_end][match(seq_len(count), named$unit[from_end])]],
    new = in_order & named_in(latest[1]) & !named_in(latest[2]), p_value = pmin(1, verdicts$p_value)
  )
  columns <- c(
    columns, unit_states(cells, outlier, columns$direction, sizes(columns$direction), in_order)
  )
  urgency <- ifelse(outlier, match(columns$status, c("active", "gone", "recovered")), Inf)
  keys <- list(keys = fleet$keys[names(fleet$keys) != over])
  labels <- member_labels(names, group, if (length(keys$keys) > 0) keys$keys)
  ranked <- order(urgency, -columns$strength, -columns$named, labels, method = "radix")
  table <- keyed_table(keys, group[ranked], take_records(columns, ranked))
  history <- list(
    unit = labels[cells$unit], period = periods[cells$group], order = cells$period,
    named = cells$named, strength = cells$strength, direction = cells$direction
  )
  structure(table, class = c("oht_units", "data.frame"), over = over, history = history)
}

# The name of each row's unit, after those of its peers' group.
unit_labels <- function(units) {
  keys <- units[seq_len(match("sequence", names(units)) - 1)]
  member_labels(units$sequence, seq_len(nrow(units)), if (length(keys) > 0) keys)
}

# Whether a table still has all that oht_units() gave it.
is_whole_units <- function(x) {
  !is.null(attr(x, "history")) && sum(x[["periods"]]) == length(attr(x, "history")$unit) &&
    all(
      c(
        "sequence", "outlier", "direction", "named", "first", "last", "new", "status", "ratio"
      ) %in% names(x)
    )
}

unit_headline <- function(units) {
  count <- sum(units$outlier)
  recovered <- sum(units$status %in% "recovered")
  paste0(
    if (count == 0) "None" else big(count), " of ", counted(nrow(units), "unit"),
    if (count > 1) " differ from their" else " differs from its", " peers over ",
    counted(max(attr(units, "history")$order), if (has_order(units$first)) "period" else "group"),
    if (recovered > 0) paste0("; ", counted(recovered, "has", "have"), " recovered")
  )
}

# Such as "higher by 34%". A category is named.
unit_sizes <- function(units) {
  sign <- c(higher = 1, wider = 1, lower = -1, narrower = -1)[units$direction]
  size <- ifelse(
    is.na(units$ratio), short(abs(units$estimate)),
    paste0(signif(100 * abs(units$ratio - 1), 2), "%")
  )
  how <- units$direction
  category <- which(!is.na(units[["category"]]) & how %in% c("higher", "lower"))
  how[category] <- paste(
    ifelse(sign > 0, "more often", "less often")[category], quoted(units$category[category])
  )
  size[category] <- paste(short(100 * abs(units$estimate[category])), "percentage points")
  ifelse((sign * units$estimate > 0) %in% TRUE, paste(how, "by", size), how)
}

unit_courses <- function(units) {
  when <- function(x) as_text(id_text(x))
  span <- ifelse(
    when(units$first) == when(units$last), when(units$first),
    paste(
      when(units$first),
      if (has_order(units$first)) "to" else ifelse(units$named > 2, "and others up to", "and"),
      when(units$last)
    )
  )
  words <- c(recovered = "; recovered", gone = "; no longer reports")
  states <- words[units$status]
  paste0(
    ifelse(
      units$named > 0,
      paste0("named in ", big(units$named), " of ", big(units$periods), ", ", span),
      paste("on average over", big(units$periods), "tests; no single one names it")
    ),
    ifelse(is.na(states), "", states)
  )
}

unit_lines <- function(units, most = 10) {
  odd <- which(units$outlier)
  shown <- utils::head(odd, most)
  labels <- as_text(unit_labels(units))
  history <- attr(units, "history")
  gone <- setdiff(history$unit, history$unit[history$order == max(history$order)])
  if (!has_order(units$first)) gone <- NULL
  rows <- take_records(as.list(units), shown)
  c(
    unit_headline(units),
    if (length(shown) > 0) column_lines(list(labels[shown], unit_sizes(rows), unit_courses(rows))),
    if (length(odd) > most) paste("  and", big(length(odd) - most), "more; see oht_units()"),
    if (any(units$new)) {
      indented(paste("Newly named in the latest period:", listed(labels[units$new])))
    },
    if (length(gone) > 0) indented(paste("Not tested in the latest period:", listed(as_text(gone))))
  )
}

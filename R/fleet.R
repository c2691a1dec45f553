# A fleet: a list with the result of each group, and NULL for one that could not be tested.

# Its attributes have each group's row of `keys`, its `problem`, and its `part`. That numbers an
# entry of `parts`, which say how the groups were tested. A fleet from c() has several.
new_fleet <- function(fields) {
  structure(
    stats::setNames(fields$results, fields$names), keys = fields$keys, problems = fields$problems,
    part = fields$part, parts = fields$parts, format_version = format_version,
    class = c("oht_groups", "list")
  )
}

group_fields <- c("results", "names", "problems", "part")

# The fields of new_fleet(), as a plain list.
fleet_fields <- function(x, name) {
  fields <- attributes(x)
  attributes(x) <- NULL
  fields$results <- x
  fields$names <- fields[["names"]] %||% as.character(seq_along(x))
  check_intact(
    is.data.frame(fields[["keys"]]) && all(lengths(fields[group_fields]) == nrow(fields$keys)) &&
      all(fields$part %in% seq_along(fields[["parts"]])),
    name, "groups"
  )
  fields
}

# How a fleet was tested.
new_part <- function(method, control) {
  c(
    method[c("kind", "alpha", "tolerance", "alternative")],
    list(control = control, borrowed = !is.null(method[["level_prior"]]))
  )
}

# A result as `keep_data = FALSE` leaves it.
lean_result <- function(result) {
  result$setting[c("sizes", "readings")] <- list(result_sizes(result), NULL)
  replace(result, "data", list(NULL))
}

# The keys of each row's group, beside the columns.
keyed_table <- function(fleet, group, columns) {
  keys <- take_records(fleet$keys, group)
  names(keys) <- make.unique(c(names(columns), names(keys)))[-seq_along(columns)]
  new_table(c(keys, columns))
}

# These columns of the results' tables, one group after the other.
stacked_columns <- function(tables, columns) {
  lapply(stats::setNames(nm = columns), function(column) {
    parts <- lapply(tables, .subset2, column)
    lacking <- lengths(parts) == 0
    parts[lacking] <- lapply(tables[lacking], function(table) rep(NA, length(table[[1]])))
    unlist(parts, use.names = FALSE)
  })
}

# Each sequence of each group, the strongest first.
ranked_sequences <- function(fleet) {
  tables <- lapply(fleet$results, .subset2, "sequences")
  group <- rep(seq_along(tables), lengths(lapply(tables, .subset2, 1)))
  types <- list(
    sequence = "character", outlier = "logical", strength = "double", direction = "character",
    view = "character", p_value = "double", measure = "character", estimate = "double",
    conf.low = "double", conf.high = "double", variable = "character"
  )
  if (any(lengths(lapply(tables, .subset2, "category")) > 0)) types$category <- "character"
  columns <- Map(as.vector, stacked_columns(tables, names(types)), types)
  take_records(
    c(list(group = group), columns), order(-columns$strength, fleet$names[group], method = "radix")
  )
}

group_summary <- function(fleet) {
  each <- function(of, missing) {
    vapply(fleet$results, function(one) if (is.null(one)) missing else of(unclass(one)), missing)
  }
  list(
    decision = each(function(one) one$decision, NA_character_),
    n_outliers = each(function(one) length(one$outliers), NA_integer_),
    n_sequences = each(function(one) length(.subset2(one$sequences, 1)), NA_integer_),
    strength = each(function(one) max(.subset2(one$sequences, "strength")), NA_real_),
    conclusive = each(function(one) one$conclusive, NA), problem = fleet$problems
  )
}

group_table <- function(fleet) keyed_table(fleet, seq_along(fleet$names), group_summary(fleet))

fleet_variable_rows <- function(fleet) {
  tested <- which(lengths(fleet$results) > 0)
  tables <- lapply(fleet$results[tested], variable_rows)
  columns <- unique(unlist(lapply(tables[order(-lengths(tables))], names)))
  group <- rep(tested, lengths(lapply(tables, `[[`, "sequence")))
  keyed_table(fleet, group, stacked_columns(tables, columns))
}

# Data of many groups, read and split once.

# Gives `keys`, a table with a row for each group, and `data`, a list with each
# group's data set, or a function that reads it.
read_groups <- function(source, by, partial = FALSE, near = NULL) {
  x <- source$x
  long <- inherits(x, "formula")
  if (!long && is.list(x) && !is.data.frame(x) && !is.object(x)) return(read_group_list(source, by))
  table <- if (long) source$data else wide_table(x)
  columns <- key_columns(if (long) x, table, by)
  groups <- number_rows(columns, blank = "NA")
  keys <- new_table(lapply(columns, `[`, groups$first))
  if (any(vapply(keys, is_text, NA))) note_lookalikes(groups$names, "names", "groups")
  if (nrow(keys) == 0) abort("data", "The data has no rows, and so no groups.")
  data <- if (long) {
    read_long(x, table, source$time, near, groups, names(columns), source)
  } else {
    rest <- new_table(as.list(table)[!names(table) %in% c(names(columns), source$covariates)])
    read_wide(rest, source$time, partial, near = near, groups = groups, options = source)
  }
  if (!is.null(source$adjust)) {
    numbered <- function(rows) read_groups(rows, names(columns))$data
    data <- with_covariate_rows(data, source, table, numbered, names(columns))
  }
  list(keys = keys, data = data)
}

wide_table <- function(x) {
  if (is.matrix(x)) return(as.data.frame(x))
  if (!is.data.frame(x)) refuse("x", "a formula, a table, or a list of groups", x)
  x
}

# The columns that say which group a row is in.
key_columns <- function(formula, table, by) {
  parts <- if (!is.null(formula)) formula_parts(formula)
  columns <- lapply(parts$groups, evaluate_term, table, environment(formula))
  names(columns) <- vapply(parts$groups, deparse1, "", backtick = FALSE)
  grouped <- setdiff(grouping_columns(table), unlist(lapply(parts$ids, all.vars)))
  if (length(by) + length(columns) == 0) by <- grouped
  for (name in setdiff(by, names(columns))) columns[[name]] <- find_column(table, name, "The data")
  if (length(columns) == 0) {
    abort(
      "argument", "No groups are given. Name their columns in `by`, or write `value ~ id | host`.",
      argument = "by"
    )
  }
  check_same_rows(columns)
  lapply(columns, function(x) if (inherits(x, "POSIXlt")) as.POSIXct(x) else unname(x))
}

read_group_list <- function(source, by) {
  if (length(by) > 0) refuse("by", "NULL where each element of a list is a group", by)
  groups <- source$x
  if (length(groups) == 0) abort("data", "The list has no groups.")
  if (all(vapply(groups, function(one) is.atomic(one) && is.null(dim(one)), NA))) {
    abort(
      "data", "Each element of the list must be a group: a table or a list of sequences. ",
      "For one group, use oht_test()."
    )
  }
  data <- lapply(unname(groups), function(one) {
    source["x"] <- list(one)
    function() read_observations(source)
  })
  list(keys = new_table(list(group = sequence_names(names(groups), length(groups)))), data = data)
}

group_names <- function(keys) {
  make.unique(joined_keys(keys))
}

joined_keys <- function(keys, sep = ":") do.call(paste, c(unname(lapply(keys, id_text)), sep = sep))

# For matching: keys that hold colons must not run together.
distinct_keys <- function(keys) joined_keys(keys, "\r")

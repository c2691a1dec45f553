# Long data with a formula.

# `groups` numbers the rows, as number_rows() does, and `by` names the columns
# that it came from. `options` may allow `categories`, and name `covariates`, which `.` then
# leaves out. Gives a data set for each group.
read_long <- function(formula, data, time, near = NULL, groups = NULL, by = NULL,
                      options = NULL) {
  parts <- formula_parts(formula)
  evaluate <- function(term) evaluate_term(term, data, environment(formula))
  ids <- lapply(parts$ids, evaluate)
  all_others <- identical(parts$values, quote(.))
  columns <- if (all_others) {
    as.list(data)[setdiff(names(data), c(all.vars(formula[[3]]), time, by, options$covariates))]
  } else {
    check_value_side(parts$values)
    lapply(value_terms(parts$values), evaluate)
  }
  if (length(columns) == 0) abort("formula", "The formula selects no column of values.")
  columns <- spread_variables(columns)
  check_extent(0, length(columns))
  check_same_rows(c(columns, ids, as.list(data)[intersect(time, names(data))], groups["index"]))

  id <- number_ids(ids, vapply(parts$ids, deparse1, ""), groups)
  if (all_others) columns <- measured_columns(columns, id)
  names(columns) <- sequence_names(names(columns), length(columns))
  units <- vapply(columns, unit_of, "", USE.NAMES = FALSE)
  categories <- if (isTRUE(options$categories)) {
    Map(category_labels, columns, names(columns), list(id))
  }
  coded <- lengths(categories) > 0
  columns[coded] <- Map(category_codes, columns[coded], categories[coded])
  columns <- Map(function(x, name) {
    if (is.numeric(x) && is.null(attributes(x))) x else
      as_numbers(x, paste("Column", quoted(name)), columns = name)
  }, columns, names(columns))
  times <- times_in(data, time, "`data`", id$index, near)
  found <- arrange_rows(
    columns, id$index, id$names, times, id$part_of, max(1L, length(groups$first))
  )
  lapply(
    found, c, list(long = TRUE), if (!all(is.na(units))) list(units = units),
    if (any(coded)) list(categories = unname(categories))
  )
}

check_same_rows <- function(columns) {
  rows <- vapply(Filter(Negate(is.null), columns), NROW, 0)
  if (all(rows == rows[1])) return(invisible())
  abort(
    "formula", "The terms of the formula have different lengths: ", listed(big(rows)),
    ". Each needs a value for every row."
  )
}

# As number_rows(), with `part_of`: the group of each sequence.
number_ids <- function(ids, labels, groups) {
  id <- number_rows(ids)
  if (anyNA(id$index)) {
    rows <- which(is.na(id$index))
    inform(
      "dropped", "Dropped ", counted(length(rows), "row"), " with a missing id in `",
      paste(labels, collapse = " + "), "`.",
      rows = rows, columns = labels
    )
  }
  note_lookalikes(id$names)
  id$names <- sequence_names(id$names, length(id$names))
  if (is.null(groups)) return(c(id, list(part_of = rep(1L, length(id$names)))))
  both <- combine_numbers(groups, id)
  both$names <- id$names[id$index[both$first]]
  c(both, list(part_of = groups$index[both$first]))
}

# `.` stands for the measurements among the other columns. An index shows within
# one sequence.
measured_columns <- function(columns, id) {
  rows <- which(id$index == which.max(tabulate(id$index)))
  sample <- lapply(columns, `[`, rows)
  kept <- value_columns(sample, NULL, "cbind() to name the variables.", names_decide = FALSE)
  if (length(kept) == 0) abort("formula", "The formula selects no column of values.")
  columns[names(columns) %in% kept]
}

note_lookalikes <- function(names, what = "ids", parts = "sequences") {
  plain <- tolower(trimws(names, whitespace = "[\\h\\v]"))
  twin <- which(duplicated(plain) & !duplicated(names))[1]
  if (is.na(twin)) return(invisible())
  do.call(inform, c(
    list(
      "guess", "The ", what, " ", quoted(names[match(plain[twin], plain)]), " and ",
      quoted(names[twin]), " differ only in case or spaces, and are taken as two ", parts,
      ". If they are one, clean the ", what, " first."
    ),
    stats::setNames(list(names[plain == plain[twin]]), parts)
  ))
}

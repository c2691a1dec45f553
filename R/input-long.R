# Long data with a formula.

# `groups` numbers the rows, as number_rows() does. Gives a panel for each group.
read_long <- function(input, blueprint = NULL, groups = NULL) {
  formula <- input$formula
  data <- input$table
  parts <- formula_parts(formula)
  evaluate <- function(term) evaluate_term(term, data, environment(formula))
  ids <- lapply(parts$ids, evaluate)
  all_others <- identical(parts$values, quote(.))
  columns <- if (all_others) {
    taken <- c(all.vars(formula[[3]]), input$time, input$by, role_names(input))
    as.list(data)[setdiff(names(data), taken)]
  } else {
    if (is.call(parts$values)) check_value_side(parts$values)
    lapply(value_terms(parts$values), evaluate)
  }
  if (length(columns) == 0) abort("formula", "The formula selects no column of values.")
  columns <- spread_variables(columns)
  check_extent(0, length(columns))
  check_same_rows(
    c(columns, ids, .subset(data, intersect(input$time, names(data))), groups["index"])
  )

  id <- number_ids(ids, parts$ids, groups)
  if (all_others) columns <- measured_columns(columns, id)
  names(columns) <- sequence_names(names(columns), length(columns))
  like <- new_panel(NULL, NULL, NULL, names(columns))
  like$formula <- as.call(as.list(formula))
  plain <- vapply(columns, function(x) is.numeric(x) && is.null(attributes(x)), NA)
  if (!all(plain)) {
    read <- Map(read_variable, columns, names(columns), list(id), list(input), list(blueprint))
    columns <- lapply(read, `[[`, "values")
    like <- with_kinds(like, read)
  }
  times <- times_in(data, input$time, "`data`", id$index, blueprint)
  arrange_rows(like, columns, id, times, input, max(1L, length(groups$first)))
}

# One column's `values` as numbers, with their `unit`, or the `levels` that they are codes of.
read_variable <- function(x, name, id, input, blueprint) {
  if (!is.null(input$weights)) x <- as_bucket_edges(x)
  levels <- if (input$categories) {
    known <- blueprint[["levels"]][[match(name, blueprint[["variables"]])]]
    if (is.null(known)) category_labels(x, name, id) else if (is_text(x)) labels_of(list(x))
  }
  if (!is.null(levels)) {
    return(list(values = category_codes(x, levels), levels = levels, ordered = is.ordered(x)))
  }
  list(values = as_numbers(x, paste("Column", quoted(name)), columns = name), unit = unit_of(x))
}

# Prometheus writes edges as text, with "+Inf" last. Other text, and factors, are categories.
as_bucket_edges <- function(x) {
  if (!is_text(x)) return(x)
  numbers <- suppressWarnings(as.double(valid_text(as.character(x))))
  all_numbers <- identical(is.na(numbers), is.na(c(x)))
  if (all_numbers && (!is.factor(x) || any(numbers == Inf, na.rm = TRUE))) numbers else x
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
number_ids <- function(ids, terms, groups) {
  id <- number_rows(ids)
  if (anyNA(id$index)) {
    rows <- which(is.na(id$index))
    labels <- vapply(terms, term_label, "")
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
  sample <- take_records(columns, rows)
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

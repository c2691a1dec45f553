# Lists of vectors, matrices or data frames.

read_list <- function(x, time, partial = FALSE) {
  names <- sequence_names(names(x), length(x), partial)
  plain <- vapply(x, function(one) is.double(one) && is.null(dim(one)), NA)
  if (is.null(time) && all(plain) && !any(vapply(x, is.object, NA))) {
    values <- as.double(unlist(x, use.names = FALSE))
    return(new_sequences(values, lengths(x, use.names = FALSE), names))
  }
  parts <- Map(read_element, x, names, MoreArgs = list(time = time))
  values <- match_variables(lapply(parts, `[[`, "values"), names)
  stacked <- do.call(rbind, values)
  variables <- colnames(stacked) %||% variable_numbers(ncol(stacked))
  data <- new_sequences(
    unname(stacked), vapply(values, nrow, 0, USE.NAMES = FALSE), names,
    sequence_names(variables, ncol(stacked))
  )
  if (is.null(time)) return(data)
  order_by_time(data, do.call(c, unname(lapply(parts, `[[`, "time"))), time)
}

read_element <- function(x, name, time) {
  what <- paste("Sequence", quoted(name))
  if (length(dim(x)) > 2) {
    abort(what, " is an array. Give a vector, a matrix or a data frame.")
  }
  if (length(dim(x)) < 2) {
    if (!is.null(time)) {
      abort("`time` names a column, but ", quoted(name), " is not a table.")
    }
    return(list(values = matrix(as_numbers(x, what))))
  }
  columns <- table_columns(x)
  times <- if (!is.null(time)) find_column(columns, time, what)
  if (!is.null(time)) columns[[time]] <- NULL
  if (length(columns) == 0) abort(what, " has no column of values.")
  labels <- quoted(names(columns) %||% seq_along(columns))
  labels <- paste("Column", labels, "of sequence", quoted(name))
  list(values = do.call(cbind, Map(as_numbers, columns, labels)), time = times)
}

# Variables are matched by name where the sequences have names for them.
match_variables <- function(values, names) {
  first <- values[[1]]
  Map(function(one, name) {
    named <- !is.null(colnames(one)) && !is.null(colnames(first))
    by_name <- named && ncol(one) > 1 &&
      !identical(colnames(one), colnames(first))
    if (ncol(one) != ncol(first) ||
          by_name && !identical(sort(colnames(one)), sort(colnames(first)))) {
      abort(
        "Sequence ", quoted(name), " has ", describe_columns(one), ", but ",
        quoted(names[1]), " has ", describe_columns(first),
        ". Give all sequences the same variables."
      )
    }
    if (by_name) one[, colnames(first), drop = FALSE] else one
  }, values, names)
}

describe_columns <- function(x) {
  paste0(
    counted(ncol(x), "variable"),
    if (!is.null(colnames(x))) paste0(" (", listed(quoted(colnames(x))), ")")
  )
}

table_columns <- function(x) {
  if (!is.data.frame(x)) {
    x <- unclass(x)
    columns <- lapply(seq_len(ncol(x)), function(j) unname(x[, j]))
    return(stats::setNames(columns, colnames(x)))
  }
  columns <- stats::setNames(unclass(x)[seq_along(x)], valid_text(names(x)))
  nested <- which(vapply(columns, NCOL, 0) != 1)
  if (length(nested) > 0) {
    abort(
      "Column ", quoted(names(columns)[nested[1]]), " is itself a table. ",
      "Give each of its columns a place of its own, or use a formula."
    )
  }
  columns
}

find_column <- function(columns, name, where) {
  if (name %in% names(columns)) return(columns[[name]])
  abort(
    where, " has no column ", quoted(name), ".", column_hint(names(columns))
  )
}

column_hint <- function(names) {
  if (length(names) == 0) return(" Its columns have no names.")
  paste0(
    " It has ", listed(quoted(substr(valid_text(names), 1, 40)), 8), ".",
    if (length(names) == 1 || "X" %in% names) {
      " If the file has another separator or title rows, use `sep` or `skip`."
    }
  )
}

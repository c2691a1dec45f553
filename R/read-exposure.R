# `exposure` and `weights`: columns that say what stands behind each row.

# A captured argument as a number of at least 0 for each row. A string names a column.
row_amounts <- function(argument, source, name) {
  if (!inherits(source$x, "formula") || !is.data.frame(source$data)) {
    abort(
      "argument", "`", name, "` needs long data in a data frame, with a formula such as ",
      "`value ~ id`.",
      argument = name
    )
  }
  table <- source$data
  amounts <- evaluate_argument(argument, table, paste0("`", name, "`"))
  if (is.character(amounts) && length(amounts) == 1) {
    amounts <- find_column(table, amounts, "The data")
  }
  amounts <- as_numbers(amounts, paste0("`", name, "`"), argument = name)
  if (length(amounts) != nrow(table)) refuse(name, "a column, with a number for each row", amounts)
  refuse_rows(
    !is.finite(amounts) | amounts < 0, table, name,
    paste0("`", name, "` is missing, infinite or negative")
  )
  amounts
}

refuse_rows <- function(bad, table, argument, what) {
  rows <- which(bad)
  if (length(rows) == 0) return(invisible())
  # After `subset` or `baseline`, the row names still hold the user's numbers.
  numbers <- attr(table, "row.names")
  if (is.integer(numbers)) rows <- numbers[rows]
  abort(
    "data", what, if (length(rows) == 1) " in row " else " in rows ", listed(big(rows)),
    ". Correct that, or leave such rows out with `subset`.",
    rows = rows, argument = argument
  )
}

# The captured `exposure` and `weights` that are given. NULL, or a variable that holds it, is not.
given_amounts <- function(...) {
  given <- Filter(function(argument) {
    term <- rlang::quo_get_expr(argument)
    !is.null(term) && !(is.name(term) && holds_null(term, rlang::quo_get_env(argument)))
  }, list(...))
  if (length(given) < 2) return(given)
  abort(
    "argument", "Give `exposure`, for events out of so many, or `weights`, for rows that stand ",
    "for several readings, and not both.",
    argument = "weights"
  )
}

with_exposure <- function(source, argument) {
  if (!is.null(source$past)) source$past <- in_baseline(with_exposure(source$past, argument))
  exposure <- checked_exposure(source, argument)
  name <- exposure_name(argument)
  source$data[[name]] <- exposure
  if (any(exposure == 0)) {
    inform(
      "dropped", "Left out ", counted(sum(exposure == 0), "row"), " with no exposure.",
      rows = which(exposure == 0)
    )
    source$data <- source$data[exposure > 0, , drop = FALSE]
  }
  with_offset(source, name)
}

exposure_name <- function(argument) gsub("^\"|\"$", "", rlang::as_label(argument))

checked_exposure <- function(source, argument) {
  exposure <- row_amounts(argument, source, "exposure")
  table <- source$data
  values <- formula_parts(source$x)$values
  for (term in if (!identical(values, quote(.))) value_terms(values)) {
    events <- evaluate_term(term, table, environment(source$x))
    if (!is.numeric(events) && !is.logical(events)) {
      abort("data", "With `exposure`, `", deparse1(term), "` must hold counts of events.")
    }
    events <- as.matrix(events)
    refuse_rows(rowSums(events < 0) > 0, table, "exposure", "The count of events is negative")
    refuse_rows(
      exposure == 0 & rowSums(events) > 0, table, "exposure", "There are events without exposure"
    )
  }
  exposure
}

# An exposure is the offset of the model of what is expected.
with_offset <- function(source, column) {
  offset <- call("offset", call("log", as.name(column)))
  adjust <- source$adjust %||% stats::as.formula(call("~", 1), asNamespace("stats"))
  adjust[[2]] <- call("+", adjust[[2]], offset)
  source$adjust <- adjust
  source$covariates <- c(source$covariates, column)
  source
}

# cbind(died, n - died) is how glm() takes events out of trials.
check_not_trials <- function(formula) {
  terms <- value_terms(formula_parts(formula)$values)
  if (length(terms) != 2 || !is_call_to(terms[[2]], "-") || length(terms[[2]]) != 3) return()
  if (!identical(terms[[2]][[3]], terms[[1]])) return()
  abort(
    "formula", "`", deparse1(formula[[2]]), "` would be read as two measurements, and the ",
    "largest sequence would be named. For events out of trials, write `", deparse1(terms[[1]]),
    " ~ ", deparse1(formula[[3]]), "` with `exposure = ", deparse1(terms[[2]][[2]]), "`."
  )
}

# The arguments that say where the data is, in all the ways that R allows.

# `value` is a column's name as a string, or a bare name such as `time = stamp`.
column_names <- function(value, expression, argument, several = FALSE) {
  bare <- if (several) split_call(expression, "c") else list(expression)
  if (all(vapply(bare, is.name, NA))) {
    value <- tryCatch(value, error = function(e) NA)
    if (!is.null(value) && (!is.character(value) || length(value) > 20)) {
      value <- vapply(bare, as.character, "")
    }
  }
  named <- is.character(value) && !anyNA(value) && (length(value) == 1 || several)
  if (!is.null(value) && !named) {
    refuse(argument, if (several) "the names of columns" else "the name of a column", value)
  }
  value
}

# The name of the column of times, NULL, or FALSE for rows that have no order.
time_column <- function(value, expression) {
  value <- tryCatch(value, error = function(e) NA)
  if (isFALSE(value)) FALSE else column_names(value, expression, "time")
}

# Each argument keeps the place where it was written, even behind a user's wrapper.
captured <- function(...) if (...length() > 0) as.list(rlang::enquos0(...))

# A list with `x`, `data`, `time` and `refuses_missing`. `extras` are the
# captured `...` of a verb, which may hold `formula`, `subset` and `na.action`.
# `x` is NULL if it was not given. A lazy table stays in its engine unless it is to be fetched.
new_source <- function(x, data, time, extras = NULL, fetch = TRUE) {
  if (length(extras) > 0) check_extras(extras)
  if (!is.null(extras[["formula"]])) {
    data <- data %||% x
    x <- rlang::eval_tidy(extras$formula)
    extras$formula <- NULL
    if (!inherits(x, "formula")) refuse("formula", "a formula such as `value ~ id`", x)
  }
  if (inherits(data, "formula") && !inherits(x, "formula")) {
    return(new_source(data, x, time, extras, fetch))
  }
  if (is.null(x) && !is.null(data)) return(new_source(data, NULL, time, extras, fetch))
  check_source(x, data)
  if (is.matrix(data)) data <- as.data.frame(data)
  source <- list(x = x, data = data, time = if (!isFALSE(time)) time)
  if (length(extras) > 0) {
    source$refuses_missing <- refuses_missing(rlang::eval_tidy(extras[["na.action"]]))
    if (!is.null(extras[["subset"]])) source <- subset_source(source, extras$subset)
  }
  if (fetch) fetched(source) else source
}

check_source <- function(x, data) {
  if (inherits(x, "formula")) {
    is_table <- is.list(data) || is.matrix(data) || is_lazy(data)
    if (!is.null(data) && !is_table) refuse("data", "a data frame", data)
  } else if (!is.null(data)) {
    abort(
      "argument", "`data` is only used with a formula such as `value ~ id`. Name the ",
      "other arguments, as in `design = `.",
      argument = "data"
    )
  }
}

check_extras <- function(extras) {
  names <- names(extras) %||% character(length(extras))
  unknown <- setdiff(names, c("formula", "subset", "na.action"))
  if (length(unknown) > 0) refuse_unknown(unknown)
}

refuses_missing <- function(action) {
  if (is.null(action)) return(FALSE)
  actions <- c("na.omit", "na.exclude", "na.pass", "na.fail")
  found <- vapply(actions, function(name) {
    identical(action, name) || identical(action, get(name, asNamespace("stats")))
  }, NA)
  if (!any(found)) refuse("na.action", "na.omit or na.fail", action)
  found[["na.fail"]]
}

subset_source <- function(source, condition) {
  place <- table_place(source)
  table <- source[[place]]
  if (is_lazy(table)) return(replace(source, place, list(dplyr::filter(table, !!condition))))
  if (length(dim(table)) != 2) {
    abort("argument", "`subset` needs the data in a table.", argument = "subset")
  }
  rows <- evaluate_argument(condition, table, "`subset`")
  if (is.null(rows)) return(source)
  if (!picks_rows(rows, nrow(table))) {
    refuse("subset", "TRUE or FALSE for each row, or row numbers", rows)
  }
  if (is.logical(rows)) rows <- which(rep_len(rows, nrow(table)))
  source[[place]] <- table[rows, , drop = FALSE]
  source
}

# A captured argument, among the columns of a table if there is one.
evaluate_argument <- function(argument, table, where) {
  columns <- if (length(dim(table)) == 2) as.data.frame(table) else list()
  term <- rlang::quo_get_expr(argument)
  env <- rlang::quo_get_env(argument)
  # A variable that holds NULL leaves the argument out.
  named <- is.name(term) && !as.character(term) %in% names(columns)
  if (named && holds_null(term, env)) return(NULL)
  evaluate_term(term, columns, env, where)
}

picks_rows <- function(rows, count) {
  if (is.logical(rows)) return(length(rows) %in% c(1, count))
  is.numeric(rows) && !anyNA(rows) && all(abs(rows) <= count) && (all(rows >= 0) || all(rows < 0))
}

holds_null <- function(name, env) is.null(get0(as.character(name), env, ifnotfound = NA))

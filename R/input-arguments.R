# The arguments that say where the data is and what its columns are for, in all the ways that R
# allows. Each is captured, so it keeps the place where it was written, even behind `{{ }}`.

captured <- function(...) if (...length() > 0) as.list(rlang::enquos(..., .ignore_empty = "all"))

# The names of columns, given as strings or bare, as in `time = stamp`. FALSE stays FALSE.
column_names <- function(argument, name, several = FALSE) {
  value <- name_or_value(argument, several)
  named <- is.character(value) && !anyNA(value) && (length(value) == 1 || several)
  if (!is.null(value) && !named && !(isFALSE(value) && name == "time")) {
    refuse(name, if (several) "the names of columns" else "the name of a column", value)
  }
  value
}

# A bare name stands for itself, unless it is a variable that holds names.
name_or_value <- function(argument, several) {
  term <- rlang::quo_get_expr(argument)
  if (!is.language(term)) return(term)
  bare <- split_call(rlang::quo_squash(argument), if (several) "c")
  if (!all(vapply(bare, is.name, NA))) return(rlang::eval_tidy(argument))
  value <- tryCatch(rlang::eval_tidy(argument), error = function(e) NA)
  held <- is.null(value) || isFALSE(value) || is.character(value) && length(value) <= 20
  if (held) value else vapply(bare, as.character, "")
}

# The roles that were given in the calling verb, of those that it has. NULL, or a variable that
# holds it, is not given.
given_roles <- function(names, env = parent.frame()) {
  roles <- list()
  for (name in names) {
    if (eval(call("missing", as.name(name)), env)) next
    argument <- eval(as.call(list(rlang::enquo, as.name(name))), env)
    term <- rlang::quo_get_expr(argument)
    if (rlang::quo_is_missing(argument)) next
    roles[[name]] <- switch(name,
      time = column_names(argument, name),
      by = column_names(argument, name, several = TRUE),
      adjust = rlang::eval_tidy(argument),
      if (!is.null(term) && !(is.name(term) && holds_null(term, rlang::quo_get_env(argument)))) {
        argument
      }
    )
  }
  roles
}

# All that a verb was told of its data. `x` is NULL if it was not given, `roles` are from
# given_roles(), and `extras` are its captured `...`, which may hold `formula`, `subset` and
# `na.action`. A lazy table stays in its engine.
new_input <- function(x, data, roles = NULL, extras = NULL) {
  if (length(extras) > 0) check_extras(extras)
  if (!is.null(extras[["formula"]])) {
    data <- data %||% x
    x <- rlang::eval_tidy(extras$formula)
    extras$formula <- NULL
    if (!inherits(x, "formula")) refuse("formula", "a formula such as `value ~ id`", x)
  }
  if (inherits(data, "formula") && !inherits(x, "formula") || is.null(x) && !is.null(data)) {
    return(new_input(data, x, roles, extras))
  }
  check_input(x, data)
  long <- inherits(x, "formula")
  input <- list(
    formula = if (long) with_embraced(x),
    table = if (!long) x else if (is.matrix(data)) as.data.frame(data) else data,
    rows = NULL, # the user's numbers of the table's rows, once some are left out
    time = if (!isFALSE(roles[["time"]])) roles[["time"]], unordered = isFALSE(roles[["time"]]),
    by = roles[["by"]], baseline = roles[["baseline"]], adjust = NULL,
    exposure = roles[["exposure"]],
    weights = roles[["weights"]], refuses_missing = FALSE, categories = FALSE, past = NULL,
    healthy = NULL, in_batches = FALSE
  )
  if (!is.null(roles[["adjust"]])) input <- with_adjust(input, roles$adjust)
  check_amounts(input)
  if (length(extras) == 0) input else with_extras(input, extras)
}

check_amounts <- function(input) {
  if (is.null(input$exposure) || is.null(input$weights)) return(invisible())
  abort(
    "argument", "Give `exposure`, for events out of so many, or `weights`, for rows that stand ",
    "for several readings, and not both.",
    argument = "weights"
  )
}

with_extras <- function(input, extras) {
  input$refuses_missing <- refuses_missing(rlang::eval_tidy(extras[["na.action"]]))
  if (is.null(extras[["subset"]])) input else subset_input(input, extras$subset)
}

check_input <- function(x, data) {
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

# `offset(log(n))` is another spelling of `exposure = n`.
with_adjust <- function(input, adjust) {
  if (inherits(adjust, "formula")) adjust <- with_embraced(adjust)
  if (!inherits(adjust, "formula") || length(adjust) != 2 || length(all.vars(adjust)) == 0 ||
        "." %in% all.vars(adjust)) {
    refuse("adjust", "a one-sided formula that names columns, such as `~ load`", adjust)
  }
  terms <- split_call(adjust[[2]], c("+", "("))
  offset <- vapply(terms, is_call_to, NA, "offset")
  if (any(offset)) {
    factors <- c(lapply(terms[offset], offset_exposure), input$exposure)
    input$exposure <- rlang::as_quosure(joined_terms(factors, "*"), environment(adjust))
    if (all(offset)) return(input)
    adjust[[2]] <- joined_terms(terms[!offset], "+")
  }
  input$adjust <- adjust
  input
}

joined_terms <- function(terms, operator) Reduce(function(a, b) call(operator, a, b), terms)

offset_exposure <- function(offset) {
  inner <- offset[[2]]
  if (is_call_to(inner, "log") && length(inner) == 2) return(inner[[2]])
  text <- deparse1(inner)
  abort(
    "formula", "An offset in `adjust` must be written as the logarithm of an exposure, as in ",
    "`offset(log(n))`. If `", text, "` is such a logarithm, give `exposure = exp(", text,
    ")`. To subtract it, write `I(value - ", text, ") ~ id`.",
    argument = "adjust"
  )
}

subset_input <- function(input, condition) {
  table <- input$table
  if (is_lazy(table)) return(replace(input, "table", list(lazy_subset(table, condition))))
  if (length(dim(table)) != 2) {
    abort("argument", "`subset` needs the data in a table.", argument = "subset")
  }
  rows <- evaluate_argument(condition, table, "`subset`")
  if (is.null(rows)) return(input)
  if (!picks_rows(rows, nrow(table))) {
    refuse("subset", "TRUE or FALSE for each row, or row numbers", rows)
  }
  with_rows(input, if (is.logical(rows)) which(rep_len(rows, nrow(table))) else rows)
}

with_rows <- function(input, rows) {
  input$rows <- (input$rows %||% seq_len(nrow(input$table)))[rows]
  input$table <- input$table[rows, , drop = FALSE]
  input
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

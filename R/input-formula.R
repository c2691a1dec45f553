# The terms of a formula.

split_call <- function(term, operators) {
  if (!is_call_to(term, operators)) return(list(term))
  do.call(c, lapply(as.list(term)[-1], split_call, operators))
}

is_call_to <- function(term, operators) {
  is.call(term) && is.name(term[[1]]) && as.character(term[[1]]) %in% operators
}

# A formula in which each `{{ column }}` has become that column.
with_embraced <- function(formula) {
  if (!"{" %in% all.names(formula)) return(formula)
  for (side in seq_along(formula)[-1]) {
    injected <- eval(as.call(list(rlang::quo, formula[[side]])), environment(formula))
    formula[[side]] <- rlang::quo_squash(injected)
  }
  formula
}

has_groups <- function(formula) is_call_to(formula[[length(formula)]], "|")

# `value ~ id | group` as its `values`, `ids` and `groups`.
formula_parts <- function(formula) {
  if (length(formula) != 3) abort("formula", "The formula needs two sides, as in `value ~ id`.")
  sides <- split_call(formula[[3]], "|")
  list(
    values = formula[[2]], ids = id_terms(sides[[1]]),
    groups = do.call(c, lapply(sides[-1], id_terms))
  )
}

# As in R's models, these operators combine ids and never calculate with them.
id_terms <- function(side) {
  terms <- unique(split_call(side, c("+", ":", "*", "/", "%in%", "(")))
  for (term in terms) {
    if (!is_call_to(term, c("-", "^", "|"))) next
    abort(
      "formula", "`", deparse1(term), "` right of `~` is not a column of ids. Join columns ",
      "with `+`, or wrap a calculation in I()."
    )
  }
  terms
}

term_label <- function(term) {
  if (is.name(term)) as.character(term) else deparse1(term, backtick = FALSE)
}

# cbind() is taken apart rather than run: it would turn a factor into its codes.
value_terms <- function(side) {
  terms <- split_call(side, "cbind")
  if (length(terms) == 0) abort("formula", "The formula selects no column of values.")
  labels <- vapply(terms, term_label, "")
  given <- names(terms) %||% character(length(terms))
  stats::setNames(terms, ifelse(given == "", labels, given))
}

check_value_side <- function(side) {
  joined <- split_call(side, c("+", ":", "("))
  if (is_call_to(side, ":")) {
    abort(
      "formula", "`", deparse1(side), "` left of `~` is not a variable. Use cbind() for several."
    )
  }
  if (sum(lengths(lapply(joined, all.vars)) > 0) < 2) return(invisible())
  abort(
    "formula", "`", deparse1(side), "` would add the variables up. To test each, write `",
    deparse1(as.call(c(quote(cbind), joined))), "`. If you mean their sum, wrap it in I().",
    columns = all.vars(side)
  )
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

evaluate_term <- function(term, data, env, where = "the formula") {
  if (is.name(term)) {
    if (as.character(term) %in% names(data)) return(without_labels(data[[as.character(term)]]))
    # `time` and `df` are functions of R's, not the columns that were meant.
    value <- get0(as.character(term), env)
    if (is.null(value) || is.function(value)) {
      if (is.null(data)) abort("formula", "The formula needs `data`, a data frame.")
      find_column(data, as.character(term), "`data`")
    }
  }
  # A calculation would lose the codes that mark missing values.
  mentioned <- if (".data" %in% all.vars(term)) names(data) else all.vars(term)
  used <- lapply(as.list(data)[intersect(mentioned, names(data))], without_labels)
  tryCatch(rlang::eval_tidy(term, used, env), error = function(e) {
    abort("formula", "`", deparse1(term), "` in ", where, " failed: ", conditionMessage(e), ".")
  })
}

# A column for each variable, also where a term is a table.
spread_variables <- function(terms) {
  do.call(c, unname(Map(function(x, label) {
    if (inherits(x, "Surv")) {
      abort(
        "data", quoted(label), " is a Surv object, and censored times are no readings. Compare ",
        "them with survival::survdiff(), or give the times alone if none is censored.",
        columns = label
      )
    }
    if (length(dim(x)) != 2) return(stats::setNames(list(x), label))
    inner <- table_columns(x)
    stats::setNames(inner, names(inner) %||% paste0(label, seq_along(inner)))
  }, terms, names(terms))))
}

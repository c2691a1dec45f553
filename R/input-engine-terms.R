# R's terms, as an engine must be given them.

# Functions whose value in a row depends on that row alone.
row_functions <- c(
  "(", "I", "cbind", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", ">", "<=", ">=", "&",
  "|", "!", "%in%", "abs", "sqrt", "exp", "expm1", "log", "log2", "log10", "log1p", "round",
  "floor", "ceiling", "trunc", "signif", "sign", "sin", "cos", "pmin", "pmax", "ifelse", "is.na",
  "as.double", "as.numeric", "as.integer", "as.character", "as.Date", "paste", "paste0", "substr",
  "tolower", "toupper", "trimws", "startsWith", "grepl", "sub", "gsub"
)

# Whether a term gives the same in a part of the table as in all of it.
is_row_wise <- function(term, columns) {
  term <- rlang::quo_squash(term)
  if (!is.call(term) || !any(c(columns, ".data") %in% all.vars(term))) return(TRUE)
  if (is_call_to(term, "%in%") && any(columns %in% all.vars(term[[3]]))) return(FALSE)
  is_call_to(term, row_functions) && all(vapply(as.list(term)[-1], is_row_wise, NA, columns))
}

# An engine divides whole numbers as such. exp(0) is the one way to write a double that all share.
as_engine_double <- function(term, table) {
  if (inherits(table, "tbl_lazy")) {
    rlang::expr((!!term) * !!dbplyr::sql("EXP(0)"))
  } else {
    rlang::expr(as.double(!!term))
  }
}

# dbplyr would write 15 digits, and some engines would read them as a short decimal.
engine_number <- function(x, table) {
  if (!inherits(table, "tbl_lazy")) return(as.double(x))
  call("(", dbplyr::sql(sub(",", ".", sprintf("%.17e", x), fixed = TRUE)))
}

with_true_division <- function(term, table) {
  if (!is.call(term) || rlang::is_quosure(term)) return(term)
  for (i in seq_along(term)[-1]) {
    if (is.call(term[[i]])) term[[i]] <- with_true_division(term[[i]], table)
  }
  if (is_call_to(term, "/") && any(lazy_columns(table) %in% all.vars(term))) {
    term[[2]] <- call("(", as_engine_double(call("(", term[[2]]), table))
  }
  term
}

lazy_subset <- function(table, condition) {
  term <- with_true_division(rlang::quo_get_expr(condition), table)
  dplyr::filter(table, !!rlang::quo_set_expr(condition, term))
}

# The columns of a table.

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
      "data", "Column ", quoted(names(columns)[nested[1]]), " is itself a table. ",
      "Give each of its columns a place of its own, or use a formula.",
      columns = names(columns)[nested]
    )
  }
  columns
}

without_columns <- function(x, names) {
  if (length(dim(x)) != 2 || !any(names %in% colnames(x))) return(x)
  kept <- !colnames(x) %in% names
  if (is.data.frame(x)) new_table(as.list(x)[kept]) else x[, kept, drop = FALSE]
}

find_column <- function(columns, name, where) {
  if (name %in% names(columns)) return(columns[[name]])
  abort(
    "data", where, " has no column ", quoted(name), ".", column_hint(names(columns)),
    columns = name
  )
}

column_hint <- function(names) {
  if (length(names) == 0) return(" Its columns have no names.")
  paste0(
    " It has ", listed(quoted(substr(valid_text(names), 1, 40)), 8), ".",
    if (length(names) == 1 || "X" %in% names) {
      paste(
        " If the file has another separator or title rows, use `sep` or `skip`.",
        "If it is in UTF-16, give its `fileEncoding`."
      )
    }
  )
}

is_text <- function(x) is.character(x) || is.factor(x)

is_blank <- function(x) {
  if (is_text(x)) is.na(x) | trimws(valid_text(as.character(x))) == "" else is.na(x)
}

is_empty_column <- function(x) length(x) > 0 && is_blank(x[1]) && all(is_blank(x))

# The columns by which dplyr has grouped a table.
grouping_columns <- function(x) {
  if (inherits(x, "grouped_df")) setdiff(names(attr(x, "groups")), ".rows")
}

is_lazy <- function(x) inherits(x, c("tbl_lazy", "Dataset", "ArrowTabular", "arrow_dplyr_query"))

lazy_columns <- function(table) if (inherits(table, "tbl_lazy")) colnames(table) else names(table)

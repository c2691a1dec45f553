# Exposure, weights and covariates: columns that say what stands behind each reading.

has_roles <- function(input) {
  length(c(input$exposure, input$weights, input$adjust, input$healthy)) > 0
}

# A captured `exposure` or `weights`, with a string turned into the column that it names.
role_term <- function(argument, columns = NULL) {
  term <- rlang::quo_get_expr(argument)
  if (is.name(term) && !as.character(term) %in% columns) {
    held <- get0(as.character(term), rlang::quo_get_env(argument))
    if (rlang::is_string(held)) term <- held
  }
  rlang::quo_set_expr(argument, if (rlang::is_string(term)) as.name(term) else term)
}

# The names that the roles mention. Such columns are no measurements.
role_names <- function(input) {
  table <- input$table
  columns <- if (is_lazy(table)) lazy_columns(table) else colnames(table) %||% names(table)
  amounts <- lapply(c(input$exposure, input$weights), role_term, columns)
  unlist(lapply(c(amounts, input$adjust), all.vars))
}

# The table in which the roles stand. Those of a list's tables are stacked.
role_table <- function(input) {
  table <- input$table
  if (length(dim(table)) == 2) return(as.data.frame(table))
  if (!is.null(input$formula) || !all(lengths(lapply(table, dim)) == 2)) {
    abort(
      "argument", "`adjust`, `exposure` and `weights` need the data in a table, or in a list of ",
      "tables.",
      argument = c("adjust", "exposure", "weights")
    )
  }
  tables <- lapply(table, as.data.frame)
  places <- paste("Sequence", quoted(sequence_names(names(tables), length(tables))))
  used <- intersect(role_names(input), unlist(lapply(tables, names)))
  columns <- lapply(stats::setNames(nm = used), function(name) {
    do.call(c, unname(Map(function(one, place) {
      x <- without_labels(find_column(one, name, place))
      if (is.factor(x)) as.character(x) else x
    }, tables, places)))
  })
  structure(columns, class = "data.frame", row.names = c(NA, -sum(vapply(tables, nrow, 0L))))
}

# The readers have given each reading its `row` in the table, by which it finds its roles.
with_roles <- function(panels, input) {
  if (has_roles(input)) {
    table <- role_table(input)
    exposure <- read_amounts(input, table, "exposure")
    weights <- read_amounts(input, table, "weights")
    covariates <- if (!is.null(input$adjust)) read_covariates(input, table)
  } else if (is.null(input$rows) && !input$refuses_missing) {
    return(panels)
  }
  lapply(panels, function(panel) {
    if (has_roles(input)) {
      panel[c("exposure", "weights", "healthy", "terms")] <-
        list(exposure[panel$row], weights[panel$row], input$healthy[panel$row], input$adjust)
      panel["exposure_name"] <- list(attr(exposure, "name"))
      if (!is.null(covariates)) panel$covariates <- lapply(covariates, rows_from, panel$row)
    }
    if (!is.null(input$rows) && !is.null(panel$row)) panel$row <- input$rows[panel$row]
    if (input$refuses_missing) check_complete(panel)
    panel
  })
}

# A number of at least 0 for each row. An exposure may be missing, like the count beside it.
read_amounts <- function(input, table, name) {
  if (is.null(input[[name]])) return(NULL)
  argument <- role_term(input[[name]], names(table))
  amounts <- evaluate_argument(argument, table, paste0("`", name, "`"))
  if (rlang::is_string(amounts)) amounts <- find_column(table, amounts, "The data")
  amounts <- as_numbers(amounts, paste0("`", name, "`"), argument = name)
  if (length(amounts) != nrow(table)) refuse(name, "a column, with a number for each row", amounts)
  rows <- input$rows %||% seq_along(amounts)
  wrong <- is.infinite(amounts) | amounts < 0
  refuse_rows(rows[which(wrong)], name, paste0("`", name, "` is infinite or negative"))
  if (name == "weights") refuse_rows(rows[is.na(amounts)], name, "`weights` is missing")
  structure(amounts, name = rlang::as_label(argument))
}

# The columns that `adjust` mentions. A constant, such as the degree of a polynomial, stays in the
# formula's environment.
read_covariates <- function(input, table) {
  columns <- lapply(stats::setNames(nm = all.vars(input$adjust)), function(name) {
    value <- if (!name %in% names(table)) get0(name, environment(input$adjust))
    if (is.null(value) || is.function(value)) {
      return(without_labels(find_column(table, name, "The data")))
    }
    if (NROW(value) == nrow(table)) value
  })
  columns <- Filter(Negate(is.null), columns)
  if (length(columns) == 0) {
    abort("formula", "The terms of `adjust` must have a value for every row.", argument = "adjust")
  }
  columns
}

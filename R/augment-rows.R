# Finding the rows of a user's table among the readings of a panel.

group_of_rows <- function(keys, table, formula, env) {
  terms <- as.list(formula_parts(formula)$groups)
  names(terms) <- vapply(terms, term_label, "")
  columns <- lapply(
    names(keys), function(name) evaluate_term(terms[[name]] %||% as.name(name), table, env)
  )
  groups <- number_rows(columns, blank = "NA")
  match(distinct_keys(take_records(columns, groups$first)), distinct_keys(keys))[groups$index]
}

check_placed <- function(placed, tested) {
  if (placed >= tested / 2) return(invisible())
  abort(
    "data", "`data` lacks most of the rows that were tested. Give those rows, or leave `data` out.",
    argument = "data"
  )
}

# One variable as it was `tested`, and as the table has it `given`. NULL if none is still as it was.
comparable_values <- function(panel, table, env) {
  side <- formula_parts(panel$formula)$values
  terms <- if (!identical(side, quote(.))) value_terms(side)
  for (v in which(!(panel$increases %||% logical(panel$n_variables)) & is.null(panel$edge))) {
    name <- variable_names_of(panel)[v]
    given <- tryCatch(
      evaluate_term(terms[[name]] %||% as.name(name), table, env), outseq_error = function(e) NULL
    )
    if (!is.null(panel$levels[[v]])) given <- category_codes(given, panel$levels[[v]])
    if (!is.na(panel$category[v] %||% NA)) given <- as.character(given) == panel$category[v]
    if (length(given) != nrow(table) || !is.numeric(given) && !is.logical(given)) next
    return(list(given = as_numbers(given, "A value"), tested = value_matrix(panel)[, v]))
  }
}

# For each of the table's `rows`, its place among the panel's readings, or NA. A row is known by its
# sequence, its time and its value. Without times it is known by its place in the table if that is
# the one that was tested, and otherwise by its value alone.
match_rows <- function(panel, table, rows, env) {
  if (length(rows) < nrow(table)) table <- table[rows, , drop = FALSE]
  id <- number_rows(lapply(formula_parts(panel$formula)$ids, evaluate_term, table, env))
  values <- comparable_values(panel, table, env)
  given <- list(match(id$names, panel$names)[id$index], values$given)
  tested <- list(owners(panel), values$tested)
  if (panel$timed) {
    read <- suppressMessages(
      times_in(table, panel$time_name, "`data`", id$index, blueprint_of(panel))
    )
    return(match_keys(
      c(given, list(read$time)), c(tested, list(times_at(panel))), is.null(panel$edge)
    ))
  }
  if (!is.null(panel$edge)) return(match_keys(given, tested, FALSE))
  position <- if (is.null(panel$row)) {
    list(occurrences(id$index), times_at(panel))
  } else {
    list(rows, panel$row)
  }
  place <- match_keys(c(given, position[1]), c(tested, position[2]), FALSE)
  complete <- sum(!is.na(place)) == length(unique(number_keys(c(tested, position[2]))$first))
  if (complete && (!is.null(values) || all(!is.na(place) | is.na(given[[1]])))) return(place)
  place <- match_keys(given, tested, TRUE)
  key <- number_keys(given)$index
  if (!any(key[is.na(place)] %in% key[!is.na(place)])) return(place)
  abort(
    "data", "Without `time`, the rows that were tested cannot be told from the others. Give ",
    "`time` to the test, or only the tested rows as `data`.",
    argument = "data"
  )
}

# How often each number has come so far.
occurrences <- function(index) {
  replace(
    index, order(index), sequence(tabulate(index, max(0, index, na.rm = TRUE)))[seq_along(index)]
  )
}

# Equal rows are matched `in_turn`, or else all with the first.
match_keys <- function(given, tested, in_turn) {
  both <- Map(
    function(a, b) if (!is.null(a)) replace(as.double(c(a, b)), is.na(c(a, b)), NA), given, tested
  )
  key <- number_keys(both)$index
  own <- seq_along(given[[1]])
  if (in_turn) key <- number_keys(list(key, c(occurrences(key[own]), occurrences(key[-own]))))$index
  match(key[own], key[length(own) + seq_along(tested[[1]])])
}

# The readings that a monitor or a watch is given.

# The blueprint has the `names` of the sequences so far. Values may be missing.
read_update <- function(input, blueprint, what) {
  if (is_one_row(input$table) && isTRUE(input$time %in% names(input$table))) {
    input$table <- new_table(as.list(input$table))
  }
  new <- input$table
  read <- if (is_one_row(new) && is.null(input$formula)) {
    read_one_row(input, blueprint)
  } else if (is.list(new) || is.matrix(new) || !is.null(input$formula)) {
    read_panel(input, blueprint, partial = TRUE)
  } else {
    refuse("new", "a vector, a table, a list or a formula", new)
  }
  with_known_names(read, new, blueprint[["names"]], what)
}

is_one_row <- function(new) is.atomic(new) && !is.null(new) && is.null(dim(new))

read_one_row <- function(input, blueprint) {
  new <- input$table
  if (!is.null(input$time)) find_column(new, input$time, "`new`")
  labels <- sequence_names(names(new), length(new), must_differ = TRUE)
  if (has_roles(input) || is_text(new)) {
    input$table <- new_table(
      stats::setNames(lapply(seq_along(new), function(j) unname(new[j])), labels)
    )
    return(read_panel(input, blueprint, partial = TRUE))
  }
  read <- new_panel(as_numbers(new, "`new`"), rep(1, length(new)), labels)
  if (!is.na(unit_of(new))) read$units <- unit_of(new)
  read
}

# Readings without names are taken to be in the order of the known sequences.
with_known_names <- function(read, new, names, what) {
  given_names <- if (is.matrix(new)) colnames(new) else names(new)
  if (!is.null(given_names) || !is.null(read$formula) || length(names) == 0) return(read)
  if (length(read$names) != length(names)) {
    abort(
      "data", "`new` has ", counted(length(read$names), "unnamed sequence"), ", and the ", what,
      " has ", length(names), ". Give all, or name them."
    )
  }
  read$names <- names
  read
}

# The readings that a monitor or a watch is given.

# `names` are the sequences that it has so far. Values may be missing.
read_update <- function(source, names, what, near = NULL) {
  if (is_one_row(source$x) && isTRUE(source$time %in% names(source$x))) {
    source$x <- new_table(as.list(source$x))
  }
  new <- source$x
  read <- if (is_one_row(new)) {
    read_one_row(new, source$time)
  } else if (is.list(new) || is.matrix(new) || inherits(new, "formula")) {
    read_sequences(source, partial = TRUE, known = names, near = near)
  } else {
    refuse("new", "a vector, a table, a list or a formula", new)
  }
  with_known_names(read, new, names, what)
}

is_one_row <- function(new) is.atomic(new) && !is.null(new) && is.null(dim(new))

read_one_row <- function(new, time) {
  if (!is.null(time)) find_column(new, time, "`new`")
  labels <- sequence_names(names(new), length(new), must_differ = TRUE)
  read <- new_sequences(as_numbers(new, "`new`"), rep(1, length(new)), labels)
  if (!is.na(unit_of(new))) read$units <- unit_of(new)
  read
}

# Readings without names are taken to be in the order of the known sequences.
with_known_names <- function(read, new, names, what) {
  given_names <- if (is.matrix(new)) colnames(new) else names(new)
  if (!is.null(given_names) || isTRUE(read$long) || length(names) == 0) return(read)
  if (length(read$names) != length(names)) {
    abort(
      "data", "`new` has ", counted(length(read$names), "unnamed sequence"), ", and the ", what,
      " has ", length(names), ". Give all, or name them."
    )
  }
  read$names <- names
  read
}

# The update with the variables that earlier ones had, in their order and units.
with_variables <- function(read, variables, units, what) {
  if (is.null(variables)) return(read)
  if (sum(read$lengths) == 0) return(new_sequences(double(), read$lengths, read$names, variables))
  if (!identical(read$variables, variables)) {
    read <- select_variables(read, variable_order(read, variables, what))
    read$variables <- variables
  }
  in_units(read, units)
}

variable_order <- function(read, variables, what) {
  if (setequal(read$variables, variables)) return(match(variables, read$variables))
  numbered <- list(variable_numbers(length(variables)))
  unnamed <- any(list(read$variables, variables) %in% numbered)
  renamed <- length(variables) == 1 && what != "watch"
  if (read$n_variables == length(variables) && (unnamed || renamed)) {
    return(seq_along(variables))
  }
  abort(
    "data", "The update has the variables ", listed(quoted(read$variables)), ", but the ", what,
    " has ", listed(quoted(variables)), ". Give the same ones.",
    columns = read$variables
  )
}

# The readings that a monitor is given, and those that it holds.

# The update with the monitor's sequences and variables, in the monitor's order.
read_update <- function(new, data, time, state) {
  names <- state$run$names
  if (is.atomic(new) && !is.null(new) && is.null(dim(new))) {
    labels <- sequence_names(names(new), length(new), must_differ = TRUE)
    read <- new_sequences(as_numbers(new, "`new`"), rep(1, length(new)), labels)
  } else {
    if (!is.list(new) && !is.matrix(new) && !inherits(new, "formula")) {
      refuse("new", "a vector, a table, a list or a formula", new)
    }
    read <- read_sequences(new, data, time, partial = TRUE, known = names)
  }
  given_names <- if (is.matrix(new)) colnames(new) else names(new)
  if (is.null(given_names) && !isTRUE(read$long)) {
    if (length(read$names) != length(names)) {
      abort(
        "`new` has ", counted(length(read$names), "unnamed sequence"),
        ", and the monitor has ", length(names), ". Give all, or name them."
      )
    }
    read$names <- names
  }
  in_monitor_order(drop_missing(read), names, state$variables)
}

in_monitor_order <- function(read, names, variables) {
  unknown <- setdiff(read$names, names)
  if (length(unknown) > 0) {
    abort(
      "The monitor has no sequence ", listed(quoted(unknown)), ". It watches ",
      listed(quoted(names)), ". Leave the others out; long data needs a formula."
    )
  }
  place <- match(names, read$names)
  lengths <- ifelse(is.na(place), 0, read$lengths[place])
  starts <- ifelse(is.na(place), 1, first_rows(read)[place])
  values <- values_at(read, sequence(lengths, starts))
  variables <- variables %||% read$variables
  if (nrow(values) > 0) values <- values[, variable_order(read, variables)]
  new_sequences(as.double(values), lengths, names, variables)
}

variable_order <- function(read, variables) {
  if (setequal(read$variables, variables)) {
    return(match(variables, read$variables))
  }
  numbered <- list(variable_numbers(length(variables)))
  unnamed <- any(list(read$variables, variables) %in% numbered)
  if (read$n_variables == length(variables) &&
        (unnamed || length(variables) == 1)) {
    return(seq_along(variables))
  }
  abort(
    "The update has the variables ", listed(quoted(read$variables)),
    ", but the monitor has ", listed(quoted(variables)), ". Give the same ones."
  )
}

# Each sequence of `earlier`, followed by the same sequence of `later`.
join_sequences <- function(earlier, later) {
  if (sum(earlier$lengths) == 0) return(later)
  stacked <- rbind(
    matrix(earlier$values, ncol = later$n_variables),
    matrix(later$values, ncol = later$n_variables)
  )
  later$values <- stacked[order(c(owners(earlier), owners(later))), ]
  later$lengths <- earlier$lengths + later$lengths
  later
}

# A list that update() accepts.
as_readings <- function(data) {
  starts <- first_rows(data)
  readings <- rep(list(double()), length(data$names))
  several <- data$n_variables > 1
  for (j in which(data$lengths > 0 | several)) {
    values <- values_at(data, starts[j] - 1 + seq_len(data$lengths[j]))
    colnames(values) <- data$variables
    readings[[j]] <- if (several) values else as.double(values)
  }
  stats::setNames(readings, data$names)
}

from_readings <- function(readings, like) {
  if (all(lengths(readings) == 0)) return(NULL)
  data <- read_list(readings, NULL)
  check_intact(
    data$n_variables == like$n_variables && cpp_all_finite(data$values),
    "object", "pending"
  )
  data
}

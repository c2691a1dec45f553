# Missing values, dead sensors, and data too small to test.

check_sequence_count <- function(count) {
  if (count >= 3) return(invisible())
  abort(
    "data", "There ", if (count == 1) "is " else "are ", counted(count, "sequence"),
    "; at least 3 are needed to tell which differs. ",
    switch(
      count + 1,
      "The data has no rows, or only missing values or ids. Check how it was read.",
      "Add its peers, or check that their values are not all missing.",
      "To compare two, use mmd2()."
    )
  )
}

# One count with its exposure is a rate.
fewest_readings <- function(data) if (isTRUE(data[["rates"]])) 1 else 2

check_lengths <- function(lengths, names, fewest = 2) {
  few <- which(lengths < fewest)
  if (length(few) == 0) return(invisible())
  abort(
    "data", "Sequence ", quoted(names[few[1]]), " has ",
    counted(lengths[few[1]], "usable value"), "; at least ", fewest,
    if (fewest == 1) " is" else " are", " needed.",
    if (length(few) > 1) c(" The same holds for ", listed(quoted(names[few[-1]])), "."),
    too_few_remedy(lengths),
    sequences = names[few]
  )
}

too_few_remedy <- function(lengths) {
  # Readings that are taken for ids give a sequence for each row.
  if (sum(lengths == 1) > max(5, length(lengths) / 2)) {
    return(paste(
      " Add data. Or, if these names are readings and not ids:",
      "a table with a column for each sequence needs no formula."
    ))
  }
  if (sum(lengths == 0) > length(lengths) / 2) {
    return(" Most sequences have no rows, or only missing values. Check how the data was read.")
  }
  " Add data or leave it out."
}

check_not_infinite <- function(data) {
  infinite <- which(is.infinite(data$values))
  if (length(infinite) == 0) return(invisible())
  row <- (infinite[1] - 1) %% sum(data$lengths) + 1
  j <- owners(data)[row]
  row <- row - first_rows(data)[j] + 1
  abort(
    "data", "Sequence ", quoted(data$names[j]), " has an infinite value, at its observation ",
    big(row), ". Replace it with a number, or with NA to drop it.",
    sequences = data$names[j], rows = row
  )
}

missing_cells <- function(data) matrix(is.na(data$values), ncol = data$n_variables)

report_missing <- function(data, incomplete, several = data$n_variables > 1) {
  if (!any(incomplete)) return(invisible())
  affected <- data$names[unique(owners(data)[incomplete])]
  what <- if (several) {
    paste(counted(sum(incomplete), "observation"), "with missing values")
  } else {
    counted(sum(incomplete), "missing value")
  }
  inform(
    "dropped", "Dropped ", what, ", from ", listed(quoted(affected)), ".", sequences = affected
  )
}

# Drops each observation that lacks a variable.
drop_missing <- function(data) {
  if (cpp_all_finite(data$values)) return(data)
  check_not_infinite(data)
  drop_rows(data, rowSums(missing_cells(data)) > 0)
}

drop_rows <- function(data, incomplete) {
  report_missing(data, incomplete)
  if (any(incomplete)) keep_rows(data, !incomplete) else data
}

# Data that a test can take. A dead sensor is reported, and the rest goes on. The
# views take a variable at a time, so for them (`by_variable`) a sequence can lack
# one: it is then missing throughout.
testable_data <- function(data, by_variable = FALSE) {
  if (!cpp_all_finite(data$values)) {
    check_not_infinite(data)
    data <- drop_dead(data, by_variable)
  }
  check_sequence_count(length(data$lengths))
  data <- drop_strays(data)
  check_lengths(data$lengths, data$names, fewest_readings(data))
  data
}

# One stray row, from a typo in an id or from a newcomer, must not stop the test of the others.
drop_strays <- function(data) {
  stray <- data$lengths < fewest_readings(data)
  if (!isTRUE(data[["long"]]) || !any(stray) || sum(!stray) < max(3, sum(stray))) return(data)
  report_left_out(data$names[stray], too_few_values(data))
  select_sequences(data, which(!stray))
}

# A test by betting compares the readings of one moment, so a gap in one sequence must not put
# it out of step. Sequences on clocks of their own are taken in their order.
at_common_times <- function(data) {
  if (length(data[["time"]]) != sum(data$lengths) || sum(data$lengths) == 0) return(data)
  moment <- match(data$time, data$time)
  present <- tabulate(moment, length(moment))[moment]
  common <- present == length(data$lengths)
  last <- min(data$time[cumsum(data$lengths)[data$lengths > 0]])
  gaps <- !common & data$time <= last
  if (!any(gaps) || mean(present > length(data$lengths) / 2) < 0.5) return(data)
  inform(
    "dropped", "Left out ", counted(length(unique(moment[gaps])), "time"),
    " at which not every sequence has one reading.",
    whole = TRUE
  )
  keep_rows(data, !gaps)
}

# The same for an update in which every sequence has the same rows, some with missing values.
drop_incomplete_moments <- function(data) {
  uneven <- any(data$lengths != data$lengths[1])
  if (uneven || cpp_all_finite(data$values)) return(drop_missing(data))
  check_not_infinite(data)
  incomplete <- rowSums(matrix(missing_cells(data), data$lengths[1])) > 0
  inform("dropped", "Dropped ", counted(sum(incomplete), "row"), " with a missing value.")
  keep_rows(data, rep(!incomplete, length(data$lengths)))
}

too_few_values <- function(data) {
  if (fewest_readings(data) == 1) "with no usable value" else "with fewer than 2 usable values"
}

report_left_out <- function(names, why) {
  inform(
    "dropped", "Left out ", listed(quoted(names)), ", ", why, ".", sequences = names, whole = TRUE
  )
}

drop_dead <- function(data, by_variable) {
  owner <- owners(data)
  missing <- missing_cells(data)
  present <- matrix(0, length(data$names), data$n_variables)
  present[data$lengths > 0, ] <- rowsum(1 - missing, owner)
  fewest <- fewest_readings(data)
  dead <- present < fewest | by_variable & present < apply(present, 1, max) / 2
  empty <- colSums(!dead) < 3
  if (any(empty) && !all(empty)) {
    inform(
      "dropped", "Left out ", listed(quoted(data$variables[empty])),
      ": too few sequences have values there.",
      columns = data$variables[empty], whole = TRUE
    )
    return(drop_dead(select_variables(data, !empty), by_variable))
  }
  dead <- dead & by_variable & rowSums(!dead) > 0
  if (any(dead)) {
    report_dead_cells(data, which(dead, arr.ind = TRUE))
    data$values[dead[owner, ]] <- NA
  }
  had_rows <- data$lengths >= fewest | rowSums(present) < data$lengths * data$n_variables
  incomplete <- rowSums(missing & !dead[owner, ]) > 0
  gone <- had_rows & tabulate(owner[!incomplete], length(data$names)) < fewest
  if (!any(gone) || sum(!gone) < 3) return(drop_rows(data, incomplete))
  report_left_out(data$names[gone], too_few_values(data))
  drop_rows(select_sequences(data, which(!gone)), incomplete[!gone[owner]])
}

report_dead_cells <- function(data, cells) {
  sequences <- data$names[cells[, 1]]
  variables <- data$variables[cells[, 2]]
  inform(
    "dropped", "Left out ", listed(paste(quoted(variables), "of", quoted(sequences))),
    ", where most values are missing. The other variables still count.",
    sequences = unique(sequences), columns = unique(variables), whole = TRUE
  )
}

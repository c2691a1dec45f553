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

# A formula on a wide table makes a sequence of nearly every row, named by a fraction.
ids_are_readings <- function(panel) {
  sum(panel$lengths == 1) > length(panel$lengths) / 2 && is.null(panel$exposure) &&
    mean(grepl("^-?[0-9]*\\.[0-9]+(e.*)?$", panel$names)) > 0.5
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

check_not_infinite <- function(panel) {
  infinite <- which(is.infinite(panel$values))
  if (length(infinite) == 0) return(invisible())
  row <- (infinite[1] - 1) %% sum(panel$lengths) + 1
  j <- owners(panel)[row]
  row <- row - first_rows(panel)[j] + 1
  abort(
    "data", "Sequence ", quoted(panel$names[j]), " has an infinite value, at its observation ",
    big(row), ". Replace it with a number, or with NA to drop it.",
    sequences = panel$names[j], rows = row
  )
}

missing_cells <- function(panel) matrix(is.na(panel$values), ncol = panel$n_variables)

# For `na.action = na.fail`.
check_complete <- function(panel) {
  lacking <- rowSums(missing_cells(panel)) > 0
  for (role in c(list(panel$exposure), panel$covariates)) {
    if (!is.null(role)) lacking <- lacking | !stats::complete.cases(role)
  }
  if (!any(lacking)) return(panel)
  affected <- panel$names[unique(owners(panel)[lacking])]
  abort(
    "data", "`na.action` refuses the missing values in ", listed(quoted(affected)), ".",
    sequences = affected
  )
}

# The rows that have no use: those that lack any variable if the method takes them `jointly`, and
# otherwise those that lack all.
useless_rows <- function(missing, jointly) rowSums(missing) >= if (jointly) 1 else ncol(missing)

drop_missing <- function(panel, jointly = TRUE) {
  if (cpp_all_finite(panel$values)) return(panel)
  check_not_infinite(panel)
  missing <- missing_cells(panel)
  if (!any(missing)) return(panel)
  useless <- useless_rows(missing, jointly)
  affected <- panel$names[unique(owners(panel)[rowSums(missing) > 0])]
  inform(
    "dropped", "Dropped ",
    if (jointly && panel$n_variables > 1) {
      paste(counted(sum(useless), "observation"), "with missing values")
    } else {
      counted(sum(missing), "missing value")
    },
    ", from ", listed(quoted(affected)), ".",
    sequences = affected
  )
  if (any(useless)) panel <- keep_rows(panel, !useless)
  panel$has_gaps <- anyNA(panel$values)
  panel
}

# A panel that a test can take, with at least `fewest` readings of each sequence. A dead sensor is
# reported, and the rest goes on.
testable <- function(panel, jointly = TRUE, fewest = 2) {
  if (!cpp_all_finite(panel$values)) {
    check_not_infinite(panel)
    panel$missing <- rowsum(missing_cells(panel) + 0, owners(panel))
    dimnames(panel$missing) <- list(panel$names[panel$lengths > 0], panel$variables)
    panel <- drop_missing(drop_dead(panel, jointly, fewest), jointly)
  }
  check_sequence_count(length(panel$lengths))
  if (min(panel$lengths) >= fewest) return(panel)
  # One stray row, from a typo in an id or from a newcomer, must not stop the test of the others.
  stray <- panel$lengths < fewest
  if (is.null(panel$formula) || sum(!stray) < max(3, sum(stray))) {
    check_lengths(panel$lengths, panel$names, fewest)
  }
  leave_out(panel, stray, too_few_values(fewest))
}

too_few_values <- function(fewest) {
  if (fewest == 1) "with no usable value" else paste("with fewer than", fewest, "usable values")
}

leave_out <- function(panel, gone, why) {
  names <- panel$names[gone]
  inform(
    "dropped", "Left out ", listed(quoted(names)), ", ", why, ".", sequences = names, whole = TRUE
  )
  select_sequences(panel, which(!gone))
}

drop_dead <- function(panel, jointly, fewest) {
  owner <- owners(panel)
  missing <- missing_cells(panel)
  present <- matrix(0, length(panel$names), panel$n_variables)
  present[panel$lengths > 0, ] <- rowsum(1 - missing, owner)
  dead <- present < fewest
  empty <- colSums(!dead) < 3
  if (any(empty) && !all(empty)) {
    inform(
      "dropped", "Left out ", listed(quoted(panel$variables[empty])),
      ": too few sequences have values there.",
      columns = panel$variables[empty], whole = TRUE
    )
    return(drop_dead(select_variables(panel, !empty), jointly, fewest))
  }
  if (!jointly) report_dead_cells(panel, which(dead & rowSums(!dead) > 0, arr.ind = TRUE))
  had_rows <- panel$lengths >= fewest | rowSums(present) < panel$lengths * panel$n_variables
  usable <- tabulate(owner[!useless_rows(missing, jointly)], length(panel$names))
  gone <- had_rows & (usable < fewest | rowSums(!dead) == 0)
  if (any(gone) && sum(!gone) >= 3) leave_out(panel, gone, too_few_values(fewest)) else panel
}

report_dead_cells <- function(panel, cells) {
  if (nrow(cells) == 0) return(invisible())
  sequences <- panel$names[cells[, 1]]
  variables <- panel$variables[cells[, 2]]
  inform(
    "dropped", "Left out ", listed(paste(quoted(variables), "of", quoted(sequences))),
    ", where the values are missing. The other variables still count.",
    sequences = unique(sequences), columns = unique(variables), whole = TRUE
  )
}

# Every sequence's size in every variable.

check_component <- function(component) {
  check_choice(component, "component", c("sequences", "variables"))
}

# As a list of columns, by variable and then by sequence.
variable_rows <- function(result) {
  sizes <- result_sizes(result)
  if (is.null(sizes)) result_readings(result)
  setting <- result$setting
  names <- result$sequences$sequence
  count <- length(names)
  variable <- rep(setting$variables, each = count)
  category <- rep(setting[["category"]], each = count)
  sequence <- rep(names, length(setting$variables))
  reasons <- result$reasons
  named <- c(
    (match(reasons$variable, unique(variable)) - 1) * count + match(reasons$sequence, names),
    (match(reasons$with, unique(variable)) - 1) * count + match(reasons$sequence, names)
  )
  cell <- (match(variable, unique(variable)) - 1) * count + match(sequence, names)
  estimate <- sizes$value - sizes$peers
  rows <- c(
    list(sequence = sequence, variable = variable),
    if (!is.null(category)) list(category = category),
    list(
      n = sizes$n, missing = c(setting[["missing"]] %||% double(length(cell))),
      measure = category_measures(sizes$measure, category %||% NA), value = sizes$value,
      peers = sizes$peers, estimate = estimate, conf.low = estimate - sizes$margin,
      conf.high = estimate + sizes$margin, z = sizes$z, outlier = cell %in% named
    )
  )
  # Of a variable's categories, the one that differs most; of two that mirror each other, the
  # commoner.
  ranked <- order(cell, -signif(abs(sizes$z), 9), -estimate)
  take_records(rows, ranked[!duplicated(cell[ranked])])
}

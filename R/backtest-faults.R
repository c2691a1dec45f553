# The faults that a backtest plants.

# Each takes the readings that become faulty, a size, and functions that give the `own` sequence's
# readings and the `peers`' course.
fault_kinds <- list(
  times = function(x, size, around) size * x,
  shift = function(x, size, around) x + size * stats::sd(around$own(), na.rm = TRUE),
  noise = function(x, size, around) {
    gap <- x - around$peers()
    x + (size - 1) * (gap - mean(gap, na.rm = TRUE))
  },
  stuck = function(x, size, around) replace(x, !is.na(x), x[!is.na(x)][1])
)

usual_faults <- function(trial) {
  faults <- list(times = c(1.1, 1.25, 1.5, 2), shift = c(0.5, 1, 3), noise = c(2, 4), stuck = TRUE)
  first <- trial$data[[1]]
  if (!is.null(first$edge)) return(fault_list(faults["times"]))
  if (!is.null(first$exposure)) {
    faults <- list(times = c(1.5, 2, 3, 5, 10))
  }
  fault_list(faults)
}

# An element for each kind and size, with its `name`, `size` and `change`.
fault_list <- function(faults) {
  if (is.function(faults)) faults <- list(custom = faults)
  names <- names(faults)
  if (!is.list(faults) || length(names) == 0 || any(names %in% c("", "none", NA))) {
    refuse("faults", "a named list such as `list(times = c(1.1, 1.5))`", faults)
  }
  do.call(c, unname(Map(fault_sizes, names, faults)))
}

fault_sizes <- function(name, given) {
  one <- function(size, change) list(name = name, size = as.double(size), change = change)
  if (is.function(given)) return(list(one(NA, function(x, size, around) given(x))))
  if (!name %in% names(fault_kinds)) {
    abort(
      "argument", "`faults` has no kind ", quoted(name), ". Give ",
      toString(quoted(names(fault_kinds))), ", or a function.",
      argument = "faults"
    )
  }
  if (name == "stuck") {
    if (!isTRUE(given == 1)) refuse("faults$stuck", "TRUE", given)
    return(list(one(NA, fault_kinds$stuck)))
  }
  valid <- is.numeric(given) && length(given) > 0 && all(is.finite(given))
  if (!valid || name != "shift" && any(given < 0)) {
    refuse(
      paste0("faults$", name), if (name == "shift") "finite numbers" else "factors of 0 or more",
      given
    )
  }
  lapply(unique(given), one, fault_kinds[[name]])
}

# The data with the fault in sequence j, from its reading number `first` on.
plant_fault <- function(data, j, first, fault, variable) {
  own <- rows_of(data, j)
  rows <- own[first:length(own)]
  if (!is.null(data$edge)) return(stretch_histograms(data, rows, fault))
  total <- sum(data$lengths)
  offset <- (match(variable, data$variables) - 1) * total
  column <- if (data$n_variables == 1) data$values else data$values[offset + seq_len(total)]
  x <- column[rows]
  around <- list(
    own = function() column[own], peers = function() peer_means(data, column, own, rows)
  )
  changed <- fault$change(x, fault$size, around)
  if (!is.numeric(changed) || length(changed) != length(x) || !all(is.finite(changed[!is.na(x)]))) {
    abort(
      "argument", "The fault ", quoted(fault$name), " must give a finite number for each reading.",
      argument = "faults"
    )
  }
  data$values[offset + rows] <- replace(like_readings(changed, x, column, fault), is.na(x), NA)
  data
}

# The mean of the other sequences at the times of `rows`, or their whole mean where they have none.
peer_means <- function(data, column, own, rows) {
  column[own] <- NA
  count <- length(data$lengths)
  aligned <- all(data$lengths == length(own)) && length(data[["time"]]) <= length(own)
  means <- if (aligned) {
    .rowMeans(column, length(own), count, na.rm = TRUE)[rows - own[1] + 1]
  } else {
    time <- times_at(data, seq_along(column))
    place <- match(time, time[rows])
    known <- which(!is.na(column + place))
    sums <- rowsum(cbind(column[known], rep(1, length(known))), place[known], reorder = FALSE)
    (sums[, 1] / sums[, 2])[match(place[rows], unique(place[known]))]
  }
  replace(means, is.na(means), mean(column, na.rm = TRUE))
}

rounded_at_random <- function(x) floor(x + stats::runif(length(x)))

# Readings stay on their grid, counts stay at 0 or above, and 0 and 1 stay those. `x` are the
# readings before the change, and `column` all of the group's.
like_readings <- function(changed, x, column, fault) {
  if (anyNA(column)) column <- column[!is.na(column)]
  step <- if (fault$name == "stuck") 0 else cpp_grid_step(column)
  if (step == 0) return(changed)
  ends <- c(min(column), max(column))
  if (step != 1 || !identical(ends, c(0, 1))) {
    # In the same floating-point numbers as the readings that were written with these digits.
    on_grid <- round(ends[1] + step * rounded_at_random((changed - ends[1]) / step), 6)
    return(pmax(on_grid, if (ends[1] >= 0) 0 else -Inf))
  }
  if (!fault$name %in% c("times", "shift")) return(pmin(pmax(rounded_at_random(changed), 0), 1))
  share <- mean(x, na.rm = TRUE)
  wanted <- min(max(mean(changed, na.rm = TRUE), 0), 1)
  chance <- stats::runif(length(x))
  if (wanted <= share) return(x * (chance * share < wanted))
  pmax(x, chance < (wanted - share) / (1 - share))
}

# Each variable counts the readings above an edge. After the fault, that is the count that was
# above edge / size, which is interpolated between the edges, and from the total at 0.
stretch_histograms <- function(data, rows, fault) {
  edges <- data$edge
  if (!is.numeric(edges) || any(edges < 0) || fault$name != "times" || is.na(fault$size)) {
    abort(
      "argument", "In histograms only `times` can be planted, and their edges must be numbers of ",
      "0 or more.",
      argument = "faults"
    )
  }
  above <- cbind(data$exposure[rows], values_at(data, rows))
  knots <- c(-.Machine$double.xmin, edges)
  weights <- vapply(seq_along(knots), function(k) {
    stats::approx(
      knots, as.double(seq_along(knots) == k), edges / max(fault$size, 1e-100), rule = 2
    )$y
  }, edges)
  data$values <- matrix(data$values, ncol = data$n_variables)
  # One draw for all edges of a histogram keeps its counts in order.
  data$values[rows, ] <- floor(
    above %*% t(matrix(weights, length(edges))) + stats::runif(length(rows))
  )
  data
}

# Removing what all sequences share at each time.

check_alignment <- function(data) {
  if (is.null(data$time) && any(data$lengths != data$lengths[1])) {
    abort(
      "`center = TRUE` must know which observations belong together, and the ",
      "sequences differ in length. Name the column of times in `time`."
    )
  }
}

center_sequences <- function(data) {
  data$time <- observation_times(data)
  moments <- unique(as.double(data$time))
  moment <- match(as.double(data$time), moments)
  values <- matrix(data$values, ncol = data$n_variables)
  readings <- tabulate(moment, length(moments))
  before <- cumsum(readings) - readings
  varies <- logical(length(moments))
  for (v in seq_len(data$n_variables)) {
    sorted <- values[order(moment, values[, v]), v]
    varies <- varies | sorted[before + 1] != sorted[before + readings]
    middle <- sorted[before + (readings + 1) %/% 2] / 2 +
      sorted[before + readings %/% 2 + 1] / 2
    values[, v] <- values[, v] - middle[moment]
  }
  if (!cpp_all_finite(values)) {
    abort("The values are too large to center. Change the units of the data.")
  }
  data$values <- values
  data$centered <- TRUE

  first_reading <- c(TRUE, diff(moment) != 0 | diff(owners(data)) != 0)
  shared <- tabulate(moment[first_reading], length(moments)) >= 3
  drop_idle_times(data, moment, shared, varies)
}

drop_idle_times <- function(data, moment, shared, varies) {
  left <- function(use) tabulate(owners(data)[use[moment]], length(data$names))
  alone <- which(left(shared) < 2)
  if (length(alone) > 0) {
    abort(
      "`center = TRUE` needs times that at least 3 sequences share, and ",
      quoted(data$names[alone[1]]), " has fewer than 2 such times. Round the ",
      "times to a common grid."
    )
  }
  # Constant data must still reach the test, which finds no outlier in it.
  if (any(left(shared & varies) < 2)) varies[] <- TRUE
  if (all(shared & varies)) return(data)
  inform("Centering left out ", listed(c(
    if (!all(shared)) {
      paste(counted(sum(!shared), "time"), "with fewer than 3 sequences")
    },
    if (any(shared & !varies)) {
      paste(
        counted(sum(shared & !varies), "time"),
        "at which all sequences read the same"
      )
    }
  )), ".")
  keep_rows(data, (shared & varies)[moment])
}

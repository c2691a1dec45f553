# Rows that a test by betting can compare: one reading of every sequence at one moment.

# Gives the `panel` of the whole moments, how many rows of each sequence were `read` for them, and
# the `clock` to go on from.
whole_moments <- function(panel, clock = NULL) {
  aligned <- in_core(cpp_align(panel, clock))
  count <- length(panel$lengths)
  moments <- length(aligned$rows) / count
  if (length(aligned$rows) < sum(panel$lengths)) {
    panel <- take_rows(panel, aligned$rows, rep(moments, count))
  }
  passed <- sum(aligned$read) - length(aligned$rows)
  if (passed > 0) {
    inform(
      "dropped", "Left out ", counted(passed, "reading"),
      " at times at which not every sequence has one.",
      whole = TRUE
    )
  }
  c(list(panel = panel), aligned[c("rows", "read", "clock")])
}

in_whole_moments <- function(panel) {
  same_rows <- all(panel$lengths == panel$lengths[1])
  if (same_rows && length(panel$time) <= panel$lengths[1]) return(panel)
  if (is.null(panel$time)) {
    inform(
      "guess", "The sequences differ in length, and their rows were paired in order. If a row ",
      "was lost on the way, that pairs different moments: give `time`.",
      whole = TRUE
    )
    return(panel)
  }
  aligned <- whole_moments(panel)$panel
  if (aligned$lengths[1] >= max(2, min(panel$lengths) / 10)) return(aligned)
  abort(
    "time", "This design compares the readings of one moment, and all sequences have a reading at ",
    "only ", counted(aligned$lengths[1], "moment"), ". Round the times to a common grid, use ",
    "design_fixed(), or leave out `time` if the sequences share no load.",
    argument = "time"
  )
}

# `center = TRUE` must know which readings belong together.
check_alignment <- function(panel) {
  if (!is.null(panel$time) || all(panel$lengths == panel$lengths[1])) return(invisible())
  abort(
    "time", "`center = TRUE` must know which observations belong together, and the ",
    "sequences differ in length. Name the column of times in `time`."
  )
}

# The panel as `center = TRUE` left it for the paper's tests.
centered_panel <- function(panel, centered) {
  if (is.null(centered)) return(panel)
  panel[c("values", "lengths", "row", "centered")] <- list(
    centered$values, centered$lengths, NULL, TRUE
  )
  if (length(centered$time) > 0) panel$time <- centered$time
  panel
}

report_centering <- function(centered) {
  if (is.null(centered) || centered$alone + centered$idle == 0) return(invisible())
  inform("dropped", "Centering left out ", listed(c(
    if (centered$alone > 0) paste(counted(centered$alone, "time"), "with fewer than 3 sequences"),
    if (centered$idle > 0) {
      paste(counted(centered$idle, "time"), "at which all sequences read the same")
    }
  )), ".")
}

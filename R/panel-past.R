# `baseline`: readings that are known to be healthy.

# The panel with a `past` that has its sequences, in their order. It gets none, with a note, where
# that cannot be used.
with_past <- function(panel, past) {
  if (!any(past$names %in% panel$names)) {
    abort(
      "data", "`baseline` has none of the sequences of the data: it has ",
      listed(quoted(past$names)), ", and the data has ", listed(quoted(panel$names)),
      ". Give them the same names.",
      argument = "baseline"
    )
  }
  past <- in_baseline(drop_missing(conform(past, blueprint_of(panel), "data"), jointly = FALSE))
  check_no_overlap(past, panel)
  place <- match(panel$names, past$names)
  known <- !is.na(place) & past$lengths[place] >= 2
  if (sum(known) < 3) return(without_past(panel, "has readings of fewer than 3 of the sequences"))
  report_unmatched(panel$names[!known], setdiff(past$names, panel$names))
  if (!identical(place, seq_along(past$names)) || !all(known)) {
    past <- select_sequences(past, place[known])
    past$lengths <- replace(double(length(known)), known, past$lengths)
    past$names <- panel$names
  }
  # Routines follow the day, or the week where there is one reading a day.
  class <- panel$time_like$class
  period <- if ("POSIXct" %in% class) 86400 else if ("Date" %in% class) 7
  replace(panel, c("past", "period"), list(past, period))
}

without_past <- function(panel, why) {
  inform("dropped", "`baseline` ", why, ", so they are judged by their peers alone.", whole = TRUE)
  panel
}

report_unmatched <- function(new, gone) {
  if (length(new) > 0) {
    inform(
      "guess", "Judged by the peers alone, for lack of a past in `baseline`: ", listed(quoted(new)),
      ".",
      sequences = new, whole = TRUE
    )
  }
  if (length(gone) > 0) {
    inform(
      "dropped", "Left out the past of ", listed(quoted(gone)), ", which the data lacks.",
      sequences = gone
    )
  }
}

# A past that holds the readings under test would excuse their faults.
check_no_overlap <- function(past, panel) {
  j <- which(panel$names %in% past$names)
  j <- j[spaced(length(j), 20)]
  shared <- vapply(j, function(one) {
    now <- own_readings(panel, one)
    before <- own_readings(past, match(panel$names[one], past$names))
    if (panel$timed && past$timed) {
      same <- match(now$time, before$time)
      both <- now$value[!is.na(same)]
      return(length(unique(both)) > 2 && identical(both, before$value[same[!is.na(same)]]))
    }
    start <- utils::head(now$value, 10)
    length(unique(start)) > 5 && any(vapply(which(before$value == start[1]), function(at) {
      identical(before$value[at - 1 + seq_along(start)], start)
    }, NA))
  }, NA)
  if (mean(shared) <= 0.5) return(invisible())
  abort(
    "data", "`baseline` overlaps the data: both hold the same readings of ",
    quoted(panel$names[j[shared][1]]), ". Keep in it only those from before.",
    argument = "baseline", sequences = panel$names[j[shared]]
  )
}

own_readings <- function(panel, j) {
  rows <- rows_of(panel, j)
  list(time = if (panel$timed) times_at(panel, rows), value = panel$values[rows])
}

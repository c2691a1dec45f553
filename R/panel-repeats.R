# Readings that share a sequence and a time: replicates, or one row that was sent twice.

# A copy would count as fresh evidence, so it is left out. Where copies cannot be told from
# replicates that agree, a method that is `strict` refuses them.
without_copies <- function(panel, strict) {
  if (!panel$timed || !cpp_repeats_a_time(panel)) return(panel)
  owner <- owners(panel)
  content <- number_keys(
    c(list(value_matrix(panel), panel$exposure, panel$weights), panel$covariates)
  )
  # The buckets of one histogram share its time.
  slot <- number_keys(
    list(owner, times_at(panel), if (!is.null(panel$weights)) value_matrix(panel))
  )
  repeats <- length(owner) - length(slot$first)
  if (repeats == 0) return(panel)
  rows <- number_keys(list(slot$index, content$index))
  copies <- length(owner) - length(rows$first)
  by_chance <- copies_by_chance(content$index, slot$index, panel)
  affected <- panel$names[unique(owner[-slot$first])]
  where <- c(" in ", quoted(panel$time_name %||% "time"), ", first in ", quoted(affected[1]), ".")
  sent_twice <- if (by_chance == 0) {
    copies >= min(repeats, 5)
  } else {
    copies == repeats && repeats - by_chance >= 5
  }
  if (sent_twice) {
    inform(
      "dropped", "Counted ", counted(copies, "row"), " once that came again with the same time",
      where, sequences = affected, columns = panel$time_name
    )
    return(keep_rows(panel, seq_along(owner) %in% rows$first))
  }
  doubled <- all(tabulate(rows$index) %% 2 == 0) && length(rows$first) >= 20
  if (doubled || strict && copies > 2 * by_chance + 10) {
    abort(
      "time", counted(copies, "row"), " repeat both the time and the values of another, which is ",
      "far more than chance explains. If they were sent twice, remove the copies. If they are ",
      "readings of their own, leave out `time`.",
      columns = panel$time_name
    )
  }
  if (is.null(panel$weights)) {
    inform(
      "guess", "Kept ", counted(repeats, "reading"), " with a repeated time", where,
      sequences = affected, columns = panel$time_name
    )
  }
  panel
}

# The copies that there would be if each sequence's readings were dealt out to its times anew. Each
# time's first reading stays, and the others come from half of the sequence further on.
copies_by_chance <- function(content, slot, panel) {
  owner <- owners(panel)
  length <- panel$lengths[owner]
  first <- first_rows(panel)[owner]
  rank <- seq_along(slot) - match(slot, slot)
  other <- first + (seq_along(owner) - first + floor(length * ((rank * 0.618) %% 1))) %% length
  moved <- rank == 0 | slot[other] != slot
  sum(moved) - length(number_keys(list(slot[moved], content[other][moved]))$first)
}

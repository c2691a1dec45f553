#' Answer a watch's alarm
#'
#' These two pass on the word of whoever is on call. `oht_accept()` says that a sequence's present
#' state is its new normal one, as after a disk was swapped for a slower model. Its episodes end
#' with the event `"accepted"`, and a further change alarms again. If the watch has seen that state
#' for fewer than 60 readings, it learns the sequence anew, which takes 20. Among identical
#' peers, an accepted sequence is left out until it is like them again.
#'
#' `oht_mute()` is for maintenance. Until the given time, the sequence's readings raise nothing and
#' teach nothing, it is no peer for the others, and it is listed in `problems`. Its open episodes
#' stay open. Afterwards it is judged by what was learnt before, so a fault that is still there
#' alarms, and so does a silence.
#'
#' @param watch A [watch][oht_watch].
#' @param sequence A character vector: names from `watch$sequences`, such as `"disk3"`, or
#'   `"B:disk3"` with `by`. A group's name, such as `"B"`, stands for all its sequences.
#' @param until A time of the same kind as the readings', or the number of a row if they have no
#'   times. Text that names no zone is in the readings' zone. Readings from that time on are judged
#'   again. `Inf` mutes for good, and `NULL` ends a mute.
#' @return The watch. Its `events` are those that this call brought about.
#' @examples
#' watch <- update(oht_watch(), latency ~ disk, disks, time = "at", by = "host")
#' watch$outliers
#' oht_accept(watch, watch$outliers[1])$events
#' oht_mute(watch, "A:disk5", until = max(disks$at) + 7200)$problems
#' @export
oht_accept <- function(watch, sequence) {
  check_required("watch", "sequence")
  watch <- unclass(open_watch(watch, "watch"))
  answered(watch, list(accepted = watched_members(watch, sequence)))
}

#' @rdname oht_accept
#' @export
oht_mute <- function(watch, sequence, until = Inf) {
  check_required("watch", "sequence")
  watch <- unclass(open_watch(watch, "watch"))
  muted <- watched_members(watch, sequence)
  if (length(muted) == 0) return(answered(watch, list()))
  answered(watch, list(muted = muted, until = watch_time(until %||% -Inf, "until", watch)))
}

answered <- function(watch, settings) {
  asked <- sum(lengths(settings)) > 0
  `class<-`(if (asked) instruct_watch(watch, settings) else with_events(watch), "oht_watch")
}

# The core counts them from 0.
watched_members <- function(watch, sequence) {
  if (!is.atomic(sequence) || is.logical(sequence) || anyNA(sequence)) {
    refuse("sequence", "names of the watch's sequences", sequence)
  }
  names <- unique(locale_free(id_text(sequence)))
  groups <- if (!is.null(watch$keys)) locale_free(joined_keys(watch$keys))[watch$members$group]
  unknown <- setdiff(names, c(watch$sequences, groups))
  if (length(unknown) == 0) {
    return(union(which(watch$sequences %in% names), which(groups %in% names)) - 1)
  }
  abort(
    "argument", "The watch has no sequence ", if (!is.null(groups)) "or group ",
    listed(quoted(unknown)),
    ". Give names from `watch$sequences`",
    if (length(watch$sequences) > 0) c(", such as ", quoted(watch$sequences[1])), ".",
    argument = "sequence"
  )
}

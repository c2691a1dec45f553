# The tables of a watch.

# In the order of the core's Fault and Happening.
fault_words <- c("higher", "lower", "wider", "stuck")
event_words <- c("alarm", "recovered", "silent", "joined")

check_watch <- function(x, name = "x") {
  check_object(x, name, "oht_watch", "a watch from oht_watch()")
  x <- unclass(x)
  check_names_intact(x[["sequences"]], name)
  check_intact(
    is.list(x[["state"]]) && is_number(x[["moments"]]) && is_number(x[["keep"]]) &&
      is.data.frame(x[["episodes"]]) && is.data.frame(x[["events"]]),
    name, "state"
  )
  `class<-`(x, "oht_watch")
}

# `reported` has the episodes that have just ended and those that last, as the
# core gives them. `finished` keeps the former, with plain numbers as times.
with_episodes <- function(watch, reported, names) {
  latest <- list(
    sequence = names[reported$member],
    variable = as.character(watch$feed$variables[reported$variable]),
    direction = fault_words[reported$fault], start = as.double(reported$start),
    alarm = as.double(reported$alarm), end = as.double(reported$end)
  )
  all <- if (is.null(watch$finished)) latest else Map(c, watch$finished, latest)
  open <- which(is.na(all$end))
  kept <- utils::tail(which(!is.na(all$end)), watch$keep)
  shown <- lapply(all, `[`, c(kept, open))
  shown <- lapply(shown, `[`, order(shown$alarm, shown$sequence, shown$variable, method = "radix"))
  times <- c("start", "alarm", "end")
  shown[times] <- lapply(shown[times], as_user_time, watch$feed$time_like)
  watch[c("episodes", "finished", "reported", "outliers")] <- list(
    new_table(shown), lapply(all, `[`, kept),
    if (length(open) > 0) lapply(reported, `[`, is.na(reported$end)),
    names[names %in% all$sequence[open]]
  )
  watch
}

with_events <- function(watch, events, names) {
  watch$events <- new_table(list(
    sequence = names[events$member],
    time = as_user_time(as.double(events$time), watch$feed$time_like),
    event = event_words[events$what]
  ))
  watch
}

#' @rdname oht_watch
#' @export
tidy.oht_watch <- function(x, ...) check_watch(x)$episodes

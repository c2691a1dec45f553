# Opening a watch, in this format or an older one.

check_watch <- function(x, name = "x") {
  check_object(x, name, "oht_watch", "a watch from oht_watch()")
  check_current_watch(if (x$format_version == 1) migrate_watch(unclass(x), name) else x, name)
}

# Format 1 had another model, which cannot be converted. So the new one learns from the 256
# moments that the watch kept, without those of its episodes, and takes over the open episodes.
migrate_watch <- function(old, name) {
  check_names_intact(old[["sequences"]], name)
  watch <- unclass(new_watch(old$alternative, old$false_alarm_every, old$keep))
  if (length(old$sequences) == 0) return(`class<-`(watch, "oht_watch"))
  parts <- format_1_state(old, name)
  rows <- format_1_rows(old, parts)
  watch$feed <- replace(old$feed, "timed", TRUE)
  watch <- suppressMessages(feed_watch(watch, rows, baseline = TRUE))
  check_intact(identical(watch$sequences, rows$names), name, "state")
  open <- which(parts$fault > 0)
  older <- list(
    sensor = open - 1, fault = parts$fault[open], start = parts$start[open],
    alarm = parts$alarm[open],
    level = parts$level[open], silent = which(old$sequences %in% old$silent) - 1
  )
  watch$state[[1]] <- in_core(
    cpp_watch_adopt(watch$state[[1]], length(rows$names), rows$n_variables, older)
  )
  watch$open <- episode_records(list(
    member = (open - 1) %/% rows$n_variables + 1, variable = (open - 1) %% rows$n_variables + 1,
    fault = parts$fault[open], start = parts$start[open], alarm = parts$alarm[open],
    end = rep(NA, length(open))
  ), watch$members, rows$variables)
  finished <- c(list(group = rep(1L, length(old$finished$sequence))), old$finished)
  finished$sequence <- locale_free(finished$sequence)
  watch$members$silent <- old$sequences %in% old$silent
  watch[c("feed", "finished", "events", "silent", "moments", "earlier_moments")] <- list(
    old$feed, finished, old$events, watch$sequences[watch$members$silent], old$moments,
    old$moments - watch$moments
  )
  `class<-`(with_problems(with_episodes(watch)), "oht_watch")
}

# The places of the fields in that format's clock, members and sensors.
format_1_state <- function(old, name) {
  state <- old[["state"]]
  count <- length(old$sequences) * length(old$feed$variables)
  check_intact(
    is.list(state) && length(state[["clock"]]) == 261 && isTRUE(state$clock[1] >= 0) &&
      length(state[["sensors"]]) == 286 * count && count > 0,
    name, "state"
  )
  sensors <- matrix(state$sensors, 286)
  moments <- state$clock[1]
  ring <- (moments - rev(seq_len(min(moments, 256)))) %% 256 + 1
  waiting <- if (state$clock[3] > 0) 30
  list(
    times = c(state$clock[5 + ring], if (!is.null(waiting)) state$clock[4]),
    values = sensors[c(30 + ring, waiting), , drop = FALSE], level = sensors[2, ],
    last_value = sensors[4, ], fault = sensors[26, ], start = sensors[27, ], alarm = sensors[28, ]
  )
}

format_1_rows <- function(old, parts) {
  variables <- old$feed$variables
  times <- parts$times
  values <- parts$values
  ended <- old$finished
  sensor <- (
    match(ended$sequence, old$sequences) - 1
  ) * length(variables) + match(ended$variable, variables)
  for (i in which(!is.na(sensor) & ended$end >= times[1])) {
    values[times >= ended$start[i] & times < ended$end[i], sensor[i]] <- NA
  }
  # A sensor in an episode learns its faulty state.
  for (own in which(parts$fault > 0)) values[times < parts$start[own], own] <- NA
  # A long silent sequence must not be lost.
  unseen <- colSums(!is.na(values)) == 0
  values[1, unseen] <- replace(parts$last_value, is.na(parts$last_value), 0)[unseen]
  values <- aperm(
    array(values, c(length(times), length(variables), length(old$sequences))), c(1, 3, 2)
  )
  rows <- new_sequences(
    c(values), rep(length(times), length(old$sequences)), locale_free(old$sequences), variables,
    times
  )
  c(rows, old$feed["time_like"])
}

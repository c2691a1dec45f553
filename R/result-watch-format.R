# Opening a watch, in this format or an older one.

check_watch <- function(x, name = "x") {
  check_object(x, name, "oht_watch", "a watch from oht_watch()")
  if (x$format_version == 1) x <- from_format_1(unclass(x), name)
  check_current_watch(x, name)
  if (x$format_version == 2) from_format_2(unclass(x), name) else x
}

# Format 3 added fields to the state, which start empty, and sizes and numbers to the episodes.
from_format_2 <- function(watch, name) {
  watch$state <- lapply(watch$state, widen_format_2_state, name)
  problems <- c(
    "silent", "few_peers", "ahead", "behind", "no_values", "counter", "learning", "stopped"
  )
  watch$troubles$problem <- problems[watch$troubles$problem]
  for (group in unique(watch$troubles$group[watch$troubles$problem == "stopped"])) {
    watch$state[[group]] <- stop_format_2_state(watch$state[[group]])
  }
  watch$reported <- NULL
  watch$format_version <- format_version
  `class<-`(with_older_records(watch, watch$events), "oht_watch")
}

widen_format_2_state <- function(state, name) {
  parts <- function(part, size) {
    check_intact(is.double(state[[part]]) && length(state[[part]]) %% size == 0, name, "state")
    matrix(state[[part]], size)
  }
  check_intact(is.list(state) && ncol(parts("clock", 261)) == 1, name, "state")
  members <- parts("members", 10)
  # That format moved the times of a clock that seemed ahead (7). Those rows now wait (6).
  if (isTRUE(state$clock[2] > 0)) members[6, ] <- members[6, ] + members[7, ] / state$clock[2]
  # The share of far readings (7) stands in for the shares that are tall or linger.
  shared <- parts("shared", 795)
  sensors <- parts("sensors", 349)
  added <- function(rows, value) matrix(value, rows, ncol(sensors))
  list(
    clock = c(state$clock, NaN), members = c(rbind(members, rep(NaN, ncol(members)))),
    shared = c(rbind(shared, 0, shared[c(7, 7, 7), , drop = FALSE])),
    sensors = c(rbind(
      sensors[1:50, , drop = FALSE], added(3, NaN), sensors[51:58, , drop = FALSE], added(3, NaN),
      sensors[59:66, , drop = FALSE], added(3, NaN), sensors[67:349, , drop = FALSE], added(24, 0)
    )),
    queue = state$queue
  )
}

# That format kept a silent group out of its state: when it stopped, and its members' problem.
stop_format_2_state <- function(state) {
  state$clock[262] <- state$clock[3]
  members <- matrix(state$members, 11)
  members[9:10, ] <- c(8, state$clock[3])
  replace(state, "members", list(c(members)))
}

with_older_records <- function(watch, events) {
  order <- order(c(watch$finished$alarm, watch$open$alarm))
  numbers <- as.double(order(order))
  for (kind in c("finished", "open")) {
    count <- length(watch[[kind]]$alarm)
    watch[[kind]][episode_sizes] <- list(rep(NA_real_, count))
    watch[[kind]]$episode <- numbers[seq_len(count)]
    numbers <- utils::tail(numbers, length(numbers) - count)
  }
  watch$alarms <- as.double(length(order))
  watch$events <- new_table(c(events, details_of(event_details, rep(NA, nrow(events)))))
  watch
}

# Format 1 had another model, which cannot be converted. So the new one learns from the 256
# moments that the watch kept, without those of its episodes, and takes over the open episodes.
from_format_1 <- function(old, name) {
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
    direction = c("higher", "lower", "wider", "stuck")[parts$fault[open]],
    start = parts$start[open], alarm = parts$alarm[open]
  ), watch$members, rows$variables)
  finished <- c(list(group = rep(1L, length(old$finished$sequence))), old$finished)
  finished$sequence <- locale_free(finished$sequence)
  watch$members$silent <- old$sequences %in% old$silent
  watch[c("feed", "finished", "silent", "moments", "earlier_moments")] <- list(
    old$feed, finished, watch$sequences[watch$members$silent], old$moments,
    old$moments - watch$moments
  )
  `class<-`(with_problems(with_episodes(with_older_records(watch, old$events))), "oht_watch")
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

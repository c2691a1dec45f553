# Objects that earlier releases saved, brought up to the present format. Nothing else in the
# package knows of an earlier one.

check_watch <- function(x, name = "x") {
  check_object(x, name, "oht_watch", "a watch from oht_watch()")
  if (x$format_version == 1) x <- from_format_1(unclass(x), name)
  check_current_watch(x, name)
  if (x$format_version == 2) x <- from_format_2(unclass(x), name)
  if (x$format_version == 3) from_format_3(unclass(x), name) else x
}

# Format 3 kept the state as bare numbers, and the episodes' numbers beside it.
from_format_3 <- function(watch, name) {
  watch$state <- lapply(watch$state, function(state) {
    parts <- Map(named_part, state[names(format_3_fields)], format_3_fields, name)
    c(parts, state["queue"])
  })
  watch$format_version <- format_version
  `class<-`(with_numbered_episodes(watch), "oht_watch")
}

nested_fields <- function(outer, inner) paste(rep(outer, each = length(inner)), inner, sep = ".")

# The numbers of each part in their order. A name that ends in "*" is a ring of 256 moments.
format_3_fields <- local({
  sum <- c("sum", "since")
  tally <- c(
    "readings", "own", "peers", "variance", "squares", "slow_squares", "mean_squares", "exposure",
    "events", "expected"
  )
  list(
    clock = c("moments", "step", "latest", "gap_from", "gap_to", "times*", "stopped_at"),
    members = c(
      "status", "time", "moment", "step", "pace", "delay", "lead", "unserved", "problem",
      "problem_since", "muted_until"
    ),
    shared = c(
      "moments", "curve", "upsets", "scatter", "usual_scatter", "scatter_count", "far", "far_count",
      "longest_run", "tied", "step_size", "step_count", "lattice", "resolution", "least_noise",
      "rounded", "peers", "caution", "typical_step", "typical_ratio", "typical_noise",
      "typical_wander", "present_wander", "usual_wander", "looks", "slowness", "typical_gap",
      "curves*", "medians*", "loads*", "gap_centre", "tall", "lingering.1", "lingering.2"
    ),
    sensors = c(
      nested_fields(paste0("models.", 1:3), c(
        "count", "level", "curve", "curve_variance", "covariance", "scale", "gain", "gain_variance",
        "step", "peer_step", "variance", "smooth", "wander", "activity"
      )),
      nested_fields(c("acute.1", "acute.2", "standing"), c(
        "fault", "start", "alarm", "size", "readings", "opposite", nested_fields("calm", sum),
        "value", "expected", "spread"
      )),
      nested_fields(c(nested_fields(c("sums.1", "sums.2"), c("mild", "clear", "gross")), "swings"), sum),
      "first_time", "last_value", "last_curve", "last_moment", "judged_moment", "tied", "run",
      "run_since", "rises", "falls", "gap", "gap_count", "excused_gap", "values*", "excusing",
      nested_fields("jumps", sum), nested_fields(c("rate.learnt", "rate.held"), tally), "rate.smooth"
    )
  )
})

named_part <- function(numbers, fields, name) {
  rings <- fields[endsWith(fields, "*")]
  rows <- rep(fields, ifelse(fields %in% rings, 256, 1))
  check_intact(is.double(numbers) && length(numbers) %% length(rows) == 0, name, "state")
  numbers <- matrix(numbers, length(rows), dimnames = list(rows, NULL))
  c(
    list(fields = numbers[!rows %in% rings, , drop = FALSE]),
    lapply(stats::setNames(rings, sub("*", "", rings, fixed = TRUE)), function(ring) {
      unname(numbers[rows == ring, , drop = FALSE])
    })
  )
}

# Gives each open episode in the state the number that it has in the table `open`.
with_numbered_episodes <- function(watch) {
  open <- watch$open
  variables <- watch$feed$variables
  for (group in unique(open$group)) {
    fields <- watch$state[[group]]$sensors$fields
    own <- take_records(open, open$group == group)
    member <- match(own$sequence, watch$members$name[watch$members$group == group])
    sensor <- (member - 1) * length(variables) + match(own$variable, variables)
    slots <- c("acute.1", "acute.2", "standing")
    numbers <- matrix(0, 3, ncol(fields), dimnames = list(paste0(slots, ".number"), NULL))
    for (i in which(!is.na(sensor))) {
      of <- function(field) fields[paste0(slots, ".", field), sensor[i]]
      same <- of("fault") > 0 & of("start") == own$start[i] & of("alarm") == own$alarm[i]
      numbers[same, sensor[i]] <- own$episode[i]
    }
    kept <- fields[!rownames(fields) %in% rownames(numbers), , drop = FALSE]
    watch$state[[group]]$sensors$fields <- rbind(kept, numbers)
  }
  watch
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
  watch$format_version <- 3L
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
  watch <- with_numbered_episodes(with_older_records(watch, old$events))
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

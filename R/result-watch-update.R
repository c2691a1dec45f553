# An update of a watch: its rows go to the core, and the answer into its tables.

feed_watch <- function(watch, rows, baseline) {
  watch$feed <- continue_feed(watch$feed, rows)
  rows["time"] <- list(feed_times(rows, watch$feed))
  group <- rep(1L, length(rows$names))
  if (!is.null(rows[["keys"]])) {
    watch$keys <- with_new_keys(watch$keys, rows$keys)
    group <- match(
      locale_free(distinct_keys(rows$keys)), locale_free(distinct_keys(watch$keys))
    )[rows$group]
  }
  known <- watch$members
  keyed <- function(name, group) if (is.null(watch$keys)) name else paste(group, name)
  place <- match(keyed(rows$names, group), keyed(known$name, known$group))
  new <- which(is.na(place))
  place[new] <- length(known$name) + seq_along(new)
  members <- known
  if (length(new) > 0) {
    members <- Map(c, known, list(rows$names[new], group[new], logical(length(new))))
    check_watch_size(max(tabulate(group)), length(members$name), rows$n_variables)
  }
  shift <- rows[["dates"]]$shift %||% 0
  answer <- in_core(cpp_watch(
    `length<-`(watch$state, max(group, length(watch$state))), members$group, length(known$name),
    rows, place,
    list(
      alternative = alternative_by_variable(watch$alternative, rows$variables), baseline = baseline,
      false_alarm_every = watch$false_alarm_every, shift = shift,
      room = limits$watched %/% rows$n_variables
    ),
    new_work(1, "Watching")
  ))
  if (shift != 0) {
    watch$finished[c("start", "alarm", "end")] <- lapply(
      watch$finished[c("start", "alarm", "end")], `+`, shift
    )
  }
  if (!is.null(answer[["oddities"]])) report_oddities(answer$oddities, members, watch$keys)
  with_answer(watch, answer, members, length(new) > 0 || shift != 0, rows)
}

with_new_keys <- function(keys, more) {
  if (is.null(keys)) return(more)
  new <- !locale_free(distinct_keys(more)) %in% locale_free(distinct_keys(keys))
  if (any(new)) join_keys(list(keys, more[new, , drop = FALSE])) else keys
}

check_watch_size <- function(in_group, in_all, n_variables) {
  if (in_group * n_variables <= limits$watched && in_all * n_variables <= limits$watched_in_all) {
    return(invisible())
  }
  abort(
    "limit", "The watch would have ", big(in_all), " sequences of ",
    counted(n_variables, "variable"),
    "; the limit for their product is ", big(limits$watched), " in a group and ",
    big(limits$watched_in_all), " in all. Use `by`, or several watches."
  )
}

# Most updates change no table but `events`, and the others are then left as they are.
with_answer <- function(watch, answer, members, changed, rows) {
  touched <- answer$clocks$group
  watch$state <- answer$states
  for (field in names(watch$clocks)) watch$clocks[[field]][touched] <- answer$clocks[[field]]
  watch$moments <- watch$earlier_moments + max(watch$clocks$moments)
  if (watch$feed$timed) {
    latest <- watch$clocks$latest
    watch$feed$latest <- if (all(is.na(latest))) max(rows$time) else max(latest, na.rm = TRUE)
  }
  events <- answer[["events"]]
  changed <- changed || length(answer$dropped) > 0
  if (changed || !is.null(events) || !identical(answer[["episodes"]], watch[["reported"]])) {
    watch$reported <- if (anyNA(answer[["episodes"]]$end)) {
      take_records(answer$episodes, is.na(answer$episodes$end))
    }
    members$silent <- members$silent & !members$group %in% touched |
      seq_along(members$name) %in% answer$silent
    watch$members <- take_records(members, !seq_along(members$name) %in% answer$dropped)
    watch$sequences <- member_labels(watch$members$name, watch$members$group, watch$keys)
    watch$silent <- watch$sequences[watch$members$silent]
    found <- episode_records(answer[["episodes"]], members, watch$feed$variables)
    finished <- Map(c, watch$finished, take_records(found, !is.na(found$end)))
    watch$finished <- take_records(finished, utils::tail(seq_along(finished$end), watch$keep))
    watch$open <- Map(
      c, take_records(watch$open, !watch$open$group %in% touched),
      take_records(found, is.na(found$end))
    )
    watch <- with_episodes(watch)
  }
  troubled <- !is.null(answer[["problems"]]) || length(watch$troubles$group) > 0
  if (changed || troubled || length(watch$state) > 1) {
    before <- watch$troubles
    kept <- take_records(before, !before$group %in% touched)
    watch$troubles <- with_silent_groups(
      Map(c, kept, problem_records(answer[["problems"]], members)), watch
    )
    events <- with_group_events(events, before, watch$troubles, members, watch$feed$latest)
    watch <- with_problems(watch)
  }
  with_events(watch, events, members)
}

# Its place in `problem_words`.
silent_group <- 8

# A group that sends nothing closes no moments, so only the other groups' clocks show it.
with_silent_groups <- function(troubles, watch) {
  clocks <- watch$clocks
  behind <- which((watch$feed$latest %||% NA) - clocks$latest > 10 * clocks$step & clocks$step > 0)
  behind <- setdiff(behind, troubles$group[troubles$problem %in% 2:4])
  if (length(behind) == 0) return(troubles)
  own <- take_records(watch$members, watch$members$group %in% behind)
  Map(c, take_records(troubles, !troubles$group %in% behind), list(
    own$group, own$name, rep(silent_group, length(own$name)), clocks$latest[own$group]
  ))
}

with_group_events <- function(events, before, after, members, now) {
  silent <- lapply(list(before, after), function(one) {
    unique(one$group[one$problem == silent_group])
  })
  began <- which(members$group %in% setdiff(silent[[2]], silent[[1]]))
  ended <- which(members$group %in% setdiff(silent[[1]], silent[[2]]))
  if (length(began) + length(ended) == 0) return(events)
  what <- rep(match(c("unjudged", "judged"), event_words), c(length(began), length(ended)))
  list(
    member = c(events$member, began, ended), time = c(events$time, rep(now, length(what))),
    what = c(events$what, what)
  )
}

# In the order of the core's Oddity.
report_oddities <- function(oddities, members, keys) {
  for (kind in unique(oddities$kind)) {
    own <- oddities$member[oddities$kind == kind]
    labels <- member_labels(members$name[own], members$group[own], keys)
    names <- listed(quoted(labels))
    readings <- counted(sum(oddities$count[oddities$kind == kind]), "reading")
    skipped <- function(why) c("Skipped ", readings, " ", why, ", from ", names, ".")
    text <- switch(
      kind,
      skipped("no newer than the last of the same sequence"), skipped("too late to be compared"),
      skipped("at moments with fewer than 3 sequences"), skipped("dated far in the future"),
      c(
        names, " had different values at the same time, in ", readings, ", and all were judged. ",
        "If two devices share a name, give `by`. If the clock went back, give the time zone."
      ),
      c(
        "The clock of ", names, " is ahead of the others' in this update. Its times are taken as ",
        "that much earlier. Set that clock right."
      ),
      c(
        "The times went back, and the readings are new, as when summer time ends or a wrong ",
        "date is put right. They were judged. Times with a zone avoid this."
      )
    )
    if (kind <= 4) inform("dropped", text, sequences = labels)
    if (kind > 4) inform("guess", text, sequences = labels)
  }
}

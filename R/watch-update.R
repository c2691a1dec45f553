# An update of a watch: its rows go to the core, and the answer into its tables.

feed_watch <- function(watch, rows, baseline, now = NULL) {
  if (watch$peers == "identical") check_provable(rows, baseline)
  watch$feed <- continue_feed(watch$feed, rows)
  watch$feed$covariates <- ncol(rows$model_matrix)
  rows <- with_known_times(rows, watch$feed)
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
  watch$state <- `length<-`(watch$state, max(group, length(watch$state)))
  present <- watch_time(now, "now", watch)
  answer <- run_watch(
    watch, members, with_role_columns(rows), place, list(baseline = baseline, present = present)
  )
  if (!is.null(answer[["oddities"]])) report_oddities(answer$oddities, members, watch$keys)
  watch <- with_answer(watch, answer, members, length(new) > 0)
  if (watch$feed$timed && all(is.na(watch$clocks$latest))) watch$feed$latest <- max(rows$time)
  if (is.null(answer[["present"]])) return(watch)
  # A group that sends nothing closes no moments, so only the other groups' clocks show it.
  later <- instruct_watch(watch, list(present = answer$present))
  later$events <- new_table(Map(c, watch$events, later$events))
  later
}

# The proof needs healthy readings to be exchangeable as they are.
check_provable <- function(rows, baseline) {
  given <- c(
    baseline = baseline || !is.null(rows$healthy), weights = !is.null(rows$edge),
    exposure = !is.null(rows$exposure), adjust = !is.null(rows$model_matrix)
  )
  if (!any(given)) return(invisible())
  abort(
    "argument", "A watch of identical peers has no proof with `", names(which(given))[1],
    "`. Leave it out, or use the default of similar peers.",
    argument = names(which(given))[1]
  )
}

# The core takes a row's roles as further columns, after its variables.
with_role_columns <- function(rows) {
  roles <- cbind(rows$exposure, rows$model_matrix, rows$healthy)
  if (is.null(roles)) return(rows)
  rows$values <- cbind(value_matrix(rows), roles)
  replace(rows, "n_variables", ncol(rows$values))
}

# An update without rows. The `settings` give the present time, or the members to accept or mute.
instruct_watch <- function(watch, settings) {
  none <- new_panel(double(), double(), character(), watch$feed$variables)
  answer <- run_watch(watch, watch$members, none, integer(), settings)
  with_answer(watch, answer, watch$members, FALSE)
}

run_watch <- function(watch, members, rows, place, settings) {
  feed <- watch$feed
  named <- (feed[["category_of"]] %||% feed[["read"]]$variables) %||% feed$variables
  named <- rep_len(named, length(feed$variables))
  all <- list(
    alternative = alternative_by_variable(watch$alternative, named),
    false_alarm_every = watch$false_alarm_every, identical = watch$peers == "identical",
    room = limits$watched %/% length(feed$variables), baseline = FALSE, present = -Inf,
    episodes = watch$alarms
  )
  all <- c(all, watched_columns(feed), negligible_by_variable(watch[["negligible"]], named))
  all[names(settings)] <- settings
  in_core(cpp_watch(
    watch$state, members$group, length(watch$members$name), rows, place, all,
    new_work(1, "Watching")
  ))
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
with_answer <- function(watch, answer, members, changed) {
  touched <- answer$clocks$group
  watch[c("state", "alarms")] <- answer[c("states", "episodes")]
  for (field in names(watch$clocks)) watch$clocks[[field]][touched] <- answer$clocks[[field]]
  watch$moments <- watch$earlier_moments + max(watch$clocks$moments)
  if (watch$feed$timed && !all(is.na(watch$clocks$latest))) {
    watch$feed$latest <- max(watch$clocks$latest, na.rm = TRUE)
  }
  events <- answer[["events"]]
  changed <- changed || length(answer$dropped) > 0
  own <- which(watch$open$group %in% touched)
  open <- answer[["open"]]
  if (changed || !is.null(events) ||
        !identical(c(double(), open$episode), watch$open$episode[own])) {
    members$silent <- members$silent & !members$group %in% touched |
      seq_along(members$name) %in% answer$silent
    watch$members <- take_records(members, !seq_along(members$name) %in% answer$dropped)
    watch$sequences <- member_labels(watch$members$name, watch$members$group, watch$keys)
    watch$silent <- watch$sequences[watch$members$silent]
    records <- function(found) episode_records(found, members, watch$feed$variables)
    watch <- with_records(watch, records(answer[["told"]]), records(open), own, events, members)
  } else {
    for (field in if (!is.null(open)) episode_sizes) watch$open[[field]][own] <- open[[field]]
    watch <- with_events(watch)
  }
  with_troubles(watch, answer, members, changed)
}

with_troubles <- function(watch, answer, members, changed) {
  if (changed || !is.null(answer[["problems"]]) || length(watch$troubles$group) > 0) {
    kept <- take_records(watch$troubles, !watch$troubles$group %in% answer$clocks$group)
    watch$troubles <- Map(c, kept, problem_records(answer[["problems"]], members))
    watch <- with_problems(watch)
  }
  watch
}

# The core owns the open episodes, and `open` takes the place of the rows `own` in their table.
# `told` are the episodes of the events, of which those that ended are kept here alone.
with_records <- function(watch, told, open, own, events, members) {
  finished <- Map(c, watch$finished, take_records(told, !is.na(told$end)))
  watch$finished <- take_records(finished, utils::tail(seq_along(finished$end), watch$keep))
  watch$open <- Map(c, take_records(watch$open, !seq_along(watch$open$end) %in% own), open)
  with_events(with_episodes(watch), events, members, told)
}

report_oddities <- function(oddities, members, keys) {
  for (kind in unique(oddities$kind)) {
    own <- oddities$member[oddities$kind == kind]
    labels <- member_labels(members$name[own], members$group[own], keys)
    names <- listed(quoted(labels))
    readings <- counted(sum(oddities$count[oddities$kind == kind]), "reading")
    skipped <- function(why) {
      inform("dropped", "Skipped ", readings, " ", why, ", from ", names, ".", sequences = labels)
    }
    guessed <- function(...) inform("guess", ..., sequences = labels)
    switch(
      kind,
      repeated = skipped("no newer than the last of the same sequence"),
      too_late = skipped("too late to be compared"),
      alone = skipped("at moments with fewer than 3 sequences"),
      ahead = skipped("dated far in the future"),
      conflict = guessed(
        names, " had different values at the same time, in ", readings, ", and all were judged. ",
        "If two devices share a name, give `by`. If the clock went back, give the time zone."
      ),
      clock_ahead = guessed(
        "The times of ", names, " lie ahead of the others' in this update, so those rows wait ",
        "for theirs. If they do not merely arrive sooner, set that clock right."
      ),
      clock_back = guessed(
        "The times went back, and the readings are new, as when summer time ends or a wrong ",
        "date is put right. They were judged. Times with a zone avoid this."
      )
    )
  }
}

# A watch and its tables.

# By the core's name for each problem.
problem_words <- rbind(
  silent = c(cause = "silent", remedy = "Check that it still reports."),
  few_peers = c(
    "fewer than 3 sequences report at the same times",
    "Check that its peers report, and send their rows too."
  ),
  ahead = c("its times lie ahead of the peers'", "Set its clock right."),
  behind = c("its times lie behind the peers'", "Set its clock right, or send its rows sooner."),
  no_values = c("a variable has no values", "Check that sensor."),
  counter = c(
    "its values hardly ever fall, like a cumulative counter's", "Watch the increases of a counter."
  ),
  learning = c("still learning", "Send more readings: it needs 20."),
  stopped = c("the whole feed is silent", "Check that the feed still runs."),
  group_stopped = c("its whole group is silent", "Check that the group still reports."),
  muted = c("muted", "Wait, or end that with `oht_mute(until = NULL)`.")
)

describe_problems <- function(watch, problems, part) {
  if (!is.null(watch$keys)) problems[problems == "stopped"] <- "group_stopped"
  unname(problem_words[problems, part])
}

# Beside the documented fields, `members` has each sequence's `name` and `group`, and whether it is
# `silent`. Each group has a row of `keys`, an element of `state` and of each field of `clocks`.
# `open`, `finished` and `troubles` are the episodes and problems, with plain numbers as times.
# `alarms` counts the episodes that there have been.
new_watch <- function(alternative, false_alarm_every, keep, peers = "similar") {
  watch <- new_object(list(
    outliers = character(), episodes = NULL, events = NULL, problems = NULL, silent = character(),
    sequences = character(), moments = 0, alternative = alternative,
    false_alarm_every = false_alarm_every, keep = keep, peers = peers, feed = NULL,
    members = list(name = character(), group = integer(), silent = logical()), keys = NULL,
    state = list(), clocks = list(moments = double(), latest = double(), step = double()),
    earlier_moments = 0, open = episode_records(), finished = episode_records(),
    troubles = problem_records(), alarms = 0
  ), "oht_watch")
  with_events(with_problems(with_episodes(watch)))
}

watched_columns <- function(feed) {
  list(
    exposed = feed[["exposed"]] %||% logical(length(feed$variables)),
    covariates = feed[["covariates"]] %||% 0
  )
}

check_current_watch <- function(x, name) {
  parts <- unclass(x)
  members <- parts[["members"]]
  check_intact(
    is.list(members) && is.character(members[["name"]]) &&
      length(members[["group"]]) == length(members$name),
    name, "names"
  )
  check_intact(
    is.list(parts[["state"]]) && is_number(parts[["moments"]]) && is_number(parts[["keep"]]) &&
      is.data.frame(parts[["episodes"]]) && is.data.frame(parts[["events"]]),
    name, "state"
  )
  x
}

# From the core's tables, whose `member` numbers the `members`.
episode_records <- function(found = NULL, members = NULL, variables = NULL) {
  numbers <- function(field) as.double(found[[field]] %||% rep(NA, length(found$member)))
  c(
    list(
      group = as.integer(members$group[found$member]),
      sequence = as.character(members$name[found$member]),
      variable = as.character(variables[found$variable]), direction = as.character(found$direction)
    ),
    sapply(c(episode_times, episode_sizes, "episode"), numbers, simplify = FALSE)
  )
}

episode_times <- c("start", "alarm", "end")
episode_sizes <- c("value", "expected", "spread")

problem_records <- function(found = NULL, members = NULL) {
  list(
    group = as.integer(members$group[found$member]),
    sequence = as.character(members$name[found$member]),
    problem = as.character(found$problem), since = as.double(found$since)
  )
}

# The records as the user sees them: with the groups' keys, and these columns as times.
watch_table <- function(watch, records, times) {
  records[times] <- lapply(records[times], as_user_time, watch$feed$time_like)
  columns <- records[names(records) != "group"]
  if (is.null(watch$keys)) new_table(columns) else keyed_table(watch, records$group, columns)
}

# In the order of `watch$episodes`.
kept_episodes <- function(watch) in_alarm_order(Map(c, watch$finished, watch$open), watch)

in_alarm_order <- function(records, watch) {
  group <- if (is.null(watch$keys)) records$group else joined_keys(watch$keys)[records$group]
  take_records(
    records, order(records$alarm, group, records$sequence, records$variable, method = "radix")
  )
}

with_episodes <- function(watch) {
  all <- kept_episodes(watch)
  all[c(episode_sizes, "episode")] <- NULL
  watch$episodes <- watch_table(watch, all, episode_times)
  odd <- member_labels(watch$open$sequence, watch$open$group, watch$keys)
  watch$outliers <- watch$sequences[watch$sequences %in% odd]
  watch
}

with_problems <- function(watch) {
  found <- watch$troubles
  watch$problems <- watch_table(watch, list(
    group = found$group, sequence = found$sequence,
    cause = describe_problems(watch, found$problem, "cause"), since = found$since,
    remedy = describe_problems(watch, found$problem, "remedy")
  ), "since")
  watch
}

# An event's `row` is that of its episode among the records `told`.
with_events <- function(watch, events = NULL, members = NULL, told = NULL) {
  watch$events <- watch_table(watch, c(
    list(
      group = members$group[events$member], sequence = as.character(members$name[events$member]),
      time = as.double(events$time), event = as.character(events$what)
    ),
    if (is.null(events)) event_details else details_of(told, events$row)
  ), "time")
  watch
}

# What an event tells of its episode.
event_details <- list(
  episode = double(), variable = character(), direction = character(), value = double(),
  expected = double()
)

details_of <- function(records, rows) take_records(records[names(event_details)], as.integer(rows))

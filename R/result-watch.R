# A watch and its tables.

# In the order of the core's Fault and Happening.
fault_words <- c("higher", "lower", "wider", "stuck")
event_words <- c(
  "alarm", "recovered", "silent", "joined", "forgotten", "eased", "replaced", "unjudged", "judged"
)

# In the order of the core's Problem. The last is found in R.
problem_words <- list(
  cause = c(
    "silent", "fewer than 3 sequences report at the same times",
    "its times lie ahead of the peers'",
    "its times lie behind the peers'", "a variable has no values",
    "its values hardly ever fall, like a cumulative counter's", "still learning",
    "its whole group is silent"
  ),
  remedy = c(
    "Check that it still reports.", "Check that its peers report, and send their rows too.",
    "Set its clock right.", "Set its clock right, or send its rows sooner.", "Check that sensor.",
    "Watch the increases of a counter.", "Send more readings: it needs 20.",
    "Check that the group still reports."
  )
)

# Beside the documented fields, `members` has each sequence's `name` and `group`, and whether it is
# `silent`. Each group has a row of `keys`, an element of `state` and of each field of `clocks`.
# `open`, `finished` and `troubles` are the episodes and problems, with plain numbers as times.
new_watch <- function(alternative, false_alarm_every, keep) {
  watch <- new_object(list(
    outliers = character(), episodes = NULL, events = NULL, problems = NULL, silent = character(),
    sequences = character(), moments = 0, alternative = alternative,
    false_alarm_every = false_alarm_every, keep = keep, feed = NULL,
    members = list(name = character(), group = integer(), silent = logical()), keys = NULL,
    state = list(), clocks = list(moments = double(), latest = double(), step = double()),
    earlier_moments = 0, open = episode_records(), finished = episode_records(),
    troubles = problem_records()
  ), "oht_watch")
  with_events(with_problems(with_episodes(watch)))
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
  list(
    group = as.integer(members$group[found$member]),
    sequence = as.character(members$name[found$member]),
    variable = as.character(variables[found$variable]), direction = fault_words[found$fault],
    start = as.double(found$start), alarm = as.double(found$alarm), end = as.double(found$end)
  )
}

problem_records <- function(found = NULL, members = NULL) {
  list(
    group = as.integer(members$group[found$member]),
    sequence = as.character(members$name[found$member]),
    problem = as.double(found$problem), since = as.double(found$since)
  )
}

take_records <- function(records, rows) lapply(records, `[`, rows)

# The records as the user sees them: with the groups' keys, and these columns as times.
watch_table <- function(watch, records, times) {
  records[times] <- lapply(records[times], as_user_time, watch$feed$time_like)
  columns <- records[names(records) != "group"]
  if (is.null(watch$keys)) new_table(columns) else keyed_table(watch, records$group, columns)
}

with_episodes <- function(watch) {
  all <- Map(c, watch$finished, watch$open)
  group <- if (is.null(watch$keys)) all$group else joined_keys(watch$keys)[all$group]
  all <- take_records(all, order(all$alarm, group, all$sequence, all$variable, method = "radix"))
  watch$episodes <- watch_table(watch, all, c("start", "alarm", "end"))
  odd <- member_labels(watch$open$sequence, watch$open$group, watch$keys)
  watch$outliers <- watch$sequences[watch$sequences %in% odd]
  watch
}

with_problems <- function(watch) {
  found <- watch$troubles
  watch$problems <- watch_table(watch, list(
    group = found$group, sequence = found$sequence, cause = problem_words$cause[found$problem],
    since = found$since, remedy = problem_words$remedy[found$problem]
  ), "since")
  watch
}

with_events <- function(watch, events = NULL, members = NULL) {
  watch$events <- watch_table(watch, list(
    group = members$group[events$member], sequence = as.character(members$name[events$member]),
    time = as.double(events$time), event = event_words[events$what]
  ), "time")
  watch
}

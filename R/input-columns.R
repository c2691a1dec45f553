# What a column is: a sequence, an index of the rows, or an id. Its name, its class
# and its values each have a say.

# "createdAt" and "created_at" both become "created at".
name_words <- function(names) {
  names <- gsub("([a-z])([A-Z])", "\\1 \\2", valid_text(names))
  trimws(gsub("[^[:alnum:]]+", " ", tolower(names)))
}

has_word <- function(names, words) {
  grepl(paste0("(^| )(", paste(words, collapse = "|"), ")( |$)"), name_words(names))
}

is_time_name <- function(names) {
  pattern <- "^(date|time|date[._ ]?time|time[._ ]?stamp|ts|epoch)$"
  grepl(pattern, valid_text(names), ignore.case = TRUE)
}

time_words <- c(
  "t", "ts", "at", "time", "date", "datetime", "timestamp", "stamp", "epoch", "unix", "utc",
  "created", "updated", "year", "month", "week", "day", "hours?", "minutes?", "min", "seconds?",
  "secs?", "ms", "elapsed", "clock", "tick"
)
row_words <- c(
  "x", "i", "n", "no", "nr", "num", "id", "row", "rowid", "rownames?", "rownum", "line", "index",
  "idx", "step", "sample", "obs", "seq", "record", "unnamed", "cycle", "frame", "count(er)?"
)

# Whether each name is one of a numbered series, like "disk3". Names that a reader
# made up, like "V3", say nothing.
in_series <- function(names) {
  stem <- gsub("[0-9]+|[._ -][A-Za-z]$", "#", valid_text(names))
  stem[stem %in% c("V#", "X#", "...#", "#")] <- NA
  tabulate(match(stem, stem, incomparables = NA), length(stem))[match(stem, stem)] >= 3 &
    !is.na(stem)
}

# The steps of numbers that never turn back; else NULL.
steady_steps <- function(x) {
  for (part in list(x[seq_len(min(32, length(x)))], x)) {
    steps <- diff(part[is.finite(part)])
    if (any(steps > 0) && any(steps < 0)) return(NULL)
  }
  if (any(steps != 0)) abs(steps)
}

# Seconds, or their thousandths and so on, from 1990 to 2100 and within ten years.
is_epoch <- function(ends) {
  any(vapply(1000^(0:3), function(unit) {
    ends[1] > 6.3e8 * unit && ends[2] < 4.1e9 * unit && diff(ends) < 3.2e8 * unit
  }, NA))
}

is_time_column <- function(x) {
  if (inherits(x, c("Date", "POSIXt", "hms", "ITime", "yearmon", "yearqtr", "nanotime"))) {
    return(TRUE)
  }
  if (!is_text(x)) return(FALSE)
  text <- as.character(utils::head(x, 200))
  text <- trimws(valid_text(text[!is_blank(text)]))
  length(text) > 0 && all(grepl("[0-9].*[-/.: T].*[0-9]|^[[:alpha:]]{3,9} [0-9]{4}$", text)) &&
    all(is.na(suppressWarnings(as.numeric(text)))) && looks_like_times(text)
}

# What the values of a numeric column show. Long columns are judged by their start.
number_traits <- function(x) {
  traits <- c(rising = FALSE, even = FALSE, rows = FALSE, distinct = FALSE, epoch = FALSE)
  if (!is.numeric(x)) return(c(traits, start = NA, low = NA, high = NA))
  x <- as_numbers(x[seq_len(min(length(x), 5000))], "A column")
  x <- x[is.finite(x)]
  traits[["epoch"]] <- length(x) > 0 && is_epoch(range(x))
  if (length(x) < 5) return(c(traits, start = NA, low = NA, high = NA))
  steps <- steady_steps(x)
  distinct <- length(x) >= 8 && x[1] == round(x[1]) && all(x == round(x)) && !anyDuplicated(x)
  ends <- range(x)
  traits[] <- c(
    !is.null(steps), length(steps) >= 7 && diff(range(steps)) <= 1e-6 * max(steps),
    distinct && ends[1] %in% 0:1 && diff(ends) == length(x) - 1, distinct, traits[["epoch"]]
  )
  c(traits, start = x[1], low = ends[1], high = ends[2])
}

# For each column: "index" if it counts the rows or tells the time, "doubtful" if
# it might, and otherwise "values".
column_roles <- function(columns, names_decide = TRUE) {
  names <- names(columns)
  is <- as.list(as.data.frame(t(vapply(columns, number_traits, double(8)))))
  timed <- vapply(columns, is_time_column, NA) | is_time_name(names) & (names_decide | is$rising)
  # Where most columns only rise, as odometers do, rising marks no index.
  odometers <- sum(is$rising & !timed) > max(2, length(columns) / 2)
  peers <- !timed & !is$rising & !is.na(is$start)
  among_peers <- is$start >= min(is$low[peers], Inf) & is$start <= max(is$high[peers], -Inf)
  series <- in_series(names)
  time_name <- has_word(names, time_words) & !series
  row_name <- (has_word(names, row_words) | names == "...1") & !series
  epoch <- is$epoch & sum(is$epoch) <= length(columns) / 2
  index <- timed | epoch & (is$rising | time_name) & !series | is$rising & (time_name | row_name) |
    row_name & is$distinct & (is$rows | !among_peers) |
    !odometers & !series & (is$even | is$rows)
  doubtful <- !index & is$rising & !odometers & !series
  # A first column that starts where no other column goes is hardly their peer.
  index[1] <- index[1] || doubtful[1] && !among_peers[1] && length(columns[[1]]) >= 20
  if (all(index) && !all(timed)) index <- timed
  ifelse(index, "index", ifelse(doubtful & lengths(columns) >= 20, "doubtful", "values"))
}

# The names of the columns that hold values. `sample` has the rows to judge by, and
# `known` names hold values for sure.
value_columns <- function(sample, known = NULL, remedy, names_decide = TRUE) {
  names <- names(sample)
  if (all(names %in% known)) return(names)
  roles <- replace(column_roles(sample, names_decide), names %in% known, "values")
  if (any(roles == "index")) {
    inform(
      "dropped", "Left out ", listed(quoted(names[roles == "index"])), ": dates, times or row ",
      "numbers are not measurements. Use `time` to order the rows by such a column, or ", remedy,
      columns = names[roles == "index"]
    )
  }
  if (any(roles == "doubtful")) {
    inform(
      "guess", "Kept ", listed(quoted(names[roles == "doubtful"])), " as measurements, although ",
      "the values never turn back. If that is a time, name it in `time` or leave it out.",
      columns = names[roles == "doubtful"]
    )
  }
  names[roles != "index"]
}

id_words <- c(
  "id", "group", "key", "sensor", "device", "disk", "host", "machine", "unit", "lab", "batch",
  "subject", "station", "channel", "node", "run", "site"
)

is_id_column <- function(x, name, n_columns) {
  named <- grepl(paste0("(^| )(", paste(id_words, collapse = "|"), ")$"), name_words(name))
  if (is.numeric(x)) {
    named <- named && (n_columns <= 6 || has_word(name, c("id", "group", "key")))
    return(!is.object(x) && (named || n_columns <= 6) && is_numbered_id(x, named))
  }
  if (!is_text(x) || is_time_column(x)) return(FALSE)
  text <- valid_text(as.character(x[!is_blank(x)]))
  # Numbers with a mark or a unit are values that were read as text.
  numeric_share <- mean(grepl("^[-+ <>$]*[0-9][0-9.,' ]*([eE][-+]?[0-9]+|[a-z%]{1,3})? *$", text))
  repeats <- length(unique(text)) %in% seq(2, max(2, length(text) / 2))
  repeats && (numeric_share < 0.1 || named)
}

# Whole numbers that come in runs, in cycles, or each equally often.
is_numbered_id <- function(x, named) {
  x <- x[!is.na(x)]
  if (length(x) < 12 || x[1] != round(x[1]) || any(x != round(x))) return(FALSE)
  counts <- tabulate(match(x, unique(x)))
  if (length(counts) < 3 || length(counts) > length(x) / 2) return(FALSE)
  named || sum(diff(x) != 0) == length(counts) - 1 || all(diff(x, lag = length(counts)) == 0) ||
    all(counts == counts[1]) && counts[1] >= 10
}

check_not_long <- function(columns) {
  names <- names(columns)
  numeric <- vapply(columns, is.numeric, NA)
  id <- !(numeric & (in_series(names) | is_time_name(names)))
  id[id] <- as.logical(Map(is_id_column, columns[id], names[id], length(columns)))
  value <- which(!id & numeric & !is_time_name(names))
  if (!any(id) || length(value) == 0) return(invisible())
  likeliest <- order(!id, numeric, !has_word(names, id_words), has_word(names, time_words))[1]
  guess <- call("~", as.name(names[max(value)]), as.name(names[likeliest]))
  abort(
    "data", "Column ", quoted(names[likeliest]), " is not a numeric sequence: it holds labels. If ",
    "this is long data and they name the sequences, pass a formula such as `", deparse1(guess),
    "`, with the table as `data`. If the other columns are the sequences, leave that one out, ",
    "or give it to oht_groups() as `by` or to `adjust`. To test every column, pass as.list() of ",
    "the table.",
    columns = names[likeliest]
  )
}

# Reading a column of times.

# Gives plain numbers, `time`, and `like`: the attributes that show them in the user's form. `owner`
# is the sequence of each row. The `blueprint` of earlier rows may have their `date_order`, and the
# `latest` time that they reached.
read_times <- function(x, name, owner = 1L, blueprint = NULL) {
  if (is.numeric(x) && !is.object(x)) return(list(time = as.vector(x)))
  x <- without_labels(x)
  if (inherits(x, "Date")) return(list(time = as.double(x), like = list(class = "Date")))
  if (inherits(x, "POSIXt")) {
    x <- as.POSIXct(x)
    return(list(time = as.double(x), like = date_time_in(attr(x, "tzone"))))
  }
  if (is.ordered(x)) return(list(time = as.double(x), like = attributes(unname(x))))
  if (is_text(x)) return(parse_times(as.character(x), name, owner, blueprint))
  if (inherits(x, c("hms", "ITime"))) return(times_of_day(as.double(x), name, owner, blueprint))
  times_as_numbers(x, name)
}

times_as_numbers <- function(x, name) {
  if (inherits(x, c("yearmon", "yearqtr"))) {
    require_reader("zoo", "The time column")
    return(list(time = as.double(x), like = list(class = class(x))))
  }
  if (typeof(x) %in% c("double", "integer") || all(is.na(x))) {
    plain <- if (inherits(x, c("difftime", "integer64"))) x else as.double(x)
    return(list(time = as_numbers(plain, "The time column")))
  }
  abort(
    "time", "The time column ", quoted(name), " is of class ", quoted(class(x)[1]),
    ". Give numbers, dates or date-times.",
    columns = name
  )
}

date_time_in <- function(zone) list(class = c("POSIXct", "POSIXt"), tzone = zone)

parse_times <- function(x, name, owner, blueprint) {
  numbered <- cpp_number_ids(x)
  text <- trimws(valid_text(x[numbered$first]))
  known <- !is_blank(text)
  for_rows <- function(values) replace(rep(NA_real_, length(text)), known, values)[numbered$index]
  numbers <- suppressWarnings(as.numeric(text[known]))
  if (!anyNA(numbers)) return(list(time = for_rows(numbers)))
  refuse_text_time <- function(i, ...) {
    row <- numbered$first[known][i]
    abort(
      "time", "The time column ", quoted(name), " holds ", quoted(text[known][i]), " in row ",
      big(row), ", ", ...,
      columns = name, rows = row
    )
  }
  read <- read_time_text(text[known], blueprint[["date_order"]], refuse_text_time)
  if (!read$dated) return(times_of_day(for_rows(read$seconds), name, owner, blueprint, read$zone))
  list(time = for_rows(read$seconds), like = date_time_in(read$zone), date_order = read$order)
}

# A clock without a date cannot say which day it is. It has passed midnight if rows that are mostly
# in order turn back by half a day, or if its longest pause is far longer than that at midnight.
times_of_day <- function(seconds, name, owner, blueprint, zone = "UTC") {
  day <- 86400
  known <- which(!is.na(seconds))
  if (length(known) == 0 || diff(range(seconds[known])) >= day) {
    return(list(time = seconds, like = date_time_in(zone)))
  }
  owner <- rep_len(owner, length(seconds))[known]
  steps <- diff(seconds[known][order(owner)])[diff(sort(owner, na.last = TRUE)) %in% 0]
  turns <- any(
    vapply(list(steps, -steps), function(x) any(x < -day / 2) && mean(x < 0) <= 0.25, NA)
  )
  distinct <- sort(unique(seconds[known]))
  pauses <- max(0, diff(distinct)) > 4 * (day - diff(range(distinct)))
  if (turns || pauses || isTRUE(blueprint[["latest"]] - distinct[1] > day / 2)) {
    abort(
      "time", "The clock in ", quoted(name), " passes midnight, and does not say which day it is. ",
      "Add the date, as with as.POSIXct(paste(date, clock)).",
      columns = name
    )
  }
  list(time = seconds, like = date_time_in(zone))
}

# The times that a ts, zoo or xts carries; NULL for anything else.
series_times <- function(x) {
  if (!inherits(x, c("ts", "zoo"))) return(NULL)
  if (inherits(x, "zoo")) require_reader(class(x)[class(x) %in% c("xts", "zoo")][1], "A series")
  index <- stats::time(x)
  if (inherits(index, "ts")) as.double(index) else if (!is_text(index)) index
}

# The times of several sequences as one column. Dates join date-times at midnight.
join_times <- function(parts, name) {
  kinds <- vapply(parts, function(x) {
    if (is_text(x) && !is.ordered(x)) "text" else if (is.object(x)) class(x)[1] else "numbers"
  }, "")
  if (all(kinds == "text")) return(unlist(lapply(parts, as.character), use.names = FALSE))
  if (all(kinds == kinds[1])) return(do.call(c, unname(parts)))
  if (!all(kinds %in% c("Date", "POSIXct", "POSIXlt"))) {
    abort(
      "time", "The sequences have times of different kinds: ", listed(unique(kinds)),
      ". Convert them all to one.",
      columns = name
    )
  }
  do.call(c, lapply(unname(parts), as.POSIXct))
}

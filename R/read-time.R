# Reading a column of times.

# Gives plain numbers, `time`, and `like`: the attributes that show them in the
# user's form. `owner` is the sequence of each row, and `near` the time that
# earlier data had reached, if any, with its `dates` from choose_date_order() as an attribute.
read_times <- function(x, name, owner = 1L, near = NULL) {
  if (is.numeric(x) && !is.object(x)) return(list(time = as.vector(x)))
  x <- without_labels(x)
  if (inherits(x, "Date")) return(list(time = as.double(x), like = list(class = "Date")))
  if (inherits(x, "POSIXt")) {
    x <- as.POSIXct(x)
    return(list(time = as.double(x), like = date_time_in(attr(x, "tzone"))))
  }
  if (is.ordered(x)) return(list(time = as.double(x), like = attributes(unname(x))))
  if (is_text(x)) return(parse_times(as.character(x), name, owner, near))
  if (inherits(x, c("hms", "ITime"))) return(times_of_day(as.double(x), name, owner, near))
  if (typeof(x) %in% c("double", "integer") || all(is.na(x))) {
    return(list(time = as_numbers(as_plain_period(x), "The time column")))
  }
  abort(
    "time", "The time column ", quoted(name), " is of class ", quoted(class(x)[1]),
    ". Give numbers, dates or date-times.",
    columns = name
  )
}

# Months, quarters and the like are numbers underneath.
as_plain_period <- function(x) if (inherits(x, c("difftime", "integer64"))) x else as.double(x)

date_time_in <- function(zone) list(class = c("POSIXct", "POSIXt"), tzone = zone)

parse_times <- function(x, name, owner, near) {
  numbered <- cpp_number_ids(x)
  text <- trimws(valid_text(x[numbered$first]))
  known <- !is_blank(text)
  for_rows <- function(values) replace(rep(NA_real_, length(text)), known, values)[numbered$index]
  numbers <- suppressWarnings(as.numeric(text[known]))
  if (!anyNA(numbers)) return(list(time = for_rows(numbers)))
  read <- read_time_text(text[known])
  unread <- colSums(is.na(read$seconds))
  if (all(unread > 0)) {
    wrong <- which(known)[which(is.na(read$seconds[, which.min(unread)]))[1]]
    abort(
      "time", "The time column ", quoted(name), " holds ", quoted(text[wrong]), " in row ",
      big(numbered$first[wrong]), ", which cannot be read as a time. Convert the column first, ",
      "with as.POSIXct(format = ), or to numbers or an ordered factor.",
      columns = name, rows = numbered$first[wrong]
    )
  }
  earlier <- attr(near, "dates")
  near <- as.vector(near)
  report_zone_guesses(setdiff(read$guessed_zones, earlier$zones), name)
  readings <- read$seconds[, unread == 0, drop = FALSE]
  dates <- choose_date_order(readings, name, earlier)
  dates$zones <- union(earlier$zones, read$guessed_zones)
  seconds <- for_rows(readings[, dates$order])
  found <- if (read$dated) list(time = seconds, like = date_time_in(read$zone))
  c(found %||% times_of_day(seconds, name, owner, near, read$zone), list(dates = dates))
}

report_zone_guesses <- function(zones, name) {
  if (length(zones) == 0) return(invisible())
  inform(
    "guess", "The zone ", listed(quoted(zones)), " in ", quoted(name), " has several meanings, ",
    "and was read as the time of ", listed(ambiguous_zones[zones]), ". If that is wrong, convert ",
    "the column with as.POSIXct(tz = ).",
    columns = name
  )
}

# "01-02-03" can be read three ways. A wrong one scatters days over months or years. Gives the
# `order`, whether it is `settled`, the `latest` time in each order, and the `shift` of the
# `earlier` updates' times if these dates show that those were read in the wrong order.
choose_date_order <- function(readings, name, earlier = NULL) {
  orders <- colnames(readings)
  orders <- orders[order(!orders %in% earlier$order)]
  known <- if (any(orders %in% names(earlier$latest))) earlier$latest
  if (!is.null(known)) orders <- intersect(orders, names(known))
  spans <- vapply(orders, function(one) diff(range(readings[, one], known[one])), 0)
  kept <- isTRUE(earlier$settled) && orders[1] == earlier$order
  best <- if (kept) orders[1] else orders[which.min(spans)]
  rivals <- orders[colSums(readings[, orders, drop = FALSE] != readings[, best]) > 0]
  changed <- !is.null(known) && best != earlier$order
  shift <- if (changed) known[[best]] - known[[earlier$order]] else 0
  if (shift != 0 || length(rivals) > 0 && !isTRUE(earlier$said)) {
    inform(
      "guess", "The dates in ", quoted(name), " can be read in more than one way, and were read ",
      "with the ", best, " first", if (shift != 0) ", as the earlier ones now are too",
      ". If that is wrong, convert the column with as.POSIXct(format = ).",
      columns = name
    )
  }
  list(
    order = best, settled = kept || all(spans[setdiff(orders, best)] > spans[best]), shift = shift,
    said = isTRUE(earlier$said) || length(rivals) > 0,
    latest = stats::setNames(readings[nrow(readings), orders], orders)
  )
}

# A clock without a date starts again at midnight.
times_of_day <- function(seconds, name, owner, near, zone = "UTC") {
  day <- 86400
  known <- which(!is.na(seconds))
  if (length(known) > 0 && diff(range(seconds[known])) < day) {
    days <- days_passed(seconds[known], rep_len(owner, length(seconds))[known])
    seconds[known] <- seconds[known] + day * days
    if (any(days > 0)) {
      inform(
        "guess", "The clock in ", quoted(name), " passes midnight, and what follows is taken ",
        "as the next day. Add the date to be sure.",
        columns = name
      )
    }
    if (!is.null(near)) seconds <- seconds + day * round((c(near) - min(seconds[known])) / day)
  }
  list(time = seconds, like = date_time_in(zone))
}

# The day starts after the longest pause, if that is far longer than the one at
# midnight. Rows in order can show several midnights too.
days_passed <- function(seconds, owner) {
  distinct <- sort(unique(seconds))
  if (length(distinct) < 2) return(0)
  pauses <- diff(distinct)
  at_midnight <- 86400 - diff(range(distinct))
  start <- if (max(pauses) > 4 * at_midnight) distinct[which.max(pauses) + 1] else -Inf
  by_owner <- order(owner)
  first <- !duplicated(owner[by_owner])
  step <- replace(c(0, diff(seconds[by_owner])), first, 0)
  in_order <- length(distinct) >= 4 && !any(step < 0 & step > -43200) &&
    mean(step < 0) <= 0.25 && !any(step > 64800)
  if (!in_order) return(seconds < start)
  midnights <- cumsum(step < 0)
  own <- cumsum(first)
  days <- midnights - midnights[first][own] + (seconds[by_owner][first] < start)[own]
  replace(seconds, by_owner, days)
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

# Reading a column of times, and ordering by it.

check_time_name <- function(time) {
  named <- is.character(time) && length(time) == 1 && !is.na(time)
  if (!is.null(time) && !named) refuse("time", "the name of a column", time)
}

# `times` has a value for each observation of `data`.
order_by_time <- function(data, times, name) {
  data$time <- as_time(times, name)
  data$time_name <- name
  known <- is.finite(data$time)
  if (!all(known)) {
    inform(
      "Dropped ", counted(sum(!known), "observation"),
      " with a missing time in ", quoted(name), "."
    )
    data <- keep_rows(data, known)
  }
  owner <- owners(data)
  data <- take_rows(data, order(owner, as.double(data$time)), data$lengths)
  repeated <- diff(as.double(data$time)) == 0 & diff(owner) == 0
  if (any(repeated)) {
    inform(
      counted(sum(repeated), "observation repeats", "observations repeat"),
      " a time in ", quoted(name), ", first in ",
      quoted(data$names[owner[which(repeated)[1]]]), ". All are kept."
    )
  }
  data
}

# Numbers, as Date or POSIXct where that is what they are.
as_time <- function(x, name) {
  if (inherits(x, "Date")) return(.Date(as.double(x)))
  if (inherits(x, "POSIXt")) return(as.POSIXct(x))
  if (is.ordered(x)) return(as.double(x))
  if (is.character(x) || is.factor(x)) return(parse_time(as.character(x), name))
  if (is.double(x) || is.integer(x) || all(is.na(x))) return(as.double(x))
  abort(
    "The time column ", quoted(name), " is of class ", quoted(class(x)[1]),
    ". Give numbers, dates or date-times."
  )
}

parse_time <- function(x, name) {
  distinct <- unique(x)
  distinct <- distinct[!is_blank(distinct)]
  text <- trimws(valid_text(distinct))
  numbers <- suppressWarnings(as.numeric(text))
  if (!anyNA(numbers)) return(numbers[match(x, distinct)])
  readings <- read_clock_text(text)
  unread <- colSums(is.na(readings))
  if (all(unread > 0)) {
    wrong <- which(is.na(readings[, which.min(unread)]))[1]
    abort(
      "The time column ", quoted(name), " holds ", quoted(distinct[wrong]),
      ", which cannot be read as a time. Convert the column first, with ",
      "as.POSIXct(format = ), or to numbers or an ordered factor."
    )
  }
  seconds <- choose_reading(readings[, unread == 0, drop = FALSE], name)
  .POSIXct(seconds[match(x, distinct)], "UTC")
}

# "01-02-2020" can be read two ways. The wrong one scatters days over months.
choose_reading <- function(readings, name) {
  best <- which.min(apply(readings, 2, function(x) diff(range(x))))
  same_order <- apply(readings, 2, function(x) {
    identical(order(x), order(readings[, best]))
  })
  if (!all(same_order)) {
    inform(
      "The dates in ", quoted(name), " can be read in more than one way, and ",
      "were read with the ", colnames(readings)[best], " first. If that is ",
      "wrong, convert the column with as.POSIXct(format = )."
    )
  }
  readings[, best]
}

# Seconds since 1970 for each text: a column for each order of the date's parts,
# with NA where that order fails. No locale or time zone setting takes part.
read_clock_text <- function(text) {
  pattern <- paste0(
    "^(.*?)[T ,_]*(?:(?<![0-9])([0-9]{1,2}):([0-9]{2})",
    "(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([AaPp][Mm])? ?",
    "(?:Z|UTC|GMT|([-+][0-9]{2}):?([0-9]{2})?)?)?$"
  )
  part <- function(i) sub(pattern, paste0("\\", i), text, perl = TRUE)
  number <- function(i) {
    value <- suppressWarnings(as.numeric(sub(",", ".", part(i), fixed = TRUE)))
    ifelse(is.na(value), 0, value)
  }
  half <- tolower(part(5))
  hour <- ifelse(half == "", number(2), number(2) %% 12 + 12 * (half == "pm"))
  zone <- number(6) * 60 + ifelse(startsWith(part(6), "-"), -1, 1) * number(7)
  seconds <- 3600 * hour + 60 * (number(3) - zone) + number(4)
  seconds[number(3) > 59 | number(4) >= 61] <- NA
  date <- part(1)
  if (all(date == "")) return(cbind(year = seconds))
  distinct <- unique(date)
  86400 * read_days(distinct)[match(date, distinct), , drop = FALSE] + seconds
}

read_days <- function(date) {
  date <- sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1-\\2-\\3", date)
  date <- sub("^([0-9]{4}-[0-9]{2})$", "\\1-01", date)
  parts <- strsplit(date, "[-/., ]+")
  parts[lengths(parts) != 3] <- list(rep(NA_character_, 3))
  parts <- matrix(as.character(unlist(parts)), ncol = 3, byrow = TRUE)
  days <- function(year, month, day, short_year) {
    named <- match(tolower(month), tolower(c(month.abb, month.name)))
    month <- ifelse(is.na(named), month, (named - 1) %% 12 + 1)
    valid <- grepl("^[0-9]{1,2}$", day) & grepl("^[0-9]{1,2}$", month)
    text <- paste(year, month, day, sep = "-")
    long <- as.double(as.Date(text, "%Y-%m-%d"))
    brief <- as.double(as.Date(text, "%y-%m-%d"))
    ifelse(
      valid & grepl("^[0-9]{4}$", year), long,
      ifelse(valid & short_year & grepl("^[0-9]{2}$", year), brief, NA_real_)
    )
  }
  cbind(
    day = days(parts[, 3], parts[, 2], parts[, 1], TRUE),
    month = days(parts[, 3], parts[, 1], parts[, 2], TRUE),
    year = days(parts[, 1], parts[, 2], parts[, 3], grepl("-", date))
  )
}

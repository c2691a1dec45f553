# Dates and times written as text. strptime() reads them, in the one format that their parts spell
# out. No setting of the locale or the time zone takes part.

time_pattern <- paste0(
  "^(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*[ ,.]+)?",
  "(?<date>(?:[0-9]+|[A-Z]{3,9})(?:[-/., ]{0,2}(?:[0-9]+|[A-Z]{3,9})){0,2}?)??(?:^|[ ,T]+|$)",
  "(?:(?<hour>[0-9]{1,2}(?=:)|(?<=T)[0-9]{2}):?(?<minute>[0-9]{2})",
  "(?::?(?<second>[0-9]{2}(?:[.,][0-9]+)?))? ?(?<half>[AP]M(?![A-Z]))?",
  " ?(?:(?:UTC|GMT)?(?<offset>[-+][0-9]{2}(?::?[0-9]{2})?))? ?[[(]?(?<zone>[A-Z][A-Z_/]*)?[])]?)?$"
)

# A matrix with a column for each part of the pattern, and NA where the text does not fit it.
time_parts <- function(text) {
  text <- toupper(iconv(gsub("\\h+", " ", text, perl = TRUE), to = "ASCII", sub = "?"))
  text <- weeks_as_dates(substr(text, 1, 80))
  found <- regexpr(time_pattern, text, perl = TRUE)
  starts <- attr(found, "capture.start")
  parts <- substring(text, starts, starts + attr(found, "capture.length") - 1)
  parts <- matrix(parts, length(text), dimnames = list(NULL, colnames(starts)))
  parts[found < 0, ] <- NA
  parts
}

# An ISO week such as 2025-W03 stands for its Monday. Week 1 holds 4 January.
weeks_as_dates <- function(text) {
  week <- grepl("^[0-9]{4}[- ]?W(0?[1-9]|[1-4][0-9]|5[0-3])$", text)
  if (!any(week)) return(text)
  fourth <- as.Date(paste0(substr(text[week], 1, 4), "-01-04"))
  weeks <- as.integer(sub(".*W", "", text[week])) - 1
  replace(text, week, format(fourth - (as.POSIXlt(fourth)$wday + 6) %% 7 + 7 * weeks))
}

# Seconds since 1970 on the clock as it is written. A year of four digits and the name of a month
# show their own places; otherwise the part that comes `first` is "day", "month" or "year".
written_seconds <- function(parts, first) {
  locale <- Sys.getlocale("LC_TIME")
  on.exit(Sys.setlocale("LC_TIME", locale))
  Sys.setlocale("LC_TIME", "C")
  or <- function(part, otherwise) replace(parts[, part], parts[, part] %in% "", otherwise)
  date <- sub("^([0-9]{4})([0-9]{2})([0-9]{2})$", "\\1 \\2 \\3", or("date", "1970 1 1"))
  date <- trimws(gsub("[-/., ]*([A-Z]+)[-/., ]*|[-/., ]+", " \\1 ", date))
  date <- sub(
    "^([A-Z]+ [0-9]{4})$", "1 \\1", sub("^([0-9]{4} [^ ]+)$", "\\1 1", gsub(" +", " ", date))
  )
  named <- grepl("[A-Z]", date)
  order <- ifelse(named, ifelse(grepl("^[A-Z]", date), "month", "day"), first)
  order[grepl("^[0-9]{4} ", date)] <- "year"
  format <- c(day = "%d %m %Y", month = "%m %d %Y", year = "%Y %m %d")[order]
  format[named] <- sub("%m", "%b", format[named], fixed = TRUE)
  short <- !grepl("[0-9]{4}", date)
  format[short] <- sub("%Y", "%y", format[short], fixed = TRUE)
  format <- paste(format, ifelse(parts[, "half"] %in% "", "|%H %M %OS |", "|%I %M %OS %p|"))
  text <- paste0(
    date, " |", or("hour", "0"), " ", or("minute", "0"), " ", chartr(",", ".", or("second", "0")),
    " ", parts[, "half"], "|"
  )
  seconds <- as.double(as.POSIXct(strptime(text, format, tz = "UTC")))
  # A year of one digit is a version number, or the like.
  replace(seconds, short & !grepl(if (first == "year") "^[0-9]{2} " else " [0-9]{2}$", date), NA)
}

looks_like_times <- function(text) {
  parts <- time_parts(text)
  !anyNA(parts) &&
    (!anyNA(written_seconds(parts, "day")) || !anyNA(written_seconds(parts, "month")))
}

# Gives the `seconds` since 1970, whether they are `dated`, the `zone` to show them in, and the
# `order` of day and month if the text has settled it. `fail(i, ...)` raises an error about text i.
read_time_text <- function(text, order, fail) {
  parts <- time_parts(text)
  remedy <- "Convert the column with as.POSIXct(format = , tz = )."
  orders <- order %||% if (all(grepl("^[0-9]{4}|^$", parts[, "date"]))) "day" else c("day", "month")
  readings <- lapply(stats::setNames(nm = orders), written_seconds, parts = parts)
  unread <- vapply(readings, function(seconds) sum(is.na(seconds)), 0)
  seconds <- readings[[which.min(unread)]]
  dated <- parts[, "date"] != ""
  if (anyNA(seconds) || any(dated != dated[1])) {
    fail(which(is.na(seconds) | dated != dated[1])[1], "which cannot be read as a time. ", remedy)
  }
  differs <- if (length(orders) > 1) !(readings$day == readings$month) %in% TRUE
  if (any(differs) && all(unread == 0)) {
    fail(which(differs)[1], "which is ambiguous: the day or the month could come first. ", remedy)
  }
  # A year of two digits is taken to come last. If it came first, days would become years.
  if (!all(grepl("[0-9]{4}|^$", parts[, "date"])) &&
        isTRUE(diff(range(written_seconds(parts, "year"))) < diff(range(seconds)))) {
    fail(1, "which is ambiguous: the year could come first or last. ", remedy)
  }
  offsets <- zone_offsets(parts, seconds, function(i, ...) fail(i, ..., remedy))
  list(
    seconds = seconds - offsets, dated = dated[1], zone = shown_zone(offsets / 3600),
    order = if (any(differs)) names(which.min(unread))
  )
}

offset_seconds <- function(offset) {
  text <- paste("1970-01-01", substr(paste0(sub(":", "", offset), "00"), 1, 5))
  -as.double(as.POSIXct(strptime(text, "%F %z", tz = "UTC")))
}

# The seconds by which each clock is ahead of UTC. The names of zones are those of the system's
# database, which also says what an abbreviation such as CEST stands for.
zone_offsets <- function(parts, seconds, fail) {
  offsets <- double(nrow(parts))
  given <- parts[, "offset"] != ""
  offsets[given] <- offset_seconds(parts[given, "offset"])
  for (name in setdiff(parts[!given, "zone"], c("", "Z", "UTC", "GMT"))) {
    own <- which(!given & parts[, "zone"] == name)
    zones <- OlsonNames()
    if (grepl("/", name, fixed = TRUE) && name %in% toupper(zones)) {
      clock <- format(.POSIXct(floor(seconds[own]), "UTC"), "%F %T")
      local <- as.POSIXct(clock, zones[toupper(zones) == name], "%F %T")
      offsets[own] <- floor(seconds[own]) - as.double(local)
      next
    }
    seasons <- seconds[own[1]] + c(0, 91, 182, 273) * 86400
    shown <- vapply(zones, function(zone) format(.POSIXct(seasons, zone), "%z %Z"), character(4))
    meanings <- unique(substr(shown[toupper(substring(shown, 7)) == name], 1, 5))
    if (length(meanings) > 1) {
      fail(own[1], "whose zone is ambiguous: ", quoted(name), " can mean ", listed(meanings), ". ")
    }
    offsets[own] <- if (length(meanings) == 1) offset_seconds(meanings) else NA
  }
  if (anyNA(offsets)) fail(which(is.na(offsets))[1], "whose zone is not known. ")
  offsets
}

# The zone to show times in, where they all have the same one.
shown_zone <- function(hours) {
  hours <- unique(hours)
  if (length(hours) != 1 || is.na(hours) || hours == 0 || abs(hours) > 14) return("UTC")
  if (hours == round(hours) && hours >= -12) return(sprintf("Etc/GMT%+d", -hours))
  sprintf(
    "LOC%s%d:%02d", if (hours > 0) "-" else "+", abs(hours) %/% 1, round(abs(hours) %% 1 * 60)
  )
}

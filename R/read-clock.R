# Dates and times written as text. strptime() reads them; this file only finds the
# format. No setting of the locale or the time zone takes part.

# Hours ahead of UTC. strptime() reads offsets, but no names.
zone_hours <- c(
  Z = 0, UT = 0, UTC = 0, GMT = 0, WET = 0, WEST = 1, BST = 1, CET = 1, CEST = 2, MEZ = 1,
  MESZ = 2, EET = 2, EEST = 3, MSK = 3, IST = 5.5, SGT = 8, HKT = 8, AWST = 8, JST = 9, KST = 9,
  ACST = 9.5, ACDT = 10.5, AEST = 10, AEDT = 11, NZST = 12, NZDT = 13, AST = -4, ADT = -3,
  EST = -5, EDT = -4, CST = -6, CDT = -5, MST = -7, MDT = -6, PST = -8, PDT = -7, AKST = -9,
  AKDT = -8, HST = -10
)

# Names that stand for several zones, and the one that `zone_hours` means.
ambiguous_zones <- c(
  CST = "Chicago", CDT = "Chicago", IST = "India", BST = "Britain", AST = "Halifax",
  PST = "Los Angeles"
)

# Splits what follows a clock into an offset in hours and the name of a zone.
split_zone <- function(text) {
  pattern <- paste0(
    "^(.*?(?:[0-9]:[0-9]{2}(?::[0-9]{2})?|[0-9]T[0-9]{4}(?:[0-9]{2})?)(?:[.,][0-9]+)?",
    "(?: ?[AP]\\.?M\\.?(?![A-Z]{2,}[_/]))?+) ?(?:(?:UTC|GMT)?([-+])([0-9]{1,2}):?([0-9]{2})?)?",
    " ?[[(]?([A-Z][A-Z_/]*)?[])]?$"
  )
  zoned <- grepl(pattern, text, perl = TRUE)
  part <- function(i) sub(pattern, paste0("\\", i), text[zoned], perl = TRUE)
  hours <- rep(NA_real_, length(text))
  name <- character(length(text))
  hours[zoned] <- ifelse(part(2) == "-", -1, 1) *
    (as.double(part(3)) + as.double(paste0("0", part(4))) / 60)
  name[zoned] <- part(5)
  text[zoned] <- part(1)
  named <- is.na(hours)
  hours[named] <- zone_hours[name[named]]
  guessed <- intersect(name[named], names(ambiguous_zones))
  list(text = text, hours = hours, name = name, guessed = guessed)
}

# One space between the parts of a date, whatever stood there.
plain_stamp <- function(text) {
  text <- sub("^(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*[ ,.]+", "", text)
  text <- sub("([0-9])(ST|ND|RD|TH)\\b", "\\1", text, perl = TRUE)
  text <- sub(" ?([AP])\\.?M\\.?$", " \\1M", text)
  text <- sub("(:[0-9]{2}|T[0-9]{6})[.,]([0-9]+)", "\\1~\\2", text)
  text <- gsub("(?<=[0-9])T(?=[0-9])|[-/.,_ ]+", " ", text, perl = TRUE)
  trimws(chartr("~", ".", text))
}

# An ISO week such as 2025-W03 stands for its Monday. Week 1 holds 4 January.
weeks_as_dates <- function(text) {
  week <- grepl("^[0-9]{4}[- ]?W(0?[1-9]|[1-4][0-9]|5[0-3])$", text)
  if (!any(week)) return(text)
  fourth <- as.Date(paste0(substr(text[week], 1, 4), "-01-04"))
  weeks <- as.integer(sub(".*W", "", text[week])) - 1
  replace(text, week, format(fourth - (as.POSIXlt(fourth)$wday + 6) %% 7 + 7 * weeks))
}

clock_formats <- c(
  " %H:%M:%OS", " %H:%M", "", " %I:%M:%OS %p", " %I:%M %p", " %I %p", " %H%M%OS", " %H%M",
  "%H%M%OS"
)
date_formats <- list(
  day = c("%d %m %Y", "%d %b %Y", "%d%b%Y"), month = c("%m %d %Y", "%b %d %Y"),
  year = c("%Y %m %d", "%Y %b %d", "%Y%m%d")
)

stamp_formats <- function(order, short_year) {
  formats <- c(outer(date_formats[[order]], clock_formats, paste0))
  if (short_year) return(sub("%Y", "%y", formats[!startsWith(formats, "%Y%m")], fixed = TRUE))
  c(formats, switch(order, year = "%Y %m", month = c("%b %Y", "%b %d %H:%M:%OS %Y")))
}

# Seconds since 1970 as if in UTC. A column may mix formats, so each text that is
# still unread brings its own. The mark at the end makes a format match in full.
read_stamps <- function(text, order) {
  marked <- paste0(text, "#")
  # A month stands for its first day, as strptime() needs one.
  read <- function(x, format) {
    ending <- ifelse(grepl("%d", format, fixed = TRUE), "#1", "#%d")
    as.double(as.POSIXct(strptime(paste0(x, "1"), paste0(format, ending), tz = "UTC")))
  }
  short_year <- !grepl("(^|[^.0-9])[0-9]{4}", text)
  seconds <- rep(NA_real_, length(text))
  for (round in 1:12) {
    unread <- which(is.na(seconds))
    if (length(unread) == 0) break
    formats <- stamp_formats(order, short_year[unread[1]])
    # Years before 1000 come from a format that fits by accident.
    fitting <- formats[which(read(marked[unread[1]], formats) > -3e10)]
    if (length(fitting) == 0) break
    alike <- unread[short_year[unread] == short_year[unread[1]]]
    seconds[alike] <- read(marked[alike], fitting[1])
    seconds[which(seconds < -3e10)] <- NA
  }
  seconds
}

# Seconds since midnight, or elapsed ones, whose hours can pass 24.
read_clock <- function(text) {
  hours <- suppressWarnings(as.double(sub(":.*", "", text)))
  past <- !is.na(hours) & hours >= 24
  text[past] <- sub("^[0-9]+", "0", text[past])
  seconds <- read_stamps(paste("1970 01 01", text), "year")
  seconds + ifelse(past, 3600 * hours, 0)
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

# What to subtract from each reading of a clock to reach UTC, in hours. A name
# that is not known does no harm if every text has it.
zone_offsets <- function(zone, seconds) {
  hours <- zone$hours
  for (name in unique(zone$name[is.na(hours) & zone$name != ""])) {
    own <- is.na(hours) & zone$name == name
    olson <- OlsonNames()[match(name, toupper(OlsonNames()))]
    if (is.na(olson)) next
    local <- as.POSIXct(format(.POSIXct(floor(seconds[own]), "UTC"), "%F %T"), olson, "%F %T")
    hours[own] <- (floor(seconds[own]) - as.double(local)) / 3600
  }
  replace(hours, is.na(hours) & (zone$name == "" | all(zone$name == zone$name[1])), 0)
}

# `seconds` has a column for each order of the date's parts, with NA where that
# order fails. `dated` is FALSE for times of day alone.
read_time_text <- function(text) {
  locale <- Sys.getlocale("LC_TIME")
  on.exit(Sys.setlocale("LC_TIME", locale))
  Sys.setlocale("LC_TIME", "C")
  zone <- split_zone(toupper(iconv(gsub("\\h", " ", text, perl = TRUE), to = "ASCII", sub = "?")))
  text <- substr(plain_stamp(weeks_as_dates(zone$text)), 1, 60)
  dated <- !all(grepl("^[0-9]+(:[0-9:.]+( [AP]M)?| [AP]M)$", text))
  seconds <- if (dated) {
    do.call(cbind, sapply(names(date_formats), read_stamps, text = text, simplify = FALSE))
  } else {
    cbind(year = read_clock(text))
  }
  hours <- zone_offsets(zone, seconds[, which.min(colSums(is.na(seconds)))])
  list(
    seconds = seconds - 3600 * hours, dated = dated, zone = shown_zone(hours),
    guessed_zones = zone$guessed
  )
}

# Times as people read them.

# Plain numbers in the range of Unix times are shown as the times they are.
readable_time <- function(x) {
  known <- x[is.finite(x)]
  if (is.object(x) || length(known) == 0 || !is_epoch(range(known))) return(x)
  .POSIXct(x / 1000^floor(log(known[1] / 6.3e8, 1000)), "UTC")
}

# As short as tells the times apart. A date is left out where they all share it,
# unless it is asked for.
format_times <- function(x, timed = TRUE, dated = FALSE) {
  if (!timed) return(paste("row", big(x)))
  x <- readable_time(x)
  if (!inherits(x, "POSIXct")) {
    if (is.object(x)) return(as_text(as.character(x)))
    return(vapply(x, format, "", digits = 10, scientific = FALSE))
  }
  days <- unique(format(x[!is.na(x)], "%F"))
  brief <- diff(range(0, as.double(x) - as.double(x[1]), na.rm = TRUE)) < 600
  clock <- if (brief && any(as.double(x) %% 60 != 0, na.rm = TRUE)) "%T" else "%R"
  # A clock without a date was read as the first days of 1970.
  undated <- all(startsWith(days, "1970-01-0"))
  format(x, if (!undated && (dated || length(days) > 1)) paste("%F", clock) else clock)
}

# Feeds for a watch.

quiet_update <- function(...) suppressMessages(update(...))
watched <- function(x, ...) quiet_update(oht_watch(...), x)
start_time <- as.POSIXct("2024-05-01", "UTC")
as_feed <- function(x) transform(as_long(x), at = start_time + 15 * at)
feed_to <- function(watch, rows, ...) quiet_update(watch, value ~ id, rows, time = "at", ...)

# Eight sequences, of which s1 is high from row 301 on. `row` is the order of arrival.
faulty_feed <- function(by = 10, n = 450) {
  x <- with_first(20 + peers(n, 8), in_rows(301:n, function(x) x + by))
  cbind(as_feed(x), row = seq_len(n))
}

# The watch after updates of `every` rows, with all its `events`.
fed_in_parts <- function(rows, every, ...) {
  events <- NULL
  watch <- Reduce(function(watch, part) {
    watch <- feed_to(watch, part, ...)
    events <<- rbind(events, watch$events)
    watch
  }, split(rows, (rows$row - 1) %/% every), oht_watch())
  watch$events <- events
  watch
}

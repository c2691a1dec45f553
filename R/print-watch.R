# A watch in words.

#' @rdname oht_watch
#' @export
print.oht_watch <- function(x, ...) {
  check_watch(x)
  open <- x$episodes[is.na(x$episodes$end), ]
  past <- x$episodes[!is.na(x$episodes$end), ]
  writeLines(c(
    watch_headline(x), episode_lines(x, utils::head(open, 10)),
    if (nrow(open) > 10) paste("  and", big(nrow(open) - 10), "more; see tidy()"),
    indented(c(
      if (length(x$silent) > 0) paste("Silent:", listed(as_text(x$silent))),
      if (nrow(past) > 0) paste0("Over: ", counted(nrow(past), "episode"), ", the latest being")
    )),
    if (nrow(past) > 0) paste0("  ", episode_lines(x, past[which.max(as.double(past$end)), ])),
    indented(watch_progress(x))
  ))
  invisible(x)
}

watch_headline <- function(watch) {
  count <- length(watch$sequences)
  odd <- length(watch$outliers)
  if (count == 0) return("A watch with no readings yet")
  paste(
    if (odd == 0) "None" else big(odd), "of", counted(count, "sequence"),
    if (odd > 1) "differ" else "differs", "from the rest now"
  )
}

episode_lines <- function(watch, episodes) {
  if (nrow(episodes) == 0) return(NULL)
  times <- format_times(
    c(episodes$start, episodes$alarm, episodes$end), watch$feed$timed, dated = TRUE
  )
  times <- matrix(times, ncol = 3)
  how <- episodes$direction
  if (length(watch$feed$variables) > 1) how <- paste(as_text(episodes$variable), how)
  when <- ifelse(
    is.na(episodes$end), paste(" since", times[, 1]), paste0(", ", times[, 1], " to ", times[, 3])
  )
  column_lines(list(as_text(episodes$sequence), paste0(how, when), paste("alarm at", times[, 2])))
}

watch_progress <- function(watch) {
  feed <- watch$feed
  paste0(
    "Watched ", counted(watch$moments, "moment"),
    if (!is.null(feed$latest)) {
      paste(", up to", format_times(as_user_time(feed$latest, feed$time_like), dated = TRUE))
    },
    if (watch$moments < 20) "; alarms begin after 20",
    "; set for one false alarm in ", big(watch$false_alarm_every), " moments"
  )
}

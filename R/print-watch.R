# A watch in words and tables.

#' @rdname oht_watch
#' @export
print.oht_watch <- function(x, ...) {
  watch <- check_watch(x)
  open <- watch$episodes[is.na(watch$episodes$end), ]
  past <- watch$episodes[!is.na(watch$episodes$end), ]
  writeLines(c(
    watch_headline(watch), episode_lines(watch, utils::head(open, 10)),
    if (nrow(open) > 10) paste("  and", big(nrow(open) - 10), "more; see tidy()"),
    indented(c(
      problem_lines(watch),
      if (nrow(past) > 0) paste0("Over: ", counted(nrow(past), "episode"), ", the latest being")
    )),
    if (nrow(past) > 0) paste0("  ", episode_lines(watch, past[which.max(as.double(past$end)), ])),
    indented(watch_progress(watch))
  ))
  invisible(x)
}

#' @rdname oht_watch
#' @export
tidy.oht_watch <- function(x, ...) check_watch(x)$episodes

#' @rdname oht_watch
#' @export
glance.oht_watch <- function(x, ...) {
  watch <- check_watch(x)
  data.frame(
    n_groups = length(watch$state), n_sequences = length(watch$sequences),
    n_outliers = length(watch$outliers), n_silent = length(watch$silent),
    n_unjudged = nrow(watch$problems), n_episodes = nrow(watch$episodes), moments = watch$moments
  )
}

#' @rdname oht_watch
#' @export
summary.oht_watch <- function(object, ...) {
  structure(list(watch = check_watch(object, "object")), class = "summary.oht_watch")
}

#' @export
print.summary.oht_watch <- function(x, ...) {
  watch <- x$watch
  print(watch)
  episodes <- watch$episodes
  if (nrow(episodes) > 0) {
    print_first_rows(
      episodes[rev(seq_len(nrow(episodes))), ], "Episodes, the latest first", "tidy()"
    )
  }
  problems <- watch$problems[names(watch$problems) != "remedy"]
  if (nrow(problems) > 0) print_first_rows(problems, "Problems", "`problems`")
  invisible(x)
}

# It speaks only of the sequences that are being judged.
watch_headline <- function(watch) {
  count <- length(watch$sequences)
  if (count == 0) return("A watch with no readings yet")
  troubled <- member_labels(watch$troubles$sequence, watch$troubles$group, watch$keys)
  unjudged <- length(setdiff(troubled, watch$outliers))
  odd <- length(watch$outliers)
  if (unjudged == count) return(paste("None of", counted(count, "sequence"), "is being judged now"))
  paste0(
    if (odd == 0) "None" else big(odd), " of ", counted(count - unjudged, "sequence"),
    if (odd > 1) " differ" else " differs", " from the rest now",
    if (unjudged > 0) {
      paste0(", and ", counted(unjudged, "more is", "more are"), " not being judged")
    }
  )
}

problem_lines <- function(watch) {
  troubles <- watch$troubles
  labels <- member_labels(troubles$sequence, troubles$group, watch$keys)
  vapply(unique(troubles$problem), function(problem) {
    own <- troubles$problem == problem
    since <- as_user_time(min(troubles$since[own]), watch$feed$time_like)
    paste0(
      "Not judged: ", listed(as_text(labels[own])), " (", problem_words$cause[problem], "), since ",
      format_times(since, watch$feed$timed, dated = TRUE), ". ", problem_words$remedy[problem]
    )
  }, "")
}

# The names of the sequences in a table of the watch, with their groups.
row_labels <- function(watch, table) {
  keys <- if (!is.null(watch$keys)) table[seq_along(watch$keys)]
  member_labels(table$sequence, seq_len(nrow(table)), keys)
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
  column_lines(
    list(as_text(row_labels(watch, episodes)), paste0(how, when), paste("alarm at", times[, 2]))
  )
}

watch_progress <- function(watch) {
  feed <- watch$feed
  paste0(
    "Watched ", counted(watch$moments, "moment"),
    if (!is.null(watch$keys)) paste(" in", counted(nrow(watch$keys), "group")),
    if (!is.null(feed$latest) && watch$moments > 0) {
      paste(", up to", format_times(as_user_time(feed$latest, feed$time_like), dated = TRUE))
    },
    "; set for one false alarm in ", big(watch$false_alarm_every), " moments",
    if (!is.null(watch$keys)) " of each group"
  )
}

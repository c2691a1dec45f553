# A watch in words and tables.

#' @rdname oht_watch
#' @export
print.oht_watch <- function(x, ...) {
  watch <- open_watch(x)
  all <- kept_episodes(watch)
  open <- which(is.na(all$end))
  past <- length(all$end) - length(open)
  writeLines(c(
    watch_headline(watch), episode_lines(watch, take_records(all, utils::head(open, 10))),
    if (length(open) > 10) paste("  and", big(length(open) - 10), "more; see tidy()"),
    indented(c(
      problem_lines(watch),
      if (past > 0) paste0("Over: ", counted(past, "episode"), ", the latest being")
    )),
    if (past > 0) paste0("  ", episode_lines(watch, take_records(all, which.max(all$end)))),
    indented(watch_progress(watch))
  ))
  invisible(x)
}

#' @rdname oht_watch
#' @export
tidy.oht_watch <- function(x, ...) open_watch(x)$episodes

#' @rdname oht_watch
#' @export
glance.oht_watch <- function(x, ...) {
  watch <- open_watch(x)
  data.frame(
    n_groups = length(watch$state), n_sequences = length(watch$sequences),
    n_outliers = length(watch$outliers), n_silent = length(watch$silent),
    n_unjudged = nrow(watch$problems), n_episodes = nrow(watch$episodes), moments = watch$moments
  )
}

#' @rdname oht_watch
#' @export
summary.oht_watch <- function(object, ...) {
  structure(list(watch = open_watch(object, "object")), class = "summary.oht_watch")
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
  if (length(troubled) == count) {
    return(paste("None of", counted(count, "sequence"), "is being judged now"))
  }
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
  if (length(troubles$problem) == 0) return(NULL)
  labels <- member_labels(troubles$sequence, troubles$group, watch$keys)
  kinds <- number_keys(list(troubles$problem, troubles$since))
  lines <- vapply(utils::head(kinds$first, 10), function(i) {
    since <- as_user_time(troubles$since[i], watch$feed$time_like)
    paste0(
      "Not judged: ", listed(as_text(labels[kinds$index == kinds$index[i]])), " (",
      describe_problems(watch, troubles$problem[i], "cause"),
      "), since ", format_times(since, watch$feed$timed, dated = TRUE), ". ",
      describe_problems(watch, troubles$problem[i], "remedy")
    )
  }, "")
  c(lines, if (length(kinds$first) > 10) "More are not judged; see `problems`.")
}

# How large each of these episodes is, in words. One without a size has none.
episode_size <- function(records) {
  number <- function(x, digits) mapply(format, x, digits = digits, big.mark = ",")
  # Enough digits to show two of the gap.
  gap <- abs(records$value - records$expected)
  digits <- pmin(pmax(3, ceiling(log10(abs(records$value) / gap)) + 2, na.rm = TRUE), 12)
  words <- paste(number(records$value, digits), "against", number(records$expected, digits))
  words <- paste(words, "expected")
  wider <- records$direction %in% c("wider", "narrower")
  words[wider] <- paste(number(records$spread, 2), "times the usual noise")[wider]
  stuck <- records$direction == "stuck"
  words[stuck] <- paste("at", number(records$value, 6))[stuck]
  ifelse(is.na(records$value), "", words)
}

episode_lines <- function(watch, records) {
  if (length(records$end) == 0) return(NULL)
  times <- as_user_time(unlist(records[episode_times], use.names = FALSE), watch$feed$time_like)
  times <- matrix(format_times(times, watch$feed$timed, dated = TRUE), ncol = 3)
  how <- records$direction
  if (length(watch$feed$variables) > 1) how <- paste(as_text(records$variable), how)
  when <- ifelse(
    is.na(records$end), paste(" since", times[, 1]), paste0(", ", times[, 1], " to ", times[, 3])
  )
  size <- episode_size(records)
  column_lines(list(
    as_text(member_labels(records$sequence, records$group, watch$keys)), paste0(how, when),
    paste0(size, ifelse(size == "", "", "; "), "alarm at ", times[, 2])
  ))
}

watch_progress <- function(watch) {
  feed <- watch$feed
  paste0(
    "Watched ", counted(watch$moments, "moment"),
    if (!is.null(watch$keys)) paste(" in", counted(nrow(watch$keys), "group")),
    if (!is.null(feed$latest) && watch$moments > 0) {
      paste(", up to", format_times(as_user_time(feed$latest, feed$time_like), dated = TRUE))
    },
    if (watch$peers == "identical") "; proven for at most" else "; set for",
    " one false alarm in ", big(watch$false_alarm_every), " moments",
    if (!is.null(watch$keys)) " of each group"
  )
}

#' @export
as.data.frame.oht_watch <- function(x, ...) tidy.oht_watch(x)

# A backtest's table, and its words.

# `delays` has NA for each run that missed the fault, and `group` is each run's.
backtest_row <- function(fault, delays, group) {
  found <- !is.na(delays)
  ends <- clustered_interval(found, group)
  list(
    fault = fault$name, size = fault$size, runs = length(found), found = mean(found),
    conf.low = ends[1], conf.high = ends[2], delay = as.double(stats::median(delays[found]))
  )
}

# Korn and Graubard's interval: that of Clopper and Pearson for the effective number of runs,
# p (1 - p) / var(p), where the variance is taken between the groups. It lies between the number
# of groups and that of runs.
clustered_interval <- function(found, group) {
  runs <- length(found)
  share <- mean(found)
  sums <- rowsum(found - share, group)
  groups <- length(sums)
  effective <- runs
  if (groups > 1 && groups < runs) {
    variance <- sum(sums^2) / runs^2 * groups / (groups - 1)
    doubt <- (stats::qt(0.975, runs - 1) / stats::qt(0.975, groups - 1))^2
    effective <- min(runs, max(groups, share * (1 - share) / variance * doubt, na.rm = TRUE))
  }
  hits <- share * effective
  stats::qbeta(c(0.025, 0.975), hits + 0:1, effective - hits + 1:0)
}

new_backtest <- function(rows, watched, from, variable) {
  columns <- do.call(Map, c(list(c), rows))
  if (!watched) columns$delay <- NULL
  structure(
    new_table(columns), class = c("oht_backtest", "data.frame"), from = from, variable = variable
  )
}

# Whether a table still has all that oht_backtest() gave it.
is_whole_backtest <- function(x) {
  !is.null(attr(x, "from")) && identical(x[["fault"]][1], "none") &&
    all(c("size", "runs", "found", "conf.low", "conf.high") %in% names(x))
}

percent <- function(share) paste0(short(100 * share), "%")

fault_phrase <- function(fault, size) {
  if (is.na(size) && fault == "stuck") return("a stuck value")
  if (is.na(size)) return(paste("the fault", quoted(fault)))
  switch(fault,
    times = if (size >= 2) {
      paste("a rise to", short(size), "times the level")
    } else {
      paste(if (size >= 1) "a rise of" else "a fall of", percent(abs(size - 1)))
    },
    shift = paste0(
      if (size >= 0) "a rise of " else "a fall of ", short(abs(size)), " standard deviation",
      if (abs(size) != 1) "s"
    ),
    noise = paste(short(size), "times the noise")
  )
}

frequency_phrase <- function(share) {
  if (share %in% 0:1) return(if (share == 1) "every time" else "in no run")
  tenths <- round(10 * share)
  if (tenths %in% c(0, 10)) return(if (tenths == 0) "hardly ever" else "nearly always")
  paste(if (tenths == 1) "once" else paste(tenths, "times"), "in 10")
}

backtest_headline <- function(x) {
  paste0(
    "As it is, the history has ", if (is.null(x[["delay"]])) "a name" else "an alarm", " in ",
    big(x$found[1] * x$runs[1]), " of ", counted(x$runs[1], "group")
  )
}

backtest_sentences <- function(x) {
  vapply(seq_len(nrow(x))[-1], function(i) {
    delay <- x[["delay"]][i]
    what <- fault_phrase(x$fault[i], x$size[i])
    what <- sub("^a (rise|fall)", "a lasting \\1", what)
    paste0(
      toupper(substr(what, 1, 1)), substring(what, 2), " is found ", frequency_phrase(x$found[i]),
      " (", floor(100 * x$conf.low[i]), "% to ", ceiling(100 * x$conf.high[i]), "%)",
      if (isTRUE(delay >= 0)) paste(", after about", counted(round(delay), "reading")), "."
    )
  }, "")
}

backtest_method <- function(x) {
  from <- attr(x, "from")
  paste0(
    "Each fault was planted ", counted(max(0, x$runs[-1]), "time"), " in ",
    as_text(attr(x, "variable")), " of one sequence, ",
    if (from == 0) "for all of the time",
    if (from > 0) paste("after the first", percent(from), "of its readings"),
    ". The ranges are 95% intervals."
  )
}

#' @rdname oht_backtest
#' @export
print.oht_backtest <- function(x, ...) {
  if (!is_whole_backtest(x)) {
    print(as.data.frame(x), ...)
    return(invisible(x))
  }
  writeLines(c(backtest_headline(x), indented(c(backtest_sentences(x), backtest_method(x)))))
  invisible(x)
}

#' @export
as.data.frame.oht_backtest <- function(x, ...) new_table(as.list(x)[names(x)])

#' @rdname oht_backtest
#' @export
tidy.oht_backtest <- function(x, ...) as.data.frame.oht_backtest(x)

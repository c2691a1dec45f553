#' Each reading beside what was expected of it
#'
#' Adds to the data what a healthy sequence would have read there, given its peers at
#' that time, its covariates and its own past, so that you can draw or sum what you like.
#'
#' @param x A result of [oht_test()], a [fleet][oht_groups] or a [watch][oht_watch]. A watch keeps
#'   no readings, so it needs `data`, and adds `.odd` alone.
#' @param data The long data frame that was tested, or `NULL`. Its rows are matched by
#'   sequence, time and value, and get `NA` if they were not judged. Without it, or for
#'   other forms of data, the rows are those that the test used, as `sequence`, `time`
#'   and the values.
#' @param variable A string: the variable that the new columns are about. `NULL` takes that
#'   of the strongest finding, or else the first.
#' @param ... Ignored.
#' @return A data frame with these columns added:
#' * `.expected`: the reading that was expected. It is `NA` where too few peers have one.
#'   For histograms it is the count above an edge, and for a counter its increase.
#' * `.lower` and `.upper`: the band that holds 95% of the unnamed sequences' readings.
#' * `.odd`: whether the row lies in an episode of a named sequence.
#' @examples
#' today <- subset(disks, host == "B" & day == "2025-03-07")
#' rows <- augment(oht_test(latency ~ disk, today, time = "at"), today)
#' head(rows, 3)
#' with(rows, tapply(latency - .expected, disk, mean))
#' @export
augment.oht_result <- function(x, data = NULL, variable = NULL, ...) {
  check_no_newdata(...)
  x <- open_result(x)
  panel <- result_readings(x)
  added <- added_columns(x, panel, variable)
  if (is.null(data) || is.null(panel$formula)) return(reading_table(panel, added))
  if (!is.data.frame(data)) refuse("data", "the data frame that was tested", data)
  place <- match_rows(panel, data, seq_len(nrow(data)), parent.frame())
  check_placed(sum(!is.na(place)), sum(panel$lengths))
  data[names(added)] <- take_records(added, place)
  data
}

#' @rdname augment.oht_result
#' @export
augment.oht_groups <- function(x, data = NULL, variable = NULL, ...) {
  check_no_newdata(...)
  fleet <- open_fleet(x)
  tested <- which(is.na(fleet$problems))
  panels <- lapply(fleet$results[tested], result_readings)
  if (length(tested) == 0) abort("argument", "The fleet has no tested group.", argument = "x")
  added <- Map(added_columns, fleet$results[tested], panels, list(variable))
  if (is.null(data) || is.null(panels[[1]]$formula)) {
    tables <- Map(reading_table, panels, added)
    columns <- stacked_columns(tables, unique(unlist(lapply(tables, names))))
    columns$time <- as_user_time(columns$time, panels[[1]]$time_like)
    return(keyed_table(fleet, rep(tested, vapply(tables, nrow, 0)), columns))
  }
  if (!is.data.frame(data)) refuse("data", "the data frame that was tested", data)
  env <- parent.frame()
  rows <- split(
    seq_len(nrow(data)), factor(group_of_rows(fleet$keys, data, panels[[1]]$formula, env), tested)
  )
  places <- Map(match_rows, panels, list(data), rows, list(env))
  check_placed(sum(!is.na(unlist(places))), 1)
  found <- stacked_columns(Map(take_records, added, places), names(added[[1]]))
  data[names(found)] <- take_records(found, match(seq_len(nrow(data)), unlist(rows)))
  data
}

#' @rdname augment.oht_result
#' @export
augment.oht_watch <- function(x, data, ...) {
  check_no_newdata(...)
  watch <- open_watch(x)
  feed <- watch$feed
  if (missing(data) || !is.data.frame(data) || is.null(feed[["formula"]]) || !feed$timed) {
    abort(
      "argument", "A watch keeps no readings. Give the long data frame that it was fed as `data`; ",
      "that needs a watch with a formula and `time`.",
      argument = "data"
    )
  }
  ids <- lapply(formula_parts(feed$formula)$ids, evaluate_term, data, parent.frame())
  id <- number_rows(ids)
  group <- if (is.null(watch$keys)) {
    1
  } else {
    group_of_rows(watch$keys, data, feed$formula, parent.frame())
  }
  sequence <- paste(group, locale_free(id$names)[id$index])
  time <- suppressMessages(
    times_in(data, feed$time_name, "`data`", id$index, feed["date_order"])
  )$time
  episodes <- kept_episodes(watch)
  data$.odd <- ifelse(sequence %in% paste(watch$members$group, watch$members$name), FALSE, NA)
  for (i in seq_along(episodes$end)) {
    own <- sequence == paste(episodes$group[i], episodes$sequence[i])
    data$.odd[own & time >= episodes$start[i] & !(time >= episodes$end[i]) %in% TRUE] <- TRUE
  }
  data
}

check_no_newdata <- function(...) {
  if (!"newdata" %in% ...names()) return(invisible())
  abort(
    "argument",
    "`newdata` cannot be used, as new readings have no peers here. Give the tested rows ",
    "as `data`, or test the new ones.",
    argument = "newdata"
  )
}

added_columns <- function(result, panel, variable) {
  found <- reason_variables(strongest_reasons(result, 1))
  v <- match(variable %||% c(found, panel$variables)[1], panel$variables)
  if (length(v) != 1 || is.na(v)) {
    refuse("variable", paste("one of", listed(quoted(panel$variables))), variable)
  }
  added <- stats::setNames(expected_readings(result, panel, v), c(".expected", ".lower", ".upper"))
  time <- times_at(panel)
  added$.odd <- logical(length(time))
  episodes <- result$episodes
  for (i in seq_len(nrow(episodes))) {
    rows <- rows_of(panel, match(episodes$sequence[i], panel$names))
    inside <- time[rows] >= as.double(episodes$start[i]) & time[rows] <= as.double(episodes$end[i])
    added$.odd[rows[inside]] <- TRUE
  }
  added
}

reading_table <- function(panel, added) {
  values <- value_matrix(panel)
  table <- c(
    list(
      sequence = panel$names[owners(panel)], time = as_user_time(times_at(panel), panel$time_like)
    ),
    stats::setNames(lapply(seq_len(ncol(values)), function(k) values[, k]), panel$variables), added
  )
  new_table(stats::setNames(table, make.unique(names(table))))
}

#' @importFrom generics augment
#' @export
generics::augment

# What was expected of each reading of a result.

result_readings <- function(result) {
  data <- result$setting[["readings"]] %||% result$data
  if (!is.null(data[["values"]])) check_intact(is_whole_data(data), "x", "data")
  if (!is.null(data[["values"]])) return(data)
  abort(
    "argument", "This result holds no observations: it is of a sketch or a monitor, or was made ",
    "with `keep_data = FALSE`."
  )
}

# `expected`, `lower` and `upper` for each observation of variable `v`.
expected_readings <- function(result, data, v) {
  if (data$n_variables > 1) {
    if (!is.null(data[["past"]])) data$past <- select_variables(data$past, v)
    data <- select_variables(data, v)
  }
  found <- !is.na(result$sequences$direction)
  center <- if (isTRUE(result$data$centered)) TRUE else result$setting[["center"]]
  in_core(cpp_bands(data, center, found, new_work(1)))
}

# The data's name for the variable of each reason, in which a category is a variable.
reason_variables <- function(reasons) {
  category <- rep_len(reasons[["category"]] %||% NA, length(reasons$variable))
  as.character(ifelse(is.na(category), reasons$variable, paste0(reasons$variable, ": ", category)))
}

#' Each reading beside what was expected of it
#'
#' Adds to the data what a healthy sequence would have read there, given its peers at
#' that time, its covariates and its own past, so that you can draw or sum what you like.
#'
#' @param x A result of [oht_test()].
#' @param data The long data frame that was tested, or `NULL`. Its rows are matched by
#'   sequence, time and value, and get `NA` if they were not judged. Without it, or for
#'   other forms of data, the rows are those that the test used, as `sequence`, `time`
#'   and the values.
#' @param variable A string: the variable that the new columns are about. `NULL` takes that
#'   of the strongest finding, or else the first.
#' @param ... Ignored.
#' @return A data frame with these columns added:
#' * `.expected`: the reading that was expected. It is `NA` where too few peers have one.
#' * `.lower` and `.upper`: the band that holds 95% of the unnamed sequences' readings.
#' * `.odd`: whether the row lies in an episode of a named sequence.
#' @examples
#' today <- subset(disks, host == "B" & day == "2025-03-07")
#' rows <- augment(oht_test(latency ~ disk, today, time = "at"), today)
#' head(rows, 3)
#' with(rows, tapply(latency - .expected, disk, mean))
#' @export
augment.oht_result <- function(x, data = NULL, variable = NULL, ...) {
  used <- result_readings(check_result(x))
  found <- if (!is.null(x[["reasons"]])) reason_variables(strongest_reasons(x, 1))
  v <- match(variable %||% c(found, used$variables)[1], used$variables)
  if (length(v) != 1 || is.na(v)) {
    refuse("variable", paste("one of", listed(quoted(used$variables))), variable)
  }
  rows <- seq_len(sum(used$lengths))
  sequence <- used$names[owners(used)]
  time <- times_at(used, rows)
  added <- stats::setNames(expected_readings(x, used, v), c(".expected", ".lower", ".upper"))
  added$.odd <- in_episodes(x[["episodes"]], used, time)
  values <- values_at(used, rows)
  if (is.null(data) || is.null(x$setting[["ids"]])) {
    columns <- stats::setNames(
      lapply(seq_len(ncol(values)), function(k) values[, k]), used$variables
    )
    table <- c(
      list(sequence = sequence, time = as_user_time(time, used[["time_like"]])), columns, added
    )
    return(new_table(stats::setNames(table, make.unique(names(table)))))
  }
  if (!is.data.frame(data)) refuse("data", "the data frame that was tested", data)
  place <- match_rows(x, used, data, sequence, time, parent.frame())
  data[names(added)] <- lapply(added, `[`, place)
  data
}

in_episodes <- function(episodes, data, time) {
  odd <- logical(length(time))
  j <- match(episodes$sequence, data$names)
  for (i in seq_along(j)) {
    rows <- first_rows(data)[j[i]] - 1 + seq_len(data$lengths[j[i]])
    odd[rows] <- odd[rows] | time[rows] >= as.double(episodes$start[i]) &
      time[rows] <= as.double(episodes$end[i])
  }
  odd
}

# For each row of `table`, its place among the observations that were used, or NA.
refuse_unplaced_rows <- function() {
  abort(
    "data", "Without `time`, the rows that were tested cannot be told from the others. Give ",
    "`time` to the test, or only the tested rows as `data`.",
    argument = "data"
  )
}

# One variable as it was `tested`, and as the table has it `given`. Both are 0 if there is none.
tested_values <- function(result, used, table, env) {
  side <- result$setting[["values"]]
  terms <- if (!is.null(side) && !identical(side, quote(.))) value_terms(side)
  for (name in used$variables) {
    given <- table[[name]]
    if (name %in% names(terms)) {
      given <- tryCatch(evaluate_term(terms[[name]], table, env), outseq_error = function(e) NULL)
    }
    if (!is.numeric(given) || is.object(given) || length(given) != nrow(table)) next
    tested <- values_at(used, seq_len(sum(used$lengths)))[, match(name, used$variables)]
    return(list(name = name, given = given, tested = tested))
  }
  list(given = 0, tested = 0)
}

match_rows <- function(result, used, table, sequence, time, env) {
  terms <- formula_parts(call("~", 1, result$setting$ids))$ids
  id <- number_rows(lapply(terms, evaluate_term, table, env))
  name <- used[["time_name"]]
  own_time <- if (is.null(name)) {
    stats::ave(seq_along(id$index), id$index, FUN = seq_along)
  } else {
    suppressMessages(times_in(table, name, "`data`", id$index))$time
  }
  values <- tested_values(result, used, table, env)
  key <- function(...) {
    text <- paste(..., sep = "\r")
    paste(text, stats::ave(seq_along(text), text, FUN = seq_along))
  }
  digits <- function(x) sprintf("%a", as.double(x))
  place_by <- function(given, tested) {
    match(
      key(id$names[id$index], digits(given), digits(values$given)),
      key(sequence, digits(tested), digits(values$tested))
    )
  }
  place <- place_by(own_time, time)
  if (is.null(name) && sum(!is.na(place)) < length(time) || is.null(c(name, values$name))) {
    # Without times, the rows were numbered after `baseline` or `subset` had left some out. Their
    # values find them at the end of each sequence, or anywhere if no value repeats.
    before <- tabulate(id$index) - vapply(split(time, sequence), max, 0)[id$names]
    at_end <- place_by(own_time - before[id$index], time)
    if (is.null(values$name) && any(before > 0, na.rm = TRUE)) refuse_unplaced_rows()
    if (sum(!is.na(at_end)) == length(time)) return(at_end)
    if (anyDuplicated(paste(id$index, digits(values$given))) == 0) {
      place <- place_by(0, 0)
    } else if (any(before > 0, na.rm = TRUE)) {
      refuse_unplaced_rows()
    }
  }
  if (sum(!is.na(place)) >= length(time) / 2) return(place)
  abort(
    "data", "`data` lacks most of the rows that were tested. Give those rows, or leave `data` out.",
    argument = "data"
  )
}

#' @importFrom generics augment
#' @export
generics::augment

#' The forms that data can take
#'
#' Every function that takes `x` and `data` reads them in the same way.
#'
#' @section Forms:
#' * **Long data and a formula**: `value ~ id`, or `cbind(a, b) ~ id` for
#'   several variables. `. ~ id` takes all other columns as variables, and
#'   `value ~ host + disk` makes a sequence of each combination.
#' * **A wide table** with a column for each sequence: a matrix, data frame,
#'   tibble, `data.table`, `ts`, `zoo` or `xts`.
#' * **A list** of numeric vectors, or of matrices or data frames with a row for
#'   each observation. A list is taken as it is, so `as.list(table)` overrides
#'   the guesses below.
#'
#' Sequences are in the order of their first appearance. Unnamed ones are
#' called `"1"`, `"2"` and so on, and repeated names get a suffix.
#'
#' @section What is left out, always with a message:
#' * Missing values. With several variables, the whole observation.
#' * Rows with no id, or with no `time`.
#' * In a wide table: empty columns, and columns of dates, times or row numbers.
#'
#' Infinite values, text and long data without a formula are errors.
#'
#' @section Time:
#' Without `time`, observations are in the order of the rows. `time` names a
#' column of numbers, dates, date-times, an ordered factor, or text such as
#' `"2020-05-15 13:45"`, `"15/05/2020 1:45 PM"`, `"15 May 2020"` or `"13:45"`.
#' Text is read as times and never sorted as text. Gaps are allowed, and readings
#' at a repeated time are all kept.
#'
#' `center = TRUE` subtracts, at each time, the median of all sequences. It
#' leaves out the times that cannot tell sequences apart: those with fewer than
#' three sequences, and those at which all read the same, as solar panels do at
#' night.
#'
#' @examples
#' design <- design_fixed(0.1, kernel = kernel_gaussian(100))
#' oht_test(Speed ~ Expt, morley, design)$outliers
#' oht_test(matrix(morley$Speed, ncol = 5), design = design)$outliers
#' oht_test(split(morley$Speed, morley$Expt), design = design)$outliers
#' @name outseq-data
NULL

# The one internal form. `values` has the sequences one after the other, and a
# column for each variable; a user's numeric matrix serves without a copy.
# `time` has a number for each observation, or is NULL for 1, 2, ...
new_sequences <- function(values, lengths, names, variables = "value",
                          time = NULL) {
  list(
    values = values, lengths = as.double(lengths), names = names,
    variables = variables, n_variables = length(variables), time = time
  )
}

# The readers check the types; the values may still be missing or infinite.
# `partial` data is one update or chunk, and `known` names are sequences for sure.
read_sequences <- function(x, data, time, partial = FALSE, known = NULL) {
  if (inherits(data, "formula") && !inherits(x, "formula")) {
    return(read_sequences(data, x, time, partial))
  }
  if (inherits(x, c("oht_sketch", "oht_result", "oht_design", "oht_kernel"))) {
    refuse("x", "the observations themselves", x)
  }
  check_time_name(time)
  if (inherits(x, "formula")) return(read_long(x, data, time))
  if (!is.null(data)) {
    abort(
      "`data` is only used with a formula such as `value ~ id`. Name the ",
      "other arguments, as in `design = `."
    )
  }
  if (is.data.frame(x) || is.matrix(x)) {
    return(read_wide(x, time, partial, known))
  }
  if (is.list(x)) return(read_list(x, time, partial))
  abort(
    "`x` must hold several sequences: a table with a column for each, a list, ",
    "or a formula such as `value ~ id`. It is ",
    if (is.array(x)) "an array" else shown(x), "."
  )
}

prepare_sequences <- function(x, data, time = NULL, center = FALSE) {
  check_flag(center, "center")
  data <- read_sequences(x, data, time)
  check_sequence_count(length(data$lengths))
  if (center) check_alignment(data)
  data <- drop_missing(data)
  check_lengths(data$lengths, data$names)
  if (center) center_sequences(data) else data
}

check_sequence_count <- function(count) {
  if (count >= 3) return(invisible())
  abort(
    "There ", if (count == 1) "is " else "are ", counted(count, "sequence"),
    "; at least 3 are needed to tell which differs. To compare two, use mmd2()."
  )
}

check_lengths <- function(lengths, names) {
  few <- which(lengths < 2)
  if (length(few) == 0) return(invisible())
  abort(
    "Sequence ", quoted(names[few[1]]), " has ",
    counted(lengths[few[1]], "usable value"), "; at least 2 are needed.",
    if (length(few) > 1) {
      paste0(" The same holds for ", listed(quoted(names[few[-1]])), ".")
    },
    " Add data or leave it out."
  )
}

sequence_names <- function(names, count, must_differ = FALSE) {
  if (is.null(names)) return(as.character(seq_len(count)))
  names <- valid_text(names)
  blank <- is.na(names) | names == ""
  names[blank] <- which(blank)
  if (anyDuplicated(names) == 0) return(names)
  repeated <- listed(quoted(unique(names[duplicated(names)])))
  if (must_differ) {
    abort("Names are repeated: ", repeated, ". Give each sequence its own.")
  }
  distinct <- make.unique(names)
  inform(
    "Duplicate names: ", repeated, ". The later sequences are called ",
    listed(quoted(distinct[distinct != names])), "."
  )
  distinct
}

is_finite_data <- function(data) {
  is.list(data) && is.double(data[["values"]]) && cpp_all_finite(data$values) &&
    is.numeric(data[["lengths"]]) &&
    isTRUE(length(data$values) == sum(data$lengths) * data[["n_variables"]])
}

variable_numbers <- function(count) {
  if (count == 1) "value" else paste0("V", seq_len(count))
}

owners <- function(data) rep.int(seq_along(data$lengths), data$lengths)

first_rows <- function(data) cumsum(data$lengths) - data$lengths + 1

observation_times <- function(data) data$time %||% sequence(data$lengths)

# The observations `rows` as a matrix, without copying the others.
values_at <- function(data, rows) {
  offsets <- (seq_len(data$n_variables) - 1) * sum(data$lengths)
  cells <- rows + rep(offsets, each = length(rows))
  matrix(data$values[cells], length(rows), data$n_variables)
}

take_rows <- function(data, rows, lengths) {
  time <- data$time[rows]
  data$values <- values_at(data, rows)
  data$lengths <- as.double(lengths)
  data["time"] <- list(time)
  data
}

keep_rows <- function(data, keep) {
  data$time <- observation_times(data)
  lengths <- tabulate(owners(data)[keep], length(data$lengths))
  take_rows(data, which(keep), lengths)
}

select_sequences <- function(data, chosen) {
  lengths <- data$lengths[chosen]
  data <- take_rows(data, sequence(lengths, first_rows(data)[chosen]), lengths)
  data$names <- data$names[chosen]
  data
}

# Observations from + 1 to `to` of each sequence, as far as it has them.
slice_sequences <- function(data, from, to) {
  if (from == 0 && all(data$lengths <= to)) return(data)
  lengths <- pmax(0, pmin(data$lengths, to) - from)
  take_rows(data, sequence(lengths, first_rows(data) + from), lengths)
}

drop_missing <- function(data) {
  if (cpp_all_finite(data$values)) return(data)
  total <- sum(data$lengths)
  row_of <- function(cells) (cells - 1) %% total + 1
  owner <- owners(data)
  infinite <- row_of(which(is.infinite(data$values)))
  if (length(infinite) > 0) {
    j <- owner[infinite[1]]
    abort(
      "Sequence ", quoted(data$names[j]), " has an infinite value, at its ",
      "observation ", big(infinite[1] - first_rows(data)[j] + 1),
      ". Replace it with a number, or with NA to drop it."
    )
  }
  keep <- rep(TRUE, total)
  keep[row_of(which(is.na(data$values)))] <- FALSE
  what <- if (data$n_variables == 1) {
    counted(sum(!keep), "missing value")
  } else {
    paste(counted(sum(!keep), "observation"), "with missing values")
  }
  affected <- data$names[unique(owner[!keep])]
  inform("Dropped ", what, ", from ", listed(quoted(affected)), ".")
  keep_rows(data, keep)
}

# `what` names the column in an error.
as_numbers <- function(x, what) {
  if (is.numeric(x)) return(as.double(x))
  if (inherits(x, "difftime")) return(as.double(x, units = "secs"))
  if (is.atomic(x) && all(is.na(x))) return(rep(NA_real_, length(x)))
  cause <- if (is.character(x) || is.factor(x)) {
    text_cause(x)
  } else {
    paste0("it is of class ", quoted(class(x)[1]), ". Convert or remove it.")
  }
  abort(what, " is not numeric: ", cause)
}

text_cause <- function(x) {
  text <- trimws(valid_text(as.character(x)))
  unread <- !is.na(text) & text != "" &
    is.na(suppressWarnings(as.numeric(text)))
  if (!any(unread)) {
    return(paste0(
      "its numbers are stored as ", if (is.factor(x)) "a factor" else "text",
      ". Convert them with as.numeric(as.character())."
    ))
  }
  comma <- grepl("^[-+]?[0-9.]*,[0-9]+([eE][-+]?[0-9]+)?$", text)
  row <- which(if (any(comma)) comma else unread)[1]
  remedy <- if (any(comma)) {
    "If that is a decimal comma, read the file with `dec = \",\"`."
  } else if (grepl("[;\t|]", text[row])) {
    "The file seems to have another separator: read it with `sep`."
  } else if (all(unread | is.na(text) | text == "")) {
    "Leave the column out. If the file has title rows, read it with `skip`."
  } else if (all(which(unread) <= 5)) {
    "If that is a title or a unit, `skip` its row; else use `na.strings`."
  } else {
    "If that marks a missing value, read the file with `na.strings`."
  }
  example <- quoted(substr(text[row], 1, 40))
  paste0("row ", big(row), " holds the text ", example, ". ", remedy)
}

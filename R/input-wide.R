# Wide tables: a column for each sequence, and often some that are not.

# In a `partial` table, an empty column is a sequence without a reading.
read_wide <- function(x, time, partial, known) {
  if (is.matrix(x) && is.numeric(x) && is.null(time)) {
    data <- read_plain_matrix(x, partial)
    if (!is.null(data)) return(data)
  }
  columns <- table_columns(x)
  times <- if (!is.null(time)) find_column(columns, time, "`x`")
  names(columns) <- sequence_names(names(columns), length(columns), partial)
  if (!is.null(time)) columns[[time]] <- NULL
  if (!partial) columns <- drop_empty_columns(columns)
  if (!all(names(columns) %in% known)) {
    check_not_long(columns)
    columns <- drop_index_columns(columns, known)
  }
  labels <- paste("Column", quoted(names(columns)))
  values <- unlist(Map(as_numbers, columns, labels), use.names = FALSE)
  data <- new_sequences(
    as.double(values), rep(nrow(x), length(columns)), names(columns)
  )
  if (!partial) note_layout(x, data)
  if (is.null(time)) return(with_series_time(data, x))
  order_by_time(data, rep(times, length(columns)), time)
}

# The matrix itself, without a copy; NULL if some column may need leaving out.
read_plain_matrix <- function(x, partial) {
  rows <- seq_len(min(nrow(x), 32))
  cells <- rows + rep((seq_len(ncol(x)) - 1) * nrow(x), each = length(rows))
  top <- matrix(.subset(x, cells), length(rows), ncol(x))
  maybe_empty <- !partial && any(colSums(!is.na(top)) == 0)
  steps <- sign(top[-1, , drop = FALSE] - top[-nrow(top), , drop = FALSE])
  maybe_index <- !is.null(colnames(x)) && (
    any(is_time_name(colnames(x))) || nrow(x) >= 5 &&
      any(colSums(steps < 0) == 0 | colSums(steps > 0) == 0, na.rm = TRUE)
  )
  if (maybe_empty || maybe_index) return(NULL)
  values <- if (is.double(x) && !is.object(x)) x else as.double(x)
  names <- sequence_names(colnames(x), ncol(x), partial)
  data <- new_sequences(values, rep(nrow(x), ncol(x)), names)
  if (!partial) note_layout(x, data)
  with_series_time(data, x)
}

with_series_time <- function(data, x) {
  if (!inherits(x, c("ts", "zoo"))) return(data)
  index <- stats::time(x)
  if (inherits(index, "ts")) index <- as.double(index)
  if (is.double(index) || is.integer(index)) {
    data$time <- rep(as_time(index, "time"), length(data$lengths))
  }
  data
}

is_blank <- function(x) {
  if (is.character(x) || is.factor(x)) {
    is.na(x) | trimws(valid_text(as.character(x))) == ""
  } else {
    is.na(x)
  }
}

drop_empty_columns <- function(columns) {
  empty <- vapply(columns, function(x) {
    length(x) > 0 && is_blank(x[1]) && all(is_blank(x))
  }, NA)
  if (any(empty)) {
    inform(
      "Left out ", counted(sum(empty), "empty column"),
      ", with only missing values: ", listed(quoted(names(columns)[empty])), "."
    )
  }
  columns[!empty]
}

is_time_name <- function(names) {
  pattern <- "^(date|time|date[._ ]?time|time[._ ]?stamp|ts|epoch)$"
  grepl(pattern, valid_text(names), ignore.case = TRUE)
}

is_counter_name <- function(names) {
  words <- paste(
    "x|t|n|no|id|row|rowid|index|idx|step|sample|obs|seq|tick|year|month|week",
    "day|hour|minute|min|second|seconds|sec|ms|time|date|elapsed",
    sep = "|"
  )
  pattern <- paste0("(^|[._ ])(", words, ")($|[._ ])|^\\.\\.\\.1$")
  grepl(pattern, names, ignore.case = TRUE)
}

# The steps of a numeric column that never turns back; else NULL.
steady_steps <- function(x) {
  if (!is.numeric(x)) return(NULL)
  for (part in list(utils::head(x, 32), x)) {
    steps <- diff(as.double(part[is.finite(part)]))
    if (any(steps > 0) && any(steps < 0)) return(NULL)
  }
  if (any(steps != 0)) abs(steps)
}

is_counter <- function(x, name, first) {
  steps <- steady_steps(x)
  if (is.null(steps)) {
    shuffled <- is.numeric(x) && length(x) >= 8 && is_counter_name(name) &&
      identical(as.double(sort(x)), as.double(seq_along(x)))
    return(shuffled)
  }
  even <- diff(range(steps)) <= 1e-6 * max(steps)
  reasons <- c(
    length(steps) >= 4 && is_counter_name(name),
    length(steps) >= 7 && even,
    length(steps) >= 19 && first && mean(steps > 0) > 0.9
  )
  any(reasons)
}

is_time_column <- function(x) {
  if (inherits(x, c("Date", "POSIXt", "hms", "ITime", "yearmon", "yearqtr"))) {
    return(TRUE)
  }
  if (!is.character(x) && !is.factor(x)) return(FALSE)
  text <- utils::head(as.character(x[!is_blank(x)]), 1000)
  readings <- read_clock_text(trimws(valid_text(text)))
  length(text) > 0 && any(colSums(is.na(readings)) == 0)
}

drop_index_columns <- function(columns, known) {
  names <- names(columns)
  timed <- is_time_name(names) | vapply(columns, is_time_column, NA)
  counters <- as.logical(Map(is_counter, columns, names, seq_along(names) == 1))
  # Where most columns only rise, as odometers do, rising marks no index.
  rising <- vapply(columns, function(x) !is.null(steady_steps(x)), NA)
  if (sum(rising & !timed) > max(2, length(columns) / 2)) {
    counters <- counters & is_counter_name(names)
  }
  if (all(counters | timed) && !all(timed)) counters[] <- FALSE
  index <- (timed | counters) & !names %in% known
  if (any(index)) {
    inform(
      "Left out ", listed(quoted(names[index])), ": dates, times or row ",
      "numbers are not a sequence. Use `time` to order the rows by such a ",
      "column, or as.list() to test every column."
    )
  }
  columns[!index]
}

is_id_column <- function(x, name, n_columns) {
  if (is.numeric(x)) return(is_numbered_id(x, name, n_columns))
  if (!is.character(x) && !is.factor(x) || is_time_column(x)) return(FALSE)
  text <- valid_text(as.character(x[!is_blank(x)]))
  numeric_share <- mean(grepl("^[-+ ]*[0-9.,]+([eE][-+]?[0-9]+)? *$", text))
  repeats <- length(unique(text)) %in% seq(2, max(2, length(text) / 2))
  repeats && (numeric_share < 0.1 || is.factor(x) && is_id_name(name))
}

is_id_name <- function(name) {
  grepl("(^|[._ ])(id|group|key)$", name, ignore.case = TRUE)
}

# Whole numbers that come in runs or in cycles.
is_numbered_id <- function(x, name, n_columns) {
  candidate <- length(x) >= 12 && (n_columns <= 6 || is_id_name(name)) &&
    !is_time_name(name) && isTRUE(all(x == round(x)))
  if (!candidate) return(FALSE)
  count <- length(unique(x))
  if (count < 3 || count > length(x) / 2) return(FALSE)
  is_id_name(name) || sum(diff(x) != 0) == count - 1 ||
    all(diff(x, lag = count) == 0)
}

check_not_long <- function(columns) {
  names <- names(columns)
  id <- as.logical(Map(is_id_column, columns, names, length(columns)))
  value <- which(!id & vapply(columns, is.numeric, NA) & !is_time_name(names))
  if (!any(id) || length(value) == 0) return(invisible())
  text_first <- order(!id, vapply(columns, is.numeric, NA))[1]
  guess <- call("~", as.name(names[max(value)]), as.name(names[text_first]))
  abort(
    "This looks like long data: column ", quoted(names[text_first]),
    " is not a numeric sequence but holds ids. Pass a formula such as `",
    deparse1(guess), "`, with the table as `data`. To test every column as a ",
    "sequence, pass as.list() of the table."
  )
}

note_layout <- function(x, data) {
  numbered <- all(grepl("^[VX]?[0-9]+$", utils::head(data$names, 100)))
  named_rows <- is.character(attr(x, "row.names") %||% rownames(x))
  many <- ncol(x) > if (named_rows) nrow(x) else max(14, 2 * nrow(x))
  if (many && (numbered || named_rows)) {
    inform(
      "The table has ", counted(nrow(x), "row"), " and ", big(ncol(x)),
      " columns, and each column is taken as a sequence. If the sequences are ",
      "the rows, transpose it with t()."
    )
  }
  if (mean(grepl("^X\\.?[0-9]+\\.[0-9]+", data$names)) > 0.5 &&
        length(data$names) > 0) {
    inform(
      "The column names look like numbers. If the file has no header row, ",
      "read it with `header = FALSE`."
    )
  }
  if (is.data.frame(x) && nrow(x) >= 5) note_total_row(data, nrow(x))
}

note_total_row <- function(data, n) {
  last <- data$values[cumsum(data$lengths)]
  above <- .colSums(data$values, n, length(last), na.rm = TRUE) - last
  if (isTRUE(all(abs(last - above) <= 1e-3 * abs(above)) && any(last != 0))) {
    inform(
      "The last row is the sum of the rows above it. If it is a row of ",
      "totals, remove it."
    )
  }
}

# Wide tables: a column for each sequence, and often some that are not.

# In a `partial` table, an empty column is a sequence without a reading. `groups` numbers the rows,
# as number_rows() does. Gives a panel for each group.
read_wide <- function(input, blueprint = NULL, partial = FALSE, groups = NULL) {
  x <- input$table
  if (has_roles(input) || !is.null(groups)) x <- without_columns(x, c(input$by, role_names(input)))
  check_extent(ncol(x) - 10, partial = partial)
  if (is.null(groups) && !has_roles(input) && is_plain_matrix(x, input$time)) {
    return(list(read_plain_matrix(x, partial)))
  }
  index <- groups$index %||% rep(1L, nrow(x))
  columns <- table_columns(x)
  times <- times_in(columns, input$time, "`x`", index, blueprint) %||% own_times(x)
  names(columns) <- sequence_names(names(columns), length(columns), partial)
  if (!is.null(input$time)) columns[[input$time]] <- NULL
  if (!partial) columns <- drop_empty_columns(columns)
  levels <- if (input$categories) shared_category_labels(columns, blueprint[["levels"]][[1]])
  if (is.null(levels)) columns <- columns[sequence_columns(columns, blueprint[["names"]], groups)]
  names <- names(columns) %||% character()
  read <- read_shared_variable(columns, levels, paste("Column", quoted(names)), names)
  parts <- max(1L, length(groups$first))
  arranged <- function(columns) {
    in_core(cpp_arrange(index, seq_len(parts), parts, times$time, unname(columns)))
  }
  done <- arranged(read$values)
  report_untimed(done$untimed, NULL, input$time)
  rows <- if (has_roles(input)) arranged(list(seq_along(index)))$values
  like <- with_times(with_kinds(new_panel(NULL, NULL, names), list(read)), times)
  found <- lapply(seq_len(parts), function(part) {
    replace(like, c("values", "lengths", "time", "row"), list(
      done$values[[part]], rep(done$lengths[part], length(names)), done$time[[part]],
      rep(rows[[part]], length(names))
    ))
  })
  if (!partial && is.null(groups)) note_layout(x, found[[1]])
  found
}

own_times <- function(x) {
  times <- series_times(x)
  if (!is.null(times)) read_times(times, "time")
}

# A group's rows show an index that starts again in each group. The largest
# stands for all.
sequence_columns <- function(columns, known, groups) {
  if (all(names(columns) %in% known)) return(names(columns))
  if (!is.null(groups)) {
    largest <- order(-tabulate(groups$index), groups$names, method = "radix")[1]
    columns <- take_records(columns, which(groups$index == largest))
  }
  check_not_long(columns[!names(columns) %in% known])
  value_columns(columns, known, "as.list() to test every column.")
}

# No column of it may need leaving out, so it can serve without a copy.
is_plain_matrix <- function(x, time) {
  if (!is.matrix(x) || !is.numeric(x) || is.object(x) || !is.null(time)) return(FALSE)
  names <- colnames(x)
  if (cpp_has_doubtful_column(x, nrow(x), ncol(x), !is.null(names))) return(FALSE)
  is.null(names) || are_plain_names(names)
}

# The groups of a fleet mostly have the same names, so the last answer is kept.
are_plain_names <- local({
  last <- list()
  function(names) {
    if (!identical(names, last$names)) {
      suspect <- has_word(names, c(time_words, row_words, id_words)) & !in_series(names)
      last <<- list(names = names, plain = !any(suspect | startsWith(names, "X"), na.rm = TRUE))
    }
    last$plain
  }
})

read_plain_matrix <- function(x, partial) {
  names <- sequence_names(colnames(x), ncol(x), partial)
  data <- new_panel(if (is.double(x)) x else as.double(x), rep(nrow(x), ncol(x)), names)
  if (!partial && ncol(x) > nrow(x)) note_layout(x, data)
  data
}

drop_empty_columns <- function(columns) {
  empty <- vapply(columns, is_empty_column, NA)
  if (any(empty)) {
    inform(
      "dropped", "Left out ", counted(sum(empty), "empty column"),
      ", with only missing values: ", listed(quoted(names(columns)[empty])), ".",
      columns = names(columns)[empty], sequences = names(columns)[empty], whole = TRUE
    )
  }
  columns[!empty]
}

note_layout <- function(x, data) {
  numbered <- all(grepl("^[VX]?[0-9]+$", utils::head(data$names, 100)))
  named_rows <- is.character(attr(x, "row.names") %||% rownames(x))
  many <- ncol(x) > if (named_rows) nrow(x) else max(14, 2 * nrow(x))
  if (many && (numbered || named_rows)) {
    inform(
      "guess", "The table has ", counted(nrow(x), "row"), " and ", big(ncol(x)),
      " columns, and each column is taken as a sequence. If the sequences are ",
      "the rows, transpose it with t()."
    )
  }
  if (length(data$names) > 0 && mean(grepl("^X\\.?[0-9]+\\.[0-9]+", data$names)) > 0.5) {
    inform(
      "guess", "The column names look like numbers. If the file has no header row, ",
      "read it with `header = FALSE`."
    )
  }
  if (is.data.frame(x) && isTRUE(data$lengths[1] >= 5)) note_total_row(data, data$lengths[1])
}

note_total_row <- function(data, n) {
  last <- data$values[cumsum(data$lengths)]
  is_total <- function(last, all) isTRUE(all(abs(2 * last - all) <= 1e-3 * abs(all - last)))
  if (is_total(last[1], sum(data$values[seq_len(n)], na.rm = TRUE)) && any(last != 0) &&
        is_total(last, .colSums(data$values, n, length(last), na.rm = TRUE))) {
    inform(
      "guess", "The last row is the sum of the rows above it. If it is a row of ",
      "totals, remove it.",
      rows = n
    )
  }
}

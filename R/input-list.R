# Lists of vectors, series, matrices or data frames.

read_list <- function(input, blueprint = NULL, partial = FALSE) {
  x <- input$table
  check_extent(length(x), partial = partial)
  names <- sequence_names(names(x), length(x), partial)
  plain <- vapply(x, function(one) is.double(one) && is.null(dim(one)) && !is.object(one), NA)
  if (is.null(input$time) && all(plain)) {
    values <- as.double(unlist(x, use.names = FALSE))
    return(new_panel(values, lengths(x, use.names = FALSE), names))
  }
  if (has_roles(input)) x <- lapply(x, without_columns, role_names(input))
  parts <- Map(read_element, x, names, MoreArgs = list(time = input$time))
  tables <- match_variables(lapply(parts, `[[`, "columns"), names)
  count <- length(tables[[1]])
  check_extent(0, count)
  variables <- sequence_names(variable_names(tables) %||% variable_numbers(count), count)
  read <- lapply(seq_len(count), function(v) {
    own <- lapply(tables, `[[`, v)
    known <- blueprint[["levels"]][[match(variables[v], blueprint[["variables"]])]]
    what <- if (count == 1) "Sequence" else paste("Column", quoted(variables[v]), "of sequence")
    read_shared_variable(
      own, if (input$categories) shared_category_labels(own, known), paste(what, quoted(names)),
      names, "sequences"
    )
  })
  columns <- lapply(read, function(one) as.double(unlist(one$values, use.names = FALSE)))
  index <- rep(seq_along(x), vapply(tables, function(table) length(table[[1]]), 0))
  times <- element_times(lapply(parts, `[[`, "time"), names, input$time, index, blueprint)
  like <- with_kinds(new_panel(NULL, NULL, NULL, variables), read)
  id <- list(index = index, names = names, part_of = rep(1L, length(names)))
  arrange_rows(like, columns, id, times, input)[[1]]
}

read_element <- function(x, name, time) {
  refuse_it <- function(...) abort("data", "Sequence ", quoted(name), ..., sequences = name)
  if (length(dim(x)) > 2) refuse_it(" is an array. Give a vector, a matrix or a data frame.")
  times <- series_times(x)
  if (length(dim(x)) < 2) {
    if (!is.null(time)) refuse_it(" is not a table, but `time` names a column.")
    return(list(
      columns = list(if (is.null(times)) x %||% double() else c(unclass(x))), time = times
    ))
  }
  columns <- table_columns(x)
  if (!is.null(time)) {
    times <- find_column(columns, time, paste("Sequence", quoted(name)))
    columns[[time]] <- NULL
  }
  if (length(columns) == 0) refuse_it(" has no column of values.")
  list(columns = columns, time = times)
}

element_times <- function(times, names, name, index, blueprint) {
  untimed <- vapply(times, is.null, NA)
  if (all(untimed)) return(NULL)
  if (any(untimed)) {
    inform(
      "guess", listed(quoted(names[untimed])), " came without times, so all sequences are taken ",
      "in the order of their rows.",
      sequences = names[untimed]
    )
    return(NULL)
  }
  label <- name %||% "time"
  c(read_times(join_times(times, label), label, index, blueprint), list(name = name))
}

variable_names <- function(tables) Find(Negate(is.null), lapply(tables, names))

# Variables are matched by name where the sequences have names for them.
match_variables <- function(tables, names) {
  first <- tables[[1]]
  Map(function(one, name) {
    by_name <- !is.null(names(one)) && !is.null(names(first)) && length(one) > 1 &&
      !identical(names(one), names(first))
    other_names <- by_name && !identical(sort(names(one)), sort(names(first)))
    if (length(one) != length(first) || other_names) {
      abort(
        "data", "Sequence ", quoted(name), " has ", describe_columns(one), ", but ",
        quoted(names[1]), " has ", describe_columns(first),
        ". Give all sequences the same variables.",
        sequences = name
      )
    }
    if (by_name) one[names(first)] else one
  }, tables, names)
}

describe_columns <- function(x) {
  paste0(
    counted(length(x), "variable"),
    if (!is.null(names(x))) paste0(" (", listed(quoted(names(x))), ")")
  )
}

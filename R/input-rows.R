# Rows into sequences: their ids, and their order.

# The text of distinct ids. Numbers are written out, so that 100000 is not "1e+05".
id_text <- function(id) {
  id <- without_labels(id)
  if (inherits(id, "integer64")) require_reader("bit64", "The column of ids")
  text <- if (is.double(id) && !is.object(id)) {
    digits <- if (anyDuplicated(signif(unique(id), 15)) > 0) 17 else 15
    trimws(formatC(id, digits = digits, format = "fg", decimal.mark = "."))
  } else {
    valid_text(as.character(id))
  }
  replace(text, is.na(id) | trimws(text) == "", NA)
}

# Numbers each row by its combination of `columns`, in order of first appearance.
# Gives `index`, NA for a row that lacks a part; each combination's `first` row;
# and its `names`. With `blank`, a missing part is a value with that name.
number_rows <- function(columns, blank = NA_character_) {
  found <- NULL
  for (id in columns) {
    if (inherits(id, "POSIXlt")) id <- as.POSIXct(id)
    if (!typeof(id) %in% c("character", "integer", "double", "logical")) {
      abort("data", "Ids and groups must be text, numbers, dates or a factor.")
    }
    own <- cpp_number_ids(id)
    own$names <- id_text(id[own$first])
    own$names[is.na(own$names)] <- blank
    own <- renumber(own, own$names)
    found <- if (is.null(found)) own else combine_numbers(found, own)
  }
  found
}

# The same `index` and `first` for exact values, without names. A column may be NULL, or a matrix.
number_keys <- function(columns) {
  columns <- do.call(c, lapply(columns, function(x) {
    if (is.matrix(x)) lapply(seq_len(ncol(x)), function(k) x[, k]) else if (!is.null(x)) list(x)
  }))
  Reduce(function(a, column) {
    # Adding 0 makes -0 the same key as 0.
    b <- cpp_number_ids(if (is.double(column)) as.vector(column) + 0 else column)
    if (is.null(a)) b else cpp_number_ids(a$index + length(a$first) * as.double(b$index))
  }, columns, NULL)
}

# Merges the numbers whose `keys` are equal, and drops those whose key is missing.
renumber <- function(numbered, keys) {
  kept <- !duplicated(keys) & !is.na(keys)
  if (all(kept)) return(numbered)
  list(
    index = match(keys, keys[kept])[numbered$index], first = numbered$first[kept],
    names = numbered$names[kept]
  )
}

combine_numbers <- function(a, b) {
  key <- a$index + length(a$first) * as.double(b$index)
  both <- cpp_number_ids(key)
  both$names <- paste(a$names[a$index[both$first]], b$names[b$index[both$first]], sep = ":")
  renumber(both, key[both$first])
}

# A panel for each part, which is `like` the given one. Row i of `columns`, which are the variables,
# belongs to the sequence id$index[i], and sequence j to the part id$part_of[j].
arrange_rows <- function(like, columns, id, times, input, parts = 1L) {
  arranged <- function(columns) {
    in_core(cpp_arrange(id$index, id$part_of, parts, times$time, unname(columns)))
  }
  done <- arranged(columns)
  report_untimed(done$untimed, id$names, times$name)
  rows <- if (needs_rows(input)) arranged(list(seq_along(id$index)))$values
  like <- with_times(like, times)
  members <- list(seq_along(id$names))
  if (parts > 1) members <- split(members[[1]], factor(id$part_of, seq_len(parts)))
  lapply(seq_len(parts), function(part) {
    own <- members[[part]]
    like[c("values", "lengths", "names", "time", "row")] <- list(
      done$values[[part]], done$lengths[own], id$names[own], done$time[[part]], rows[[part]]
    )
    like
  })
}

# Without times, only its row tells a reading from those that were left out.
needs_rows <- function(input) has_roles(input) || !is.null(input$rows) && is.null(input$time)

# Each element of `read` has a variable's `unit`, or its `levels` and whether they are `ordered`.
with_kinds <- function(panel, read) {
  read <- unname(read)
  units <- vapply(read, function(one) one[["unit"]] %||% NA_character_, "")
  if (!all(is.na(units))) panel$units <- units
  levels <- lapply(read, `[[`, "levels")
  if (all(lengths(levels) == 0)) return(panel)
  ordered <- vapply(read, function(one) isTRUE(one[["ordered"]]), NA)
  panel$levels <- levels
  panel$family <- ifelse(lengths(levels) == 0, "continuous", ifelse(ordered, "ordered", "category"))
  panel
}

with_times <- function(panel, times) {
  if (is.null(times)) return(panel)
  panel[c("timed", "time_name", "time_like", "date_order")] <-
    list(TRUE, times[["name"]], times[["like"]], times[["date_order"]])
  panel
}

# `names` are the sequences, or NULL where each row holds a reading of all.
report_untimed <- function(untimed, names, name) {
  if (!any(untimed > 0)) return(invisible())
  inform(
    "dropped", "Dropped ", counted(sum(untimed), if (is.null(names)) "row" else "observation"),
    " with a missing time in ", quoted(name %||% "time"), ".",
    sequences = unique(names[untimed > 0]), columns = name
  )
}

# The column `name` as times; NULL without a name.
times_in <- function(columns, name, where, owner = 1L, blueprint = NULL) {
  if (is.null(name)) return(NULL)
  c(read_times(find_column(columns, name, where), name, owner, blueprint), list(name = name))
}

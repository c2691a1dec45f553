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

# A list with a data set for each part. Row i of `columns`, which are the
# variables, belongs to sequence index[i], and sequence j to part_of[j].
arrange_rows <- function(columns, index, names, times = NULL, part_of = rep(1L, length(names)),
                         parts = 1L) {
  done <- in_core(cpp_arrange(index, part_of, parts, times$time, unname(columns)))
  report_times(done, names, times$name)
  like <- with_times(new_sequences(NULL, NULL, NULL, names(columns)), NULL, times)
  members <- split(seq_along(names), factor(part_of, seq_len(parts)))
  lapply(seq_len(parts), function(part) {
    own <- members[[part]]
    replace(
      like, c("values", "lengths", "names", "time"),
      list(done$values[[part]], done$lengths[own], names[own], done$time[[part]])
    )
  })
}

with_times <- function(data, time, times) {
  if (is.null(times)) return(data)
  data[c("time", "timed", "time_name", "time_like")] <- list(time, TRUE, times$name, times$like)
  data$dates <- times[["dates"]]
  data
}

# `names` are the sequences, or NULL where each row holds a reading of all.
report_times <- function(done, names, name) {
  what <- if (is.null(names)) "row" else "observation"
  if (any(done$untimed > 0)) {
    inform(
      "dropped", "Dropped ", counted(sum(done$untimed), what), " with a missing time in ",
      quoted(name %||% "time"), ".",
      sequences = unique(names[done$untimed > 0]), columns = name
    )
  }
  if (any(done$repeats > 0)) {
    first <- names[done$repeats > 0][1]
    inform(
      "guess", counted(sum(done$repeats), paste(what, "repeats"), paste0(what, "s repeat")),
      " a time in ", quoted(name %||% "time"), if (!is.null(first)) c(", first in ", quoted(first)),
      ". All are kept.",
      sequences = unique(names[done$repeats > 0]), columns = name, repeats = TRUE
    )
  }
}

# The column `name` as times; NULL without a name.
times_in <- function(columns, name, where, owner = 1L, near = NULL) {
  if (is.null(name)) return(NULL)
  c(read_times(find_column(columns, name, where), name, owner, near), list(name = name))
}

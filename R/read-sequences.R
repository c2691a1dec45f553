# The one form that all data is read into.

# `values` has the sequences one after the other, and a column for each variable;
# a user's numeric matrix serves without a copy. `time` has a plain number for
# each observation, or once for all sequences, or is NULL for 1, 2, ... Readers
# may add:
# * `timed`: TRUE if `time` is the user's, and not the row numbers;
# * `unordered`: TRUE if the user said that the order of the rows means nothing;
# * `time_name`, `time_like`: its column, and the attributes that show it again;
# * `units`: for each variable, its unit of measure or NA;
# * `long`: TRUE if the names came from a column of ids;
# * `categories`: for each variable that was text, the labels that its codes stand for;
# * `rows`: for each observation, its row in the table of covariates, from which come
#   the model matrix `design` and, for the plots, each `covariate`;
# * `rates`: TRUE if the values are counts, each out of its `exposure`;
# * `past`: the baseline, in this same form.
new_sequences <- function(values, lengths, names, variables = "value",
                          time = NULL) {
  list(
    values = values, lengths = as.double(lengths), names = names,
    variables = variables, n_variables = length(variables), time = time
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
    abort(
      "data", "Names are repeated: ", repeated, ". Give each sequence its own.",
      sequences = unique(names[duplicated(names)])
    )
  }
  distinct <- make.unique(names)
  inform(
    "guess", "Duplicate names: ", repeated, ". The later sequences are called ",
    listed(quoted(distinct[distinct != names])), ".",
    sequences = distinct[distinct != names]
  )
  distinct
}

variable_numbers <- function(count) {
  if (count == 1) "value" else paste0("V", seq_len(count))
}

owners <- function(data) rep.int(seq_along(data$lengths), data$lengths)

first_rows <- function(data) cumsum(data$lengths) - data$lengths + 1

times_at <- function(data, rows) {
  time <- data[["time"]]
  if (!is.null(time)) return(time[(rows - 1) %% length(time) + 1])
  starts <- first_rows(data)
  rows - starts[findInterval(rows, starts)] + 1
}

# The observations `rows` as a matrix, without copying the others.
values_at <- function(data, rows) {
  offsets <- (seq_len(data$n_variables) - 1) * sum(data$lengths)
  cells <- rows + rep(offsets, each = length(rows))
  matrix(data$values[cells], length(rows), data$n_variables)
}

take_rows <- function(data, rows, lengths) {
  time <- if (!is.null(data[["time"]])) times_at(data, rows)
  data$values <- values_at(data, rows)
  data$rows <- data[["rows"]][rows]
  data$exposure <- data[["exposure"]][rows]
  data$design <- data[["design"]][rows, , drop = FALSE]
  data$blocks <- data[["blocks"]][rows, , drop = FALSE]
  if (!is.null(data[["covariate"]])) data$covariate <- lapply(data$covariate, `[`, rows)
  data$lengths <- as.double(lengths)
  data["time"] <- list(time)
  data
}

keep_rows <- function(data, keep) {
  data$time <- times_at(data, seq_along(keep))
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

select_variables <- function(data, chosen) {
  data$values <- matrix(data$values, ncol = data$n_variables)[, chosen, drop = FALSE]
  data$variables <- data$variables[chosen]
  data$n_variables <- length(data$variables)
  for (field in c("units", "categories", "category", "category_of")) {
    data[[field]] <- data[[field]][chosen]
  }
  data
}

as_unordered <- function(data) {
  if (isTRUE(data[["timed"]])) data[c("time", "timed", "time_name", "time_like")] <- NULL
  c(data, unordered = TRUE)
}

is_whole_data <- function(data) {
  is.list(data) && is.double(data[["values"]]) && is.numeric(data[["lengths"]]) &&
    is_number(data[["n_variables"]]) &&
    isTRUE(length(data$values) == sum(data$lengths) * data[["n_variables"]])
}

# Numbers in the form of the user's times.
as_user_time <- function(x, like) {
  if (!is.null(like$levels)) x <- as.integer(x)
  attributes(x) <- like
  x
}

# Up to `most` evenly spaced numbers from 1 to n.
spaced <- function(n, most) unique(round(seq(1, n, length.out = min(n, most))))

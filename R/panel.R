# The panel: the one form that all data is read into, and that every method takes.

# `values` has the sequences one after the other, and a column for each variable; a user's numeric
# matrix serves without a copy. A value may be missing, each in its own variable.
new_panel <- function(values, lengths, names, variables = "value", time = NULL) {
  list(
    values = values, lengths = as.double(lengths), names = names,
    has_gaps = FALSE, # some value is missing; a test takes FALSE on trust

    # For each reading. The time may also stand once for all sequences, or be NULL for 1, 2, ...
    time = time,
    row = NULL, # its row in the user's table, where another role needs that
    exposure = NULL, weights = NULL,
    healthy = NULL, # whether it is known to be, for a watch
    covariates = NULL, # a list of columns, and from them one of these two:
    model_matrix = NULL, blocks = NULL,

    # For each variable.
    variables = variables, n_variables = length(variables),
    family = NULL, # "continuous", "rounded", "count", "ordered" or "category"
    units = NULL,
    levels = NULL, # a list of the labels that its codes stand for
    category = NULL, category_of = NULL, # what a variable of 0 and 1 indicates
    edge = NULL, # of a histogram, above which it counts
    exposed = NULL, # whether the exposure applies to it
    increases = NULL, # whether its readings are those of a counter, less the one before

    # The kind of time.
    timed = FALSE, # the times are the user's, and no row numbers
    unordered = FALSE, # the user said that the order of the rows means nothing
    time_name = NULL, time_like = NULL, # its column, and the attributes that show it again
    date_order = NULL, # "day" or "month", where dates in text have shown which comes first
    period = NULL, # of routines, such as a day

    # Where it came from.
    formula = NULL, # of long data, without its environment
    terms = NULL, # of the covariates, with their bases
    covariate_names = NULL, exposure_name = NULL,
    centered = FALSE, # each moment's median was subtracted
    past = NULL, # a panel of the same sequences
    missing = NULL, # how many values each sequence lacked in each variable, by their names
    notes = NULL
  )
}

reading_fields <- c("row", "exposure", "weights", "healthy", "model_matrix", "blocks")
variable_fields <- c(
  "variables", "family", "units", "levels", "category", "category_of", "edge", "exposed",
  "increases"
)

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

owners <- function(panel) rep.int(seq_along(panel$lengths), panel$lengths)

first_rows <- function(panel) cumsum(panel$lengths) - panel$lengths + 1

rows_of <- function(panel, j) first_rows(panel)[j] - 1 + seq_len(panel$lengths[j])

times_at <- function(panel, rows = seq_len(sum(panel$lengths))) {
  time <- panel$time
  if (length(time) == sum(panel$lengths)) return(time[rows])
  if (!is.null(time)) return(time[(rows - 1) %% length(time) + 1])
  starts <- first_rows(panel)
  rows - starts[findInterval(rows, starts)] + 1
}

value_matrix <- function(panel) matrix(panel$values, ncol = panel$n_variables)

# The readings `rows` as a matrix, without copying the others.
values_at <- function(panel, rows) {
  offsets <- (seq_len(panel$n_variables) - 1) * sum(panel$lengths)
  cells <- rows + rep(offsets, each = length(rows))
  matrix(panel$values[cells], length(rows), panel$n_variables)
}

rows_from <- function(x, rows) if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]

# lapply(x, `[`, i) would lose `i` on the way to some packages' methods.
take_records <- function(records, rows) lapply(records, function(x) x[rows])

take_rows <- function(panel, rows, lengths) {
  if (!is.null(panel$time)) panel["time"] <- list(as.double(times_at(panel, rows)))
  panel$values <- values_at(panel, rows)
  panel[reading_fields] <- lapply(panel[reading_fields], rows_from, rows)
  if (!is.null(panel$covariates)) panel$covariates <- lapply(panel$covariates, rows_from, rows)
  panel$lengths <- as.double(lengths)
  panel
}

# Without times, the rows that stay keep their numbers as times.
keep_rows <- function(panel, keep) {
  panel$time <- as.double(times_at(panel))
  take_rows(panel, which(keep), tabulate(owners(panel)[keep], length(panel$lengths)))
}

select_sequences <- function(panel, chosen) {
  lengths <- panel$lengths[chosen]
  panel <- take_rows(panel, sequence(lengths, first_rows(panel)[chosen]), lengths)
  panel$names <- panel$names[chosen]
  if (!is.null(panel$past)) panel$past <- select_sequences(panel$past, chosen)
  panel
}

# Readings from + 1 to `to` of each sequence, as far as it has them.
slice_sequences <- function(panel, from, to) {
  if (from == 0 && all(panel$lengths <= to)) return(panel)
  lengths <- pmax(0, pmin(panel$lengths, to) - from)
  take_rows(panel, sequence(lengths, first_rows(panel) + from), lengths)
}

select_variables <- function(panel, chosen) {
  panel$values <- value_matrix(panel)[, chosen, drop = FALSE]
  panel[variable_fields] <- take_records(panel[variable_fields], chosen)
  panel$n_variables <- length(panel$variables)
  if (!is.null(panel$past)) panel$past <- select_variables(panel$past, chosen)
  panel
}

# The sequences of several panels that were read together, as one.
bind_sequences <- function(panels) {
  field <- function(of) unlist(lapply(panels, of), use.names = FALSE)
  panel <- panels[[1]]
  panel$values <- do.call(rbind, lapply(panels, value_matrix))
  if (panel$timed) panel$time <- field(function(one) rep_len(one$time, sum(one$lengths)))
  for (name in c("lengths", "names", "row", "exposure", "weights", "healthy")) {
    panel[name] <- list(field(function(one) one[[name]]))
  }
  for (name in names(panel$covariates)) {
    parts <- unname(lapply(panels, function(one) one$covariates[[name]]))
    panel$covariates[[name]] <- do.call(if (is.matrix(parts[[1]])) rbind else c, parts)
  }
  panel
}

# The variables as the user named them.
variable_names_of <- function(panel) as.character(panel$category_of %||% panel$variables)

as_unordered <- function(panel) {
  if (panel$timed) {
    panel[c("time", "timed", "time_name", "time_like")] <- list(NULL, FALSE, NULL, NULL)
  }
  panel$unordered <- TRUE
  panel
}

without_readings <- function(panel) {
  panel[c("values", "time", "covariates", "past", reading_fields)] <- list(NULL)
  panel
}

is_whole_panel <- function(panel) {
  is.list(panel) && is.double(panel[["values"]]) && is.numeric(panel[["lengths"]]) &&
    is_number(panel[["n_variables"]]) &&
    isTRUE(length(panel$values) == sum(panel$lengths) * panel[["n_variables"]])
}

# Numbers in the form of the user's times.
as_user_time <- function(x, like) {
  if (!is.null(like$levels)) x <- as.integer(x)
  attributes(x) <- like
  x
}

# Up to `most` evenly spaced numbers from 1 to n.
spaced <- function(n, most) unique(round(seq(1, n, length.out = min(n, most))))

# `baseline`: readings that are known to be healthy.

# Adds to a source what `baseline`, a captured argument, and `adjust` ask for: the source of the
# `past`, the formula and its `covariates`, and the names of those arguments as its `context`.
with_context <- function(source, baseline, adjust, categories) {
  source$categories <- categories
  if (!is.null(adjust)) {
    source$adjust <- check_adjust(adjust)
    source$covariates <- all.vars(adjust)
    source$context <- "adjust"
  }
  if (is.null(baseline)) return(source)
  place <- table_place(source)
  given <- evaluate_argument(baseline, source[[place]], "`baseline`")
  if (is.null(given)) return(source)
  source$context <- c("baseline", source$context)
  past <- source
  if (is.logical(given) && is.null(dim(given))) {
    check_baseline_rows(given, source[[place]])
    past[[place]] <- source[[place]][which(given), , drop = FALSE]
    source[[place]] <- source[[place]][!given %in% TRUE, , drop = FALSE]
  } else if (is_lazy(given)) {
    past <- fetched(replace(past, place, list(given)))
  } else if (is.list(given) || is.matrix(given)) {
    past[[place]] <- if (place == "data" && is.matrix(given)) as.data.frame(given) else given
  } else {
    refuse(
      "baseline", "earlier readings in the form of the data, or a condition on its rows", given
    )
  }
  source$past <- past
  source
}

check_baseline_rows <- function(chosen, table) {
  if (length(dim(table)) != 2 || length(chosen) != nrow(table)) {
    refuse("baseline", "TRUE or FALSE for each row of a table, or earlier readings", chosen)
  }
  if (any(chosen, na.rm = TRUE) && !all(chosen %in% TRUE)) return(invisible())
  abort(
    "argument", "`baseline` is TRUE for ", if (any(chosen, na.rm = TRUE)) "every" else "no",
    " row. It must mark the healthy past, and leave the rows that are to be judged.",
    argument = "baseline"
  )
}

read_past <- function(source) in_baseline(read_observations(source))

# The past of each group in `keys`, or a function that reads it. It is FALSE where there is none.
read_group_pasts <- function(source, by, keys) {
  # The past of a host serves each of its days.
  table <- if (inherits(source$x, "formula")) source$data else source$x
  dated <- names(Filter(is_time_column, keys))
  absent <- if (is.data.frame(table)) setdiff(dated, names(table))
  without <- function(columns) {
    if (all(names(keys) %in% columns)) return(list(data = list(function() read_past(source))))
    in_baseline(read_groups(source, setdiff(by, columns)))
  }
  place_in <- function(read) {
    if (is.null(read$keys)) return(rep(1L, nrow(keys)))
    match(joined_keys(keys[names(read$keys)]), joined_keys(read$keys))
  }
  read <- without(absent)
  place <- place_in(read)
  if (mean(is.na(place)) > 0.5 && length(dated) > 0) {
    source$x <- without_groups(source$x)
    by <- names(keys)
    read <- without(dated)
    place <- place_in(read)
  }
  if (all(is.na(place))) {
    abort(
      "data", "`baseline` has none of the groups of the data. It has ",
      listed(quoted(group_names(read$keys))), ".",
      argument = "baseline"
    )
  }
  replace(read$data[place], is.na(place), list(FALSE))
}

without_groups <- function(x) {
  if (inherits(x, "formula")) x[[3]] <- split_call(x[[3]], "|")[[1]]
  x
}

# The past with the sequences and variables of `data`, in their order. It is NULL, with a
# message, where it cannot be used.
match_past <- function(past, data) {
  if (isFALSE(past)) return(report_no_past("has no rows of this group"))
  if (!any(past$names %in% data$names)) {
    abort(
      "data", "`baseline` has none of the sequences of the data: it has ",
      listed(quoted(past$names)), ", and the data has ", listed(quoted(data$names)),
      ". Give them the same names.",
      argument = "baseline"
    )
  }
  past <- in_baseline({
    if (all(data$variables %in% past$variables)) {
      past <- select_variables(past, match(data$variables, past$variables))
    }
    past <- with_variables(past, data$variables, data[["units"]], "data")
    if (cpp_all_finite(past$values)) past else drop_missing(past)
  })
  if (!identical(lengths(past[["categories"]]) > 0, lengths(data[["categories"]]) > 0)) {
    abort(
      "data", "`baseline` has text where the data has numbers, or the reverse. Give both alike."
    )
  }
  check_no_overlap(past, data)
  place <- match(data$names, past$names)
  known <- !is.na(place) & past$lengths[place] >= 2
  if (sum(known) < 3) return(report_no_past("has readings of fewer than 3 of the sequences"))
  report_unmatched(data$names[!known], setdiff(past$names, data$names))
  if (identical(place, seq_along(past$names)) && all(known)) return(past)
  past <- select_sequences(past, place[known])
  past$lengths <- replace(double(length(known)), known, past$lengths)
  past$names <- data$names
  past
}

report_no_past <- function(why) {
  inform("dropped", "`baseline` ", why, ", so they are judged by their peers alone.", whole = TRUE)
  NULL
}

report_unmatched <- function(new, gone) {
  if (length(new) > 0) {
    inform(
      "guess", "Judged by the peers alone, for lack of a past in `baseline`: ", listed(quoted(new)),
      ".",
      sequences = new, whole = TRUE
    )
  }
  if (length(gone) > 0) {
    inform(
      "dropped", "Left out the past of ", listed(quoted(gone)), ", which the data lacks.",
      sequences = gone
    )
  }
}

# A past that holds the readings under test would excuse their faults.
check_no_overlap <- function(past, data) {
  j <- which(data$names %in% past$names)
  j <- j[spaced(length(j), 20)]
  shared <- vapply(j, function(one) {
    now <- own_readings(data, one)
    before <- own_readings(past, match(data$names[one], past$names))
    if (isTRUE(data[["timed"]]) && isTRUE(past[["timed"]])) {
      same <- match(now$time, before$time)
      both <- now$value[!is.na(same)]
      return(length(unique(both)) > 2 && identical(both, before$value[same[!is.na(same)]]))
    }
    start <- utils::head(now$value, 10)
    length(unique(start)) > 5 && any(vapply(which(before$value == start[1]), function(at) {
      identical(before$value[at - 1 + seq_along(start)], start)
    }, NA))
  }, NA)
  if (mean(shared) <= 0.5) return(invisible())
  abort(
    "data", "`baseline` overlaps the data: both hold the same readings of ",
    quoted(data$names[j[shared][1]]), ". Keep in it only those from before.",
    argument = "baseline", sequences = data$names[j[shared]]
  )
}

own_readings <- function(data, j) {
  rows <- first_rows(data)[j] - 1 + seq_len(data$lengths[j])
  list(time = if (isTRUE(data[["timed"]])) times_at(data, rows), value = data$values[rows])
}

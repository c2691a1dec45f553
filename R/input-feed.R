# The rows of an update of a watch. Its `feed` is the blueprint of what it judges, with the
# blueprint by which rows are `read` if that differs, the `edge`s of histograms, the `coding` of
# covariates, the columns that group the rows `by`, and the `latest` time.

# The updates that an input stands for, in order. Each says whether all of it is a `baseline`.
watched_inputs <- function(input) {
  if (input$unordered) refuse("time", "the name of a column", FALSE)
  input <- replace(fetched(input), "categories", TRUE)
  given <- if (!is.null(input$baseline)) {
    evaluate_argument(input$baseline, input$table, "`baseline`")
  }
  if (!is.null(given) && !is.logical(given)) {
    input <- loaded(input)
    return(list(replace(input$past, "baseline", TRUE), replace(input, "baseline", FALSE)))
  }
  by_row <- length(dim(input$table)) == 2 && length(given) == nrow(input$table)
  if (!is.null(given) && !by_row && !rlang::is_bool(given)) {
    refuse("baseline", "TRUE, FALSE, a condition on the rows, or earlier readings", given)
  }
  if (length(unique(given %in% TRUE)) > 1) input$healthy <- given %in% TRUE
  list(replace(input, "baseline", length(given) > 0 && all(given %in% TRUE)))
}

# With groups, the panel has their `keys`, and the `group` of each sequence.
read_watched <- function(input, watch) {
  grouped <- is_grouped(input)
  blueprint <- watch$feed
  blueprint[names(blueprint[["read"]])] <- blueprint[["read"]]
  rows <- if (grouped) {
    read_grouped_update(input, blueprint)
  } else {
    read_update(input, c(blueprint, list(names = watch$members$name)), "watch")
  }
  as_watched(rows, watch$feed, grouped)
}

as_watched <- function(rows, feed, grouped = FALSE) {
  rows$names <- locale_free(rows$names)
  if (sum(rows$lengths) == 0) return(rows)
  if (!is.null(feed)) check_same_roles(rows, feed)
  rows <- conform(rows, feed[["read"]] %||% feed, "watch")
  recoded <- !is.null(rows$weights) || "category" %in% rows$family
  if (recoded) rows$read <- rows[c("variables", "family", "units", "levels")]
  rows <- with_coded_covariates(rows, feed[["coding"]])
  if (!is.null(rows$weights)) rows <- as_histograms(rows, feed[["edge"]], every = TRUE)
  if (!cpp_all_finite(rows$values)) rows <- report_missing_readings(rows, grouped)
  with_exposure(with_indicators(rows, every = TRUE), feed, keep_idle = TRUE)
}

check_same_roles <- function(rows, feed) {
  given <- c(weights = !is.null(rows$weights), adjust = !is.null(rows$covariates))
  earlier <- c(!is.null(feed[["edge"]]), !is.null(feed[["coding"]]))
  same_terms <- identical(rows$terms[[2]], feed[["coding"]]$formula[[2]])
  role <- names(given)[given != earlier | c(FALSE, !same_terms)]
  if (length(role) == 0) return(invisible())
  abort(
    "argument", "`", role[1], "` differs from the earlier updates. Give it in the same way in all ",
    "of them, or start anew.",
    argument = role[1]
  )
}

# A time that is given as an argument, as a number on the watch's own scale.
watch_time <- function(x, name, watch) {
  if (is.null(x)) return(-Inf)
  feed <- watch$feed
  if (length(x) != 1 || anyNA(x)) refuse(name, "one time", x)
  if (name == "now" && !feed$timed) {
    abort("argument", "`now` needs readings with a `time`.", argument = name)
  }
  if (is.numeric(x) && is.infinite(x)) return(as.double(x))
  levels <- feed$time_like$levels
  read <- if (is.null(levels)) {
    read_times(x, name, blueprint = feed["date_order"])
  } else {
    list(time = match(as.character(x), levels), like = feed$time_like)
  }
  kinds <- c(read$like$class[1] %||% "numeric", feed$time_like$class[1] %||% "numeric")
  seconds <- c(POSIXct = 1, Date = 86400)[kinds]
  time <- read$time * if (kinds[1] == kinds[2]) 1 else unname(seconds[1] / seconds[2])
  if (is.na(time)) {
    refuse(name, paste("a time like the readings', which are of class", kinds[2]), x)
  }
  if (kinds[2] == "POSIXct" && !inherits(x, "POSIXt")) in_zone_of(feed, x, time, name) else time
}

# A date, or text that names no zone, was read on the clock of UTC, and is meant on the readings'.
in_zone_of <- function(feed, x, time, name) {
  parts <- time_parts(as.character(x))
  if (parts[, "date"] %in% "" && isTRUE(feed[["latest"]] > 2 * 86400)) {
    refuse(name, "a time with its date", x)
  }
  if (!all(parts[, c("offset", "zone")] %in% "")) return(time)
  clock <- format(.POSIXct(floor(time), "UTC"), "%F %T")
  as.double(as.POSIXct(clock, c(feed$time_like$tzone, "")[1], "%F %T")) + time %% 1
}

read_grouped_update <- function(input, blueprint) {
  if (length(dim(input$table)) != 2) {
    refuse("new", "a table or a formula where there are groups", input$table)
  }
  if (nrow(input$table) == 0) return(new_panel(double(), double(), character()))
  read <- read_groups(input, blueprint, partial = TRUE)
  counts <- lengths(lapply(read$panels, `[[`, "names"))
  c(bind_sequences(read$panels), list(keys = read$keys, group = rep(seq_along(counts), counts)))
}

# Among groups, an infinite value must not stop the others.
report_missing_readings <- function(rows, grouped) {
  if (!grouped) check_not_infinite(rows)
  infinite <- is.infinite(rows$values)
  rows$values[infinite] <- NA
  cells <- missing_cells(rows)
  affected <- unique(owners(rows)[rowSums(cells) > 0])
  affected <- member_labels(rows$names[affected], rows[["group"]][affected], rows[["keys"]])
  inform(
    "dropped", "Skipped ",
    counted(sum(cells), if (any(infinite)) "missing or infinite value" else "missing value"),
    ", from ", listed(quoted(affected)), ".",
    sequences = affected
  )
  rows
}

continue_feed <- function(feed, rows) {
  by <- names(rows[["keys"]])
  if (is.null(feed)) {
    own <- rows[intersect(c("read", "edge", "coding", "category_of"), names(rows))]
    return(c(blueprint_of(rows), list(by = by), Filter(Negate(is.null), own)))
  }
  feed <- continue_blueprint(feed, rows)
  if (identical(by, feed[["by"]])) return(feed)
  grouping <- function(by) if (is.null(by)) "no groups" else paste("groups by", listed(quoted(by)))
  abort(
    "argument", "This update has ", grouping(by), ", but the earlier ones had ",
    grouping(feed[["by"]]), ". Give `by` in the same way in all of them.",
    argument = "by"
  )
}

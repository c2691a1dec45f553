# The rows of an update of a watch. Its `feed` is their blueprint, with the columns that group them
# `by`, and the `latest` time.

# With groups, the panel has their `keys`, and the `group` of each sequence.
read_watched <- function(input, watch) {
  grouped <- is_grouped(input)
  rows <- if (grouped) {
    read_grouped_update(input, watch$feed)
  } else {
    read_update(input, c(watch$feed, list(names = watch$members$name)), "watch")
  }
  as_watched(rows, watch$feed, grouped)
}

as_watched <- function(rows, feed, grouped = FALSE) {
  rows$names <- locale_free(rows$names)
  if (sum(rows$lengths) == 0) return(rows)
  rows <- with_exposure(conform(rows, feed, "watch"), feed, keep_idle = TRUE)
  if (!all(rows$exposed)) {
    abort(
      "data", "With `exposure`, a watch takes counts alone, and ",
      listed(quoted(rows$variables[!rows$exposed])), " is none. Give that to a watch of its own.",
      argument = "exposure"
    )
  }
  if (cpp_all_finite(rows$values)) rows else report_missing_readings(rows, grouped)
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
  factor <- if (kinds[1] == kinds[2]) 1 else unname(seconds[1] / seconds[2])
  if (is.na(read$time * factor)) {
    refuse(name, paste("a time like the readings', which are of class", kinds[2]), x)
  }
  read$time * factor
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
  if (is.null(feed)) return(c(blueprint_of(rows), list(by = by)))
  feed <- continue_blueprint(feed, rows)
  if (identical(by, feed[["by"]])) return(feed)
  grouping <- function(by) if (is.null(by)) "no groups" else paste("groups by", listed(quoted(by)))
  abort(
    "argument", "This update has ", grouping(by), ", but the earlier ones had ",
    grouping(feed[["by"]]), ". Give `by` in the same way in all of them.",
    argument = "by"
  )
}

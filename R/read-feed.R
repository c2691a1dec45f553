# The rows of an update of a watch, and what all updates must have in common.

# With groups, the data set has their `keys`, and the `group` of each sequence.
# An exposure is the last column of its values, and is not among its `variables`.
read_watched <- function(source, by, watch, exposure = NULL) {
  feed <- watch$feed
  if (!is.null(exposure)) source <- with_exposure_column(source, exposure)
  near <- if (!is.null(feed$latest)) structure(feed$latest, dates = feed[["dates"]])
  grouped <- length(by) > 0 || inherits(source$x, "formula") &&
    is_call_to(source$x[[length(source$x)]], "|")
  read <- function() {
    if (grouped) {
      read_grouped_update(source, by, near)
    } else {
      read_update(source, watch$members$name, "watch", near)
    }
  }
  # A watch says itself what it does with a reading that repeats a time.
  rows <- if (is.null(source$time)) read() else withCallingHandlers(
    read(),
    outseq_message = function(message) if (isTRUE(message$repeats)) invokeRestart("muffleMessage")
  )
  rows$names <- locale_free(rows$names)
  if (!cpp_all_finite(rows$values)) rows <- report_missing_readings(rows, grouped)
  if (sum(rows$lengths) == 0) return(rows)
  if (!is.null(feed) && is.null(exposure) != is.null(feed[["exposure"]])) {
    abort(
      "argument", "This update has ", if (is.null(exposure)) "no" else "an",
      " `exposure`, unlike the earlier ones. Give it in all of them, or start another watch.",
      argument = "exposure"
    )
  }
  as_watched(rows, feed, exposure)
}

as_watched <- function(rows, feed, exposure) {
  if (is.null(exposure)) return(with_variables(rows, feed$variables, feed$units, "watch"))
  events <- with_variables(
    select_variables(rows, -rows$n_variables), feed$variables, feed$units, "watch"
  )
  events$values <- cbind(
    events$values, matrix(rows$values, ncol = rows$n_variables)[, rows$n_variables]
  )
  events$n_variables <- rows$n_variables
  c(events, list(exposure = exposure_name(exposure)))
}

with_exposure_column <- function(source, argument) {
  source$data$.exposure <- checked_exposure(source, argument)
  values <- formula_parts(source$x)$values
  if (identical(values, quote(.))) {
    abort("formula", "With `exposure`, name the counts, as in `cbind(errors, retries) ~ id`.")
  }
  source$x[[2]] <- as.call(c(quote(cbind), split_call(values, "cbind"), quote(.exposure)))
  source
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
    read_times(x, name, near = structure(feed$latest %||% 0, dates = feed[["dates"]]))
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

read_grouped_update <- function(source, by, near) {
  table <- if (inherits(source$x, "formula")) source$data else source$x
  if (length(dim(table)) != 2) {
    refuse("new", "a table or a formula where there are groups", source$x)
  }
  if (nrow(table) == 0) return(new_sequences(double(), double(), character()))
  read <- read_groups(source, by, partial = TRUE, near)
  parts <- read$data
  field <- function(of) unlist(lapply(parts, of), use.names = FALSE)
  rows <- parts[[1]]
  rows$values <- do.call(
    rbind, lapply(parts, function(one) matrix(one$values, ncol = one$n_variables))
  )
  if (!is.null(rows[["time"]])) {
    rows$time <- field(function(one) rep_len(one$time, sum(one$lengths)))
  }
  rows[c("lengths", "names")] <- list(
    field(function(one) one$lengths), field(function(one) one$names)
  )
  c(
    rows,
    list(keys = read$keys, group = rep(seq_along(parts), field(function(one) length(one$names))))
  )
}

# Bytes that are UTF-8 are the same name in every locale, also where cron has none.
locale_free <- function(names) {
  if (!anyNA(iconv(names, "ASCII", "ASCII"))) return(names)
  unmarked <- Encoding(names) == "unknown" & validUTF8(names) & !isTRUE(l10n_info()[["Latin-1"]])
  Encoding(names[unmarked]) <- "UTF-8"
  enc2utf8(names)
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

# A sequence's name, after that of its group.
member_labels <- function(names, group, keys) {
  if (is.null(keys)) return(names)
  distinct <- distinct_keys(keys)
  first <- !duplicated(distinct)
  groups <- make.unique(joined_keys(keys)[first])[match(distinct, distinct[first])]
  paste(groups[group], names, sep = ":")[seq_along(names)]
}

continue_feed <- function(feed, rows) {
  timed <- !is.null(rows[["time"]])
  feed <- feed %||% list(
    variables = rows$variables, units = rows[["units"]], timed = timed,
    time_like = rows[["time_like"]], time_name = rows[["time_name"]], by = names(rows[["keys"]]),
    exposure = rows[["exposure"]]
  )
  kind <- function(timed, like) {
    if (!timed) "no times" else paste("times of class", like$class[1] %||% "numeric")
  }
  if (kind(timed, rows[["time_like"]]) != kind(feed$timed, feed$time_like)) {
    abort(
      "time", "This update has ", kind(timed, rows[["time_like"]]), ", but the earlier ones had ",
      kind(feed$timed, feed$time_like), ". Give `time` in the same way in all of them."
    )
  }
  if (!identical(names(rows[["keys"]]), feed[["by"]])) {
    grouping <- function(by) {
      if (is.null(by)) "no groups" else paste("groups by", listed(quoted(by)))
    }
    abort(
      "argument", "This update has ", grouping(names(rows[["keys"]])),
      ", but the earlier ones had ",
      grouping(feed[["by"]]), ". Give `by` in the same way in all of them.",
      argument = "by"
    )
  }
  if (!is.null(feed$time_like$levels)) {
    feed$time_like$levels <- union(feed$time_like$levels, rows$time_like$levels)
  }
  feed$dates <- rows[["dates"]] %||% feed[["dates"]]
  feed
}

# The times of an ordered factor are matched by label, and new labels come after the known ones.
feed_times <- function(rows, feed) {
  levels <- feed$time_like$levels
  if (is.null(levels)) return(rows[["time"]])
  places <- match(rows$time_like$levels, levels)
  if (is.unsorted(places[sort(unique(rows$time))])) {
    abort(
      "time", "The levels of the factor of times are in another order than in earlier updates. ",
      "Give numbers or date-times."
    )
  }
  as.double(places[rows$time])
}

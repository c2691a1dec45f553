# Who differs, how and by how much, in the user's units.

describe_how <- function(reason) {
  if (reason$view == "stuck") return("stuck")
  if (reason$view == "link") return(paste("linked differently to", as_text(reason$with)))
  about_curve <- reason$view == "curves" || reason$centered && reason$measure == "sd"
  if (about_curve && reason$direction == "wider") return("wider about the shared curve")
  how <- view_words[[reason$view]]$how[reason$direction]
  if (isTRUE(!is.na(how))) unname(how) else reason$direction
}

# As many digits as tell the two figures apart.
pair_text <- function(value, peers) {
  both <- c(value, peers)
  digits <- 1 + ceiling(log10(max(abs(both)) / abs(value - peers)))
  digits <- if (is.finite(digits)) min(12, max(3, digits)) else 3
  vapply(signif(both, digits), format, "", digits = digits)
}

describe_size <- function(reason, unit = NA) {
  value <- reason$value
  peers <- reason$peers
  if (is.na(value)) return("")
  if (reason$view == "rare") {
    return(paste0(short(100 * value), " events in 100 readings against ", short(100 * peers)))
  }
  if (reason$view == "stuck") {
    return(paste(big(value), "equal readings in a row against", big(peers)))
  }
  if (reason$view == "link") {
    text <- format(round(c(value, peers), 2), trim = TRUE)
    return(paste(reason$measure, text[1], "against", text[2]))
  }
  text <- pair_text(value, peers)
  if (!is.na(unit)) text <- paste(text, as_text(unit))
  paste0(reason$measure, " ", text[1], " against ", text[2], ratio_text(reason))
}

# A ratio to a level near zero would say nothing.
ratio_text <- function(reason) {
  ratio <- reason$value / reason$peers
  telling <- isTRUE(reason$value > 0 && reason$peers > 0 && abs(log(ratio)) > 0.09) &&
    (ratio < 20 || !reason$measure %in% c("mean", "median"))
  if (telling) paste0(" (", format(signif(ratio, 2)), " times)")
}

describe_when <- function(result, name) {
  own <- which(result$episodes$sequence == name & is_partial(result))
  if (length(own) == 0) return("")
  setting <- result$setting
  span <- result$data[["time"]][c(1, length(result$data[["time"]]))]
  times <- c(result$episodes$start[own[1]], result$episodes$end[own[length(own)]])
  times <- format_times(times, setting$timed, dated = length(span) == 0 || diff(span) >= 86400)
  if (length(own) > 1) {
    return(paste0(" in ", length(own), " stretches, ", times[1], " to ", times[2]))
  }
  if (setting$edges$to_last[own]) return(paste(" since", times[1]))
  if (setting$edges$from_first[own]) return(paste(" until", times[2]))
  paste0(", ", times[1], " to ", times[2])
}

# For each row of `reasons`, its `how` and its `size`.
describe_reasons <- function(result, reasons, with_time = TRUE) {
  setting <- result$setting
  rows <- lapply(seq_len(nrow(reasons)), function(i) lapply(reasons, `[[`, i))
  list(
    how = vapply(rows, function(reason) {
      paste0(
        if (length(setting$variables) > 1) paste0(as_text(reason$variable), " "),
        describe_how(reason), if (with_time) describe_when(result, reason$sequence)
      )
    }, ""),
    size = vapply(rows, function(reason) {
      describe_size(reason, setting$units[match(reason$variable, setting$variables)] %||% NA)
    }, "")
  )
}

# Columns side by side. Where they do not fit, the last moves to a line of its own.
column_lines <- function(columns) {
  padded <- lapply(
    columns, function(x) paste0(x, strrep(" ", max(nchar(x, "width")) - nchar(x, "width")))
  )
  lines <- trimws(paste0("  ", do.call(paste, c(unname(padded), sep = "  "))), "right")
  if (max(nchar(lines, "width")) <= getOption("width") || length(columns) < 3) return(lines)
  last <- length(columns)
  c(rbind(trimws(paste0("  ", do.call(paste, c(unname(padded[-last]), sep = "  "))), "right"),
          paste0("      ", columns[[last]])))
}

indented <- function(text) unlist(lapply(text, strwrap, getOption("width"), indent = 2, exdent = 4))

outlier_lines <- function(result, most = 10) {
  reasons <- strongest_reasons(result, most)
  if (nrow(reasons) == 0) return(NULL)
  more <- length(result$outliers) - most
  c(
    column_lines(c(list(as_text(reasons$sequence)), describe_reasons(result, reasons))),
    if (more > 0) paste("  and", big(more), "more; see `reasons`")
  )
}

closest_line <- function(result) {
  if (is.null(result$runner_up)) return(NULL)
  strength <- result$sequences$strength[result$sequences$sequence == result$runner_up$sequence]
  if (strength == 0) return(NULL)
  paste0(
    "Closest", if (length(result$outliers) > 0) " of the rest", ": ",
    as_text(result$runner_up$sequence), ", at ", format(floor(100 * strength) / 100),
    " of its threshold"
  )
}

method_line <- function(result) {
  lengths <- unique(range(result$sequences$n))
  paste0(
    "Compared ", if (length(result$views) > 0) listed(result$views, Inf) else "constant values",
    if (result$setting$shared_curve) ", allowing for a shared curve", "; ",
    paste(big(lengths), collapse = " to "), " readings each; alpha ", short(result$setting$alpha)
  )
}

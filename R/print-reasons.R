# Who differs, how and by how much, in the user's units.

describe_how <- function(reason) {
  if (reason$view == "stuck") return("stuck")
  if (!is.na(reason$with)) return(paste("linked differently to", as_text(reason$with)))
  about_curve <- reason$measure %in% "distance from the curve"
  if (about_curve && reason$direction == "wider") return("wider about the shared curve")
  if (reason$measure %in% "share") {
    return(
      paste(
        if (reason$direction == "higher") "more often" else "less often", quoted(reason$category)
      )
    )
  }
  if (reason$view == "rare" && reason$measure %in% "steps") return("switches more often")
  how <- view_words[[reason$view]]$how[reason$direction]
  if (isTRUE(!is.na(how))) unname(how) else reason$direction
}

# A histogram's variables are named like "latency above 150".
describe_what <- function(reason, setting) {
  if (isTRUE(setting[["histograms"]]) && reason$direction %in% c("higher", "lower")) {
    often <- if (reason$direction == "higher") "more" else "less"
    return(paste(often, "often has", as_text(reason$variable)))
  }
  several <- length(unique(setting$variables)) > 1
  paste0(if (several) paste0(as_text(reason$variable), " "), describe_how(reason))
}

# As many digits as tell the first two figures apart.
figure_text <- function(figures) {
  digits <- 1 + ceiling(log10(max(abs(figures[1:2])) / abs(diff(figures[1:2]))))
  digits <- if (is.finite(digits)) min(12, max(3, digits)) else 3
  vapply(signif(figures, digits), format, "", digits = digits)
}

# The sequence's figure, and what it is held against, each under the words that follow it.
compared_figures <- function(reason, covariates) {
  own_past <- isTRUE(reason[["against_past"]])
  expected <- paste0(
    " expected",
    if (own_past) {
      " from that past and its peers"
    } else {
      paste(" for its", listed(as_text(covariates)))
    }
  )
  figures <- c(
    if (own_past) c(` in its own past` = reason$past),
    stats::setNames(as.double(reason[["expected"]]), expected[!is.null(reason[["expected"]])])
  )
  figures <- figures[!is.na(figures)]
  c(reason$value, if (length(figures) > 0) figures else c(reason$peers))
}

describe_size <- function(reason, unit = NA, covariates = NULL, shares = TRUE) {
  if (is.na(reason$value)) return("")
  figures <- compared_figures(reason, covariates)
  with_unit <- function(text) if (is.na(unit)) text else paste(text, as_text(unit))
  text <- switch(reason$measure,
    `rate of events` = , `share in a range` = , share = paste0(figure_text(100 * figures), "%"),
    rate = if (shares && all(figures < 1)) {
      paste0(figure_text(100 * figures), "%")
    } else {
      figure_text(figures)
    },
    `longest run` = vapply(figures, format, "", big.mark = ",", decimal.mark = "."),
    correlation = format(round(figures, 2), trim = TRUE),
    with_unit(figure_text(figures))
  )
  own <- switch(reason$measure,
    `rate of events` = paste(text[1], "of readings", if (is.na(reason$limit)) {
      "are events"
    } else {
      paste("over", with_unit(format(reason$limit)), "from its median")
    }),
    `share in a range` = paste(text[1], "of readings", range_text(reason, with_unit)),
    `longest run` = paste(text[1], "equal readings in a row"),
    `distance from the curve` = paste("typically", text[1], "away from the peers' curve"),
    paste(reason$measure, text[1])
  )
  others <- paste0(text[-1], names(figures)[-1])
  paste0(
    own, " against ", paste(others, collapse = ", and "),
    if (length(others) == 1) ratio_text(reason$measure, figures)
  )
}

describe_quantile <- function(reason, variables) {
  if (is.na(reason[["percentile"]] %||% NA)) return(NULL)
  figures <- c(reason$quantile, reason$peer_quantile)
  edges <- sub(".* above ", "", variables[c(1, length(variables))])
  text <- paste("about", figure_text(figures))
  text[signif(figures, 10) == as.double(edges[1])] <- paste("at most", edges[1])
  text[figures == Inf] <- paste("above", edges[2])
  paste0("; ", reason$percentile, "th percentile ", text[1], " against ", text[2])
}

range_text <- function(reason, with_unit) {
  ends <- with_unit(figure_text(c(reason$from, reason$to)))
  paste0(
    if (reason$from == -Inf) paste("up to", ends[2]) else paste("above", ends[1]),
    if (is.finite(reason$from + reason$to)) paste(" and up to", ends[2]),
    if (reason$centered) " from their block's mean"
  )
}

# A ratio to a level near zero would say nothing.
ratio_text <- function(measure, figures) {
  ratio <- figures[[1]] / figures[[2]]
  sized <- c("sd", "rate", "steps", "reach of a tail", "distance from the curve")
  telling <- isTRUE(all(figures > 0) && abs(log(ratio)) > 0.09) &&
    (measure %in% sized || measure %in% c("mean", "median") && ratio < 20)
  if (telling) paste0(" (", format(signif(ratio, 2)), " times)")
}

describe_when <- function(result, name) {
  own <- which(result$episodes$sequence == name & is_partial(result))
  if (length(own) == 0) return("")
  setting <- result$setting
  span <- result$data[["time"]][c(1, length(result$data[["time"]]))]
  times <- c(result$episodes$start[own[1]], result$episodes$end[own[length(own)]])
  times <- format_times(times, setting$timed, dated = length(span) == 0 || diff(span) >= 86400)
  paste0(
    if (any(is_nested(result)[own])) " throughout, and worst",
    describe_span(times, own, setting$edges)
  )
}

describe_span <- function(times, own, edges) {
  if (length(own) > 1) {
    return(paste0(" in ", length(own), " stretches, ", times[1], " to ", times[2]))
  }
  if (times[1] == times[2]) return(paste(" at", times[1]))
  if (edges$to_last[own]) return(paste(" since", times[1]))
  if (edges$from_first[own]) return(paste(" until", times[2]))
  paste0(", ", times[1], " to ", times[2])
}

# For each row of `reasons`, its `how` and its `size`.
describe_reasons <- function(result, reasons, with_time = TRUE) {
  setting <- result$setting
  # Events out of hours are no share of anything.
  exposure <- result$data[["exposure"]] %||% 1
  shares <- all(exposure == round(exposure))
  rows <- lapply(seq_len(nrow(reasons)), function(i) lapply(reasons, `[[`, i))
  list(
    how = as.character(Map(function(reason, timed) {
      paste0(
        describe_what(reason, setting),
        if (isTRUE(reason[["against_past"]])) " against its own past",
        if (timed) describe_when(result, reason$sequence)
      )
    }, rows, rep_len(with_time, length(rows)))),
    size = vapply(rows, function(reason) {
      unit <- setting$units[match(reason$variable, setting$variables)] %||% NA
      paste0(
        describe_size(reason, unit, c(setting[["covariates"]], setting[["exposure"]]), shares),
        describe_quantile(reason, setting$variables)
      )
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

# A fleet in words.

#' @rdname oht_groups
#' @export
print.oht_groups <- function(x, ...) {
  fleet <- open_fleet(x)
  groups <- group_summary(fleet)
  ranked <- ranked_sequences(fleet)
  named <- which(ranked$outlier)
  closest <- which(!ranked$outlier & ranked$strength > 0)[1]
  over <- period_column(fleet)
  units <- if (!is.null(over) && can_pool(fleet)) pool_units(fleet, over)
  writeLines(c(
    if (!is.null(units)) c(unit_lines(units), ""), fleet_headline(groups),
    if (is.null(units)) finding_lines(fleet, ranked, utils::head(named, 8)),
    if (length(named) > 8 && is.null(units)) {
      paste("  and", big(length(named) - 8), "more; tidy() lists them all")
    },
    if (length(named) > 0 && !is.null(units)) "  tidy() lists them all",
    indented(c(
      if (!is.na(closest)) {
        paste0(
          "Closest", if (length(named) > 0) " of the rest", ": ", as_text(ranked$sequence[closest]),
          " in ", as_text(fleet$names[ranked$group[closest]]), ", at ",
          format(floor(100 * ranked$strength[closest]) / 100), " of its threshold"
        )
      },
      count_line(groups), unique(vapply(fleet$parts, control_line, "", length(fleet$parts)))
    ))
  ))
  invisible(x)
}

#' @rdname oht_groups
#' @export
summary.oht_groups <- function(object, ...) {
  open_fleet(object, "object")
  structure(list(fleet = object), class = "summary.oht_groups")
}

#' @export
print.summary.oht_groups <- function(x, ...) {
  print(x$fleet)
  groups <- group_table(open_fleet(x$fleet))
  print_first_rows(groups[order(-groups$strength), ], "Groups, the strongest first", "glance()")
  invisible(x)
}

fleet_headline <- function(groups) {
  named <- sum(groups$n_outliers, na.rm = TRUE)
  all <- counted(sum(is.na(groups$problem)), "group")
  if (named == 0) return(paste("No sequence is named in", all))
  paste(
    counted(named, "sequence differs", "sequences differ"), "from",
    if (named == 1) "its" else "their",
    "peers, in", big(sum(groups$n_outliers > 0, na.rm = TRUE)), "of", all
  )
}

finding_lines <- function(fleet, ranked, rows) {
  if (length(rows) == 0) return(NULL)
  told <- lapply(rows, function(row) {
    result <- fleet$results[[ranked$group[row]]]
    describe_reasons(result, result$reasons[match(ranked$sequence[row], result$reasons$sequence), ])
  })
  column_lines(list(
    as_text(fleet$names[ranked$group[rows]]), as_text(ranked$sequence[rows]),
    vapply(told, `[[`, "", "how"), vapply(told, `[[`, "", "size")
  ))
}

count_line <- function(groups) {
  counts <- c(
    `with outliers` = sum(groups$decision == "outliers", na.rm = TRUE),
    quiet = sum(groups$decision == "none" & groups$conclusive, na.rm = TRUE),
    inconclusive = sum(!groups$conclusive, na.rm = TRUE),
    undecided = sum(groups$decision == "undecided", na.rm = TRUE),
    `not tested (see glance())` = sum(!is.na(groups$problem))
  )
  paste("Groups:", toString(paste(big(counts), names(counts))[counts > 0]))
}

control_line <- function(part, parts) {
  if (!method_type(part$kind)$by_p_values) return("False alarms: as the design's thresholds allow")
  where <- if (parts > 1) paste("each of the", big(parts), "joined parts") else "the fleet"
  alpha <- short(part$alpha)
  paste0(
    "False alarms: ",
    switch(part$control,
      group = paste("alpha", alpha, "holds in each group, not over the fleet (see `control`)"),
      fdr = paste("the false discovery rate over", where, "is held to", alpha),
      any = paste("the chance of any at all in", where, "is held to", alpha)
    ),
    if (part$borrowed) "; groups learnt from each other how far healthy peers stray"
  )
}

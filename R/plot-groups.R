#' A fleet at a glance
#'
#' Where a `by` column holds dates or times, each group is a tile, with time across
#' and the other columns down. A tile is coloured if a sequence is named there, and
#' darker the stronger it is. Otherwise the strongest groups are ranked, each with
#' its strongest sequence. At most 20 rows are drawn, the strongest.
#'
#' @param x,object A fleet from [oht_groups()].
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' set.seed(1)
#' hosts <- replicate(12, matrix(rnorm(800), ncol = 8), simplify = FALSE)
#' hosts[[5]][, 2] <- hosts[[5]][, 2] + 2
#' plot(oht_groups(setNames(hosts, paste0("host", 1:12))))
#' @export
plot.oht_groups <- function(x, ...) draw_plot(autoplot.oht_groups(x))

#' @rdname plot.oht_groups
#' @export
autoplot.oht_groups <- function(object, ...) {
  fleet <- check_fleet(object)
  groups <- group_summary(fleet)
  ranked <- ranked_sequences(fleet)
  groups$sequence <- ranked$sequence[match(seq_along(fleet$names), ranked$group)]
  dated <- Position(is_time_column, fleet$keys)
  plot <- if (is.na(dated)) plot_ranking(fleet, groups) else plot_calendar(fleet, groups, dated)
  plot + ggplot2::labs(title = fleet_headline(groups)) + plot_theme()
}

most_rows <- 20

rows_caption <- function(all, what) {
  if (all > most_rows) paste("The strongest", most_rows, "of", big(all), what, "are drawn.")
}

plot_ranking <- function(fleet, groups) {
  tested <- order(-groups$strength, na.last = NA)
  drawn <- utils::head(tested, most_rows)
  labels <- make.unique(
    paste0(plot_labels(fleet$names[drawn]), ": ", plot_labels(groups$sequence[drawn], FALSE))
  )
  frame <- data.frame(
    strength = groups$strength[drawn], label = factor(labels, rev(labels))[seq_along(drawn)],
    named = groups$n_outliers[drawn] > 0
  )
  most <- max(frame$strength[is.finite(frame$strength)], 0)
  untested <- sum(!is.na(groups$problem))
  ggplot2::ggplot(frame, ggplot2::aes(.data$strength, .data$label, colour = .data$named)) +
    ggplot2::geom_vline(xintercept = 1, linetype = "dashed") +
    ggplot2::geom_point(size = 2.2, show.legend = FALSE) +
    ggplot2::scale_colour_manual(values = c(`FALSE` = "grey65", `TRUE` = okabe_ito[1])) +
    (if (most > 10) strength_scale(most)) +
    ggplot2::labs(x = "Strength (evidence over its threshold)", y = NULL, caption = wrapped(c(
      "Dashed: the threshold.", rows_caption(length(tested), "groups"),
      if (untested > 0) paste(counted(untested, "group"), "could not be tested.")
    )))
}

plot_calendar <- function(fleet, groups, dated) {
  read <- suppressMessages(read_times(fleet$keys[[dated]], names(fleet$keys)[dated]))
  others <- unname(lapply(fleet$keys[-dated], id_text))
  row <- rep("all", nrow(fleet$keys))
  if (length(others) > 0) row <- do.call(paste, c(others, sep = ":"))
  strongest <- order(-groups$strength)
  rows <- unique(row[strongest])
  drawn <- utils::head(rows, most_rows)
  top <- strongest[match(drawn, row[strongest])]
  labels <- paste0(
    plot_labels(drawn),
    ifelse(
      groups$decision[top] %in% "outliers", paste0(": ", plot_labels(groups$sequence[top], FALSE)),
      ""
    )
  )
  shades <- c(
    `not tested` = "grey30", inconclusive = "grey70", quiet = "grey90",
    `strength 1 to 2` = "#F6C08A",
    `strength 2 to 5` = okabe_ito[1], `strength above 5` = "#7A2E00"
  )
  shade <- 3 + (groups$n_outliers > 0) * (1 + findInterval(groups$strength, c(2, 5)))
  shade[!groups$conclusive | groups$decision == "undecided"] <- 2
  shade[!is.na(groups$problem)] <- 1
  frame <- data.frame(
    time = as_user_time(read$time, read$like),
    row = factor(row, rev(drawn), rev(make.unique(labels))),
    shade = factor(names(shades)[shade], names(shades))
  )
  ggplot2::ggplot(stats::na.omit(frame), ggplot2::aes(.data$time, .data$row, fill = .data$shade)) +
    ggplot2::geom_tile(colour = if (length(unique(frame$time)) < 100) "white" else NA) +
    ggplot2::scale_fill_manual(values = shades) +
    ggplot2::guides(fill = ggplot2::guide_legend(nrow = 1)) +
    ggplot2::labs(
      x = as_text(names(fleet$keys)[dated]), y = NULL, fill = NULL,
      caption = wrapped(
        c("A row's name has its strongest sequence.", rows_caption(length(rows), "rows"))
      )
    )
}

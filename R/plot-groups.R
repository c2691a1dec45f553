#' A fleet at a glance
#'
#' Where a `by` column holds dates or times, the picture is that of [oht_units()]: the
#' strongest 20 units down, and the periods across. A tile is coloured if the unit is named
#' in that period, and darker the stronger it is. Otherwise the strongest sequences of all
#' groups are ranked.
#'
#' @param x,object A fleet from [oht_groups()].
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' plot(oht_groups(latency ~ disk, disks, by = "host", time = "at"))
#' @export
plot.oht_groups <- function(x, ...) draw_plot(autoplot.oht_groups(x))

#' @rdname plot.oht_groups
#' @export
autoplot.oht_groups <- function(object, ...) {
  fleet <- open_fleet(object)
  over <- period_column(fleet)
  if (!is.null(over) && can_pool(fleet)) return(autoplot.oht_units(pool_units(fleet, over)))
  plot_ranking(fleet) + ggplot2::labs(title = fleet_headline(group_summary(fleet))) + plot_theme()
}

plot_ranking <- function(fleet) {
  ranked <- ranked_sequences(fleet)
  named <- sum(ranked$outlier)
  top <- take_records(ranked, utils::head(seq_along(ranked$group), min(most_rows, named + 8)))
  labels <- make.unique(
    paste0(plot_labels(fleet$names[top$group], FALSE), ": ", plot_labels(top$sequence, FALSE))
  )[seq_along(top$group)]
  frame <- data.frame(
    strength = top$strength, label = factor(labels, rev(labels)), named = top$outlier
  )
  most <- max(frame$strength[is.finite(frame$strength)], 0)
  untested <- sum(!is.na(fleet$problems))
  ggplot2::ggplot(frame, ggplot2::aes(.data$strength, .data$label, colour = .data$named)) +
    ggplot2::geom_vline(xintercept = 1, linetype = "dashed") +
    ggplot2::geom_point(size = 2.2, show.legend = FALSE, na.rm = TRUE) +
    ggplot2::scale_colour_manual(values = c(`FALSE` = "grey65", `TRUE` = okabe_ito[1])) +
    (if (most > 10) strength_scale(most)) +
    ggplot2::labs(x = strength_label, y = NULL, caption = wrapped(c(
      "Dashed: the threshold.", rows_caption(nrow(frame), named, "named sequences"),
      if (untested > 0) paste(counted(untested, "group"), "could not be tested.")
    )))
}

#' @rdname oht_units
#' @export
plot.oht_units <- function(x, ...) draw_plot(autoplot.oht_units(x))

#' @rdname oht_units
#' @export
autoplot.oht_units <- function(object, ...) {
  object <- open_units(object)
  history <- attr(object, "history")
  if (is.null(history) || !all(c("sequence", "outlier") %in% names(object))) {
    refuse("x", "a result of oht_units() with all its columns", object)
  }
  odd <- sum(object$outlier)
  drawn <- utils::head(unit_labels(object), min(most_rows, odd + 8))
  labels <- paste0(plot_labels(drawn), ifelse(seq_along(drawn) <= odd, "", " (not named)"))
  colours <- c(
    `not named` = "grey80", higher = okabe_ito[1], lower = okabe_ito[2], otherwise = okabe_ito[4]
  )
  how <- match(history$direction, names(colours), nomatch = length(colours))
  frame <- data.frame(
    time = period_axis(history$period, history$order, attr(object, "over")),
    row = factor(history$unit, rev(drawn), rev(labels)),
    shade = factor(names(colours)[ifelse(history$named, how, 1)], names(colours)),
    depth = c(0.5, 0.75, 1)[1 + history$named * findInterval(history$strength, c(2, 5))]
  )
  ggplot2::ggplot(stats::na.omit(frame), ggplot2::aes(.data$time, .data$row, fill = .data$shade)) +
    ggplot2::geom_tile(
      ggplot2::aes(alpha = I(.data$depth)), colour = if (max(history$order) < 100) "white" else NA
    ) +
    ggplot2::scale_fill_manual(values = colours) +
    ggplot2::guides(fill = ggplot2::guide_legend(nrow = 1)) +
    ggplot2::labs(
      title = unit_headline(object), x = as_text(attr(object, "over")), y = NULL,
      fill = NULL,
      caption = wrapped(c(
        "Each tile is the test of one period, and is darker for stronger evidence.",
        "There is none where a unit was not tested.",
        rows_caption(length(drawn), nrow(object), "units")
      ))
    ) +
    plot_theme()
}

# Times are drawn to scale, and other labels in their order.
period_axis <- function(periods, order, name) {
  if (is_time_column(periods) && !is.ordered(periods)) {
    read <- suppressMessages(read_times(periods, name))
    return(as_user_time(read$time, read$like))
  }
  factor(
    order, sort(unique(order)), plot_labels(id_text(periods)[match(sort(unique(order)), order)])
  )
}

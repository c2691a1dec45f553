#' @rdname oht_backtest
#' @export
plot.oht_backtest <- function(x, ...) draw_plot(autoplot.oht_backtest(x))

#' @rdname oht_backtest
#' @export
autoplot.oht_backtest <- function(object, ...) {
  if (!is_whole_backtest(object)) {
    refuse("x", "a result of oht_backtest() with all its columns", object)
  }
  rows <- as.data.frame.oht_backtest(object)[-1, ]
  if (nrow(rows) == 0) return(empty_plot("No fault to show"))
  sized <- !is.na(rows$size)
  titles <- c(times = "Level, as a factor", shift = "Shift, in sd", noise = "Noise, as a factor")
  panel <- ifelse(sized, titles[rows$fault], plot_labels(rows$fault, FALSE))
  rows$panel <- factor(panel, unique(panel))
  rows$size[!sized] <- 0
  curves <- rows[rows$panel %in% rows$panel[duplicated(rows$panel)], ]
  ggplot2::ggplot(rows, ggplot2::aes(.data$size, .data$found)) +
    (if (nrow(curves) > 0) ggplot2::geom_line(data = curves, colour = okabe_ito[2])) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high), colour = okabe_ito[2], size = 0.3
    ) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), scales = "free_x", strip.position = "bottom") +
    # A fault without a size has a panel without a scale.
    ggplot2::scale_x_continuous(
      breaks = function(ends) if (abs(sum(ends)) > 1e-9 || diff(ends) > 0.11) pretty(ends, 4)
    ) +
    ggplot2::scale_y_continuous(limits = 0:1, labels = percent) +
    ggplot2::labs(
      x = NULL, y = "Share found", title = "How often a planted fault is found",
      subtitle = backtest_headline(object), caption = wrapped(backtest_method(object))
    ) +
    plot_theme()
}

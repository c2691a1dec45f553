#' Plot simulated error rates
#'
#' Error rates against the mean length, on a log scale, with their 95%
#' intervals. A rate of 0 is drawn as an open triangle at its upper limit. Rows
#' with the same `design` label are joined, so repeat a name in the list of
#' designs, or `rbind()` several simulations, to draw a curve.
#'
#' @param x,object A result of [oht_simulate()].
#' @param rate A character vector with any of `"error"`, `"misclassification"`,
#'   `"false_reject"`, `"false_alarm"` and `"undecided"`: a panel for each.
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' designs <- lapply(c(5, 10, 15, 20), function(n) {
#'   design_fixed(0.11, n, kernel_gaussian(1))
#' })
#' shifted <- function(n) rnorm(n, 1.5)
#' plot(oht_simulate(designs, 10, 1, anomalous = shifted, runs = 1000))
#' @export
plot.oht_simulation <- function(x, rate = "error", ...) {
  draw_plot(autoplot.oht_simulation(x, rate))
}

#' @rdname plot.oht_simulation
#' @export
autoplot.oht_simulation <- function(object, rate = "error", ...) {
  rates <- simulated_rates(object, rate)
  seen <- rates[rates$value > 0, ]
  joined <- seen[stats::ave(seen$value, seen$curve, FUN = length) > 1, ]
  ggplot2::ggplot(rates, ggplot2::aes(
    .data$mean_n, .data$value,
    colour = .data$design, group = .data$curve
  )) +
    ggplot2::geom_line(data = joined) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), seen
    ) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$design), seen, size = 2) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$upper), rates[rates$value == 0, ],
      shape = 6, show.legend = FALSE
    ) +
    ggplot2::scale_y_log10(labels = plain_numbers, n.breaks = 7) +
    distinct_colours(levels(rates$design)) +
    distinct_shapes(levels(rates$design)) +
    (if (nlevels(rates$panel) > 1) ggplot2::facet_wrap("panel")) +
    ggplot2::labs(
      x = "Mean length of a sequence", colour = NULL, shape = NULL,
      y = if (nlevels(rates$panel) > 1) "Rate" else levels(rates$panel),
      caption = if (any(rates$value == 0)) {
        "Open triangles: none seen, drawn at the upper 95% limit."
      }
    ) +
    plot_theme()
}

simulated_rates <- function(x, rate) {
  check_intact(is_whole_simulation(x), "x", "columns")
  titles <- c(
    error = "Error rate", misclassification = "Misclassification rate",
    false_reject = "False-reject rate", false_alarm = "False-alarm rate",
    undecided = "Undecided rate"
  )
  if (length(rate) == 0) refuse("rate", "the name of a rate", rate)
  rate <- vapply(rate, check_choice, "", "rate", names(titles))
  few <- length(unique(x$design)) <= length(okabe_ito)
  label <- as_text(if (few) x$design else x$type)
  rates <- do.call(rbind, lapply(rate, function(name) {
    data.frame(
      design = factor(label, unique(label)), mean_n = x$mean_n,
      panel = titles[[name]], value = x[[name]],
      lower = x[[paste0(name, "_lower")]], upper = x[[paste0(name, "_upper")]],
      curve = paste(name, label, x$n_sequences, x$outliers)
    )
  }))
  rates <- rates[!is.na(rates$value), ]
  if (nrow(rates) == 0) {
    abort(
      "argument", "The simulation has no such `rate`: false alarms need `outliers = 0`, ",
      "and the other errors need outliers."
    )
  }
  # A line ends at a rate of 0, rather than pass over it.
  rates <- rates[order(rates$mean_n), ]
  zeros <- stats::ave(as.double(rates$value == 0), rates$curve, FUN = cumsum)
  rates$curve <- paste(rates$curve, zeros)
  rates$panel <- factor(rates$panel, intersect(titles[rate], rates$panel))
  rates
}

#' Pictures that explain a result
#'
#' Outliers are in colour and the other sequences in grey.
#'
#' * `"distribution"`: the distribution function of each sequence.
#' * `"scores"`: each sequence's score against the threshold.
#' * `"series"`: the observations over time.
#' * `"witness"`: where each outlier, or else the runner-up, has more or fewer
#'   observations than the rest. The curve is the kernel's mean over the
#'   sequence, less its mean over the rest.
#' * `"path"`: the evidence at each look of a sequential or two-phase test,
#'   between its thresholds.
#'
#' At most 100 of the other sequences are drawn as curves, and 30 as series,
#' from the nearest to the farthest. Long sequences are thinned, and
#' distributions leave out the far tails. Spiky series get a log scale. A sketch, and
#' a monitor that keeps only sums, show their distributions slightly blurred and
#' have no series.
#'
#' @param x,object A result of [oht_test()], or a [monitor][oht_monitor].
#' @param type A string, one of the above. `NULL` means `"path"` for a monitor
#'   that looks more than once, and otherwise `"distribution"`.
#' @param variable A string: which of several variables to show. `NULL` means
#'   the one in which the first outlier differs most.
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' result <- oht_test(Speed ~ Expt, morley, peers = "identical")
#' plot(result)
#' plot(result, "scores")
#' autoplot(result, "witness") + ggplot2::labs(x = "Speed less 299,000 km/s")
#' @export
plot.oht_result <- function(x, type = NULL, variable = NULL, ...) {
  draw_plot(autoplot.oht_result(x, type, variable))
}

#' @rdname plot.oht_result
#' @export
autoplot.oht_result <- function(object, type = NULL, variable = NULL, ...) {
  check_result(object)
  watching <- inherits(object, "oht_monitor") && !looks_once(object$design)
  type <- check_choice(
    type %||% if (watching) "path" else "distribution", "type",
    c("distribution", "scores", "series", "witness", "path")
  )
  plot <- if (type == "path") {
    plot_path(object)
  } else if (object$n_used < 2) {
    ggplot2::ggplot() + ggplot2::labs(subtitle = "Too few observations to show")
  } else if (type == "scores") {
    plot_scores(object)
  } else {
    data <- plotted_data(object, variable)
    switch(type,
      distribution = plot_distribution(object, data),
      series = plot_series(object, data),
      witness = plot_witness(object, data)
    )
  }
  title <- paste(strwrap(headline(object, most = 3), 75), collapse = "\n")
  plot + ggplot2::labs(title = title, colour = NULL) + plot_theme()
}

# Each sequence's entry in the legend, and the colours of the entries.
legend_groups <- function(result, marked = which(result$sequences$outlier)) {
  group <- rep(1, nrow(result$sequences))
  labels <- plot_labels(result$sequences$sequence[marked])
  if (length(marked) > 6) labels <- "outliers"
  group[marked] <- 1 + seq_along(labels)
  levels <- make.unique(c(labels, "the rest"))[c(length(labels) + 1, seq_along(labels))]
  list(
    of = factor(levels[group], levels), marked = marked,
    scale = distinct_colours(levels, c("grey65", okabe_ito))
  )
}

plot_scores <- function(result) {
  table <- result$sequences
  groups <- legend_groups(result)
  table$group <- groups$of
  table$rank <- rank(-table$score, ties.method = "first")
  table <- table[order(table$rank), ]
  labelled <- nrow(table) <= 40
  limits <- table[is.finite(table$threshold), ]
  threshold <- ggplot2::geom_path(
    ggplot2::aes(.data$threshold, .data$edge, linetype = "threshold"),
    data.frame(
      threshold = rep(limits$threshold, each = 2),
      edge = rep(limits$rank, each = 2) + c(-0.5, 0.5)[nrow(limits) > 0]
    )
  )
  ggplot2::ggplot(table, ggplot2::aes(.data$score, .data$rank)) +
    (if (nrow(limits) > 0) threshold) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$group),
      size = ifelse(labelled | table$outlier, 2.5, 1)
    ) +
    ggplot2::scale_y_reverse(
      breaks = if (labelled) table$rank else ggplot2::waiver(),
      labels = if (labelled) plot_labels(table$sequence) else ggplot2::waiver()
    ) +
    ggplot2::scale_linetype_manual(values = "dashed") +
    groups$scale +
    ggplot2::labs(
      x = "Score (squared MMD against the rest)", linetype = NULL,
      y = if (labelled) "Sequence" else "Sequences, by rank"
    )
}

plot_path <- function(result) {
  if (looks_once(result$design)) {
    abort(
      "`type = \"path\"` needs a sequential or two-phase design, and this one ",
      "looks once. Try `type = \"scores\"`."
    )
  }
  path <- result$path
  levels <- c("evidence", "upper threshold", "lower threshold")
  lines <- data.frame(
    n = rep(path$n, 3), value = c(path$evidence, path$upper, path$lower),
    line = factor(rep(levels, each = nrow(path)), levels)
  )
  lines <- lines[is.finite(lines$value), ]
  joined <- lines[lines$line %in% lines$line[duplicated(lines$line)], ]
  dotted <- if (nrow(path) <= 60) lines else lines[lines$n == max(path$n), ]
  ggplot2::ggplot(
    lines, ggplot2::aes(.data$n, .data$value, colour = .data$line)
  ) +
    ggplot2::geom_line(data = joined) +
    ggplot2::geom_point(data = dotted, size = 1.3) +
    distinct_colours(levels, c("black", okabe_ito)) +
    ggplot2::labs(
      x = "Observations of each sequence", y = "Evidence (squared MMD)",
      subtitle = if (nrow(path) == 0) "No look has been taken yet",
      caption = if (any(utils::head(path$evidence > path$upper, -1))) {
        "Past the upper threshold, a test goes on while more may be outliers."
      }
    )
}

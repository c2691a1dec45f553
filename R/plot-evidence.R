# The plots of a result that show its evidence against the thresholds.

# The strongest get a line and a name each, and all others share the last line.
plot_scores <- function(result) {
  table <- result$sequences
  by_views <- by_p_values(result)
  groups <- result_groups(result)
  table$group <- groups$of
  table$x <- closeness(result)
  if (by_views) table$threshold <- 1
  table <- table[order(!table$outlier, -table$x), ]
  named <- min(nrow(table), most_rows, max(15, sum(table$outlier) + 3))
  table$rank <- pmin(seq_len(nrow(table)), named + 1)
  labels <- c(plot_labels(table$sequence[seq_len(named)]), paste(big(nrow(table) - named), "more"))
  limits <- table[is.finite(table$threshold) & !duplicated(table$rank), ]
  edges <- data.frame(
    x = rep(limits$threshold, each = 2),
    rank = rep(limits$rank, each = 2) + c(-0.5, 0.5)[nrow(limits) > 0]
  )
  finite <- table$x[is.finite(table$x)]
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$rank)) +
    (if (nrow(limits) > 0) ggplot2::geom_path(data = edges, linetype = "dashed")) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$group), size = 2.2, show.legend = FALSE) +
    ggplot2::scale_y_reverse(breaks = unique(table$rank), labels = labels[unique(table$rank)]) +
    (if (by_views && max(finite, 0) > 10) strength_scale(max(finite))) +
    groups$scale +
    ggplot2::labs(
      x = if (by_views) strength_label else "Score (squared MMD against the rest)",
      y = NULL, caption = if (nrow(limits) > 0) "Dashed: the threshold."
    )
}

# Linear up to 1, and logarithmic beyond.
strength_scale <- function(most) {
  breaks <- c(0, 1, 3, 10^seq(1, ceiling(log10(most)), by = max(1, floor(log10(most) / 4))))
  ggplot2::scale_x_continuous(breaks = breaks, labels = plain_numbers, trans = "log1p")
}

plot_path <- function(result) {
  if (looks_once(result$design)) {
    abort(
      "argument", "`type = \"path\"` needs a sequential or two-phase design, and this one ",
      "looks once. Try `type = \"scores\"`."
    )
  }
  if (by_p_values(result)) return(plot_bets(result))
  path <- result$path
  bounds <- path_bounds(result)
  # The first thresholds can be far out, and would flatten the evidence.
  middle <- function(x) stats::median(x[is.finite(x)])
  shown <- range(
    0, path$evidence, 1.6 * middle(bounds$upper), 1.3 * middle(bounds$lower), na.rm = TRUE
  )
  zones <- c("can name outliers", "goes on", "stops with none")
  beyond <- shown + c(-1, 1) * (diff(shown) + 1)
  within <- function(x) pmin(pmax(x, beyond[1]), beyond[2])
  areas <- data.frame(
    n = rep(bounds$n, 3), zone = factor(rep(zones, each = nrow(bounds)), zones),
    low = within(c(bounds$upper, bounds$lower, rep(-Inf, nrow(bounds)))),
    high = within(c(rep(Inf, nrow(bounds)), bounds$upper, bounds$lower))
  )
  ggplot2::ggplot(path, ggplot2::aes(.data$n)) +
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, fill = .data$zone), areas, alpha = 0.25
    ) +
    (if (nrow(path) > 1) ggplot2::geom_line(ggplot2::aes(y = .data$evidence))) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$evidence), if (nrow(path) > 60) path[nrow(path), ] else path
    ) +
    ggplot2::scale_fill_manual(values = c(okabe_ito[1], "grey85", okabe_ito[2])) +
    ggplot2::coord_cartesian(ylim = shown) +
    ggplot2::labs(
      x = "Observations of each sequence", y = "Evidence (squared MMD)", fill = "Here the test",
      subtitle = if (nrow(path) == 0) "No look has been taken yet",
      caption = if (any(utils::head(path$evidence > path$upper, -1))) {
        "Past the upper threshold, a test goes on while more may be outliers."
      }
    )
}

plot_bets <- function(result) {
  path <- result$proof[["path"]]
  if (is.null(path)) return(empty_plot("No look has been taken yet"))
  groups <- result_groups(result)
  path$group <- groups$of[match(path$sequence, result$sequences$sequence)]
  # Evidence against a healthy sequence falls without end.
  lowest <- 1 / result$threshold
  path$evidence <- pmax(path$evidence, lowest)
  last <- path[path$n == max(path$n), ]
  ggplot2::ggplot(path, ggplot2::aes(.data$n, .data$evidence, colour = .data$group)) +
    ggplot2::geom_hline(yintercept = result$threshold, linetype = "dashed") +
    (if (nrow(path) > nrow(last)) ggplot2::geom_line(ggplot2::aes(group = .data$sequence))) +
    ggplot2::geom_point(data = last) +
    ggplot2::scale_y_log10(labels = plain_numbers) +
    groups$scale +
    ggplot2::labs(
      x = "Observations of each sequence", y = "Evidence against each sequence",
      caption = "Dashed: the evidence that names a sequence, which is their number over alpha."
    )
}

# The thresholds of the looks so far, and of some to come.
path_bounds <- function(result) {
  schedule <- design_schedule(result$design)
  taken <- if (schedule$step > 0) {
    (max(result$n_used, schedule$first) - schedule$first) / schedule$step + 1
  } else {
    1
  }
  listed <- length(schedule$upper)
  looks <- seq_len(min(schedule$looks, max(listed, 2), 1e5))
  can_name <- last_repeating(schedule$upper, looks) < Inf
  looks <- looks[can_name | last_repeating(schedule$lower, looks) > -Inf]
  looks <- unique(c(looks, min(schedule$looks, max(listed, ceiling(1.2 * taken) + 2))))
  data.frame(
    n = look_length(schedule, looks), upper = last_repeating(schedule$upper, looks),
    lower = last_repeating(schedule$lower, looks)
  )
}

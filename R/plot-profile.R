# Every sequence's size: a forest plot of one variable, or a heat map of z in several.

most_profile_rows <- 60
most_profile_columns <- 40
most_profile_z <- 6
# Up to this many readings in no order, a profile says more than their distributions.
most_profile_readings <- 10

plot_profile <- function(result, variable) {
  rows <- new_table(variable_rows(result))
  variables <- unique(rows$variable)
  if (is.numeric(variable)) variable <- variables[variable]
  if (!is.null(variable)) {
    rows <- rows[rows$variable == check_choice(variable, "variable", variables), ]
  }
  size <- replace(abs(rows$z), is.na(rows$z), 0) + 1e9 * rows$outlier
  farthest <- function(x, most) utils::head(unique(x[order(-size)]), most)
  all <- nrow(rows)
  rows <- rows[
    rows$sequence %in% farthest(rows$sequence, most_profile_rows) &
      rows$variable %in% farthest(rows$variable, most_profile_columns),
  ]
  single <- length(unique(rows$variable)) == 1
  names <- if (single) rows$sequence[order(rows$estimate)] else rev(unique(rows$sequence))
  rows$sequence <- factor(rows$sequence, names, plot_labels(names))
  plot <- if (single) forest_plot(rows) else heat_map(rows)
  plot + ggplot2::labs(y = NULL, caption = if (nrow(rows) < all) "Only the farthest are drawn.")
}

forest_plot <- function(rows) {
  rows <- rows[!is.na(rows$estimate), ]
  rows$named <- ifelse(rows$outlier, "named", "not named")
  ggplot2::ggplot(rows, ggplot2::aes(.data$estimate, .data$sequence, colour = .data$named)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60") +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high), na.rm = TRUE
    ) +
    ggplot2::geom_point() +
    distinct_colours(c("named", "not named"), c(okabe_ito[1], "grey40")) +
    ggplot2::labs(
      x = paste0(plot_labels(rows$variable[1]), ": difference from the peers, and its 95% interval")
    )
}

heat_map <- function(rows) {
  variables <- unique(rows$variable)
  rows$variable <- factor(rows$variable, variables, plot_labels(variables))
  rows$shade <- pmin(pmax(rows$z, -most_profile_z), most_profile_z)
  ggplot2::ggplot(rows, ggplot2::aes(.data$variable, .data$sequence)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$shade), colour = "white") +
    ggplot2::geom_text(ggplot2::aes(label = signif(.data$z, 2)), rows[rows$outlier, ], size = 3) +
    ggplot2::scale_fill_gradient2(
      low = okabe_ito[6], mid = "grey95", high = okabe_ito[1], na.value = "white",
      limits = c(-most_profile_z, most_profile_z)
    ) +
    ggplot2::labs(x = NULL, fill = "z, written out where a sequence is named")
}

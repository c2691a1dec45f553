# What all plots share.

#' @importFrom ggplot2 autoplot
#' @examples
#' result <- oht_test(Speed ~ Expt, morley, peers = "identical")
#' tidy(result)
#' autoplot(result)
#' @export
ggplot2::autoplot

# The palette of Okabe and Ito, safe for colour-blind readers, without its pale
# yellow.
okabe_ito <- c(
  "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
)

distinct_colours <- function(levels, colours = okabe_ito) {
  values <- stats::setNames(rep_len(colours, length(levels)), levels)
  ggplot2::scale_colour_manual(values = values, limits = levels)
}

distinct_shapes <- function(levels) {
  shapes <- rep_len(c(16, 17, 15, 18, 4, 8, 1), length(levels))
  ggplot2::scale_shape_manual(values = shapes, limits = levels)
}

plain_numbers <- function(x) {
  format(x, scientific = FALSE, drop0trailing = TRUE, trim = TRUE)
}

plot_theme <- function() {
  ggplot2::theme_minimal() +
    ggplot2::theme(
      legend.position = "bottom", panel.grid.minor = ggplot2::element_blank(),
      plot.title.position = "plot",
      plot.title = ggplot2::element_text(size = ggplot2::rel(1))
    )
}

# Drawn at once, as plot() is expected to do inside a loop or a function.
draw_plot <- function(plot) {
  print(plot)
  invisible(plot)
}

# Names as labels: distinct, on one line and not too long.
plot_labels <- function(names) {
  text <- as_text(names)
  long <- nchar(text) > 30
  text[long] <- paste0(
    substr(text[long], 1, 14), "...", substring(text[long], nchar(text[long]) - 12)
  )
  make.unique(text)
}

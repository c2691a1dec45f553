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
  ggplot2::scale_colour_manual(values = values, limits = levels, guide = fitted_legend(levels))
}

distinct_shapes <- function(levels) {
  shapes <- rep_len(c(16, 17, 15, 18, 4, 8, 1), length(levels))
  ggplot2::scale_shape_manual(values = shapes, limits = levels, guide = fitted_legend(levels))
}

curve_mapping <- function() {
  ggplot2::aes(.data$x, .data$y, group = .data$curve, colour = .data$group)
}

plain_numbers <- function(x) {
  format(x, scientific = FALSE, drop0trailing = TRUE, trim = TRUE)
}

strength_label <- "Strength (above 1 where a sequence is named)"

empty_plot <- function(why) ggplot2::ggplot() + ggplot2::labs(subtitle = why)

# The margin on the right has room for half of a date.
plot_theme <- function() {
  list(
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE)), ggplot2::theme_minimal(),
    ggplot2::theme(
      plot.margin = ggplot2::margin(6, 30, 6, 6), panel.spacing.x = ggplot2::unit(1.5, "lines"),
      legend.position = "bottom", panel.grid.minor = ggplot2::element_blank(),
      plot.title.position = "plot", plot.caption.position = "plot", strip.placement = "outside",
      legend.key.height = ggplot2::unit(0.8, "lines"), legend.margin = ggplot2::margin(),
      plot.subtitle = ggplot2::element_text(size = ggplot2::rel(0.85)),
      plot.title = ggplot2::element_text(size = ggplot2::rel(1))
    )
  )
}

# Drawn at once, as plot() is expected to do inside a loop or a function.
draw_plot <- function(plot) {
  print(plot)
  invisible(plot)
}

# Names as labels: distinct, on one line and not too long.
plot_labels <- function(names, distinct = TRUE) {
  text <- as_text(names)
  long <- nchar(text) > 30
  cut <- replace(text, long, paste0(
    substr(text[long], 1, 14), "...", substring(text[long], nchar(text[long]) - 12)
  ))
  # Names that differ only in their middle are shown whole, if two lines hold them.
  whole <- long & nchar(text) <= 80 & length(unique(cut)) < length(unique(text))
  cut[whole] <- broken_lines(text[whole], 40)
  if (distinct) make.unique(cut) else cut
}

# Lines of at most `width` signs, broken at a space where there is one.
broken_lines <- function(text, width) {
  pattern <- sprintf("([^\n]{1,%d})(?:\\s|$)|([^\n]{%d})", width, width)
  sub("\n$", "", gsub(pattern, "\\1\\2\n", text, perl = TRUE))
}

# Panels side by side, whose titles fit a plot of the usual width.
titled_panels <- function(by, columns, ...) {
  titles <- ggplot2::as_labeller(function(text) broken_lines(text, 62 %/% columns))
  ggplot2::facet_wrap(by, ncol = columns, labeller = titles, ...)
}

# As many entries to a row as a plot of the usual width has room for.
fitted_legend <- function(labels) {
  columns <- max(1, min(length(labels), 80 %/% (max(0, nchar(labels, "width")) + 7)))
  ggplot2::guide_legend(ncol = columns, byrow = TRUE)
}

wrapped <- function(text, width = 85) {
  if (length(text) > 0) paste(strwrap(paste(text, collapse = " "), width), collapse = "\n")
}

# Each sequence's entry in the legend, and the colours of the entries. Past seven
# marked sequences, the first six keep a colour of their own.
legend_groups <- function(names, marked, suffix = "", rest = "the rest") {
  labels <- paste0(plot_labels(names[marked]), suffix)[seq_along(marked)]
  most <- length(okabe_ito)
  if (length(marked) > most) {
    labels <- c(labels[seq_len(most - 1)], paste(length(marked) - most + 1, "more"))
  }
  group <- rep(1, length(names))
  group[marked] <- 1 + pmin(seq_along(marked), most)
  levels <- make.unique(c(labels, rest))[c(length(labels) + 1, seq_along(labels))]
  list(
    of = factor(levels[group], levels), marked = marked,
    colours = stats::setNames(c("grey65", okabe_ito)[seq_along(levels)], levels),
    scale = distinct_colours(levels, c("grey65", okabe_ito))
  )
}

variable_label <- function(variable, unit = NULL) {
  paste0(
    plot_labels(variable), if (length(unit) > 0 && !is.na(unit)) paste0(" (", as_text(unit), ")")
  )
}

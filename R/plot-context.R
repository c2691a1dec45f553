# The plots of a result that show what it allowed for: the past, a covariate, or categories.

context_data <- function(result, field, type, needs) {
  data <- result_data(result)
  if (!is.null(data[[field]])) return(data)
  abort("argument", "`type = \"", type, "\"` needs a test ", needs, ".", argument = "type")
}

plot_past <- function(result, variable) {
  past <- context_data(result, "past", "past", "with a `baseline`")$past
  panels <- outlier_panels(result, variable, raw_only = TRUE, most = 3)
  groups <- panels$groups
  excused <- result$setting[["excused"]]
  peers <- setdiff(seq_along(groups$of), c(groups$marked, excused))
  periods <- c("Past", "Now")
  both <- function(of) {
    bind_panels(panels$data, function(now) {
      before <- c(panel_data(past, now$variables), now["drawn"])
      do.call(rbind, Map(function(data, period) {
        frame <- of(data)
        if (NROW(frame) > 0) cbind(frame, period = factor(period, periods))
      }, list(before, now), periods))
    })
  }
  like <- panels$data[[1]][["time_like"]]
  dated <- identical(like, past[["time_like"]]) && is.null(like$levels)
  on_axis <- function(frame) {
    if (dated) replace(frame, "x", list(readable_time(as_user_time(frame$x, like)))) else frame
  }
  lines <- on_axis(both(function(data) {
    do.call(rbind, lapply(data$drawn, series_points, data = data))
  }))
  lines$group <- groups$of[lines$sequence]
  ggplot2::ggplot(lines, ggplot2::aes(.data$x, .data$y)) +
    band_layers(on_axis(both(function(data) peer_band(data, peers)))) +
    ggplot2::geom_line(curve_mapping(), linewidth = 0.35, show.legend = c(colour = TRUE)) +
    groups$scale +
    ggplot2::facet_grid(
      if (length(panels$data) > 1) facet ~ period else ~period, scales = "free"
    ) +
    ggplot2::labs(
      x = time_label(panels$data[[1]], lines$x),
      y = if (nlevels(lines$panel) == 1) levels(lines$panel),
      caption = wrapped(c(
        band_caption, if (length(excused) > 0) "It leaves out those that were always far out.",
        panels$caption
      ))
    )
}

# `variable` may name the covariate too.
plot_covariate <- function(result, variable) {
  known <- names(context_data(result, "covariates", "covariate", "with `adjust`")$covariates)
  name <- c(intersect(variable, known), known)[1]
  variable <- setdiff(variable, known)
  panels <- outlier_panels(result, if (length(variable) > 0) variable, raw_only = TRUE)
  groups <- panels$groups
  peers <- setdiff(seq_along(groups$of), groups$marked)
  at <- function(data, sequences, most) {
    rows <- sampled_rows(data, sequences, most)
    data.frame(x = data$covariates[[name]][rows], y = data$values[rows], j = owners(data)[rows])
  }
  points <- bind_panels(panels$data, function(data) at(data, data$drawn, 1000))
  points$group <- groups$of[points$j]
  levels <- if (is.character(points$x)) sort(unique(panels$data[[1]]$covariates[[name]]))
  band <- bind_panels(panels$data, function(data) {
    own <- at(data, peers, 1e5)
    if (is.null(levels)) return(sliced_band(own$x, own$y, broken = FALSE))
    do.call(rbind, lapply(split(own, own$x), function(one) {
      replace(sliced_band(double(nrow(one)), one$y), "x", one$x[1])
    }))
  })
  peers_layers <- if (is.null(levels)) {
    band_layers(band)
  } else {
    ggplot2::geom_crossbar(
      ggplot2::aes(ymin = .data$low, ymax = .data$high), band, fill = "grey80", colour = "grey55",
      linewidth = 0.2, width = 0.6
    )
  }
  ggplot2::ggplot(points, ggplot2::aes(.data$x, .data$y)) +
    peers_layers +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$group), size = 0.9, alpha = 0.7, show.legend = c(colour = TRUE)
    ) +
    groups$scale +
    (if (is_spiky(c(points$y, band$low), min(band$y))) {
      ggplot2::scale_y_log10(labels = plain_numbers)
    }) +
    panel_facets(panels$data, "free_y") +
    ggplot2::labs(
      x = plot_labels(name), y = if (nlevels(points$panel) == 1) levels(points$panel),
      caption = wrapped(c(band_caption, panels$caption))
    )
}

plot_shares <- function(result, variable) {
  data <- context_data(result, "category", "shares", "of text or a factor")
  columns <- which(!is.na(data$category) & data$category_of %in% (variable %||% data$category_of))
  if (length(columns) == 0) refuse("variable", "a variable of text or a factor", variable)
  found <- match(plotted_reasons(result)$variable, data$variables)
  shown <- utils::head(union(intersect(found, columns), columns), most_panels)
  groups <- result_groups(result)
  drawn <- utils::head(union(groups$marked, order(-closeness(result))), most_rows)
  labels <- plot_labels(data$names[drawn])
  frame <- bind_panels(lapply(data$variables[shown], panel_data, data = data), function(one) {
    shares <- vapply(split(c(one$values), factor(owners(one), drawn)), mean, 0)
    data.frame(x = 100 * shares, y = factor(labels, rev(labels)), group = groups$of[drawn])
  })
  ggplot2::ggplot(frame, ggplot2::aes(.data$x, .data$y, fill = .data$group)) +
    ggplot2::geom_col(width = 0.7, show.legend = FALSE, na.rm = TRUE) +
    ggplot2::scale_fill_manual(values = groups$colours) +
    titled_panels("panel", length(shown), scales = "free_x") +
    ggplot2::labs(x = "Percent of its readings", y = NULL, caption = wrapped(c(
      drawn_caption(drawn, length(data$names)),
      hidden_caption(data$variables[setdiff(columns, shown)], NULL)
    )))
}

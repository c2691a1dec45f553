# Sequences over time, above the band of their healthy peers.

# Nearly all of the peers' readings, and their median, in up to 300 slices of time.
peer_band <- function(data, peers) {
  rows <- sampled_rows(data, peers, 2e5)
  if (length(rows) == 0) return(NULL)
  time <- times_at(data, rows)
  distinct <- sort(unique(time))
  slices <- min(length(distinct), 300, max(12, length(rows) %/% 24))
  slice <- ceiling(match(time, distinct) * slices / length(distinct))
  ends <- vapply(
    split(data$values[rows], slice), stats::quantile, double(3), c(0.025, 0.5, 0.975),
    names = FALSE
  )
  x <- vapply(split(time, slice), mean, 0)
  x[c(1, length(x))] <- range(time)
  data.frame(x, low = ends[1, ], y = ends[2, ], high = ends[3, ])
}

# A long sequence keeps the lowest and highest reading of each slice, so that no
# spike is lost.
series_points <- function(data, j) {
  rows <- first_rows(data)[j] - 1 + seq_len(data$lengths[j])
  if (length(rows) > 2000) {
    slices <- split(rows, as.integer(ceiling(seq_along(rows) * 1000 / length(rows))))
    rows <- sort(unique(unlist(lapply(slices, function(slice) {
      slice[c(which.min(data$values[slice]), which.max(data$values[slice]))]
    }), use.names = FALSE)))
  }
  data.frame(x = times_at(data, rows), y = data$values[rows], curve = rep(j, length(rows)))
}

# `panels` are from panel_data(), and `groups` from legend_groups(). `stretches` has
# the `sequence` number, `variable`, `start` and `end` of what to shade. `odd_in` has
# the numbers of the sequences that differ in each variable, under its name.
series_plot <- function(panels, groups, stretches, caption = NULL, odd_in = NULL) {
  first <- panels[[1]]
  like <- first[["time_like"]]
  on_axis <- function(x) if (is.null(like$levels)) readable_time(as_user_time(x, like)) else x
  peers <- setdiff(seq_along(groups$of), groups$marked)
  drawn <- rev(utils::head(groups$marked, 20))
  if (length(drawn) == 0) drawn <- peers[spaced(length(peers), 6)]
  lines <- bind_panels(panels, function(data) {
    own <- intersect(drawn, unlist(odd_in[data$variables]))
    do.call(rbind, lapply(if (length(own) > 0) own else drawn, series_points, data = data))
  })
  lines$group <- groups$of[lines$curve]
  lines$curve <- match(lines$curve, drawn)
  lines$x <- on_axis(lines$x)
  band <- bind_panels(panels, function(data) peer_band(data, peers))
  shaded <- bind_panels(panels, function(data) stretches[stretches$variable %in% data$variables, ])
  spiky <- length(panels) == 1 && is_spiky(c(lines$y, band$low), band$y)
  ggplot2::ggplot(lines, ggplot2::aes(.data$x, .data$y)) +
    (if (!is.null(shaded)) shade_layer(shaded, groups, on_axis)) +
    (if (!is.null(band)) band_layers(replace(band, "x", list(on_axis(band$x))))) +
    # The rest are drawn as a band, and would otherwise get no key in the legend.
    ggplot2::geom_line(curve_mapping(), linewidth = 0.35, show.legend = c(colour = TRUE)) +
    groups$scale +
    (if (spiky) ggplot2::scale_y_log10(labels = plain_numbers)) +
    (if (length(panels) > 1) ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y")) +
    ggplot2::labs(
      x = time_label(first, lines$x), y = if (length(panels) == 1) first$label,
      caption = wrapped(c(
        "Grey band: 95% of the other sequences' readings.",
        if (!is.null(shaded)) "Shaded: the odd stretch.",
        if (length(groups$marked) > length(drawn)) {
          paste(
            "The strongest", length(drawn), "of", big(length(groups$marked)), "outliers are drawn."
          )
        },
        caption
      ))
    )
}

time_label <- function(data, axis) {
  if (!isTRUE(data[["timed"]]) && is.null(data[["time_name"]])) return("Row")
  paste0(
    as_text(data[["time_name"]] %||% "Time"),
    if (inherits(axis, "POSIXct") && identical(attr(axis, "tzone"), "UTC")) " (UTC)"
  )
}

band_layers <- function(band) {
  list(
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$low, ymax = .data$high), band, fill = "grey80"),
    ggplot2::geom_line(data = band, colour = "grey55", linewidth = 0.3)
  )
}

shade_layer <- function(shaded, groups, on_axis) {
  shaded$group <- groups$of[shaded$sequence]
  shaded[c("start", "end")] <- lapply(shaded[c("start", "end")], on_axis)
  list(
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$start, xmax = .data$end, fill = .data$group), shaded,
      ymin = -Inf, ymax = Inf, alpha = 0.12, inherit.aes = FALSE, show.legend = FALSE
    ),
    ggplot2::scale_fill_manual(values = groups$colours, guide = "none")
  )
}

plot_series <- function(result, variable) {
  panels <- result_panels(result, variable)
  if (isTRUE(panels$data[[1]]$blurred)) {
    abort(
      "argument", "`type = \"series\"` needs the observations, and a sketch or this ",
      "monitor keeps only their sums. Try `type = \"distribution\"`."
    )
  }
  episodes <- result[["episodes"]][is_partial(result), ]
  stretches <- data.frame(
    sequence = match(episodes$sequence, result$sequences$sequence),
    variable = as.character(episodes$variable),
    start = as.double(episodes$start), end = as.double(episodes$end)
  )
  reasons <- result[["reasons"]]
  numbers <- match(reasons$sequence, result$sequences$sequence)
  odd_in <- split(numbers, as.character(reasons$variable))
  series_plot(panels$data, result_groups(result), stretches, panels$caption, odd_in)
}

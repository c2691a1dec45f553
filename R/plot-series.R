# Sequences over time, each in a panel of its own above the band of its healthy peers.

# Numbers the stretches between gaps, which no line or band may bridge.
unbroken_runs <- function(time) {
  steps <- diff(time)
  longest <- max(10 * stats::median(c(steps[steps > 0], Inf)), diff(range(time)) / 100)
  cumsum(c(1, steps > longest))
}

# Nearly all of the values, and their median, in up to 300 slices of `x`.
sliced_band <- function(x, values, broken = TRUE) {
  distinct <- sort(unique(x))
  place <- match(x, distinct)
  slices <- min(length(distinct), 300, max(12, length(x) %/% if (broken) 24 else 100))
  run <- if (broken) unbroken_runs(distinct)[place] else rep(1, length(x))
  slice <- ceiling(place * slices / length(distinct)) + run
  ends <- vapply(
    split(values, slice), stats::quantile, double(3), c(0.025, 0.5, 0.975), names = FALSE
  )
  band <- data.frame(
    x = vapply(split(x, slice), mean, 0), low = ends[1, ], y = ends[2, ], high = ends[3, ],
    run = vapply(split(run, slice), min, 0)
  )
  band$x[!duplicated(band$run)] <- vapply(split(x, run), min, 0)
  band$x[!duplicated(band$run, fromLast = TRUE)] <- vapply(split(x, run), max, 0)
  band
}

peer_band <- function(data, peers) {
  rows <- sampled_rows(data, peers, 2e5)
  if (length(rows) > 0) sliced_band(times_at(data, rows), data$values[rows])
}

# A long sequence keeps the lowest and highest reading of each slice, so that no
# spike is lost.
series_points <- function(data, j) {
  rows <- first_rows(data)[j] - 1 + seq_len(data$lengths[j])
  if (length(rows) == 0) return(NULL)
  run <- unbroken_runs(times_at(data, rows))
  kept <- seq_along(rows)
  if (length(rows) > 4000) {
    slices <- split(kept, as.integer(ceiling(kept * 1000 / length(rows)) + run))
    kept <- sort(unique(unlist(lapply(slices, function(slice) {
      slice[c(which.min(data$values[rows[slice]]), which.max(data$values[rows[slice]]))]
    }), use.names = FALSE)))
  }
  data.frame(
    x = times_at(data, rows[kept]), y = data$values[rows[kept]], sequence = j,
    curve = paste(j, run[kept])
  )
}

# Each of `panels` is from panel_data(), and has the numbers of the sequences that are `drawn` in
# it. `groups` is from legend_groups(). `stretches` has the `sequence` number, `variable`, `start`
# and `end` of what to shade.
series_plot <- function(panels, groups, stretches, caption = NULL) {
  first <- panels[[1]]
  like <- first[["time_like"]]
  on_axis <- function(x) if (is.null(like$levels)) readable_time(as_user_time(x, like)) else x
  peers <- setdiff(seq_along(groups$of), groups$marked)
  lines <- bind_panels(panels, function(data) {
    do.call(rbind, lapply(data$drawn, series_points, data = data))
  })
  if (is.null(lines)) return(empty_plot("Too few readings to show"))
  lines$group <- groups$of[lines$sequence]
  lines$x <- on_axis(lines$x)
  band <- bind_panels(panels, function(data) peer_band(data, peers))
  shaded <- bind_panels(panels, function(data) {
    joined_stretches(
      stretches[stretches$variable %in% data$variables & stretches$sequence %in% data$drawn, ]
    )
  })
  spiky <- all(lines$panel == lines$panel[1]) && is_spiky(c(lines$y, band$low), band$y)
  one_label <- nlevels(lines$panel) == 1
  ggplot2::ggplot(lines, ggplot2::aes(.data$x, .data$y)) +
    (if (!is.null(shaded)) shade_layer(shaded, groups, on_axis)) +
    (if (!is.null(band)) band_layers(replace(band, "x", list(on_axis(band$x))))) +
    # The rest are drawn as a band, and would otherwise get no key in the legend.
    ggplot2::geom_line(curve_mapping(), linewidth = 0.35, show.legend = c(colour = TRUE)) +
    groups$scale +
    (if (spiky) ggplot2::scale_y_log10(labels = plain_numbers)) +
    panel_facets(panels, "free_y") +
    ggplot2::labs(
      x = time_label(first, lines$x), y = if (one_label) first$label,
      caption = wrapped(c(band_caption, if (!is.null(shaded)) "Shaded: the odd stretch.", caption))
    )
}

band_caption <- "Grey band: 95% of the other sequences' readings."

time_label <- function(data, axis) {
  if (!isTRUE(data[["timed"]]) && is.null(data[["time_name"]])) return("Row")
  paste0(
    as_text(data[["time_name"]] %||% "Time"),
    if (inherits(axis, "POSIXct") && identical(attr(axis, "tzone"), "UTC")) " (UTC)"
  )
}

band_layers <- function(band) {
  list(
    ggplot2::geom_ribbon(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, group = .data$run), band, fill = "grey80"
    ),
    ggplot2::geom_line(ggplot2::aes(group = .data$run), band, colour = "grey55", linewidth = 0.3)
  )
}

# Stretches that overlap become one, so that their shades do not add up. Those of a watch are
# `separate` episodes, and one inside another shows by its darker shade.
joined_stretches <- function(stretches) {
  if (nrow(stretches) < 2 || !is.null(stretches[["separate"]])) return(stretches)
  stretches <- stretches[order(stretches$start), ]
  reach <- cummax(stretches$end)
  opens <- c(TRUE, stretches$start[-1] > reach[-length(reach)])
  replace(stretches[opens, ], "end", list(reach[c(opens[-1], TRUE)]))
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
  if (isTRUE(result_data(result)$blurred)) {
    abort(
      "argument", "`type = \"series\"` needs the observations, and a sketch or this ",
      "monitor keeps only their sums. Try `type = \"distribution\"`."
    )
  }
  panels <- outlier_panels(result, variable)
  episodes <- result$episodes[is_partial(result), ]
  reasons <- plotted_reasons(result)
  stretches <- data.frame(
    sequence = match(episodes$sequence, result$sequences$sequence),
    variable = as.character(reasons$variable[match(episodes$sequence, reasons$sequence)]),
    start = as.double(episodes$start), end = as.double(episodes$end)
  )
  series_plot(panels$data, panels$groups, stretches, panels$caption)
}

# Long data: each sequence's sum in each day, over that of its peers.

fewest_ratio_slices <- 7
most_ratio_slices <- 400

# Days where there are enough of them, and otherwise 60 equal stretches of the time.
ratio_slices <- function(data, time) {
  days <- diff(range(time)) / 86400
  by_day <- identical(data$time_like$class[1], "POSIXct") && days >= fewest_ratio_slices - 1 &&
    days <= most_ratio_slices
  distinct <- unique(time)
  slice <- if (by_day) {
    format(as_user_time(distinct, data$time_like), "%F")
  } else {
    findInterval(distinct, seq(min(time), max(time), length.out = 61), rightmost.closed = TRUE)
  }
  list(
    of = match(slice, unique(slice))[match(time, distinct)], name = if (by_day) "day" else "stretch"
  )
}

# A lasting rise or loss is hidden where the lines would be a solid block of daily swings.
shows_in_ratio <- function(result, reasons) {
  data <- result$data
  if (nrow(reasons) == 0 || !result$setting$shared_curve || max(data$lengths) < 1000) return(FALSE)
  readings <- result_readings(result)
  in_level <- reasons$direction %in% c("higher", "lower") &
    reasons$view %in% c("level", "values", "stretch")
  all(in_level) && identical(data$time_like$class[1], "POSIXct") &&
    length(unique(reasons$variable)) == 1 &&
    diff(range(data$time)) >= fewest_ratio_slices * 86400 && isTRUE(min(readings$values) >= 0)
}

plot_ratio <- function(result, variable) {
  result_data(result)
  data <- result_readings(result)
  check_variables(variable, data)
  data <- panel_data(data, c(variable, plotted_reasons(result)$variable, data$variables)[1])
  groups <- result_groups(result)
  owner <- owners(data)
  time <- times_at(data, seq_along(owner))
  # The median of the healthy peers at each time.
  moment <- match(time, unique(time))
  healthy <- !owner %in% groups$marked
  peers <- vapply(
    split(data$values[healthy], factor(moment[healthy], seq_len(max(moment)))), stats::median, 0
  )[moment]
  slices <- ratio_slices(data, time)
  cell <- (slices$of - 1) * length(data$names) + owner
  known <- !is.na(peers)
  sums <- rowsum(cbind(c(data$values), peers, time, owner, 1)[known, , drop = FALSE], cell[known])
  as_ratio <- min(data$values) >= 0
  lines <- data.frame(
    x = sums[, 3] / sums[, 5], curve = sums[, 4] / sums[, 5],
    y = if (as_ratio) sums[, 1] / sums[, 2] else (sums[, 1] - sums[, 2]) / sums[, 5]
  )
  lines <- lines[is.finite(lines$y), ]
  if (nrow(lines) < 2) return(empty_plot("Too few readings at common times to show"))
  lines$group <- groups$of[lines$curve]
  lines$x <- readable_time(as_user_time(lines$x, data[["time_like"]]))
  drawn <- lines$curve %in% spaced(length(data$names), 100) & !lines$curve %in% groups$marked
  ggplot2::ggplot(lines[lines$curve %in% groups$marked, ], curve_mapping()) +
    ggplot2::geom_line(data = lines[drawn, ], linewidth = 0.3) +
    ggplot2::geom_line(linewidth = 0.7) +
    groups$scale +
    ggplot2::labs(
      x = time_label(data, lines$x),
      y = paste0(data$label, if (as_ratio) ", over the peers'" else ", less the peers'"),
      caption = paste0(
        "Each ", slices$name, " is held against the peers' median at the same times."
      )
    )
}

# The plots of a result that show its observations.

# One variable of the data, with the label for its axis.
plotted_data <- function(result, variable) {
  data <- result$data
  if (is.null(data)) {
    summed <- result$summed %||% result$state$run
    check_intact(is.list(summed), "x", "data")
    data <- sequences_from_features(summed)
  }
  check_intact(is_finite_data(data), "x", "data")
  variable <- variable %||% result$drivers$variable[1] %||% data$variables[1]
  if (!is.character(variable) || !isTRUE(variable %in% data$variables)) {
    refuse("variable", paste("one of", listed(quoted(data$variables))), variable)
  }
  if (data$n_variables > 1) {
    columns <- matrix(data$values, ncol = data$n_variables)
    data$values <- columns[, match(variable, data$variables)]
    data$n_variables <- 1
  }
  data$label <- paste0(
    as_text(variable), if (isTRUE(data$centered)) ", centered",
    if (isTRUE(data$blurred)) " (blurred by the kernel)"
  )
  data
}

# Outliers come last, so that they are drawn on top.
drawn_sequences <- function(result, groups, most) {
  rest <- setdiff(order(result$sequences$score), groups$marked)
  some <- function(all) all[spaced(length(all), most)]
  c(some(rest), some(groups$marked))
}

curves <- function(result, most, points_of) {
  groups <- legend_groups(result)
  drawn <- drawn_sequences(result, groups, most)
  points <- lapply(drawn, points_of)
  curve <- rep(seq_along(drawn), vapply(points, nrow, 0))
  frame <- cbind(do.call(rbind, points), curve, group = groups$of[drawn][curve])
  left_out <- length(groups$of) - length(drawn)
  ggplot2::ggplot(frame, ggplot2::aes(
    .data$x, .data$y,
    group = .data$curve, colour = .data$group
  )) +
    groups$scale +
    ggplot2::labs(caption = if (left_out > 0) {
      paste(big(length(drawn)), "of", big(length(groups$of)), "sequences drawn")
    })
}

# The range of the bulk, so that one wild value does not flatten the picture.
bulk_range <- function(data, marked) {
  rest <- setdiff(seq_along(data$names), marked)
  ends <- function(sequences, tail) {
    stats::quantile(sample_of(data, sequences), c(tail, 1 - tail), type = 1)
  }
  range(
    vapply(utils::head(marked, 20), ends, double(2), tail = 0.1),
    if (length(rest) > 0) ends(rest, 0.001)
  )
}

plot_distribution <- function(result, data) {
  ends <- bulk_range(data, which(result$sequences$outlier))
  curves(result, 100, function(j) {
    values <- sort(sample_of(data, j))
    x <- values[spaced(length(values), 300)]
    x <- unique(c(ends[1], x[x > ends[1] & x < ends[2]], ends[2]))
    data.frame(x = c(ends[1], x), y = c(
      mean(values < ends[1]), findInterval(x, values) / length(values)
    ))
  }) +
    ggplot2::geom_step() +
    ggplot2::labs(x = data$label, y = "Share of observations up to here")
}

plot_series <- function(result, data) {
  if (isTRUE(data$blurred)) {
    abort(
      "`type = \"series\"` needs the observations, and a sketch or this ",
      "monitor keeps only their sums. Try `type = \"distribution\"`."
    )
  }
  starts <- first_rows(data)
  spiky <- min(data$values) > 0 &&
    max(data$values) > 20 * stats::median(sample_of(data, seq_along(starts)))
  curves(result, 30, function(j) {
    at <- spaced(data$lengths[j], 2000)
    rows <- starts[j] - 1 + at
    data.frame(x = data$time[rows] %||% at, y = data$values[rows])
  }) +
    ggplot2::geom_line(linewidth = 0.3) +
    (if (spiky) ggplot2::scale_y_log10(labels = plain_numbers)) +
    ggplot2::labs(x = as_text(data$time_name %||% "Time"), y = data$label)
}

plot_witness <- function(result, data) {
  marked <- utils::head(which(result$sequences$outlier), 6)
  if (length(marked) == 0) marked <- which.max(result$sequences$score)
  groups <- legend_groups(result, marked)
  ends <- bulk_range(data, marked)
  kernel <- result$design$kernel
  if (kernel$name == "custom" || result$data$n_variables %||% 1 > 1) {
    kernel <- resolve_kernel(kernel_gaussian(), data, new_work(1))
  }
  grid <- seq(
    ends[1] - kernel$bandwidth, ends[2] + kernel$bandwidth,
    length.out = 300
  )
  mean_kernel <- function(sequences) {
    values <- sample_of(data, sequences, 5000)
    pair <- new_sequences(c(grid, values), c(300, length(values)), NULL)
    cpp_kernel_means(pair, kernel)
  }
  rest <- setdiff(which(!result$sequences$outlier), marked)
  if (length(rest) == 0) rest <- seq_along(data$names)
  witness <- data.frame(
    x = grid, group = rep(groups$of[marked], each = length(grid)),
    y = unlist(lapply(marked, mean_kernel)) - mean_kernel(rest)
  )
  ggplot2::ggplot(witness, ggplot2::aes(.data$x, .data$y, colour = .data$group)) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey65") +
    ggplot2::geom_line(linewidth = 0.8) +
    distinct_colours(levels(groups$of)[-1]) +
    ggplot2::labs(
      x = data$label, y = "Witness function",
      caption = "Above 0, the sequence has more observations than the rest.",
      subtitle = if (length(result$outliers) == 0) "The farthest sequence"
    )
}

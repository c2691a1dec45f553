# The plots of a result that show its values without their order.

# The range of the bulk, so that one wild value does not flatten the picture.
bulk_range <- function(data, marked) {
  rest <- setdiff(seq_along(data$names), marked)
  ends <- function(sequences, tail) {
    stats::quantile(sample_of(data, sequences), c(tail, 1 - tail), type = 1)
  }
  range(
    vapply(utils::head(marked, 20), ends, double(2), tail = 0.1),
    if (length(rest) > 0) ends(rest, 0.001),
    na.rm = TRUE
  )
}

side_by_side <- function(panels) {
  if (length(panels) == 1) return(ggplot2::labs(x = panels[[1]]$label))
  list(
    titled_panels("panel", 2 + (length(panels) == 3), scales = "free_x", strip.position = "bottom"),
    ggplot2::labs(x = NULL)
  )
}

plot_distribution <- function(result, variable) {
  panels <- result_panels(result, variable)
  groups <- result_groups(result)
  drawn <- drawn_sequences(result, groups, 100)
  frame <- bind_panels(panels$data, function(data) {
    ends <- bulk_range(data, groups$marked)
    do.call(rbind, lapply(which(data$lengths[drawn] > 0), function(curve) {
      values <- sort(sample_of(data, drawn[curve]))
      x <- values[spaced(length(values), 300)]
      x <- unique(c(ends[1], x[x > ends[1] & x < ends[2]], ends[2]))
      y <- c(mean(values < ends[1]), findInterval(x, values) / length(values))
      data.frame(x = c(ends[1], x), y, curve, group = groups$of[drawn[curve]])
    }))
  })
  ggplot2::ggplot(frame, curve_mapping()) +
    ggplot2::geom_step() +
    groups$scale +
    side_by_side(panels$data) +
    ggplot2::labs(
      y = "Cumulative share",
      caption = wrapped(c(drawn_caption(drawn, length(groups$of)), panels$caption))
    )
}

plot_witness <- function(result, variable) {
  panels <- result_panels(result, variable, raw_only = TRUE)
  groups <- result_groups(result, always = TRUE)
  marked <- utils::head(groups$marked, 50)
  rest <- setdiff(seq_along(groups$of), groups$marked)
  if (length(rest) == 0) rest <- seq_along(groups$of)
  own_kernel <- result$design$kernel$name != "custom" && length(result_data(result)$variables) == 1
  frame <- bind_panels(panels$data, function(data) {
    ends <- bulk_range(data, marked)
    kernel <- resolve_kernel(
      if (own_kernel) result$design$kernel else kernel_gaussian(), data, new_work(1)
    )
    grid <- seq(ends[1] - kernel$bandwidth, ends[2] + kernel$bandwidth, length.out = 300)
    mean_kernel <- function(sequences) {
      values <- sample_of(data, sequences, 5000)
      in_core(
        cpp_kernel_means(new_panel(c(grid, values), c(300, length(values)), NULL), kernel)
      )
    }
    curve <- rep(marked[data$lengths[marked] > 0], each = length(grid))
    y <- unlist(lapply(unique(curve), mean_kernel)) - mean_kernel(rest)
    data.frame(x = rep_len(grid, length(y)), y, curve, group = groups$of[curve])
  })
  ggplot2::ggplot(frame, curve_mapping()) +
    ggplot2::geom_hline(yintercept = 0, colour = "grey65") +
    ggplot2::geom_line(linewidth = if (length(marked) > 7) 0.4 else 0.8) +
    distinct_colours(levels(groups$of)[-1]) +
    side_by_side(panels$data) +
    ggplot2::labs(y = "Witness function", caption = wrapped(c(
      "Above 0, the sequence has more observations than the rest.",
      rows_caption(length(marked), length(groups$marked), "outliers"),
      panels$caption
    )))
}

# Two variables against each other: those of the strongest link, or those asked for.
plot_link <- function(result, variable) {
  data <- result_data(result)
  links <- result$reasons[!is.na(result$reasons$with), ]
  strongest <- which.max(links$strength)
  pair <- variable %||% c(links$variable[strongest], links$with[strongest])
  if (length(pair) == 0) pair <- utils::head(data$variables, 2)
  if (length(pair) != 2 || !all(pair %in% data$variables)) {
    refuse("variable", "two of the data's variables for `type = \"link\"`", variable)
  }
  groups <- result_groups(result)
  sets <- c(list(setdiff(seq_along(groups$of), groups$marked)), utils::head(groups$marked, 7))
  rows <- unlist(Map(sampled_rows, list(data), sets, c(3000, rep(400, length(sets) - 1))))
  values <- values_at(data, rows)[, match(pair, data$variables), drop = FALSE]
  frame <- data.frame(x = values[, 1], y = values[, 2], group = groups$of[owners(data)[rows]])
  ggplot2::ggplot(stats::na.omit(frame), ggplot2::aes(.data$x, .data$y, colour = .data$group)) +
    ggplot2::geom_point(size = 0.9, alpha = 0.7) +
    groups$scale +
    ggplot2::labs(x = variable_label(pair[1]), y = variable_label(pair[2]))
}

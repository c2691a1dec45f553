# The result of a simulation, with its print and plot.

error_kinds <- c("misclassification", "false_reject", "false_alarm")

simulation_table <- function(done, designs, job) {
  tallies <- as.data.frame(done$tallies, row.names = seq_along(designs))
  if_outliers <- if (job$outliers > 0) 1 else NA
  if_none <- if (job$outliers == 0) 1 else NA
  counts <- list(
    misclassification = tallies$wrong_set * if_outliers,
    false_reject = tallies$none_named * if_outliers,
    false_alarm = tallies$wrong_set * if_none,
    error = tallies$wrong_set + tallies$none_named,
    undecided = tallies$undecided
  )
  estimates <- c(
    lapply(counts, share_interval, job$runs),
    list(mean_n = mean_interval(tallies$n, tallies$n_squared, job$runs))
  )
  table <- data.frame(
    design = names(designs), type = vapply(designs, `[[`, "", "type"),
    job[c("n_sequences", "outliers", "runs")],
    lapply(estimates, `[[`, "value"),
    row.names = NULL
  )
  for (name in names(estimates)) {
    table[paste0(name, c("_lower", "_upper"))] <- estimates[[name]][-1]
  }
  table$cap <- vapply(job$tests, `[[`, 0, "last", USE.NAMES = FALSE)
  table$certified <- tallies$certified / job$runs
  if (job$timed) table$seconds <- tallies$seconds / job$runs
  if (job$keep_runs) {
    table$per_run <- lapply(seq_along(designs), run_table, done$kept, job)
  }
  class(table) <- c("oht_simulation", "data.frame")
  table
}

share_interval <- function(count, runs) {
  list(
    value = count / runs, lower = stats::qbeta(0.025, count, runs - count + 1),
    upper = stats::qbeta(0.975, count + 1, runs - count)
  )
}

mean_interval <- function(total, squares, runs) {
  mean <- total / runs
  variance <- pmax(0, squares / runs - mean^2) / (runs - 1)
  margin <- if (runs > 1) stats::qt(0.975, runs - 1) * sqrt(variance) else NA
  list(value = mean, lower = mean - margin, upper = mean + margin)
}

run_table <- function(index, batches, job) {
  column <- function(name) {
    unlist(lapply(batches, function(batch) batch[[index]][[name]]))
  }
  outcomes <- c("correct", error_kinds, "undecided")
  by_code <- c(1, if (job$outliers > 0) 2 else 4, 3, 5)
  table <- data.frame(
    outcome = factor(outcomes[by_code[column("outcome")]], outcomes),
    n = column("n")
  )
  if (job$timed) table$seconds <- column("seconds")
  table
}

is_whole_simulation <- function(x) {
  rates <- c(error_kinds, "error", "undecided", "mean_n")
  columns <- c(
    "design", "type", "n_sequences", "outliers", "runs", "cap", "certified",
    outer(rates, c("", "_lower", "_upper"), paste0)
  )
  all(columns %in% names(x)) && nrow(x) > 0
}

#' @export
print.oht_simulation <- function(x, ...) {
  setting <- if (is_whole_simulation(x)) {
    unique(as.data.frame(x)[c("n_sequences", "outliers", "runs")])
  }
  if (NROW(setting) != 1) {
    print(as.data.frame(x)[names(x) != "per_run"], ...)
    return(invisible(x))
  }
  cat(
    counted(setting$runs, "run"), " of ", big(setting$n_sequences),
    " sequences with ", counted(setting$outliers, "outlier"),
    "; 95% intervals in brackets\n",
    sep = ""
  )
  kinds <- c(error_kinds[!is.na(x[1, error_kinds])], "mean_n")
  shown <- data.frame(design = as_text(x$design))
  for (kind in c(kinds, if (any(x$undecided > 0)) "undecided")) {
    ends <- lapply(x[paste0(kind, c("", "_lower", "_upper"))], short)
    shown[[kind]] <- sprintf("%s [%s, %s]", ends[[1]], ends[[2]], ends[[3]])
  }
  print(shown, row.names = FALSE, right = FALSE)
  if (any(x$undecided > 0)) {
    caps <- big(unique(x$cap[x$undecided > 0]))
    cat("Undecided runs ended at ", listed(caps), " observations.\n", sep = "")
  }
  if (any(x$certified < 1)) {
    cat("Some runs passed the search budget; see the column `certified`.\n")
  }
  invisible(x)
}

#' Plot simulated error rates
#'
#' Error rates against the mean length, on a log scale, with their 95%
#' intervals. A rate of 0 is drawn as an open triangle at its upper limit. Rows
#' with the same `design` label are joined, so repeat a name in the list of
#' designs, or `rbind()` several simulations, to draw a curve.
#'
#' @param x,object A result of [oht_simulate()].
#' @param rate A character vector with any of `"error"`, `"misclassification"`,
#'   `"false_reject"`, `"false_alarm"` and `"undecided"`: a panel for each.
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' designs <- lapply(c(5, 10, 15, 20), function(n) {
#'   design_fixed(0.11, n, kernel_gaussian(1))
#' })
#' shifted <- function(n) rnorm(n, 1.5)
#' plot(oht_simulate(designs, 10, 1, anomalous = shifted, runs = 1000))
#' @export
plot.oht_simulation <- function(x, rate = "error", ...) {
  draw_plot(autoplot.oht_simulation(x, rate))
}

#' @rdname plot.oht_simulation
#' @export
autoplot.oht_simulation <- function(object, rate = "error", ...) {
  rates <- simulated_rates(object, rate)
  seen <- rates[rates$value > 0, ]
  joined <- seen[stats::ave(seen$value, seen$curve, FUN = length) > 1, ]
  ggplot2::ggplot(rates, ggplot2::aes(
    .data$mean_n, .data$value,
    colour = .data$design, group = .data$curve
  )) +
    ggplot2::geom_line(data = joined) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper), seen
    ) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$design), seen, size = 2) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$upper), rates[rates$value == 0, ],
      shape = 6, show.legend = FALSE
    ) +
    ggplot2::scale_y_log10(labels = plain_numbers, n.breaks = 7) +
    distinct_colours(levels(rates$design)) +
    distinct_shapes(levels(rates$design)) +
    (if (nlevels(rates$panel) > 1) ggplot2::facet_wrap("panel")) +
    ggplot2::labs(
      x = "Mean length of a sequence", colour = NULL, shape = NULL,
      y = if (nlevels(rates$panel) > 1) "Rate" else levels(rates$panel),
      caption = if (any(rates$value == 0)) {
        "Open triangles: none seen, drawn at the upper 95% limit."
      }
    ) +
    plot_theme()
}

simulated_rates <- function(x, rate) {
  check_intact(is_whole_simulation(x), "x", "columns")
  titles <- c(
    error = "Error rate", misclassification = "Misclassification rate",
    false_reject = "False-reject rate", false_alarm = "False-alarm rate",
    undecided = "Undecided rate"
  )
  if (length(rate) == 0) refuse("rate", "the name of a rate", rate)
  rate <- vapply(rate, check_choice, "", "rate", names(titles))
  few <- length(unique(x$design)) <= length(okabe_ito)
  label <- as_text(if (few) x$design else x$type)
  rates <- do.call(rbind, lapply(rate, function(name) {
    data.frame(
      design = factor(label, unique(label)), mean_n = x$mean_n,
      panel = titles[[name]], value = x[[name]],
      lower = x[[paste0(name, "_lower")]], upper = x[[paste0(name, "_upper")]],
      curve = paste(name, label, x$n_sequences, x$outliers)
    )
  }))
  rates <- rates[!is.na(rates$value), ]
  if (nrow(rates) == 0) {
    abort(
      "The simulation has no such `rate`: false alarms need `outliers = 0`, ",
      "and the other errors need outliers."
    )
  }
  # A line ends at a rate of 0, rather than pass over it.
  rates <- rates[order(rates$mean_n), ]
  zeros <- stats::ave(as.double(rates$value == 0), rates$curve, FUN = cumsum)
  rates$curve <- paste(rates$curve, zeros)
  rates$panel <- factor(rates$panel, intersect(titles[rate], rates$panel))
  rates
}

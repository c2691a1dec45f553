# Rates: a funnel of each sequence's total, or its rate over time.

has_rates <- function(result) !is.null(result$data$exposure)

rate_rows <- function(result, variable) {
  data <- result$data
  if (!has_rates(result)) {
    abort("argument", "This plot needs a result with `exposure` or `weights`, and its data.")
  }
  rates <- data$variables[data$exposed]
  variable <- variable %||% c(intersect(headline_reasons(result)$variable, rates), rates)[1]
  if (is.numeric(variable)) variable <- data$variables[variable]
  check_choice(variable, "variable", rates)
  rows <- seq_len(sum(data$lengths))
  table <- data.frame(
    sequence = data$names[owners(data)], time = times_at(data, rows), exposure = data$exposure,
    events = values_at(data, rows)[, match(variable, data$variables)]
  )
  structure(table[!is.na(table$events), ], label = paste("Rate of", plot_labels(variable)))
}

# Each rate is coloured if its sequence is named. The peers are drawn first, in grey.
rate_plot <- function(result, table, x, layer, label) {
  groups <- result_groups(result)
  table$name <- groups$of[match(table$sequence, result$sequences$sequence)]
  named <- as.integer(table$name) > 1
  table$x <- x
  mapping <- ggplot2::aes(.data$x, .data$events / .data$exposure, group = .data$sequence)
  ggplot2::ggplot(mapping = mapping) +
    layer(data = table[!named, ], colour = "grey60") +
    layer(data = table[named, ], ggplot2::aes(colour = .data$name)) +
    groups$scale +
    ggplot2::labs(y = label)
}

# The limits are 3 standard errors, on the scale of the root, about the rate of those not named.
plot_funnel <- function(result, variable) {
  rows <- rate_rows(result, variable)
  totals <- as.data.frame(rowsum(rows[c("events", "exposure")], rows$sequence))
  totals$sequence <- rownames(totals)
  peers <- totals[!totals$sequence %in% result$outliers, ]
  root <- sqrt(peers$events / peers$exposure)
  centre <- sqrt(sum(peers$events) / sum(peers$exposure))
  between <- max(0, mean((root - centre)^2 - 1 / (4 * peers$exposure)))
  exposure <- exp(seq(log(min(totals$exposure)), log(max(totals$exposure)), length.out = 100))
  reach <- 3 * sqrt(1 / (4 * exposure) + between)
  limits <- data.frame(
    x = exposure, side = rep(1:2, each = 100), y = pmax(0, centre + c(-reach, reach))^2
  )
  rate_plot(result, totals, totals$exposure, ggplot2::geom_point, attr(rows, "label")) +
    ggplot2::geom_hline(yintercept = centre^2, colour = "grey30") +
    ggplot2::geom_line(ggplot2::aes(.data$x, .data$y, group = .data$side), limits, linetype = 2) +
    ggplot2::scale_x_log10() +
    ggplot2::labs(x = "Exposure", caption = "Dashed: 3 standard errors, with the peers' own spread")
}

plot_rates <- function(result, variable) {
  rows <- rate_rows(result, variable)
  time <- as_user_time(rows$time, result$data[["time_like"]])
  rate_plot(result, rows, time, ggplot2::geom_line, attr(rows, "label")) + ggplot2::labs(x = "Time")
}

rates_type <- function(result) if (result$setting$timed && result$n_used > 1) "rates" else "funnel"

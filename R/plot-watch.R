#' Pictures of a watch
#'
#' `"recent"` draws the last 256 moments: the sequences with an episode in that
#' time, above the band of their peers. `"episodes"` draws every kept episode as a
#' bar from its start to its end, with a mark at its alarm.
#'
#' @param x,object A [watch][oht_watch].
#' @param type `"recent"` or `"episodes"`.
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' set.seed(1)
#' rows <- matrix(rnorm(3000, 50, 5), ncol = 6, dimnames = list(NULL, paste0("pump", 1:6)))
#' rows[301:400, "pump4"] <- rows[301:400, "pump4"] + 25
#' watch <- update(oht_watch(), rows)
#' plot(watch)
#' plot(watch, "episodes")
#' @export
plot.oht_watch <- function(x, type = c("recent", "episodes"), ...) {
  draw_plot(autoplot.oht_watch(x, type))
}

#' @rdname plot.oht_watch
#' @export
autoplot.oht_watch <- function(object, type = c("recent", "episodes"), ...) {
  check_watch(object)
  type <- check_choice(type, "type", c("recent", "episodes"))
  plot <- if (object$moments < 2 || length(object$sequences) == 0) {
    ggplot2::ggplot() + ggplot2::labs(subtitle = "Too few readings to show")
  } else if (type == "recent") {
    plot_recent(object)
  } else {
    plot_episodes(object)
  }
  plot + ggplot2::labs(title = watch_headline(object), colour = NULL) + plot_theme()
}

recent_data <- function(watch) {
  feed <- watch$feed
  count <- length(watch$sequences)
  recent <- in_core(cpp_watch_recent(watch$state, count, length(feed$variables)))
  moments <- length(recent$time)
  values <- aperm(array(recent$values, c(moments, length(feed$variables), count)), c(1, 3, 2))
  data <- new_sequences(
    c(values), rep(moments, count), watch$sequences, feed$variables, recent$time
  )
  c(data, feed[c("units", "timed", "time_like", "time_name")])
}

plot_recent <- function(watch) {
  data <- recent_data(watch)
  span <- range(data$time)
  episodes <- watch$episodes
  stretches <- data.frame(
    sequence = match(episodes$sequence, watch$sequences), variable = episodes$variable,
    start = pmax(as.double(episodes$start), span[1]),
    end = pmin(as.double(episodes$end), span[2], na.rm = TRUE)
  )
  stretches <- stretches[stretches$end >= span[1] & !is.na(stretches$sequence), ]
  variables <- unique(c(stretches$variable, if (nrow(stretches) == 0) data$variables))
  drawn <- utils::head(variables, most_panels)
  series_plot(
    lapply(drawn, panel_data, data = data),
    legend_groups(watch$sequences, unique(stretches$sequence)), stretches,
    if (length(drawn) < length(variables)) {
      paste0("Not drawn: ", listed(plot_labels(setdiff(variables, drawn)), 3), ".")
    }
  )
}

plot_episodes <- function(watch) {
  episodes <- watch$episodes
  if (nrow(episodes) == 0) return(ggplot2::ggplot() + ggplot2::labs(subtitle = "No episode so far"))
  names <- unique(rev(episodes$sequence))
  drawn <- utils::head(names, 30)
  episodes <- episodes[episodes$sequence %in% drawn, ]
  now <- as_user_time(watch$feed$latest %||% watch$moments, watch$feed$time_like)
  episodes$end[is.na(episodes$end)] <- now
  times <- c("start", "alarm", "end")
  episodes[times] <- lapply(episodes[times], readable_time)
  episodes$label <- factor(episodes$sequence, rev(drawn), rev(plot_labels(drawn)))
  ggplot2::ggplot(episodes, ggplot2::aes(y = .data$label)) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$start, xmax = .data$end, colour = .data$direction),
      linewidth = 4
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$alarm), shape = 124, size = 4) +
    # Versions of ggplot2 disagree on what class the time of a geom_vline() has.
    ggplot2::annotate(
      "segment",
      x = readable_time(now), xend = readable_time(now), y = -Inf, yend = Inf, linetype = "dashed"
    ) +
    distinct_colours(
      intersect(fault_words, episodes$direction), okabe_ito[fault_words %in% episodes$direction]
    ) +
    ggplot2::labs(x = time_label(watch$feed, episodes$start), y = NULL, caption = wrapped(c(
      "Black mark: the alarm. Dashed: now.",
      if (length(drawn) < length(names)) {
        paste("The latest 30 of", big(length(names)), "sequences are drawn.")
      }
    )))
}

#' Pictures of a watch
#'
#' `"recent"` draws the last 256 moments: the sequences with an episode in that
#' time, each above the band of their peers. `"episodes"` draws every kept episode as a
#' bar from its start to its end, with a mark at its alarm.
#'
#' @param x,object A [watch][oht_watch].
#' @param type `"recent"` or `"episodes"`.
#' @param group A string: for a watch with `by`, the group that `"recent"` draws. `NULL`
#'   takes the one with the latest alarm.
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' watch <- update(oht_watch(), latency ~ disk, disks, time = "at", by = "host")
#' plot(watch)
#' plot(watch, "episodes")
#' @export
plot.oht_watch <- function(x, type = c("recent", "episodes"), ..., group = NULL) {
  draw_plot(autoplot.oht_watch(x, type, group = group))
}

#' @rdname plot.oht_watch
#' @export
autoplot.oht_watch <- function(object, type = c("recent", "episodes"), ..., group = NULL) {
  watch <- open_watch(object)
  type <- check_choice(type, "type", c("recent", "episodes"))
  plot <- if (watch$moments < 2 || length(watch$sequences) == 0) {
    empty_plot("Too few readings to show")
  } else if (type == "recent") {
    plot_recent(watch, watched_group(watch, group))
  } else {
    plot_episodes(watch)
  }
  plot + ggplot2::labs(title = wrapped(watch_headline(watch), 75), colour = NULL) + plot_theme()
}

# The number of the group that is asked for, or else of that with the latest alarm.
watched_group <- function(watch, group) {
  if (is.null(group)) {
    latest <- function(episodes) episodes$group[which.max(episodes$alarm)]
    return(c(latest(watch$open), latest(watch$finished), which.max(watch$clocks$moments))[1])
  }
  names <- if (!is.null(watch$keys)) joined_keys(watch$keys)
  place <- match(paste(id_text(group), collapse = ":"), names)
  if (is.na(place)) refuse("group", "the name of one of the watch's groups", group)
  place
}

recent_data <- function(watch, group) {
  feed <- watch$feed
  names <- watch$members$name[watch$members$group == group]
  count <- length(names)
  recent <- in_core(cpp_watch_recent(watch$state[[group]], count, watched_columns(feed)))
  moments <- length(recent$time)
  values <- aperm(array(recent$values, c(moments, length(feed$variables), count)), c(1, 3, 2))
  data <- new_panel(c(values), rep(moments, count), names, feed$variables, recent$time)
  fields <- c("units", "timed", "time_like", "time_name")
  replace(data, fields, feed[fields])
}

plot_recent <- function(watch, group) {
  data <- recent_data(watch, group)
  if (length(data$time) < 2) return(empty_plot("Too few readings to show"))
  span <- range(data$time)
  episodes <- Map(c, watch$open, lapply(watch$finished, rev))
  episodes <- take_records(episodes, episodes$group == group & !(episodes$end < span[1]) %in% TRUE)
  stretches <- data.frame(
    sequence = match(episodes$sequence, data$names), variable = episodes$variable,
    start = pmax(episodes$start, span[1]), end = pmin(episodes$end, span[2], na.rm = TRUE),
    separate = rep(TRUE, length(episodes$end))
  )
  stretches <- stretches[!is.na(stretches$sequence), ]
  odd <- unique(stretches[c("sequence", "variable")])
  shown <- utils::head(odd, 6)
  panels <- Map(function(j, variable) {
    c(panel_data(data, variable), list(drawn = j, owner = if (nrow(shown) > 1) data$names[j]))
  }, shown$sequence, shown$variable)
  caption <- if (nrow(odd) > 6) paste("6 of", big(nrow(odd)), "odd series are drawn.")
  if (nrow(odd) == 0) {
    panels <- lapply(utils::head(data$variables, most_panels), function(variable) {
      c(panel_data(data, variable), list(drawn = spaced(length(data$names), 6)))
    })
    caption <- hidden_caption(data$variables[-seq_len(most_panels)], NULL)
  }
  groups <- drawn_groups(data$names, unique(odd$sequence), length(unique(shown$sequence)))
  series_plot(panels, groups, stretches, caption) + ggplot2::labs(
    subtitle = recent_subtitle(watch, group, episodes)
  )
}

# The group, and the date and size of the first few episodes.
recent_subtitle <- function(watch, group, episodes) {
  shown <- take_records(episodes, utils::head(seq_along(episodes$end), 4))
  lines <- if (length(shown$end) > 0) {
    start <- as_user_time(shown$start, watch$feed$time_like)
    size <- episode_size(shown)
    paste0(
      plot_labels(shown$sequence, FALSE), " ", shown$direction, " from ",
      format_times(start, watch$feed$timed, dated = TRUE), ifelse(size == "", "", ": "), size
    )
  }
  if (!is.null(watch$keys)) {
    lines <- c(paste("Group", as_text(joined_keys(watch$keys)[group])), lines)
  }
  if (length(lines) > 0) paste(lines, collapse = "\n")
}

plot_episodes <- function(watch) {
  all <- kept_episodes(watch)
  if (length(all$end) == 0) return(empty_plot("No episode so far"))
  episodes <- new_table(c(
    list(
      sequence = member_labels(all$sequence, all$group, watch$keys), direction = all$direction,
      size = episode_size(all)
    ),
    lapply(all[episode_times], as_user_time, watch$feed$time_like)
  ))
  names <- unique(rev(episodes$sequence))
  drawn <- utils::head(names, most_rows)
  episodes <- episodes[episodes$sequence %in% drawn, ]
  now <- as_user_time(watch$feed$latest %||% watch$moments, watch$feed$time_like)
  episodes$end[is.na(episodes$end)] <- now
  episodes[episode_times] <- lapply(episodes[episode_times], readable_time)
  episodes$label <- factor(episodes$sequence, rev(drawn), rev(plot_labels(drawn)))
  # An episode that begins inside another is drawn over it, and thicker.
  reach <- stats::ave(as.double(episodes$end), episodes$sequence, FUN = function(end) {
    c(-Inf, cummax(end)[-length(end)])
  })
  episodes$width <- ifelse(as.double(episodes$start) < reach, 7, 4)
  directions <- c("higher", "lower", "wider", "stuck", "narrower", "another shape")
  ggplot2::ggplot(episodes, ggplot2::aes(y = .data$label)) +
    ggplot2::geom_linerange(ggplot2::aes(
      xmin = .data$start, xmax = .data$end, colour = .data$direction, linewidth = I(.data$width)
    )) +
    ggplot2::geom_text(
      ggplot2::aes(.data$end, label = .data$size), episodes[rev(seq_len(nrow(episodes))), ],
      hjust = "inward", vjust = -1.6, size = 2.8, check_overlap = TRUE
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$alarm), shape = 124, size = 4) +
    # Versions of ggplot2 disagree on what class the time of a geom_vline() has.
    ggplot2::annotate(
      "segment",
      x = readable_time(now), xend = readable_time(now), y = -Inf, yend = Inf, linetype = "dashed"
    ) +
    distinct_colours(
      intersect(directions, episodes$direction),
      okabe_ito[which(directions %in% episodes$direction)]
    ) +
    ggplot2::labs(x = time_label(watch$feed, episodes$start), y = NULL, caption = wrapped(c(
      "Black mark: the alarm. Dashed: now.",
      if (length(drawn) < length(names)) {
        paste("The latest", most_rows, "of", big(length(names)), "sequences are drawn.")
      }
    )))
}

# A legend of the first few `marked` sequences; past two, their panels name them instead. None of
# the others is a healthy peer.
drawn_groups <- function(names, marked, drawn) {
  groups <- legend_groups(names, marked[seq_len(drawn)])
  if (drawn > 2) {
    groups <- legend_groups(c("odd", names), 1)
    groups$of <- groups$of[2 - seq_along(names) %in% marked]
  }
  replace(groups, "marked", list(marked))
}

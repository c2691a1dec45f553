# What a report says of each kind of answer.

most_report_pictures <- 4
most_size_rows <- 1000

sentences <- function(texts) if (length(texts) > 0) paste0(sub("\\.$", "", texts), ".")

comparison_method <- paste(
  "Each sequence of readings was compared with the others of its group, which are its peers. A",
  "sequence is named when it differs from them by more than healthy peers are likely to. That is",
  "no proof of a fault, and a sequence that is not named may still differ a little."
)

pictured_finding <- function(heading, text, plot) {
  html_join(list(html_each("h3", heading), html_each("p", text), html_figure(plot, heading)))
}

more_pictures <- function(count) {
  if (count <= most_report_pictures) return(NULL)
  html_each("p", paste("The first", most_report_pictures, "of", big(count), "are drawn."))
}

# The `how` and `size` of these outliers.
told_findings <- function(result, names) {
  describe_reasons(result, result$reasons[match(names, result$reasons$sequence), ])
}

result_picture <- function(result) {
  drawable <- !is.null(result$data) || !is.null(result$summed %||% result$state$run)
  autoplot.oht_result(result, if (!drawable) "scores")
}

# Each participant can look up its own rows. `groups` has those of a fleet's rows.
size_table <- function(rows, groups = NULL) {
  ranked <- order(match(rows$sequence, unique(rows$sequence)))
  if (length(ranked) > most_size_rows) ranked <- order(-rows$outlier, -abs(rows$z))
  shown <- take_records(rows, utils::head(ranked, most_size_rows))
  figure <- function(x, digits = 4) replace(sprintf("%.*g", digits, x), is.na(x), "")
  html_table(list(
    Sequence = as_text(shown$sequence),
    Group = as_text(as.character(groups[utils::head(ranked, most_size_rows)])),
    Variable = as_text(with_category(shown$variable, shown[["category"]])),
    Readings = big(shown$n), Missing = big(shown$missing),
    Own = paste(shown$measure, figure(shown$value)), Peers = figure(shown$peers),
    `Difference (95% interval)` = paste0(
      figure(shown$estimate, 3), " (", figure(shown$conf.low, 3), " to ",
      figure(shown$conf.high, 3), ")"
    ),
    z = figure(shown$z, 2), Named = ifelse(shown$outlier, "yes", "")
  ), length(ranked), most_size_rows)
}

result_report <- function(result) {
  table <- result$sequences
  names <- table$sequence[intersect(order(-closeness(result)), which(table$outlier))]
  told <- told_findings(result, utils::head(names, most_table_rows))
  method <- if (by_p_values(result)) {
    c(method_line(result), closest_line(result))
  } else {
    rows <- c(Method = type_of(result)$describe(result), statistic_rows(result))
    paste0(names(rows), ifelse(names(rows) == "", "", ": "), rows)
  }
  list(
    headline = headline(result, 0),
    answer = html_table(list(Sequence = as_text(names), How = told$how, `How much` = told$size)),
    findings = html_figure(result_picture(result), "The sequences beside their peers"),
    sizes = if (!is.null(result_sizes(result))) size_table(variable_rows(result)),
    unjudged = html_each("p", result$notes), method = c(comparison_method, sentences(method))
  )
}

units_report <- function(units) {
  odd <- take_records(as.list(units), which(units$outlier))
  labels <- as_text(unit_labels(units))
  gone <- labels[units$status %in% "gone"]
  list(
    headline = unit_headline(units),
    answer = if (any(units$outlier)) {
      html_table(
        list(Unit = labels[units$outlier], How = unit_sizes(odd), When = unit_courses(odd))
      )
    },
    findings = html_figure(autoplot.oht_units(units), "The periods in which each unit was named"),
    unjudged = if (length(gone) > 0) {
      html_each(
        "p", paste0("Not tested in the latest period: ", listed(gone, most_table_rows), ".")
      )
    },
    method = c(comparison_method, paste(
      "Each period was tested alone. A unit is listed if it was far out in the latest period, in",
      "at least two periods, or on average over all."
    ))
  )
}

fleet_report <- function(fleet) {
  groups <- group_summary(fleet)
  ranked <- ranked_sequences(fleet)
  named <- take_records(ranked, which(ranked$outlier))
  over <- period_column(fleet)
  page <- if (!is.null(over) && can_pool(fleet)) {
    units <- pool_units(fleet, over)
    named <- strongest_periods(fleet, named, units)
    units_report(units)
  } else {
    list(
      headline = fleet_headline(groups), answer = fleet_table(fleet, named),
      findings = if (length(ranked$group) > 0) {
        html_figure(plot_ranking(fleet), "The strongest sequences")
      },
      method = comparison_method
    )
  }
  page$findings <- html_join(list(page$findings, fleet_pictures(fleet, named)))
  if (is.null(over) && length(ranked$group) %in% seq_len(most_size_rows) && has_sizes(fleet)) {
    rows <- as.list(fleet_variable_rows(fleet))
    keys <- seq_along(fleet$keys)
    page$sizes <- size_table(rows[-keys], joined_keys(rows[keys]))
  }
  doubtful <- which(!groups$conclusive %in% TRUE)
  causes <- fleet$problems[doubtful]
  page$unjudged <- html_join(list(page$unjudged, html_table(list(
    Group = as_text(fleet$names[doubtful]),
    Why = replace(causes, is.na(causes), "It was tested, but its data could not settle it.")
  ))))
  page$method <- c(page$method, sentences(c(
    sub(" (see glance())", "", count_line(groups), fixed = TRUE),
    sub(
      " (see `control`)", "", unique(vapply(fleet$parts, control_line, "", length(fleet$parts))),
      fixed = TRUE
    )
  )))
  page
}

has_sizes <- function(fleet) {
  all(vapply(Filter(length, fleet$results), function(one) !is.null(result_sizes(one)), NA))
}

# For each unit that differs, the finding of its strongest period.
strongest_periods <- function(fleet, named, units) {
  keys <- fleet$keys[names(fleet$keys) != attr(units, "over")]
  labels <- member_labels(named$sequence, named$group, if (length(keys) > 0) keys)
  rows <- match(unit_labels(units)[units$outlier], labels)
  take_records(named, rows[!is.na(rows)])
}

fleet_table <- function(fleet, named) {
  shown <- take_records(named, utils::head(seq_along(named$group), most_table_rows))
  told <- Map(
    function(i, name) told_findings(fleet$results[[i]], name), shown$group, shown$sequence
  )
  html_table(list(
    Sequence = as_text(shown$sequence), Group = as_text(fleet$names[shown$group]),
    How = vapply(told, `[[`, "", "how"), `How much` = vapply(told, `[[`, "", "size")
  ), length(named$group))
}

fleet_pictures <- function(fleet, named) {
  groups <- Filter(function(i) !is.null(fleet$results[[i]]$data), unique(named$group))
  html_join(c(lapply(utils::head(groups, most_report_pictures), function(i) {
    result <- fleet$results[[i]]
    names <- named$sequence[named$group == i]
    told <- told_findings(result, utils::head(names, 5))
    pictured_finding(
      paste(listed(as_text(names)), "in", as_text(fleet$names[i])),
      paste0(
        as_text(utils::head(names, 5)), ": ", told$how, ifelse(told$size == "", "", "; "),
        told$size, "."
      ),
      result_picture(result)
    )
  }), list(more_pictures(length(groups)))))
}

episodes_table <- function(watch, records) {
  if (length(records$end) == 0) return(NULL)
  when <- function(times) {
    times <- as_user_time(times, watch$feed$time_like)
    if (!all(is.na(times))) format_times(times, watch$feed$timed, dated = TRUE)
  }
  how <- records$direction
  if (length(watch$feed$variables) > 1) how <- paste(as_text(records$variable), how)
  html_table(list(
    Sequence = as_text(member_labels(records$sequence, records$group, watch$keys)), How = how,
    `How much` = episode_size(records), From = when(records$start), To = when(records$end)
  ))
}

watch_report <- function(watch) {
  all <- kept_episodes(watch)
  latest_first <- rev(seq_along(all$end))
  open <- take_records(all, latest_first[is.na(all$end[latest_first])])
  groups <- unique(open$group)
  recent <- lapply(utils::head(groups, most_report_pictures), function(group) {
    names <- unique(open$sequence[open$group == group])
    labels <- member_labels(names, rep(group, length(names)), watch$keys)
    plot <- plot_recent(watch, group) + ggplot2::labs(colour = NULL) + plot_theme()
    pictured_finding(
      listed(as_text(labels)), "The latest readings, beside those of the peers.", plot
    )
  })
  past <- episodes_table(watch, take_records(all, latest_first[!is.na(all$end[latest_first])]))
  troubles <- watch$troubles
  list(
    headline = watch_headline(watch), answer = episodes_table(watch, open),
    findings = html_join(c(recent, list(more_pictures(length(groups)), if (!is.null(past)) {
      html_join(list(pictured_finding(
        "Episodes that are over", NULL,
        plot_episodes(watch) + ggplot2::labs(colour = NULL) + plot_theme()
      ), past))
    }))),
    unjudged = html_table(list(
      Sequence = as_text(member_labels(troubles$sequence, troubles$group, watch$keys)),
      Why = watch$problems$cause, Remedy = watch$problems$remedy
    )),
    method = c(paste(
      "Each reading was compared with what the sequence's peers, and its own past, led one to",
      "expect. An episode begins when the gaps add up to more than healthy sequences are likely to",
      "show, and ends when the readings fit again."
    ), sentences(watch_progress(watch)))
  )
}

backtest_report <- function(backtest) {
  list(
    headline = "What would be found in this data",
    answer = html_join(list(
      html_each("p", sentences(backtest_headline(backtest))),
      html_tag("ul", html_each("li", backtest_sentences(backtest)))
    )),
    findings = html_figure(autoplot.oht_backtest(backtest), "The share found, by the fault's size"),
    unjudged = html_each("p", "Sequences that are named in the history as it is got no fault."),
    method = c(comparison_method, backtest_method(backtest))
  )
}

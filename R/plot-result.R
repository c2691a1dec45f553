#' Pictures that explain a result
#'
#' Outliers are in colour and the other sequences in grey. An inconclusive result
#' has its closest sequence in colour.
#'
#' * `"series"`: each outlier over time in a panel of its own, above the band of its
#'   peers, with each odd stretch shaded.
#' * `"ratio"`: each sequence's sum in each day, over that of its peers. It shows a lasting loss
#'   under large daily swings. Values that can be negative get a difference, and data of less than a
#'   week or over 400 days gets 60 equal stretches.
#' * `"past"`: the series, beside the `baseline`.
#' * `"covariate"`: the outliers' readings against a covariate of `adjust`, above the
#'   band of the peers at the same values of it.
#' * `"funnel"`: each sequence's rate against its exposure.
#' * `"rates"`: each sequence's rate over time.
#' * `"shares"`: how often each sequence has each category.
#' * `"distribution"`: the distribution function of each sequence.
#' * `"link"`: two variables against each other.
#' * `"profile"`: every sequence's size, as in `tidy(component = "variables")`. One variable gets a
#'   forest plot, and several a heat map of z. It is the default for few readings without times.
#' * `"scores"`: each sequence's strength against 1, or for the paper's test alone,
#'   its score against the threshold.
#' * `"witness"`: where each outlier, or else the runner-up, has more or fewer
#'   observations than the rest. The curve is the kernel's mean over the
#'   sequence, less its mean over the rest.
#' * `"path"`: the evidence at each look of a sequential or two-phase test,
#'   between its thresholds. Without thresholds, it shows the evidence against each sequence.
#'
#' The panels are those of the strongest six outliers, or of up to four variables. A
#' finding in the steps, or in the gap from what was expected, gets a panel that shows it. Long
#' sequences are thinned, distributions leave out the far tails, and a caption
#' says when sequences or variables are left out. Spiky series get a log scale. A
#' sketch, and a monitor that keeps only sums, show their distributions slightly
#' blurred and have no series.
#'
#' @param x,object A result of [oht_test()], or a [monitor][oht_monitor].
#' @param type A string, one of the above. `NULL` takes the one that shows the finding: `"shares"`,
#'   `"covariate"` or `"past"` where they apply, `"ratio"` for long daily curves, `"series"` if time
#'   plays a part, `"link"` for a link, `"path"` for a test by betting or a monitor that looks more
#'   than once, and otherwise `"distribution"`.
#' @param variable A character vector: the variables to show. `NULL` means those in
#'   which the outliers differ. For `"covariate"` it may also name the covariate.
#' @param ... Ignored.
#' @return A ggplot. `plot()` also draws it.
#' @examples
#' result <- oht_test(Speed ~ Expt, morley, peers = "identical")
#' plot(result)
#' plot(result, "scores")
#' autoplot(result, "witness") + ggplot2::labs(x = "Speed less 299,000 km/s")
#' @export
plot.oht_result <- function(x, type = NULL, variable = NULL, ...) {
  draw_plot(autoplot.oht_result(x, type, variable))
}

#' @rdname plot.oht_result
#' @export
autoplot.oht_result <- function(object, type = NULL, variable = NULL, ...) {
  object <- open_result(object)
  type <- check_choice(
    type %||% telling_type(object, variable), "type",
    c(
      "distribution", "scores", "series", "witness", "path", "link", "past", "covariate", "shares",
      "funnel", "rates", "ratio", "profile"
    )
  )
  plot <- if (type == "path") {
    plot_path(object)
  } else if (type %in% c("funnel", "rates")) {
    if (type == "funnel") plot_funnel(object, variable) else plot_rates(object, variable)
  } else if (type == "profile") {
    plot_profile(object, variable)
  } else if (object$n_used < 2) {
    empty_plot("Too few observations to show")
  } else {
    switch(type,
      scores = plot_scores(object), distribution = plot_distribution(object, variable),
      series = plot_series(object, variable), witness = plot_witness(object, variable),
      link = plot_link(object, variable), past = plot_past(object, variable),
      covariate = plot_covariate(object, variable), shares = plot_shares(object, variable),
      ratio = plot_ratio(object, variable)
    )
  }
  plot + result_titles(object) + ggplot2::labs(colour = NULL) + plot_theme()
}

has_telling_path <- function(result) {
  !looks_once(result$design) && (by_p_values(result) || inherits(result, "oht_monitor"))
}

telling_type <- function(result, variable) {
  if (has_telling_path(result)) return("path")
  of_rates <- headline_reasons(result)$measure %in% "rate"
  if (has_rates(result) && (length(of_rates) == 0 || any(of_rates))) return(rates_type(result))
  linked <- !is.na(headline_reasons(result)$with)
  if (is.null(variable) && length(linked) > 0 && all(linked)) "link" else type_for_method(result)
}

type_for_method <- function(result) {
  if (!is.null(result[["proof"]]) && !is.null(result$data[["category"]])) return("shares")
  if (is.null(result[["views"]])) return("distribution")
  few <- stats::median(result$sequences$n) <= most_profile_readings
  if (few && !result$setting$timed && !is.null(result$setting[["sizes"]])) return("profile")
  if (is.null(result$data)) "scores" else type_for_views(result)
}

type_for_views <- function(result) {
  reasons <- headline_reasons(result)
  type <- context_type(result, reasons)
  if (!is.null(type)) return(type)
  if (shows_in_ratio(result, reasons)) return("ratio")
  in_time <- needs_order(reasons$view) | reasons$centered | reasons$view == "rare"
  timed <- result$setting$timed && !identical(unique(reasons$direction), "another shape")
  if (any(timed, in_time, is_partial(result))) return("series")
  # Distributions leave out the far tails.
  if ("spike" %in% reasons$view) "profile" else "distribution"
}

context_type <- function(result, reasons) {
  category <- if (nrow(reasons) > 0) reasons[["category"]] else result$data[["category"]]
  if (length(category) > 0 && !anyNA(category)) return("shares")
  if (any(is_partial(result))) return(NULL)
  if (!is.null(result$data$covariates)) {
    "covariate"
  } else if (!is.null(result$data[["past"]])) {
    "past"
  }
}

result_titles <- function(result) {
  if (!by_p_values(result) || length(result$outliers) == 0) {
    return(ggplot2::labs(title = wrapped(headline(result, 3, plot_labels), 75)))
  }
  reasons <- strongest_reasons(result, 3)
  told <- describe_reasons(result, reasons)
  lines <- paste0(plot_labels(reasons$sequence), ": ", told$how, "; ", told$size)
  ggplot2::labs(
    title = headline(result, 0), subtitle = paste(vapply(lines, wrapped, "", 95), collapse = "\n")
  )
}

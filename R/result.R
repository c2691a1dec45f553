# The result of a test, from the core's answer.

# In the order of the core's Direction.
direction_words <- c("higher", "lower", "wider", "narrower", "another shape")

# `data` is what the core was given; without observations, it has only the names.
# `views` names the views by the core's numbers.
new_result <- function(answer, data, plan, views = cpp_view_names()) {
  design <- used_design(plan$design, answer, data)
  data <- centered_data(data, answer[["centered"]])
  table <- new_table(list(
    sequence = data$names, n = answer$n, score = answer$score, threshold = answer$thresholds,
    outlier = answer$outlier, direction = direction_words[answer$direction],
    strength = answer$strength, view = views[answer$view]
  ))
  chance <- if (!is.null(answer[["chance"]])) {
    c(plan[c("peers", "alpha")], as.list(stats::setNames(answer$chance[1:3], chance_parts)))
  }
  reasons <- reason_table(answer[["reasons"]], data, views)
  result <- new_object(list(
    decision = answer$decision, outliers = data$names[answer$outlier],
    direction = stats::setNames(table$direction, data$names)[answer$outlier],
    n_used = max(answer$n), design = design, certified = answer$certified,
    p_value = answer$p_value, evidence = answer$evidence, threshold = answer$threshold,
    sequences = table, runner_up = runner_up_of(answer[["runner_up"]], table, chance),
    drivers = driver_table(answer[["drivers"]], data), conclusive = answer$blindness == 0,
    notes = NULL, alternative = plan$alternative, chance = chance,
    path = if (!looks_once(design) || answer$decision == "undecided") path_table(answer, design),
    data = used_data(data, answer$n), summed = NULL, reasons = reasons,
    episodes = episode_table(answer[["episodes"]], reasons, data),
    views = if (isTRUE(plan$by_views)) views[answer$views],
    setting = list(
      alpha = plan[["alpha"]], shared_curve = isTRUE(answer[["shared_curve"]]),
      timed = isTRUE(data[["timed"]]), units = data[["units"]], variables = data$variables,
      edges = answer[["episodes"]][c("from_first", "to_last")]
    )
  ), "oht_result")
  result$notes <- c(character(), data[["notes"]], result_notes(result, answer, data))
  result
}

chance_parts <- c("noise", "tolerance", "spread")

used_design <- function(design, answer, data) {
  design$kernel <- with_bandwidth(match_scale(design$kernel, data), answer, data$variables)
  chance <- answer[["chance"]]
  if (is.null(chance)) return(design)
  design$lambda <- answer$threshold
  design$length_allowance <- if (chance[5] > 0) c(rate = chance[4], from = chance[5])
  design
}

used_data <- function(data, lengths) {
  if (is.null(data[["values"]])) return(NULL)
  if (identical(lengths, data$lengths)) data else slice_sequences(data, 0, max(lengths))
}

runner_up_of <- function(j, table, chance) {
  if (is.null(j)) return(NULL)
  lead <- table$score[j] - table$threshold[j]
  list(
    sequence = table$sequence[j], score = table$score[j],
    detectable = if (is.null(chance)) NA else lead + chance$tolerance + chance$spread > 1e-12
  )
}

reason_table <- function(found, data, views) {
  view <- views[found$view]
  direction <- direction_words[found$direction]
  linked <- found$variable != found$other_variable
  new_table(list(
    sequence = data$names[found$sequence], variable = data$variables[found$variable],
    view = view, direction = direction, value = as.double(found$value),
    peers = as.double(found$peers), strength = as.double(found$strength),
    measure = view_measure(view, direction),
    with = replace(data$variables[found$other_variable], !linked, NA),
    centered = as.logical(found$centered)
  ))
}

episode_table <- function(found, reasons, data) {
  sequence <- data$names[found$sequence]
  headline <- match(sequence, reasons$sequence)
  new_table(list(
    sequence = sequence, start = as_user_time(as.double(found$start), data[["time_like"]]),
    end = as_user_time(as.double(found$end), data[["time_like"]]),
    direction = replace(reasons$direction[headline], reasons$view[headline] == "stuck", "stuck"),
    variable = reasons$variable[headline]
  ))
}

driver_table <- function(found, data) {
  if (is.null(found)) return(NULL)
  new_table(list(
    sequence = data$names[found$sequence], variable = data$variables[found$variable],
    mmd2 = found$mmd2, share = found$share, direction = direction_words[found$direction]
  ))
}

path_table <- function(answer, design) {
  schedule <- design_schedule(design)
  looks <- answer[["history"]]$look + 1
  new_table(list(
    n = look_length(schedule, looks), evidence = as.double(answer[["history"]]$evidence),
    upper = last_repeating(as.double(schedule$upper), looks),
    lower = last_repeating(as.double(schedule$lower), looks)
  ))
}

summed_fields <- c("names", "n_variables", "kernel", "sums")

check_result <- function(x, name = "x") {
  check_object(x, name, "oht_result", "a result of oht_test()")
  check_design(x[["design"]])
  check_intact(is.data.frame(x[["sequences"]]), name, "sequences")
  x
}

#' Summaries of a result
#'
#' `print()` gives the answer in a few lines. `summary()` adds every reason, the
#' statistics of the paper's test and the strongest sequences. `tidy()` and
#' `glance()` give data frames.
#'
#' @param x,object A result of [oht_test()], or a [monitor][oht_monitor].
#' @param ... Ignored.
#' @return `tidy()` has a row for each sequence, in input order:
#' * `sequence`, and `n`: its observations used.
#' * `score`: its [MMD²][mmd2] against all the other sequences that were not
#'   found to differ. It belongs to the view `"values"`.
#' * `threshold`: that view's threshold at its length. The paper decides about
#'   sets, so a score just past it need not be named. It is `-Inf` where another
#'   view named the sequence whatever its score.
#' * `outlier`, and `direction`: how it differs, or `NA`.
#' * `strength`: its strongest evidence over the threshold for that evidence. It
#'   is above 1 exactly where the sequence is named, and serves to rank the
#'   sequences of different results. `view` says where it comes from.
#'
#' A result that release 0.1.0 saved lacks the last two columns.
#'
#' `glance()` has one row: `decision`, `n_outliers`, `n_sequences`, `n_used`,
#' `evidence`, `threshold`, `p_value`, `bandwidth`, `certified` and
#' `conclusive`.
#'
#' `summary()` returns an object that prints itself.
#' @examples
#' result <- oht_test(Speed ~ Expt, morley, peers = "identical")
#' summary(result)
#' tidy(result)
#' glance(result)
#' @export
summary.oht_result <- function(object, ...) {
  check_result(object, "object")
  structure(list(result = object), class = "summary.oht_result")
}

#' @rdname summary.oht_result
#' @export
tidy.oht_result <- function(x, ...) check_result(x)$sequences

#' @rdname summary.oht_result
#' @export
glance.oht_result <- function(x, ...) {
  check_result(x)
  data.frame(
    decision = x$decision, n_outliers = length(x$outliers),
    n_sequences = nrow(x$sequences), n_used = x$n_used, evidence = x$evidence,
    threshold = x$threshold, p_value = x$p_value,
    bandwidth = x$design$kernel$bandwidth %||% NA_real_,
    certified = x$certified, conclusive = x$conclusive
  )
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

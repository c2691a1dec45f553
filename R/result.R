# The result of a test, from the core's answer.

# In the order of the core's Direction.
direction_words <- c("higher", "lower", "wider", "narrower", "another shape")

# `data` is what the core was given; without observations, it has only the names.
# `views` names the views by the core's numbers.
new_result <- function(answer, data, plan, views = cpp_view_names()) {
  design <- used_design(plan$design, answer, data)
  readings <- if (!is.null(answer[["centered"]])) data
  data <- centered_data(data, answer[["centered"]])
  reasons <- reason_table(answer[["reasons"]], data, views)
  table <- new_table(c(list(
    sequence = data$names, n = answer$n, score = answer$score, threshold = answer$thresholds,
    outlier = answer$outlier, direction = direction_words[answer$direction],
    strength = answer$strength, view = views[answer$view], p_value = sequence_p_values(answer)
  ), finding_sizes(answer, reasons, data$names)))
  chance <- if (!is.null(answer[["chance"]])) {
    c(plan[c("peers", "alpha")], as.list(stats::setNames(answer$chance[1:3], chance_parts)))
  }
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
      timed = isTRUE(data[["timed"]]), units = data[["units"]], variables = variable_names_of(data),
      covariates = data[["covariate_names"]], context = data[["context"]],
      center = plan[["center"]], readings = readings, excused = answer[["excused"]],
      second_population = answer[["second_population"]],
      edges = answer[["episodes"]][-(1:3)]
    ),
    method = plan_method(plan), proof = proof_of(answer[["proof"]], data$names)
  ), "oht_result")
  result$notes <- c(character(), data[["notes"]], result_notes(result, answer, data))
  result
}

proof_of <- function(proof, names) {
  if (is.null(proof)) return(NULL)
  path <- matrix(proof$path, length(names) + 1)
  c(proof[c("every_set", "p_all_alike")], if (ncol(path) > 0) {
    list(path = new_table(list(
      n = rep(path[1, ], each = length(names)), sequence = rep(names, ncol(path)),
      evidence = exp(pmin(c(path[-1, ]), 700))
    )))
  })
}

# Results of earlier releases do not say it.
result_method <- function(result) {
  similar <- !is.null(result[["views"]]) || identical(result$chance$peers, "similar")
  result[["method"]] %||% if (similar) "views" else if (is.null(result$chance)) "paper" else "exact"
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

# For the paper's permutation test, only the whole test has a p-value.
sequence_p_values <- function(answer) pmin.int(answer[["p_values"]] %||% (answer$n * NA), 1)

# Answers in format 1 lack the measure and what follows it.
reason_table <- function(found, data, views) {
  view <- views[found$view]
  direction <- direction_words[found$direction]
  variables <- variable_names_of(data)
  number <- function(field) as.double(found[[field]] %||% rep(NA, length(view)))
  table <- list(
    sequence = data$names[found$sequence], variable = variables[found$variable],
    view = view, direction = direction, value = number("value"), peers = number("peers"),
    strength = number("strength"),
    measure = if (is.null(found[["measure"]])) {
      former_measure(view, direction)
    } else {
      measure_words[found$measure]
    },
    with = replace(variables[found$other_variable], found$variable == found$other_variable, NA),
    centered = as.logical(found$centered), limit = number("limit")
  )
  if (!is.null(data[["category"]])) {
    table$category <- data$category[found$variable]
    table$measure[!is.na(table$category) & table$measure %in% "mean"] <- "share"
  }
  if (any(!is.na(found[["from"]]))) table[c("from", "to")] <- list(number("from"), number("to"))
  if (length(data[["context"]]) > 0) table$expected <- number("expected")
  if ("baseline" %in% data[["context"]]) {
    table[c("past", "against_past")] <- list(number("past"), as.logical(found$against_past))
  }
  new_table(table)
}

# What a reason's `value` is held against.
reference_figure <- function(reasons) {
  reference <- reasons$peers
  own <- which(reasons[["against_past"]] & !is.na(reasons[["past"]]))
  reference[own] <- reasons[["past"]][own]
  known <- which(!is.na(reasons[["expected"]]))
  replace(reference, known, reasons[["expected"]][known])
}

# For each sequence, the size of its main finding.
finding_sizes <- function(answer, reasons, names, all_names = names) {
  main <- match(names, reasons$sequence)
  estimate <- (reasons$value - reference_figure(reasons))[main]
  margin <- as.double(answer[["reasons"]][["margin"]])[main]
  measure <- reasons$measure[main]
  others <- which(is.na(main) & !is.na(answer[["proof"]]$estimate[match(names, all_names)]))
  if (length(others) > 0) {
    place <- match(names[others], all_names)
    measure[others] <- "mean"
    estimate[others] <- answer$proof$estimate[place]
    margin[others] <- answer$proof$margin[place]
  }
  list(
    measure = measure, estimate = estimate, conf.low = estimate - margin,
    conf.high = estimate + margin
  )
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
  if (is_betting(design)) {
    path <- matrix(as.double(answer[["proof"]]$path), length(answer$n) + 1)
    evidence <- vapply(seq_len(ncol(path)), function(i) exp(min(max(path[-1, i]), 700)), 0)
    return(new_table(list(
      n = path[1, ], evidence = evidence, upper = 0 * evidence + answer$threshold,
      lower = 0 * evidence
    )))
  }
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
#' * `p_value`: the lowest `alpha` at which it is named. It already allows for the number
#'   of sequences, views and variables. It is `NA` for the paper's statistic.
#' * `strength`: above 1 exactly where the sequence is named, and the higher the clearer.
#'   It is `log(1 + 1 / p) / log(1 + 1 / alpha)`, or for the paper's test the score over
#'   its threshold. `view` says where most of it comes from.
#' * `measure`, `estimate`, `conf.low` and `conf.high`: for an outlier, the size of its main
#'   finding in your units. That is its figure less the peers', or less what was expected.
#'   The 95% interval comes from five batches of its rows, so it allows for dependence in
#'   time, but not for the outlier having been picked as the largest. The exact test gives
#'   every sequence a size, and an interval that leaves out 0 only if it is named.
#'
#' A result that an earlier release saved has only the columns of that release.
#'
#' `glance()` has one row: `decision`, `n_outliers`, `n_sequences`, `n_used`,
#' `evidence`, `threshold`, `p_value`, `bandwidth`, `certified`, `conclusive`, `method` and the
#' largest `strength`. That is above 1 exactly where a sequence is named. `evidence` and
#' `threshold` are those of the paper's statistic, which decides only if `method` is `"paper"` or a
#' kernel was given; for bets they are the largest evidence and what names a sequence.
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
tidy.oht_result <- function(x, ...) {
  level <- list(...)[["conf.level"]] %||% 0.95
  if (!identical(level, 0.95)) refuse("conf.level", "0.95, which all intervals have", level)
  check_result(x)$sequences
}

#' @rdname summary.oht_result
#' @export
glance.oht_result <- function(x, ...) {
  check_result(x)
  data.frame(
    decision = x$decision, n_outliers = length(x$outliers),
    n_sequences = nrow(x$sequences), n_used = x$n_used, evidence = x$evidence,
    threshold = x$threshold, p_value = x$p_value,
    bandwidth = x$design$kernel$bandwidth %||% NA_real_,
    certified = x$certified, conclusive = x$conclusive, method = result_method(x),
    strength = max(x$sequences[["strength"]] %||% NA_real_)
  )
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

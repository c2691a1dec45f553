#' Summaries of a result
#'
#' `print()` gives the answer in a few lines. `summary()` adds every reason and the strongest
#' sequences. `tidy()` and `glance()` give data frames, and `as.data.frame()` is `tidy()`.
#'
#' @param x,object A result of [oht_test()], or a [monitor][oht_monitor].
#' @param component `"sequences"` or `"variables"`: which table `tidy()` gives.
#' @param ... Ignored.
#' @return `tidy()` has a row for each sequence, in input order:
#' * `sequence`, and `n`: its observations used.
#' * `score` and `threshold`: for the paper's test, its [MMD²][mmd2] against all the other sequences
#'   that were not found to differ, and the design's threshold. The paper decides about sets, so a
#'   score just past it need not be named. For the other tests they are `NA`; see [oht_scores()].
#' * `outlier`, and `direction`: how it differs, or `NA`.
#' * `p_value`: the lowest `alpha` at which it is named. It already allows for the number
#'   of sequences, views and variables. It is `NA` for the paper's statistic.
#' * `strength`: above 1 exactly where the sequence is named, and the higher the clearer.
#'   It is `log(1 + 1 / p) / log(1 + 1 / alpha)`, or for the paper's test the score over
#'   its threshold. `view` says where most of it comes from.
#' * `measure`, `estimate`, `conf.low` and `conf.high`: the size of an outlier's main finding in
#'   your units, in its `variable` and `category`. That is its figure less the peers', or less what
#'   was expected. Under the default rule, the others have the size of their largest z. The 95%
#'   interval comes from five batches of its rows, so it allows for dependence in time, but not for
#'   the outlier having been picked as the largest. The exact test gives every sequence a size, and
#'   an interval that leaves out 0 only if it is named.
#'
#' With `component = "variables"` it has a row for each `sequence` and `variable`, named or not:
#' * `n` and `missing`: the values that it has, and that it lacks.
#' * `value` and `peers`: its `measure`, and that of a typical unnamed peer at the same times,
#'   covariates and past. That is the mean or the rate, or the measure of its main finding.
#' * `estimate`, `conf.low` and `conf.high`: their difference, and its 95% interval.
#' * `z`: the gap of its mean or rate, in standard deviations of the other unnamed sequences' gaps.
#' * `outlier`: whether one of its `reasons` is in this variable.
#'
#' Text has one row, for the `category` that differs most.
#'
#' A result that an earlier release saved has only the columns of that release.
#'
#' `glance()` has one row: `decision`, `n_outliers`, `n_sequences`, `n_used`,
#' `evidence`, `threshold`, `p_value`, `bandwidth`, `certified`, `conclusive`, `method` and the
#' largest `strength`. That is above 1 exactly where a sequence is named. `evidence` and
#' `threshold` are those of the paper's test, or for bets the largest evidence and its bar, and
#' otherwise `NA`.
#'
#' `summary()` returns an object that prints itself.
#' @examples
#' result <- oht_test(Speed ~ Expt, morley, peers = "identical")
#' summary(result)
#' tidy(result)
#' glance(result)
#' @export
summary.oht_result <- function(object, ...) {
  structure(list(result = open_result(object, "object")), class = "summary.oht_result")
}

#' @rdname summary.oht_result
#' @export
tidy.oht_result <- function(x, ..., component = c("sequences", "variables")) {
  check_conf_level(...)
  x <- open_result(x)
  if (check_component(component) == "sequences") x$sequences else new_table(variable_rows(x))
}

check_conf_level <- function(...) {
  level <- list(...)[["conf.level"]] %||% 0.95
  if (!identical(level, 0.95)) refuse("conf.level", "0.95, which all intervals have", level)
}

#' @export
as.data.frame.oht_result <- function(x, ...) tidy.oht_result(x)

#' @rdname summary.oht_result
#' @export
glance.oht_result <- function(x, ...) {
  x <- open_result(x)
  data.frame(
    decision = x$decision, n_outliers = length(x$outliers),
    n_sequences = nrow(x$sequences), n_used = x$n_used, evidence = x$evidence,
    threshold = x$threshold, p_value = x$p_value,
    bandwidth = x$design$kernel$bandwidth %||% NA_real_,
    certified = x$certified, conclusive = x$conclusive, method = x$method,
    strength = max(x$sequences$strength)
  )
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

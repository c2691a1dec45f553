#' Error rates by simulation
#'
#' Runs one or more designs on simulated data, and counts their errors. In each
#' run the first `outliers` sequences come from `anomalous`, and the others from
#' `nominal`. All designs see the same data.
#'
#' `nominal` and `anomalous` are called for many values at a time, and their
#' answer is cut into sequences. So they should give independent draws, or one
#' long stationary series.
#'
#' The runs go in batches of about half a million values, so memory does not
#' grow with `runs`. Under a [future::plan()] such as `multisession` or
#' `cluster`, the batches are spread over its workers, which need outseq
#' installed. After `set.seed()`, the result is the same for any threads or
#' workers. Progress is signalled through [progressr::progressor()].
#'
#' @param design A [design][designs] with a length, or a list of them, whose names label the
#'   rows.
#' @param peers `"identical"` or `"similar"`: which test of [oht_test()] a design without
#'   thresholds runs. The default is the [exact one][outseq-exact], as the draws are the paper's
#'   model.
#' @param alpha A number between 0 and 1: the level of the designs without thresholds.
#' @param n_sequences A whole number: the sequences in each run, at least 3.
#' @param outliers A whole number: how many of them are outliers. 0 gives the
#'   false alarms.
#' @param nominal,anomalous Functions of `n` that return `n` finite numbers, or
#'   a matrix of `n` rows for several variables. `anomalous` is not needed
#'   without outliers.
#' @param runs A whole number. Over all designs, the limit is 1e10, or 1e8 with
#'   `keep_runs`.
#' @param cap A whole number: the length at which a sequential run with no
#'   `n_max` ends as undecided. `NULL` means 1,000, or more if `n_min` is over
#'   50 or the thresholds change for longer.
#' @param keep_runs `TRUE` or `FALSE`: whether to keep each run's outcome and
#'   stopping time.
#' @param timed `TRUE` or `FALSE`: whether to measure the time that the tests
#'   take, without that of drawing the data.
#' @inheritParams mmd2
#' @return A data frame of class `oht_simulation`, with a row for each design:
#' * `design`, `type`, `n_sequences`, `outliers`, `runs`: what was simulated.
#' * `misclassification`, `false_reject`: the share of runs that named a wrong
#'   set, and that named none. `NA` without outliers.
#' * `false_alarm`: the share that named any. `NA` with outliers.
#' * `error`: the share with any of these three errors.
#' * `undecided`: the share that reached `cap` without a decision.
#' * `mean_n`: the mean stopping time.
#' * For each of these six, a 95% interval in the columns with `_lower` and
#'   `_upper`. Those of the shares are exact (Clopper and Pearson).
#' * `cap`: the most observations that a run could take.
#' * `certified`: the share of runs proven equal to trying every set.
#' * `seconds`, if `timed`: the mean time of a test.
#' * `per_run`, if `keep_runs`: a list of data frames, with each run's `outcome`
#'   and `n`, and its `seconds` if `timed`.
#' @seealso [plot.oht_simulation()], and [oht_bounds()] for the theory.
#' @examples
#' kernel <- kernel_gaussian(1)
#' designs <- list(
#'   fixed = design_fixed(0.11, 12, kernel, max_outliers = 1),
#'   sequential = design_sequential(10, 0.22, 0.07, Inf, kernel, max_outliers = 1)
#' )
#' set.seed(1)
#' oht_simulate(designs, 10, 1, anomalous = function(n) rnorm(n, 1.5), runs = 2000)
#' oht_simulate(designs, 10, 0, runs = 2000)
#' @export
oht_simulate <- function(design, n_sequences, outliers, nominal = rnorm,
                         anomalous, runs = 10000, cap = NULL,
                         keep_runs = FALSE, timed = FALSE,
                         threads = getOption("outseq.threads", 2L), alpha = 0.05,
                         peers = c("identical", "similar")) {
  check_required("design", "n_sequences", "outliers")
  designs <- simulated_designs(design)
  n_sequences <- check_count(n_sequences, "n_sequences", 3, limits$sequences)
  outliers <- check_outlier_count(outliers, n_sequences)
  check_given(
    outliers > 0 && missing(anomalous), "anomalous",
    "Give a function that draws the outliers, such as `function(n) rnorm(n, 1.5)`."
  )
  sources <- list(nominal = nominal)
  if (outliers > 0) sources <- c(sources, list(anomalous = anomalous))
  if (!is.null(cap)) check_count(cap, "cap", least = 2)
  job <- list(
    n_sequences = n_sequences, outliers = outliers, sources = sources,
    n_variables = count_variables(sources), runs = check_count(runs, "runs"),
    keep_runs = check_flag(keep_runs, "keep_runs"),
    timed = check_flag(timed, "timed"),
    threads = check_count(threads, "threads")
  )
  check_run_count(job$runs * length(designs), job$keep_runs)
  levels <- list(
    alpha = check_share(alpha, "alpha"),
    peers = check_choice(peers, "peers", c("identical", "similar"))
  )
  job$tests <- lapply(designs, simulated_test, job, cap, levels)
  unused <- c("alpha", "peers")[c(alpha != 0.05, length(peers) == 1)]
  if (all(vapply(designs, has_thresholds, NA))) report_unused(unused, paper_method)
  simulation_table(run_batches(job), designs, job)
}

simulated_designs <- function(design) {
  several <- is.list(design) && !is.object(design) && length(design) > 0
  designs <- if (several) design else list(design)
  for (one in designs) {
    require_length(check_design(one), "A simulation")
  }
  labels <- names(designs) %||% character(length(designs))
  unnamed <- is.na(labels) | labels == ""
  labels[unnamed] <- vapply(designs[unnamed], design_title, "")
  stats::setNames(designs, valid_text(labels))
}

count_variables <- function(sources) {
  counts <- vapply(names(sources), function(name) {
    check_function(sources[[name]], name, "a function of `n`, such as rnorm")
    NCOL(draw_from(sources[[name]], name, 16))
  }, 0)
  if (any(counts != counts[1])) {
    abort(
      "function", "`nominal` gives ", counted(counts[1], "variable"), " and `anomalous` ",
      counts[2], ". Both must give the same variables."
    )
  }
  counts[[1]]
}

simulated_test <- function(design, job, cap, levels) {
  unlimited <- design$type == "sequential" && design$n_max == Inf
  if (unlimited) {
    if (isTRUE(cap < design$n_min)) {
      refuse("cap", paste0("at least `n_min` (", design$n_min, ")"), cap)
    }
    looks <- max(length(design$lambda1), length(design$lambda2))
    design$n_max <- cap %||% max(1000, 20 * design$n_min, design$n_min + looks)
  }
  schedule <- design_schedule(design)
  last <- last_length(schedule)
  method <- suppressMessages(
    new_method(design, levels$alpha, levels$peers), "outseq_message_unused"
  )
  check_run_values(job$n_sequences * last * job$n_variables)
  if (has_thresholds(design)) check_run_size(job$n_sequences, last, job$n_variables, design)
  shape <- new_panel(NULL, rep(last, job$n_sequences), NULL, variable_numbers(job$n_variables))
  request <- core_request(method, shape)
  request$more_may_come <- TRUE
  # The run ends at `cap`, but the design does not.
  if (unlimited && is_betting(design)) request$design$schedule$looks <- Inf
  list(
    request = request, schedule = schedule, last = last, kernel = design$kernel,
    draws = isTRUE(method_type(method$kind)[["draws"]])
  )
}

check_run_count <- function(runs, keep_runs) {
  most <- if (keep_runs) limits$kept_runs else limits$runs
  if (runs <= most) return(invisible())
  abort(
    "limit", "The simulation has ", big(runs), " runs; the limit is ", big(most),
    if (keep_runs) " with `keep_runs`", ". Use fewer.",
    argument = "runs"
  )
}

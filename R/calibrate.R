#' Thresholds from pilot data
#'
#' Sets the bandwidth and the thresholds of a design by resampling data from the
#' same kind of sequences. False alarms are held to `alpha` over all looks
#' together. Among such thresholds, it takes those that reach `power` soonest.
#'
#' * A fixed design gets `lambda`, and the length that `power` needs if it has
#'   no `n`.
#' * A sequential design gets a boundary: `lambda1` falls as \eqn{a + b / n}
#'   and `lambda2` rises as \eqn{c - d / n} until they meet, so every run ends.
#'   It looks at no more than 24 lengths, and at fewer if runs are long.
#' * A two-phase design gets its three thresholds.
#'
#' Sequences that [oht_test()] finds to be outliers are first left out of the
#' pilot, with a message. With `peers = "identical"`, new sequences are drawn
#' from all the other observations. With `"similar"`, each is made of stretches
#' of one pilot sequence, which keeps its level and its dependence in time, and
#' the upper thresholds include `tolerance`.
#'
#' The finished design is run on fresh resamples, and the request counts as `met`
#' only if they show both `alpha` and `power`. If they do not, the design is
#' returned with a warning that gives its rates, and the smallest shift that could
#' be met. For a fixed design without `n` there is no length to return, so that is
#' an error. Both conditions have the shift in their field `smallest_shift`.
#'
#' @param design A fixed, sequential or two-phase [design][designs]. Its
#'   thresholds are replaced, and a given bandwidth is kept.
#' @param x The pilot data, in any form of [outseq-data]. It should be several
#'   times as long as the test will be, and 100 observations at the least.
#' @param alpha A number between 0 and 1: the chance of a false alarm in one run
#'   of the test.
#' @param shift The outlier to plan for. A number is a shift in standard deviations of the
#'   pilot, which with several variables applies to each, or has a value for each. Small counts
#'   and 0/1 data get that much more of whole events. A function takes a healthy sequence's
#'   readings and returns an outlier's, as `function(x) 1.2 * x` does.
#' @param alternative `"two.sided"`, `"greater"` or `"less"`: the directions of the shift in which
#'   `power` must hold. `NULL` means both, or a higher rate for counts and 0/1 data.
#' @param power A number between 0 and 1: the chance of naming exactly the
#'   shifted sequence, or the `n_outliers` shifted ones.
#' @param n_sequences A whole number: the sequences that the test will have.
#'   `NULL` means as many as the pilot.
#' @param runs A whole number: the resampled runs with and without an outlier.
#'   `NULL` means 4,000, or more for an `alpha` or a `1 - power` below 0.01.
#' @inheritParams oht_test
#' @return The design, with a list `calibration`. That holds the request (`alpha`, `shift`, `power`,
#'   `peers`, `tolerance`, `n_sequences`), the outlier that it was planned `against`, in words, the
#'   pilot sequences `left_out`, whether the request was `met`, and what fresh resamples `measured`:
#'   `false_alarm`, `power`, and the mean length without and with an outlier, `mean_n_none` and
#'   `mean_n_outlier`. `standard_error` is that of the two rates. If the request was not met,
#'   `smallest_shift` is about the least that could be.
#' @seealso [oht_monitor()], and [oht_simulate()] to try other outliers.
#' @examples
#' set.seed(1)
#' pilot <- matrix(rnorm(1500), ncol = 5)
#' oht_calibrate(design_fixed(), pilot, peers = "identical", runs = 1000)
#' oht_calibrate(design_sequential(5), pilot, peers = "identical", runs = 1000)
#' @export
oht_calibrate <- function(design, x, data = NULL, alpha = 0.05, shift = 1,
                          power = 0.9, peers = c("similar", "identical"),
                          tolerance = 0.05, time = NULL, n_sequences = NULL,
                          runs = NULL,
                          threads = getOption("outseq.threads", 2L), ...,
                          alternative = NULL) {
  check_given(missing(design), "design", "Give one, such as design_fixed().")
  if (check_design(design)$type == "zou") {
    abort("argument", "The baseline cannot be calibrated. Use design_fixed() instead.")
  }
  request <- check_levels(alpha, peers, tolerance)
  request$power <- check_share(power, "power")
  request$runs <- calibration_runs(runs, request)
  if (request$peers == "identical") request$tolerance <- 0
  work <- new_work(threads, "Calibrating")
  input <- new_input(if (!missing(x)) x, data, given_roles("time"), captured(...))
  data <- testable(read_panel(fetched(ungrouped(input))))
  request$shift <- if (is.function(shift)) NA_real_ else check_shift(shift, data$n_variables)
  request$n_sequences <- check_count(
    n_sequences %||% length(data$names), "n_sequences", 3, limits$sequences
  )
  design[threshold_names[[design$type]]] <- list(NULL)
  design[c("length_allowance", "calibration")] <- NULL
  design$kernel <- match_scale(design$kernel, data)
  asked <- calibration_request(design, request, data$n_variables)

  left_out <- pilot_outliers(data, request, work)
  pilot <- select_sequences(data, which(!left_out))
  planned <- planned_outlier(pilot, shift, alternative)
  found <- in_core(cpp_calibrate(pilot, c(asked, planned), work))
  if (!found$met) report_unmet(found, design, request)
  design <- calibrated_design(design, found, data$variables)
  design$calibration <- c(
    request[c("alpha", "shift", "power", "peers", "tolerance", "n_sequences")],
    list(left_out = data$names[left_out], met = found$met), calibration_check(found, request),
    planned["against"]
  )
  check_design(design)
}

calibration_request <- function(design, request, n_variables) {
  count <- request$n_sequences
  outlier_range(design, count)
  core <- core_design(design)
  last <- last_length(core$schedule)
  check_run_size(count, if (is.finite(last)) last else core$schedule$first, n_variables, design)
  # Pairwise kernels cost the square of the length in every run.
  paired <- most_paired(n_variables, design$kernel, stepwise = TRUE) / sqrt(request$runs)
  request$shift <- NULL
  c(request, list(
    design = core, identical = request$peers == "identical", seed = draw_seed(),
    longest = max(16, floor(min(paired, 1e6 / n_variables) / count))
  ))
}

# What the core needs to draw the outlier, and that outlier in words.
planned_outlier <- function(pilot, shift, alternative) {
  if (is.function(shift)) {
    altered <- lapply(seq_along(pilot$lengths), function(j) {
      own <- select_sequences(pilot, j)$values
      draw_from(function(n) shift(drop(own)), "shift", nrow(own), pilot$n_variables)
    })
    return(list(
      shift = double(pilot$n_variables), altered = c(do.call(rbind, lapply(altered, cbind))),
      against = "the outlier that `shift` makes"
    ))
  }
  shift <- rep_len(as.double(shift), pilot$n_variables)
  counts <- all(cpp_supports(pilot)[shift != 0] > 0)
  alternative <- check_choice(
    alternative %||% if (counts && all(shift >= 0)) "greater" else "two.sided", "alternative",
    c("two.sided", "greater", "less")
  )
  if (alternative != "two.sided") shift <- abs(shift) * if (alternative == "less") -1 else 1
  size <- paste(toString(unique(if (length(unique(shift)) == 1) abs(shift) else shift)), "sd")
  list(shift = shift, both_ways = alternative == "two.sided", against = switch(alternative,
    two.sided = paste("a shift of", size, "up or down"),
    greater = if (counts) paste("a rate that is higher by", size) else paste("a rise of", size),
    less = if (counts) paste("a rate that is lower by", size) else paste("a fall of", size)
  ))
}

calibrated_design <- function(design, found, variables) {
  design$kernel <- with_bandwidth(design$kernel, found, variables)
  fields <- switch(design$type,
    fixed = list(lambda = found$upper, n = found$first),
    sequential = list(lambda1 = found$upper, lambda2 = found$lower),
    two_phase = list(lambda1 = found$upper[1], lambda2 = found$lower[1], lambda3 = found$upper[2])
  )
  replace(design, names(fields), fields)
}

calibration_check <- function(found, request) {
  measured <- stats::setNames(
    found$measured, c("false_alarm", "power", "mean_n_none", "mean_n_outlier")
  )
  rates <- measured[1:2]
  list(
    measured = measured, standard_error = sqrt(rates * (1 - rates) / request$runs),
    smallest_shift = if (found$needed_shift > 0) rounded_up(found$needed_shift * request$shift)
  )
}

rounded_up <- function(x) {
  unit <- 10^(floor(log10(pmax(abs(x), 1e-300))) - 1)
  sign(x) * ceiling(abs(x) / unit) * unit
}

calibration_runs <- function(runs, request) {
  rarest <- min(request$alpha, 1 - request$power)
  if (rarest < 1e-4) {
    abort(
      "limit", "`alpha` and `1 - power` must be at least 0.0001: rarer events take too ",
      "many runs to resample."
    )
  }
  runs <- runs %||% max(4000, ceiling(40 / rarest))
  check_count(runs, "runs", ceiling(5 / rarest), 1e6)
}

check_shift <- function(shift, n_variables) {
  shift <- check_numbers(shift, "shift")
  if (all(shift == 0) || !length(shift) %in% c(1, n_variables)) {
    refuse("shift", "a number other than 0, or one for each variable", shift)
  }
  shift
}

pilot_outliers <- function(data, request, work) {
  method <- suppressMessages(new_method(design_fixed(), 0.05, request$peers, request$tolerance))
  odd <- run_method(data, method, work)$rows$outlier
  if (any(odd)) {
    inform(
      "dropped", "Left out of the pilot, as unlike the rest: ", listed(quoted(data$names[odd])),
      ".",
      sequences = data$names[odd]
    )
  }
  odd
}

report_unmet <- function(found, design, request) {
  check <- calibration_check(found, request)
  no_length <- design$type == "fixed" && is.null(design[["n"]])
  limited <- is.finite(last_length(design_schedule(design))) && !no_length
  longer <- c(fixed = "`n`", sequential = "`n_max`", two_phase = "`n` or `k`")[[design$type]]
  (if (no_length) abort else warn)(
    "calibration", "The request cannot be met: fresh resamples show false alarms of ",
    short(check$measured[["false_alarm"]]), " and a power of ", short(check$measured[["power"]]),
    ". ",
    if (!is.null(check$smallest_shift)) {
      c(
        "The smallest `shift` that ", big(found$needed_length), " observations can find is about ",
        toString(check$smallest_shift), ". "
      )
    },
    "Raise ", if (limited) c(longer, ", "), "`shift` or `alpha`, or lower `power`.",
    if (request$peers == "similar") {
      c(
        " Similar peers hide a shift that is within `tolerance`, or within their own ",
        "differences, which a short pilot overstates."
      )
    },
    smallest_shift = check$smallest_shift
  )
}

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
#'   A boundary of over 48 lengths looks at only 48 of them.
#' * A two-phase design gets its three thresholds.
#'
#' Sequences that [oht_test()] finds to be outliers are first left out of the
#' pilot, with a message. With `peers = "identical"`, new sequences are drawn
#' from all the other observations. With `"similar"`, each is made of stretches
#' of one pilot sequence, which keeps its level and its dependence in time, and
#' the upper thresholds include `tolerance`.
#'
#' If the design is too short for `power`, it still holds `alpha`, and a warning
#' gives the power that it has. If no length would do, that is an error.
#'
#' @param design A fixed, sequential or two-phase [design][designs]. Its
#'   thresholds are replaced, and a given bandwidth is kept.
#' @param x The pilot data, in any form of [outseq-data]. It should be several
#'   times as long as the test will be, and 100 observations at the least.
#' @param alpha A number between 0 and 1: the chance of a false alarm in one run
#'   of the test.
#' @param shift A number: the shift to detect, in standard deviations of the
#'   pilot. With several variables it applies to each, or has a value for each.
#' @param power A number between 0 and 1: the chance of naming exactly the
#'   shifted sequence, or the `n_outliers` shifted ones.
#' @param n_sequences A whole number: the sequences that the test will have.
#'   `NULL` means as many as the pilot.
#' @param runs A whole number: the resampled runs with and without an outlier.
#'   `NULL` means 8,000, or more for an `alpha` or a `1 - power` below 0.005.
#' @inheritParams oht_test
#' @return The design, with a list `calibration`. That holds the request
#'   (`alpha`, `shift`, `power`, `peers`, `tolerance`, `n_sequences`), the pilot
#'   sequences `left_out`, whether the request was `met`, and what fresh
#'   resamples `measured`: `false_alarm`, `power`, and the mean length without
#'   and with an outlier, `mean_n_none` and `mean_n_outlier`.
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
                          threads = getOption("outseq.threads", 2L)) {
  if (check_design(design)$type == "zou") {
    abort("The baseline cannot be calibrated. Use design_fixed() instead.")
  }
  request <- check_request(alpha, peers, tolerance, NULL)
  request$power <- check_share(power, "power")
  request$runs <- calibration_runs(runs, request)
  if (request$peers == "identical") request$tolerance <- 0
  work <- new_work(threads, "Calibrating")
  data <- prepare_sequences(x, data, time)
  request$shift <- check_shift(shift, data$n_variables)
  request$n_sequences <- check_count(
    n_sequences %||% length(data$names), "n_sequences", 3, limits$sequences
  )
  outlier_range(design, request$n_sequences)

  left_out <- pilot_outliers(data, design$kernel, request, work)
  healthy <- select_sequences(data, setdiff(seq_along(data$names), left_out))
  design[c("length_allowance", "calibration")] <- NULL
  design$kernel <- resolve_kernel(design$kernel, healthy, work)
  trial <- new_trial(design, healthy, request, work)
  found <- switch(design$type,
    fixed = calibrate_fixed(trial),
    sequential = calibrate_sequential(trial),
    two_phase = calibrate_two_phase(trial)
  )
  design[names(found$fields)] <- found$fields
  design$calibration <- c(
    request[c("alpha", "shift", "power", "peers", "tolerance", "n_sequences")],
    list(
      left_out = data$names[left_out], met = found$met,
      measured = measure_design(check_design(design), trial)
    )
  )
  if (!found$met) warn_of_low_power(design)
  design
}

calibration_runs <- function(runs, request) {
  rarest <- min(request$alpha, 1 - request$power)
  if (rarest < 1e-4) {
    abort(
      "`alpha` and `1 - power` must be at least 0.0001: rarer events take too ",
      "many runs to resample."
    )
  }
  runs <- runs %||% max(8000, ceiling(40 / rarest))
  check_count(runs, "runs", ceiling(5 / rarest), 1e6)
}

check_shift <- function(shift, n_variables) {
  shift <- check_numbers(shift, "shift")
  if (all(shift == 0) || !length(shift) %in% c(1, n_variables)) {
    refuse("shift", "a number other than 0, or one for each variable", shift)
  }
  shift
}

pilot_outliers <- function(data, kernel, request, work) {
  request$alpha <- 0.05
  found <- look_once(data, design_fixed(kernel = kernel), request, work)
  outliers <- found$look$outliers
  if (length(outliers) > 0) {
    inform(
      "Left out of the pilot, as unlike the rest: ",
      listed(quoted(data$names[outliers])), "."
    )
  }
  outliers
}

warn_of_low_power <- function(design) {
  longer <- c(fixed = "`n`", sequential = "`n_max`", two_phase = "`n` or `k`")
  warn(
    "The request cannot be met: the design holds `alpha`, but its power is ",
    short(design$calibration$measured[["power"]]), " and not surely ",
    design$calibration$power, ". Raise ", longer[[design$type]],
    ", `shift` or `alpha`."
  )
}

describe_calibration <- function(calibration) {
  if (is.null(calibration)) return(NULL)
  measured <- as.list(stats::setNames(
    short(calibration$measured), names(calibration$measured)
  ))
  paste0(
    "for ", big(calibration$n_sequences), " ", calibration$peers,
    " peers: false alarms ", measured$false_alarm, ", power ", measured$power,
    " against a shift of ", toString(calibration$shift), " sd",
    if (!calibration$met) paste0(" (", calibration$power, " was asked for)"),
    if (measured$mean_n_none != measured$mean_n_outlier) {
      paste0(
        "; mean length ", measured$mean_n_none, ", or ",
        measured$mean_n_outlier, " with an outlier"
      )
    }
  )
}

# The largest of more scores is larger.
calibration_note <- function(design, n_sequences) {
  calibrated <- design[["calibration"]]$n_sequences
  if (!isTRUE(n_sequences != calibrated)) return(NULL)
  paste0(
    "The design was calibrated for ", big(calibrated), " sequences, so its ",
    "error rates may not hold for ", big(n_sequences), "."
  )
}

#' The paper's guarantees
#'
#' `oht_exponents()` gives the error exponents of Theorems 1 to 6: an error with
#' exponent \eqn{E} falls at least as fast as \eqn{e^{-nE}}, where \eqn{n} is
#' the mean length. `oht_bounds()` gives the bounds of the appendices, which
#' hold at the design's own lengths.
#'
#' A design with `max_outliers = 1` has Theorems 1 to 3, one with `n_outliers`
#' their versions for a known number, and any other Theorems 4 to 6. They
#' assume independent observations and a bandwidth that is fixed in advance.
#'
#' Outside a theorem's conditions there is no guarantee: the exponent is 0, the
#' bound is 1, and `note` gives the reason.
#'
#' The bounds only fall below 1 at lengths in the tens of thousands, where the
#' true rates are far smaller. To choose a length or a threshold, use
#' [oht_calibrate()].
#'
#' @param design A [design][designs] with thresholds; for `oht_bounds()`, also
#'   with a length.
#' @param mmd2 A number: the population MMD² between the nominal and the
#'   anomalous distribution, the paper's \eqn{\Delta}. See [mmd2_normal()].
#' @param n_sequences A whole number, from 3 to a million.
#' @param outliers A whole number: the true number of outliers, below half of
#'   the sequences. With 0, `mmd2` is not used.
#' @return A data frame with one row:
#' * `misclassification`, `false_reject`: `NA` if `outliers` is 0.
#' * `false_alarm`: for the same design when there is no outlier.
#' * `bayes`, for exponents: the smallest of them, which is the exponent of any
#'   weighted sum of the errors.
#' * `mean_n`, for bounds: a bound on the mean length with this many outliers.
#' * `note`: why there is no guarantee, or `NA`.
#' @seealso [oht_best_exponents()], [oht_simulate()].
#' @examples
#' gap <- mmd2_normal(0, 1, 1.5, 1)
#' design <- design_fixed(gap / 2, n = 20000, max_outliers = 1)
#' oht_exponents(design, gap, n_sequences = 10, outliers = 1)
#' oht_bounds(design, gap, n_sequences = 10, outliers = 1)
#' @export
oht_exponents <- function(design, mmd2, n_sequences, outliers = 1) {
  check_required("design", "n_sequences")
  setting <- theory_setting(design, mmd2, n_sequences, outliers)
  rates <- stats::setNames(double(3), error_kinds)
  reason <- outside_theory(design)
  if (is.null(reason)) {
    reason <- count_outside_theory(setting)
    rates[["false_alarm"]] <- alarm_exponent(design, setting)
  }
  if (setting$s == 0) {
    rates[1:2] <- NA
  } else if (is.null(reason)) {
    rates[1:2] <- outlier_exponents(design, setting)
  }
  reason <- reason %||% zero_rate_reason(design, setting)
  note <- no_guarantee(names(which(rates == 0)), reason)
  if (is.na(note) && skips_first_look(design, setting)) note <- first_look_note
  data.frame(as.list(rates), bayes = min(rates, na.rm = TRUE), note = note)
}

look_exponents <- function(upper, lower, setting) {
  terms <- look_terms(upper[1], lower[1], setting)
  vapply(terms, function(one) min(one[, "rate"]), 0)
}

design_exponents <- function(design, setting) {
  if (design$type == "fixed") {
    return(look_exponents(design$lambda, design$lambda, setting))
  }
  first <- look_exponents(design$lambda1, design$lambda2, setting)
  # With no positive lower threshold, the test need not stop at its first look.
  if (design$lambda2[1] <= 0) first[] <- 0
  if (design$type == "sequential") return(first)
  second <- look_exponents(design$lambda3, design$lambda3, setting)
  if (skips_first_look(design, setting)) second else pmin(first, design$k * second)
}

alarm_exponent <- function(design, setting) {
  setting[c("s", "gap")] <- list(0, NULL)
  design_exponents(design, setting)[["false_alarm"]]
}

outlier_exponents <- function(design, setting) {
  rates <- design_exponents(design, setting)[error_kinds[1:2]]
  # Theorems 1 and 3 have no condition on the final threshold; 4 and 6 do.
  unknown_number <- setting$largest > setting$smallest
  limited <- switch(design$type,
    sequential = design$lambda1[1],
    fixed = if (unknown_number) design$lambda,
    two_phase = if (unknown_number) design$lambda3
  )
  if (isTRUE(limited >= setting$gap)) c(0, 0) else rates
}

skips_first_look <- function(design, setting) {
  design$type == "two_phase" && isTRUE(design$lambda1 >= setting$gap)
}

first_look_note <- paste(
  "lambda1 is out of the outliers' reach, so the theorem counts only the",
  "errors of the second look; oht_bounds() counts both"
)

#' The best Bayesian exponents
#'
#' Tables I and II of the paper: for each design, the thresholds that make the
#' smallest of its three [exponents][oht_exponents] largest.
#'
#' The paper prints the fixed-length entry, and the term with \eqn{K} of the
#' two-phase entry, four times too large: at \eqn{\lambda = \Delta / 2} the
#' denominator has 128, not 32. Both values are given.
#'
#' @inheritParams oht_exponents
#' @param outliers A whole number: the true number of outliers, at least 1.
#' @param max_outliers A whole number: the most that the test considers. 1 gives
#'   Table I. `NULL` allows any number below half of the sequences.
#' @param k A number, at least 1: the two-phase design's ratio of lengths.
#' @param epsilon A number: how far the upper and lower thresholds stay from the
#'   ends of their range, the paper's \eqn{\varepsilon}. 0 gives the limit.
#' @param bound A positive number: the kernel's bound, the paper's \eqn{K_0}.
#' @return A data frame with a row for each `design`: its thresholds `lambda`,
#'   `lambda1`, `lambda2` and `lambda3`, the exponent `bayes`, and the exponent
#'   as `printed` in the paper. Both are 0 where there is no guarantee.
#' @examples
#' gap <- mmd2_normal(0, 1, 1.5, 1)
#' oht_best_exponents(gap, 10, outliers = 1, max_outliers = 1, k = 3)
#' oht_best_exponents(gap, 10, outliers = 2, k = 3)
#' @export
oht_best_exponents <- function(mmd2, n_sequences, outliers = 1,
                               max_outliers = NULL, k = 2, epsilon = 0,
                               bound = 1) {
  check_required("n_sequences")
  design <- design_two_phase(2, k, 0, 0, 0, max_outliers = max_outliers)
  design$kernel$bound <- check_bound(bound)
  setting <- theory_setting(design, mmd2, n_sequences, outliers)
  check_count(outliers, "outliers", 1, setting$largest)
  gap <- setting$gap
  check_number(
    epsilon, "epsilon", paste("a number from 0 to", short(gap / 2)),
    function(x) x >= 0 && x <= gap / 2
  )
  rate <- function(deviation) deviation_rate(deviation, setting$largest, setting)
  by_design <- function(fixed) {
    c(fixed, rate(gap - epsilon), min(rate(gap - epsilon), k * fixed))
  }
  data.frame(
    design = c("fixed", "sequential", "two_phase"), lambda = c(gap / 2, NA, NA),
    lambda1 = c(NA, 1, 1) * (gap - epsilon), lambda2 = c(NA, 1, 1) * epsilon,
    lambda3 = c(NA, NA, gap / 2), bayes = by_design(rate(gap / 2)),
    printed = by_design(rate(gap))
  )
}

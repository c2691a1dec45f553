#' Designs: when to look at the data, and how to decide
#'
#' A design holds the thresholds, the kernel and what is known of the number of
#' outliers. Pass it to [oht_test()], [oht_monitor()], [oht_simulate()] or the
#' theory. With thresholds and a bandwidth, it is the paper's test exactly.
#'
#' For each possible number of outliers \eqn{t}, a look finds the set \eqn{I_t}
#' whose removal leaves the most alike sequences, and \eqn{h_t}, the score of
#' the second best set: see [oht_scores()]. A large \eqn{h_t} means that no
#' other set of that size explains the data.
#'
#' * `design_fixed()` looks once. It names \eqn{I_t} for the largest \eqn{t}
#'   with \eqn{h_t >} `lambda`, and no outlier if there is no such \eqn{t}.
#' * `design_sequential()` looks at every length from `n_min`. It takes the
#'   largest \eqn{t} with \eqn{h_t \ge} `lambda2`. If there is none, it stops
#'   with no outlier. If that \eqn{h_t >} `lambda1`, it stops and names
#'   \eqn{I_t}. Otherwise it goes on.
#' * `design_two_phase()` takes one such look at `n`. If that does not decide,
#'   it takes a fixed-length look with `lambda3` at `k * n`, rounded up.
#' * `design_zou()` is the baseline of Zou et al. (2017). It names each sequence
#'   whose MMD² against all the others together exceeds `lambda`.
#'
#' Data that runs out before a decision gives `"undecided"`. Thresholds are on
#' the scale of [mmd2()], and [oht_calibrate()] can find them from pilot data.
#'
#' @section Without thresholds:
#' Each design also runs with no threshold and no kernel. With `peers = "identical"` its level
#' `alpha` is proven; see [outseq-exact].
#'
#' * `design_fixed()` with identical peers is a closed test on ranks, or on a given kernel. With
#'   similar peers it is the [default rule][outseq-rule].
#' * `design_sequential()` names a sequence as soon as the evidence against it is enough, and among
#'   similar peers the default rule agrees. It stops once no other sequence looks suspect, and ends
#'   with `"none"` at `n_max`.
#' * `design_two_phase(n, k)` looks at `n`. It stops there if it can name an outlier, or if no
#'   sequence looks suspect, and otherwise decides at `k * n`.
#'
#' @param lambda,lambda3 A number, at least 0: the threshold of a final look.
#' @param lambda1,lambda2 Numbers: the upper and the lower threshold. The
#'   sequential design also takes vectors, with a value for each look and the
#'   last repeating; a look with `Inf` and `-Inf` is skipped. Only single
#'   numbers have the paper's guarantees.
#' @param n A whole number: the observations of each sequence at the first look.
#'   `NULL` uses all the data, and the lengths may then differ.
#' @param n_min A whole number: the length at the first look, which is the
#'   paper's \eqn{N - 1}. It must be given if the thresholds are.
#' @param n_max A whole number or `Inf`: the length at the last look. A test with
#'   thresholds that has not stopped by then is undecided.
#' @param k A number, at least 1: how many times longer the data is at the
#'   second look.
#' @param kernel A [kernel][kernels].
#' @param max_outliers A whole number: the most outliers to consider. `NULL`
#'   allows any number below half of the sequences, and 1 is the paper's "at
#'   most one outlier".
#' @param n_outliers A whole number: the number of outliers if there are any.
#'   `NULL` means unknown.
#' @return An object of class `oht_design`: a list with `type` and the
#'   arguments.
#' @references Zhu, L. and Zhou, L. (2024). Exponentially consistent outlier
#'   hypothesis testing for continuous sequences. arXiv:2405.01161.
#'
#'   Zou, S., Liang, Y., Poor, H. V. and Shi, X. (2017). Nonparametric detection
#'   of anomalous data streams. *IEEE Transactions on Signal Processing*,
#'   65(21), 5785-5797.
#' @examples
#' design <- design_sequential(
#'   n_min = 10, lambda1 = 0.2, lambda2 = 0.07, kernel = kernel_gaussian(1)
#' )
#' design
#'
#' set.seed(1)
#' x <- matrix(rnorm(1000), ncol = 10)
#' x[, 4] <- x[, 4] + 1.5
#' oht_test(x, design = design)
#' oht_test(x, design = design_sequential(), alpha = 0.01)
#' @name designs
NULL

#' @rdname designs
#' @export
design_fixed <- function(lambda = NULL, n = NULL, kernel = kernel_gaussian(),
                         max_outliers = NULL, n_outliers = NULL) {
  new_design("fixed", list(lambda = lambda, n = n), kernel, max_outliers, n_outliers)
}

#' @rdname designs
#' @export
design_sequential <- function(n_min = 2, lambda1 = NULL, lambda2 = NULL,
                              n_max = Inf, kernel = kernel_gaussian(),
                              max_outliers = NULL, n_outliers = NULL) {
  check_given(missing(n_min) && !is.null(lambda1), "n_min", "Give the length at the first look.")
  fields <- list(
    n_min = n_min, lambda1 = lambda1, lambda2 = lambda2, n_max = n_max
  )
  new_design("sequential", fields, kernel, max_outliers, n_outliers)
}

#' @rdname designs
#' @export
design_two_phase <- function(n, k, lambda1 = NULL, lambda2 = NULL,
                             lambda3 = NULL, kernel = kernel_gaussian(),
                             max_outliers = NULL, n_outliers = NULL) {
  check_given(missing(n), "n", "Give the length at the first look.")
  check_given(missing(k), "k", "Give how many times longer the data is at the second look.")
  fields <- list(
    n = n, k = k, lambda1 = lambda1, lambda2 = lambda2, lambda3 = lambda3
  )
  new_design("two_phase", fields, kernel, max_outliers, n_outliers)
}

#' @rdname designs
#' @export
design_zou <- function(lambda, n = NULL, kernel = kernel_gaussian()) {
  check_given(missing(lambda) || is.null(lambda), "lambda", "The baseline needs a given threshold.")
  new_design("zou", list(lambda = lambda, n = n), kernel, NULL, NULL)
}

new_design <- function(type, fields, kernel, max_outliers, n_outliers) {
  shared <- list(
    kernel = kernel, max_outliers = max_outliers, n_outliers = n_outliers
  )
  check_design(new_object(c(list(type = type), fields, shared), "oht_design"))
}

has_given_kernel <- function(design) {
  design$kernel$name != "gaussian" || has_bandwidth(design$kernel)
}

threshold_names <- list(
  fixed = "lambda", zou = "lambda", sequential = c("lambda1", "lambda2"),
  two_phase = c("lambda1", "lambda2", "lambda3")
)

check_design <- function(design) {
  check_object(
    design, "design", "oht_design", "a design, such as design_fixed()"
  )
  check_intact(design[["type"]] %in% names(threshold_names), "design", "type")
  check_kernel(design[["kernel"]])
  check_design_lengths(design)
  check_thresholds(design)
  most <- design[["max_outliers"]]
  known <- design[["n_outliers"]]
  if (!is.null(most)) check_count(most, "max_outliers")
  if (!is.null(known)) check_count(known, "n_outliers")
  if (isTRUE(known > most)) {
    abort(
      "argument", "`n_outliers` (", known, ") is above `max_outliers` (", most,
      "). Give only one of them."
    )
  }
  design
}

check_design_lengths <- function(design) {
  if (design$type == "sequential") {
    check_count(design[["n_min"]], "n_min", least = 2)
    if (!identical(design[["n_max"]], Inf)) {
      check_count(design[["n_max"]], "n_max", least = design$n_min)
    }
  } else if (design$type == "two_phase") {
    check_count(design[["n"]], "n", least = 2)
    check_number(design[["k"]], "k", "a number of at least 1", function(k) {
      k >= 1 && k * design$n <= 1e15
    })
  } else if (!is.null(design[["n"]])) {
    check_count(design$n, "n", least = 2)
  }
}

check_thresholds <- function(design) {
  wanted <- threshold_names[[design$type]]
  given <- wanted[!vapply(wanted, function(x) is.null(design[[x]]), NA)]
  if (length(given) == 0) return(invisible())
  if (length(given) < length(wanted)) {
    abort(
      "argument", "`", setdiff(wanted, given)[1], "` is missing. Give all of ",
      listed(paste0("`", wanted, "`")), ", or none of them."
    )
  }
  check <- if (design$type == "sequential") check_numbers else check_number
  for (name in wanted) {
    if (name == "lambda2") {
      check(design[[name]], name, "a number below Inf", function(x) x < Inf)
    } else {
      check(design[[name]], name, "a number of at least 0", function(x) x >= 0)
    }
  }
  if ("lambda2" %in% wanted) check_threshold_order(design)
}

check_threshold_order <- function(design) {
  looks <- seq_len(max(length(design$lambda1), length(design$lambda2)))
  upper <- last_repeating(design$lambda1, looks)
  lower <- last_repeating(design$lambda2, looks)
  crossed <- which(lower > upper)[1]
  if (is.na(crossed)) return(invisible())
  abort(
    "argument", "`lambda2` (", lower[crossed], ") is above `lambda1` (", upper[crossed],
    ")", if (length(looks) > 1) paste(" at look", crossed),
    ". `lambda1` is the upper threshold and `lambda2` the lower."
  )
}

last_repeating <- function(values, at) values[pmin(at, length(values))]

has_thresholds <- function(design) {
  !is.null(design[[threshold_names[[design$type]][1]]])
}

require_thresholds <- function(design) {
  if (has_thresholds(design)) return(invisible())
  abort(
    "argument", "The design has no thresholds. Give ",
    listed(paste0("`", threshold_names[[design$type]], "`")),
    ", or find them from pilot data with oht_calibrate()."
  )
}

# Without thresholds, the designs that look more than once test by betting.
is_betting <- function(design) !looks_once(design) && !has_thresholds(design)

looks_once <- function(design) design$type %in% c("fixed", "zou")

require_length <- function(design, purpose) {
  if (looks_once(design) && is.null(design[["n"]])) {
    abort("argument", "The design has no `n`. ", purpose, " needs one: give it a length.")
  }
}

design_title <- function(design) {
  switch(design$type,
    fixed = "fixed length", zou = "baseline of Zou et al.",
    sequential = "sequential", two_phase = "two-phase"
  )
}

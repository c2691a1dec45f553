#' The best set of each size, and its score
#'
#' The numbers on which every design decides. The score \eqn{G(B)} of a set
#' \eqn{B} of suspected outliers is the largest [mmd2()] between a sequence
#' outside \eqn{B} and the pool of the others outside \eqn{B}. It is small when
#' what remains is alike.
#'
#' The sets are not all tried: see `certified`. Sizes well above the true number
#' of outliers have many sets with nearly the same score, so with over about 25
#' sequences they may stay uncertified. [oht_test()] rarely needs them exactly.
#'
#' @inheritParams oht_test
#' @param kernel A [kernel][kernels]. A sketch brings its own.
#' @param center `TRUE` or `FALSE`: whether to subtract the median of all
#'   sequences at each time.
#' @param max_outliers A whole number: the largest size. `NULL` means the
#'   largest below half of the sequences.
#' @return A data frame with a row for each size:
#' * `t`: the size.
#' * `set`: a list with the names in \eqn{I_t}, the set with the smallest score.
#'   Among tied sets, it is the first in input order.
#' * `score`: \eqn{G(I_t)}.
#' * `h`: \eqn{h_t}, the second smallest score of that size.
#' * `certified`: whether all this is proven to equal trying every set. If not,
#'   `score` and `h` are upper bounds.
#' @examples
#' oht_scores(Speed ~ Expt, morley, kernel_gaussian(100))
#' @export
oht_scores <- function(x, data = NULL, kernel = kernel_gaussian(),
                       max_outliers = NULL, time = NULL, center = FALSE,
                       threads = getOption("outseq.threads", 2L), ...) {
  design <- design_fixed(kernel = kernel, max_outliers = max_outliers)
  work <- new_work(threads, "Scoring")
  roles <- given_roles("time")
  check_flag(center, "center")
  if (!missing(x) && inherits(x, "oht_sketch")) {
    check_sketch_arguments(data, center, ...length() + length(roles))
    summed <- testable_sketch(x, design)
  } else {
    data <- read_panel(
      fetched(ungrouped(new_input(if (!missing(x)) x, data, roles, captured(...))))
    )
    if (center) check_alignment(data)
    data <- testable(data)
    outlier_range(design, length(data$lengths))
    if (center) {
      centered <- check_answer(in_core(cpp_center(data, work)), data)$centered
      report_centering(centered)
      data <- centered_panel(data, centered)
    }
    summed <- sum_sequences(data, kernel, work)
  }
  score_table(summed, core_design(design), work)
}

score_table <- function(summed, design, work) {
  levels <- in_core(cpp_levels(for_core(summed), design, work))
  levels$set <- lapply(levels$set, function(set) summed$names[set])
  list2DF(c(list(t = lengths(levels$set)), levels))
}

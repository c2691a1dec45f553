#' Name the sequences that differ from the rest
#'
#' With the default design, the bandwidth and the threshold come from the data,
#' and there is nothing to tune. With a design that has thresholds and a
#' bandwidth, this is the test of Zhu and Zhou exactly: it scales nothing and
#' draws no random numbers.
#'
#' @section Two kinds of peers:
#' `peers = "identical"` is the paper's model: healthy sequences are independent
#' draws from one distribution. The threshold comes from a permutation test.
#' `alpha` is then the chance of naming any sequence when none differs, and the
#' p-value is the share of permutations with evidence as strong as the data's.
#' With enough data, this names any difference, however small.
#'
#' `peers = "similar"` is for real machines, which are never quite identical
#' and rarely independent in time. Its threshold is the sum of three parts:
#'
#' * **noise**: the permutation threshold, with whole stretches of time
#'   permuted so that dependence is kept;
#' * **tolerance**: a difference too small to care about;
#' * **spread**: how far the farthest of this many healthy peers would be, judging
#'   by the lasting differences between typical ones.
#'
#' The p-value is then the share of permutations that reach the evidence less
#' the tolerance and the spread. `alpha` bounds the false alarms approximately,
#' and they are usually far rarer. A sequence past the noise but not past the
#' threshold is shown as the runner-up.
#'
#' In both modes the p-value is at least `1 / (permutations + 1)`, and
#' `set.seed()` fixes the result. Where lengths differ by over a tenth, a shorter
#' sequence has a higher threshold, since its score is noisier.
#'
#' @param x The sequences: a formula such as `value ~ id`, a wide table, a list,
#'   or a [sketch][oht_sketch]. See [outseq-data].
#' @param data A data frame, for a formula.
#' @param design A [design][designs].
#' @param alpha A number between 0 and 1: the level for false alarms. Like
#'   `peers`, `tolerance` and `permutations`, it serves only a design without
#'   thresholds.
#' @param peers `"similar"` or `"identical"`: how alike healthy sequences are.
#' @param tolerance A number, at least 0: the MMD² to ignore between similar
#'   peers, as a share of the kernel's bound. With the default kernel and normal
#'   data, 0.05 ignores a shift of about half a standard deviation, 0.01 of a
#'   quarter and 0.2 of one. In general, the shift is about
#'   `2.3 * sqrt(tolerance)`.
#' @param alternative `"two.sided"`, or `"greater"` or `"less"` to report only
#'   outliers that are higher or lower than the rest. It needs one variable. The
#'   threshold is the same, and other outliers are mentioned in a note.
#' @param time A string: the column by which to order and align the rows.
#' @param center `TRUE` or `FALSE`: whether to subtract the median of all
#'   sequences at each time. Use it when they share a load or a daily cycle.
#' @param permutations A whole number. `NULL` means 999, or 199 for over 100
#'   sequences, or more if `alpha` needs it.
#' @inheritParams mmd2
#' @return An object of class `oht_result`, a list with:
#' * `decision`: `"outliers"`, `"none"`, or `"undecided"` if the data ran out.
#' * `outliers`: their names, in input order.
#' * `direction`: for each, `"higher"`, `"lower"`, `"wider"`, `"narrower"` or
#'   `"another shape"`; with several variables, in the one that differs most.
#' * `n_used`: the observations used of each sequence, or of the longest.
#' * `design`: the design with its bandwidth and threshold, to use again.
#' * `certified`: whether the answer is proven to be that of trying every set.
#'   If not, it is the best found within `options(outseq.search_budget)`.
#' * `p_value`: `NA` for given thresholds.
#' * `evidence`, `threshold`: \eqn{h_t} for the set named, or else the largest
#'   \eqn{h_t}, and what it had to exceed. With many sequences, `evidence` may
#'   be slightly above \eqn{h_t}.
#' * `sequences`: the table that [tidy()][summary.oht_result] gives.
#' * `runner_up`: a list with the `sequence` and `score` of the farthest
#'   sequence not named, and whether it is `detectable`: past the noise.
#' * `drivers`: with several variables, a data frame with the `mmd2`, `share`
#'   and `direction` of each `variable` of each outlying `sequence`.
#' * `conclusive`: `FALSE` if a threshold from the data is so high that only
#'   gross outliers, or none, could be found.
#' * `notes`: what the print says about the result, as text.
#'
#' The other fields serve the methods. One holds the data, for the plots.
#' @seealso [plot.oht_result()], [summary.oht_result()], [oht_scores()].
#' @examples
#' set.seed(1)
#' disks <- data.frame(disk = rep(paste0("disk", 1:8), each = 100))
#' disks$latency <- rlnorm(800, ifelse(disks$disk == "disk3", 3, 2), 0.5)
#' oht_test(latency ~ disk, disks)
#'
#' # Michelson's five experiments measured one and the same speed of light.
#' oht_test(Speed ~ Expt, morley, peers = "identical")
#' @export
oht_test <- function(x, data = NULL, design = design_fixed(), alpha = 0.05,
                     peers = c("similar", "identical"), tolerance = 0.05,
                     alternative = c("two.sided", "greater", "less"),
                     time = NULL, center = FALSE, permutations = NULL,
                     threads = getOption("outseq.threads", 2L)) {
  check_design(design)
  request <- check_request(alpha, peers, tolerance, permutations)
  alternative <- check_choice(
    alternative, "alternative", c("two.sided", "greater", "less")
  )
  work <- new_work(threads)
  if (inherits(x, "oht_sketch")) {
    check_sketch_arguments(data, time, center)
    return(test_sketch(x, design, alternative, work))
  }
  if (design$type != "fixed") require_thresholds(design)
  data <- prepare_sequences(x, data, time, center)
  outlier_range(design, length(data$lengths))
  if (alternative != "two.sided" && data$n_variables > 1) {
    abort(
      "`alternative` needs one variable, and the data has ", data$n_variables,
      ". Test one at a time, or read the directions in the result's `drivers`."
    )
  }
  found <- if (looks_once(design) && all(data$lengths >= design[["n"]])) {
    data <- slice_sequences(data, 0, design[["n"]] %||% Inf)
    look_once(data, design, request, work)
  } else {
    look_in_turn(data, design, work)
  }
  new_result(found, alternative, work)
}

look_once <- function(data, design, request, work) {
  from_data <- !has_thresholds(design)
  if (from_data) check_permutable(data, design$kernel)
  summed <- sum_sequences(data, design$kernel, work)
  design$kernel <- summed$kernel
  chance <- NULL
  if (from_data) {
    chance <- choose_threshold(data, summed, design, request, work)
    design$lambda <- chance$lambda
    design$length_allowance <- chance$length_allowance
  }
  c(final_look(summed, design, work), list(data = data, chance = chance))
}

final_look <- function(summed, design, work) {
  look <- cpp_look(
    for_core(summed), design_schedule(design),
    search_settings(design, summed$sums$lengths), work
  )
  list(look = look, design = design, summed = summed, threshold = design$lambda)
}

# All sequences advance together, so the shortest says how far the test gets.
look_in_turn <- function(data, design, work) {
  schedule <- design_schedule(design)
  last <- if (schedule$step == 0) {
    schedule$first
  } else {
    look_length(schedule, schedule$looks)
  }
  rows <- slice_sequences(data, 0, min(data$lengths, last))
  check_size(length(data$lengths), data$n_variables, design$kernel)
  run <- new_run(data, design)
  # Without a threshold, this is a fixed design that the data is too short for.
  if (has_thresholds(design)) run <- advance_run(run, NULL, rows, design, work)
  found <- run_findings(run, design)
  found$data <- slice_sequences(rows, 0, run_length(run))
  if (found$look$decision == "undecided" && min(data$lengths) < last) {
    found$notes <- ran_out_note(data, next_look_length(run, design))
  }
  found
}

ran_out_note <- function(data, due) {
  shortest <- which.min(data$lengths)
  paste0(
    "The data ran out before a decision: the next look needs ", big(due),
    " observations of each sequence, and ",
    if (all(data$lengths == data$lengths[1])) "each" else
      quoted(data$names[shortest]),
    " has ", big(data$lengths[shortest]), "."
  )
}

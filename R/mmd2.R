#' The squared maximum mean discrepancy of two samples
#'
#' The unbiased estimate of MMD², which leaves out the pairs of an observation
#' with itself. It is near 0 for samples from one distribution, and can be
#' negative.
#'
#' @param x,y Numeric vectors, or matrices or data frames with a row for each
#'   observation and the same variables. Each needs at least 2 observations.
#'   Missing values are dropped, with a message.
#' @param kernel A [kernel][kernels].
#' @param threads A whole number: the most threads to use. It never changes the
#'   result.
#' @return One number.
#' @seealso [mmd2_normal()] for the value that it estimates.
#' @examples
#' speed <- split(morley$Speed, morley$Expt)
#' mmd2(speed[[1]], speed[[2]], kernel_gaussian(100))
#' @export
mmd2 <- function(x, y, kernel = kernel_gaussian(),
                 threads = getOption("outseq.threads", 2L)) {
  check_required("x", "y")
  check_kernel(kernel)
  work <- new_work(threads, "Summing")
  data <- if (is_clean_vector(x) && is_clean_vector(y)) {
    # The core reads these where they are, which saves a copy.
    new_panel(list(x, y), c(length(x), length(y)), c("x", "y"))
  } else {
    drop_missing(read_list(new_input(list(x = x, y = y), NULL)))
  }
  check_lengths(data$lengths, data$names)
  summed <- sum_sequences(data, kernel, work)
  in_core(cpp_sequence_scores(for_core(summed), integer(), work))[1]
}

is_clean_vector <- function(x) {
  is.double(x) && is.null(dim(x)) && !is.object(x) && cpp_all_finite(x)
}

#' The population MMD² of two normal distributions
#'
#' The closed form for the Gaussian kernel: the paper's \eqn{\Delta}, which
#' [oht_exponents()] and [oht_bounds()] need.
#'
#' @param mean1,mean2 Numeric vectors: the means.
#' @param sd1,sd2 Numeric vectors: the standard deviations, at least 0.
#' @param bandwidth A numeric vector: the kernel's bandwidth, positive.
#' @return A numeric vector. Each argument has its length, or length 1.
#' @examples
#' mmd2_normal(0, 1, c(0.5, 1, 1.5), 1)
#' @export
mmd2_normal <- function(mean1, sd1, mean2, sd2, bandwidth = 1) {
  check_required("mean1", "sd1", "mean2", "sd2")
  check_numbers(mean1, "mean1")
  check_numbers(mean2, "mean2")
  is_sd <- function(x) x >= 0 & x < Inf
  check_numbers(sd1, "sd1", "finite numbers of at least 0", is_sd)
  check_numbers(sd2, "sd2", "finite numbers of at least 0", is_sd)
  check_numbers(bandwidth, "bandwidth", "positive numbers", function(x) {
    x > 0 & x < Inf
  })
  sizes <- lengths(list(mean1, sd1, mean2, sd2, bandwidth))
  if (any(sizes != 1 & sizes != max(sizes))) {
    abort(
      "argument", "The arguments have the lengths ", listed(sizes),
      ". Give each one value, or ", max(sizes), "."
    )
  }
  mean_kernel <- function(gap, sd_a, sd_b) {
    variance <- 1 + (sd_a / bandwidth)^2 + (sd_b / bandwidth)^2
    exp(-(gap / bandwidth)^2 / (2 * variance)) / sqrt(variance)
  }
  mean_kernel(0, sd1, sd1) + mean_kernel(0, sd2, sd2) -
    2 * mean_kernel(mean1 - mean2, sd1, sd2)
}

#' Kernels
#'
#' A kernel says how alike two observations are. Every score in the package is
#' built from sums of its values.
#'
#' * `kernel_gaussian()`: \eqn{\exp(-\|x - y\|_2^2 / (2 b^2))}, for the
#'   bandwidth \eqn{b}. With one variable its cost is linear in the data.
#' * `kernel_laplace()`: \eqn{\exp(-\|x - y\|_1 / b)}. With one variable it
#'   costs one sort.
#' * `kernel_custom()`: your own. It runs in R, on one thread, over every pair
#'   of observations.
#'
#' @section The default bandwidth:
#' With no bandwidth, it is the median distance between unequal observations of all sequences
#' together. Leaving out ties keeps it positive when most values are the same. Several variables are
#' first divided by their own median distances, which the kernel of the result holds as `scale`.
#' Past 8,192 values of one variable, or about 1,000 rows of several, evenly spaced ones stand for
#' the rest; the default test then takes 1,024. A test that looks more than once takes the bandwidth
#' from the data of its first look.
#'
#' With a given bandwidth nothing is scaled.
#'
#' @param bandwidth A positive number in the units of the data, or `NULL` for
#'   the median distance.
#' @param fun A function of two numeric matrices, `x` and `y`, with a row for
#'   each observation. It returns the `nrow(x)` by `nrow(y)` matrix of kernel
#'   values, and must be symmetric in its arguments.
#' @param bound A positive number that no kernel value exceeds in size: the
#'   paper's \eqn{K_0}.
#' @return An object of class `oht_kernel`: a list with `name`, `bandwidth` and
#'   `bound`.
#' @examples
#' kernel_gaussian(1)
#'
#' cauchy <- kernel_custom(
#'   function(x, y) 1 / (1 + outer(x[, 1], y[, 1], "-")^2),
#'   bound = 1
#' )
#' mmd2(rnorm(50), rnorm(50, 2), cauchy)
#' @name kernels
NULL

#' @rdname kernels
#' @export
kernel_gaussian <- function(bandwidth = NULL) {
  new_kernel("gaussian", check_bandwidth(bandwidth))
}

#' @rdname kernels
#' @export
kernel_laplace <- function(bandwidth = NULL) {
  new_kernel("laplace", check_bandwidth(bandwidth))
}

#' @rdname kernels
#' @export
kernel_custom <- function(fun, bound) {
  check_given(missing(bound), "bound", "Give the largest value that the kernel takes.")
  check_required("fun")
  check_function(fun, "fun", "a function of two matrices")
  new_kernel("custom", NULL, check_bound(bound), fun)
}

new_kernel <- function(name, bandwidth, bound = 1, fun = NULL) {
  new_object(
    list(
      name = name, bandwidth = bandwidth, bound = bound, fun = fun,
      scale = NULL, from_data = FALSE
    ),
    "oht_kernel"
  )
}

check_bandwidth <- function(bandwidth) {
  if (is.null(bandwidth)) return(NULL)
  check_number(
    bandwidth, "bandwidth", "NULL or a positive number (1e-150 to 1e150)",
    function(x) x >= 1e-150 && x <= 1e150
  )
}

check_bound <- function(bound) {
  check_number(bound, "bound", "a positive number", function(x) {
    x > 0 && x < Inf
  })
}

check_kernel <- function(kernel) {
  check_object(
    kernel, "kernel", "oht_kernel", "a kernel, such as kernel_gaussian()"
  )
  known <- kernel[["name"]] %in% c("gaussian", "laplace", "custom")
  check_intact(known, "kernel", "name")
  check_intact(
    kernel$name != "custom" || is.function(kernel[["fun"]]), "kernel", "fun"
  )
  check_bandwidth(kernel[["bandwidth"]])
  check_bound(kernel[["bound"]])
  kernel
}

has_bandwidth <- function(kernel) {
  kernel$name == "custom" || !is.null(kernel[["bandwidth"]])
}

# The kernel with the `bandwidth` and `scale` that the core chose, if it had none.
with_bandwidth <- function(kernel, chosen, variables) {
  if (has_bandwidth(kernel) || chosen$bandwidth == 0) return(kernel)
  kernel$bandwidth <- chosen$bandwidth
  kernel$from_data <- TRUE
  if (length(variables) > 1) kernel$scale <- stats::setNames(chosen$scale, variables)
  kernel
}

resolve_kernel <- function(kernel, data, work) {
  if (has_bandwidth(kernel)) return(match_scale(kernel, data))
  with_bandwidth(kernel, in_core(cpp_bandwidth(data, kernel, work)), data$variables)
}

# A kernel scaled on earlier data must meet the same variables, in any order.
match_scale <- function(kernel, data) {
  scale <- kernel[["scale"]]
  if (is.null(scale)) return(kernel)
  unnamed <- function(names) identical(names, variable_numbers(length(scale)))
  if (setequal(names(scale), data$variables)) {
    kernel$scale <- scale[data$variables]
  } else if (length(scale) != data$n_variables ||
               !unnamed(names(scale)) && !unnamed(data$variables)) {
    abort(
      "data", "The kernel was scaled for the variables ", listed(quoted(names(scale))),
      ", but the data has ", listed(quoted(data$variables)),
      ". Pass the same variables, or use a new kernel."
    )
  }
  kernel
}

# The wrapper is added for each call, so that saved kernels hold none of the
# package's code.
core_kernel <- function(kernel) {
  if (kernel$name == "custom") {
    kernel$block <- function(x, y) custom_block(kernel, x, y)
  }
  kernel
}

custom_block <- function(kernel, x, y) {
  values <- withCallingHandlers(kernel$fun(x, y), error = function(e) {
    abort("function", "The custom kernel's `fun` failed: ", conditionMessage(e))
  })
  check_block_shape(values, c(nrow(x), nrow(y)))
  if (anyNA(values)) {
    abort("function", "The custom kernel's `fun` returned NA or NaN; it must give numbers.")
  }
  largest <- max(abs(range(values)))
  if (largest > kernel$bound * (1 + 1e-9)) {
    abort(
      "function", "The custom kernel's `fun` returned a value of size ", format(largest),
      ", past its `bound` of ", format(kernel$bound),
      ". Raise `bound`, or use a bounded kernel."
    )
  }
  if (identical(x, y)) {
    square <- matrix(values, nrow(x))
    if (max(abs(square - t(square))) > 1e-8 * kernel$bound) {
      abort(
        "function", "The custom kernel is not symmetric: `fun(x, y)` must be the ",
        "transpose of `fun(y, x)`."
      )
    }
  }
  as.double(values)
}

check_block_shape <- function(values, wanted) {
  shape <- dim(values) %||% length(values)
  same <- identical(as.integer(shape[shape != 1]), wanted[wanted != 1])
  if (is.numeric(values) && same) return(invisible())
  abort(
    "function", "The custom kernel's `fun` must return a numeric matrix of ", wanted[1],
    " by ", wanted[2], ", nrow(x) by nrow(y), but it returned ",
    typeof(values), " values of shape ", paste(shape, collapse = " by "), "."
  )
}

#' @export
format.oht_kernel <- function(x, ...) {
  if (x$name == "custom") return(paste("custom, bound", short(x$bound)))
  family <- c(gaussian = "Gaussian", laplace = "Laplace")[[x$name]]
  if (is.null(x$bandwidth)) {
    return(paste0(family, ", bandwidth from the median distance"))
  }
  origin <- if (!is.null(x$scale)) {
    paste0(" (median distance of ", length(x$scale), " scaled variables)")
  } else if (isTRUE(x$from_data)) {
    " (median distance)"
  }
  paste0(family, ", bandwidth ", short(x$bandwidth), origin)
}

#' @export
print.oht_kernel <- function(x, ...) {
  cat("Kernel: ", format(check_kernel(x)), "\n", sep = "")
  invisible(x)
}

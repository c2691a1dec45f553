#' Small summaries that add up
#'
#' A sketch holds all that the Gaussian kernel can see of one variable, in about
#' a kilobyte for each sequence, however long. Sketch chunks of data wherever
#' they are, merge the sketches with `c()`, and pass the sum to [oht_test()] or
#' [oht_scores()]. The scores are those of the whole data.
#'
#' Chunks may hold different sequences, which are matched by name. A sketch has
#' lost the order of its observations, so it serves the fixed design and the
#' baseline, with a threshold that is given or from [oht_calibrate()]. Heavy
#' tails and small bandwidths make it larger.
#'
#' @inheritParams oht_test
#' @param x One chunk of the sequences, in any form of [outseq-data]. The sums of a lazy table
#'   with a formula are taken inside its engine.
#' @param weights A column of whole numbers, bare or as a string: how often each row counts.
#' @param kernel A Gaussian [kernel][kernels] with a bandwidth, the same for all
#'   chunks. A result or a calibrated design has one in its `kernel`.
#' @param ... For `c()`, sketches. For `oht_sketch()`, `formula`, `subset` and
#'   `na.action`, as in R's own tests.
#' @return An object of class `oht_sketch`: a list with the `names` of the
#'   sequences, the `kernel`, and their sums.
#' @examples
#' kernel <- kernel_gaussian(100)
#' early <- oht_sketch(Speed ~ Expt, morley[morley$Run <= 10, ], kernel)
#' late <- oht_sketch(Speed ~ Expt, morley[morley$Run > 10, ], kernel)
#' c(early, late)
#' oht_test(c(early, late), design = design_fixed(lambda = 0.1))
#' @export
oht_sketch <- function(x, data = NULL, kernel,
                       threads = getOption("outseq.threads", 2L), ..., weights = NULL) {
  if (missing(kernel) || check_kernel(kernel)$name != "gaussian" ||
        !has_bandwidth(kernel)) {
    abort(
      "argument", "`kernel` must be Gaussian with a given bandwidth, such as ",
      "`kernel = kernel_gaussian(1)`: sketches only add up if they share one."
    )
  }
  work <- new_work(threads, "Sketching")
  input <- new_input(if (!missing(x)) x, data, given_roles("weights"), captured(...))
  sketch_input(ungrouped(input), kernel, work)
}

check_sketch <- function(x, name = "x") {
  check_object(x, name, "oht_sketch", "a sketch from oht_sketch()")
  kernel <- check_kernel(x[["kernel"]])
  gaussian <- kernel$name == "gaussian" && has_bandwidth(kernel)
  check_intact(gaussian && identical(x[["n_variables"]], 1L), name, "kernel")
  check_names_intact(x[["names"]], name)
  lengths <- if (is.list(x[["sums"]])) x$sums[["lengths"]]
  check_intact(
    is.numeric(lengths) && length(lengths) == length(x$names) &&
      all(lengths >= 0), name, "sums"
  )
  x
}

#' @rdname oht_sketch
#' @export
c.oht_sketch <- function(...) {
  parts <- Filter(Negate(is.null), unname(list(...)))
  Map(check_sketch, parts, paste0("..", seq_along(parts)))
  bandwidths <- vapply(parts, function(part) part$kernel$bandwidth, 0)
  other <- which(bandwidths != bandwidths[1])[1]
  if (!is.na(other)) {
    abort(
      "argument", "Sketches with different kernels cannot be merged: sketch 1 has the ",
      "bandwidth ", format(bandwidths[1], digits = 17), " and sketch ", other,
      " has ", format(bandwidths[other], digits = 17),
      ". Sketch every chunk with the same kernel."
    )
  }
  unit <- unique(unlist(lapply(parts, `[[`, "unit")))
  if (length(unit) > 1) {
    abort(
      "data", "Sketches in ", listed(quoted(unit)), " cannot be merged. Sketch all in one unit."
    )
  }
  merged <- merge_sketches(parts, parts[[1]]$kernel)
  merged$unit <- unit
  merged
}

#' @export
print.oht_sketch <- function(x, ...) {
  check_sketch(x)
  writeLines(c(
    paste(
      "Sketch of", counted(sum(x$sums$lengths), "observation"), "in",
      counted(length(x$names), "sequence")
    ),
    aligned(c(Sequences = listed(as_text(x$names)), Kernel = format(x$kernel)))
  ))
  invisible(x)
}

check_sketch_arguments <- function(data, center, extras) {
  if (is.null(data) && !isTRUE(center) && extras == 0) return(invisible())
  abort(
    "argument", "`data`, `time`, `center`, `baseline` and `adjust` cannot be used with a sketch, ",
    "which holds no observations. Leave them out, and name the other arguments."
  )
}

testable_sketch <- function(sketch, design) {
  check_sketch(sketch)
  kernel <- design$kernel
  bandwidth <- kernel[["bandwidth"]] %||% sketch$kernel$bandwidth
  if (kernel$name != "gaussian" || bandwidth != sketch$kernel$bandwidth) {
    abort(
      "argument", "The sketch was made with one kernel (", format(sketch$kernel),
      ") and cannot be tested with another (", format(kernel),
      "). Leave the kernel at its default, or sketch the data again."
    )
  }
  check_sequence_count(length(sketch$names))
  check_size(length(sketch$names), 1, sketch$kernel)
  check_lengths(sketch$sums$lengths, sketch$names)
  outlier_range(design, length(sketch$names))
  unclass(sketch)[summed_fields]
}

test_sketch <- function(sketch, method, work) {
  design <- method$design
  if (!looks_once(design)) {
    abort(
      "argument", "A sketch has lost the order of its observations, so it cannot serve a ",
      design_title(design), " design. Use design_fixed(), or oht_monitor()."
    )
  }
  summed <- testable_sketch(sketch, design)
  require_thresholds(design)
  method$design$kernel <- summed$kernel
  lengths <- summed$sums$lengths
  data <- new_panel(NULL, lengths, summed$names)
  data["units"] <- list(sketch[["unit"]])
  if (all(lengths >= design[["n"]]) && any(lengths > design[["n"]])) {
    data$notes <- paste0(
      "A sketch cannot be cut to the design's ", big(design$n), " observations, so all were used."
    )
  }
  result <- new_result(
    in_core(cpp_test_sums(summed, core_request(method, data), work)), data, method
  )
  result$summed <- summed
  result
}

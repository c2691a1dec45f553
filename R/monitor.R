#' A test that takes data as it arrives
#'
#' `oht_monitor()` starts a test, and `update()` returns it with new data added.
#' However the data is cut into updates, the decision and the stopping time are
#' those of [oht_test()] on all of it. A monitor is a plain value: keep the one
#' that `update()` returns, and save it with `saveRDS()`. An update that fails
#' leaves the monitor that you passed as it was.
#'
#' With one variable and the Gaussian kernel, a monitor keeps sums and at most
#' 257 points of its path, so an update costs the same at any length. With other
#' kernels it keeps the data.
#'
#' @section Missing and late readings:
#' A missing value is dropped, with a message. A sequence that an update leaves
#' out simply has no reading in it. The test advances as far as the sequence
#' with the fewest readings, and the readings of the others wait in `pending`
#' until it catches up.
#'
#' @section After the decision:
#' A decision is final. Readings that came after it stay in `pending`, as do
#' those of any further update, which also warns. To go on, start a new monitor
#' and update it with `pending`. The false-alarm rate of a design holds for one
#' run, not for many in a row.
#'
#' @param design A [design][designs] with thresholds, and with `n` if it is
#'   fixed. [oht_calibrate()] gives one.
#' @param sequences A character vector with the names of the sequences, or
#'   their number.
#' @param object A monitor.
#' @param new New readings: a vector with one for each sequence, a wide table, a
#'   list, or long data with a formula, as in `update(monitor, value ~ id, data)`.
#'   They are matched by name; without names, all sequences must be there, in
#'   order.
#' @param ... Must be empty.
#' @inheritParams oht_test
#' @return An object of class `oht_monitor`, with the fields and methods of a
#'   [result][oht_test], and:
#' * `needed`: how many more readings of the slowest sequence the next look
#'   needs; 0 once the test is over.
#' * `pending`: a list with each sequence's readings that are not yet used.
#' @examples
#' design <- design_sequential(10, 0.2, 0.07, kernel = kernel_gaussian(1))
#' monitor <- oht_monitor(design, c("a", "b", "c", "d", "e"))
#'
#' set.seed(1)
#' while (monitor$decision == "undecided") {
#'   monitor <- update(monitor, rnorm(5, mean = c(0, 0, 2, 0, 0)))
#' }
#' monitor
#' @export
oht_monitor <- function(design, sequences) {
  require_thresholds(check_design(design))
  require_length(design, "A monitor")
  names <- monitored_names(sequences)
  outlier_range(design, length(names))
  n_variables <- max(1L, length(design$kernel$scale))
  check_size(length(names), n_variables, design$kernel)
  nothing <- new_sequences(double(), double(length(names)), names)
  state <- list(run = new_run(nothing, design), variables = NULL, seen = NULL)
  new_monitor(state, nothing, design, new_work(1))
}

monitored_names <- function(sequences) {
  if (is_number(sequences)) {
    count <- check_count(sequences, "sequences", 3, limits$sequences)
    sequences <- seq_len(count)
  }
  names <- if (is.atomic(sequences)) id_text(sequences)
  if (is.null(names) || anyNA(names)) {
    refuse("sequences", "the names of the sequences, none missing", sequences)
  }
  check_sequence_count(length(names))
  sequence_names(names, length(names), must_differ = TRUE)
}

new_monitor <- function(state, pending, design, work) {
  found <- run_findings(state$run, design)
  found$data <- state$seen
  due <- next_look_length(state$run, design)
  over <- found$look$decision != "undecided" || is.na(due)
  needed <- if (over) 0 else due - run_length(state$run) - min(pending$lengths)
  found$notes <- c(found$notes, waiting_note(pending, needed))
  monitor <- new_result(found, "two.sided", work)
  monitor["summed"] <- list(NULL)
  monitor$needed <- needed
  monitor$pending <- as_readings(pending)
  monitor$state <- state
  class(monitor) <- c("oht_monitor", "oht_result")
  monitor
}

waiting_note <- function(pending, needed) {
  if (needed == 0) {
    if (all(pending$lengths == 0)) return(NULL)
    return(paste(
      "Not used, and kept in `pending`:",
      counted(sum(pending$lengths), "reading"), "from after the last look."
    ))
  }
  slowest <- pending$lengths == min(pending$lengths)
  paste0(
    "The next look needs ", counted(needed, "more reading"), " of ",
    if (all(slowest)) "each sequence" else
      listed(as_text(pending$names[slowest])),
    "."
  )
}

check_monitor <- function(x) {
  check_object(x, "object", "oht_monitor", "a monitor from oht_monitor()")
  require_thresholds(check_design(x[["design"]]))
  require_length(x$design, "A monitor")
  run <- if (is.list(x[["state"]])) x$state[["run"]]
  check_intact(is.list(run) && is_number(x[["needed"]]), "object", "state")
  check_names_intact(run[["names"]], "object")
  check_kernel(run[["kernel"]])
  check_intact(
    is_number(run[["looks"]]) && is_number(run[["n_variables"]]) &&
      is.list(run[["look"]]) && is.list(run[["history"]]), "object", "state"
  )
  sums <- run[["sums"]] %||% list(lengths = double(length(run$names)))
  check_intact(
    is.list(sums) && length(sums[["lengths"]]) == length(run$names) &&
      identical(sums$lengths[1], x[["n_used"]]), "object", "sums"
  )
  seen <- x$state[["seen"]]
  check_intact(is.null(seen) || is_finite_data(seen), "object", "data")
  pending <- x[["pending"]]
  check_intact(
    is.list(pending) && identical(names(pending), run$names), "object", "pending"
  )
}

#' @rdname oht_monitor
#' @export
update.oht_monitor <- function(object, new, data = NULL, time = NULL, ...,
                               threads = getOption("outseq.threads", 2L)) {
  check_monitor(object)
  if (...length() > 0) {
    abort("update() takes only `new`, `data`, `time` and `threads`.")
  }
  work <- new_work(threads, "Updating")
  state <- object$state
  design <- object$design
  new <- read_update(new, data, time, state)
  if (is.null(state$variables) && sum(new$lengths) > 0) {
    check_size(length(new$names), new$n_variables, design$kernel)
    match_scale(design$kernel, new)
    state$variables <- new$variables
    state$run$n_variables <- new$n_variables
  }
  pending <- join_sequences(from_readings(object$pending, new), new)
  ready <- min(pending$lengths)
  if (object$needed == 0) {
    warn(
      "The test is over, so this update changes nothing. Its readings are ",
      "kept in `pending`; start a new monitor to use them."
    )
  } else if (ready >= if (has_bandwidth(state$run$kernel)) 1 else
               design_schedule(design)$first) {
    before <- run_length(state$run)
    rows <- slice_sequences(pending, 0, ready)
    state$run <- advance_run(state$run, state$seen, rows, design, work)
    used <- run_length(state$run) - before
    if (!has_features(design$kernel, new$n_variables)) {
      state$seen <- join_sequences(state$seen, slice_sequences(rows, 0, used))
    }
    pending <- slice_sequences(pending, used, Inf)
  }
  new_monitor(state, pending, design, work)
}

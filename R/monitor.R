#' A test that takes data as it arrives
#'
#' `oht_monitor()` starts a test, and `update()` returns it with new data added.
#' However the data is cut into updates, the decision and the stopping time are
#' those of [oht_test()] on all of it. It decides once: for machines that run
#' for ever, see [oht_watch()]. A monitor is a plain value: keep the one
#' that `update()` returns, and save it with `saveRDS()`. An update that fails
#' leaves the monitor that you passed as it was.
#'
#' Without thresholds, or with one variable and the Gaussian kernel, a monitor keeps sums and
#' at most
#' 257 points of its path, so an update costs the same at any length. With other
#' kernels it keeps the data.
#'
#' @section Missing and late readings:
#' A missing value is dropped, with a message. Without thresholds, its whole row is, so that the
#' sequences stay in step. A sequence that an update leaves
#' out simply has no reading in it. The test advances as far as the sequence
#' with the fewest readings, and the readings of the others wait in `pending`
#' until it catches up. `waiting_for` names it. To go on without a sequence that
#' has died, start a new monitor, or use [oht_watch()], which waits for nobody.
#'
#' @section After the decision:
#' A decision is final. Readings that came after it stay in `pending`, as do
#' those of any further update, which also warns. To go on, start a new monitor
#' and update it with `pending`. The false-alarm rate of a design holds for one
#' run, not for many in a row.
#'
#' @param design A sequential or two-phase [design][designs], or a fixed one with a threshold and
#'   `n`.
#' @param alpha A number between 0 and 1. For a design without thresholds, the chance of ever
#'   naming a healthy sequence, however often you look; see [outseq-exact].
#' @param sequences A character vector with the names of the sequences, or
#'   their number.
#' @param object A monitor.
#' @param new New readings: a vector with one for each sequence, a wide table, a
#'   list, or long data with a formula, as in `update(monitor, value ~ id, data)`.
#'   They are matched by name; without names, all sequences must be there, in
#'   order.
#' @param ... `formula`, `subset` and `na.action`, as in R's own tests.
#' @inheritParams oht_test
#' @return An object of class `oht_monitor`, with the fields and methods of a
#'   [result][oht_test], and:
#' * `needed`: how many more readings of the slowest sequence the next look
#'   needs; 0 once the test is over.
#' * `waiting_for`: the names of the sequences that hold the others back.
#' * `pending`: a list with each sequence's readings that are not yet used.
#' @examples
#' monitor <- oht_monitor(design_sequential(n_max = 200), c("a", "b", "c", "d", "e"), alpha = 0.01)
#'
#' set.seed(1)
#' while (monitor$decision == "undecided") {
#'   monitor <- update(monitor, rnorm(5, mean = c(0, 0, 2, 0, 0)))
#' }
#' monitor
#' @export
oht_monitor <- function(design, sequences, alpha = 0.05) {
  check_given(missing(design), "design", "Give one, such as design_sequential().")
  check_given(missing(sequences), "sequences", "Give their names, or their number.")
  if (!is_betting(new_plan(design, alpha)$design)) require_thresholds(design)
  require_length(design, "A monitor")
  names <- monitored_names(sequences)
  outlier_range(design, length(names))
  check_size(length(names), max(1L, length(design$kernel$scale)), design$kernel)
  if (is_betting(design)) check_bets(length(names), 1)
  run <- list(
    names = names, n_variables = 1L, kernel = design$kernel, sums = NULL, looks = 0,
    history = list(look = double(), evidence = double(), stride = 1),
    look = list(decision = "undecided", outliers = integer(), certified = TRUE)
  )
  unknown <- rep(NA_real_, length(names))
  answer <- list(
    decision = "undecided", certified = TRUE, evidence = NA_real_, threshold = NA_real_,
    p_value = NA_real_, bandwidth = 0, n = double(length(names)), score = unknown,
    thresholds = unknown, strength = unknown, outlier = logical(length(names)),
    direction = unknown, view = rep(1, length(names)), blindness = 0
  )
  if (is_betting(design)) {
    run$alpha <- alpha
    answer$proof <- list(
      every_set = TRUE, p_all_alike = NA_real_, shows_memory = FALSE, path = double()
    )
  }
  monitor <- new_monitor(answer, list(run = run, variables = NULL, seen = NULL), design)
  with_pending(monitor, stats::setNames(rep(list(double()), length(names)), names))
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

check_monitor <- function(x) {
  check_object(x, "object", "oht_monitor", "a monitor from oht_monitor()")
  if (!is_betting(check_design(x[["design"]]))) require_thresholds(x$design)
  require_length(x$design, "A monitor")
  run <- if (is.list(x[["state"]])) x$state[["run"]]
  check_intact(is.list(run) && is_number(x[["needed"]]), "object", "state")
  check_names_intact(run[["names"]], "object")
  check_kernel(run[["kernel"]])
  check_intact(
    is_number(run[["looks"]]) && is_number(run[["n_variables"]]) &&
      is.list(run[["look"]]) && is.list(run[["history"]]), "object", "state"
  )
  rows <- if (is.list(run[["bets"]])) run$bets[["rows"]]
  sums <- run[["sums"]] %||% list(lengths = rep(rows %||% 0, length(run$names)))
  check_intact(
    is.list(sums) && length(sums[["lengths"]]) == length(run$names) &&
      identical(sums$lengths[1], x[["n_used"]]), "object", "sums"
  )
  seen <- x$state[["seen"]]
  check_intact(
    is.null(seen) || is_whole_data(seen) && cpp_all_finite(seen$values), "object", "data"
  )
  pending <- x[["pending"]]
  check_intact(
    is.list(pending) && identical(names(pending), run$names), "object", "pending"
  )
}

# `state` has the `run`, the `variables` and their `units`, and the rows `seen`
# so far if the kernel needs them.
new_monitor <- function(answer, state, design) {
  variables <- state$variables %||% names(design$kernel$scale) %||% "value"
  data <- state$seen %||% new_sequences(NULL, answer$n, state$run$names, variables)
  data[c("growing", "units")] <- list(TRUE, state[["units"]])
  plan <- list(design = design, alternative = "two.sided", alpha = state$run[["alpha"]])
  monitor <- new_result(answer, data, plan)
  monitor$path <- path_table(answer, design)
  state$run$kernel <- monitor$design$kernel
  monitor$state <- state
  class(monitor) <- c("oht_monitor", "oht_result")
  monitor
}

with_pending <- function(monitor, pending) {
  counts <- pending_counts(pending)
  due <- next_look_length(monitor$state$run$looks, monitor$design)
  over <- monitor$decision != "undecided" || is.na(due)
  monitor$needed <- if (over) 0 else due - monitor$n_used - min(counts)
  monitor$waiting_for <- names(pending)[!over & counts == min(counts) & counts < max(counts)]
  monitor$pending <- pending
  stale <- grepl("^(The next look needs|Not used, and kept)", monitor$notes)
  monitor$notes <- c(monitor$notes[!stale], waiting_note(monitor, counts))
  monitor
}

waiting_note <- function(monitor, counts) {
  if (monitor$needed == 0) {
    if (all(counts == 0)) return(NULL)
    return(paste(
      "Not used, and kept in `pending`:", counted(sum(counts), "reading"),
      "from after the last look."
    ))
  }
  slowest <- listed(as_text(monitor$waiting_for))
  paste0(
    "The next look needs ", counted(monitor$needed, "more reading"), " of ",
    if (slowest == "") "each sequence." else paste0(
      slowest, ". Waiting for ", if (length(monitor$waiting_for) == 1) "it" else "them",
      ", the others are up to ", counted(max(counts) - min(counts), "reading"), " ahead."
    )
  )
}

#' @rdname oht_monitor
#' @export
update.oht_monitor <- function(object, new, data = NULL, time = NULL, ...,
                               threads = getOption("outseq.threads", 2L)) {
  check_monitor(object)
  work <- new_work(threads, "Updating")
  time <- column_names(time, substitute(time), "time")
  source <- new_source(if (!missing(new)) new, data, time, captured(...))
  state <- object$state
  new <- read_update(source, state$run$names, "monitor")
  in_step <- is_betting(object$design) && length(new$lengths) == length(state$run$names)
  new <- if (in_step) drop_incomplete_moments(new) else drop_missing(new)
  new <- with_variables(new, state$variables, state[["units"]], "monitor")
  if (is.null(state$variables) && sum(new$lengths) > 0) {
    check_size(length(state$run$names), new$n_variables, object$design$kernel)
    if (is_betting(object$design)) check_bets(length(state$run$names), new$n_variables)
    state$run$kernel <- match_scale(object$design$kernel, new)
    state[c("variables", "units")] <- list(new$variables, new[["units"]])
    state$run$n_variables <- new$n_variables
    object$state <- state
  }
  pending <- add_pending(object$pending, new)
  ready <- min(pending_counts(pending))
  if (object$needed == 0) {
    warn(
      "finished", "The test is over, so this update changes nothing. Its readings are ",
      "kept in `pending`; start a new monitor to use them."
    )
  } else if (ready >= fewest_rows(object)) {
    before <- object$n_used
    advance <- if (is_betting(object$design)) advance_bets else advance_monitor
    object <- advance(object, pending_rows(pending, ready, state$variables), work)
    pending <- drop_pending(pending, object$n_used - before)
  }
  with_pending(object, pending)
}

# A bandwidth from the data needs all the rows of the first look.
fewest_rows <- function(monitor) {
  if (is_betting(monitor$design) || has_bandwidth(monitor$state$run$kernel)) return(1)
  design_schedule(monitor$design)$first
}

advance_bets <- function(monitor, rows, work) {
  state <- monitor$state
  request <- list(
    design = core_design(monitor$design), alternative = "two.sided", center = FALSE,
    alpha = check_share(state$run[["alpha"]], "alpha"), tolerance = 0, permutations = 0, seed = 0,
    views = 1
  )
  answer <- in_core(cpp_advance_bets(state$run[["bets"]], rows, request, work))
  state$run[c("bets", "looks")] <- list(answer$bets, answer$bets$looks)
  new_monitor(answer, state, monitor$design)
}

advance_monitor <- function(monitor, rows, work) {
  state <- monitor$state
  design <- monitor$design
  design$kernel <- state$run$kernel
  keeps_data <- !has_features(design$kernel, rows$n_variables)
  total <- monitor$n_used + rows$lengths[1]
  allowed <- affordable_rows(design, length(rows$names), rows$n_variables, total)
  if (keeps_data) rows <- join_sequences(state$seen, rows)
  request <- list(
    design = core_design(design), alternative = "two.sided", center = FALSE, most_rows = allowed
  )
  answer <- in_core(cpp_advance(for_core(state$run), state$seen, rows, request, work))
  check_rows_sufficed(answer, design, rows, allowed, total)
  state$run[c("sums", "looks", "history")] <- answer[c("sums", "looks", "history")]
  state$run$look <- list(
    decision = answer$decision, outliers = which(answer$outlier), certified = answer$certified
  )
  if (keeps_data) state$seen <- slice_sequences(rows, 0, answer$n[1])
  new_monitor(answer, state, design)
}

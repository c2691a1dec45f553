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
#' at most 257 points of its path, so an update costs the same at any length. For similar peers it
#' also keeps up to 640 of the latest rows. With other kernels it keeps the data.
#'
#' @section Missing and late readings:
#' A missing value is dropped, with a message. Without thresholds, its whole moment is, so that the
#' sequences stay in step, and `time` says which readings belong to one moment. A sequence that an
#' update leaves out simply has no reading in it. The test advances as far as the sequence with the
#' fewest readings, and the readings of the others wait in `pending` until it catches up.
#' `waiting_for` names it. To go on without a sequence that has died, start a new monitor, or use
#' [oht_watch()], which waits for nobody.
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
#' @param peers `"similar"` or `"identical"`, for a design without thresholds, as in [oht_test()].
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
oht_monitor <- function(design, sequences, alpha = 0.05, peers = c("similar", "identical")) {
  check_given(missing(design), "design", "Give one, such as design_sequential().")
  check_given(missing(sequences), "sequences", "Give their names, or their number.")
  method <- new_method(design, alpha, peers)
  if (is.null(method_type(method$kind)[["advance"]])) require_thresholds(design)
  require_length(design, "A monitor")
  names <- monitored_names(sequences)
  count <- length(names)
  panel <- new_panel(NULL, double(count), names, names(design$kernel$scale) %||% "value")
  core_request(method, panel)
  run <- list(
    names = names, n_variables = 1L, kernel = design$kernel, sums = NULL, looks = 0,
    history = list(look = double(), evidence = double(), stride = 1), look = list(certified = TRUE)
  )
  monitor <- new_monitor(answer_before_data(count, method), list(run = run), panel, method)
  with_pending(monitor, stats::setNames(rep(list(double()), count), names))
}

answer_before_data <- function(count, method) {
  number <- rep(NA_real_, count)
  word <- rep(NA_character_, count)
  answer <- list(
    decision = "undecided", evidence = NA_real_, threshold = NA_real_, p_value = NA_real_,
    rows = list(
      n = double(count), score = number, threshold = number, outlier = logical(count),
      direction = word, strength = number, view = rep("values", count), p_value = number,
      measure = word, estimate = number, conf.low = number, conf.high = number,
      variable = rep(1L, count)
    )
  )
  if (!method_type(method$kind)$by_p_values) return(c(answer, certified = TRUE))
  c(answer, list(proof = list(p_all_alike = NA_real_, shows_dependence = FALSE, path = double())))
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

open_monitor <- function(x) {
  x <- open_result(x, "object")
  check_intact(
    is.function(type_of(x)[["advance"]]) && has_thresholds(x$design) == !by_p_values(x), "object",
    "design"
  )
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
    is.null(seen) || is_whole_panel(seen) && cpp_all_finite(seen$values), "object", "data"
  )
  pending <- x[["pending"]]
  check_intact(
    is.list(pending) && identical(names(pending), run$names), "object", "pending"
  )
  check_intact(is_whole_blueprint(x$state[["blueprint"]]), "object", "state")
  x
}

# A monitor has none before its first update.
is_whole_blueprint <- function(blueprint) {
  if (is.null(blueprint)) return(TRUE)
  is.list(blueprint) && is.character(blueprint[["variables"]]) &&
    (is.null(blueprint[["levels"]]) || length(blueprint$levels) == length(blueprint$variables))
}

# `state` has the `run`, the `blueprint` of the updates, and the rows `seen` so far if the kernel
# needs them. `panel` is like the rows that the method took.
new_monitor <- function(answer, state, panel, method) {
  if (is.null(state[["seen"]])) {
    panel <- replace(without_readings(panel), "lengths", list(answer$rows$n))
  }
  panel["units"] <- list(
    state$blueprint[["units"]][match(variable_names_of(panel), state$blueprint$variables)]
  )
  monitor <- new_result(c(answer, goes_on = TRUE), panel, method)
  monitor$path <- method_type(method$kind)$path(answer, method$design)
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
  blueprint <- monitor$state[["blueprint"]]
  coded <- !is.null(blueprint[["levels"]])
  monitor$pending <- if (coded) labelled_pending(pending, blueprint) else pending
  monitor$state$codes <- if (coded) pending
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
  object <- open_monitor(object)
  work <- new_work(threads, "Updating")
  input <- ungrouped(new_input(if (!missing(new)) new, data, given_roles("time"), captured(...)))
  if (input$unordered) refuse("time", "the name of a column", FALSE)
  type <- type_of(object)
  input$categories <- type$categories
  state <- object$state
  new <- read_update(fetched(input), c(state$blueprint, state$run["names"]), "monitor")
  method <- c(
    object$setting[c("kind", "alpha", "peers")],
    list(
      design = object$design, alternative = "two.sided", tolerance = 0.05, views = check_views(NULL)
    )
  )
  state$over <- object$needed == 0
  step <- type$advance(state, state[["codes"]] %||% object$pending, new, method, work)
  if (state$over) {
    warn(
      "finished", "The test is over, so this update changes nothing. Its readings are ",
      "kept in `pending`; start a new monitor to use them."
    )
  }
  step$state$over <- NULL
  object$state <- step$state
  if (!is.null(step$answer)) object <- new_monitor(step$answer, step$state, step$panel, method)
  with_pending(object, step$pending)
}

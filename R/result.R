# The result of a test, from what its last look found.

# `found` holds the look, the design, the sums and the threshold, and may hold
# the data, the path, the permutations (`chance`) and notes.
new_result <- function(found, alternative, work) {
  names <- found$summed$names
  removed <- found$look$outliers
  explained <- explain_outliers(found, removed, work)
  wanted <- switch(alternative,
    two.sided = rep(TRUE, length(removed)),
    greater = explained$direction == "higher",
    less = explained$direction == "lower"
  )
  table <- sequence_table(found, removed, work)
  table$outlier[removed[wanted]] <- TRUE
  table$direction[removed] <- explained$direction
  runner_up <- find_runner_up(table, removed, found)

  decision <- found$look$decision
  evidence <- found$look$evidence
  if (decision == "outliers" && !any(wanted)) {
    decision <- "none"
    evidence <- min(runner_up$score, found$threshold)
  }
  conclusive <- decision != "none" || is_conclusive(found$chance)
  notes <- c(
    character(), found$notes,
    other_direction_note(names[removed], explained$direction, wanted),
    if (decision == "outliers") unlike_rest_note(table, removed, found$design),
    calibration_note(found$design, length(names)),
    if (!conclusive) inconclusive_note(found$chance),
    if (!found$look$certified) uncertified_note
  )
  new_object(list(
    decision = decision, outliers = names[removed[wanted]],
    direction = stats::setNames(explained$direction, names[removed])[wanted],
    n_used = max(table$n), design = found$design,
    certified = found$look$certified,
    p_value = p_value(found$chance, evidence, found$design$kernel$bound),
    evidence = evidence, threshold = found$threshold, sequences = table,
    runner_up = runner_up, drivers = explained$drivers,
    conclusive = conclusive, notes = notes, alternative = alternative,
    chance = found$chance[c("peers", "alpha", "noise", "tolerance", "spread")],
    path = found$path, data = found$data,
    summed = if (is.null(found$data)) found$summed[summed_fields]
  ), "oht_result")
}

summed_fields <- c("names", "n_variables", "kernel", "sums")

uncertified_note <- paste(
  "Not certified: this is the best answer found within the search budget, and",
  "trying every set might give another. Lower `max_outliers`, or raise",
  "options(outseq.search_budget)."
)

explain_outliers <- function(found, removed, work) {
  if (length(removed) == 0) return(list(direction = character()))
  data <- found$data %||% sequences_from_features(found$summed)
  # The baseline can name every sequence, which leaves none to compare with.
  if (length(removed) == length(data$names)) {
    each <- lapply(removed, explain_outliers, found = found, work = work)
    return(list(
      direction = vapply(each, `[[`, "", "direction"),
      drivers = do.call(rbind, lapply(each, `[[`, "drivers"))
    ))
  }
  if (data$n_variables == 1) return(list(direction = directions(data, removed)))
  drivers <- find_drivers(data, removed, work)
  list(
    direction = drivers$direction[!duplicated(drivers$sequence)],
    drivers = drivers
  )
}

sequence_table <- function(found, removed, work) {
  count <- length(found$summed$names)
  lengths <- found$summed$sums$lengths %||% double(count)
  if (found$design$type == "zou") removed <- integer()
  scores <- rep(NA_real_, count)
  allowance <- double(count)
  if (min(lengths) >= 2) {
    scores <- cpp_sequence_scores(for_core(found$summed), removed, work)
    allowance <- length_allowance(found$design, lengths) %||% allowance
  }
  list2DF(list(
    sequence = found$summed$names, n = lengths, score = scores,
    threshold = found$threshold + allowance, outlier = logical(count),
    direction = rep(NA_character_, count)
  ))
}

find_runner_up <- function(table, removed, found) {
  lead <- table$score - table$threshold
  if (is.na(found$threshold) || found$threshold == Inf) lead <- table$score
  lead[removed] <- NA
  j <- which.max(lead)
  if (length(j) == 0) return(NULL)
  margin <- found$chance$tolerance + found$chance$spread
  list(
    sequence = table$sequence[j], score = table$score[j],
    detectable = if (is.null(found$chance)) NA else lead[j] + margin > 1e-12
  )
}

# The paper's rule names the best set even if what remains is not alike.
unlike_rest_note <- function(table, removed, design) {
  past <- setdiff(which(table$score > table$threshold), removed)
  if (design$type == "zou" || length(past) == 0) return(NULL)
  paste0(
    "The rest are not alike either: ", listed(as_text(table$sequence[past])),
    " scored past the threshold too. There may be more outliers than the ",
    "design allows for, or two groups; see plot()."
  )
}

other_direction_note <- function(names, direction, wanted) {
  if (all(wanted)) return(NULL)
  others <- paste0(as_text(names), " (", direction, ")")[!wanted]
  paste0("Differs in another way than was asked for: ", listed(others), ".")
}

# Names as they are, but with line breaks and terminal codes made visible.
as_text <- function(names) encodeString(names)

check_result <- function(x, name = "x") {
  check_object(x, name, "oht_result", "a result of oht_test()")
  check_design(x[["design"]])
  check_intact(is.data.frame(x[["sequences"]]), name, "sequences")
  x
}

#' Summaries of a result
#'
#' `print()` gives the answer in a few lines. `summary()` adds the parts of the
#' threshold and the farthest sequences. `tidy()` and `glance()` give data
#' frames.
#'
#' @param x,object A result of [oht_test()], or a [monitor][oht_monitor].
#' @param ... Ignored.
#' @return `tidy()` has a row for each sequence, in input order:
#' * `sequence`, and `n`: its observations used.
#' * `score`: its MMD² against all the other sequences that were not found to
#'   differ.
#' * `threshold`: the threshold at its length. The decision is about sets, so a
#'   score just past the threshold need not be named.
#' * `outlier`, and `direction`: how it differs, or `NA`.
#'
#' `glance()` has one row: `decision`, `n_outliers`, `n_sequences`, `n_used`,
#' `evidence`, `threshold`, `p_value`, `bandwidth`, `certified` and
#' `conclusive`.
#'
#' `summary()` returns an object that prints itself.
#' @examples
#' result <- oht_test(Speed ~ Expt, morley, peers = "identical")
#' summary(result)
#' tidy(result)
#' glance(result)
#' @export
summary.oht_result <- function(object, ...) {
  check_result(object, "object")
  structure(list(result = object), class = "summary.oht_result")
}

#' @rdname summary.oht_result
#' @export
tidy.oht_result <- function(x, ...) check_result(x)$sequences

#' @rdname summary.oht_result
#' @export
glance.oht_result <- function(x, ...) {
  check_result(x)
  data.frame(
    decision = x$decision, n_outliers = length(x$outliers),
    n_sequences = nrow(x$sequences), n_used = x$n_used, evidence = x$evidence,
    threshold = x$threshold, p_value = x$p_value,
    bandwidth = x$design$kernel$bandwidth %||% NA_real_,
    certified = x$certified, conclusive = x$conclusive
  )
}

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

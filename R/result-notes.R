# What a result says beside its answer.

result_notes <- function(result, answer, data) {
  c(
    if (result$decision == "undecided") undecided_notes(result, answer, data),
    other_direction_note(result$sequences),
    if (is.null(result[["views"]])) past_threshold_note(result),
    if (!is.null(result[["views"]])) order_note(result, answer),
    calibration_note(result$design, length(data$names)),
    if (!result$conclusive) inconclusive_note(answer),
    if (!result$certified) uncertified_note
  )
}

undecided_notes <- function(result, answer, data) {
  taken <- answer[["looks"]] %||% 0
  due <- next_look_length(taken, result$design)
  c(
    if (taken >= design_schedule(result$design)$looks) {
      "The test reached `n_max` without a decision."
    },
    if (isTRUE(result$evidence > result$threshold)) {
      "Some sequence differs, but it is not yet clear how many do."
    },
    if (!isTRUE(data[["growing"]]) && isTRUE(min(data$lengths) < due)) ran_out_note(data, due)
  )
}

ran_out_note <- function(data, due) {
  shortest <- which.min(data$lengths)
  paste0(
    "The data ran out before a decision: the next look needs ", big(due),
    " observations of each sequence, and ",
    if (all(data$lengths == data$lengths[1])) "each" else quoted(data$names[shortest]),
    " has ", big(data$lengths[shortest]), "."
  )
}

other_direction_note <- function(table) {
  other <- !table$outlier & !is.na(table$direction)
  if (!any(other)) return(NULL)
  others <- paste0(as_text(table$sequence[other]), " (", table$direction[other], ")")
  paste0("Differs in another way than was asked for: ", listed(others), ".")
}

# The paper's rule is about sets, and can leave a high score unnamed.
past_threshold_note <- function(result) {
  table <- result$sequences
  past <- which(table$score > table$threshold & is.na(table$direction))
  if (result$design$type == "zou" || result$decision == "undecided" || length(past) == 0) {
    return(NULL)
  }
  names <- listed(as_text(table$sequence[past]))
  if (result$decision == "none") {
    return(paste0(
      "A close call: ", names, " scored past the threshold, but leaving out other sequences ",
      "explains the data about as well."
    ))
  }
  paste0(
    "The rest are not alike either: ", names, " scored past the threshold too. There may be ",
    "more outliers than the design allows for, or two groups; see plot()."
  )
}

order_note <- function(result, answer) {
  if (isTRUE(answer[["came_sorted"]])) {
    return("The values came sorted, so views that need their order were left out.")
  }
  reasons <- result$reasons
  if (result$setting$timed || nrow(reasons) == 0) return(NULL)
  ordered <- needs_order(reasons$view) | reasons$centered
  if (!any(is_partial(result)) && !any(ordered[!duplicated(reasons$sequence)])) return(NULL)
  "This rests on the order of the rows, which was taken as time. If it is not, give `time`."
}

# The largest of more scores is larger.
calibration_note <- function(design, n_sequences) {
  calibrated <- design[["calibration"]]$n_sequences
  if (!isTRUE(n_sequences != calibrated)) return(NULL)
  paste0(
    "The design was calibrated for ", big(calibrated), " sequences, so its ",
    "error rates may not hold for ", big(n_sequences), "."
  )
}

inconclusive_note <- function(answer) {
  # In the order of the core's Blindness.
  cause <- c(
    "the sequences are too short, or change too slowly. Try more data.",
    "the peers differ too much from each other. Try groups of more alike peers, or more of them.",
    "the tolerance is too wide. Try a smaller `tolerance`.",
    paste(
      "too few sequences show how much healthy peers differ. Try more of them, or",
      "`peers = \"identical\"` if healthy ones do not differ at all."
    )
  )[answer$blindness]
  shift <- answer$visible_shift
  paste0(
    "This data cannot reveal an outlier short of a gross one",
    if (is.finite(shift)) {
      paste0(", such as a shift of ", format(signif(shift, 2)), " standard deviations")
    },
    ": ", cause
  )
}

uncertified_note <- paste(
  "Not certified: this is the best answer found within the search budget, and",
  "trying every set might give another. Lower `max_outliers`, or raise",
  "options(outseq.search_budget)."
)

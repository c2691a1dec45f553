# What a result says beside its answer. Each method adds notes of its own.

result_notes <- function(result, answer, panel, type) {
  c(
    character(), panel$notes,
    if (result$decision == "undecided") undecided_notes(result, answer, panel),
    other_direction_note(result$sequences), type$notes(result, answer, panel),
    if (!result$conclusive) inconclusive_note(answer$remarks, panel)
  )
}

undecided_notes <- function(result, answer, panel) {
  taken <- answer[["looks"]] %||% answer[["proof"]]$looks %||% 0
  due <- next_look_length(taken, result$design)
  c(
    if (taken >= design_schedule(result$design)$looks) {
      "The test reached `n_max` without a decision."
    },
    if (!isTRUE(answer[["goes_on"]]) && isTRUE(min(panel$lengths) < due)) ran_out_note(panel, due)
  )
}

ran_out_note <- function(panel, due) {
  shortest <- which.min(panel$lengths)
  paste0(
    "The data ran out before a decision: the next look needs ", big(due),
    " observations of each sequence, and ",
    if (all(panel$lengths == panel$lengths[1])) "each" else quoted(panel$names[shortest]),
    " has ", big(panel$lengths[shortest]), "."
  )
}

other_direction_note <- function(table) {
  other <- !table$outlier & !is.na(table$direction)
  if (!any(other)) return(NULL)
  others <- paste0(as_text(table$sequence[other]), " (", table$direction[other], ")")
  paste0("Differs in another way than was asked for: ", listed(others), ".")
}

inconclusive_note <- function(remarks, panel) {
  cause <- switch(remarks$blindness,
    noise = "the sequences are too short or change too slowly; more readings would help.",
    far_peers = paste(
      "the peers differ too much from each other; more alike peers, or a `baseline`, would help."
    ),
    tolerance = "the tolerance is so wide; a smaller `tolerance` would help.",
    few_peers = paste(
      "too few sequences show how much healthy peers differ; more of them, or a `baseline`, would",
      "help."
    )
  )
  if (is.null(cause)) return(NULL)
  shift <- remarks$visible_shift
  if (!isTRUE(shift > 0 && is.finite(shift))) {
    return(paste("Only a gross fault could have been seen, as", cause))
  }
  v <- remarks$visible_variable
  paste0(
    "Only a mean of ", as_text(panel$variables[v]), " about ", format(signif(shift, 2)),
    if (isTRUE(!is.na(panel$units[v]))) paste0(" ", as_text(panel$units[v])),
    " or more from the others' could have been seen, as ", cause
  )
}

# What a result says beside its answer.

result_notes <- function(result, answer, data) {
  c(
    if (result$decision == "undecided") undecided_notes(result, answer, data),
    other_direction_note(result$sequences),
    if (!by_p_values(result)) past_threshold_note(result),
    if (!is.null(answer[["proof"]])) proof_notes(result, answer$proof),
    if (!is.null(result[["views"]])) order_note(result, answer),
    calibration_note(result$design, length(data$names)),
    population_note(answer[["second_population"]], length(data$names)),
    excused_note(data$names[answer[["excused"]]]), counter_note(answer, data),
    tolerance_note(data$names[answer[["tolerated"]]]), incident_note(answer, data),
    covariate_notes(answer, data),
    if (!result$conclusive && is.null(answer[["counters"]])) inconclusive_note(answer, data),
    if (!isTRUE(answer$blindness == 5)) left_out_note(data$names[answer[["left_out"]]]),
    if (!result$certified && is.null(answer[["proof"]])) uncertified_note
  )
}

undecided_notes <- function(result, answer, data) {
  taken <- answer[["looks"]] %||% answer[["proof"]]$looks %||% 0
  due <- next_look_length(taken, result$design)
  c(
    if (taken >= design_schedule(result$design)$looks) {
      "The test reached `n_max` without a decision."
    },
    if (isTRUE(result$evidence > result$threshold)) {
      sure <- as_text(result$sequences$sequence[which(result$sequences$strength > 1)])
      if (is.null(answer[["proof"]])) {
        "Some sequence differs, but it is not yet clear how many do."
      } else {
        paste0("Sure to be named: ", listed(sure), ". It is not yet clear whether others differ.")
      }
    },
    if (!isTRUE(data[["growing"]]) && isTRUE(min(data$lengths) < due)) ran_out_note(data, due)
  )
}

proof_notes <- function(result, proof) {
  c(
    if (proof$shows_memory) {
      paste(
        "Each sequence's readings follow its earlier ones, or came in an order that matters. The",
        "level holds only where they do not. oht_calibrate() finds thresholds that allow for it."
      )
    },
    if (result$decision == "none" && isTRUE(proof$p_all_alike <= result$setting$alpha) &&
          all(is.na(result$sequences$direction))) {
      paste0(
        "The sequences are not all alike (p = ", short(proof$p_all_alike), "), but it is ",
        "not clear ",
        "which differ. More readings, or a lower `max_outliers`, would help."
      )
    }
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

population_note <- function(second, all) {
  if (is.null(second)) return(NULL)
  paste0(
    "The sequences form two populations, of ", big(all - second), " and ", big(second),
    ". If they are of two kinds, compare like with like: use oht_groups() with `by`, or give ",
    "the kind to `adjust`."
  )
}

excused_note <- function(names) {
  if (length(names) == 0) return(NULL)
  paste0(
    "Not named, as the past shows the same difference from the peers: ", listed(as_text(names)), "."
  )
}

tolerance_note <- function(names) {
  if (length(names) == 0) return(NULL)
  paste0(
    "Clearly different, but by less than the tolerance: ", listed(as_text(names)),
    ". A smaller `tolerance` would name ", if (length(names) == 1) "it." else "them."
  )
}

incident_note <- function(answer, data) {
  names_in <- function(field) listed(as_text(data$names[answer[[field]]]))
  c(
    if (!is.null(answer[["incidents"]])) {
      paste0("Left out an incident in the baseline of ", names_in("incidents"), ".")
    },
    if (!is.null(answer[["doubtful_pasts"]])) {
      paste0(
        "The baseline of ", names_in("doubtful_pasts"), " may not be healthy: a stretch of it is ",
        "far from the rest. That was taken as normal, and so may excuse a fault."
      )
    }
  )
}

covariate_notes <- function(answer, data) {
  if (is.null(data[["design"]])) return(NULL)
  idle <- if (isTRUE(answer[["covariates_idle"]])) {
    paste0(
      "No effect of ", listed(as_text(data$covariate_names)),
      " shows beyond chance, so the readings were compared as they are."
    )
  }
  c(idle, unlist(lapply(Filter(is.character, data[["covariate"]]), function(level) {
    own <- level[first_rows(data)]
    if (any(level != rep(own, data$lengths))) return(NULL)
    split_up <- names(which(tapply(answer$outlier, own, mean) >= 0.5))
    if (length(split_up) == 0) return(NULL)
    paste0(
      "The sequences of ", listed(quoted(split_up)), " differ from each other, and are too few ",
      "to tell which of them is healthy. A `baseline` would help."
    )
  }), use.names = FALSE))
}

left_out_note <- function(names) {
  if (length(names) == 0) return(NULL)
  paste0(
    "Not judged, for too few readings at times that at least 3 sequences share: ",
    listed(as_text(names)), ". More readings at the same times would help."
  )
}

counter_note <- function(answer, data) {
  if (is.null(answer[["counters"]])) return(NULL)
  paste0(
    "The values of ", listed(quoted(data$variables[answer$counters])),
    " hardly ever fall. If that ",
    "is a cumulative counter, test its increases: ", counter_remedy
  )
}

counter_remedy <- paste(
  "with the rows in order of time, `ave(value, id, FUN = function(x) c(NA, ifelse(diff(x) < 0,",
  "x[-1], diff(x))))` gives them, also across resets."
)

inconclusive_note <- function(answer, data) {
  # In the order of the core's Blindness.
  if (answer$blindness == 5) return(left_out_note(data$names[answer[["left_out"]]]))
  cause <- c(
    "the sequences are too short or change too slowly; more readings would help.",
    "the peers differ too much from each other; more alike peers, or a `baseline`, would help.",
    "the tolerance is so wide; a smaller `tolerance` would help.",
    paste(
      "too few sequences show how much healthy peers differ; more of them, or a `baseline`, would",
      "help."
    )
  )[answer$blindness]
  # Format 1 has no p-values of sequences, and gave the shift in other units.
  shift <- if (!is.null(answer[["p_values"]])) answer$visible_shift
  if (!isTRUE(shift > 0 && is.finite(shift))) {
    return(paste("Only a gross fault could have been seen, as", cause))
  }
  v <- answer[["visible_variable"]] %||% 1
  unit <- data[["units"]][v]
  paste0(
    "Only a mean of ", as_text(data$variables[v]), " about ", format(signif(shift, 2)),
    if (isTRUE(!is.na(unit))) paste0(" ", as_text(unit)),
    " or more from the others' could have been seen, as ", cause
  )
}

uncertified_note <- paste(
  "Not certified: this is the best answer found within the search budget, and",
  "trying every set might give another. Lower `max_outliers`, or raise",
  "options(outseq.search_budget)."
)

# What a result says beside its answer. Each method adds notes of its own.

result_notes <- function(result, answer, panel, type) {
  c(
    character(), panel$notes,
    if (looks_once(result$design)) c(missing_note(panel), stopped_note(panel)),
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

# How many values each sequence lacked, with a column for each of the panel's variables.
missing_counts <- function(panel) {
  counts <- panel[["missing"]]
  if (is.null(counts)) return(NULL)
  variables <- match(variable_names_of(panel), colnames(counts))
  counts <- unname(counts[match(panel$names, rownames(counts)), variables, drop = FALSE])
  replace(counts, is.na(counts), 0)
}

# A share that is twice the peers' and a tenth more, and that chance does not explain.
missing_note <- function(panel) {
  missing <- missing_counts(panel)
  if (is.null(missing) || is.null(panel$values)) return(NULL)
  present <- rowsum(1 - missing_cells(panel), factor(owners(panel), seq_along(panel$names)))
  if (nrow(present) != nrow(missing)) return(NULL)
  rows <- present + missing
  others <- function(x) rep(colSums(x), each = nrow(x)) - x
  usual <- others(missing) / others(rows)
  chance <- stats::phyper(missing - 1, rows, others(rows), missing + others(missing), FALSE)
  far <- which(missing / rows > 2 * usual + 0.1 & chance * length(rows) < 0.01 & present > 0)
  names <- variable_names_of(panel)[col(rows)[far]]
  words <- unique(paste0(
    as_text(panel$names[row(rows)[far]]), " (", round(100 * missing[far] / rows[far]), "%",
    if (length(unique(variable_names_of(panel))) > 1) paste(" of", as_text(names)), " against ",
    round(100 * usual[far]), "%)"
  ))
  if (length(far) > 0) {
    paste0("Far more values are missing than among the peers: ", listed(words), ".")
  }
}

# Most go on to the end, and these stop ten of their steps and a tenth of the time before it.
stopped_note <- function(panel) {
  if (!panel$timed || length(panel$time) <= panel$lengths[1] || min(panel$lengths) == 0) {
    return(NULL)
  }
  last <- panel$time[cumsum(panel$lengths)]
  first <- panel$time[first_rows(panel)]
  span <- max(last) - min(first)
  silence <- max(last) - last
  stopped <- silence > span / 10 & silence > 10 * (last - first) / pmax(panel$lengths - 1, 1)
  if (!any(stopped) || sum(silence < span / 20) <= length(last) / 2) return(NULL)
  ends <- format_times(as_user_time(last[stopped], panel$time_like), TRUE, dated = TRUE)
  paste0(
    "No readings while the peers go on: ",
    listed(paste(as_text(panel$names[stopped]), "after", ends)), "."
  )
}

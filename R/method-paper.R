# Zhu and Zhou's tests, at the thresholds of a design.

paper_method <- list(
  name = "paper", title = "a design with thresholds", by_p_values = FALSE,
  roles = "weights", settings = function(method) c("center", "kernel"),
  unused = "the design's thresholds decide",
  categories = FALSE,

  prepare = function(panel, past, method) {
    if (!is.null(panel$weights)) panel <- with_repeated_rows(panel)
    if (isTRUE(method$center)) check_alignment(panel)
    testable(panel)
  },

  request = function(method, panel) {
    design <- method$design
    count <- length(panel$lengths)
    check_size(count, panel$n_variables, design$kernel)
    request <- list(center = isTRUE(method$center))
    if (looks_once(design) && all(panel$lengths >= design[["n"]])) {
      rows <- sum(pmin(panel$lengths, design[["n"]] %||% Inf))
      check_pairs(rows, panel$n_variables, design$kernel)
      return(request)
    }
    wanted <- min(panel$lengths, last_length(design_schedule(design)))
    c(request, list(
      wanted_rows = wanted, most_rows = affordable_rows(design, count, panel$n_variables, wanted)
    ))
  },

  describe = function(result) {
    if (result$design$type == "zou") return("Zou et al., with a given threshold")
    result$setting[["origin"]] %||% "the paper's test, with given thresholds"
  },

  notes = function(result, answer, panel) {
    c(
      if (result$decision == "undecided" && isTRUE(result$evidence > result$threshold)) {
        "Some sequence differs, but it is not yet clear how many do."
      },
      past_threshold_note(result), calibration_note(result$design, length(panel$names)),
      if (!result$certified) uncertified_note
    )
  },

  path = function(answer, design) {
    schedule <- design_schedule(design)
    looks <- answer[["history"]]$look + 1
    new_table(list(
      n = look_length(schedule, looks), evidence = as.double(answer[["history"]]$evidence),
      upper = last_repeating(as.double(schedule$upper), looks),
      lower = last_repeating(as.double(schedule$lower), looks)
    ))
  },

  advance = function(state, pending, new, method, work) {
    advance_looks(state, pending, new, method, work)
  }
)

# The i-th readings of all sequences are taken together, whatever their times.
advance_looks <- function(state, pending, new, method, work) {
  design <- method$design
  new <- conform(drop_missing(new), state[["blueprint"]], "monitor")
  if (is.null(state[["blueprint"]]) && sum(new$lengths) > 0) {
    check_size(length(pending), new$n_variables, design$kernel)
    state$blueprint <- blueprint_of(new)
    state$run[c("kernel", "n_variables")] <- list(match_scale(design$kernel, new), new$n_variables)
  }
  pending <- add_pending(pending, new)
  ready <- min(pending_counts(pending))
  design$kernel <- state$run$kernel
  # A bandwidth from the data needs all the rows of the first look.
  fewest <- if (has_bandwidth(design$kernel)) 1 else design_schedule(design)$first
  if (state$over || ready < fewest) return(list(state = state, pending = pending))
  rows <- pending_rows(pending, ready, state$blueprint$variables)
  check_intact(!anyNA(rows$values), "object", "pending")
  before <- state$run$sums$lengths[1] %||% 0
  request <- list(
    kind = "paper", design = core_design(design), alternative = "two.sided", center = FALSE,
    alpha = 0, seed = 0, wanted_rows = before + ready,
    most_rows = affordable_rows(design, length(pending), rows$n_variables, before + ready)
  )
  keeps_data <- !has_features(design$kernel, rows$n_variables)
  if (keeps_data) rows <- join_sequences(state$seen, rows)
  answer <- in_core(cpp_advance(for_core(state$run), state$seen, rows, request, work))
  check_rows_sufficed(answer, rows, request)
  state$run[c("sums", "looks", "history")] <- answer[c("sums", "looks", "history")]
  state$run$look <- list(certified = answer$certified)
  if (keeps_data) state$seen <- slice_sequences(rows, 0, answer$rows$n[1])
  list(
    state = state, pending = drop_pending(pending, answer$rows$n - before), answer = answer,
    panel = state$seen %||% rows
  )
}

# The core stops at `most_rows`. If the test would have gone on, that is a refusal.
check_rows_sufficed <- function(answer, panel, request) {
  if (answer$decision != "undecided" || request$most_rows >= request$wanted_rows) {
    return(invisible())
  }
  rows <- length(panel$lengths) * request$wanted_rows
  check_pairs(rows, panel$n_variables, request$design$kernel, stepwise = TRUE)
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

# The largest of more scores is larger.
calibration_note <- function(design, n_sequences) {
  calibrated <- design[["calibration"]]$n_sequences
  if (!isTRUE(n_sequences != calibrated)) return(NULL)
  paste0(
    "The design was calibrated for ", big(calibrated), " sequences, so its ",
    "error rates may not hold for ", big(n_sequences), "."
  )
}

uncertified_note <- paste(
  "Not certified: this is the best answer found within the search budget, and",
  "trying every set might give another. Lower `max_outliers`, or raise",
  "options(outseq.search_budget)."
)

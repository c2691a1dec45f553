# The sequential and two-phase tests without thresholds. help("outseq-exact") has the proof.

bets_method <- list(
  name = "exact", title = "a sequential or two-phase design", by_p_values = TRUE,
  roles = character(),
  settings = function(method) {
    c("alpha", "peers", if (method$peers == "similar") c("tolerance", "views"))
  },
  unused = "without thresholds, this design bets on each row", categories = TRUE,

  prepare = function(panel, past, method) {
    panel <- refuse_counters(testable(without_copies(panel, strict = TRUE), jointly = FALSE))
    with_indicators(in_whole_moments(panel), every = TRUE)
  },

  request = function(method, panel) {
    check_bets(length(panel$lengths), panel$n_variables)
    rule_request(method)
  },

  describe = function(result) {
    paste0(
      "Exact ", design_title(result$design), " test by betting",
      if (result$setting$peers == "similar") ", with each name checked by the default rule"
    )
  },

  level = function(result) {
    if (!result$proof$proven) return("not proven for these data")
    "proven if the healthy readings of a moment are alike, whatever came before"
  },

  notes = function(result, answer, panel) betting_notes(result, answer, panel),

  path = function(answer, design) {
    path <- matrix(as.double(answer[["proof"]]$path), length(answer$rows$n) + 1)
    evidence <- vapply(seq_len(ncol(path)), function(i) exp(min(max(path[-1, i]), 700)), 0)
    new_table(list(
      n = path[1, ], evidence = evidence, upper = 0 * evidence + answer$threshold,
      lower = 0 * evidence
    ))
  },

  advance = function(state, pending, new, method, work) {
    advance_bets(state, pending, new, method, work)
  }
)

betting_notes <- function(result, answer, panel) {
  table <- result$sequences
  names <- function(chosen) listed(as_text(table$sequence[chosen]))
  found <- sum(!is.na(table$direction))
  last <- min(
    last_length(design_schedule(result$design)), if (!isTRUE(answer[["goes_on"]])) panel$lengths
  )
  withheld <- answer$remarks[["tolerated"]]
  c(
    if (result$decision == "undecided" && any(table$strength > 1, na.rm = TRUE)) {
      paste0(
        "Sure to be named: ", names(which(table$strength > 1)),
        ". It is not yet clear whether others differ."
      )
    },
    if (found > 0 && result$n_used < last && found < outlier_range(result$design, nrow(table))[2]) {
      paste0(
        "The test stopped after ", counted(result$n_used, "reading"),
        " each, before the rest were ",
        "cleared. A milder outlier may be among them; test those on their own to find it."
      )
    },
    if (length(withheld) > 0) {
      paste0(
        "Not identical to the rest, but within what the default rule allows of similar peers: ",
        names(withheld), ". `peers = \"identical\"` would name ",
        if (length(withheld) == 1) "it." else "them."
      )
    },
    if (answer$proof$shows_dependence) {
      paste(
        "Each sequence's readings follow its earlier ones, or came in an order that matters.",
        if (result$setting$peers == "similar") {
          "The default rule allows for that, at a level found by simulation."
        } else {
          "So healthy sequences may be named; `peers = \"similar\"` allows for that."
        }
      )
    }
  )
}

# Beside each pending reading, the state has its time. It also has the latest time `received` of
# each sequence, and the `clock` that tells the moments. Without times, rows count as such.
advance_bets <- function(state, pending, new, method, work) {
  if (sum(new$lengths) == 0) return(list(state = state, pending = add_pending(pending, new)))
  new <- conform(new, state$blueprint, "monitor")
  if (new$timed && is.na(state$blueprint$timed %||% FALSE)) {
    state[c("times", "received", "clock")] <- list(lapply(state$times, `-`, Inf), NULL, NULL)
  }
  state$blueprint <- continue_blueprint(state$blueprint, new)
  place <- match_pending(pending, new)
  received <- state[["received"]] %||% rep(if (new$timed) -Inf else 0, length(pending))
  new <- refuse_counters(without_copies(with_known_times(new, state$blueprint), strict = TRUE))
  new$time <- times_at(new) + if (new$timed) 0 else received[place][owners(new)]
  new <- without_resent(new, received[place])
  has_rows <- new$lengths > 0
  state$received <- replace(received, place[has_rows], new$time[cumsum(new$lengths)[has_rows]])
  new <- drop_missing(new, jointly = FALSE)
  pending <- add_pending(pending, new)
  times <- new_panel(new$time, new$lengths, new$names)
  state$times <- add_pending(state[["times"]] %||% lapply(pending, function(x) double()), times)
  counts <- pending_counts(pending)
  check_intact(identical(pending_counts(state$times), counts), "object", "pending")
  if (state$over || min(counts) == 0) return(list(state = state, pending = pending))
  waiting <- pending_rows(pending, counts, state$blueprint$variables)
  waiting[c("time", "family", "levels")] <-
    c(list(unlist(state$times, use.names = FALSE)), state$blueprint[c("family", "levels")])
  waiting$has_gaps <- anyNA(waiting$values)
  aligned <- whole_moments(waiting, state[["clock"]])
  rows <- with_indicators(aligned$panel, every = TRUE)
  check_bets(length(pending), rows$n_variables)
  request <- c(
    rule_request(method),
    list(kind = "bets", design = core_design(method$design), alternative = "two.sided",
         alpha = method$alpha, seed = 0, more_may_come = TRUE)
  )
  answer <- in_core(cpp_advance_bets(state$run[["bets"]], rows, request, work))
  taken <- answer$bets$rows - (state$run[["bets"]]$rows %||% 0)
  # A test that stops leaves the rows after its last moment.
  if (taken < rows$lengths[1]) {
    aligned$read <- matrix(aligned$rows, ncol = length(counts))[taken, ] - first_rows(waiting) + 1
  }
  state$run[c("bets", "looks")] <- list(answer$bets, answer$bets$looks)
  state[c("times", "clock")] <- list(drop_pending(state$times, aligned$read), aligned$clock)
  list(state = state, pending = drop_pending(pending, aligned$read), answer = answer, panel = rows)
}

# For similar peers, the default rule must agree with each name.
rule_request <- function(method) if (method$peers == "similar") method[c("tolerance", "views")]

without_resent <- function(panel, latest) {
  resent <- panel$time <= latest[owners(panel)]
  if (!any(resent)) return(panel)
  affected <- panel$names[unique(owners(panel)[resent])]
  inform(
    "dropped", "Skipped ", counted(sum(resent), "reading"), " no newer than the last of the same ",
    "sequence, from ", listed(quoted(affected)), ".",
    sequences = affected
  )
  keep_rows(panel, !resent)
}

# The sequential and two-phase tests without thresholds. help("outseq-exact") has the proof.

bets_method <- list(
  name = "exact", title = "a sequential or two-phase design", by_p_values = TRUE,
  roles = character(), settings = c("alpha", "peers"),
  unused = "without thresholds, this design bets on each row", categories = TRUE,

  prepare = function(panel, past, method) {
    panel <- refuse_counters(testable(without_copies(panel, strict = TRUE)))
    with_indicators(in_whole_moments(panel), every = TRUE)
  },

  request = function(method, panel) {
    check_bets(length(panel$lengths), panel$n_variables)
    list()
  },

  describe = function(result) paste("Exact", design_title(result$design), "test by betting"),

  level = function(result) "proven",

  notes = function(result, answer, panel) {
    sure <- as_text(result$sequences$sequence[which(result$sequences$strength > 1)])
    c(
      if (result$decision == "undecided" && length(sure) > 0) {
        paste0("Sure to be named: ", listed(sure), ". It is not yet clear whether others differ.")
      },
      if (answer$proof$shows_memory) {
        paste(
          "Each sequence's readings follow its earlier ones, or came in an order that matters. The",
          "level holds only where they do not. oht_calibrate() finds thresholds that allow for it."
        )
      }
    )
  },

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
    bets_request(method),
    list(kind = "bets", design = core_design(method$design), alternative = "two.sided",
         alpha = method$alpha, seed = 0)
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

bets_request <- function(method) list()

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

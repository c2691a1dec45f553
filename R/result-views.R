# The views in words. A new view needs a row here.

# `how` says a direction in this view's terms. `ordered` views take the order of the rows as time.
view_words <- list(
  values = list(), level = list(), spread = list(), shape = list(), tails = list(),
  rare = list(how = c(
    higher = "higher now and then", lower = "lower now and then", wider = "wider now and then"
  )),
  steps = list(ordered = TRUE, how = c(wider = "wider steps", narrower = "narrower steps")),
  stuck = list(ordered = TRUE), stretch = list(ordered = TRUE), link = list(),
  curves = list(how = c(`another shape` = "follows another curve"))
)

# In the order of the core's Measure.
measure_words <- c(
  "mean", "median", "sd", "reach of a tail", "rate of events", "steps", "longest run",
  "correlation", "distance from the curve", "gap from the curve", "rate", "share in a range"
)

# In format 1, the view and the direction gave the measure.
former_measure <- function(view, direction) {
  by_view <- c(
    level = 1, stretch = 1, spread = 3, tails = 4, rare = 5, steps = 6, stuck = 7, link = 8,
    curves = 9
  )[view]
  measure_words[ifelse(is.na(by_view), 2 + direction %in% c("wider", "narrower"), by_view)]
}

needs_order <- function(view) {
  vapply(view_words[view], function(words) isTRUE(words$ordered), NA, USE.NAMES = FALSE)
}

# The first reason of each outlier, which tells its story.
headline_reasons <- function(result) {
  reasons <- result[["reasons"]]
  reasons[!duplicated(reasons$sequence), , drop = FALSE]
}

strongest_reasons <- function(result, most) {
  reasons <- headline_reasons(result)
  strength <- result$sequences$strength[match(reasons$sequence, result$sequences$sequence)]
  reasons[utils::head(order(-strength), most), ]
}

# For each episode, whether it leaves out some of its sequence.
is_partial <- function(result) {
  edges <- result$setting$edges
  if (is.null(edges)) logical() else !(edges$from_first & edges$to_last)
}

# And whether it is a worse stretch within one that lasts throughout.
is_nested <- function(result) result$setting$edges[["nested"]] %||% (is_partial(result) & FALSE)

# Whether each sequence has a p-value, which then decides.
by_p_values <- function(result) !is.null(result[["views"]]) || !is.null(result[["proof"]])

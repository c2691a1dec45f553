# The views in words, in the core's order. A new view needs a row here.

# `how` says a direction in this view's terms. `ordered` views take the order of the rows as time.
view_words <- list(
  level = list(), spread = list(), shape = list(), tails = list(),
  rare = list(how = c(
    higher = "higher now and then", lower = "lower now and then", wider = "wider now and then"
  )),
  steps = list(ordered = TRUE, how = c(wider = "wider steps", narrower = "narrower steps")),
  stuck = list(ordered = TRUE), stretch = list(ordered = TRUE), link = list(),
  curves = list(how = c(`another shape` = "follows another curve")),
  spike = list(how = c(higher = "spikes up", lower = "spikes down"))
)

needs_order <- function(view) {
  vapply(view_words[view], function(words) isTRUE(words$ordered), NA, USE.NAMES = FALSE)
}

# The first reason of each outlier, which tells its story.
headline_reasons <- function(result) {
  reasons <- result$reasons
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
is_nested <- function(result) as.logical(result$setting$edges[["nested"]])

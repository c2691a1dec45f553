# The views in words. A new view needs a row here.

# `measure` is what a reason's `value` is, unless that follows its direction. `how`
# says a direction in this view's terms. `ordered` views take the order of the
# rows as time.
view_words <- list(
  values = list(),
  level = list(measure = "mean"),
  spread = list(measure = "sd"),
  shape = list(),
  tails = list(measure = "reach of a tail"),
  rare = list(
    measure = "rate of events",
    how = c(
      higher = "higher now and then", lower = "lower now and then", wider = "wider now and then"
    )
  ),
  steps = list(
    measure = "steps", ordered = TRUE, how = c(wider = "wider steps", narrower = "narrower steps")
  ),
  stuck = list(measure = "longest run", ordered = TRUE),
  stretch = list(measure = "mean", ordered = TRUE),
  link = list(measure = "correlation"),
  curves = list(measure = "distance from the curve")
)

view_measure <- function(view, direction) {
  measure <- vapply(view_words[view], function(words) words$measure %||% "", "", USE.NAMES = FALSE)
  by_direction <- ifelse(direction %in% c("wider", "narrower"), "sd", "median")
  replace(measure, measure == "", by_direction[measure == ""])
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

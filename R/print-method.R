# What stands behind a result, and who came closest.

closest_line <- function(result) {
  if (is.null(result$runner_up)) return(NULL)
  strength <- result$sequences$strength[result$sequences$sequence == result$runner_up$sequence]
  p <- result$sequences$p_value[result$sequences$sequence == result$runner_up$sequence]
  if (!isTRUE(strength >= 0.01) || !is.null(result[["proof"]]) && p >= 0.5) return(NULL)
  paste0(
    "Closest", if (length(result$outliers) > 0) " of the rest", ": ",
    as_text(result$runner_up$sequence), ", at ", format(floor(100 * strength) / 100),
    " of its threshold"
  )
}

method_line <- function(result) {
  lengths <- unique(range(result$sequences$n))
  type <- type_of(result)
  paste0(
    type$describe(result), "; ", paste(big(lengths), collapse = " to "),
    if (identical(lengths, 1)) " reading" else " readings", " each; alpha ",
    short(result$setting$alpha), ", ", type$level(result)
  )
}

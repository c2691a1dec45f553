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
  proof <- result[["proof"]]
  paste0(
    if (is.null(proof)) views_text(result) else proof_text(result), "; ",
    paste(big(lengths), collapse = " to "), if (identical(lengths, 1)) " reading" else " readings",
    " each; alpha ", short(result$setting$alpha),
    if (is.null(proof)) {
      ", a measured level"
    } else if (proof$every_set) {
      ", proven"
    } else {
      ", proven without outliers and measured beside them"
    }
  )
}

views_text <- function(result) {
  setting <- result$setting
  allowed <- c(
    if (setting$shared_curve) "a shared curve", as_text(as.character(setting[["covariates"]])),
    if ("baseline" %in% setting[["context"]]) "each one's past"
  )
  paste0(
    "Compared ", if (length(result$views) > 0) listed(result$views, Inf) else "constant values",
    if (length(allowed) > 0) paste(", allowing for", listed(allowed))
  )
}

proof_text <- function(result) {
  if (is_betting(result$design)) {
    return(paste("Exact", design_title(result$design), "test by betting"))
  }
  blocks <- result$setting[["covariates"]]
  paste0(
    "Exact permutation test of MMD with many kernels",
    if (length(blocks) > 0) paste(", within", listed(as_text(blocks)))
  )
}

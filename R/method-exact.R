# The fixed-length test for identical peers. help("outseq-exact") has the proof.

exact_method <- list(
  name = "exact", title = "`peers = \"identical\"`", by_p_values = TRUE,
  roles = c("adjust", "weights"), settings = c("alpha", "peers", "permutations"),
  unused = "identical peers have no use for it", categories = TRUE, draws = TRUE,

  prepare = function(panel, past, method) {
    panel <- without_copies(with_terms(panel), strict = TRUE)
    if (!is.null(panel$weights)) panel <- with_repeated_rows(panel)
    with_blocks(with_indicators(testable(panel)), 2)
  },

  request = function(method, panel) {
    permutations <- count_permutations(method, length(panel$lengths))
    check_deals(panel$lengths, panel$n_variables, permutations)
    list(permutations = permutations)
  },

  describe = function(result) {
    blocks <- result$setting[["covariates"]]
    paste0(
      "Exact permutation test of MMD with many kernels",
      if (length(blocks) > 0) paste(", within", listed(as_text(blocks)))
    )
  },

  level = function(result) {
    if (result$proof$every_set) "proven" else "proven without outliers and measured beside them"
  },

  notes = function(result, answer, panel) not_all_alike_note(result)
)

count_permutations <- function(method, n_sequences) {
  needed <- ceiling(signif(1 / method$alpha, 15)) - 1
  count <- method$permutations %||% max(if (n_sequences > 100) 199 else 999, min(5 * needed + 4, 1e6))
  if (count >= needed) return(count)
  abort(
    "argument", "`alpha` of ", method$alpha, " needs at least ", big(needed),
    " permutations, and there are ", big(count), ". Raise `permutations` or `alpha`.",
    argument = "permutations"
  )
}

not_all_alike_note <- function(result) {
  p <- result$proof$p_all_alike
  quiet <- result$decision == "none" && all(is.na(result$sequences$direction))
  if (!quiet || !isTRUE(p <= result$setting$alpha)) return(NULL)
  paste0(
    "The sequences are not all alike (p = ", short(p), "), but it is not clear which differ. More ",
    "readings, or a lower `max_outliers`, would help."
  )
}

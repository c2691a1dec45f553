# Arguments that were given, but take no part in the decision.

# `given` says for each argument whether the user set it.
report_unused <- function(plan, given) {
  unused <- if (plan$given) {
    list(c("alpha", "tolerance", "permutations", "peers"), "the design's thresholds decide")
  } else if (is_betting(plan$design)) {
    list(
      c("tolerance", "center", "permutations", "views", "kernel", "peers"[plan$peers == "similar"]),
      "without thresholds, this design bets on each row, and takes healthy peers to be identical"
    )
  } else if (!plan$by_views) {
    list("tolerance", "identical peers have none")
  } else if (!1 %in% plan$views) {
    list(
      c("kernel", "permutations"),
      "the default rule decides, and the paper's scores only fill the table. For a test of those ",
      "scores, give `peers = \"identical\"` or a threshold"
    )
  }
  names <- intersect(unused[[1]], names(given)[given])
  if (length(names) > 0) {
    inform(
      "unused", listed(paste0("`", names, "`")), if (length(names) == 1) " takes" else " take",
      " no part in the decision: ", unused[-1], ".",
      argument = names
    )
  }
  if (plan$by_views && plan$peers == "identical") {
    inform(
      "unused", "With views other than \"values\", the rule for similar peers decides, and ",
      "the test ",
      "is no longer exact. Leave out `views` for the exact test.",
      argument = "peers"
    )
  }
}

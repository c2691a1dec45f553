#' @rdname oht_exponents
#' @export
oht_bounds <- function(design, mmd2, n_sequences, outliers = 1) {
  check_required("design", "n_sequences")
  setting <- theory_setting(design, mmd2, n_sequences, outliers)
  require_length(design, "A bound")
  schedule <- design_schedule(design)
  longest <- look_length(schedule, schedule$looks)
  bounds <- c(stats::setNames(rep(1, 3), error_kinds), mean_n = longest)
  reason <- outside_theory(design)
  if (is.null(reason)) {
    reason <- count_outside_theory(setting)
    if (!is.null(reason)) setting$s <- 0
    derived <- design_bounds(design, setting)
    kinds <- if (is.null(reason)) names(derived) else "false_alarm"
    bounds[kinds] <- pmin(bounds[kinds], derived[kinds])
  }
  if (outliers == 0) bounds[1:2] <- NA
  reason <- reason %||% zero_rate_reason(design, setting)
  if (reason == "") reason <- "the design is too short for these bounds"
  void <- names(which(bounds == c(1, 1, 1, Inf)))
  data.frame(as.list(bounds), note = no_guarantee(void, reason))
}

# The counts of sets overflow long before their terms do, so they stay in logs.
# `onward` adds up the chances at n, n + 1 and so on.
total_chance <- function(terms, n, onward = FALSE) {
  logs <- terms[, "log_count"] - n * terms[, "rate"]
  if (onward) logs <- logs - log(-expm1(-terms[, "rate"]))
  sum(exp(logs))
}

look_chances <- function(upper, lower, n, setting, onward = FALSE) {
  vapply(look_terms(upper[1], lower[1], setting), total_chance, 0, n, onward)
}

design_bounds <- function(design, setting) {
  if (design$type == "fixed") {
    chances <- look_chances(design$lambda, design$lambda, design$n, setting)
    mean_n <- design$n
  } else if (design$type == "sequential") {
    chances <- look_chances(
      design$lambda1, design$lambda2, design$n_min, setting,
      onward = TRUE
    )
    mean_n <- design$n_min + chances[["go_on"]]
  } else {
    later <- second_length(design)
    chances <- look_chances(design$lambda1, design$lambda2, design$n, setting)
    mean_n <- design$n + (later - design$n) * min(1, chances[["go_on"]])
    chances <- chances +
      look_chances(design$lambda3, design$lambda3, later, setting)
  }
  c(chances[names(chances) != "go_on"], mean_n = mean_n)
}

# The terms that the paper's exponents and bounds share. Each says that at
# length n an event has a chance of at most exp(log_count - n * rate).
# docs/theory.md derives them.

theory_setting <- function(design, mmd2, n_sequences, outliers) {
  require_thresholds(check_design(design))
  n_sequences <- check_count(n_sequences, "n_sequences", 3, 1e6)
  outliers <- check_outlier_count(outliers, n_sequences)
  sizes <- outlier_range(design, n_sequences)
  if (outliers > 0) check_population_mmd2(mmd2, design$kernel$bound)
  list(
    m = n_sequences, s = outliers, smallest = sizes[1], largest = sizes[2],
    bound = design$kernel$bound,
    gap = if (outliers > 0) diluted_gap(mmd2, n_sequences, outliers)
  )
}

check_population_mmd2 <- function(mmd2, bound) {
  check_required("mmd2")
  check_number(
    mmd2, "mmd2", paste("a number from 0 to", 4 * bound),
    function(x) x >= 0 && x <= 4 * bound
  )
}

# The least that a kept outlier scores when the pool holds the other outliers.
diluted_gap <- function(mmd2, m, s) {
  if (s == 1) mmd2 else (1 - s / (m - s - 1))^2 * mmd2
}

# McDiarmid's inequality for one score, with t sequences removed.
deviation_rate <- function(deviation, t, setting) {
  max(0, deviation)^2 / (32 * setting$bound^2 * (1 + 1 / (setting$m - t - 1)))
}

new_terms <- function(log_count = double(), rate = double()) {
  cbind(log_count = log_count, rate = rep_len(rate, length(log_count)))
}

# Without outliers, some h_t is above `threshold`.
alarm_terms <- function(threshold, setting) {
  t <- setting$smallest:setting$largest
  m <- setting$m
  pairs <- if (setting$largest == 1) log(m * (m - 1)) else 2 * lchoose(m, t)
  new_terms(pairs + log(m - t), deviation_rate(threshold, max(t), setting))
}

# Some h_t for more than the true number is above `threshold`.
surplus_terms <- function(threshold, setting) {
  t <- setting$s + seq_len(setting$largest - setting$s)
  new_terms(
    lchoose(setting$m, t) + log(setting$m - t),
    deviation_rate(threshold, setting$largest, setting)
  )
}

# The h_t of the true number is below `threshold`.
miss_terms <- function(threshold, setting) {
  sets <- lchoose(setting$m, setting$s)
  new_terms(
    2 * sets + log1p(-exp(-sets)),
    deviation_rate(setting$gap - threshold, setting$s, setting)
  )
}

# The ways in which one look errs, or goes on.
look_terms <- function(upper, lower, setting) {
  terms <- list(false_alarm = alarm_terms(upper, setting))
  if (setting$s == 0) {
    return(c(terms, list(go_on = alarm_terms(lower, setting))))
  }
  true_set_fails <- new_terms(
    log(setting$m - setting$s), deviation_rate(upper, setting$s, setting)
  )
  c(terms, list(
    misclassification = rbind(
      true_set_fails, surplus_terms(upper, setting),
      if (setting$s > setting$smallest) miss_terms(lower, setting)
    ),
    false_reject = miss_terms(lower, setting),
    go_on = rbind(surplus_terms(lower, setting), miss_terms(upper, setting))
  ))
}

# Why the theory says nothing at all of a design; NULL if it does.
outside_theory <- function(design) {
  if (design$type == "zou") return("the theorems do not cover the baseline")
  varying <- length(unique(design$lambda1)) > 1 ||
    length(unique(design$lambda2)) > 1
  if (varying) "the theorems need the same thresholds at every look"
}

# Why it says nothing of the runs with outliers; NULL if it does.
count_outside_theory <- function(setting) {
  if (setting$s == 0) return(NULL)
  if (setting$s < setting$smallest || setting$s > setting$largest) {
    paste("the design does not allow for", counted(setting$s, "outlier"))
  }
}

# Why a rate is 0 although the theory applies.
zero_rate_reason <- function(design, setting) {
  thresholds <- vapply(design[threshold_names[[design$type]]], `[`, 0, 1)
  if (isTRUE(setting$s > 1 && setting$m == 2 * setting$s + 1)) {
    return("the paper's g2 is 0 when the sequences are 2 * outliers + 1")
  }
  high <- names(thresholds)[thresholds >= setting$gap]
  low <- names(thresholds)[thresholds <= 0]
  listed(c(
    if (length(high) > 0) {
      paste0(listed(high), " must be below ", short(setting$gap))
    },
    if (length(low) > 0) paste(listed(low), "must be positive")
  ))
}

no_guarantee <- function(kinds, reason) {
  if (length(kinds) == 0) return(NA_character_)
  paste0("no guarantee for ", listed(kinds), ": ", reason)
}

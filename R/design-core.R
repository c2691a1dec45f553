# A design as the core takes it.

# 1.1 * 10 is a hair above 11 in floating point.
second_length <- function(design) ceiling(signif(design$k * design$n, 15))

# Every design as the core sees it: look i is at first + (i - 1) * step.
design_schedule <- function(design) {
  switch(design$type,
    sequential = list(
      first = design$n_min, step = 1, looks = design$n_max - design$n_min + 1,
      upper = design$lambda1, lower = design$lambda2, rule = "interim"
    ),
    two_phase = list(
      first = design$n, step = second_length(design) - design$n, looks = 2,
      upper = c(design$lambda1, design$lambda3),
      lower = c(design$lambda2, design$lambda3), rule = "final"
    ),
    list(
      first = design[["n"]] %||% 0, step = 0, looks = 1, upper = design$lambda,
      lower = design$lambda,
      rule = if (design$type == "zou") "baseline" else "final"
    )
  )
}

look_length <- function(schedule, look) {
  schedule$first + (look - 1) * schedule$step
}

# The smallest and largest number of outliers that a design considers.
outlier_range <- function(design, n_sequences) {
  if (design$type == "zou") return(c(1, 1))
  most <- ceiling(n_sequences / 2) - 1
  known <- design[["n_outliers"]]
  asked <- known %||% design[["max_outliers"]] %||% most
  if (asked > most) {
    abort(
      "argument", "`", if (is.null(known)) "max_outliers" else "n_outliers", "` is ", asked,
      ", but outliers must be fewer than half of the ", big(n_sequences),
      " sequences. Use at most ", most, "."
    )
  }
  c(known %||% 1, asked)
}

last_length <- function(schedule) {
  if (schedule$step == 0) schedule$first else look_length(schedule, schedule$looks)
}

# The length at the look that follows `taken` looks; NA after the last. Looks
# that cannot stop the test do not count.
next_look_length <- function(taken, design) {
  schedule <- design_schedule(design)
  if (is_betting(design)) {
    return(if (taken < schedule$looks) look_length(schedule, taken + 1) else NA_real_)
  }
  if (!has_thresholds(design)) return(schedule$first)
  listed_looks <- max(length(schedule$upper), length(schedule$lower))
  looks <- (taken + 1):max(taken + 1, listed_looks)
  real <- last_repeating(schedule$upper, looks) < Inf |
    last_repeating(schedule$lower, looks) > -Inf
  look <- looks[which.max(real)]
  if (look > schedule$looks) NA_real_ else look_length(schedule, look)
}

core_design <- function(design) {
  budget <- positive_option("outseq.search_budget", 2e9)
  known <- if (design$type == "zou") 1 else design[["n_outliers"]]
  list(
    kernel = core_kernel(design$kernel), schedule = design_schedule(design),
    fewest = known %||% 1, most = known %||% design[["max_outliers"]] %||% 0,
    budget = if (design$type == "sequential") budget / 10 else budget,
    list_up_to = 64, allowance = design[["length_allowance"]]
  )
}

# The most rows that a test which looks in turn can afford, of the `total` that
# it is given. One that may stop early is only refused for the work it needs.
affordable_rows <- function(design, n_sequences, n_variables, total) {
  stepwise <- design$type == "sequential"
  needed <- if (stepwise) min(total, design$n_min) else total
  check_pairs(n_sequences * needed, n_variables, design$kernel, stepwise)
  min(total, most_paired(n_variables, design$kernel, stepwise) %/% n_sequences)
}

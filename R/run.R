# A test in progress. oht_test() and the monitor both advance one of these.

new_run <- function(data, design) {
  list(
    names = data$names, n_variables = data$n_variables, kernel = design$kernel,
    sums = NULL, looks = 0,
    history = list(look = double(), evidence = double(), stride = 1),
    look = list(decision = "undecided", outliers = integer(), certified = TRUE)
  )
}

run_length <- function(run) run$sums$lengths[1] %||% 0

# `rows` has the same number of new observations of each sequence. `seen` has
# the earlier ones, for the kernels that need them.
advance_run <- function(run, seen, rows, design, work) {
  schedule <- design_schedule(design)
  n_sequences <- length(rows$lengths)
  allowed <- affordable_rows(run, rows, design)
  if (is.null(run$sums)) {
    first_look <- slice_sequences(rows, 0, schedule$first)
    run$kernel <- resolve_kernel(run$kernel, first_look, work)
  }
  step <- cpp_advance(
    for_core(run), seen, slice_sequences(rows, 0, allowed), schedule,
    search_settings(design, rep(schedule$first, n_sequences)), work
  )
  if (step$look$decision == "undecided" && allowed < rows$lengths[1]) {
    total <- n_sequences * (run_length(run) + rows$lengths[1])
    check_pairs(total, run$n_variables, run$kernel, stepwise = TRUE)
  }
  step$look$certified <- step$look$certified && run$look$certified
  run[names(step)] <- step
  run
}

# A test that may stop early is only refused for the work it comes to need.
affordable_rows <- function(run, rows, design) {
  n_sequences <- length(rows$lengths)
  stepwise <- design$type == "sequential"
  total <- run_length(run) + rows$lengths[1]
  needed <- if (stepwise) min(total, design$n_min) else total
  check_pairs(n_sequences * needed, run$n_variables, run$kernel, stepwise)
  most <- most_paired(run$n_variables, run$kernel, stepwise) %/% n_sequences
  max(0, min(total, most) - run_length(run))
}

# NA after the last look. Looks that cannot stop the test do not count.
next_look_length <- function(run, design) {
  schedule <- design_schedule(design)
  if (!has_thresholds(design)) return(schedule$first)
  listed_looks <- max(length(schedule$upper), length(schedule$lower))
  looks <- (run$looks + 1):max(run$looks + 1, listed_looks)
  real <- last_repeating(schedule$upper, looks) < Inf |
    last_repeating(schedule$lower, looks) > -Inf
  look <- looks[which.max(real)]
  if (look > schedule$looks) NA_real_ else look_length(schedule, look)
}

run_findings <- function(run, design) {
  schedule <- design_schedule(design)
  design$kernel <- run$kernel
  looks <- run$history$look + 1
  path <- list2DF(list(
    n = look_length(schedule, looks), evidence = run$history$evidence,
    upper = last_repeating(as.double(schedule$upper), looks),
    lower = last_repeating(as.double(schedule$lower), looks)
  ))
  latest <- if (length(looks) > 0) length(looks) else NA_integer_
  look <- c(run$look, list(evidence = path$evidence[latest]))
  ended <- look$decision == "undecided" && run$looks >= schedule$looks
  list(
    look = look, design = design, summed = run, path = path,
    threshold = path$upper[latest],
    notes = c(
      if (ended) "The test reached `n_max` without a decision.",
      if (look$decision == "undecided" && isTRUE(look$evidence > path$upper[latest])) {
        "Some sequence differs, but it is not yet clear how many do."
      }
    )
  )
}

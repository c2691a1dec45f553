# Runs resampled from a pilot, on which thresholds are tried.

new_trial <- function(design, data, request, work) {
  spread <- cautious_sd(data)
  if (!all(is.finite(spread)) || all(spread * request$shift == 0)) {
    abort(
      "The pilot has no standard deviation for `shift` to be measured in. ",
      "Use data that varies, in units that do not overflow."
    )
  }
  # One standard error to spare, as the best of many thresholds is flattered.
  spare <- function(rate) sqrt(rate * (1 - rate) / request$runs)
  list(
    design = design, request = request, work = work,
    pilot = list(
      data = data, shift = request$shift * spread,
      block = if (request$peers == "similar") dependent_block(data) else 0
    ),
    tolerance = request$tolerance * design$kernel$bound,
    alpha = request$alpha - spare(request$alpha),
    power = request$power + spare(request$power)
  )
}

# Each variable's standard deviation within sequences, less one standard error:
# a few large values in the pilot must not make the shift look easy to find.
cautious_sd <- function(data) {
  values <- matrix(data$values, ncol = data$n_variables)
  owner <- owners(data)
  squares <- (values - (rowsum(values, owner) / data$lengths)[owner, ])^2
  error <- apply(squares, 2, stats::sd) / sqrt(nrow(squares))
  sqrt(pmax(0, colSums(squares) / sum(data$lengths - 1) - error))
}

resample <- function(trial, routine, test, setting) {
  setting$sequences <- trial$request$n_sequences
  counts <- c(none = 0, outlier = trial$design$n_outliers %||% 1)
  lapply(counts, function(outliers) {
    routine(
      c(trial$pilot, list(seed = draw_seed())),
      c(setting, list(outliers = outliers)), test, trial$work
    )
  })
}

# The h_t of each run at each length, without an outlier and with one. Sizes
# far above the true one rarely decide, and would be most of the work.
record_paths <- function(trial, lengths, runs = trial$request$runs) {
  n_sequences <- trial$request$n_sequences
  check_run_size(
    n_sequences, max(lengths), trial$pilot$data$n_variables, trial$design
  )
  settings <- search_settings(trial$design, rep(lengths[1], n_sequences))
  settings$largest <- min(settings$largest, settings$smallest + 2)
  test <- list(kernel = core_kernel(trial$design$kernel), settings = settings)
  setting <- list(runs = runs, lengths = as.double(lengths))
  lapply(resample(trial, cpp_record_paths, test, setting), function(paths) {
    dim(paths$right) <- c(length(lengths), runs)
    dim(paths$h) <- c(length(paths$h) / length(paths$right), dim(paths$right))
    paths
  })
}

at_look <- function(paths, look) {
  list(
    h = paths$h[, look, , drop = FALSE], right = paths$right[look, ],
    lengths = paths$lengths[look]
  )
}

# What the largest h_t passes with chance alpha at one look, without outliers.
null_quantile <- function(paths, look, alpha) {
  h <- matrix(paths$none$h[, look, ], nrow(paths$none$h))
  largest <- sort(do.call(pmax, asplit(h, 1)), decreasing = TRUE)
  # A hair more, so that rounding cannot lift tied scores past it.
  max(0, largest[floor(alpha * length(largest)) + 1]) + 1e-9
}

# The finished design on fresh resamples, run as oht_test() would run it.
measure_design <- function(design, trial) {
  if (design$type == "sequential") {
    design$n_max <- design$n_min + length(design$lambda1) - 1
  }
  test <- core_test(design, trial$request$n_sequences)
  setting <- list(runs = trial$request$runs, length = test$last)
  runs <- resample(trial, cpp_simulate_pilot, test, setting)
  c(
    false_alarm = mean(runs$none$outcome == outcome_codes[["wrong_set"]]),
    power = mean(runs$outlier$outcome == outcome_codes[["correct"]]),
    mean_n_none = mean(runs$none$n), mean_n_outlier = mean(runs$outlier$n)
  )
}

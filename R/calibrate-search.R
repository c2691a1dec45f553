# The search for thresholds. Each calibrate_*() gives the `fields` to set in the
# design, and whether they `met` the request.

calibrate_fixed <- function(trial) {
  n <- trial$design[["n"]]
  found <- if (is.null(n)) {
    shortest_fixed(trial)
  } else {
    fixed_threshold(record_paths(trial, n), 1, trial)
  }
  list(fields = found[c("lambda", "n")], met = found$met)
}

# The lowest threshold that holds alpha. It also names a second sequence beside
# the outlier about that often, so a high power needs a higher one.
fixed_threshold <- function(paths, look, trial) {
  noise <- null_quantile(paths, look, trial$alpha)
  candidates <- trial$tolerance + noise * 1.05^(0:30)
  shifted <- at_look(paths$outlier, look)
  power <- vapply(candidates, function(lambda) {
    cpp_replay(shifted, lambda, lambda)[["correct"]]
  }, 0)
  best <- which.max(pmin(power, trial$power))
  list(
    lambda = candidates[best], n = shifted$lengths, power = power[best],
    met = power[best] >= trial$power
  )
}

first_that_meets <- function(paths, trial) {
  for (look in seq_along(paths$none$lengths)) {
    found <- fixed_threshold(paths, look, trial)
    if (found$met) break
  }
  found
}

spread_lengths <- function(from, to, most) {
  if (to - from < most) return(from:to)
  unique(round(exp(seq(log(from), log(to), length.out = most))))
}

# Pairwise kernels cost the square of the length in every run.
longest_calibrated <- function(trial) {
  n_variables <- trial$pilot$data$n_variables
  paired <- most_paired(n_variables, trial$design$kernel, stepwise = TRUE) /
    sqrt(trial$request$runs)
  values <- min(paired, 1e6 / n_variables)
  max(16, floor(values / trial$request$n_sequences))
}

# Few runs find the size of the length needed, and then all runs the length.
rough_fixed <- function(trial) {
  longest <- longest_calibrated(trial)
  n <- 4
  repeat {
    found <- fixed_threshold(record_paths(trial, n, runs = 200), 1, trial)
    if (found$met || n >= longest) return(found)
    n <- min(longest, n * if (found$power < 0.3) 3 else 2)
  }
}

shortest_fixed <- function(trial, found = rough_fixed(trial)) {
  longest <- longest_calibrated(trial)
  range <- c(max(2, found$n %/% 3), found$n)
  while (found$met || range[1] < longest && found$n < longest) {
    paths <- record_paths(trial, spread_lengths(range[1], range[2], 24))
    found <- first_that_meets(paths, trial)
    if (found$met) return(found)
    range <- c(range[2], min(longest, 2 * range[2]))
  }
  abort(
    "The request cannot be met: even at ", big(found$n), " observations the ",
    "power is ", short(found$power), ". Raise `shift` or `alpha`, or lower ",
    "`power`.",
    if (trial$request$peers == "similar") {
      paste(
        " Similar peers also hide a shift that is within `tolerance`, or",
        "within their own differences, which a short pilot overstates."
      )
    }
  )
}

calibrate_two_phase <- function(trial) {
  paths <- record_paths(trial, c(trial$design$n, second_length(trial$design)))
  noise <- vapply(1:2, null_quantile, 0, paths = paths, alpha = trial$alpha)
  shape <- function(p) {
    list(
      upper = noise * c(exp(p[1]), 1),
      lower = c(p[2] * (noise[1] + trial$tolerance), Inf)
    )
  }
  starts <- expand.grid(c(-0.3, 0, 0.3, 0.6, 1.5), seq(-0.5, 1.1, by = 0.1))
  best <- best_boundary(shape, starts, paths, trial)
  list(met = best$met, fields = list(
    lambda1 = best$upper[1], lambda2 = best$lower[1], lambda3 = best$upper[2]
  ))
}

# The boundary is shaped around the length and threshold of the fixed design.
calibrate_sequential <- function(trial) {
  design <- trial$design
  quick <- trial
  quick$request$runs <- ceiling(trial$request$runs / 4)
  fixed <- if (design$n_max < Inf) rough_fixed(trial) else shortest_fixed(quick)
  pivot <- min(max(fixed$n, design$n_min), design$n_max)
  n <- spread_lengths(design$n_min, min(design$n_max, 2 * pivot), 48)
  paths <- record_paths(trial, n)
  noise <- null_quantile(paths, which.min(abs(n - pivot)), trial$alpha)
  shape <- function(p) {
    level <- min(1, abs(p[1]))
    lower <- (noise + trial$tolerance) * (p[2] - abs(p[3]) * (pivot / n - 1))
    list(
      upper = noise * (level + (1 - level) * pivot / n),
      lower = replace(lower, length(n), Inf)
    )
  }
  starts <- expand.grid(
    c(0.05, 0.3, 0.7), seq(0.1, 0.9, by = 0.2), c(0.02, 0.15, 0.4, 1)
  )
  best <- best_boundary(shape, starts, paths, trial)
  open <- seq_len(which.max(best$lower >= best$upper))
  looks <- n[open] - design$n_min + 1
  list(met = best$met, fields = list(
    lambda1 = replace(rep(Inf, max(looks)), looks, best$upper[open]),
    lambda2 = replace(rep(-Inf, max(looks)), looks, best$lower[open])
  ))
}

# `shape(p)` gives the lower thresholds, and the upper ones up to a factor. The
# cost is the mean length, with a steep price on power that is lacking.
best_boundary <- function(shape, starts, paths, trial) {
  longest <- max(paths$none$lengths)
  try_shape <- function(p) {
    boundary <- hold_alpha(shape(unname(p)), paths$none, trial)
    runs <- lapply(paths, cpp_replay, boundary$upper, boundary$lower)
    lacking <- max(0, trial$power - runs$outlier[["correct"]])
    mean_n <- (runs$none[["mean_n"]] + runs$outlier[["mean_n"]]) / 2
    cost <- mean_n / longest + 20 * lacking + (lacking > 0)
    c(boundary, list(cost = cost, met = lacking == 0))
  }
  cost <- function(p) try_shape(p)$cost
  start <- unlist(starts[which.min(apply(starts, 1, cost)), ])
  # From 1, the first steps of optim() are a tenth.
  step <- stats::optim(
    rep(1, length(start)), function(p) cost(start + p - 1),
    control = list(maxit = 80)
  )$par
  try_shape(start + step - 1)
}

# Scales the upper thresholds until false alarms are just within alpha. Peers
# that differ by the tolerance would score that much higher at every look.
hold_alpha <- function(shape, none, trial) {
  scaled <- function(log_factor) {
    upper <- exp(log_factor) * shape$upper + trial$tolerance
    list(upper = upper, lower = pmin(shape$lower, upper))
  }
  holds <- function(log_factor) {
    at <- lapply(scaled(log_factor), `-`, trial$tolerance)
    cpp_replay(none, at$upper, at$lower)[["named"]] <= trial$alpha
  }
  range <- c(-1, 1)
  while (!holds(range[2])) range <- range + 2
  for (halving in 1:9) range[1 + holds(mean(range))] <- mean(range)
  scaled(range[2])
}

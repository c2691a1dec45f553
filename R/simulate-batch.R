# One batch of a simulation: drawing its data, and testing it.

batch_values <- 2^19

runs_that_fit <- function(job, length) {
  max(1, batch_values %/% (job$n_sequences * job$n_variables * length))
}

# Runs are drawn short, and only the undecided ones are made longer.
next_draw_length <- function(tests, drawn) {
  max(vapply(tests, function(test) {
    schedule <- test$schedule
    if (schedule$looks <= 2) {
      return(if (drawn < schedule$first) schedule$first else test$last)
    }
    min(test$last, max(2 * drawn, ceiling(1.5 * schedule$first)))
  }, 0))
}

draw_from <- function(source, name, n, n_variables = NULL) {
  values <- withCallingHandlers(source(n), error = function(e) {
    abort("function", "`", name, "` failed: ", conditionMessage(e))
  })
  if (is.data.frame(values)) values <- as.matrix(values)
  shaped <- is.numeric(values) && length(dim(values)) <= 2 &&
    NROW(values) == n && NCOL(values) == (n_variables %||% max(1, NCOL(values)))
  if (!shaped) {
    abort(
      "function", "`", name, "(n)` must return n numbers, or a matrix of n rows and always ",
      "the same columns. For n = ", big(n), " it returned ",
      counted(length(values), paste(typeof(values), "value")), "."
    )
  }
  if (!is.double(values)) storage.mode(values) <- "double"
  if (!cpp_all_finite(values)) {
    abort("function", "`", name, "` returned a missing or infinite value. Draw finite ones.")
  }
  values
}

sequences_drawn <- function(job) {
  c(nominal = job$n_sequences - job$outliers, anomalous = job$outliers)
}

# Each source's values, by observation, then sequence, run and variable.
draw_runs <- function(job, runs, length) {
  counts <- sequences_drawn(job)
  Map(function(name, count) {
    if (count == 0) return(double())
    draw_from(job$sources[[name]], name, runs * count * length, job$n_variables)
  }, names(counts), counts)
}

lengthen_runs <- function(job, draws, drawn, chosen, length) {
  more <- draw_runs(job, length(chosen), length - drawn)
  Map(function(earlier, later, count) {
    if (count == 0) return(double())
    rows <- outer(seq_len(count * drawn), (chosen - 1) * count * drawn, "+")
    earlier <- if (is.matrix(earlier)) earlier[c(rows), ] else earlier[c(rows)]
    joined <- rbind(matrix(earlier, drawn), matrix(later, length - drawn))
    dim(joined) <- c(length(joined) / job$n_variables, job$n_variables)
    joined
  }, draws, more, sequences_drawn(job))
}

# For each test, the outcome and stopping time of each run.
test_runs <- function(job, tests, draws, runs, length, work) {
  data <- lapply(draws, function(values) {
    list(
      values = values, n_variables = job$n_variables,
      lengths = length(values) / job$n_variables
    )
  })
  setting <- list(
    runs = runs, sequences = job$n_sequences, outliers = job$outliers
  )
  found <- lapply(tests, function(test) {
    if (test$draws) test$request$seed <- draw_seed()
    in_core(cpp_simulate(c(data, list(length = length)), setting, test$request, work))
  })
  open <- Map(function(one, test) {
    if (length < test$last) which(one$outcome == outcome_codes[["undecided"]])
  }, found, tests)
  going <- which(lengths(open) > 0)
  if (length(going) == 0) return(found)

  longer <- next_draw_length(tests[going], length)
  open <- sort(unique(unlist(open)))
  group <- (seq_along(open) - 1) %/% runs_that_fit(job, longer)
  for (chosen in split(open, group)) {
    extended <- lengthen_runs(job, draws, length, chosen, longer)
    later <- test_runs(job, tests[going], extended, length(chosen), longer, work)
    found[going] <- Map(function(all, some) {
      Map(replace, all, list(chosen), some)
    }, found[going], later)
  }
  found
}

# In the order of the core's Outcome.
outcome_codes <- c(correct = 1, wrong_set = 2, none_named = 3, undecided = 4)

# Whole numbers add up exactly, so the order of the batches does not matter.
tally_runs <- function(runs) {
  counts <- tabulate(runs$outcome, length(outcome_codes))
  c(
    stats::setNames(counts, names(outcome_codes)),
    n = sum(runs$n), n_squared = sum(runs$n^2),
    certified = sum(runs$certified), seconds = sum(runs$seconds)
  )
}

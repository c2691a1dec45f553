# The result of a simulation, with its print.

error_kinds <- c("misclassification", "false_reject", "false_alarm")

simulation_table <- function(done, designs, job) {
  tallies <- as.data.frame(done$tallies, row.names = seq_along(designs))
  if_outliers <- if (job$outliers > 0) 1 else NA
  if_none <- if (job$outliers == 0) 1 else NA
  counts <- list(
    misclassification = tallies$wrong_set * if_outliers,
    false_reject = tallies$none_named * if_outliers,
    false_alarm = tallies$wrong_set * if_none,
    error = tallies$wrong_set + tallies$none_named,
    undecided = tallies$undecided
  )
  estimates <- c(
    lapply(counts, share_interval, job$runs),
    list(mean_n = mean_interval(tallies$n, tallies$n_squared, job$runs))
  )
  table <- data.frame(
    design = names(designs), type = vapply(designs, `[[`, "", "type"),
    job[c("n_sequences", "outliers", "runs")],
    lapply(estimates, `[[`, "value"),
    row.names = NULL
  )
  for (name in names(estimates)) {
    table[paste0(name, c("_lower", "_upper"))] <- estimates[[name]][-1]
  }
  table$cap <- vapply(job$tests, `[[`, 0, "last", USE.NAMES = FALSE)
  table$certified <- tallies$certified / job$runs
  if (job$timed) table$seconds <- tallies$seconds / job$runs
  if (job$keep_runs) {
    table$per_run <- lapply(seq_along(designs), run_table, done$kept, job)
  }
  class(table) <- c("oht_simulation", "data.frame")
  table
}

share_interval <- function(count, runs) {
  list(
    value = count / runs, lower = stats::qbeta(0.025, count, runs - count + 1),
    upper = stats::qbeta(0.975, count + 1, runs - count)
  )
}

mean_interval <- function(total, squares, runs) {
  mean <- total / runs
  variance <- pmax(0, squares / runs - mean^2) / (runs - 1)
  margin <- if (runs > 1) stats::qt(0.975, runs - 1) * sqrt(variance) else NA
  list(value = mean, lower = mean - margin, upper = mean + margin)
}

run_table <- function(index, batches, job) {
  column <- function(name) {
    unlist(lapply(batches, function(batch) batch[[index]][[name]]))
  }
  outcomes <- c("correct", error_kinds, "undecided")
  by_code <- c(1, if (job$outliers > 0) 2 else 4, 3, 5)
  table <- data.frame(
    outcome = factor(outcomes[by_code[column("outcome")]], outcomes),
    n = column("n")
  )
  if (job$timed) table$seconds <- column("seconds")
  table
}

is_whole_simulation <- function(x) {
  rates <- c(error_kinds, "error", "undecided", "mean_n")
  columns <- c(
    "design", "type", "n_sequences", "outliers", "runs", "cap", "certified",
    outer(rates, c("", "_lower", "_upper"), paste0)
  )
  all(columns %in% names(x)) && nrow(x) > 0
}

#' @export
print.oht_simulation <- function(x, ...) {
  setting <- if (is_whole_simulation(x)) {
    unique(as.data.frame(x)[c("n_sequences", "outliers", "runs")])
  }
  if (NROW(setting) != 1) {
    print(as.data.frame(x)[names(x) != "per_run"], ...)
    return(invisible(x))
  }
  cat(
    counted(setting$runs, "run"), " of ", big(setting$n_sequences),
    " sequences with ", counted(setting$outliers, "outlier"),
    "; 95% intervals in brackets\n",
    sep = ""
  )
  kinds <- c(error_kinds[!is.na(x[1, error_kinds])], "mean_n")
  shown <- data.frame(design = as_text(x$design))
  for (kind in c(kinds, if (any(x$undecided > 0)) "undecided")) {
    ends <- lapply(x[paste0(kind, c("", "_lower", "_upper"))], short)
    shown[[kind]] <- sprintf("%s [%s, %s]", ends[[1]], ends[[2]], ends[[3]])
  }
  print(shown, row.names = FALSE, right = FALSE)
  if (any(x$undecided > 0)) {
    caps <- big(unique(x$cap[x$undecided > 0]))
    cat("Undecided runs ended at ", listed(caps), " observations.\n", sep = "")
  }
  if (any(x$certified < 1)) {
    cat("Some runs passed the search budget; see the column `certified`.\n")
  }
  invisible(x)
}

#' Try outseq on your own history
#'
#' How many faults are found differs greatly between fields, so measure it on your data.
#' `oht_backtest()` first counts the names or alarms in a history as it is. Then it plants faults in
#' one sequence at a time, and says how often each kind and size is found.
#'
#' Every fault is planted in the same sequences, which are drawn evenly from the groups. Those that
#' are named in the history as it is are left out, as they would be found anyway. Call [set.seed()]
#' for a result that can be repeated. It is the same for any number of threads, and under any
#' [future::plan()], whose workers share the runs.
#'
#' @section Faults:
#' | name | each size is | the readings become |
#' |---|---|---|
#' | `times` | a factor | that many times as large |
#' | `shift` | a number of the sequence's standard deviations | higher or lower by that |
#' | `noise` | a factor | that many times as far from the course of their peers |
#' | `stuck` | `TRUE` | the first of them, repeated |
#' | any other | a function of a vector | what it returns, in the same length |
#'
#' Whole numbers are rounded at random to stay whole, and counts never fall below 0. Readings of 0
#' and 1 stay so, and `times` and `shift` change their share of ones. A category is
#' planted as such a variable, like `"status: failed"`. In histograms, which come with
#' `weights`, only `times` can be planted: it stretches the values across the buckets.
#'
#' @param x A formula, a wide table or a list, as for [oht_groups()]. Without groups, all of it is
#'   one group. For the methods, a backtest.
#' @param faults A named list of the faults to plant, or one function; see below. `NULL` takes a few
#'   sizes of each kind.
#' @param from A number from 0 to 0.95: the share of a sequence's readings that come before its
#'   fault. `NULL` means 0 for a test, and 0.5 for a watch.
#' @param runs A whole number: how often to plant each fault. It is fewer if the history has fewer
#'   sequences.
#' @param watch `NULL` to try the test, or a new [oht_watch()] to try a watch with its settings.
#' @param variable A string: the variable that gets the faults. `NULL` takes the first.
#' @param ... For `oht_backtest()`, arguments of [oht_test()], by name. The methods ignore it.
#' @param object A backtest.
#' @inheritParams oht_groups
#' @return A data frame of class `oht_backtest`, with a row for each `fault` and `size`:
#' * `runs`, and the share of them in which the sequence was `found`;
#' * `conf.low` and `conf.high`: a 95% interval for that share. Runs in one group are alike, so
#'   they count as fewer independent ones, as far as the groups differ. With one group, it speaks
#'   only of that group;
#' * `delay`, for a watch: the median number of faulty readings up to the alarm, where there is one.
#'
#' In the row `"none"`, `runs` counts the groups, and `found` is the share of them with any name or
#' alarm in the history as it is. Those may be real faults.
#' @seealso [oht_report()], to hand the answer on.
#' @examples
#' set.seed(1)
#' trial <- oht_backtest(
#'   latency ~ disk, disks, by = c("host", "day"), time = "at",
#'   faults = list(times = c(1.1, 1.25, 1.5)), runs = 40
#' )
#' trial
#' plot(trial)
#' @export
oht_backtest <- function(x, data = NULL, by = NULL, ..., time = NULL, faults = NULL, from = NULL,
                         runs = 200, watch = NULL, variable = NULL,
                         control = c("group", "fdr", "any"), borrow = control != "group",
                         threads = getOption("outseq.threads", 2L), baseline = NULL, adjust = NULL,
                         exposure = NULL, weights = NULL) {
  control <- check_choice(control, "control", c("group", "fdr", "any"))
  extras <- captured(...)
  for_test <- names(extras) %in% names(formals(new_method))
  roles <- given_roles(c("time", "by", "baseline", "adjust", "exposure", "weights"))
  input <- with_implied_groups(new_input(if (!missing(x)) x, data, roles, extras[!for_test]))
  asked <- list(
    control = control, borrow = check_flag(borrow, "borrow"),
    threads = check_count(threads, "threads"), test = extras[for_test]
  )
  from <- check_number(
    from %||% if (is.null(watch)) 0 else 0.5, "from", "a number from 0 to 0.95",
    function(x) x >= 0 && x <= 0.95
  )
  if (input$unordered && from > 0) {
    abort("argument", "With `time = FALSE` a fault cannot begin later.", argument = "from")
  }
  check_count(runs, "runs", most = 1e6)
  if (!is.null(faults)) faults <- fault_list(faults)
  trial <- if (is.null(watch)) test_trial(input, asked) else watch_trial(input, asked, watch)
  run_backtest(trial, faults %||% usual_faults(trial), from, runs, variable)
}

run_backtest <- function(trial, faults, from, runs, variable) {
  variables <- trial$data[[1]]$variables
  variable <- check_choice(variable %||% variables[1], "variable", variables)
  targets <- draw_targets(trial, from, runs, variable)
  sizes <- vapply(trial$data, function(one) length(one$values), 0)[targets$group]
  batches <- split(seq_along(sizes), ceiling(cumsum(sizes) / most_planted_values))
  heartbeat <- new_heartbeat("Backtesting")
  progress <- progressr::progressor(length(faults) * length(batches))
  rows <- lapply(seq_along(faults), function(i) {
    delays <- unlist(lapply(seq_along(batches), function(k) {
      heartbeat((i - 1 + (k - 1) / length(batches)) / length(faults))
      own <- take_records(targets, batches[[k]])
      planted <- Map(
        plant_fault, trial$data[own$group], own$sequence, own$first,
        MoreArgs = list(fault = faults[[i]], variable = variable)
      )
      on.exit(progress())
      trial$find(planted, own)
    }), use.names = FALSE)
    backtest_row(faults[[i]], delays, targets$group)
  })
  named <- ifelse(lengths(trial$named) > 0, 0, NA)
  none <- backtest_row(list(name = "none", size = NA_real_), named, seq_along(named))
  new_backtest(c(list(replace(none, "delay", NA_real_)), rows), trial$watched, from, variable)
}

# In one batch of runs, which is held in memory.
most_planted_values <- 2e7

# Each run's `group`, `sequence` and `first` faulty reading. Every group has its turn before any
# has a second.
draw_targets <- function(trial, from, runs, variable) {
  free <- Map(function(data, named) {
    own <- which(!data$names %in% named & data$lengths > 0 & variable %in% data$variables)
    own[sample.int(length(own))]
  }, trial$data, trial$named)
  group <- rep(seq_along(free), lengths(free))
  if (length(group) == 0) abort("data", "The history has no healthy sequence to plant a fault in.")
  chosen <- utils::head(order(sequence(lengths(free)), sample.int(length(free))[group]), runs)
  targets <- list(group = group[chosen], sequence = unlist(free, use.names = FALSE)[chosen])
  readings <- mapply(function(data, j) data$lengths[j], trial$data[targets$group], targets$sequence)
  c(targets, list(first = floor(from * readings) + 1))
}

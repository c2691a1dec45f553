# What a backtest tries. A trial has each group's `data`, and the sequences `named` in it as it is.
# Its function `find(planted, targets)` gives for each run NA if the fault was missed, and otherwise
# the delay, which is 0 for a test.

# Which groups have no problem. The others are told.
usable_groups <- function(groups) {
  usable <- is_tested(groups)
  first <- groups[!usable][1][[1]]$problem
  if (!any(usable)) abort("data", "No group of the history could be tested. ", first)
  if (!all(usable)) {
    warn(
      "untested", counted(sum(!usable), "group"), " could not be tested, and took no part. ",
      "In the first: ", first
    )
  }
  said <- unlist(lapply(groups, `[[`, "said"))
  if (length(said) > 0) {
    inform("dropped", said[1], if (length(said) > 1) " There is more of the kind.")
  }
  usable
}

test_trial <- function(input, asked) {
  method <- fleet_method(asked$test, asked$control)
  groups <- prepare_groups(input_for(method, input), method, may_be_one = TRUE)$groups
  judged <- judge_fleet(groups, method, asked$control, asked$borrow, asked$threads)
  groups <- judged$groups[usable_groups(judged$groups)]
  named <- lapply(groups, function(group) group$panel$names[group$answer$rows$outlier])
  method <- judged$method
  # A planted fault would be one more discovery in the fleet.
  if (asked$control != "group") {
    discoveries <- min(sum(lengths(named) > 0) + 1, length(groups))
    method$alpha <- cpp_fleet_level(
      method$alpha, discoveries, length(groups), asked$control == "fdr"
    )
  }
  find <- function(planted, targets) {
    runs <- lapply(
      planted, function(panel) list(panel = panel, request = core_request(method, panel))
    )
    runs <- test_groups(runs, method, asked$threads)
    ifelse(
      mapply(function(run, j) isTRUE(run$answer$rows$outlier[j]), runs, targets$sequence), 0, NA
    )
  }
  list(data = lapply(groups, `[[`, "panel"), named = named, find = find, watched = FALSE)
}

watch_trial <- function(input, asked, watch) {
  watch <- check_backtest_watch(watch, input, asked)
  read <- read_with_pasts(loaded(input), may_be_one = TRUE, partial = TRUE)
  groups <- lapply(seq_along(read$panels), function(i) {
    tryCatch(start_watch(watch, read$panels[[i]], read$pasts[[i]]), outseq_error = as_problem)
  })
  groups <- groups[usable_groups(groups)]
  find <- function(planted, targets) {
    runs <- Map(
      list, watch = lapply(groups[targets$group], `[[`, "watch"), rows = planted,
      sequence = targets$sequence, first = targets$first
    )
    spread_watches(runs)
  }
  list(
    data = lapply(groups, `[[`, "data"), named = lapply(groups, `[[`, "named"), find = find,
    watched = TRUE
  )
}

check_backtest_watch <- function(watch, input, asked) {
  watch <- unclass(open_watch(watch, "watch"))
  if (length(watch$sequences) > 0) {
    abort(
      "argument", "`watch` must have no readings yet. Give oht_watch() with its settings, and ",
      "healthy rows as `baseline`.",
      argument = "watch"
    )
  }
  foreign <- c(
    names(asked$test), if (input$unordered) "time = FALSE", if (asked$control != "group") "control"
  )
  if (length(foreign) > 0) {
    abort(
      "argument", "A watch does not take `", foreign[1], "`. Leave it out.", argument = foreign[1]
    )
  }
  # Every episode is needed to tell who was named.
  replace(watch, "keep", 1e6)
}

# A group's `watch` after its past, and what that makes of the `data` as it is.
start_watch <- function(watch, data, past) {
  said <- character()
  watched <- function(rows) {
    suppressMessages(as_watched(if (is.function(rows)) rows() else rows, watch$feed))
  }
  withCallingHandlers(
    {
      if (is.function(past)) past <- past()
      if (is.list(past)) watch <- feed_watch(watch, watched(past), baseline = TRUE)
      data <- watched(data)
      fed <- feed_watch(watch, data, baseline = FALSE)
    },
    outseq_message = function(message) {
      said <<- c(said, trimws(conditionMessage(message)))
      tryInvokeRestart("muffleMessage")
    }
  )
  if (length(fed$troubles$sequence) >= length(fed$sequences)) {
    abort("data", "No sequence is judged: ", fed$problems$cause[1], ".")
  }
  list(watch = watch, data = data, named = unique(fed$episodes$sequence), said = said)
}

spread_watches <- function(runs) {
  heartbeat <- new_heartbeat("Watching")
  if (!has_workers()) return(watch_delays(runs, heartbeat))
  workers <- min(length(runs), future::nbrOfWorkers(), 1000)
  shares <- split(runs, ceiling(workers * seq_along(runs) / length(runs)))
  unlist(on_workers(watch_delays, function(i) list(shares[[i]]), length(shares), list(), heartbeat))
}

watch_delays <- function(runs, heartbeat) {
  vapply(seq_along(runs), function(i) {
    heartbeat((i - 1) / length(runs))
    run <- runs[[i]]
    rows <- run$rows
    episodes <- kept_episodes(suppressMessages(feed_watch(run$watch, rows, baseline = FALSE)))
    faulty <- first_rows(rows)[run$sequence] - 1 + run$first:rows$lengths[run$sequence]
    times <- times_at(rows, faulty) + if (is.null(rows[["time"]])) run$watch$moments else 0
    alarms <- episodes$alarm[episodes$sequence == rows$names[run$sequence]]
    alarms <- alarms[alarms >= times[1]]
    if (length(alarms) > 0) sum(times <= alarms[1]) else NA_real_
  }, 0)
}

# Testing the groups of a fleet. A group is a list with its `panel`, its `request`, what was `said`
# in reading it, and then its `answer` and `alpha`; or with a `problem`.

# The `keys` and the prepared `groups`.
prepare_groups <- function(input, method, may_be_one = FALSE) {
  read <- read_with_pasts(input, may_be_one)
  design <- core_design(method$design)
  said <- notes <- character()
  keep <- function(condition) {
    said <<- c(said, trimws(conditionMessage(condition)))
    if (isTRUE(condition$whole)) notes <<- c(notes, said[length(said)])
    tryInvokeRestart("muffleMessage")
  }
  prepare <- function(panel, past) {
    if (is.function(panel)) panel <- panel()
    if (is.function(past)) past <- in_baseline(past())
    panel <- prepare_panel(panel, method, past, input$unordered)
    if (length(notes) > 0) panel$notes <- notes
    list(panel = panel, request = core_request(method, panel, design), said = said)
  }
  groups <- withCallingHandlers(
    lapply(seq_along(read$panels), function(i) {
      said <<- notes <<- character()
      tryCatch(prepare(read$panels[[i]], read$pasts[[i]]), outseq_error = as_problem)
    }),
    outseq_message = keep
  )
  list(keys = read$keys, groups = groups, has_past = !all(vapply(read$pasts, isFALSE, NA)))
}

as_problem <- function(error) list(problem = conditionMessage(error))

is_tested <- function(groups) vapply(groups, function(group) is.null(group[["problem"]]), NA)

test_share <- function(data, requests, threads, heartbeat) {
  work <- new_work(threads, progress = FALSE)
  work$heartbeat <- heartbeat
  in_core(cpp_test(data, requests, work))
}

# Each worker gets neighbouring groups with an equal share of the values.
spread_groups <- function(data, requests, method, threads) {
  heartbeat <- new_heartbeat("Testing groups")
  if (!has_workers() || length(data) < 2) return(test_share(data, requests, threads, heartbeat))
  sizes <- cumsum(vapply(data, function(one) length(one$values), 0))
  workers <- min(length(data), future::nbrOfWorkers(), 1000)
  shares <- split(seq_along(data), ceiling(workers * sizes / sizes[length(sizes)]))
  arguments <- function(i) list(data[shares[[i]]], requests[shares[[i]]], threads)
  user_functions <- list(method$design$kernel$fun)
  do.call(c, on_workers(test_share, arguments, length(shares), user_functions, heartbeat))
}

test_groups <- function(groups, method, threads, chosen = which(is_tested(groups))) {
  field <- function(name) lapply(groups[chosen], `[[`, name)
  answers <- spread_groups(field("panel"), field("request"), method, threads)
  groups[chosen] <- Map(function(group, answer) {
    group[c("answer", "alpha")] <- list(answer, method$alpha)
    if (is.null(answer[["problem"]]) && is.null(group$request[["most_rows"]])) return(group)
    tryCatch({
      check_answer(answer, group$panel, group$request)
      group
    }, outseq_error = as_problem)
  }, groups[chosen], answers)
  groups
}

# Tests the chosen groups again at another level.
retest_groups <- function(groups, chosen, method, threads) {
  groups[chosen] <- lapply(groups[chosen], function(group) {
    tryCatch(
      replace(group, "request", list(core_request(method, group$panel))),
      outseq_error = as_problem
    )
  })
  test_groups(groups, method, threads, chosen[is_tested(groups[chosen])])
}

# A list of the tested `groups`, and the `method` with what the fleet has taught it.
judge_fleet <- function(groups, method, control, borrow, threads) {
  groups <- test_groups(groups, method, threads)
  learnt <- if (borrow) learn_from_fleet(groups)
  method["level_prior"] <- list(learnt$prior)
  list(groups = hold_over_fleet(groups, method, control, learnt$unusual, threads), method = method)
}

# What the fleet says of healthy peers: a list with the `prior` and the groups that
# are `unusual` under it, or an empty one.
learn_from_fleet <- function(groups) {
  spreads <- vapply(groups, function(group) {
    if (identical(group$panel$n_variables, 1L)) {
      group$answer$pooling$level_spread %||% NA_real_
    } else {
      NA_real_
    }
  }, 0)
  cpp_fleet_prior(spreads, vapply(groups, function(group) length(group$answer$rows$n), 0))
}

# Rounds of tests at ever lower levels. They are driven from here, as each round
# may go to workers.
hold_over_fleet <- function(groups, method, control, unusual, threads) {
  named <- function() which(vapply(groups, function(group) any(group$answer$rows$outlier), NA))
  count <- sum(is_tested(groups))
  alpha <- method$alpha
  if (!is.null(unusual)) {
    groups <- retest_groups(groups, union(named(), which(unusual)), method, threads)
  }
  while (control != "group" && length(suspects <- named()) > 0) {
    level <- cpp_fleet_level(alpha, length(suspects), count, control == "fdr")
    if (level >= method$alpha) break
    method$alpha <- level
    groups <- retest_groups(groups, suspects, method, threads)
  }
  groups
}

# Testing the groups of a fleet. A group is a list with its `data`, its `request`,
# what was `said` in reading it, and then its `answer` and `alpha`; or a `problem`.

prepare_groups <- function(all_data, pasts, plan, source) {
  request <- core_request(plan)
  said <- character()
  keep <- function(condition) {
    said <<- c(said, trimws(conditionMessage(condition)))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  prepare <- function(data, past) {
    if (is.function(data)) {
      data <- data()
    } else if (isTRUE(source$refuses_missing)) {
      check_complete(data)
    }
    data <- prepare_data(data, plan, if (is.function(past)) past() else past)
    if (length(said) > 0) data$notes <- said
    list(data = data, request = fit_request(request, plan, data), said = said)
  }
  withCallingHandlers(
    lapply(seq_along(all_data), function(i) {
      said <<- character()
      tryCatch(prepare(all_data[[i]], pasts[[i]]), outseq_error = as_problem)
    }),
    outseq_message = keep, outseq_warning = keep
  )
}

as_problem <- function(error) list(problem = conditionMessage(error))

is_tested <- function(groups) vapply(groups, function(group) is.null(group[["problem"]]), NA)

test_share <- function(data, requests, threads, heartbeat) {
  work <- new_work(threads, progress = FALSE)
  work$heartbeat <- heartbeat
  in_core(cpp_test(data, requests, work))
}

# Each worker gets neighbouring groups with an equal share of the values.
spread_groups <- function(data, requests, plan, threads) {
  heartbeat <- new_heartbeat("Testing groups")
  if (!has_workers() || length(data) < 2) return(test_share(data, requests, threads, heartbeat))
  sizes <- cumsum(vapply(data, function(one) length(one$values), 0))
  workers <- min(length(data), future::nbrOfWorkers(), 1000)
  shares <- split(seq_along(data), ceiling(workers * sizes / sizes[length(sizes)]))
  arguments <- function(i) list(data[shares[[i]]], requests[shares[[i]]], threads)
  user_functions <- list(plan$design$kernel$fun)
  do.call(c, on_workers(test_share, arguments, length(shares), user_functions, heartbeat))
}

test_groups <- function(groups, plan, threads, chosen = which(is_tested(groups))) {
  field <- function(name) lapply(groups[chosen], `[[`, name)
  answers <- spread_groups(field("data"), field("request"), plan, threads)
  groups[chosen] <- Map(function(group, answer) {
    group[c("answer", "alpha")] <- list(answer, plan$alpha)
    if (is.null(answer[["problem"]]) && is.null(group$request[["most_rows"]])) return(group)
    tryCatch({
      finish_answer(answer, group$data, plan, group$request)
      group
    }, outseq_error = as_problem)
  }, groups[chosen], answers)
  groups
}

# Tests the chosen groups again at another level.
retest_groups <- function(groups, chosen, plan, threads) {
  request <- core_request(plan)
  groups[chosen] <- lapply(groups[chosen], function(group) {
    tryCatch(
      replace(group, "request", list(fit_request(request, plan, group$data))),
      outseq_error = as_problem
    )
  })
  test_groups(groups, plan, threads, chosen[is_tested(groups[chosen])])
}

# A list of the tested `groups`, and the `plan` with what the fleet has taught it.
judge_fleet <- function(groups, plan, control, borrow, threads) {
  groups <- test_groups(groups, plan, threads)
  learnt <- if (borrow) learn_from_fleet(groups)
  plan$level_prior <- learnt$prior
  list(groups = hold_over_fleet(groups, plan, control, learnt$unusual, threads), plan = plan)
}

# What the fleet says of healthy peers: a list with the `prior` and the groups that
# are `unusual` under it, or an empty one.
learn_from_fleet <- function(groups) {
  spreads <- vapply(groups, function(group) {
    if (identical(group$data$n_variables, 1L)) group$answer$level_spread else NA_real_
  }, 0)
  cpp_fleet_prior(spreads, vapply(groups, function(group) length(group$answer$n), 0))
}

# Rounds of tests at ever lower levels. They are driven from here, as each round
# may go to workers.
hold_over_fleet <- function(groups, plan, control, unusual, threads) {
  named <- function() which(vapply(groups, function(group) any(group$answer$outlier), NA))
  count <- sum(is_tested(groups))
  alpha <- plan$alpha
  if (!is.null(unusual)) {
    groups <- retest_groups(groups, union(named(), which(unusual)), plan, threads)
  }
  while (control != "group" && length(suspects <- named()) > 0) {
    level <- cpp_fleet_level(alpha, length(suspects), count, control == "fdr")
    if (level >= plan$alpha) break
    plan$alpha <- level
    groups <- retest_groups(groups, suspects, plan, threads)
  }
  groups
}

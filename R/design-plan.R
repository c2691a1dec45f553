# All that a test is asked besides its data, checked once and fitted to each group.

check_levels <- function(alpha, peers, tolerance) {
  list(
    alpha = check_share(alpha, "alpha"),
    peers = check_choice(peers, "peers", c("similar", "identical")),
    tolerance = check_number(
      tolerance, "tolerance", "a number of at least 0", function(x) x >= 0 && x < Inf
    )
  )
}

# Beside the arguments, `views` holds the numbers of the views to use, `by_views` says that the
# default rule decides, `proven` that many kernels or bets do, and `seed` serves permutations.
new_plan <- function(design = design_fixed(), alpha = 0.05, peers = c("similar", "identical"),
                     tolerance = 0.05, alternative = "two.sided", center = NULL,
                     permutations = NULL, views = NULL) {
  plan <- c(list(design = check_design(design)), check_levels(alpha, peers, tolerance))
  plan$alternative <- check_alternative(alternative)
  if (!is.null(center)) plan$center <- check_flag(center, "center")
  if (!is.null(permutations)) {
    plan$permutations <- check_count(permutations, "permutations", most = 1e7)
  }
  plan$given <- has_thresholds(design)
  betting <- is_betting(design)
  plan$views <- check_views(views, plan)
  plan$proven <- betting || uses_many_kernels(plan, views)
  plan$by_views <- !plan$given && !betting && (plan$peers == "similar" || any(plan$views != 1))
  plan$permutes <- !plan$given && !betting && (plan$peers == "identical" || !is.null(permutations))
  plan$seed <- if (plan$permutes) draw_seed() else 0
  report_unused(plan, c(
    alpha = alpha != 0.05, peers = length(peers) == 1, tolerance = tolerance != 0.05,
    center = isTRUE(center), permutations = !is.null(permutations), views = !is.null(views),
    kernel = has_given_kernel(design)
  ))
  if (betting) plan$center <- NULL
  plan
}

uses_many_kernels <- function(plan, views) {
  !any(
    plan$given, plan$peers != "identical", !is.null(views), has_given_kernel(plan$design),
    isTRUE(plan$center)
  )
}

plan_method <- function(plan) {
  if (has_thresholds(plan$design)) "paper" else if (isTRUE(plan$by_views)) "views" else "exact"
}

# For `time = FALSE`.
without_order <- function(plan) {
  design <- plan$design
  if (isTRUE(plan$center) || !looks_once(design) || !is.null(design[["n"]])) {
    abort(
      "argument", "`time = FALSE` says that the rows have no order, and ",
      if (isTRUE(plan$center)) "`center = TRUE`" else "a design that takes the first rows",
      " needs one. Leave out one or the other.",
      argument = "time"
    )
  }
  c(plan, unordered = TRUE)
}

check_views <- function(views, plan) {
  all <- cpp_view_names()
  if (is.null(views)) {
    by_scores <- plan$given || plan$peers == "identical" || is_betting(plan$design)
    return(if (by_scores) 1L else seq_along(all)[-1])
  }
  if (!is.character(views) || length(views) == 0 || !all(views %in% all)) {
    refuse(
      "views", paste("NULL or some of", toString(quoted(all))), c(setdiff(views, all), views)[1]
    )
  }
  if (plan$given && !all(views == "values")) {
    abort(
      "argument", "`views` cannot be used with given thresholds, which make the test the ",
      "paper's. Leave out one or the other.",
      argument = "views"
    )
  }
  which(all %in% views)
}

# What the core is asked, but for what depends on the data.
core_request <- function(plan) {
  list(
    design = core_design(plan$design), alternative = plan$alternative,
    center = if (plan$by_views) plan$center else isTRUE(plan$center), alpha = plan$alpha,
    identical = plan$peers == "identical", tolerance = plan$tolerance, permutations = 0,
    seed = plan$seed, views = plan$views, level_prior = plan$level_prior,
    proven = plan$proven, most_permuted_sets = positive_option("outseq.permuted_sets", 16)
  )
}

# A source in R's memory, with all that the other arguments add to it.
complete_source <- function(source, plan, baseline, adjust, amounts, by = NULL) {
  if (is_lazy(source[[table_place(source)]])) {
    source <- fetched(source, c(list(baseline, adjust, by), amounts))
  }
  source <- with_context(source, baseline, adjust, plan$by_views || plan$proven)
  check_context_plan(plan, c(source$context, intersect(names(amounts), "exposure")))
  with_shared_basis(with_amounts(source, amounts, plan, by))
}

# `past` is a data set of the same form, or NULL.
prepare_data <- function(data, plan, past = NULL) {
  if (isTRUE(plan$center)) check_alignment(data)
  data <- testable_data(data, plan$by_views && is.null(plan$design$kernel[["scale"]]))
  if (!is.null(past)) data$past <- match_past(past, data)
  if (isTRUE(plan[["unordered"]])) {
    data <- as_unordered(data)
    if (!is.null(data[["past"]])) data$past <- as_unordered(data$past)
  }
  if (!is.null(data[["categories"]])) data <- with_indicators(data)
  if (is_betting(plan$design)) data <- at_common_times(data)
  if (!is.null(data[["rows"]])) data <- if (plan$proven) with_blocks(data) else with_design(data)
  data$context <- c(
    if (!is.null(data[["past"]])) "baseline", if (!is.null(data[["covariate_names"]])) "adjust"
  )
  data
}

# `baseline` and `adjust` change what is expected, which the paper's test has no place for.
check_context_plan <- function(plan, arguments) {
  if (plan$proven && looks_once(plan$design)) arguments <- setdiff(arguments, "adjust")
  if (length(arguments) == 0 || plan$by_views && any(plan$views != 1)) return(invisible())
  abort(
    "argument", "`", arguments[1], "` cannot be used with given thresholds, with a sequential ",
    "or two-phase design, or with the view \"values\" alone",
    if (arguments[1] != "adjust") ", nor with `peers = \"identical\"`",
    ": those tests compare the readings as they are. Leave out one or the other.",
    argument = arguments[1]
  )
}

# Refuses, before any work, what the plan cannot do with this data.
fit_request <- function(request, plan, data) {
  design <- plan$design
  count <- length(data$lengths)
  outlier_range(design, count)
  request$alternative <- alternative_by_variable(plan$alternative, variable_names_of(data))
  if (isTRUE(data[["rates"]])) request$tells_rates <- TRUE
  if (!is.null(data[["category"]])) request$categories <- as.double(!is.na(data$category))
  if (!is.null(data[["past"]])) request$period <- routine_period(data[["time_like"]])
  if (!is.null(design$kernel[["scale"]])) {
    request$design$kernel <- core_kernel(match_scale(design$kernel, data))
  }
  if (plan$permutes) request$permutations <- count_permutations(plan, count)
  if (is_betting(design)) {
    check_bets(count, data$n_variables)
  } else if (plan$proven) {
    check_deals(data$lengths, data$n_variables, request$permutations)
  } else if (looks_once(design) && all(data$lengths >= design[["n"]])) {
    check_one_look(plan, data)
  } else {
    check_size(count, data$n_variables, design$kernel)
    total <- min(data$lengths, last_length(request$design$schedule))
    request$most_rows <- affordable_rows(design, count, data$n_variables, total)
  }
  request
}

# Routines follow the day, or the week where there is one reading a day.
routine_period <- function(like) {
  if ("POSIXct" %in% like$class) 86400 else if ("Date" %in% like$class) 7
}

check_one_look <- function(plan, data) {
  kernel <- plan$design$kernel
  count <- length(data$lengths)
  # Beside the views, several variables are thinned for the kernel, or left to them.
  thinned <- plan$by_views && plan$peers == "similar"
  if (has_features(kernel, data$n_variables) || thinned && data$n_variables > 1) return(invisible())
  if (!plan$given && count > limits$permuted_table_sequences) {
    abort(
      "limit", "The data has ", big(count), " sequences; to choose a threshold with this ",
      "kernel and ", counted(data$n_variables, "variable"), " the limit is ",
      big(limits$permuted_table_sequences), ". Give `lambda`, perhaps from a test of some of ",
      "them, or test one variable at a time with kernel_gaussian()."
    )
  }
  check_size(count, data$n_variables, kernel)
  if (!thinned) {
    check_pairs(sum(pmin(data$lengths, plan$design[["n"]] %||% Inf)), data$n_variables, kernel)
  }
}

count_permutations <- function(plan, n_sequences) {
  needed <- ceiling(signif(1 / plan$alpha, 15)) - 1
  count <- plan$permutations %||% max(if (n_sequences > 100) 199 else 999, min(5 * needed + 4, 1e6))
  if (count >= needed) return(count)
  abort(
    "argument", "`alpha` of ", plan$alpha, " needs at least ", big(needed),
    " permutations, and there are ", big(count), ". Raise `permutations` or `alpha`.",
    argument = "permutations"
  )
}

# The core stops at `most_rows`. If the test would have gone on, that is a refusal.
check_rows_sufficed <- function(answer, design, data, most_rows, total) {
  if (answer$decision != "undecided" || !isTRUE(most_rows < total)) return(invisible())
  check_pairs(length(data$lengths) * total, data$n_variables, design$kernel, stepwise = TRUE)
}

check_answer <- function(answer, data) {
  if (is.null(answer[["problem"]])) return(answer)
  culprit <- data$names[answer[["culprit"]]]
  parts <- strsplit(answer$problem, "{}", fixed = TRUE)[[1]]
  abort(
    if (answer$past_limit) "limit" else "data", parts[1], quoted(culprit), parts[-1],
    sequences = culprit
  )
}

# The data as `center = TRUE` left it.
centered_data <- function(data, centered) {
  if (is.null(centered)) return(data)
  data[c("values", "lengths", "centered")] <- list(centered$values, centered$lengths, TRUE)
  if (length(centered$time) > 0) data$time <- centered$time
  data
}

report_centering <- function(centered) {
  if (is.null(centered) || centered$alone + centered$idle == 0) return(invisible())
  inform("dropped", "Centering left out ", listed(c(
    if (centered$alone > 0) paste(counted(centered$alone, "time"), "with fewer than 3 sequences"),
    if (centered$idle > 0) {
      paste(counted(centered$idle, "time"), "at which all sequences read the same")
    }
  )), ".")
}

# The value of `code`, and the text of each message about a whole sequence or
# variable that was left out. Those belong in the result's notes too.
with_notes <- function(code) {
  notes <- character()
  value <- withCallingHandlers(code, outseq_message = function(message) {
    if (isTRUE(message$whole)) notes <<- c(notes, trimws(conditionMessage(message)))
  })
  c(value, list(notes = notes))
}

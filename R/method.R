# A method: all that a test is asked besides its data. It is resolved once, here, and its type says
# what it accepts, prepares its panel, and describes its result.

# A type is a list with:
# * `name`, as a result gives it, and `title`, as an error does;
# * `by_p_values`: whether each sequence has a p-value, which decides;
# * `roles` and `settings(method)`: the arguments that it takes, and why others are `unused`;
# * `categories`: whether it takes text, and `draws`: whether it needs random numbers;
# * `prepare(panel, past, method)`, which gives the panel as the core is to see it;
# * `request(method, panel)`, which gives what the core needs beyond every method's question;
# * `describe(result)`, `level(result)` and `notes(result, answer, panel)`, in words;
# * if it looks more than once, `path(answer, design)`, and for a monitor
#   `advance(state, pending, new, method, work)`. That gives the `state` and what is `pending`, and
#   if it took rows, the core's `answer` and a `panel` like those rows.
method_type <- function(kind) {
  switch(kind, paper = paper_method, exact = exact_method, bets = bets_method, views = views_method)
}

check_levels <- function(alpha, peers, tolerance) {
  list(
    alpha = check_share(alpha, "alpha"),
    peers = check_choice(peers, "peers", c("similar", "identical")),
    tolerance = check_number(
      tolerance, "tolerance", "a number of at least 0", function(x) x >= 0 && x < Inf
    )
  )
}

new_method <- function(design = design_fixed(), alpha = 0.05, peers = c("similar", "identical"),
                       tolerance = 0.05, alternative = "two.sided", center = NULL,
                       permutations = NULL, views = NULL, min_difference = NULL,
                       min_ratio = NULL) {
  levels <- check_levels(alpha, peers, tolerance)
  kind <- if (has_thresholds(check_design(design))) {
    "paper"
  } else if (!looks_once(design)) {
    "bets"
  } else if (levels$peers == "identical") {
    "exact"
  } else {
    "views"
  }
  type <- method_type(kind)
  given <- c(
    alpha = alpha != 0.05, peers = length(peers) == 1, tolerance = tolerance != 0.05,
    center = isTRUE(center), permutations = !is.null(permutations), views = !is.null(views),
    kernel = has_given_kernel(design), min_difference = !is.null(min_difference),
    min_ratio = !is.null(min_ratio)
  )
  method <- c(levels, list(
    kind = kind, design = design, alternative = check_alternative(alternative),
    center = if (!is.null(center)) check_flag(center, "center"),
    permutations = if (!is.null(permutations)) {
      check_count(permutations, "permutations", most = 1e7)
    },
    views = check_views(views), level_prior = NULL,
    negligible = check_negligible(min_difference, min_ratio),
    seed = if (isTRUE(type[["draws"]])) draw_seed() else 0
  ))
  if (any(given)) report_unused(setdiff(names(which(given)), type$settings(method)), type)
  method
}

check_views <- function(views) {
  all <- names(view_words)
  if (is.null(views)) return(all)
  if (!is.character(views) || length(views) == 0 || !all(views %in% all)) {
    refuse(
      "views", paste("NULL or some of", toString(quoted(all))), c(setdiff(views, all), views)[1]
    )
  }
  all[all %in% views]
}

# Some would ask for another test than the one that runs, so they are no mere surplus.
report_unused <- function(names, type) {
  for (name in intersect(names, c("views", "min_difference", "min_ratio"))) {
    refuse_for_method(name, type)
  }
  if (length(names) == 0) return(invisible())
  inform(
    "unused", listed(paste0("`", names, "`")), if (length(names) == 1) " takes" else " take",
    " no part in the decision: ", type$unused, ".",
    argument = names
  )
}

refuse_for_method <- function(argument, type) {
  abort(
    "argument", "`", argument, "` cannot be used with ", type$title,
    ". Leave out one or the other.",
    argument = argument
  )
}

# The input as this method reads it, with its rows in R. It refuses a role that it has no place for.
input_for <- function(method, input) {
  type <- method_type(method$kind)
  design <- method$design
  if (input$unordered &&
        (isTRUE(method$center) || !looks_once(design) || !is.null(design[["n"]]))) {
    abort(
      "argument", "`time = FALSE` says that the rows have no order, and ",
      if (isTRUE(method$center)) "`center = TRUE`" else "a design that takes the first rows",
      " needs one. Leave out one or the other.",
      argument = "time"
    )
  }
  input$categories <- type$categories
  input <- loaded(input)
  given <- lengths(list(
    baseline = input$past, adjust = input$adjust, exposure = input$exposure, weights = input$weights
  )) > 0
  for (role in setdiff(names(given)[given], type$roles)) refuse_for_method(role, type)
  if (type$by_p_values && is.call(input$formula[[2]])) check_not_trials(input$formula)
  input
}

# `past` is a panel, NULL without a baseline, or FALSE where that has no rows of this group.
prepare_panel <- function(panel, method, past = NULL, unordered = FALSE) {
  if (isTRUE(method$center)) check_alignment(panel)
  if (unordered) {
    panel <- as_unordered(panel)
    if (is.list(past)) past <- as_unordered(past)
  }
  method_type(method$kind)$prepare(panel, past, method)
}

# What the core is asked. It refuses, before any work, what the method cannot do with this panel.
core_request <- function(method, panel, design = core_design(method$design)) {
  outlier_range(method$design, length(panel$lengths))
  if (!is.null(method$design$kernel[["scale"]]) &&
        "kernel" %in% method_type(method$kind)$settings(method)) {
    design$kernel <- core_kernel(match_scale(method$design$kernel, panel))
  }
  c(
    method_type(method$kind)$request(method, panel),
    list(
      kind = method$kind, design = design, alpha = method$alpha, seed = method$seed,
      alternative = alternative_by_variable(method$alternative, variable_names_of(panel))
    )
  )
}

check_answer <- function(answer, panel, request = NULL) {
  if (!is.null(answer[["problem"]])) {
    culprit <- panel$names[answer[["culprit"]]]
    parts <- strsplit(answer$problem, "{}", fixed = TRUE)[[1]]
    abort(
      if (answer$past_limit) "limit" else "data", parts[1], quoted(culprit), parts[-1],
      sequences = culprit
    )
  }
  if (!is.null(request[["most_rows"]])) check_rows_sufficed(answer, panel, request)
  answer
}

run_method <- function(panel, method, work) {
  request <- core_request(method, panel)
  check_answer(in_core(cpp_test(list(panel), list(request), work))[[1]], panel, request)
}

# The panel that `code` gives, with the text of each message about a whole sequence or variable.
# Those belong in the result's notes too.
with_notes <- function(code) {
  notes <- character()
  value <- withCallingHandlers(code, outseq_message = function(message) {
    if (isTRUE(message$whole)) notes <<- c(notes, trimws(conditionMessage(message)))
  })
  if (length(notes) > 0) value$notes <- notes
  value
}

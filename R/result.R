# The result of a test, from the core's answer.

# `panel` is what the core was given; without readings, it has only the names. A fleet makes one of
# these for each group, so the usual case does little.
new_result <- function(answer, panel, method) {
  type <- method_type(method$kind)
  design <- method$design
  if (!is.null(answer[["bandwidth"]])) {
    design$kernel <- with_bandwidth(match_scale(design$kernel, panel), answer, panel$variables)
  }
  readings <- if (!is.null(answer[["centered"]])) panel
  panel <- centered_panel(panel, answer[["centered"]])
  rows <- answer$rows
  variables <- variable_names_of(panel)
  table <- c(list(sequence = panel$names), rows)
  sized <- !is.na(rows$measure) | rows$outlier
  table$variable <- replace(variables[rows$variable], !sized, NA)
  if (!is.null(panel$category)) {
    table$category <- replace(panel$category[rows$variable], !sized, NA)
    table$measure <- category_measures(table$measure, table$category)
  }
  reasons <- reason_table(answer[["reasons"]], panel)
  reasons <- with_quantiles(reasons, panel, answer[["episodes"]], rows$outlier)
  closest <- answer[["runner_up"]]
  result <- list(
    decision = answer$decision, outliers = panel$names[rows$outlier],
    direction = `names<-`(rows$direction, panel$names)[rows$outlier],
    n_used = max(rows$n), design = design, certified = answer[["certified"]] %||% NA,
    p_value = answer$p_value, evidence = answer$evidence, threshold = answer$threshold,
    sequences = new_table(table),
    runner_up = if (!is.null(closest)) {
      list(sequence = panel$names[closest], score = rows$score[closest], detectable = NA)
    },
    drivers = driver_table(answer[["drivers"]], panel),
    conclusive = is.null(answer$remarks[["blindness"]]), notes = NULL,
    alternative = method$alternative,
    path = if (!looks_once(design) || answer$decision == "undecided" && !type$by_p_values) {
      type$path(answer, design)
    },
    data = used_panel(panel, rows$n), summed = NULL, reasons = reasons,
    episodes = episode_table(answer[["episodes"]], reasons, panel), views = answer[["views"]],
    setting = list(
      kind = method$kind, alpha = method$alpha, peers = method$peers, center = method$center,
      shared_curve = isTRUE(answer[["shared_curve"]]), timed = panel$timed, units = panel$units,
      variables = variables, category = panel$category, covariates = panel$covariate_names,
      exposure = panel$exposure_name, context = context_of(panel), readings = readings,
      excused = answer$remarks[["excused"]],
      second_population = answer$remarks[["second_population"]],
      missing = missing_counts(panel), histograms = !is.null(panel$edge),
      edges = answer[["episodes"]][-(1:3)], sizes = answer[["sizes"]], pooling = answer[["pooling"]]
    ),
    method = type$name, proof = proof_of(answer[["proof"]], panel$names),
    format_version = format_version
  )
  result$notes <- result_notes(result, answer, panel, type)
  class(result) <- "oht_result"
  result
}

type_of <- function(result) method_type(result$setting$kind)

by_p_values <- function(result) type_of(result)$by_p_values

context_of <- function(panel) {
  c(
    if (!is.null(panel$past)) "baseline",
    if (!is.null(panel$covariate_names) || !is.null(panel$exposure)) "adjust"
  )
}

proof_of <- function(proof, names) {
  if (is.null(proof)) return(NULL)
  path <- matrix(proof$path, length(names) + 1)
  c(list(proven = !proof$shows_dependence, p_all_alike = proof$p_all_alike,
         lacks_majority = proof$lacks_majority), if (ncol(path) > 0) {
    list(path = new_table(list(
      n = rep(path[1, ], each = length(names)), sequence = rep(names, ncol(path)),
      evidence = exp(pmin(c(path[-1, ]), 700))
    )))
  })
}

used_panel <- function(panel, lengths) {
  if (is.null(panel$values)) return(NULL)
  if (identical(lengths, panel$lengths)) panel else slice_sequences(panel, 0, max(lengths))
}

category_measures <- function(measure, category) {
  replace(measure, !is.na(category) & measure %in% "mean", "share")
}

no_reasons <- new_table(list(
  sequence = character(), variable = character(), view = character(), direction = character(),
  value = double(), peers = double(), strength = double(), measure = character(),
  with = character(), centered = logical(), limit = double()
))

reason_table <- function(found, panel) {
  context <- context_of(panel)
  if (is.null(found) && is.null(context) && is.null(panel$category)) return(no_reasons)
  variables <- variable_names_of(panel)
  table <- as.list(no_reasons)
  if (!is.null(found)) {
    found$with <- replace(
      variables[found$other_variable], found$variable == found$other_variable, NA
    )
    table <- found[names(table)]
    table[c("sequence", "variable")] <- list(panel$names[found$sequence], variables[found$variable])
  }
  if (!is.null(panel$category)) {
    table$category <- panel$category[found$variable]
    table$measure <- category_measures(table$measure, table$category)
  }
  if (any(!is.na(found$from))) table[c("from", "to")] <- found[c("from", "to")]
  if (length(context) > 0) table$expected <- as.double(found$expected)
  if ("baseline" %in% context) {
    table[c("past", "against_past")] <- list(as.double(found$past), as.logical(found$against_past))
  }
  new_table(table)
}

episode_table <- function(found, reasons, panel) {
  sequence <- panel$names[found$sequence]
  main <- take_records(
    unclass(reasons)[c("view", "direction", "variable")], match(sequence, reasons$sequence)
  )
  new_table(list(
    sequence = sequence, start = as_user_time(as.double(found$start), panel$time_like),
    end = as_user_time(as.double(found$end), panel$time_like),
    direction = replace(main$direction, main$view == "stuck", "stuck"), variable = main$variable
  ))
}

driver_table <- function(found, panel) {
  if (is.null(found)) return(NULL)
  found[c("sequence", "variable")] <- list(
    panel$names[found$sequence], panel$variables[found$variable]
  )
  new_table(found)
}

summed_fields <- c("names", "n_variables", "kernel", "sums")

# The panel's name for the variable of each reason, in which a category is a variable.
reason_variables <- function(reasons) with_category(reasons$variable, reasons[["category"]])

result_readings <- function(result) {
  panel <- result$setting[["readings"]] %||% result$data
  if (is.null(panel$values)) {
    abort(
      "argument", "This result holds no observations: it is of a sketch or a monitor, or was made ",
      "with `keep_data = FALSE`."
    )
  }
  check_intact(is_whole_panel(panel), "x", "data")
  panel
}

# `expected`, `lower` and `upper` for each reading of variable `v`.
expected_readings <- function(result, panel, v) {
  if (panel$n_variables > 1) panel <- select_variables(panel, v)
  found <- !is.na(result$sequences$direction)
  in_core(cpp_bands(panel, result$setting[["center"]], found, new_work(1)))
}

# The size of every sequence in every variable, by variable. NULL without sizes or readings.
result_sizes <- function(result) {
  setting <- result$setting
  if (!is.null(setting[["sizes"]]) || is.null(result$data$values)) return(setting[["sizes"]])
  shared <- setting$shared_curve || isTRUE(setting[["center"]])
  found <- !is.na(result$sequences$direction)
  sizes <- in_core(cpp_sizes(result_readings(result), shared, found, new_work(1)))
  table <- result$sequences
  reasons <- headline_reasons(result)
  named <- match(reasons$sequence, table$sequence)
  variable <- match(
    reason_variables(reasons), with_category(setting$variables, setting[["category"]])
  )
  told <- !is.na(table$estimate[named])
  cells <- ((variable - 1) * nrow(table) + named)[told]
  named <- named[told]
  sizes$measure[cells] <- table$measure[named]
  sizes$value[cells] <- reasons$value[told]
  sizes$peers[cells] <- reasons$value[told] - table$estimate[named]
  sizes$margin[cells] <- table$conf.high[named] - table$estimate[named]
  sizes
}

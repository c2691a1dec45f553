# Objects that earlier releases saved, brought up to the present format. Nothing else in the
# package knows of an earlier one.

# ---- Results and monitors ----

open_result <- function(x, name = "x") {
  check_object(x, name, "oht_result", "a result of oht_test()")
  check_design(x[["design"]])
  check_intact(is.data.frame(x[["sequences"]]), name, "sequences")
  if (x$format_version < 4) x <- result_from_format_3(x)
  setting <- x[["setting"]]
  check_intact(
    is.list(setting) && rlang::is_string(setting[["kind"]]) &&
      !is.null(method_type(setting$kind)) &&
      is_number(setting[["alpha"]]) && is.data.frame(x[["reasons"]]),
    name, "setting"
  )
  x
}

# A panel of format 3 or earlier had only the fields that it needed.
panel_from_format_3 <- function(old, formula = NULL) {
  if (!is.list(old)) return(old)
  panel <- new_panel(old[["values"]], old[["lengths"]], old[["names"]], old[["variables"]])
  same <- setdiff(intersect(names(old), names(panel)), c("blocks", "past"))
  panel[same] <- old[same]
  panel[c("formula", "past")] <- list(formula, panel_from_format_3(old[["past"]]))
  panel$has_gaps <- anyNA(panel$values)
  category <- rep_len(!is.na(panel$category %||% NA), length(panel$variables))
  panel$family <- ifelse(
    category, "category", if (isTRUE(old[["rates"]])) "count" else "continuous"
  )
  # The exposure was the first column of the model matrix, and counted among the covariates.
  matrix <- old[["design"]]
  if (isTRUE(old[["rates"]]) && !is.null(matrix)) panel$exposure <- matrix[, 1]
  if (!is.null(panel$exposure)) panel$exposed <- !category
  if (NCOL(matrix) > 2) {
    panel[c("model_matrix", "covariates")] <- list(matrix[, -1], old[["covariate"]])
  }
  panel
}

# Beside the rule, or in place of the exact test, a threshold for the paper's statistic was once
# worked out from the data. Where that decided, the result opens as one of the paper's method.
kind_in_format_3 <- function(design, views, proof) {
  if (!is.null(views)) {
    "views"
  } else if (is.null(proof)) {
    "paper"
  } else {
    if (looks_once(design)) "exact" else "bets"
  }
}

origin_in_format_3 <- function(chance) {
  if (is.null(chance)) return(NULL)
  paste0(
    "the paper's statistic, with a threshold from the data (", chance$peers, " peers, alpha ",
    chance$alpha, ")"
  )
}

result_from_format_3 <- function(x) {
  setting <- x[["setting"]]
  formula <- if (!is.null(setting[["ids"]])) call("~", setting$values, setting$ids)
  x["data"] <- list(panel_from_format_3(x[["data"]], formula))
  kind <- kind_in_format_3(x$design, x[["views"]], x[["proof"]])
  variables <- setting[["variables"]] %||% x$data$variables %||% x$state[["variables"]] %||% "value"
  x$setting <- c(
    list(
      kind = kind, alpha = setting[["alpha"]] %||% x[["chance"]]$alpha %||% 0.05,
      peers = if (kind == "views") "similar" else "identical",
      shared_curve = isTRUE(setting[["shared_curve"]]), timed = isTRUE(setting[["timed"]]),
      variables = variables, category = x$data$category,
      readings = panel_from_format_3(setting[["readings"]], formula),
      origin = origin_in_format_3(x[["chance"]]), edges = with_nested(setting[["edges"]])
    ),
    setting[intersect(
      c("units", "covariates", "context", "center", "excused", "second_population"), names(setting)
    )]
  )
  if (is.null(x[["method"]])) {
    similar <- kind == "views" || identical(x[["chance"]]$peers, "similar")
    x$method <- if (similar) "views" else if (is.null(x[["chance"]])) "paper" else "exact"
  }
  # A level that was only measured beside outliers is not called proven.
  if (!is.null(x[["proof"]])) {
    if (kind == "exact") x$setting$origin <- "Exact permutation test of MMD with many kernels"
    x$proof$proven <- isTRUE(x$proof[["every_set"]]) &&
      !any(startsWith(x$notes, "Each sequence's readings follow"))
  }
  x <- with_findings_of_format_4(x)
  if (is.list(x[["state"]])) x <- monitor_from_format_3(x)
  replace(x, "format_version", format_version)
}

with_nested <- function(edges) {
  if (!is.null(edges)) edges$nested <- edges[["nested"]] %||% logical(length(edges$to_last))
  edges
}

# What a table lacks of these columns comes after its own.
with_columns <- function(table, columns) {
  lacking <- columns[setdiff(names(columns), names(table))]
  new_table(c(as.list(table), lapply(lacking, rep_len, nrow(table))))
}

# Release 0.1.0 had no reasons, episodes or strength, and format 1 had no sizes.
with_findings_of_format_4 <- function(x) {
  table <- x$sequences
  ratio <- pmax(0, table$score / table$threshold)
  table <- with_columns(table, list(
    strength = ifelse(table$outlier, pmax(ratio, 1.01), pmin(ratio, 0.99)), view = "values",
    p_value = NA_real_, measure = NA_character_, estimate = NA_real_, conf.low = NA_real_,
    conf.high = NA_real_
  ))
  named <- which(table$outlier)
  driver <- x[["drivers"]]$variable[match(table$sequence[named], x[["drivers"]]$sequence)]
  reasons <- x[["reasons"]] %||% new_table(list(
    sequence = table$sequence[named],
    variable = driver %||% rep(x$setting$variables[1], length(named)),
    view = table$view[named], direction = table$direction[named], strength = table$strength[named]
  ))
  x$reasons <- with_columns(reasons, lapply(no_reasons, function(column) c(column, NA)))
  x$reasons$centered <- x$reasons$centered %in% TRUE
  variable <- x$reasons$variable[match(table$sequence, x$reasons$sequence)]
  variable[is.na(variable) & !is.na(table$measure)] <- x$setting$variables[1]
  x$sequences <- with_columns(table, list(variable = variable))
  x$episodes <- x[["episodes"]] %||% episode_table(NULL, x$reasons, NULL)
  x
}

# A monitor of bets took its rows in order, whether they had times or not.
monitor_from_format_3 <- function(x) {
  state <- x$state
  state["seen"] <- list(panel_from_format_3(state[["seen"]]))
  if (!is.null(state[["variables"]])) {
    state$blueprint <- blueprint_of(new_panel(NULL, NULL, NULL, state$variables))
    state$blueprint[c("units", "timed")] <- list(state[["units"]], NA)
  }
  if (x$setting$kind == "bets") {
    x$setting$alpha <- state$run[["alpha"]]
    if (is.list(state$run[["bets"]])) {
      moments <- matrix(state$run$bets$moments, 2)
      state$run$bets[c("moments", "asked_at")] <- list(
        c(rbind(state$run$bets$rows, moments, 0, 0, 0)), 0
      )
    }
    state$received <- pending_counts(x[["pending"]])
    state$times <- lapply(x[["pending"]], function(own) as.double(seq_len(NROW(own))))
    if (is.null(state[["blueprint"]])) state[c("received", "times")] <- NULL
  }
  replace(x, "state", list(state[!names(state) %in% c("variables", "units")]))
}

# ---- Fleets and units ----

open_fleet <- function(x, name = "x") fleet_fields(current_fleet(x, name), name)

current_fleet <- function(x, name = "x") {
  if (!inherits(x, "oht_groups")) refuse(name, "a fleet from oht_groups()", x)
  if (!is_older_fleet(x)) {
    check_version(attr(x, "format_version"), name)
    return(x)
  }
  # Loops take one group at a time, and must not convert all of them for each.
  if (!identical(converted$from, x)) {
    list2env(list(to = fleet_from_format_3(unclass(x), name), from = x), converted)
  }
  converted$to
}

converted <- new.env()

# Up to format 3, a fleet was a list of fields with an element for each group.
is_older_fleet <- function(x) is.null(attr(x, "format_version"))

#' @export
names.oht_groups <- function(x) if (is_older_fleet(x)) .subset2(x, "names") else attr(x, "names")

#' @export
length.oht_groups <- function(x) {
  if (is_older_fleet(x)) length(.subset2(x, "names")) else NextMethod()
}

fleet_from_format_3 <- function(old, name) {
  check_version(old[["format_version"]], name)
  check_intact(
    is.data.frame(old[["keys"]]) && all(old[["part"]] %in% seq_along(old[["parts"]])) &&
      all(
        lengths(old[c("names", "answers", "data", "alphas", "problems", "part")]) == nrow(old$keys)
      ),
    name, "groups"
  )
  old$results <- lapply(seq_along(old$names), function(i) {
    if (is.na(old$problems[i])) {
      group_from_format_3(old$answers[[i]], old$data[[i]], old$parts[[old$part[i]]], old$alphas[i])
    }
  })
  old$parts <- lapply(old$parts, function(part) {
    plan <- part$plan
    kind <- if (has_thresholds(plan$design)) {
      "paper"
    } else if (isTRUE(plan$by_views)) {
      "views"
    } else {
      "exact"
    }
    list(
      kind = kind, alpha = plan$alpha, tolerance = plan[["tolerance"]] %||% 0.05,
      alternative = plan$alternative, control = part$control, borrowed = part$borrowed
    )
  })
  new_fleet(old)
}

# A group was kept as the core's answer, with numbers for its words.
group_from_format_3 <- function(old, data, part, alpha) {
  plan <- part$plan
  panel <- panel_from_format_3(data)
  views <- if (isTRUE(plan$by_views)) part$views[old[["views"]]]
  method <- c(plan[c("design", "alternative")], list(
    peers = if (is.null(views)) "identical" else "similar",
    kind = kind_in_format_3(plan$design, views, old[["proof"]]), alpha = alpha,
    center = plan[["center"]]
  ))
  if (!is.null(old[["chance"]]) && method$kind == "paper") method$design$lambda <- old$threshold
  if (method$kind != "paper") old$bandwidth <- NULL
  answer <- old[intersect(names(old), c(
    "decision", "certified", "evidence", "threshold", "p_value", "bandwidth", "scale", "runner_up",
    "shared_curve", "looks", "history", "centered", "proof"
  ))]
  answer$views <- views
  if (!is.null(old[["proof"]])) {
    answer$proof[c("shows_dependence", "lacks_majority", "p_rest_alike")] <-
      list(old$proof$shows_memory, FALSE, if (any(old$outlier)) 1 else old$proof$p_all_alike)
  }
  answer$episodes <- with_nested(old[["episodes"]])
  answer$reasons <- findings_from_format_3(old[["reasons"]], part$views)
  answer$rows <- rows_from_format_3(old, answer[["reasons"]], part$views)
  answer$drivers <- old[["drivers"]]
  if (!is.null(old[["drivers"]])) answer$drivers$direction <- direction_words[old$drivers$direction]
  answer$remarks <- old[intersect(names(old), c(
    "left_out", "excused", "tolerated", "incidents", "doubtful_pasts", "second_population",
    "covariates_idle", "came_sorted"
  ))]
  # Format 1 had no p-values of sequences, and gave the shift in other units.
  p <- old[["p_values"]]
  if (old$blindness > 0) {
    answer$remarks[c("blindness", "visible_shift", "visible_variable")] <- list(
      c("noise", "far_peers", "tolerance", "few_peers", "left_out")[old$blindness],
      if (is.null(p)) NA else old$visible_shift, old[["visible_variable"]] %||% 1
    )
  }
  summaries <- matrix(old[["summaries"]] %||% double(), 3 + 2 * length(old$n))
  answer$pooling <- list(
    p_values = if (is.null(p) || anyNA(p)) ifelse(old$outlier, old$p_value, Inf) else p,
    summaries = c(summaries - (row(summaries) == 1)) # The view "values" came first.
  )
  answer$sizes <- sizes_from_format_3(data[["figures"]], old$n)
  result <- new_result(answer, panel, method)
  if (isFALSE(old[["proof"]]$every_set)) result$proof$proven <- FALSE
  if (method$kind == "paper" && !is.null(old[["chance"]])) {
    result$method <- "exact"
    result$setting$origin <- origin_in_format_3(list(peers = plan$peers, alpha = alpha))
  }
  result
}

findings_from_format_3 <- function(found, views) {
  if (is.null(found)) return(NULL)
  found[c("view", "direction")] <- list(views[found$view], direction_words[found$direction])
  # In format 1, the view and the direction gave the measure.
  by_view <- c(
    level = 1, stretch = 1, spread = 3, tails = 4, rare = 5, steps = 6, stuck = 7, link = 8,
    curves = 9
  )
  implied <- ifelse(
    found$view %in% names(by_view), by_view[found$view],
    2 + found$direction %in% c("wider", "narrower")
  )
  found$measure <- c(
    "mean", "median", "sd", "reach of a tail", "rate of events", "steps", "longest run",
    "correlation", "distance from the curve", "gap from the curve", "rate", "share in a range"
  )[found[["measure"]] %||% implied]
  as.list(with_columns(new_table(found), list(
    expected = NA_real_, past = NA_real_, limit = NA_real_, margin = NA_real_, from = NA_real_,
    to = NA_real_, against_past = FALSE
  )))
}

rows_from_format_3 <- function(old, reasons, views) {
  main <- match(seq_along(old$n), reasons$sequence)
  of_main <- function(field, otherwise) (reasons[[field]] %||% otherwise)[main]
  reference <- ifelse(
    of_main("against_past", NA) & !is.na(of_main("past", NA)), of_main("past", NA),
    of_main("peers", NA_real_)
  )
  reference <- ifelse(is.na(of_main("expected", NA)), reference, of_main("expected", NA))
  estimate <- as.double(of_main("value", NA) - reference)
  margin <- of_main("margin", NA_real_)
  measure <- of_main("measure", NA_character_)
  others <- which(is.na(main) & !is.na(old[["proof"]]$estimate %||% NA))
  measure[others] <- "mean"
  estimate[others] <- old[["proof"]]$estimate[others] %||% double()
  margin[others] <- old[["proof"]]$margin[others] %||% double()
  list(
    n = old$n, score = old$score, threshold = old$thresholds, outlier = old$outlier,
    direction = direction_words[old$direction], strength = old$strength, view = views[old$view],
    p_value = pmin(old[["p_values"]] %||% (old$n * NA), 1), measure = measure, estimate = estimate,
    conf.low = estimate - margin, conf.high = estimate + margin,
    variable = replace(of_main("variable", NA_integer_), is.na(main), 1L)
  )
}

# Without its readings, a group kept each sequence's mean and sd, beside its peers'.
sizes_from_format_3 <- function(figures, lengths) {
  if (is.null(figures)) return(NULL)
  unknown <- rep(NA_real_, nrow(figures))
  list(
    n = rep_len(lengths, nrow(figures)), measure = rep("mean", nrow(figures)), value = figures[, 1],
    peers = figures[, 2], margin = unknown, z = unknown, sd = figures[, 3], peers_sd = figures[, 4]
  )
}

# The units of release 0.3.0 had no status and no size.
open_units <- function(x) {
  history <- attr(x, "history")
  if (is.null(history) || !is.null(history[["direction"]]) && "ratio" %in% names(x)) return(x)
  attr(x, "history")$direction <- history[["direction"]] %||% NA
  for (name in setdiff(c("estimate", "ratio"), names(x))) x[[name]] <- rep(NA_real_, nrow(x))
  x$status <- x[["status"]] %||% rep(NA_character_, nrow(x))
  x
}

# ---- Watches ----

open_watch <- function(x, name = "x") {
  check_object(x, name, "oht_watch", "a watch from oht_watch()")
  if (x$format_version == 1) x <- from_format_1(unclass(x), name)
  check_current_watch(x, name)
  if (x$format_version == 2) x <- from_format_2(unclass(x), name)
  if (x$format_version == 3) x <- from_format_3(unclass(x), name)
  if (x$format_version == 4) from_format_4(unclass(x), name) else x
}

# Format 4 had other sums, which start again from 0. Its models and episodes go on.
from_format_4 <- function(watch, name) {
  rates <- !is.null(watch$feed[["exposure_name"]])
  watch$state <- lapply(watch$state, function(state) {
    for (part in c("shared", "sensors")) {
      wanted <- grep("*", format_3_fields[[part]], fixed = TRUE, invert = TRUE, value = TRUE)
      check_intact(all(wanted %in% rownames(state[[part]]$fields)), name, "state")
    }
    state_from_format_4(state, rates)
  })
  watch[c("peers", "format_version")] <- list("similar", format_version)
  `class<-`(watch, "oht_watch")
}

# The named rows of a saved part as a table, and the reverse.
part_table <- function(part) as.data.frame(t(part$fields))

table_part <- function(table, ...) list(fields = t(as.matrix(as.data.frame(table))) + 0, ...)

prefixed <- function(table, prefix) stats::setNames(table, paste0(prefix, ".", names(table)))

unprefixed <- function(table, prefix) {
  table <- table[startsWith(names(table), paste0(prefix, "."))]
  stats::setNames(table, substring(names(table), nchar(prefix) + 2))
}

state_from_format_4 <- function(state, rates) {
  old <- part_table(state$sensors)
  shared <- part_table(state$shared)
  peers <- shared[rep_len(seq_len(nrow(shared)), nrow(old)), ]
  peers$rate <- colMeans(state$shared$curves, na.rm = TRUE)
  models <- lapply(1:3, model_from_format_4, old, peers, rates)
  depth <- (old$acute.1.fault > 0) + (old$acute.2.fault > 0)
  model <- models[[1]]
  for (k in 1:2) model[depth == k, ] <- models[[k + 1]][depth == k, ]
  # A difference that was always there is over when the sequence reads like its peers.
  typical <- replace(models[[1]], "count", 0)
  typical$level <- typical$level - old$gap + old$excused_gap
  typical$values.noise <- sqrt(peers$typical_noise^2 + (1.4826 * peers$typical_gap)^2)
  typical$rates.own <- typical$rates.peers * exp(old$excused_gap)
  open <- rbind(
    episodes_from_format_4(unprefixed(old, "standing"), typical, 4),
    episodes_from_format_4(unprefixed(old, "acute.1"), models[[1]], if (rates) 4),
    episodes_from_format_4(unprefixed(old, "acute.2"), models[[2]], if (rates) 4)
  )
  kept <- c(
    "first_time", "last_value", "last_curve", "last_moment", "judged_moment", "run", "rises",
    "falls"
  )
  state$sensors <- table_part(c(
    old[kept], prefixed(model, "model"), prefixed(model, "draft"),
    list(age = models[[1]]$count, asked_at_age = ifelse(models[[1]]$count < 20, 0, Inf))
  ), values = state$sensors$values)
  state$shared <- shared_from_format_4(state$shared, rates)
  state$open <- open_part(open)
  members <- ncol(state$members$fields)
  if (rates) state$roles <- list(fields = matrix(0, 0, members), values = matrix(NaN, 256, members))
  state
}

model_from_format_4 <- function(depth, old, peers, rates) {
  model <- unprefixed(old, paste0("models.", depth))
  tally <- unprefixed(old, "rate.learnt") * (depth == 1)
  if (rates) {
    model[c("level", "curve", "curve_variance")] <-
      list(tally$events / pmax(tally$exposure, 1e-300), peers$rate, peers$rate^2)
  }
  values <- c(
    model[c("covariance", "scale", "gain", "gain_variance", "step", "peer_step", "variance")],
    list(
      noise = pmax(sqrt(model$variance), peers$typical_noise * pmin(1, model$scale)), power = 1,
      slow_power = model$wander, tied = old$tied
    )
  )
  sums <- c("own", "peers", "variance", "squares", "slow_squares", "mean_squares")
  as.data.frame(c(
    model[c("count", "level", "curve", "curve_variance")], prefixed(values, "values"),
    prefixed(tally[sums], "rates")
  ))
}

# That format knew the shares of residuals beyond 4 and 8 sds, through which a power law is laid.
tails_from_format_4 <- function(old) {
  residuals <- pmin(old$far_count, 20000)
  power <- pmax(log2(old$far / old$tall), 1, na.rm = TRUE)
  counts <- lapply(2 * 1.5^(0:11), function(size) {
    residuals * pmax(pmin(old$far / 2 * (4 / size)^pmin(power, 4), 0.1), stats::pnorm(-size))
  })
  names <- paste("tails", rep(1:2, each = 12), 1:12, sep = ".")
  c(list(residuals = residuals), stats::setNames(rep(counts, 2), names))
}

shared_from_format_4 <- function(part, rates) {
  old <- part_table(part)
  values <- c(
    old[c("curve", "tied", "step_size", "step_count", "least_noise", "longest_run")],
    tails_from_format_4(old),
    list(
      rounding = old$rounded * old$resolution, step = old$typical_step, scale = old$typical_ratio,
      noise = old$typical_noise
    )
  )
  own <- if (rates) {
    list(rates.dispersion = old$typical_noise^2, rates.swing = sqrt(old$typical_wander))
  } else {
    prefixed(values, "values")
  }
  table_part(c(old["moments"], own), curves = part$curves, scales = part$loads)
}

# An episode's residuals are taken to have been normal about its size, in sds.
episodes_from_format_4 <- function(old, healthy, size = NULL) {
  centre <- c(0, 1, -1, 0, 100)[old$fault + 1] * pmax(size %||% old$size, 1)
  sd <- ifelse(old$fault == 3, 4, 1)
  below <- stats::pnorm(outer(-centre, c(-Inf, -4, -2, -0.75, 0.75, 2, 4, Inf), "+") / sd)
  readings <- pmax(old$readings, 16)
  cells <- readings * (below[, -1, drop = FALSE] - below[, -8, drop = FALSE])
  all <- data.frame(
    belongs = seq_len(nrow(old)) - 1, old[c("fault", "start", "alarm", "number")], readings,
    means = old[c("value", "expected", "spread")], cells = unname(cells), healthy = healthy
  )
  all[old$fault > 0, ]
}

open_part <- function(open) {
  if (nrow(open) == 0) list() else table_part(open[-1], belongs = open$belongs)
}

# Format 3 kept the state as bare numbers, and the episodes' numbers beside it.
from_format_3 <- function(watch, name) {
  watch$state <- lapply(watch$state, function(state) {
    parts <- Map(named_part, state[names(format_3_fields)], format_3_fields, name)
    c(parts, state["queue"])
  })
  watch["feed"] <- list(feed_from_format_3(watch[["feed"]]))
  watch$format_version <- 4L
  with_numbered_episodes(watch)
}

feed_from_format_3 <- function(old) {
  if (is.null(old)) return(NULL)
  feed <- blueprint_of(new_panel(NULL, NULL, NULL, old$variables))
  feed[c("exposure_name", "date_order")] <- list(old[["exposure"]], old[["dates"]]$order)
  if (!is.null(old[["exposure"]])) feed$exposed <- rep(TRUE, length(old$variables))
  same <- setdiff(names(old), c("exposure", "dates"))
  replace(feed, same, old[same])
}

nested_fields <- function(outer, inner) paste(rep(outer, each = length(inner)), inner, sep = ".")

# The numbers of each part in their order. A name that ends in "*" is a ring of 256 moments.
format_3_fields <- local({
  sum <- c("sum", "since")
  tally <- c(
    "readings", "own", "peers", "variance", "squares", "slow_squares", "mean_squares", "exposure",
    "events", "expected"
  )
  list(
    clock = c("moments", "step", "latest", "gap_from", "gap_to", "times*", "stopped_at"),
    members = c(
      "status", "time", "moment", "step", "pace", "delay", "lead", "unserved", "problem",
      "problem_since", "muted_until"
    ),
    shared = c(
      "moments", "curve", "upsets", "scatter", "usual_scatter", "scatter_count", "far", "far_count",
      "longest_run", "tied", "step_size", "step_count", "lattice", "resolution", "least_noise",
      "rounded", "peers", "caution", "typical_step", "typical_ratio", "typical_noise",
      "typical_wander", "present_wander", "usual_wander", "looks", "slowness", "typical_gap",
      "curves*", "medians*", "loads*", "gap_centre", "tall", "lingering.1", "lingering.2"
    ),
    sensors = c(
      nested_fields(paste0("models.", 1:3), c(
        "count", "level", "curve", "curve_variance", "covariance", "scale", "gain", "gain_variance",
        "step", "peer_step", "variance", "smooth", "wander", "activity"
      )),
      nested_fields(c("acute.1", "acute.2", "standing"), c(
        "fault", "start", "alarm", "size", "readings", "opposite", nested_fields("calm", sum),
        "value", "expected", "spread"
      )),
      nested_fields(
        c(nested_fields(c("sums.1", "sums.2"), c("mild", "clear", "gross")), "swings"), sum
      ),
      "first_time", "last_value", "last_curve", "last_moment", "judged_moment", "tied", "run",
      "run_since", "rises", "falls", "gap", "gap_count", "excused_gap", "values*", "excusing",
      nested_fields("jumps", sum), nested_fields(c("rate.learnt", "rate.held"), tally),
      "rate.smooth"
    )
  )
})

named_part <- function(numbers, fields, name) {
  rings <- fields[endsWith(fields, "*")]
  rows <- rep(fields, ifelse(fields %in% rings, 256, 1))
  check_intact(is.double(numbers) && length(numbers) %% length(rows) == 0, name, "state")
  numbers <- matrix(numbers, length(rows), dimnames = list(rows, NULL))
  c(
    list(fields = numbers[!rows %in% rings, , drop = FALSE]),
    lapply(stats::setNames(rings, sub("*", "", rings, fixed = TRUE)), function(ring) {
      unname(numbers[rows == ring, , drop = FALSE])
    })
  )
}

# Gives each open episode in the state the number that it has in the table `open`.
with_numbered_episodes <- function(watch) {
  open <- watch$open
  variables <- watch$feed$variables
  for (group in unique(open$group)) {
    fields <- watch$state[[group]]$sensors$fields
    own <- take_records(open, open$group == group)
    member <- match(own$sequence, watch$members$name[watch$members$group == group])
    sensor <- (member - 1) * length(variables) + match(own$variable, variables)
    slots <- c("acute.1", "acute.2", "standing")
    numbers <- matrix(0, 3, ncol(fields), dimnames = list(paste0(slots, ".number"), NULL))
    for (i in which(!is.na(sensor))) {
      of <- function(field) fields[paste0(slots, ".", field), sensor[i]]
      same <- of("fault") > 0 & of("start") == own$start[i] & of("alarm") == own$alarm[i]
      numbers[same, sensor[i]] <- own$episode[i]
    }
    kept <- fields[!rownames(fields) %in% rownames(numbers), , drop = FALSE]
    watch$state[[group]]$sensors$fields <- rbind(kept, numbers)
  }
  watch
}

# Format 3 added fields to the state, which start empty, and sizes and numbers to the episodes.
from_format_2 <- function(watch, name) {
  watch$state <- lapply(watch$state, widen_format_2_state, name)
  problems <- c(
    "silent", "few_peers", "ahead", "behind", "no_values", "counter", "learning", "stopped"
  )
  watch$troubles$problem <- problems[watch$troubles$problem]
  for (group in unique(watch$troubles$group[watch$troubles$problem == "stopped"])) {
    watch$state[[group]] <- stop_format_2_state(watch$state[[group]])
  }
  watch$reported <- NULL
  watch$format_version <- 3L
  `class<-`(with_older_records(watch, watch$events), "oht_watch")
}

widen_format_2_state <- function(state, name) {
  parts <- function(part, size) {
    check_intact(is.double(state[[part]]) && length(state[[part]]) %% size == 0, name, "state")
    matrix(state[[part]], size)
  }
  check_intact(is.list(state) && ncol(parts("clock", 261)) == 1, name, "state")
  members <- parts("members", 10)
  # That format moved the times of a clock that seemed ahead (7). Those rows now wait (6).
  if (isTRUE(state$clock[2] > 0)) members[6, ] <- members[6, ] + members[7, ] / state$clock[2]
  # The share of far readings (7) stands in for the shares that are tall or linger.
  shared <- parts("shared", 795)
  sensors <- parts("sensors", 349)
  added <- function(rows, value) matrix(value, rows, ncol(sensors))
  list(
    clock = c(state$clock, NaN), members = c(rbind(members, rep(NaN, ncol(members)))),
    shared = c(rbind(shared, 0, shared[c(7, 7, 7), , drop = FALSE])),
    sensors = c(rbind(
      sensors[1:50, , drop = FALSE], added(3, NaN), sensors[51:58, , drop = FALSE], added(3, NaN),
      sensors[59:66, , drop = FALSE], added(3, NaN), sensors[67:349, , drop = FALSE], added(24, 0)
    )),
    queue = state$queue
  )
}

# That format kept a silent group out of its state: when it stopped, and its members' problem.
stop_format_2_state <- function(state) {
  state$clock[262] <- state$clock[3]
  members <- matrix(state$members, 11)
  members[9:10, ] <- c(8, state$clock[3])
  replace(state, "members", list(c(members)))
}

with_older_records <- function(watch, events) {
  order <- order(c(watch$finished$alarm, watch$open$alarm))
  numbers <- as.double(order(order))
  for (kind in c("finished", "open")) {
    count <- length(watch[[kind]]$alarm)
    watch[[kind]][episode_sizes] <- list(rep(NA_real_, count))
    watch[[kind]]$episode <- numbers[seq_len(count)]
    numbers <- utils::tail(numbers, length(numbers) - count)
  }
  watch$alarms <- as.double(length(order))
  watch$events <- new_table(c(events, details_of(event_details, rep(NA, nrow(events)))))
  watch
}

# Format 1 had another model, which cannot be converted. So the new one learns from the 256
# moments that the watch kept, without those of its episodes, and takes over the open episodes.
from_format_1 <- function(old, name) {
  check_names_intact(old[["sequences"]], name)
  watch <- unclass(new_watch(old$alternative, old$false_alarm_every, old$keep))
  if (length(old$sequences) == 0) return(`class<-`(watch, "oht_watch"))
  parts <- format_1_state(old, name)
  rows <- format_1_rows(old, parts)
  old$feed <- feed_from_format_3(old$feed)
  watch$feed <- replace(old$feed, "timed", TRUE)
  watch <- suppressMessages(feed_watch(watch, rows, baseline = TRUE))
  check_intact(identical(watch$sequences, rows$names), name, "state")
  open <- which(parts$fault > 0)
  watch$open <- episode_records(list(
    member = (open - 1) %/% rows$n_variables + 1, variable = (open - 1) %% rows$n_variables + 1,
    direction = c("higher", "lower", "wider", "stuck")[parts$fault[open]],
    start = parts$start[open], alarm = parts$alarm[open]
  ), watch$members, rows$variables)
  finished <- c(list(group = rep(1L, length(old$finished$sequence))), old$finished)
  finished$sequence <- locale_free(finished$sequence)
  watch$members$silent <- old$sequences %in% old$silent
  watch[c("feed", "finished", "silent", "moments", "earlier_moments")] <- list(
    old$feed, finished, watch$sequences[watch$members$silent], old$moments,
    old$moments - watch$moments
  )
  watch <- with_older_records(watch, old$events)
  watch$state[[1]] <- with_format_1_episodes(watch$state[[1]], parts, watch)
  `class<-`(with_problems(with_episodes(watch)), "oht_watch")
}

# A sensor in an episode has learnt its faulty state. Were it healthy, it would lie at its old
# `level` from the peers' median.
with_format_1_episodes <- function(state, parts, watch) {
  state$members$fields["status", watch$members$silent] <- 2
  sensors <- part_table(state$sensors)
  variable <- rep_len(seq_along(watch$feed$variables), nrow(sensors))
  healthy <- unprefixed(sensors, "model")
  present <- healthy$level + healthy$values.gain * (sensors$last_curve - healthy$curve)
  peers <- function(x) stats::ave(x, variable, FUN = stats::median)
  healthy[] <- lapply(healthy, peers)
  healthy[c("level", "curve")] <- list(peers(present) + parts$level, sensors$last_curve)
  old <- data.frame(
    parts[c("fault", "start", "alarm")], number = 0, readings = 0, value = NaN, expected = NaN,
    spread = NaN, size = pmin(abs(present - healthy$level) / healthy$values.noise, 10, na.rm = TRUE)
  )
  old$number[old$fault > 0] <- watch$open$episode
  replace(state, "open", list(open_part(episodes_from_format_4(old, healthy))))
}

# The places of the fields in that format's clock, members and sensors.
format_1_state <- function(old, name) {
  state <- old[["state"]]
  count <- length(old$sequences) * length(old$feed$variables)
  check_intact(
    is.list(state) && length(state[["clock"]]) == 261 && isTRUE(state$clock[1] >= 0) &&
      length(state[["sensors"]]) == 286 * count && count > 0,
    name, "state"
  )
  sensors <- matrix(state$sensors, 286)
  moments <- state$clock[1]
  ring <- (moments - rev(seq_len(min(moments, 256)))) %% 256 + 1
  waiting <- if (state$clock[3] > 0) 30
  list(
    times = c(state$clock[5 + ring], if (!is.null(waiting)) state$clock[4]),
    values = sensors[c(30 + ring, waiting), , drop = FALSE], level = sensors[2, ],
    last_value = sensors[4, ], fault = sensors[26, ], start = sensors[27, ], alarm = sensors[28, ]
  )
}

format_1_rows <- function(old, parts) {
  variables <- old$feed$variables
  times <- parts$times
  values <- parts$values
  ended <- old$finished
  sensor <- (
    match(ended$sequence, old$sequences) - 1
  ) * length(variables) + match(ended$variable, variables)
  for (i in which(!is.na(sensor) & ended$end >= times[1])) {
    values[times >= ended$start[i] & times < ended$end[i], sensor[i]] <- NA
  }
  # A sensor in an episode learns its faulty state.
  for (own in which(parts$fault > 0)) values[times < parts$start[own], own] <- NA
  # A long silent sequence must not be lost.
  unseen <- colSums(!is.na(values)) == 0
  values[1, unseen] <- replace(parts$last_value, is.na(parts$last_value), 0)[unseen]
  values <- aperm(
    array(values, c(length(times), length(variables), length(old$sequences))), c(1, 3, 2)
  )
  rows <- new_panel(
    c(values), rep(length(times), length(old$sequences)), locale_free(old$sequences), variables,
    times
  )
  replace(rows, c("timed", "time_like"), list(TRUE, old$feed$time_like))
}

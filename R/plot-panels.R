# What the plots of a result's observations are made of.

result_data <- function(result) {
  data <- result$data
  if (is.null(data)) {
    summed <- result$summed %||% result$state$run
    if (is.null(summed)) {
      abort(
        "argument", "This result was made with `keep_data = FALSE`, so it has no observations ",
        "to draw. Try `type = \"scores\"`."
      )
    }
    data <- sequences_from_features(summed)
    data$variables <- result$state$blueprint$variables %||% "value"
  }
  check_intact(is_whole_panel(data), "x", "data")
  data
}

# The outliers, the strongest first; or the suspect of an inconclusive result.
result_groups <- function(result, always = FALSE) {
  table <- result$sequences
  marked <- which(table$outlier)
  if (length(marked) > length(okabe_ito)) marked <- marked[order(-closeness(result)[marked])]
  if (length(marked) > 0 || result$conclusive && !always) {
    return(legend_groups(table$sequence, marked))
  }
  legend_groups(table$sequence, which(table$sequence %in% result$runner_up$sequence), " (closest)")
}

closeness <- function(result) {
  if (by_p_values(result)) result$sequences$strength else result$sequences$score
}

# The main reason of each outlier, the strongest first, with the data's name for its variable.
plotted_reasons <- function(result) {
  reasons <- strongest_reasons(result, Inf)
  reasons$variable <- reason_variables(reasons)
  reasons
}

check_variables <- function(variable, data) {
  known <- is.character(variable) && length(variable) > 0 && all(variable %in% data$variables)
  if (!is.null(variable) && !known) {
    refuse("variable", paste("among", listed(quoted(data$variables))), variable)
  }
}

# The form of the readings in which each reason shows.
telling_forms <- function(reasons, data) {
  expected <- reasons$centered | length(context_of(data)) > 0
  ifelse(reasons$view == "steps", "steps", ifelse(expected & !isTRUE(data$centered), "gap", "raw"))
}

# A row for each panel: its `variable`, and the `form` in which the finding shows.
choose_panels <- function(result, data, variable) {
  check_variables(variable, data)
  reasons <- plotted_reasons(result)
  if (NROW(reasons) == 0) {
    found <- result$drivers$variable[!duplicated(result$drivers$sequence)]
    return(data.frame(variable = unique(variable %||% found %||% data$variables), form = "raw"))
  }
  panels <- unique(data.frame(variable = reasons$variable, form = telling_forms(reasons, data)))
  if (!is.null(variable)) panels <- panels[panels$variable %in% variable, ]
  # The raw values stay in view, as they are what people know.
  raw <- data.frame(variable = variable %||% unique(panels$variable), form = "raw")
  if (nrow(raw) > 2) raw <- raw[!raw$variable %in% panels$variable, ]
  unique(rbind(raw, panels))
}

most_panels <- 4
most_rows <- 20

# One variable of the data in one form, with the `label` for its axis.
panel_data <- function(data, variable, form = "raw", result = NULL) {
  v <- match(variable, data$variables)
  expected <- if (form == "gap") expected_readings(result, data, v)$expected
  label <- variable_label(variable, data[["units"]][v])
  if (data$n_variables > 1) data <- select_variables(data, v)
  if (form == "gap") data$values <- c(data$values) - expected
  if (anyNA(data$values)) data <- keep_rows(data, !is.na(c(data$values)))
  if (form == "steps") {
    data$values <- c(0, abs(diff(c(data$values))))
    data <- keep_rows(data, sequence(data$lengths) > 1)
  }
  data$label <- paste0(
    label,
    if (form == "steps") ", size of each step",
    if (form == "gap") ", less what was expected",
    if (form != "steps" && isTRUE(data$centered)) ", less the peers' median",
    if (isTRUE(data$blurred)) " (blurred by the kernel)"
  )
  data
}

# Spikes would flatten the rest, so such values are drawn on a logarithmic axis.
is_spiky <- function(values, usual = values) {
  min(values) > 0 && max(values) > 20 * stats::median(c(usual, Inf))
}

# Whether each panel is hardly narrower than an earlier one of its variable, or
# would be flattened by that one's spikes.
adds_little <- function(panels, variables) {
  width <- vapply(panels, function(data) stats::mad(sample_of(data, seq_along(data$names))), 0)
  spiky <- vapply(panels, function(data) is_spiky(data$values), NA)
  first <- match(variables, variables)
  duplicated(variables) & (width > 0.7 * width[first] | spiky[first] & width > 0.3 * width[first])
}

# The panels, without those of gaps that add little to the raw values.
build_panels <- function(result, data, panels) {
  built <- Map(panel_data, list(data), panels$variable, panels$form, list(result))
  some <- vapply(built, function(one) length(one$values) > 0, NA)
  needed <- some
  needed[some] <- panels$form[some] != "gap" | length(context_of(data)) > 0 |
    !adds_little(built[some], panels$variable[some])
  built[needed]
}

hidden_caption <- function(hidden, remedy = " Choose with `variable`.") {
  if (length(hidden) > 0) paste0("Not drawn: ", listed(plot_labels(hidden), 3), ".", remedy)
}

# A list of panel_data(), and a caption for those that have no room.
result_panels <- function(result, variable, raw_only = FALSE) {
  data <- result_data(result)
  panels <- choose_panels(result, data, variable)
  if (raw_only) panels <- data.frame(variable = unique(panels$variable), form = "raw")
  room <- seq_len(min(nrow(panels), max(most_panels, length(variable))))
  list(
    data = build_panels(result, data, panels[room, ]),
    caption = hidden_caption(setdiff(panels$variable, panels$variable[room]))
  )
}

# Likewise, but each of the strongest outliers has panels of its own, so that none hides another.
# Each panel has the sequences that are `drawn` in it, and the `groups` are those of the legend.
outlier_panels <- function(result, variable, raw_only = FALSE, most = 6) {
  data <- result_data(result)
  groups <- result_groups(result)
  reasons <- plotted_reasons(result)
  if (NROW(reasons) == 0) {
    panels <- result_panels(result, variable, raw_only = TRUE)
    drawn <- if (length(groups$marked) > 0) utils::head(groups$marked, 20) else
      spaced(length(groups$of), 6)
    return(c(replace(panels, "data", list(lapply(panels$data, c, list(drawn = drawn)))),
             list(groups = groups)))
  }
  check_variables(variable, data)
  shown <- utils::head(reasons, max(1, most %/% max(1, length(variable))))
  forms <- if (raw_only) rep("raw", nrow(shown)) else telling_forms(shown, data)
  numbers <- match(reasons$sequence, data$names)
  panels <- lapply(seq_len(nrow(shown)), function(i) {
    variables <- variable %||% shown$variable[i]
    own <- data.frame(
      variable = shown$variable[i], form = forms[i]
    )[shown$variable[i] %in% variables, ]
    built <- build_panels(
      result, data, unique(rbind(data.frame(variable = variables, form = "raw"), own))
    )
    # Among several outliers there is room only for the more telling form.
    if (nrow(shown) > 2 && is.null(variable)) built <- built[length(built)]
    lapply(built, c, list(drawn = numbers[i], owner = if (nrow(shown) > 1) shown$sequence[i]))
  })
  list(
    data = do.call(c, panels), groups = groups,
    caption = rows_caption(nrow(shown), nrow(reasons), "outliers")
  )
}


facet_label <- function(panel, with_variable) {
  owner <- if (!is.null(panel[["owner"]])) plot_labels(panel$owner)
  parts <- c(owner, if (with_variable || is.null(owner)) panel$label)
  paste(parts, collapse = if (sum(nchar(parts)) > 42) "\n" else ": ")
}

# The rows of `of(panel)` for all panels, with columns that name its variable and itself.
bind_panels <- function(panels, of) {
  labels <- vapply(panels, `[[`, "", "label")
  facets <- make.unique(vapply(panels, facet_label, "", any(labels != labels[1])))
  do.call(rbind, lapply(seq_along(panels), function(i) {
    frame <- of(panels[[i]])
    if (NROW(frame) == 0) return(NULL)
    cbind(frame, panel = factor(labels[i], unique(labels)), facet = factor(facets[i], facets))
  }))
}

panel_facets <- function(panels, scales) {
  if (length(panels) < 2) return(NULL)
  titled_panels("facet", if (length(panels) > 2) 2 else 1, scales = scales)
}

# Up to `most` values of the given sequences together. Steps of the golden ratio
# cover them evenly, and keep clear of any period that the data may have.
sampled_rows <- function(data, sequences, most) {
  lengths <- data$lengths[sequences]
  total <- sum(lengths)
  picked <- if (total <= most) seq_len(total) - 1 else
    sort(floor((seq_len(most) * (sqrt(5) - 1) / 2) %% 1 * total))
  before <- cumsum(lengths) - lengths
  from <- findInterval(picked, before)
  first_rows(data)[sequences][from] + picked - before[from]
}

sample_of <- function(data, sequences, most = 2000) data$values[sampled_rows(data, sequences, most)]

# Outliers come last, so that they are drawn on top.
drawn_sequences <- function(result, groups, most) {
  rest <- setdiff(order(closeness(result)), groups$marked)
  c(rest[spaced(length(rest), most)], rev(utils::head(groups$marked, most)))
}

rows_caption <- function(drawn, all, what) {
  if (all > drawn) paste("The strongest", drawn, "of", big(all), what, "are drawn.")
}

drawn_caption <- function(drawn, all) {
  if (length(drawn) < all) paste(big(length(drawn)), "of", big(all), "sequences are drawn.")
}

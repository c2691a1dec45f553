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
    data$variables <- result$state$variables %||% "value"
  }
  check_intact(is_whole_data(data), "x", "data")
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
  if (is.null(result[["views"]])) result$sequences$score else result$sequences$strength
}

# A row for each panel: its `variable`, and the `form` in which the finding shows.
choose_panels <- function(result, data, variable) {
  known <- is.character(variable) && length(variable) > 0 && all(variable %in% data$variables)
  if (!is.null(variable) && !known) {
    refuse("variable", paste("among", listed(quoted(data$variables))), variable)
  }
  reasons <- if (!is.null(result[["reasons"]])) headline_reasons(result)
  if (NROW(reasons) == 0) {
    found <- result$drivers$variable[!duplicated(result$drivers$sequence)]
    return(data.frame(variable = unique(variable %||% found %||% data$variables), form = "raw"))
  }
  form <- ifelse(reasons$view == "steps", "steps", ifelse(reasons$centered, "centered", "raw"))
  panels <- unique(data.frame(variable = reasons$variable, form = form)[order(-reasons$strength), ])
  if (!is.null(variable)) panels <- panels[panels$variable %in% variable, ]
  # The raw values stay in view, as they are what people know.
  raw <- data.frame(variable = variable %||% unique(panels$variable), form = "raw")
  if (nrow(raw) > 2) raw <- raw[!raw$variable %in% panels$variable, ]
  unique(rbind(raw, panels))
}

most_panels <- 4

# One variable of the data in one form, with the `label` for its axis.
panel_data <- function(data, variable, form = "raw") {
  label <- variable_label(variable, data[["units"]][match(variable, data$variables)])
  if (data$n_variables > 1) data <- select_variables(data, match(variable, data$variables))
  if (anyNA(data$values)) data <- keep_rows(data, !is.na(c(data$values)))
  if (form == "steps") {
    data$values <- c(0, abs(diff(c(data$values))))
    data <- keep_rows(data, sequence(data$lengths) > 1)
  }
  data$label <- paste0(
    label,
    if (form == "steps") ", size of each step",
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

# A list of panel_data(), and a caption for those that have no room.
result_panels <- function(result, variable, raw_only = FALSE) {
  data <- result_data(result)
  panels <- choose_panels(result, data, variable)
  if (raw_only) panels <- data.frame(variable = unique(panels$variable), form = "raw")
  room <- seq_len(min(nrow(panels), max(most_panels, length(variable))))
  hidden <- setdiff(panels$variable, panels$variable[room])
  drawn <- Map(panel_data, list(data), panels$variable[room], panels$form[room])
  needed <- panels$form[room] != "centered" | !adds_little(drawn, panels$variable[room])
  list(
    data = drawn[needed & !duplicated(vapply(drawn, `[[`, "", "label"))],
    caption = if (length(hidden) > 0) {
      paste0("Not drawn: ", listed(plot_labels(hidden), 3), ". Choose with `variable`.")
    }
  )
}

# The rows of `of(panel)` for all panels, with a column that names the panel.
bind_panels <- function(panels, of) {
  labels <- vapply(panels, `[[`, "", "label")
  do.call(rbind, lapply(panels, function(panel) {
    frame <- of(panel)
    if (NROW(frame) > 0) cbind(frame, panel = factor(panel$label, labels))
  }))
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

drawn_caption <- function(drawn, all) {
  if (length(drawn) < all) paste(big(length(drawn)), "of", big(all), "sequences are drawn.")
}

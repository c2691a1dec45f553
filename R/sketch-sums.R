# Sketches of weighted rows and of lazy tables, whose cost does not follow the readings.

# Past this cell, an engine's `x - cell * width` is no longer exact.
most_engine_cell <- 2^40

sketch_input <- function(input, kernel, work) {
  sums <- if (is_lazy(input$table) && !is.null(input$formula)) {
    lazy_cell_sums(input, cpp_grid_width(kernel$bandwidth))
  }
  if (!is.null(sums)) return(sketch_of_cells(sums, kernel, input$refuses_missing))
  why <- paste(
    "An engine can sum only plain arithmetic that gives finite numbers, by ids that are columns.",
    "Calculate anything else in the table, with mutate()."
  )
  panel <- read_panel(fetched(input, why), partial = TRUE)
  if (!is.null(panel$weights)) panel <- keep_rows(panel, whole_weights(panel) > 0)
  if (!is.null(panel$weights)) panel <- select_sequences(panel, which(panel$lengths > 0))
  panel <- drop_missing(panel)
  if (panel$n_variables != 1) {
    abort(
      "data", "A sketch holds one variable, and the data has ", panel$n_variables,
      ". Sketch each on its own."
    )
  }
  if (length(panel$names) == 0) return(merge_sketches(list(), kernel))
  summed <- if (is.null(panel$weights)) {
    sum_sequences(panel, kernel, work)
  } else {
    sum_weighted(panel, kernel)
  }
  new_object(c(summed, unit = panel$units), "oht_sketch")
}

summed_features <- function(names, owner, counts, features, kernel) {
  lengths <- as.double(tapply(counts, factor(owner, seq_along(names)), sum, default = 0))
  list(
    names = names, n_variables = 1L, kernel = kernel,
    sums = list(lengths = lengths, features = features)
  )
}

sum_weighted <- function(data, kernel) {
  owner <- owners(data)
  rows <- order(owner, data$values)
  weights <- data$weights[rows]
  features <- cpp_weighted_features(data$values[rows], weights, data$lengths, kernel$bandwidth)
  summed_features(data$names, owner, weights, features, kernel)
}

sketch_of_cells <- function(sums, kernel, refuses_missing) {
  if (length(sums$cell) == 0) return(merge_sketches(list(), kernel))
  id <- number_rows(sums$ids)
  missing <- is.na(sums$cell) | is.na(id$index)
  if (any(missing)) {
    if (refuses_missing) abort("data", "`na.action` refuses the missing values.")
    inform(
      "dropped", "Dropped ", counted(sum(sums$moments[1, missing]), "row"),
      " with a missing value or id."
    )
  }
  wild <- !missing & (abs(sums$cell) > most_engine_cell | is.na(colSums(sums$moments)))
  if (any(wild)) {
    affected <- id$names[unique(id$index[wild])]
    abort(
      "data", listed(quoted(affected)), " has a value that is infinite, NaN, or over 1e11 ",
      "bandwidths from 0. Filter it out, or subtract a constant from the values.",
      sequences = affected
    )
  }
  kept <- which(!missing & sums$moments[1, ] > 0)
  if (length(kept) == 0) return(merge_sketches(list(), kernel))
  kept <- kept[order(id$index[kept], sums$cell[kept])]
  # Ids that the engine keeps apart may have one name.
  cells <- number_keys(list(id$index[kept], sums$cell[kept]))
  moments <- t(rowsum(t(sums$moments[, kept, drop = FALSE]), cells$index, reorder = FALSE))
  kept <- kept[!duplicated(cells$index)]
  present <- unique(id$index[kept])
  owner <- match(id$index[kept], present)
  features <- cpp_cell_features(sums$cell[kept], moments, tabulate(owner), kernel$bandwidth)
  names <- sequence_names(id$names[present], length(present))
  new_object(summed_features(names, owner, moments[1, ], features, kernel), "oht_sketch")
}

# Whether a sketch gives this test its exact answer, and saves fetching or repeating the rows.
sketch_serves <- function(method, input) {
  design <- method$design
  summable <- !is.null(input$formula) && (is_lazy(input$table) || !is.null(input$weights))
  if (!summable || !has_thresholds(design) || isTRUE(method$center)) return(FALSE)
  if (length(c(input$baseline, input$adjust, input$exposure)) > 0) return(FALSE)
  values <- formula_parts(input$formula)$values
  all(
    looks_once(design), is.null(design[["n"]]), design$kernel$name == "gaussian",
    has_bandwidth(design$kernel), is.null(design$kernel[["scale"]]),
    length(value_terms(values)) == 1, !identical(values, quote(.))
  )
}

merge_sketches <- function(parts, kernel) {
  names <- as.character(unique(unlist(lapply(parts, `[[`, "names"))))
  lengths <- double(length(names))
  placed <- lapply(parts, function(part) {
    c(part$sums, list(to = match(part$names, names)))
  })
  for (part in placed) lengths[part$to] <- lengths[part$to] + part$lengths
  sums <- list(
    lengths = lengths, features = in_core(cpp_merge_features(placed, length(names)))
  )
  new_object(
    list(names = names, n_variables = 1L, kernel = kernel, sums = sums),
    "oht_sketch"
  )
}

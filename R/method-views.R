# The default rule, for similar peers. help("outseq-rule") states it.

views_method <- list(
  name = "views", title = "the default rule", by_p_values = TRUE,
  roles = c("baseline", "adjust", "exposure", "weights"),
  settings = function(method) {
    c("alpha", "peers", "tolerance", "center", "views", "min_difference", "min_ratio")
  },
  unused = "the default rule decides. A kernel needs `peers = \"identical\"` or a threshold",
  categories = TRUE,

  prepare = function(panel, past, method) prepare_for_views(panel, past),

  request = function(method, panel) {
    c(
      method[c("center", "tolerance", "views", "level_prior")],
      negligible_by_variable(method[["negligible"]], variable_names_of(panel))
    )
  },

  describe = function(result) {
    setting <- result$setting
    allowed <- c(
      if (setting$shared_curve) "a shared curve", as_text(as.character(setting[["covariates"]])),
      as_text(as.character(setting[["exposure"]])),
      if ("baseline" %in% setting[["context"]]) "each one's past"
    )
    paste0(
      "Compared ", if (length(result$views) > 0) listed(result$views, Inf) else "constant values",
      if (length(allowed) > 0) paste(", allowing for", listed(allowed))
    )
  },

  level = function(result) "checked by simulation",

  notes = function(result, answer, panel) {
    remarks <- answer$remarks
    named <- function(field) listed(as_text(panel$names[remarks[[field]]]))
    c(
      order_note(result, remarks),
      if (length(remarks) > 0) remark_notes(remarks, named, panel),
      if (!is.null(panel$covariates)) split_level_notes(result, panel)
    )
  }
)

# The past goes through the same steps, by what they settled for the present.
prepare_for_views <- function(panel, past) {
  panel <- without_copies(with_terms(panel), strict = FALSE)
  if (!is.null(panel$weights)) panel <- as_histograms(panel)
  panel <- with_exposure(panel)
  panel <- testable(panel, jointly = FALSE, fewest = if (ids_are_readings(panel)) 2 else 1)
  counters <- counter_variables(panel)
  if (is.list(past)) {
    past <- in_baseline({
      past <- without_copies(with_terms(past, panel$terms), strict = FALSE)
      if (!is.null(past$weights)) past <- as_histograms(past, panel$edge)
      with_exposure(conform(past, blueprint_of(panel), "data"), blueprint_of(panel))
    })
    panel <- with_past(panel, past)
  } else if (isFALSE(past)) {
    panel <- without_past(panel, "has no rows of this group")
  }
  if (any(counters)) {
    report_counters(panel, counters)
    if (!is.null(panel$past)) panel$past <- with_increases(panel$past, counters)
    panel <- with_increases(panel, counters)
  }
  with_model_matrix(with_indicators(panel), 1)
}

order_note <- function(result, remarks) {
  if (isTRUE(remarks[["came_sorted"]])) {
    return("The values came sorted, so views that need their order were left out.")
  }
  if (result$setting$timed || length(result$outliers) == 0) return(NULL)
  reasons <- result$reasons
  ordered <- needs_order(reasons$view) | reasons$centered
  if (!any(is_partial(result)) && !any(ordered[!duplicated(reasons$sequence)])) return(NULL)
  "This rests on the order of the rows, which was taken as time. If it is not, give `time`."
}

# `named(field)` lists the sequences that a remark is about.
remark_notes <- function(remarks, named, panel) {
  has <- function(field) !is.null(remarks[[field]])
  c(
    if (has("second_population")) {
      paste0(
        "The sequences form two populations, of ",
        big(length(panel$names) - remarks$second_population),
        " and ", big(remarks$second_population), ". If they are of two kinds, compare like with ",
        "like: use oht_groups() with `by`, or give the kind to `adjust`."
      )
    },
    if (has("excused")) {
      paste0(
        "Not named, as the past shows the same difference from the peers: ", named("excused"), "."
      )
    },
    if (has("tolerated")) {
      paste0(
        "Clearly different, but by less than the tolerance: ", named("tolerated"),
        ". A smaller `tolerance` would name ",
        if (length(remarks$tolerated) == 1) "it." else "them."
      )
    },
    if (has("wild_counts")) {
      wild <- remarks$wild_counts > 0
      paste0(
        "Left out ", counted(sum(remarks$wild_counts), "wild value"),
        " that the peers have alike, ",
        "such as ", listed(paste(
          vapply(remarks$wild_examples[wild], format, ""), "in", as_text(panel$variables[wild])
        )), "."
      )
    },
    if (has("incidents")) {
      paste0("Left out an incident in the baseline of ", named("incidents"), ".")
    },
    if (has("doubtful_pasts")) {
      paste0(
        "The baseline of ", named("doubtful_pasts"), " may not be healthy: a stretch of it is ",
        "far from the rest. That was taken as normal, and so may excuse a fault."
      )
    },
    if (has("covariates_idle")) {
      paste0(
        "No effect of ", listed(as_text(panel$covariate_names)),
        " shows beyond chance, so the readings were compared as they are."
      )
    },
    if (has("left_out")) {
      paste0(
        "Not judged, for too few readings at times that at least 3 sequences share: ",
        named("left_out"), ". More readings at the same times would help."
      )
    }
  )
}

# Where a covariate is a trait of whole sequences, half of those of one level may be named.
split_level_notes <- function(result, panel) {
  unlist(lapply(Filter(is.character, panel$covariates), function(level) {
    own <- level[first_rows(panel)]
    if (any(level != rep(own, panel$lengths))) return(NULL)
    split_up <- names(which(tapply(result$sequences$outlier, own, mean) >= 0.5))
    if (length(split_up) == 0) return(NULL)
    paste0(
      "The sequences of ", listed(quoted(split_up)), " differ from each other, and are too few ",
      "to tell which of them is healthy. A `baseline` would help."
    )
  }), use.names = FALSE)
}

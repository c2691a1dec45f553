# A design in words.

describe_looks <- function(design) {
  if (design$type == "sequential") {
    until <- if (design$n_max < Inf) paste(" to", big(design$n_max))
    paste0("at every length from ", big(design$n_min), until)
  } else if (design$type == "two_phase") {
    paste("at", big(design$n), "and, if needed,", big(second_length(design)))
  } else if (is.null(design[["n"]])) {
    "once, at all the data"
  } else {
    paste("once, at", big(design$n))
  }
}

describe_thresholds <- function(design) {
  if (is_betting(design)) return("not set; `alpha` decides, by betting")
  if (!has_thresholds(design)) return("not set")
  toString(vapply(threshold_names[[design$type]], function(name) {
    ends <- design[[name]][unique(c(1, length(design[[name]])))]
    paste(name, paste(short(ends), collapse = " to "))
  }, ""))
}

describe_count <- function(design) {
  if (!is.null(design$n_outliers)) {
    paste("none or exactly", design$n_outliers)
  } else if (!is.null(design$max_outliers)) {
    paste("at most", design$max_outliers)
  } else if (design$type != "zou") {
    "any number below half of the sequences"
  }
}

#' @export
print.oht_design <- function(x, ...) {
  check_design(x)
  writeLines(c(paste("Design:", design_title(x)), aligned(c(
    Looks = describe_looks(x), Thresholds = describe_thresholds(x),
    Outliers = describe_count(x), Kernel = format(x$kernel),
    Calibrated = describe_calibration(x[["calibration"]])
  ))))
  invisible(x)
}

describe_calibration <- function(calibration) {
  if (is.null(calibration)) return(NULL)
  measured <- as.list(stats::setNames(
    short(calibration$measured), names(calibration$measured)
  ))
  error <- function(name) {
    if (!is.null(calibration$standard_error)) {
      paste0(" (standard error ", signif(calibration$standard_error[[name]], 1), ")")
    }
  }
  paste0(
    "for ", big(calibration$n_sequences), " ", calibration$peers,
    " peers: false alarms ", measured$false_alarm, error("false_alarm"),
    ", power ", measured$power, error("power"),
    " against ",
    calibration[["against"]] %||% paste("a rise of", toString(calibration$shift), "sd"),
    if (!calibration$met) paste0(" (", calibration$power, " was asked for)"),
    if (measured$mean_n_none != measured$mean_n_outlier) {
      paste0(
        "; mean length ", measured$mean_n_none, ", or ",
        measured$mean_n_outlier, " with an outlier"
      )
    }
  )
}

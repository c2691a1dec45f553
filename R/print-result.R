# A result in words.

#' @rdname summary.oht_result
#' @export
print.oht_result <- function(x, ...) {
  writeLines(result_lines(open_result(x)))
  invisible(x)
}

#' @export
print.summary.oht_result <- function(x, ...) {
  result <- x$result
  writeLines(result_lines(result, detailed = TRUE))
  table <- result$sequences
  table <- table[order(-table$strength), ]
  shown <- c(
    "sequence", "n", "score", "threshold", "outlier", "direction", "strength", "view", "p_value"
  )
  shown <- setdiff(shown, if (by_p_values(result)) c("score", "threshold") else "p_value")
  print_first_rows(
    table[shown], "Sequences, the strongest first", "tidy()", max(10, length(result$outliers) + 3)
  )
  invisible(x)
}

print_first_rows <- function(table, title, source, rows = 10) {
  cat("\n", title, ":\n", sep = "")
  print(utils::head(table, rows), digits = 3, row.names = FALSE)
  if (nrow(table) > rows) cat("and", big(nrow(table) - rows), "more;", source, "lists them all.\n")
}

result_lines <- function(x, detailed = FALSE) {
  brief <- by_p_values(x)
  title <- strwrap(headline(x, most = if (brief) 0 else 10), getOption("width"), exdent = 2)
  if (!brief) {
    notes <- stats::setNames(x$notes, rep("Note", length(x$notes)))
    return(c(title, aligned(
      c(Method = type_of(x)$describe(x), statistic_rows(x), describe_runner_up(x), notes)
    )))
  }
  method <- if (x$n_used > 0 || !looks_once(x$design)) method_line(x)
  lines <- c(title, outlier_lines(x), indented(c(closest_line(x), method, x$notes)))
  reasons <- utils::head(x$reasons, 30)
  if (!detailed) return(lines)
  c(
    lines, if (!is.na(x$p_value)) indented(paste("P-value:", short(x$p_value))),
    if (nrow(reasons) > 0) c("", "Reasons:", column_lines(c(
      list(as_text(reasons$sequence), reasons$view, short(reasons$strength)),
      describe_reasons(x, reasons, with_time = !duplicated(reasons$sequence))
    )))
  )
}

statistic_rows <- function(x) {
  c(
    Design = paste0(design_title(x$design), ", ", describe_lengths(x)),
    Kernel = format(x$design$kernel), Evidence = describe_evidence(x),
    `P-value` = if (!is.na(x$p_value)) short(x$p_value),
    describe_drivers(x)
  )
}

describe_runner_up <- function(x) {
  if (is.null(x$runner_up)) return(NULL)
  c(`Runner-up` = paste0(as_text(x$runner_up$sequence), ", ", short(x$runner_up$score)))
}

# With the names of `most` outliers.
headline <- function(x, most = 10, label = as_text) {
  count <- big(nrow(x$sequences))
  if (x$decision == "undecided") {
    return(paste("Undecided:", count, "sequences, and no decision yet"))
  }
  if (isTRUE(x$proof[["lacks_majority"]])) {
    return(paste("No outlier named among", count, "sequences: too few of them are alike"))
  }
  if (x$decision == "none" && !x$conclusive) {
    return(paste("No outlier named among", count, "sequences: inconclusive"))
  }
  if (x$decision == "none") {
    differs <- c(
      two.sided = "differs from", greater = "is higher than",
      less = "is lower than"
    )[[if (is.null(names(x$alternative))) x$alternative else 1]]
    asked <- if (!is.null(names(x$alternative))) " in the directions asked for"
    return(paste0(paste("None of", count, "sequences", differs, "the rest"), asked))
  }
  second <- x$setting[["second_population"]]
  if (isTRUE(2 * length(x$outliers) > second)) {
    return(paste0(
      "The ", count, " sequences form two populations, and ", big(length(x$outliers)),
      " differ from the larger one"
    ))
  }
  count <- paste(
    big(length(x$outliers)), "of", count, "sequences",
    if (length(x$outliers) == 1) "differs" else "differ",
    if (any(headline_reasons(x)[["against_past"]])) "from what was expected" else "from the rest"
  )
  if (most == 0) return(count)
  how <- x$direction
  if (!is.null(x$drivers)) {
    how <- paste0(as_text(x$reasons$variable[match(x$outliers, x$reasons$sequence)]), ": ", how)
  }
  paste0(count, ": ", listed(paste0(label(x$outliers), " (", how, ")"), most))
}

describe_lengths <- function(x) {
  lengths <- unique(range(x$sequences$n))
  paste0(
    paste(big(lengths), collapse = " to "),
    if (identical(lengths, 1)) " observation each" else " observations each",
    if (isTRUE(x$data$centered)) ", centered"
  )
}

describe_evidence <- function(x) {
  if (is.na(x$evidence)) return(NULL)
  lower <- x$path$lower[length(x$path$lower)]
  against <- if (isTRUE(lower != x$threshold)) {
    paste("thresholds of", short(lower), "and", short(x$threshold))
  } else {
    paste("a threshold of", short(x$threshold))
  }
  paste0(short(x$evidence), " against ", against)
}

describe_drivers <- function(x) {
  if (is.null(x$drivers)) return(NULL)
  lines <- vapply(utils::head(x$outliers, 5), function(name) {
    own <- x$drivers[x$drivers$sequence == name, ]
    score <- x$sequences$score[x$sequences$sequence == name]
    main <- own[seq_len(max(1, min(3, sum(own$share >= 0.1)))), ]
    text <- if (isTRUE(own$mmd2[1] < score / 4)) {
      "no single variable; they differ in how they vary together"
    } else {
      toString(paste0(
        as_text(main$variable), " ", round(100 * main$share), "% (",
        main$direction, ")"
      ))
    }
    paste0(as_text(name), ": ", text)
  }, "")
  stats::setNames(lines, c("Driven by", character(length(lines) - 1)))
}

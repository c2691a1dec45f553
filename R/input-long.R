# Long data with a formula.

read_long <- function(formula, data, time) {
  if (length(formula) != 3) {
    abort("The formula needs two sides, as in `value ~ id`.")
  }
  if (is.matrix(data)) data <- as.data.frame(data)
  if (!is.null(data) && !is.list(data)) refuse("data", "a data frame", data)
  evaluate <- function(term) evaluate_term(term, data, environment(formula))
  id_terms <- split_call(formula[[3]], c("+", ":"))
  ids <- lapply(id_terms, evaluate)
  taken <- c(all.vars(formula[[3]]), time)
  terms <- value_terms(formula[[2]], data, taken)
  values <- bind_variables(lapply(terms, evaluate))
  times <- if (!is.null(time)) list(find_column(data, time, "`data`"))
  rows <- vapply(c(list(values), ids, times), NROW, 0)
  if (any(rows != rows[1])) {
    abort(
      "The terms of the formula have different lengths: ", listed(big(rows)),
      ". Each needs a value for every row."
    )
  }

  id <- combine_ids(ids, deparse1(formula[[3]]))
  by_id <- order(id$index, na.last = NA)
  data <- new_sequences(
    unname(values[by_id, , drop = FALSE]), tabulate(id$index, length(id$names)),
    id$names, sequence_names(colnames(values), ncol(values))
  )
  data$long <- TRUE
  if (is.null(time)) data else order_by_time(data, times[[1]][by_id], time)
}

split_call <- function(term, operators) {
  if (!is.call(term) || !deparse1(term[[1]]) %in% operators) return(list(term))
  do.call(c, lapply(as.list(term)[-1], split_call, operators))
}

# cbind() is taken apart rather than run: it would turn a factor into its codes.
value_terms <- function(side, data, taken) {
  terms <- if (identical(side, quote(.))) {
    lapply(setdiff(names(data), taken), as.name)
  } else {
    split_call(side, "cbind")
  }
  if (length(terms) == 0) abort("The formula selects no column of values.")
  labels <- vapply(terms, deparse1, "", backtick = FALSE)
  given <- names(terms) %||% character(length(terms))
  stats::setNames(terms, ifelse(given == "", labels, given))
}

evaluate_term <- function(term, data, env) {
  if (is.name(term) && !as.character(term) %in% names(data)) {
    # `time` and `df` are functions of R's, not the columns that were meant.
    value <- get0(as.character(term), env)
    if (is.null(value) || is.function(value)) {
      if (is.null(data)) abort("The formula needs `data`, a data frame.")
      find_column(data, as.character(term), "`data`")
    }
  }
  tryCatch(eval(term, data, env), error = function(e) {
    abort(
      "`", deparse1(term), "` in the formula failed: ", conditionMessage(e), "."
    )
  })
}

bind_variables <- function(terms) {
  columns <- do.call(c, unname(Map(function(x, label) {
    if (length(dim(x)) != 2) return(stats::setNames(list(x), label))
    inner <- table_columns(x)
    stats::setNames(inner, names(inner) %||% paste0(label, seq_along(inner)))
  }, terms, names(terms))))
  if (length(unique(lengths(columns))) != 1) {
    abort("The variables in the formula must all have the same length.")
  }
  labels <- paste("Column", quoted(names(columns)))
  do.call(cbind, Map(as_numbers, columns, labels))
}

# Numbers are written out, so that id 100000 is not called "1e+05".
id_text <- function(id) {
  if (!is.atomic(id)) {
    abort("The ids, right of `~`, must be text, numbers or a factor.")
  }
  distinct <- unique(id)
  text <- if (is.double(id) && !is.object(id)) {
    digits <- if (anyDuplicated(signif(distinct, 15)) > 0) 17 else 15
    trimws(formatC(distinct, digits = digits, format = "fg"))
  } else {
    valid_text(as.character(distinct))
  }
  text[is.na(distinct) | trimws(text) == ""] <- NA
  text[match(id, distinct)]
}

combine_ids <- function(ids, label) {
  parts <- lapply(ids, id_text)
  text <- parts[[1]]
  key <- match(text, unique(text[!is.na(text)]))
  for (part in parts[-1]) {
    text <- paste(text, part, sep = ":")
    pair <- key + length(key) * as.double(match(part, part, incomparables = NA))
    key <- match(pair, unique(pair[!is.na(pair)]))
  }
  if (anyNA(key)) {
    inform(
      "Dropped ", counted(sum(is.na(key)), "row"), " with a missing id in `",
      label, "`."
    )
  }
  names <- text[!duplicated(key) & !is.na(key)]
  note_lookalikes(names)
  list(index = key, names = sequence_names(names, length(names)))
}

note_lookalikes <- function(names) {
  plain <- tolower(trimws(names, whitespace = "[\\h\\v]"))
  twin <- which(duplicated(plain) & !duplicated(names))[1]
  if (is.na(twin)) return(invisible())
  inform(
    "The ids ", quoted(names[match(plain[twin], plain)]), " and ",
    quoted(names[twin]), " differ only in case or spaces, and are taken as ",
    "two sequences. If they are one, clean the ids first."
  )
}

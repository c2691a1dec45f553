# `adjust`: covariates, from the user's formula to a model matrix.

most_design_columns <- 300

check_adjust <- function(adjust) {
  if (!inherits(adjust, "formula") || length(adjust) != 2 || length(all.vars(adjust)) == 0 ||
        "." %in% all.vars(adjust)) {
    refuse("adjust", "a one-sided formula that names columns, such as `~ load`", adjust)
  }
  for (term in split_call(adjust[[2]], c("+", "("))) {
    if (!is_call_to(term, "offset")) next
    inner <- deparse1(term[[2]])
    # Scripts also pass a logarithm that they took earlier, such as `log_requests`.
    if (grepl("log|(^|[^a-z])ln", inner, ignore.case = TRUE)) next
    abort(
      "formula", "An offset in `adjust` is the logarithm of an exposure, as in `offset(log(n))`. ",
      "To subtract `", inner, "`, write `I(value - ", inner, ") ~ id`. ",
      "If it is a logarithm already, give `exposure = exp(", inner, ")`.",
      argument = "adjust"
    )
  }
  adjust
}

# Gives each data set the `frame` of covariates, and the `rows` of it that its observations have.
# They are found by reading the row numbers as if they were values: `read(source)` does that.
with_covariate_rows <- function(sets, source, table, read, by = NULL) {
  long <- inherits(source$x, "formula")
  listed <- !long && length(dim(table)) != 2
  parts <- if (listed) table else list(table)
  if (!all(lengths(lapply(parts, dim)) == 2)) {
    abort(
      "argument", "`adjust` needs the data in a table, or in a list of tables.", argument = "adjust"
    )
  }
  parts <- lapply(parts, as.data.frame)
  frame <- covariate_frame(source$adjust, parts, if (listed) sets[[1]]$names)
  if (isTRUE(source$refuses_missing) && anyNA(frame)) {
    abort("data", "`na.action` refuses the missing values in `adjust`.", argument = "adjust")
  }
  before <- cumsum(c(0, vapply(parts, nrow, 0)))
  numbered <- Map(function(part, first) {
    kept <- if (long) part else part[intersect(c(source$time, by), names(part))]
    new_table(c(as.list(kept), list(`.outseq1` = first + seq_len(nrow(part)))))
  }, parts, before[seq_along(parts)])
  rows <- list(time = source$time, x = if (listed) numbered else numbered[[1]])
  if (long) {
    rows[c("x", "data")] <- list(source$x, numbered[[1]])
    rows$x[[2]] <- quote(.outseq1)
  }
  # Columns that are numbered in a series are read as sequences, however they rise.
  if (!long && !listed) rows$x[c(".outseq2", ".outseq3")] <- rows$x[[".outseq1"]]
  Map(function(data, own) {
    data$rows <- rep_len(as.integer(own$values), sum(data$lengths))
    data$frame <- frame
    if (length(attr(attr(frame, "terms"), "offset")) > 0) data$rates <- TRUE
    data
  }, sets, suppressWarnings(suppressMessages(read(rows))))
}

# `names` are the sequences, where each has a table.
covariate_frame <- function(adjust, tables, names) {
  variables <- all.vars(adjust)
  outside <- vapply(variables, function(name) {
    value <- get0(name, environment(adjust))
    !name %in% names(tables[[1]]) && !is.null(value) && !is.function(value)
  }, NA)
  places <- if (is.null(names)) "The data" else paste("Sequence", quoted(names))
  columns <- lapply(stats::setNames(nm = variables[!outside]), function(name) {
    parts <- Map(
      function(table, place) without_labels(find_column(table, name, place)), tables, places
    )
    if (length(parts) == 1) {
      parts[[1]]
    } else {
      do.call(c, unname(lapply(parts, function(x) if (is.factor(x)) as.character(x) else x)))
    }
  })
  frame <- tryCatch(
    stats::model.frame(adjust, columns, na.action = stats::na.pass),
    error = function(e) {
      abort("formula", "`adjust` failed: ", conditionMessage(e), ".", argument = "adjust")
    }
  )
  if (nrow(frame) != sum(vapply(tables, nrow, 0))) {
    abort("formula", "The terms of `adjust` must have a value for every row.", argument = "adjust")
  }
  Map(check_not_read_as_text, frame, names(frame))
  frame
}

# One "n/a" in a file makes a column of numbers text, and each number would then be a level.
check_not_read_as_text <- function(x, name) {
  if (!is.character(x)) return(invisible())
  labels <- unique(x[!is.na(x)])
  numbers <- suppressWarnings(as.double(labels))
  if (sum(!is.na(numbers)) <= most_categories || mean(is.na(numbers)) > 0.1 || !anyNA(numbers)) {
    return(invisible())
  }
  abort(
    "data", quoted(name), " in `adjust` holds numbers, but is text because of ",
    listed(quoted(labels[is.na(numbers)])), ". Use as.numeric() of it, or factor() for levels.",
    columns = name
  )
}

# Terms such as poly() must have the same basis in the past as in the present.
with_shared_basis <- function(source) {
  if (is.null(source$past) || is.null(source$adjust) || !is.data.frame(source$data)) return(source)
  source$past$adjust <- attr(covariate_frame(source$adjust, list(source$data), NULL), "terms")
  source
}

# The data with its `design`, without the rows that it cannot say anything of.
with_design <- function(data) {
  terms <- attr(data$frame, "terms")
  offsets <- attr(terms, "offset")
  data <- drop_uncovered(data, offsets)
  past <- data[["past"]]
  if (!is.null(past)) past <- in_baseline(drop_missing_covariates(past))
  columns <- covariates_at(data)
  data$covariate <- lapply(columns, function(x) if (is.matrix(x)) x[, 1] else x)
  if (!is.null(past)) columns <- Map(join_covariates, columns, covariates_at(past))
  design <- model_matrix(terms, columns, offsets)
  now <- seq_len(sum(data$lengths))
  finish <- function(one, rows) {
    one$design <- if (is.null(past)) design else design[rows, , drop = FALSE]
    one[!names(one) %in% c("rows", "frame")]
  }
  data <- finish(data, now)
  if (!is.null(past)) data$past <- finish(past, -now)
  data$covariate_names <- all.vars(terms)
  if (length(offsets) > 0) data$exposure <- data$design[, 1]
  data
}

# For the exact test: the data with the `blocks` within which its rows are permuted.
with_blocks <- function(data) {
  numeric <- !vapply(covariates_at(data), is.character, NA)
  if (any(numeric)) {
    abort(
      "argument", "With identical peers, `adjust` names blocks, and ",
      quoted(names(which(numeric))[1]),
      " holds numbers. Use factor() or cut() of it, or the default of similar peers.",
      argument = "adjust"
    )
  }
  data <- drop_uncovered(data, NULL)
  data$blocks <- cbind(1, number_rows(covariates_at(data), blank = "")$index)
  data$covariate_names <- all.vars(attr(data$frame, "terms"))
  data[!names(data) %in% c("rows", "frame")]
}

covariates_at <- function(data) {
  lapply(data$frame, function(x) {
    x <- if (is.matrix(x)) 1 * unclass(x)[data$rows, , drop = FALSE] else x[data$rows]
    if (is_text(x) || is.logical(x)) as.character(x) else if (is.matrix(x)) x else as.double(x)
  })
}

join_covariates <- function(now, past) if (is.matrix(now)) rbind(now, past) else c(now, past)

drop_missing_covariates <- function(data, columns = covariates_at(data)) {
  whole <- vapply(columns, function(x) if (is.character(x)) !anyNA(x) else cpp_all_finite(x), NA)
  lacking <- Reduce(`|`, lapply(columns[!whole], function(x) {
    if (is.character(x)) is.na(x) else !is.finite(if (is.matrix(x)) rowSums(x) else x)
  }), FALSE)
  drop_for_covariates(data, lacking, "with a missing or infinite covariate")
}

drop_for_covariates <- function(data, dropped, why) {
  if (!any(dropped)) return(data)
  affected <- data$names[unique(owners(data)[dropped])]
  inform(
    "dropped", "Left out ", counted(sum(dropped), "reading"), " ", why, ", from ",
    listed(quoted(affected)), ".",
    sequences = affected, whole = TRUE
  )
  keep_rows(data, !dropped)
}

drop_uncovered <- function(data, offsets) {
  data <- drop_missing_covariates(data)
  columns <- covariates_at(data)
  for (name in names(columns)[setdiff(seq_along(columns), offsets)]) {
    outside <- outside_peers(columns[[name]], data)
    if (!any(outside)) next
    data <- drop_for_covariates(
      data, outside, paste("whose", quoted(name), "lies outside all the peers'")
    )
    columns <- covariates_at(data)
  }
  gone <- data$lengths < fewest_readings(data)
  if (!any(gone)) return(data)
  report_left_out(data$names[gone], "which cannot be compared with peers of like covariates")
  check_sequence_count(sum(!gone))
  if (!is.null(data[["past"]])) data$past <- select_sequences(data$past, which(!gone))
  select_sequences(data, which(!gone))
}

# A level that no other sequence has, or a number beyond the others' range by a quarter of it.
outside_peers <- function(x, data) {
  if (is.matrix(x) || length(x) == 0) return(FALSE)
  if (is.character(x)) {
    level <- match(x, x)
    owner <- owners(data)
    return(!level %in% level[owner != owner[level]])
  }
  ranges <- cpp_ranges(x, data$lengths)
  ends <- c(sort(ranges[1, ])[2], sort(ranges[2, ], decreasing = TRUE)[2])
  ends <- ends + c(-1, 1) * diff(ends) / 4
  if (min(ranges[1, ]) >= ends[1] && max(ranges[2, ]) <= ends[2]) return(FALSE)
  x < ends[1] | x > ends[2]
}

# The exposure, and then R's model matrix in which numbers start from 0. The core makes
# their effects smooth.
model_matrix <- function(terms, columns, offsets) {
  # Rounding brings a whole number of trials back from its logarithm.
  exposure <- signif(exp(Reduce(`+`, columns[offsets], 0)), 14)
  rows <- NROW(columns[[1]])
  effects <- setdiff(seq_along(columns), offsets)
  constant <- effects[vapply(columns[effects], function(x) all(x == x[1]), NA)]
  if (length(constant) > 0) {
    inform(
      "dropped", listed(quoted(names(columns)[constant])), " in `adjust` has one value ",
      "throughout, and so explains nothing.",
      columns = names(columns)[constant], whole = TRUE
    )
  }
  columns[constant] <- list(double(rows))
  varying <- setdiff(effects, constant)
  columns[varying] <- lapply(columns[varying], function(x) {
    if (is.character(x)) factor(x) else x - min(x)
  })
  check_design_width(terms, columns)
  frame <- structure(columns, class = "data.frame", row.names = c(NA, -rows), terms = terms)
  attr(terms, "intercept") <- 1L
  design <- cbind(exposure, stats::model.matrix(terms, frame))
  dimnames(design) <- NULL
  design
}

# An interaction has a coefficient for each combination.
check_design_width <- function(terms, columns) {
  widths <- vapply(columns, function(x) if (is.factor(x)) nlevels(x) else NCOL(x), 0)
  uses <- attr(terms, "factors")
  if (length(uses) == 0) return(invisible())
  by_contrasts <- uses == 1 & vapply(columns, is.factor, NA)
  width <- 1 + sum(apply((widths - by_contrasts)^(uses > 0), 2, prod))
  if (width <= most_design_columns) return(invisible())
  abort(
    "limit", "`adjust` would need ", big(width), " coefficients; the limit is ",
    most_design_columns, ". Merge rare levels, drop an interaction, or give such a column as ",
    "`time` or `by`.",
    argument = "adjust"
  )
}

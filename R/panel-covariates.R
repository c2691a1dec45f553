# `adjust`: covariates, from the user's formula to a model matrix or to blocks.

most_coefficients <- 300

# The panel with the values of the `terms` as its covariates. They are evaluated on the rows in the
# table's order, and the terms keep bases such as that of poly(), for the past.
with_terms <- function(panel, terms = panel$terms) {
  if (is.null(panel$covariates)) return(panel)
  in_order <- !is.unsorted(panel$row, strictly = TRUE)
  rows <- if (!in_order) sort(unique(panel$row))
  columns <- panel$covariates
  if (!in_order) columns <- lapply(columns, rows_from, match(rows, panel$row))
  frame <- tryCatch(
    stats::model.frame(terms, columns, na.action = stats::na.pass),
    error = function(e) {
      abort("formula", "`adjust` failed: ", conditionMessage(e), ".", argument = "adjust")
    }
  )
  if (nrow(frame) != NROW(columns[[1]])) {
    abort("formula", "The terms of `adjust` must have a value for every row.", argument = "adjust")
  }
  Map(check_not_read_as_text, frame, names(frame))
  values <- lapply(frame, as_covariate)
  panel$covariates <- if (in_order) values else lapply(values, rows_from, match(panel$row, rows))
  panel[c("terms", "covariate_names")] <- list(attr(frame, "terms"), names(columns))
  panel
}

# Text for levels, and otherwise plain numbers.
as_covariate <- function(x) {
  if (is.matrix(x)) return(matrix(as.double(x), nrow(x)))
  if (is.factor(x)) levels(x)[is.na(levels(x))] <- "<NA>"
  if (is_text(x) || is.logical(x)) as.character(x) else as.double(x)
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

# The panel and its past with their `model_matrix`, without the rows that it can say nothing of.
# Of each covariate, one column stays for the plots.
with_model_matrix <- function(panel, fewest) {
  if (is.null(panel$covariates)) return(panel)
  panel <- drop_lone_levels(drop_missing_covariates(panel))
  ranges <- lapply(panel$covariates, peers_range, panel)
  panel <- without_uncovered(drop_extrapolated(panel, ranges), fewest)
  past <- if (!is.null(panel$past)) in_baseline(drop_missing_covariates(panel$past))
  columns <- Map(held_to, panel$covariates, ranges)
  if (!is.null(past)) columns <- Map(join_covariates, columns, past$covariates)
  both <- model_matrix(panel$terms, columns)
  now <- seq_len(sum(panel$lengths))
  finish <- function(one, rows) {
    one$model_matrix <- if (is.null(past)) both else both[rows, , drop = FALSE]
    one$covariates <- lapply(one$covariates, function(x) if (is.matrix(x)) x[, 1] else x)
    replace(one, "terms", list(NULL))
  }
  panel <- finish(panel, now)
  if (!is.null(past)) panel$past <- finish(past, -now)
  panel
}

# For a watch: the panel with its `model_matrix`. The first update settles the `coding`, which has
# the bases of the terms, and each one's levels or the number that it starts from.
with_coded_covariates <- function(panel, coding) {
  if (is.null(panel$covariates)) return(panel)
  formula <- panel$terms
  terms <- stats::terms(formula)
  attr(terms, "predvars") <- coding$bases
  known <- lapply(panel$covariates, levels)
  panel <- drop_missing_covariates(with_terms(panel, terms))
  if (sum(panel$lengths) == 0) return(replace(panel, "terms", list(NULL)))
  origin <- function(x, name) if (is.character(x)) sort(union(known[[name]], x)) else min(x)
  panel$coding <- coding %||% list(
    formula = call("~", formula[[2]]), bases = attr(panel$terms, "predvars"),
    origins = Map(origin, panel$covariates, names(panel$covariates))
  )
  columns <- Map(coded_covariate, panel$covariates, panel$coding$origins, names(panel$covariates))
  replace(panel, c("model_matrix", "terms"), list(matrix_of(panel$terms, columns), NULL))
}

coded_covariate <- function(x, origin, name) {
  if (is.numeric(x) && is.numeric(origin)) return(x - origin)
  if (all(x %in% origin)) return(if (length(origin) > 1) factor(x, origin) else double(length(x)))
  abort(
    "data", quoted(name), " in `adjust` holds ", listed(quoted(setdiff(x, origin))), ", which the ",
    "first update did not have. Give it as a factor with all its levels from the start.",
    columns = name
  )
}

# For the exact test: the panel with the `blocks` within which its rows are exchangeable.
with_blocks <- function(panel, fewest) {
  if (is.null(panel$covariates)) return(panel)
  numeric <- !vapply(panel$covariates, is.character, NA)
  if (any(numeric)) {
    abort(
      "argument", "With identical peers, `adjust` names blocks, and ",
      quoted(names(which(numeric))[1]),
      " holds numbers. Use factor() or cut() of it, or the default of similar peers.",
      argument = "adjust"
    )
  }
  panel <- without_uncovered(drop_lone_levels(drop_missing_covariates(panel)), fewest)
  panel$blocks <- as.double(number_rows(panel$covariates, blank = "")$index)
  replace(panel, c("terms", "covariates"), list(NULL, NULL))
}

join_covariates <- function(now, past) if (is.matrix(now)) rbind(now, past) else c(now, past)

drop_missing_covariates <- function(panel) {
  lacking <- FALSE
  for (x in panel$covariates) {
    if (if (is.character(x)) !anyNA(x) else cpp_all_finite(x)) next
    lacking <- lacking | if (is.character(x)) is.na(x) else !is.finite(rowSums(cbind(x)))
  }
  drop_for_covariates(panel, lacking, "with a missing or infinite covariate")
}

drop_for_covariates <- function(panel, dropped, why) {
  if (!any(dropped)) return(panel)
  affected <- panel$names[unique(owners(panel)[dropped])]
  inform(
    "dropped", "Left out ", counted(sum(dropped), "reading"), " ", why, ", from ",
    listed(quoted(affected)), ".",
    sequences = affected, whole = TRUE
  )
  keep_rows(panel, !dropped)
}

outside_words <- function(names) {
  paste("whose", listed(quoted(names)), "lies outside all the peers'")
}

drop_lone_levels <- function(panel) {
  for (name in names(Filter(is.character, panel$covariates))) {
    level <- match(panel$covariates[[name]], panel$covariates[[name]])
    owner <- owners(panel)
    lone <- !level %in% level[owner != owner[level]]
    panel <- drop_for_covariates(panel, lone, outside_words(name))
  }
  panel
}

without_uncovered <- function(panel, fewest) {
  gone <- panel$lengths < fewest
  if (!any(gone)) return(panel)
  panel <- leave_out(panel, gone, "which cannot be compared with peers of like covariates")
  check_sequence_count(sum(!gone))
  panel
}

# The range that two sequences reach, widened by a quarter. NULL if no number lies beyond it.
peers_range <- function(x, panel) {
  if (is.matrix(x) || is.character(x) || length(x) == 0) return(NULL)
  ranges <- cpp_ranges(x, panel$lengths)
  ends <- c(sort(ranges[1, ])[2], sort(ranges[2, ], decreasing = TRUE)[2])
  ends <- ends + c(-1, 1) * diff(ends) / 4
  if (min(ranges[1, ]) < ends[1] || max(ranges[2, ]) > ends[2]) ends
}

held_to <- function(x, range) if (is.null(range)) x else pmin(pmax(x, range[1]), range[2])

# Beyond the `ranges`, readings stay only if no continuation of the effect could explain them.
drop_extrapolated <- function(panel, ranges) {
  outside <- names(Filter(length, ranges))
  if (length(outside) == 0) return(panel)
  modelled <- replace(panel, "past", list(NULL))
  modelled$model_matrix <- suppressMessages(model_matrix(panel$terms, panel$covariates))
  explained <- in_core(cpp_may_be_explained(modelled, new_work(1)))
  beyond <- Reduce(`|`, Map(
    function(x, range) x != held_to(x, range), panel$covariates[outside], ranges[outside]
  ))
  excused <- explained[owners(panel), , drop = FALSE] & beyond
  whole <- rowSums(!excused) == 0
  if (any(excused & !whole)) {
    panel[c("values", "has_gaps")] <- list(replace(panel$values, excused & !whole, NA), TRUE)
  }
  drop_for_covariates(panel, whole, outside_words(outside))
}

# R's model matrix, in which numbers start from 0. The core makes their effects smooth.
model_matrix <- function(terms, columns) {
  rows <- NROW(columns[[1]])
  constant <- vapply(columns, function(x) all(x == x[1]), NA)
  if (any(constant)) {
    inform(
      "dropped", listed(quoted(names(columns)[constant])), " in `adjust` has one value ",
      "throughout, and so explains nothing.",
      columns = names(columns)[constant], whole = TRUE
    )
  }
  columns[constant] <- list(double(rows))
  columns[!constant] <- lapply(columns[!constant], function(x) {
    if (is.character(x)) factor(x) else x - min(x)
  })
  matrix_of(terms, columns)
}

matrix_of <- function(terms, columns) {
  check_coefficients(terms, columns)
  rows <- NROW(columns[[1]])
  frame <- structure(columns, class = "data.frame", row.names = c(NA, -rows), terms = terms)
  attr(terms, "intercept") <- 1L
  made <- stats::model.matrix(terms, frame)
  attributes(made) <- list(dim = dim(made))
  made
}

# An interaction has a coefficient for each combination.
check_coefficients <- function(terms, columns) {
  widths <- vapply(columns, function(x) if (is.factor(x)) nlevels(x) else NCOL(x), 0)
  uses <- attr(terms, "factors")
  if (length(uses) == 0) return(invisible())
  by_contrasts <- uses == 1 & vapply(columns, is.factor, NA)
  width <- 1 + sum(apply((widths - by_contrasts)^(uses > 0), 2, prod))
  if (width <= most_coefficients) return(invisible())
  abort(
    "limit", "`adjust` would need ", big(width), " coefficients; the limit is ",
    most_coefficients, ". Merge rare levels, drop an interaction, or give such a column as ",
    "`time` or `by`.",
    argument = "adjust"
  )
}

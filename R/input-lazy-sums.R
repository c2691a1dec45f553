# The sums of a sketch, taken in an engine. Where that cannot be sure of R's answer, there are none,
# and the rows are fetched.

engine_operators <- c("+", "-", "*", "/", "abs", "sqrt", "exp", "log")

# A term in the engine's arithmetic of doubles, or NULL. `sample` has the types of the columns.
engine_term <- function(term, env, table, sample) {
  if (!any(names(sample) %in% all.vars(term))) {
    value <- tryCatch(eval(term, env), error = function(e) NULL)
    return(if (is_plain_number(value) && isTRUE(is.finite(value))) engine_number(value, table))
  }
  if (is.name(term)) return(engine_column(term, sample[[as.character(term)]], table))
  if (is_call_to(term, c("I", "("))) return(engine_term(term[[2]], env, table, sample))
  if (!is_call_to(term, engine_operators) || is_call_to(term, "log") && length(term) > 2) {
    return(NULL)
  }
  operands <- lapply(as.list(term)[-1], engine_term, env, table, sample)
  if (all(lengths(operands) > 0)) call("(", as.call(c(term[[1]], unname(operands))))
}

is_plain_number <- function(x) is.numeric(x) && (!is.object(x) || inherits(x, "integer64"))

engine_column <- function(name, sample, table) {
  # SQLite has no logical values, and gives that type to a missing one.
  if (is.logical(sample) && !inherits(table, "tbl_SQLiteConnection")) {
    name <- rlang::expr(ifelse(!!name, 1L, 0L))
  } else if (!is.logical(sample) && !is_plain_number(sample)) {
    return(NULL)
  }
  call("(", as_engine_double(name, table))
}

# True in a row that R would read otherwise. An engine may give NULL where R has an infinite value,
# and SQLite calculates with text as if it were 0.
doubtful_rows <- function(value, columns, table) {
  columns <- rlang::syms(columns)
  known <- lapply(columns, function(one) rlang::expr(!is.na(!!one)))
  text <- if (inherits(table, "tbl_SQLiteConnection")) {
    lapply(columns, function(one) rlang::expr((!!one) > !!dbplyr::sql("9e999")))
  }
  joined_terms(c(joined_terms(c(rlang::expr(is.na(!!value)), known), "&"), text), "|")
}

# The rows of the table, with their ids, `outseq_x`, `outseq_w` and whether they are in doubt.
engine_readings <- function(input, ids) {
  table <- unordered_table(with_needed_columns(input)$table)
  sample <- in_engine(utils::head(table, 1))
  written <- list(
    formula_parts(input$formula)$values,
    if (is.null(input$weights)) 1 else rlang::quo_squash(role_term(input$weights, names(sample)))
  )
  envs <- c(environment(input$formula), rlang::get_env(input$weights %||% input$formula))
  terms <- Map(engine_term, written, envs, list(table), list(sample))
  if (any(lengths(terms) == 0) || !all(vapply(ids, term_label, "") %in% names(sample))) return(NULL)
  used <- intersect(unlist(lapply(written, all.vars)), names(sample))
  doubt <- doubtful_rows(terms[[1]], used, table)
  dplyr::transmute(
    table, !!!ids, outseq_x = !!terms[[1]], outseq_w = !!terms[[2]],
    outseq_doubt = !!bquote(dplyr::case_when(.(doubt) ~ 1L, TRUE ~ 0L), list(doubt = doubt))
  )
}

# For each sequence and each cell of the kernel's grid, the sums of the powers 0 to 11 of the
# values' offsets in that cell. Gives `ids`, `cell` and `moments`, or NULL.
lazy_cell_sums <- function(input, width) {
  parts <- formula_parts(input$formula)
  check_value_side(parts$values)
  if (length(value_terms(parts$values)) != 1 || identical(parts$values, quote(.))) {
    abort("data", "A sketch holds one variable. Sketch each on its own.")
  }
  ids <- stats::setNames(parts$ids, paste0("outseq_id", seq_along(parts$ids)))
  rows <- engine_readings(input, ids)
  if (is.null(rows)) return(NULL)
  width <- engine_number(width, rows)
  powers <- Reduce(
    function(power, k) call("*", power, quote(outseq_u)), 1:11, quote(outseq_w), accumulate = TRUE
  )
  summed <- c(stats::setNames(powers, paste0("m", 0:11)), doubt = quote(outseq_doubt))
  if (!is.null(input$weights)) {
    summed$bad <- quote(ifelse(is.na(outseq_w) | outseq_w < 0 | outseq_w != floor(outseq_w), 1, 0))
  }
  steps <- list(
    outseq_cell = bquote(floor(outseq_x / .(width))),
    outseq_u = bquote((outseq_x - outseq_cell * .(width)) / .(width) - 0.5)
  )
  found <- in_engine({
    rows <- dplyr::mutate(rows, !!!steps)
    rows <- dplyr::group_by(rows, !!!rlang::syms(c(names(ids), "outseq_cell")))
    sums <- lapply(summed, function(term) rlang::expr(sum(!!term, na.rm = TRUE)))
    dplyr::summarise(rows, !!!sums, .groups = "drop")
  })
  if (any(found$doubt > 0)) return(NULL)
  if (any(found[["bad"]] > 0)) {
    abort(
      "data", "`weights` is missing, negative or not whole in ",
      counted(sum(as.double(found$bad)), "row"), ". Correct that, or filter them out.",
      argument = "weights"
    )
  }
  found$outseq_cell <- as.double(found$outseq_cell)
  found <- found[do.call(order, c(unname(found[c(names(ids), "outseq_cell")]), method = "radix")), ]
  list(
    ids = as.list(found[names(ids)]), cell = found$outseq_cell,
    moments = do.call(rbind, lapply(found[paste0("m", 0:11)], as.double))
  )
}

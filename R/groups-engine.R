# A fleet whose table stays in its engine. `test(input, keep_data)` tests the groups of a part.

# Of a table in several batches, the readings are kept only if that is asked for.
test_in_batches <- function(input, test, keep_data) {
  plan <- plan_batches(input)
  if (is.character(plan) || max(plan$batch) == 1) {
    return(test(fetched(input, if (is.character(plan)) plan), keep_data %||% TRUE))
  }
  keep_data <- keep_data %||% FALSE
  input <- with_fetched_past(replace(input, "in_batches", TRUE))
  on_spark <- inherits(input$table, "tbl_spark") && !plan$joins_keys && !is_arranged(input$table)
  fleets <- (if (on_spark) test_on_executors else test_here)(input, plan, test, keep_data)
  fleets <- Filter(Negate(is.null), fleets)
  if (length(fleets) == 0) refuse_baseline_rows("every")
  fleet <- do.call(c, fleets)
  if (!is.null(input$baseline) && !any(vapply(fleets, attr, NA, "has_past"))) {
    abort("data", "`baseline` has none of the groups of the data.", argument = "baseline")
  }
  fleet
}

# A baseline that is a table serves every batch.
with_fetched_past <- function(input) {
  if (is.null(input$baseline) || is_condition_on(input$baseline, input$table)) return(input)
  past <- evaluate_argument(input$baseline, NULL, "`baseline`")
  if (is_lazy(past)) past <- fetched(replace(input, "table", list(past)))$table
  replace(input, "baseline", list(if (!is.null(past)) rlang::new_quosure(past, emptyenv())))
}

is_condition_on <- function(baseline, table) {
  term <- rlang::quo_squash(baseline)
  # A table may mention columns too, as in `filter(logs, day < 3)`.
  any(lazy_columns(table) %in% all.vars(term)) &&
    !is.list(tryCatch(rlang::eval_tidy(baseline), error = function(e) NULL))
}

# A list with the `columns` that decide a row's batch; the engine's `keys`, which are their distinct
# values with a rank; and the `rows` and `batch` of each rank. Or else why there can be no batches.
plan_batches <- function(input) {
  parts <- formula_parts(input$formula)
  available <- lazy_columns(input$table)
  conditions <- if (!is.null(input$baseline) && is_condition_on(input$baseline, input$table)) {
    list(input$baseline)
  }
  terms <- c(parts$values, parts$ids, parts$groups, input$exposure, input$weights, conditions)
  for (term in Filter(function(term) !is_row_wise(term, available), terms)) {
    return(paste0(
      "`", deparse1(rlang::quo_squash(term)), "` may depend on all of them. Calculate it in the ",
      "table, with mutate(), so that it can be read in batches."
    ))
  }
  columns <- union(intersect(unlist(lapply(parts$groups, all.vars)), available), input$by)
  for (name in setdiff(columns, available)) {
    abort("data", "The data has no column ", quoted(name), ".", columns = name)
  }
  if (length(columns) == 0) key_columns(input$formula, NULL, NULL)
  keys <- ranked_keys(input$table, columns)
  counts <- in_engine(keys)
  if (nrow(counts) == 0) abort("data", "The data has no rows, and so no groups.")
  counts <- counts[order(as.double(counts[["outseq_rank"]] %||% seq_len(nrow(counts)))), ]
  c(
    list(columns = columns, keys = keys, rows = as.double(counts$outseq_rows)),
    deal_batches(input, counts)
  )
}

# The engine numbers the keys, so that none has to be written into a query.
ranked_keys <- function(table, columns) {
  counts <- count_in_engine(table, columns)
  if (!inherits(table, "tbl_lazy")) return(dplyr::compute(counts))
  order <- toString(DBI::dbQuoteIdentifier(dbplyr::remote_con(table), columns))
  rank <- dbplyr::sql(paste0("DENSE_RANK() OVER (ORDER BY ", order, ")"))
  dplyr::mutate(dplyr::collapse(counts), outseq_rank = !!rank)
}

# R says which keys are one group. With a baseline, the days of a host stay together as well.
deal_batches <- function(input, counts) {
  groups <- key_columns(input$formula, counts, input$by)
  if (!is.null(input$baseline)) groups <- Filter(Negate(is_time_column), groups)
  unit <- if (length(groups) > 0) number_rows(groups, blank = "NA")$index else integer(nrow(counts))
  unit <- match(unit, unique(unit))
  sizes <- as.vector(rowsum(as.double(counts$outseq_rows), unit))
  batch <- (cumsum(sizes) - sizes) %/% positive_option("outseq.batch_rows", 5e5)
  hashed <- intersect(names(groups), names(counts))
  list(
    batch = match(batch, unique(batch))[unit], hashed = hashed,
    has_missing = anyNA(counts), joins_keys = length(hashed) == 0 ||
      length(number_keys(counts[hashed])$first) != length(sizes) || length(hashed) < length(groups)
  )
}

test_here <- function(input, plan, test, keep_data) {
  table <- input$table
  if (inherits(table, "tbl_lazy") && !inherits(table, "tbl_spark")) {
    # Without the right to a temporary table, each batch ranks the keys again.
    name <- basename(tempfile("outseq_keys_"))
    kept <- tryCatch(dplyr::compute(plan$keys, name), error = function(e) NULL)
    if (!is.null(kept)) {
      on.exit(DBI::dbRemoveTable(dbplyr::remote_con(kept), name))
      plan$keys <- kept
    }
  }
  heartbeat <- new_heartbeat("Testing batches of groups")
  lapply(seq_len(max(plan$batch)), function(i) {
    heartbeat((i - 1) / max(plan$batch))
    ranks <- which(plan$batch == i)
    check_fetched_rows(sum(plan$rows[ranks]), "They are one group, or share a past.")
    rows <- (if (inherits(table, "tbl_lazy")) sql_batch else arrow_batch)(table, plan, ranks)
    check_counted(nrow(rows), sum(plan$rows[ranks]))
    test_batch(input, rows, test, keep_data)
  })
}

sql_batch <- function(table, plan, ranks) {
  rank <- quote(outseq_rank)
  apart <- diff(ranks) > 1
  runs <- Map(
    function(first, last) call("&", call(">=", rank, first), call("<=", rank, last)),
    ranks[c(TRUE, apart)], ranks[c(apart, TRUE)]
  )
  # A long chain of ORs is too deep for some engines.
  chosen <- if (length(runs) > 20) call("%in%", rank, ranks) else joined_terms(runs, "|")
  keys <- dplyr::select(dplyr::filter(plan$keys, !!chosen), dplyr::all_of(plan$columns))
  # The keys are distinct. A semi-join would do, but dbplyr 2.3 ignores its `na_matches`.
  rows <- dplyr::inner_join(
    unordered_table(table), keys, by = plan$columns,
    na_matches = if (plan$has_missing) "na" else "never"
  )
  in_engine(dplyr::arrange(rows, !!!dbplyr::op_sort(table)))
}

# Arrow's joins drop missing keys. So its own arrays choose each column's values, and R the rest.
arrow_batch <- function(table, plan, ranks) {
  keys <- plan$keys[ranks, plan$columns]
  for (name in plan$columns) {
    column <- as.name(name)
    lacks <- keys[[name]]$null_count > 0
    table <- dplyr::filter(table, (!!column) %in% (!!keys[[name]]) | is.na(!!column) & !!lacks)
  }
  rows <- in_engine(table)
  both <- number_keys(rbind(in_engine(keys), rows[plan$columns]))$index
  rows[both[-seq_along(ranks)] %in% both[seq_along(ranks)], , drop = FALSE]
}

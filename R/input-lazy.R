# Tables that stay in their engine: those of dbplyr, and Arrow's data sets.

fetch_limit <- function() positive_option("outseq.fetch_rows", 1e7)

in_engine <- function(query) {
  tryCatch(as.data.frame(dplyr::collect(query)), error = function(e) {
    abort("data", "The table's engine failed: ", conditionMessage(e), argument = "data")
  })
}

# The input with only the columns that its formula and its roles mention.
with_needed_columns <- function(input) {
  if (is.null(input$formula) || "." %in% all.vars(input$formula)) return(input)
  mentioned <- c(
    all.vars(input$formula), input$time, input$by, role_names(input), all.vars(input$baseline)
  )
  if (".data" %in% mentioned) return(input)
  needed <- intersect(lazy_columns(input$table), mentioned)
  input$table <- dplyr::select(dplyr::ungroup(input$table), dplyr::all_of(needed))
  input
}

# The input with its rows in R.
fetched <- function(input) {
  if (!is_lazy(input$table)) return(input)
  table <- dplyr::ungroup(with_needed_columns(input)$table)
  rows <- as.double(in_engine(dplyr::count(table, name = "rows"))$rows)
  if (rows > fetch_limit()) {
    abort(
      "limit", "The table has ", big(rows), " rows, and at most ", big(fetch_limit()), " are ",
      "fetched. Filter it, use oht_groups() or oht_sketch(), which work through larger tables, or ",
      "raise the option `outseq.fetch_rows`.",
      argument = "data"
    )
  }
  input$table <- in_engine(table)
  input
}

# The `keys` of the groups, sorted, and the `batch` of each: so many that their rows are few.
lazy_batches <- function(table, by) {
  for (name in setdiff(by, lazy_columns(table))) {
    abort("data", "The data has no column ", quoted(name), ".", columns = name)
  }
  counts <- in_engine(dplyr::count(dplyr::ungroup(table), !!!rlang::syms(by), name = "outseq_rows"))
  if (nrow(counts) == 0) abort("data", "The data has no rows, and so no groups.")
  counts <- counts[do.call(order, c(unname(counts[by]), method = "radix")), , drop = FALSE]
  rows <- as.double(counts$outseq_rows)
  list(
    keys = counts[by], batch = (cumsum(rows) - rows) %/% positive_option("outseq.batch_rows", 5e5)
  )
}

# A condition that holds for the `chosen` rows of `keys` alone. They are neighbours, so that at
# most two values of a column are chosen in part.
key_condition <- function(keys, chosen) {
  column <- as.name(names(keys)[1])
  either <- function(conditions) Reduce(function(a, b) rlang::expr((!!a) | (!!b)), conditions)
  among <- function(values) {
    either(c(
      if (anyNA(values)) rlang::expr(is.na(!!column)),
      if (!all(is.na(values))) rlang::expr(!!column %in% !!values[!is.na(values)])
    ))
  }
  values <- unique(keys[[1]][chosen])
  partly <- values %in% keys[[1]][!chosen]
  parts <- lapply(which(partly), function(i) {
    own <- keys[[1]] %in% values[i]
    rest <- key_condition(keys[own, -1, drop = FALSE], chosen[own])
    rlang::expr((!!among(values[i])) & (!!rest))
  })
  either(c(if (!all(partly)) among(values[!partly]), parts))
}

# For each sequence and each cell of the kernel's grid, the sums of the powers 0 to 11 of the
# values' offsets in that cell. Gives `ids`, `cell` and `moments`.
lazy_cell_sums <- function(input, width) {
  parts <- formula_parts(input$formula)
  if (length(value_terms(parts$values)) != 1 || identical(parts$values, quote(.))) {
    abort("data", "A sketch holds one variable. Sketch each on its own.")
  }
  term <- function(one) rlang::new_quosure(one, environment(input$formula))
  ids <- stats::setNames(lapply(parts$ids, term), paste0("outseq_id", seq_along(parts$ids)))
  weights <- input$weights
  weight <- if (is.null(weights)) 1 else role_term(weights, lazy_columns(input$table))
  value <- quote(outseq_x)
  cell <- quote(outseq_cell)
  offset <- quote(outseq_u)
  powers <- Reduce(
    function(power, k) call("*", power, offset), 1:11, quote(outseq_w), accumulate = TRUE
  )
  sums <- stats::setNames(
    lapply(powers, function(power) rlang::expr(sum(!!power, na.rm = TRUE))), paste0("m", 0:11)
  )
  if (!is.null(weights)) {
    sums$bad <- quote(
      sum(ifelse(is.na(outseq_w) | outseq_w < 0 | outseq_w != floor(outseq_w), 1, 0), na.rm = TRUE)
    )
  }
  found <- in_engine({
    rows <- dplyr::transmute(
      dplyr::ungroup(input$table), !!!ids, outseq_x = !!term(parts$values), outseq_w = !!weight
    )
    rows <- dplyr::mutate(rows, outseq_cell = floor(!!value / !!width))
    rows <- dplyr::mutate(rows, outseq_u = (!!value - !!cell * !!width) / !!width - 0.5)
    rows <- dplyr::group_by(rows, !!!rlang::syms(names(ids)), !!cell)
    dplyr::summarise(rows, !!!sums, .groups = "drop")
  })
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

# Tables that stay in their engine: those of dbplyr, and Arrow's data sets.

fetch_limit <- function() positive_option("outseq.fetch_rows", 1e7)

in_engine <- function(query) {
  failed <- function(e) {
    abort("data", "The table's engine failed: ", conditionMessage(e), argument = "data")
  }
  withCallingHandlers(
    tryCatch(as.data.frame(dplyr::collect(query)), error = failed),
    # SQLite lets a column hold numbers and text, and its driver would turn the text into zeros.
    warning = function(w) {
      if (!grepl("mixed type", conditionMessage(w), fixed = TRUE)) return()
      abort(
        "data", "A column of the table holds both numbers and text. Filter the text out, or make ",
        "it NULL. The driver says: ", conditionMessage(w),
        argument = "data"
      )
    }
  )
}

count_in_engine <- function(table, columns = NULL) {
  dplyr::count(unordered_table(table), !!!rlang::syms(columns), name = "outseq_rows")
}

# An order is of no use to a summary, and some engines refuse it there.
unordered_table <- function(table) {
  table <- dplyr::ungroup(table)
  if (inherits(table, "arrow_dplyr_query")) {
    table[c("arrange_vars", "arrange_desc")] <- list(list(), logical())
  }
  if (inherits(table, "tbl_lazy") && is_arranged(table)) dplyr::arrange(table) else table
}

is_arranged <- function(table) inherits(table, "tbl_lazy") && length(dbplyr::op_sort(table)) > 0

# The input with only the columns that its formula and its roles mention.
with_needed_columns <- function(input) {
  input$table <- dplyr::ungroup(input$table)
  if (is.null(input$formula) || "." %in% all.vars(input$formula)) return(input)
  order <- if (is_arranged(input$table)) lapply(dbplyr::op_sort(input$table), all.vars)
  mentioned <- c(
    all.vars(input$formula), input$time, input$by, role_names(input), all.vars(input$baseline),
    unlist(order)
  )
  if (".data" %in% mentioned) return(input)
  needed <- intersect(lazy_columns(input$table), mentioned)
  input$table <- dplyr::select(input$table, dplyr::all_of(needed))
  input
}

# The input with its rows in R. `why` says what kept them from being worked on in their engine.
fetched <- function(input, why = NULL) {
  if (!is_lazy(input$table)) return(input)
  table <- with_needed_columns(input)$table
  check_fetched_rows(as.double(in_engine(count_in_engine(table))$outseq_rows), why)
  input$table <- in_engine(table)
  input
}

check_fetched_rows <- function(rows, why) {
  if (rows <= fetch_limit()) return(invisible())
  abort(
    "limit", big(rows), " rows would have to be fetched at once, and the limit is ",
    big(fetch_limit()), ". ",
    why %||% "oht_groups() and oht_sketch() work through larger tables.",
    " Otherwise filter the table, or raise the option `outseq.fetch_rows`.",
    argument = "data"
  )
}

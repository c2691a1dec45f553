# From any input to panels. All guessing about the data happens here, once.

# The input with its rows in R, and with the input of its `past`, if it has a baseline.
loaded <- function(input) {
  input <- fetched(input)
  if (is.null(input$baseline)) return(input)
  given <- evaluate_argument(input$baseline, input$table, "`baseline`")
  input["baseline"] <- list(NULL)
  if (is.null(given)) return(input)
  if (is.logical(given) && is.null(dim(given))) {
    check_baseline_rows(given, input)
    past <- with_rows(input, which(given))
    input <- with_rows(input, which(!given %in% TRUE))
  } else if (is.list(given) || is.matrix(given) || is_lazy(given)) {
    if (!is.null(input$formula) && is.matrix(given)) given <- as.data.frame(given)
    past <- fetched(replace(input, c("table", "rows"), list(given, NULL)))
  } else {
    refuse(
      "baseline", "earlier readings in the form of the data, or a condition on its rows", given
    )
  }
  input$past <- past
  input
}

# One batch of a lazy table may be all of the past, or have none.
check_baseline_rows <- function(chosen, input) {
  if (length(dim(input$table)) != 2 || length(chosen) != nrow(input$table)) {
    refuse("baseline", "TRUE or FALSE for each row of a table, or earlier readings", chosen)
  }
  if (input$in_batches) return(invisible())
  if (!any(chosen, na.rm = TRUE)) refuse_baseline_rows("no")
  if (all(chosen %in% TRUE)) refuse_baseline_rows("every")
}

refuse_baseline_rows <- function(which) {
  abort(
    "argument", "`baseline` is TRUE for ", which,
    " row. It must mark the healthy past, and leave the rows that are to be judged.",
    argument = "baseline"
  )
}

# The panel of an input without groups. Its values may be missing or infinite. `partial` data is one
# update or chunk, whose `blueprint` may have the `names` that are sequences for sure.
read_panel <- function(input, blueprint = NULL, partial = FALSE) {
  x <- input$table
  if (inherits(x, paste0("oht_", c("sketch", "result", "design", "kernel", "groups", "watch")))) {
    refuse("x", "the observations themselves", x)
  }
  panel <- if (!is.null(input$formula)) {
    read_long(input, blueprint)[[1]]
  } else if (is.data.frame(x) || is.matrix(x)) {
    read_wide(input, blueprint, partial)[[1]]
  } else if (is.list(x)) {
    read_list(input, blueprint, partial)
  } else {
    abort(
      "argument", "`x` must hold several sequences: a table with a column for each, a list, ",
      "or a formula such as `value ~ id`. It is ", if (is.array(x)) "an array" else shown(x), ".",
      argument = "x"
    )
  }
  check_extent(length(panel$lengths), partial = partial)
  with_roles(list(panel), input)[[1]]
}

read_past <- function(input, panel) {
  if (!is.null(input$past)) in_baseline(read_panel(input$past, blueprint_of(panel)))
}

# The columns by which dplyr has grouped the table, but for those that name the sequences.
implied_groups <- function(input) {
  grouped <- if (is_lazy(input$table)) {
    dplyr::group_vars(input$table)
  } else {
    grouping_columns(input$table)
  }
  if (length(grouped) == 0 || is.null(input$formula)) return(grouped)
  setdiff(grouped, unlist(lapply(formula_parts(input$formula)$ids, all.vars)))
}

# For the verbs that take groups: those of the table serve if no others are given.
with_implied_groups <- function(input) {
  if (length(input$by) > 0 || !is.null(input$formula) && has_groups(input$formula)) return(input)
  by <- implied_groups(input)
  replace(input, "by", list(if (length(by) > 0) by))
}

is_grouped <- function(input) {
  length(input$by) > 0 || !is.null(input$formula) && has_groups(input$formula)
}

# For the verbs that take one group.
ungrouped <- function(input) {
  if (!is.null(input$formula) && has_groups(input$formula)) {
    abort("formula", "`|` in a formula names groups. Use oht_groups() to test each of them.")
  }
  if (!is.object(input$table)) return(input)
  by <- implied_groups(input)
  if (length(by) == 0) return(input)
  if (!is_lazy(input$table) && nrow(unique(as.data.frame(attr(input$table, "groups"))[by])) < 2) {
    return(input)
  }
  abort(
    "data", "The data is grouped by ", listed(quoted(by)), ". Use oht_groups() to test each ",
    "group on its own, or ungroup() to pool them.",
    columns = by
  )
}

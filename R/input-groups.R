# Data of many groups, read and split once.

# Gives `keys`, a table with a row for each group, and `panels`, a list with each group's panel, or
# with a function that reads it, so that its errors stop that group alone.
read_groups <- function(input, blueprint = NULL, partial = FALSE) {
  x <- input$table
  long <- !is.null(input$formula)
  if (!long && is.list(x) && !is.data.frame(x) && !is.object(x)) return(read_group_list(input))
  if (!long) input$table <- wide_table(x)
  columns <- key_columns(input$formula, input$table, input$by)
  groups <- number_rows(columns, blank = "NA")
  keys <- new_table(take_records(columns, groups$first))
  if (any(vapply(keys, is_text, NA))) note_lookalikes(groups$names, "names", "groups")
  if (nrow(keys) == 0) abort("data", "The data has no rows, and so no groups.")
  input$by <- names(columns)
  panels <- if (long) {
    read_long(input, blueprint, groups)
  } else {
    read_wide(input, blueprint, partial, groups)
  }
  strict <- input$refuses_missing && !partial
  panels <- with_roles(panels, replace(input, "refuses_missing", input$refuses_missing && partial))
  if (strict) panels <- lapply(panels, function(panel) function() check_complete(panel))
  list(keys = keys, panels = panels)
}

# The past of each group in `keys`: a panel, a function that reads it, or FALSE if there is none.
# The past of a host serves each of its days.
read_group_pasts <- function(input, keys, blueprint) {
  if (input$in_batches && NROW(input$table) == 0) return(rep(list(FALSE), nrow(keys)))
  dated <- names(Filter(is_time_column, keys))
  absent <- if (is.data.frame(input$table)) setdiff(dated, names(input$table))
  without <- function(columns) {
    if (!is.null(input$formula)) input$formula <- without_groups(input$formula, columns)
    if (all(names(keys) %in% columns)) {
      if (is.data.frame(input$table) && is.null(input$formula)) {
        input$table <- without_columns(input$table, columns)
      }
      return(list(panels = list(in_baseline(read_panel(input, blueprint)))))
    }
    in_baseline(read_groups(replace(input, "by", list(setdiff(input$by, columns))), blueprint))
  }
  place_in <- function(read) {
    if (is.null(read$keys)) return(rep(1L, nrow(keys)))
    match(distinct_keys(keys[names(read$keys)]), distinct_keys(read$keys))
  }
  read <- without(absent)
  place <- place_in(read)
  pasts <- replace(read$panels[place], is.na(place), list(FALSE))
  hosts <- distinct_keys(c(list(character(nrow(keys))), keys[setdiff(names(keys), dated)]))
  pooled <- stats::ave(is.na(place), hosts, FUN = function(lacks) mean(lacks) > 0.5)
  if (any(pooled) && length(dated) > 0) {
    read <- without(dated)
    place[pooled] <- place_in(read)[pooled]
    pasts[pooled & !is.na(place)] <- read$panels[place[pooled & !is.na(place)]]
  }
  if (all(is.na(place)) && !input$in_batches) {
    abort(
      "data", "`baseline` has none of the groups of the data. It has ",
      listed(quoted(group_names(read$keys))), ".",
      argument = "baseline"
    )
  }
  pasts
}

without_groups <- function(formula, columns) {
  if (length(columns) == 0) return(formula)
  groups <- Filter(function(term) !term_label(term) %in% columns, formula_parts(formula)$groups)
  formula[[3]] <- joined_terms(c(split_call(formula[[3]], "|")[1], groups), "|")
  formula
}

wide_table <- function(x) {
  if (is.matrix(x)) return(as.data.frame(x))
  if (!is.data.frame(x)) refuse("x", "a formula, a table, or a list of groups", x)
  x
}

# The columns that say which group a row is in.
key_columns <- function(formula, table, by) {
  parts <- if (!is.null(formula)) formula_parts(formula)
  columns <- lapply(parts$groups, evaluate_term, table, environment(formula))
  names(columns) <- vapply(parts$groups, term_label, "")
  for (name in setdiff(by, names(columns))) columns[[name]] <- find_column(table, name, "The data")
  if (length(columns) == 0) {
    abort(
      "argument", "No groups are given. Name their columns in `by`, or write `value ~ id | host`.",
      argument = "by"
    )
  }
  check_same_rows(columns)
  lapply(columns, function(x) if (inherits(x, "POSIXlt")) as.POSIXct(x) else unname(x))
}

read_group_list <- function(input) {
  if (length(input$by) > 0) refuse("by", "NULL where each element of a list is a group", input$by)
  groups <- input$table
  if (length(groups) == 0) abort("data", "The list has no groups.")
  if (all(vapply(groups, function(one) is.atomic(one) && is.null(dim(one)), NA))) {
    abort(
      "data", "Each element of the list must be a group: a table or a list of sequences. ",
      "For one group, use oht_test()."
    )
  }
  panels <- lapply(unname(groups), function(one) {
    input["table"] <- list(one)
    function() read_panel(input)
  })
  keys <- new_table(list(group = sequence_names(names(groups), length(groups))))
  list(keys = keys, panels = panels)
}

group_names <- function(keys) {
  make.unique(joined_keys(keys))
}

joined_keys <- function(keys, sep = ":") do.call(paste, c(unname(lapply(keys, id_text)), sep = sep))

# For matching: keys that hold colons must not run together.
distinct_keys <- function(keys) joined_keys(keys, "\r")

# A sequence's name, after that of its group.
member_labels <- function(names, group, keys) {
  if (is.null(keys)) return(names)
  distinct <- distinct_keys(keys)
  first <- !duplicated(distinct)
  groups <- make.unique(joined_keys(keys)[first])[match(distinct, distinct[first])]
  paste(groups[group], names, sep = ":")[seq_along(names)]
}

join_keys <- function(keys) {
  kinds <- lapply(keys, function(table) {
    vapply(
      table, function(x) if (is_text(x)) "text" else if (is.object(x)) class(x)[1] else "number", ""
    )
  })
  other <- Position(function(kind) !identical(kind, kinds[[1]]), kinds)
  if (!is.na(other)) {
    describe <- function(kind) listed(paste0(quoted(names(kind)), " (", kind, ")"))
    abort(
      "argument", "Fleet 1 is grouped by ", describe(kinds[[1]]), " and fleet ", other, " by ",
      describe(kinds[[other]]), ". Give all the same `by`."
    )
  }
  new_table(as.list(do.call(rbind, keys)))
}

# As read_groups(), with the `pasts`. If it `may_be_one`, an input without groups is one, without
# keys.
read_with_pasts <- function(input, may_be_one, partial = FALSE) {
  x <- input$table
  is_sequence <- function(one) is.null(dim(one)) && is.atomic(one)
  listed <- is.null(input$formula) && is.list(x) && !is.object(x) &&
    !all(vapply(x, is_sequence, NA))
  if (!is_grouped(input) && !listed && may_be_one) {
    panel <- read_panel(input)
    return(list(panels = list(panel), pasts = list(read_past(input, panel))))
  }
  read <- read_groups(input, partial = partial)
  if (is.null(input$past)) return(read)
  blueprint <- if (is.list(read$panels[[1]])) blueprint_of(read$panels[[1]])
  c(
    read,
    list(pasts = read_group_pasts(replace(input$past, "by", list(input$by)), read$keys, blueprint))
  )
}
